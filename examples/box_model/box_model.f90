!> A day of the urban plume in a few dozen points: the same model as box_model.py.
!>
!> usage: box_model [STEP], in seconds, a divisor of 1800. Prints number and CCN (m-3) each hour as CSV.
program box_model
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use ccnquad, only: ccnq_set, ccnq_load_preset, ccnq_max_moments, ccnq_points_per_mode, ccnq_points_from_modes, &
                     ccnq_mix_air, ccnq_coagulate, ccnq_condense, ccnq_ccn_from_points, ccnq_failed, ccnq_status_message
  implicit none

  real(dp), parameter :: pi = acos(-1.0_dp), hour = 3600, half_hour = 1800
  real(dp), parameter :: temperature = 293, pressure = 1.0e5_dp, dilution = 1.5e-5_dp
  real(dp), parameter :: noon_condensation = 1.5e-12_dp/hour, condensed_kappa = 0.485_dp
  real(dp), parameter :: supersaturation(3) = [0.1_dp, sqrt(0.1_dp), 1.0_dp]
  ! Two background modes (m-3), then the emissions of cooking, diesel and petrol (m-2 s-1).
  real(dp), parameter :: mode_number(5) = [3.2e9_dp, 2.9e9_dp, 9.0e6_dp, 1.6e8_dp, 5.0e7_dp]
  real(dp), parameter :: median(5) = [20.0e-9_dp, 116.0e-9_dp, 86.4e-9_dp, 50.0e-9_dp, 50.0e-9_dp]
  real(dp), parameter :: sigma(5) = 10**[0.161_dp, 0.217_dp, 0.28_dp, 0.24_dp, 0.24_dp]
  real(dp), parameter :: mode_kappa(5) = [0.2328_dp, 0.2328_dp, 1.0e-3_dp, 4.355e-4_dp, 8.78e-4_dp]
  integer, parameter :: background = 2*ccnq_points_per_mode

  type(ccnq_set) :: set
  real(dp), dimension(ccnq_max_moments) :: diameter, kappa, number
  real(dp), dimension(5*ccnq_points_per_mode) :: source_diameter, source_kappa, source_number
  real(dp) :: table(0:size(supersaturation), 24), step, start, began, ended
  integer :: status, period, steps, i

  steps = steps_per_half_hour()
  step = half_hour/steps
  call ccnq_load_preset(set, "dynamic", status)
  call require(status)
  call ccnq_points_from_modes(mode_number, median, sigma, mode_kappa, source_diameter, source_kappa, source_number, status)
  call require(status)
  call ccnq_points_from_modes(mode_number(:2), median(:2), sigma(:2), mode_kappa(:2), diameter, kappa, number, status)
  call require(status)

  call cpu_time(began)
  do period = 1, 48
    start = (period - 1)*half_hour
    ! Mixing runs half a step ahead of coagulation, which makes the splitting second order.
    call exchange_air(start, start + step/2)
    do i = 1, steps
      call ccnq_coagulate(set, diameter, kappa, number, temperature, pressure, step, status)
      call require(status)
      call exchange_air(start + (i - 0.5_dp)*step, start + min((i + 0.5_dp)*step, half_hour))
    end do
    call ccnq_condense(diameter, kappa, number, condensed_volume(start + half_hour), condensed_kappa, status)
    call require(status)
    if (modulo(period, 2) == 1) cycle
    table(0, period/2) = sum(number)
    call ccnq_ccn_from_points(set, diameter, kappa, number, temperature, supersaturation, table(1:, period/2), status)
    call require(status)
  end do
  call cpu_time(ended)

  print "(a)", "hour,number,ccn_0.1,ccn_0.316,ccn_1"
  do i = 1, size(table, 2)
    print "(i0, *(:, ',', es11.5))", i, table(:, i)
  end do
  print "(a, es9.3)", "# processor seconds: ", ended - began

contains

  !> Dilution with background air and emission, in one mix. The shares are exact.
  subroutine exchange_air(before, after)
    real(dp), intent(in) :: before, after
    real(dp) :: inflow(size(source_number)), undiluted, keep, emitted

    undiluted = exp(-dilution*(after - before))
    keep = undiluted*mixing_height(before)/mixing_height(after)
    emitted = merge((1 - undiluted)/dilution/mixing_height(after), 0.0_dp, before < 12*hour)
    inflow(:background) = (1 - keep)*source_number(:background)
    inflow(background + 1:) = emitted*source_number(background + 1:)
    call ccnq_mix_air(set, diameter, kappa, number, keep, source_diameter, source_kappa, inflow, 1.0_dp, status)
    call require(status)
  end subroutine exchange_air

  pure real(dp) function mixing_height(time)
    real(dp), intent(in) :: time

    mixing_height = 171 + 247*min(time/(6*hour), 1.0_dp)
  end function mixing_height

  !> What condenses in the half hour that ends at this time after sunrise.
  pure real(dp) function condensed_volume(time)
    real(dp), intent(in) :: time

    condensed_volume = noon_condensation*half_hour*(0.1_dp + max(0.0_dp, sin(pi*time/(12*hour))))
  end function condensed_volume

  integer function steps_per_half_hour()
    character(len=32) :: text
    integer :: seconds, problem

    text = "600"
    if (command_argument_count() > 0) call get_command_argument(1, text)
    read (text, "(i32)", iostat=problem) seconds
    if (problem /= 0) seconds = 0
    if (seconds < 1 .or. modulo(1800, max(seconds, 1)) /= 0) then
      write (error_unit, "(a)") "box_model: the step must be a whole number of seconds that divides 1800"
      stop 2
    end if
    steps_per_half_hour = 1800/seconds
  end function steps_per_half_hour

  subroutine require(code)
    integer, intent(in) :: code

    if (.not. ccnq_failed(code)) return
    write (error_unit, "(2a)") "box_model: ", trim(ccnq_status_message(code))
    error stop 1
  end subroutine require

end program box_model
