! Generated from interfaces/routines/optics.fypp by `make generated`. Do not edit.
module ccnq_api_optics_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: check_batch, narrow, take, take_kelvin, thread_count
  use ccnq_api_section_arguments_real64, only: take_state
  use ccnq_base, only: ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_ok, dp
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_host_shapes, only: sigma_limits
  use ccnq_kohler, only: ccnq_constants, kelvin_diameter
  use ccnq_limits, only: any_amount, diameter_limits, kappa_limits, negligible, number_limits, temperature_limits
  use ccnq_mie_table, only: ccnq_max_wavelengths
  use ccnq_optics, only: add_mode, add_point, add_sections
  use ccnq_particle_light, only: ccnq_refraction, split_light
  use ccnq_section_scheme, only: ccnq_max_species
  use ccnq_section_state, only: describe, section_sizes, section_state
  use ccnq_size_ranges, only: close_ranges, open_ranges, range_sum
  use ccnq_water_uptake, only: humidity_limits
  implicit none
  private

  public :: ccnq_optics_of_sections
  interface ccnq_optics_of_sections
    module procedure cell_optics_of_sections, batch_optics_of_sections
  end interface ccnq_optics_of_sections
  public :: ccnq_optics_of_modes
  interface ccnq_optics_of_modes
    module procedure cell_optics_of_modes, batch_optics_of_modes
  end interface ccnq_optics_of_modes
  public :: ccnq_optics_of_points
  interface ccnq_optics_of_points
    module procedure cell_optics_of_points, batch_optics_of_points
  end interface ccnq_optics_of_points

contains

  !> What sections do to light, in equilibrium with moist air.
  pure recursive subroutine cell_optics_of_sections(scheme, refraction, q, humidity, temperature, scattering, absorption, &
      asymmetry, status, even_soot)
    type(ccnq_sections), intent(in) :: scheme
    type(ccnq_refraction), intent(in) :: refraction
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: humidity
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: scattering(:)  !< (wavelength) m⁻¹
    real(wp), intent(out) :: absorption(:)  !< (wavelength) m⁻¹
    real(wp), intent(out) :: asymmetry(:)  !< (wavelength)
    integer, intent(out) :: status
    logical, intent(in), optional :: even_soot
    real(dp) :: humidity64
    real(dp) :: temperature64
    type(section_sizes) :: sizes
    type(range_sum) :: ranges
    logical :: even
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, scheme%internal%species == refraction%species .and. size(q, &
        1) == scheme%internal%sections .and. size(q, 2) == refraction%species + 1 .and. size(scattering, &
        1) == refraction%bands .and. size(absorption, 1) == refraction%bands .and. size(asymmetry, 1) == refraction%bands)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    if (refraction%bands == 0) status = ccnq_bad_set
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      even = .false.
      if (present(even_soot)) even = even_soot
      call describe(scheme%internal, state, sizes)
      call open_ranges(refraction, kelvin_diameter(scheme%internal%constants, temperature64), humidity64, ranges)
      call add_sections(refraction, scheme%internal, state, sizes, even, ranges)
      call put_light(refraction, ranges, scattering, absorption, asymmetry)
    end block work
    if (.not. ccnq_failed(status)) return
    scattering = 0
    absorption = 0
    asymmetry = 0
  end subroutine cell_optics_of_sections

  !> cell_optics_of_sections for each cell of a batch.
  recursive subroutine batch_optics_of_sections(scheme, refraction, ncol, q, humidity, temperature, scattering, absorption, &
      asymmetry, status, even_soot, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    type(ccnq_refraction), intent(in) :: refraction
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(inout) :: scattering(:, :, :)  !< (pcols, pver, wavelength) m⁻¹
    real(wp), intent(inout) :: absorption(:, :, :)  !< (pcols, pver, wavelength) m⁻¹
    real(wp), intent(inout) :: asymmetry(:, :, :)  !< (pcols, pver, wavelength)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    logical, intent(in), optional :: even_soot
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(humidity, 1), size(humidity, 2), size(temperature, 1), size(temperature, &
        2), size(scattering, 1), size(scattering, 2), size(absorption, 1), size(absorption, 2), size(asymmetry, 1), &
        size(asymmetry, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_optics_of_sections(scheme, refraction, q(i, k, :, :), humidity(i, k), temperature(i, k), scattering(i, k, :), &
            absorption(i, k, :), asymmetry(i, k, :), status(i, k), even_soot)
      end do
    end do
  end subroutine batch_optics_of_sections

  !> The same of lognormal modes.
  pure recursive subroutine cell_optics_of_modes(refraction, number, median, sigma, kappa, volume, humidity, temperature, &
      scattering, absorption, asymmetry, status, constants)
    type(ccnq_refraction), intent(in) :: refraction
    real(wp), intent(in) :: number(:)  !< (mode) m⁻³
    real(wp), intent(in) :: median(:)  !< (mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:)  !< (mode)
    real(wp), intent(in) :: volume(:, :)  !< (mode, species)
    real(wp), intent(in) :: humidity
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: scattering(:)  !< (wavelength) m⁻¹
    real(wp), intent(out) :: absorption(:)  !< (wavelength) m⁻¹
    real(wp), intent(out) :: asymmetry(:)  !< (wavelength)
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(dp) :: humidity64
    real(dp) :: temperature64
    type(range_sum) :: ranges
    real(dp) :: kelvin, w, d, width, k, share(ccnq_max_species)
    integer :: i

    status = merge(ccnq_ok, ccnq_bad_size, size(median, 1) == size(number, 1) .and. size(sigma, 1) == size(number, 1) &
        .and. size(kappa, 1) == size(number, 1) .and. size(volume, 1) == size(number, 1) .and. size(volume, &
        2) == refraction%species .and. size(scattering, 1) == refraction%bands .and. size(absorption, 1) == refraction%bands &
        .and. size(asymmetry, 1) == refraction%bands)
    if (refraction%bands == 0) status = ccnq_bad_set
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      call open_ranges(refraction, kelvin, humidity64, ranges)
      do i = 1, size(number)
        call take(number(i), number_limits, w, status)
        if (w < negligible) cycle
        call take(median(i), diameter_limits, d, status)
        call take(sigma(i), sigma_limits, width, status)
        call take(kappa(i), kappa_limits, k, status)
        call take(volume(i, :), any_amount, share, status)
        if (ccnq_failed(status)) exit work
        ! Transport can leave number without mass, which does nothing to light.
        if (sum(share(:refraction%species)) < negligible) cycle
        share(:refraction%species) = share(:refraction%species)/sum(share(:refraction%species))
        call add_mode(refraction, w, d, width, k, share, ranges)
      end do
      call put_light(refraction, ranges, scattering, absorption, asymmetry)
    end block work
    if (.not. ccnq_failed(status)) return
    scattering = 0
    absorption = 0
    asymmetry = 0
  end subroutine cell_optics_of_modes

  !> cell_optics_of_modes for each cell of a batch.
  recursive subroutine batch_optics_of_modes(refraction, ncol, number, median, sigma, kappa, volume, humidity, temperature, &
      scattering, absorption, asymmetry, status, constants, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_refraction), intent(in) :: refraction
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, mode) m⁻³
    real(wp), intent(in) :: median(:, :, :)  !< (pcols, pver, mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(in) :: volume(:, :, :, :)  !< (pcols, pver, mode, species)
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(inout) :: scattering(:, :, :)  !< (pcols, pver, wavelength) m⁻¹
    real(wp), intent(inout) :: absorption(:, :, :)  !< (pcols, pver, wavelength) m⁻¹
    real(wp), intent(inout) :: asymmetry(:, :, :)  !< (pcols, pver, wavelength)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    type(ccnq_constants), intent(in), optional :: constants
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(number, 1), size(number, 2), size(median, 1), size(median, 2), size(kappa, 1), size(kappa, 2), &
        size(volume, 1), size(volume, 2), size(humidity, 1), size(humidity, 2), size(temperature, 1), size(temperature, 2), &
        size(scattering, 1), size(scattering, 2), size(absorption, 1), size(absorption, 2), size(asymmetry, 1), size(asymmetry, &
        2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_optics_of_modes(refraction, number(i, k, :), median(i, k, :), sigma, kappa(i, k, :), volume(i, k, :, :), &
            humidity(i, k), temperature(i, k), scattering(i, k, :), absorption(i, k, :), asymmetry(i, k, :), status(i, k), &
            constants)
      end do
    end do
  end subroutine batch_optics_of_modes

  !> The same of points, always by Mie theory itself.
  pure recursive subroutine cell_optics_of_points(refraction, number, diameter, kappa, volume, humidity, temperature, scattering, &
      absorption, asymmetry, status, constants)
    type(ccnq_refraction), intent(in) :: refraction
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: volume(:, :)  !< (point, species)
    real(wp), intent(in) :: humidity
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: scattering(:)  !< (wavelength) m⁻¹
    real(wp), intent(out) :: absorption(:)  !< (wavelength) m⁻¹
    real(wp), intent(out) :: asymmetry(:)  !< (wavelength)
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(dp) :: humidity64
    real(dp) :: temperature64
    type(range_sum) :: ranges
    real(dp) :: kelvin, w, d, k, share(ccnq_max_species)
    integer :: i

    status = merge(ccnq_ok, ccnq_bad_size, size(diameter, 1) == size(number, 1) .and. size(kappa, 1) == size(number, 1) &
        .and. size(volume, 1) == size(number, 1) .and. size(volume, 2) == refraction%species .and. size(scattering, &
        1) == refraction%bands .and. size(absorption, 1) == refraction%bands .and. size(asymmetry, 1) == refraction%bands)
    if (refraction%bands == 0) status = ccnq_bad_set
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      call open_ranges(refraction, kelvin, humidity64, ranges)
      do i = 1, size(number)
        call take(number(i), number_limits, w, status)
        if (w < negligible) cycle
        call take(diameter(i), diameter_limits, d, status)
        call take(kappa(i), kappa_limits, k, status)
        call take(volume(i, :), any_amount, share, status)
        if (ccnq_failed(status)) exit work
        ! Transport can leave number without mass, which does nothing to light.
        if (sum(share(:refraction%species)) < negligible) cycle
        share(:refraction%species) = share(:refraction%species)/sum(share(:refraction%species))
        call add_point(refraction, w, d, k, share, ranges)
      end do
      call put_light(refraction, ranges, scattering, absorption, asymmetry)
    end block work
    if (.not. ccnq_failed(status)) return
    scattering = 0
    absorption = 0
    asymmetry = 0
  end subroutine cell_optics_of_points

  !> cell_optics_of_points for each cell of a batch.
  recursive subroutine batch_optics_of_points(refraction, ncol, number, diameter, kappa, volume, humidity, temperature, &
      scattering, absorption, asymmetry, status, constants, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_refraction), intent(in) :: refraction
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: volume(:, :, :, :)  !< (pcols, pver, point, species)
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(inout) :: scattering(:, :, :)  !< (pcols, pver, wavelength) m⁻¹
    real(wp), intent(inout) :: absorption(:, :, :)  !< (pcols, pver, wavelength) m⁻¹
    real(wp), intent(inout) :: asymmetry(:, :, :)  !< (pcols, pver, wavelength)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    type(ccnq_constants), intent(in), optional :: constants
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(number, 1), size(number, 2), size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, &
        2), size(volume, 1), size(volume, 2), size(humidity, 1), size(humidity, 2), size(temperature, 1), size(temperature, 2), &
        size(scattering, 1), size(scattering, 2), size(absorption, 1), size(absorption, 2), size(asymmetry, 1), size(asymmetry, &
        2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_optics_of_points(refraction, number(i, k, :), diameter(i, k, :), kappa(i, k, :), volume(i, k, :, :), humidity(i, &
            k), temperature(i, k), scattering(i, k, :), absorption(i, k, :), asymmetry(i, k, :), status(i, k), constants)
      end do
    end do
  end subroutine batch_optics_of_points

  pure recursive subroutine put_light(refraction, ranges, scattering, absorption, asymmetry)
    type(ccnq_refraction), intent(in) :: refraction
    type(range_sum), intent(inout) :: ranges
    real(wp), intent(out) :: scattering(:), absorption(:), asymmetry(:)
    real(dp) :: wide(ccnq_max_wavelengths, 3)

    call close_ranges(refraction, ranges)
    call split_light(refraction%bands, ranges%light, wide(:, 1), wide(:, 2), wide(:, 3))
    scattering = narrow(wide(:refraction%bands, 1))
    absorption = narrow(wide(:refraction%bands, 2))
    asymmetry = real(wide(:refraction%bands, 3), wp)
  end subroutine put_light

end module ccnq_api_optics_real64
