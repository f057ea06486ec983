!> The aerosol of a chunk of columns, held in sections. All calls that take the scheme are here.
!> The arrays are (column, level, ...). The host carries tracers, and the processes work on the state q that those give:
!> (column, level, section, 1 + species), with number and then masses.
module host_aerosol
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_section_count, ccnq_tracer_count, ccnq_add_modes, ccnq_pack, &
                     ccnq_unpack, ccnq_condensation_sink, ccnq_exchange, ccnq_coagulate, ccnq_points_from_sections, &
                     ccnq_wet_diameter, ccnq_remove, ccnq_activate_sections, ccnq_ccn_from_sections, ccnq_misplaced_share, &
                     ccnq_refraction, ccnq_define_refraction, ccnq_optics_of_sections, ccnq_failed
  use host_inventory, only: mode, nspecies, ngases, density, kappa, noon_oxidation, wavelength, refractive_index, water_index, core
  use host_rates, only: accommodation, deposition_velocity
  use host_transport, only: dz
  use host_weather, only: height, temperature, pressure, humidity, cloud_updraft
  implicit none
  private
  public :: start_aerosol, mode_tracers, evolve_chunk, diagnose_chunk

  integer, protected, public :: nsections, ntracers
  !> The terms of a species' budget.
  integer, parameter, public :: initial = 1, emitted = 2, condensed = 3, deposited = 4, rained_out = 5, nterms = 5
  real(dp), parameter, public :: supersaturation(6) = [0.02_dp, 0.05_dp, 0.1_dp, 0.2_dp, 0.5_dp, 1.0_dp]  ! percent

  !> Points for each section. Deposition rises so steeply with size that two would miss part of the loss of coarse mass.
  integer, parameter :: deposition_points = 8
  !> Drizzle removes the cloud's droplets at this rate, s-1.
  real(dp), parameter :: drizzle_rate = 1.0e-4_dp
  !> The output gives the droplets that each cell's air would make in this updraft, m s-1.
  real(dp), parameter :: reported_updraft = 0.5_dp

  !> Only read after set-up, so the threads share them.
  type(ccnq_sections) :: scheme
  type(ccnq_refraction) :: refraction
  logical :: with_optics

contains

  subroutine start_aerosol(layout, optics, status)
    character(len=*), intent(in) :: layout
    logical, intent(in) :: optics
    integer, intent(out) :: status

    call ccnq_load_sections(scheme, layout, density, kappa, status)
    nsections = ccnq_section_count(scheme)
    ntracers = ccnq_tracer_count(scheme)
    with_optics = optics
    if (ccnq_failed(status) .or. .not. with_optics) return
    call ccnq_define_refraction(refraction, [wavelength], reshape(refractive_index, [1, nspecies]), [water_index], core, status)
  end subroutine start_aerosol

  !> The tracers of one mode, and its mass of each species.
  subroutine mode_tracers(particles, tracers, mass, status)
    type(mode), intent(in) :: particles
    real(dp), intent(out) :: tracers(ntracers), mass(nspecies)
    integer, intent(out) :: status
    real(dp) :: q(nsections, 1 + nspecies)

    q = 0
    call ccnq_add_modes(scheme, q, [particles%number], reshape(particles%mass_fraction, [1, nspecies]), [particles%sigma], &
                        status, median_diameter=[particles%median])
    if (ccnq_failed(status)) return
    call ccnq_pack(scheme, q, tracers, status)
    mass = sum(q(:, 2:), dim=1)
  end subroutine mode_tracers

  !> One step of all the processes.
  recursive subroutine evolve_chunk(time_step, daylight, air, tracers, precursor, vapour, budget, worst)
    real(dp), intent(in) :: time_step, daylight, air(:, :, :)
    real(dp), intent(inout) :: tracers(:, :, :), precursor(:, :, :), vapour(:, :, :)
    real(dp), intent(inout) :: budget(:, :, :, :)  !< (column, level, species, term), kg m-3
    integer, intent(inout) :: worst(:, :)  !< each cell's highest status so far
    real(dp), allocatable :: q(:, :, :, :)  ! too large for a thread's stack
    integer :: status(size(air, 1), size(air, 2)), ncol, ground, i, k

    ncol = size(air, 1)
    allocate (q(ncol, size(air, 2), nsections, 1 + nspecies))
    call ccnq_unpack(scheme, ncol, tracers, q, status)
    worst = max(worst, status)
    do k = 1, size(q, 2)
      do i = 1, ncol
        call condense(time_step, daylight, air(i, k, :), q(i, k, :, :), precursor(i, k, :), vapour(i, k, :), &
                      budget(i, k, :, condensed), status(i, k))
      end do
    end do
    worst = max(worst, status)
    call ccnq_coagulate(scheme, ncol, q, air(:, :, temperature), air(:, :, pressure), time_step, status, &
                        humidity=air(:, :, humidity))
    worst = max(worst, status)
    call rain_out(time_step, air, q, budget(:, :, :, rained_out), status)
    worst = max(worst, status)
    ground = minloc(air(1, :, height), dim=1)
    do i = 1, ncol
      call deposit(time_step, air(i, ground, :), q(i, ground, :, :), budget(i, ground, :, deposited), status(i, ground))
    end do
    worst = max(worst, status)
    call ccnq_pack(scheme, ncol, q, tracers, status)
    worst = max(worst, status)
  end subroutine evolve_chunk

  !> In one cell, sunlight turns precursors into vapours, and those condense as fast as the particles can take them up.
  pure recursive subroutine condense(time_step, daylight, air, q, precursor, vapour, gain, status)
    real(dp), intent(in) :: time_step, daylight, air(:)
    real(dp), intent(inout) :: q(:, :), precursor(:), vapour(:), gain(:)
    integer, intent(out) :: status
    real(dp) :: oxidised(ngases), gas(nspecies), amount(nspecies), left_over(nspecies), sink

    oxidised = precursor*(1 - exp(-noon_oxidation*daylight*time_step))
    precursor = precursor - oxidised
    vapour = vapour + oxidised
    ! WENO can leave a gas below zero.
    gas = 0
    gas(:ngases) = max(vapour, 0.0_dp)
    call ccnq_condensation_sink(scheme, q, air(temperature), air(pressure), air(humidity), sink, status, &
                                accommodation=accommodation)
    if (ccnq_failed(status)) return
    amount = gas*(1 - exp(-sink*time_step))
    call ccnq_exchange(scheme, q, amount, gas, air(temperature), air(pressure), air(humidity), time_step, status, &
                       left_over, accommodation)
    if (ccnq_failed(status)) return
    vapour = vapour - (amount(:ngases) - left_over(:ngases))
    gain = gain + (amount - left_over)
  end subroutine condense

  !> Drizzle takes some of the particles that the cloud's updraft activates.
  recursive subroutine rain_out(time_step, air, q, loss, status)
    real(dp), intent(in) :: time_step, air(:, :, :)
    real(dp), intent(inout) :: q(:, :, :, :), loss(:, :, :)
    integer, intent(out) :: status(:, :)
    real(dp), dimension(size(q, 1), size(q, 2), nsections) :: number_fraction, mass_fraction, removed
    real(dp), dimension(size(q, 1), size(q, 2)) :: peak, droplets
    real(dp) :: rained
    integer :: ncol, s

    ncol = size(q, 1)
    call ccnq_activate_sections(scheme, ncol, q, air(:, :, cloud_updraft), air(:, :, temperature), air(:, :, pressure), &
                                peak, droplets, status, number_fraction, mass_fraction)
    rained = 1 - exp(-drizzle_rate*time_step)
    q(:, :, :, 1) = q(:, :, :, 1)*(1 - rained*number_fraction)
    do s = 1, nspecies
      removed = q(:, :, :, 1 + s)*rained*mass_fraction
      q(:, :, :, 1 + s) = q(:, :, :, 1 + s) - removed
      loss(:, :, s) = loss(:, :, s) + sum(removed, dim=3)
    end do
  end subroutine rain_out

  !> Dry deposition from one cell at the ground, at the rate for each point's wet size.
  pure recursive subroutine deposit(time_step, air, q, loss, status)
    real(dp), intent(in) :: time_step, air(:)
    real(dp), intent(inout) :: q(:, :), loss(:)
    integer, intent(out) :: status
    real(dp), dimension(deposition_points*nsections) :: dry, point_kappa, number, wet
    real(dp) :: before(nspecies)

    call ccnq_points_from_sections(scheme, q, dry, point_kappa, number, status)
    if (ccnq_failed(status)) return
    call ccnq_wet_diameter(dry, point_kappa, air(humidity), air(temperature), wet, status)
    if (ccnq_failed(status)) return
    before = sum(q(:, 2:), dim=1)
    call ccnq_remove(scheme, q, deposition_velocity(wet, air(temperature))/dz, time_step, status)
    loss = loss + (before - sum(q(:, 2:), dim=1))
  end subroutine deposit

  recursive subroutine diagnose_chunk(air, tracers, ccn, droplets, mass, extinction, residual, worst)
    real(dp), intent(in) :: air(:, :, :), tracers(:, :, :)
    real(dp), intent(out) :: ccn(:, :, :), droplets(:, :), mass(:, :, :), extinction(:, :)  !< m-3, m-3, kg m-3, m-1
    real(dp), intent(out) :: residual(:, :)  !< how far transport has pulled the tracers apart; a host need not compute it
    integer, intent(inout) :: worst(:, :)
    real(dp), allocatable :: q(:, :, :, :)
    real(dp), dimension(size(air, 1), size(air, 2)) :: updraft, peak
    real(dp), dimension(size(air, 1), size(air, 2), 1) :: scattering, absorption, asymmetry
    integer :: status(size(air, 1), size(air, 2)), ncol

    ncol = size(air, 1)
    allocate (q(ncol, size(air, 2), nsections, 1 + nspecies))
    call ccnq_misplaced_share(scheme, ncol, tracers, residual, status)
    worst = max(worst, status)
    call ccnq_unpack(scheme, ncol, tracers, q, status)
    worst = max(worst, status)
    mass = sum(q(:, :, :, 2:), dim=3)
    call ccnq_ccn_from_sections(scheme, ncol, q, air(:, :, temperature), supersaturation, ccn, status)
    worst = max(worst, status)
    updraft = reported_updraft
    call ccnq_activate_sections(scheme, ncol, q, updraft, air(:, :, temperature), air(:, :, pressure), peak, droplets, status)
    worst = max(worst, status)
    extinction = 0
    if (.not. with_optics) return
    call ccnq_optics_of_sections(scheme, refraction, ncol, q, air(:, :, humidity), air(:, :, temperature), &
                                 scattering, absorption, asymmetry, status)
    extinction = scattering(:, :, 1) + absorption(:, :, 1)
    worst = max(worst, status)
  end subroutine diagnose_chunk

end module host_aerosol
