!> The host's wavelengths and refractive indices, and the light of particles by Mie theory itself.
!>
!> The core species of a particle form a sphere at its centre. The others and the water mix by volume in the shell.
!> Light is an array by the rows of ccnq_mie_table and by wavelength, in m-1, to which each routine adds.
module ccnq_particle_light
  use ccnq_base, only: dp, pi, ccnq_ok, ccnq_bad_size, ccnq_bad_wavelength, ccnq_bad_index, ccnq_no_memory
  use ccnq_mie, only: mie_efficiencies, scattered, absorbed, forward
  use ccnq_mie_table, only: mie_tables, make_tables, bend_in_n, ccnq_max_wavelengths
  use ccnq_screen, only: all_within
  use ccnq_section_scheme, only: ccnq_max_species
  use ccnq_water_uptake, only: wet_diameter
  implicit none
  private
  public :: ccnq_define_refraction, mix_shell, add_particle, water_of, split_light

  !> From the far ultraviolet to the far infrared, m. A number of micrometres or nanometres is outside.
  real(dp), parameter, public :: wavelength_limits(2) = [1.0e-8_dp, 2.0e-3_dp]
  real(dp), parameter, public :: real_index_limits(2) = [0.1_dp, 10.0_dp], imaginary_index_limits(2) = [0.0_dp, 10.0_dp]

  !> Set it up once; after that it is only read, so threads may share it. Its components are not part of the stable interface.
  type, public :: ccnq_refraction
    integer :: bands = 0, species = 0
    real(dp) :: wavelength(ccnq_max_wavelengths) = 0
    complex(dp), allocatable :: index(:, :)  !< by wavelength and species; species 0 is water
    !> Species that form a core are numbered from 1, and the others have 0.
    integer :: core_kind(ccnq_max_species) = 0
    logical :: exact = .false.  !< whether sections and modes do without tables
    type(mie_tables) :: tables
  end type ccnq_refraction

contains

  !> An index is n + ik, by wavelength (m) and species. With exact there are no tables, and every call solves Mie theory.
  pure recursive subroutine ccnq_define_refraction(refraction, wavelength, index, water_index, core, status, exact)
    type(ccnq_refraction), intent(out) :: refraction
    real(dp), intent(in) :: wavelength(:)
    complex(dp), intent(in) :: index(:, :), water_index(:)
    logical, intent(in) :: core(:)
    integer, intent(out) :: status
    logical, intent(in), optional :: exact
    integer :: bands, s

    bands = size(wavelength)
    status = ccnq_bad_size
    if (bands < 1 .or. bands > ccnq_max_wavelengths .or. size(core) < 1 .or. size(core) > ccnq_max_species) return
    if (size(index, 1) /= bands .or. size(index, 2) /= size(core) .or. size(water_index) /= bands) return
    status = ccnq_bad_wavelength
    if (.not. all_within(bands, wavelength, wavelength_limits)) return
    allocate (refraction%index(bands, 0:size(core)), stat=status)
    if (status /= 0) status = ccnq_no_memory
    if (status /= ccnq_ok) return
    refraction%index(:, 0) = water_index
    refraction%index(:, 1:) = index
    associate (given => refraction%index)
      if (.not. all_within(size(given), real(given), real_index_limits)) status = ccnq_bad_index
      if (.not. all_within(size(given), aimag(given), imaginary_index_limits)) status = ccnq_bad_index
    end associate
    if (status /= ccnq_ok) return

    refraction%wavelength(:bands) = wavelength
    do s = 1, size(core)
      if (core(s)) refraction%core_kind(s) = count(core(:s))
    end do
    if (present(exact)) refraction%exact = exact
    if (.not. refraction%exact) call make_tables(refraction%tables, wavelength, refraction%index, [.false., core], status)
    if (status /= ccnq_ok) return
    refraction%bands = bands
    refraction%species = size(core)
  end subroutine ccnq_define_refraction

  !> Each material's share of the shell, from each species' share of the dry volume and the water per dry volume.
  pure recursive subroutine mix_shell(refraction, share, water, shell)
    type(ccnq_refraction), intent(in) :: refraction
    real(dp), intent(in) :: share(refraction%species), water
    real(dp), intent(out) :: shell(0:refraction%species)

    ! A bare core has a trace of water, so that its shell has an index.
    shell(0) = water + 1.0e-30_dp
    shell(1:) = merge(share, 0.0_dp, refraction%core_kind(:refraction%species) == 0)
    shell = shell*(1/sum(shell))
  end subroutine mix_shell

  !> The water per dry volume of up to a block of particles, and their wet diameters.
  pure recursive subroutine water_of(n, kelvin, humidity, diameter, kappa, wet, water)
    integer, intent(in) :: n
    real(dp), intent(in) :: kelvin, humidity, diameter(n), kappa(n)
    real(dp), intent(out) :: wet(n), water(n)

    wet = diameter
    water = 0
    if (humidity > 0) call wet_diameter(n, kelvin, humidity, diameter, kappa, wet, water)
  end subroutine water_of

  !> Adds equal particles of this wet diameter. Several core species mix by volume.
  pure recursive subroutine add_particle(refraction, number, diameter, share, water, light)
    type(ccnq_refraction), intent(in) :: refraction
    real(dp), intent(in) :: number, diameter, share(refraction%species), water
    real(dp), intent(inout) :: light(4, refraction%bands)
    complex(dp) :: shell, core
    real(dp) :: in_shell(0:ccnq_max_species), in_core(ccnq_max_species), core_share, core_radius
    integer :: band

    associate (m => refraction%species)
      in_core(:m) = merge(share, 0.0_dp, refraction%core_kind(:m) > 0)
      core_share = sum(in_core(:m))
      core_radius = (core_share/(sum(share) + water))**(1/3.0_dp)
      call mix_shell(refraction, share, water, in_shell)
      do band = 1, refraction%bands
        shell = sum(in_shell(:m)*refraction%index(band, :))
        core = shell
        if (core_radius > 0) core = sum(in_core(:m)*refraction%index(band, 1:))/core_share
        light(:3, band) = light(:3, band) + number*(pi/4)*diameter**2 &
                         *mie_efficiencies(pi*diameter/refraction%wavelength(band), core_radius, shell, core)
      end do
    end associate
  end subroutine add_particle

  !> What a host asks for. Without scattering the asymmetry is zero.
  pure recursive subroutine split_light(bands, light, scattering, absorption, asymmetry)
    integer, intent(in) :: bands
    real(dp), intent(in) :: light(4, bands)
    real(dp), dimension(bands), intent(out) :: scattering, absorption, asymmetry

    scattering = max(light(scattered, :) - light(bend_in_n, :)/2, 0.0_dp)
    absorption = max(light(absorbed, :), 0.0_dp)
    asymmetry = light(forward, :)/(max(light(scattered, :), abs(light(forward, :))) + tiny(1.0_dp))
  end subroutine split_light

end module ccnq_particle_light
