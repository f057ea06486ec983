!> Where the calls go in a scheme laid out as MAM4 is in CAM and E3SM.
module modal_scheme
  use, intrinsic :: iso_fortran_env, only: r8 => real64
  use ccnquad, only: ccnq_air, ccnq_constants, ccnq_mix_species, ccnq_ccn_from_modes, ccnq_activate_modes
  implicit none
  private
  public :: load_modes, diagnose_ccn, activate

  integer, parameter, public :: pcols = 16, pver = 4, nmodes = 4, nspecies = 3
  real(r8), parameter :: pi = acos(-1.0_r8)
  ! Accumulation, Aitken, coarse and primary carbon, with E3SM's widths and limits.
  real(r8), parameter :: sigma(nmodes) = [1.8_r8, 1.6_r8, 1.8_r8, 1.6_r8]
  real(r8), parameter :: smallest(nmodes) = [53.5e-9_r8, 8.7e-9_r8, 1.0e-6_r8, 10.0e-9_r8]  ! median diameter, m
  real(r8), parameter :: largest(nmodes) = [440.0e-9_r8, 52.0e-9_r8, 4.0e-6_r8, 100.0e-9_r8]
  ! Sulfate, black carbon and sea salt.
  real(r8), parameter :: density(nspecies) = [1770, 1700, 1900], species_kappa(nspecies) = [0.507_r8, 1.0e-10_r8, 1.16_r8]
  real(r8), parameter :: supersaturation(6) = [0.02_r8, 0.05_r8, 0.1_r8, 0.2_r8, 0.5_r8, 1.0_r8]  ! percent

  type(ccnq_constants), parameter :: water = ccnq_constants(surface_tension=0.076_r8, water_molar_mass=18.016_r8, &
                                                            gas_constant=8314.47_r8)
  type(ccnq_air), parameter :: air = ccnq_air(heat_capacity=1004.64_r8, gas_constant=287.04_r8, gravity=9.80616_r8)

  !> Mixing ratios of one phase of the aerosol, per kg of air.
  type, public :: tracers
    real(r8) :: number(pcols, pver, nmodes), mass(pcols, pver, nmodes, nspecies)
  end type tracers

  type, public :: modes
    real(r8), dimension(pcols, pver, nmodes) :: number, median, kappa  ! m-3, m
  end type modes

contains

  subroutine load_modes(ncol, q, air_density, aerosol, status)
    integer, intent(in) :: ncol
    type(tracers), intent(in) :: q
    real(r8), intent(in) :: air_density(pcols, pver)  ! kg m-3
    type(modes), intent(inout) :: aerosol
    integer, intent(inout) :: status(pcols, pver)
    real(r8) :: mass(pcols, pver, nmodes, nspecies), cubes(ncol, pver), number(ncol, pver)
    integer :: m, l

    do m = 1, nmodes
      cubes = 0
      do l = 1, nspecies
        mass(:ncol, :, m, l) = max(q%mass(:ncol, :, m, l), 0.0_r8)*air_density(:ncol, :)
        cubes = cubes + mass(:ncol, :, m, l)/density(l)
      end do
      ! This is number times the cube of the median, so the limits on the median are limits on number.
      cubes = cubes*6/pi*exp(-4.5_r8*log(sigma(m))**2)
      number = q%number(:ncol, :, m)*air_density(:ncol, :)
      aerosol%number(:ncol, :, m) = min(max(number, cubes/largest(m)**3), cubes/smallest(m)**3)
    end do
    call ccnq_mix_species(ncol, aerosol%number, mass, density, species_kappa, aerosol%median, aerosol%kappa, status, sigma)
  end subroutine load_modes

  subroutine diagnose_ccn(ncol, aerosol, temperature, ccn, status)
    integer, intent(in) :: ncol
    type(modes), intent(in) :: aerosol
    real(r8), intent(in) :: temperature(pcols, pver)  ! K
    real(r8), intent(inout) :: ccn(pcols, pver, 6)  ! cm-3
    integer, intent(inout) :: status(pcols, pver)

    call ccnq_ccn_from_modes(ncol, aerosol%number, aerosol%median, sigma, aerosol%kappa, temperature, supersaturation, &
                             ccn, status, constants=water)
    ccn(:ncol, :, :) = 1.0e-6_r8*ccn(:ncol, :, :)
  end subroutine diagnose_ccn

  subroutine activate(ncol, aerosol, wbar, sigw, temperature, pressure, droplets, fn, fm, fluxn, fluxm, flux_fullact, status)
    integer, intent(in) :: ncol
    type(modes), intent(in) :: aerosol
    real(r8), dimension(pcols, pver), intent(in) :: wbar, sigw, temperature, pressure  ! m s-1, m s-1, K, Pa
    real(r8), dimension(pcols, pver), intent(inout) :: droplets, flux_fullact  ! m-3, m s-1
    real(r8), dimension(pcols, pver, nmodes), intent(inout) :: fn, fm, fluxn, fluxm
    integer, intent(inout) :: status(pcols, pver)
    real(r8) :: peak(pcols, pver)  ! percent

    call ccnq_activate_modes(ncol, aerosol%number, aerosol%median, sigma, aerosol%kappa, wbar, temperature, pressure, &
                             peak, droplets, status, number_fraction=fn, mass_fraction=fm, &
                             spread=sigw, updraft_range=[0.0_r8, 10.0_r8], &
                             number_flux=fluxn, mass_flux=fluxm, upward_flux=flux_fullact, &
                             latent_heat=2.501e6_r8, constants=water, air=air)
  end subroutine activate

end module modal_scheme

!> Two columns of the same air: one with a single updraft, and one with a spread about a mean of zero.
program modal_host
  use, intrinsic :: iso_fortran_env, only: r8 => real64
  use ccnquad, only: ccnq_failed, ccnq_status_message
  use modal_scheme, only: tracers, modes, load_modes, diagnose_ccn, activate, pcols, pver, nmodes
  implicit none
  integer, parameter :: ncol = 2
  type(tracers) :: interstitial, cloud_borne, both
  type(modes) :: aerosol
  real(r8), dimension(pcols, pver) :: temperature, pressure, air_density, wbar, sigw, droplets, flux_fullact
  real(r8), dimension(pcols, pver, nmodes) :: fn, fm, fluxn, fluxm
  real(r8) :: ccn(pcols, pver, 6)
  integer :: status(pcols, pver)

  temperature = 285
  pressure = 9.0e4_r8
  air_density = 1.1_r8
  wbar = 0
  sigw = 0
  wbar(1, :) = 0.5_r8
  sigw(2, :) = 0.5_r8
  interstitial = tracers(0, 0)
  cloud_borne = tracers(0, 0)
  interstitial%number(:, :, 1) = 2.0e8_r8
  interstitial%mass(:, :, 1, 1) = 1.0e-9_r8
  cloud_borne%number(:, :, 1) = 1.0e8_r8
  cloud_borne%mass(:, :, 1, 1) = 1.0e-9_r8
  interstitial%number(:, :, 2) = 1.0e9_r8
  interstitial%mass(:, :, 2, 1) = 5.0e-11_r8
  interstitial%mass(:, :, 3, 3) = 2.0e-8_r8  ! with no number, which the limits on size supply
  interstitial%number(:, :, 4) = 2.0e8_r8
  interstitial%mass(:, :, 4, 2) = 6.0e-11_r8

  both = tracers(interstitial%number + cloud_borne%number, interstitial%mass + cloud_borne%mass)
  call load_modes(ncol, both, air_density, aerosol, status)
  call check()
  call diagnose_ccn(ncol, aerosol, temperature, ccn, status)
  call check()
  call load_modes(ncol, interstitial, air_density, aerosol, status)
  call check()
  call activate(ncol, aerosol, wbar, sigw, temperature, pressure, droplets, fn, fm, fluxn, fluxm, flux_fullact, status)
  call check()
  print "(a, *(g12.5))", "CCN, cm-3:        ", ccn(1, pver, :)
  print "(a, *(g12.5))", "droplets, cm-3:   ", 1.0e-6_r8*droplets(:ncol, pver)
  print "(a, *(g12.5))", "upward flux, m/s: ", flux_fullact(:ncol, pver)

contains

  subroutine check()
    if (.not. any(ccnq_failed(status(:ncol, :)))) return
    print "(a)", trim(ccnq_status_message(maxval(status(:ncol, :))))
    error stop 1
  end subroutine check

end program modal_host
