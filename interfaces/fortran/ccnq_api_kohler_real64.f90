! Generated from interfaces/routines/kohler.fypp by `make generated`. Do not edit.
module ccnq_api_kohler_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: check_batch, narrow, next_points, take, take_kelvin, thread_count
  use ccnq_base, only: block_size, ccnq_bad_size, ccnq_failed, ccnq_ok, dp, pi
  use ccnq_kohler, only: activation_diameter, ccnq_constants, critical_supersaturation
  use ccnq_limits, only: diameter_limits, kappa_limits, supersaturation_limits, temperature_limits
  use ccnq_water_uptake, only: humidity_limits
  use ccnq_water_uptake, only: equilibrium_diameter => wet_diameter
  implicit none
  private

  public :: ccnq_critical_supersaturation
  interface ccnq_critical_supersaturation
    module procedure cell_critical_supersaturation
  end interface ccnq_critical_supersaturation
  public :: ccnq_activation_diameter
  interface ccnq_activation_diameter
    module procedure cell_activation_diameter
  end interface ccnq_activation_diameter
  public :: ccnq_wet_diameter
  interface ccnq_wet_diameter
    module procedure cell_wet_diameter, batch_wet_diameter
  end interface ccnq_wet_diameter
  public :: ccnq_aerosol_water
  interface ccnq_aerosol_water
    module procedure cell_aerosol_water, batch_aerosol_water
  end interface ccnq_aerosol_water

contains

  !> The peak of each particle's κ-Köhler curve.
  pure recursive subroutine cell_critical_supersaturation(diameter, kappa, temperature, supersaturation, status, constants, &
      wet_diameter)
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: supersaturation(:)  !< (point) %
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(wp), intent(out), optional :: wet_diameter(:)  !< (point) m
    real(dp) :: temperature64
    real(dp) :: d(block_size), k(block_size), s(block_size), wet(block_size), kelvin
    integer :: done, n

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(supersaturation, 1) == size(diameter, 1))
    if (present(wet_diameter)) then
      if (.not. (size(wet_diameter, 1) == size(diameter, 1))) status = ccnq_bad_size
    end if
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      do done = 0, size(diameter) - 1, block_size
        n = min(block_size, size(diameter) - done)
        call take(diameter(done + 1:done + n), diameter_limits, d, status)
        call take(kappa(done + 1:done + n), kappa_limits, k, status)
        if (ccnq_failed(status)) exit work
        if (present(wet_diameter)) then
          call critical_supersaturation(n, kelvin, d, k, s, wet)
          wet_diameter(done + 1:done + n) = real(wet(:n), wp)
        else
          call critical_supersaturation(n, kelvin, d, k, s)
        end if
        supersaturation(done + 1:done + n) = narrow(s(:n))
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    supersaturation = 0
    if (present(wet_diameter)) wet_diameter = 0
  end subroutine cell_critical_supersaturation

  !> The dry diameter above which particles activate, held within its limits.
  pure recursive subroutine cell_activation_diameter(supersaturation, kappa, temperature, diameter, status, constants)
    real(wp), intent(in) :: supersaturation(:)  !< (point) %
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: diameter(:)  !< (point) m
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(dp) :: temperature64
    real(dp) :: s(block_size), k(block_size), d(block_size), kelvin
    integer :: done, n

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(supersaturation, 1) .and. size(diameter, &
        1) == size(supersaturation, 1))
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      do done = 0, size(diameter) - 1, block_size
        n = min(block_size, size(diameter) - done)
        call take(supersaturation(done + 1:done + n), supersaturation_limits, s, status)
        call take(kappa(done + 1:done + n), kappa_limits, k, status)
        if (ccnq_failed(status)) exit work
        call activation_diameter(n, kelvin, s, k, d)
        diameter(done + 1:done + n) = real(d(:n), wp)
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    diameter = 0
  end subroutine cell_activation_diameter

  !> Each particle's size in equilibrium with the air, without deliquescence or efflorescence.
  pure recursive subroutine cell_wet_diameter(diameter, kappa, humidity, temperature, wet_diameter, status, constants)
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: humidity
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: wet_diameter(:)  !< (point) m
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(dp) :: humidity64
    real(dp) :: temperature64
    real(dp) :: d(block_size), k(block_size), wet(block_size), kelvin
    integer :: done, n

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(wet_diameter, 1) == size(diameter, 1))
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      do done = 0, size(diameter) - 1, block_size
        n = min(block_size, size(diameter) - done)
        call take(diameter(done + 1:done + n), diameter_limits, d, status)
        call take(kappa(done + 1:done + n), kappa_limits, k, status)
        if (ccnq_failed(status)) exit work
        call equilibrium_diameter(n, kelvin, humidity64, d, k, wet)
        wet_diameter(done + 1:done + n) = real(wet(:n), wp)
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    wet_diameter = 0
  end subroutine cell_wet_diameter

  !> cell_wet_diameter for each cell of a batch.
  recursive subroutine batch_wet_diameter(ncol, diameter, kappa, humidity, temperature, wet_diameter, status, constants, threads)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(inout) :: wet_diameter(:, :, :)  !< (pcols, pver, point) m
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    type(ccnq_constants), intent(in), optional :: constants
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(humidity, 1), &
        size(humidity, 2), size(temperature, 1), size(temperature, 2), size(wet_diameter, 1), size(wet_diameter, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_wet_diameter(diameter(i, k, :), kappa(i, k, :), humidity(i, k), temperature(i, k), wet_diameter(i, k, :), &
            status(i, k), constants)
      end do
    end do
  end subroutine batch_wet_diameter

  !> The water that points hold in that equilibrium. Turn modes or bins into points first.
  pure recursive subroutine cell_aerosol_water(diameter, kappa, number, humidity, temperature, water, status, constants)
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: humidity
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: water  !< kg/m³
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(dp) :: humidity64
    real(dp) :: temperature64
    type(ccnq_constants) :: chosen
    real(dp) :: d(block_size), k(block_size), w(block_size), wet(block_size), ratio(block_size), kelvin, cubes
    integer :: done, n

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1))
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      if (present(constants)) chosen = constants
      cubes = 0
      done = 0
      do
        call next_points(diameter, kappa, number, done, n, d, k, w, status)
        if (n == 0) exit
        call equilibrium_diameter(n, kelvin, humidity64, d, k, wet, ratio)
        cubes = cubes + sum(w(:n)*ratio(:n)*d(:n)**3)
      end do
      if (.not. ccnq_failed(status)) water = narrow(pi/6*chosen%water_density*cubes)
    end block work
    if (.not. ccnq_failed(status)) return
    water = 0
  end subroutine cell_aerosol_water

  !> cell_aerosol_water for each cell of a batch.
  recursive subroutine batch_aerosol_water(ncol, diameter, kappa, number, humidity, temperature, water, status, constants, threads)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(inout) :: water(:, :)  !< (pcols, pver) kg/m³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    type(ccnq_constants), intent(in), optional :: constants
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(humidity, 1), size(humidity, 2), size(temperature, 1), size(temperature, 2), size(water, 1), size(water, 2)], &
        status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_aerosol_water(diameter(i, k, :), kappa(i, k, :), number(i, k, :), humidity(i, k), temperature(i, k), water(i, &
            k), status(i, k), constants)
      end do
    end do
  end subroutine batch_aerosol_water

end module ccnq_api_kohler_real64
