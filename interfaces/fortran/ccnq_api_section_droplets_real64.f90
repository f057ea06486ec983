! Generated from interfaces/routines/section_droplets.fypp by `make generated`. Do not edit.
module ccnq_api_section_droplets_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_activation, only: any_updraft, spread_limits, spread_peaks, updraft_limits, updraft_peaks
  use ccnq_air_parcel, only: ccnq_air, cloud_water_limits, default_latent_heat, default_water_accommodation, latent_heat_limits, &
      parcel
  use ccnq_api_activation_arguments_real64, only: take_parcel
  use ccnq_api_arguments_real64, only: check, check_batch, narrow, take, thread_count
  use ccnq_api_section_arguments_real64, only: take_state
  use ccnq_api_section_outputs_real64, only: put_section_ccn
  use ccnq_base, only: ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_ok, dp
  use ccnq_brownian, only: pressure_limits
  use ccnq_growth, only: accommodation_limits
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_limits, only: number_limits, supersaturation_limits, temperature_limits
  use ccnq_parcel_aerosol, only: aerosol_start, parcel_aerosol
  use ccnq_section_scheme, only: ccnq_max_sections, ccnq_max_species
  use ccnq_section_spectrum, only: aerosol_add_sections, find_spectrum, mean_fractions, section_spectrum
  use ccnq_section_state, only: describe, section_sizes, section_state
  implicit none
  private

  public :: ccnq_activate_sections
  interface ccnq_activate_sections
    module procedure cell_activate_sections, batch_activate_sections
  end interface ccnq_activate_sections

contains

  !> Droplets from an updraft. Given `supersaturation` and `ccn`, it adds the CCN for less than a second call costs.
  pure recursive subroutine cell_activate_sections(scheme, q, updraft, temperature, pressure, peak, droplets, status, &
      number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, air, &
      supersaturation, ccn, cloud_number, cloud_water)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: updraft  !< m/s
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(out) :: peak  !< %
    real(wp), intent(out) :: droplets  !< m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: number_fraction(:)  !< (section)
    real(wp), intent(out), optional :: mass_fraction(:)  !< (section)
    real(wp), intent(in), optional :: spread  !< m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(out), optional :: number_flux(:)  !< (section) m/s
    real(wp), intent(out), optional :: mass_flux(:)  !< (section) m/s
    real(wp), intent(out), optional :: upward_flux  !< m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional :: supersaturation(:)  !< (level) %
    real(wp), intent(out), optional :: ccn(:)  !< (level) m⁻³
    real(wp), intent(in), optional :: cloud_number  !< m⁻³
    real(wp), intent(in), optional :: cloud_water  !< kg/m³
    real(dp) :: updraft64
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: spread64
    real(dp) :: updraft_range64(2)
    real(dp) :: accommodation64
    real(dp) :: latent_heat64
    real(dp) :: cloud_number64
    real(dp) :: cloud_water64
    type(section_sizes) :: sizes
    type(section_spectrum) :: spectrum
    type(parcel_aerosol) :: aerosol(1)
    type(parcel) :: p(1)
    type(updraft_peaks) :: peaks
    real(dp) :: activated, fraction(ccnq_max_sections, 2), flux(ccnq_max_sections, 2)
    logical :: rises
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, (present(ccn) .eqv. present(supersaturation)) .and. size(q, &
        1) == scheme%internal%sections .and. size(q, 2) == scheme%internal%species + 1)
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 1) == scheme%internal%sections)) status = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 1) == scheme%internal%sections)) status = ccnq_bad_size
    end if
    if (present(number_flux)) then
      if (.not. (size(number_flux, 1) == scheme%internal%sections)) status = ccnq_bad_size
    end if
    if (present(mass_flux)) then
      if (.not. (size(mass_flux, 1) == scheme%internal%sections)) status = ccnq_bad_size
    end if
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(updraft, real(real(updraft_limits, wp), dp), updraft64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    spread64 = 0
    if (present(spread)) call take(spread, real(real(spread_limits, wp), dp), spread64, status)
    updraft_range64 = any_updraft
    if (present(updraft_range)) call take(updraft_range, real(real(updraft_limits, wp), dp), updraft_range64, status)
    accommodation64 = default_water_accommodation
    if (present(accommodation)) call take(accommodation, real(real(accommodation_limits, wp), dp), accommodation64, status)
    latent_heat64 = default_latent_heat
    if (present(latent_heat)) call take(latent_heat, real(real(latent_heat_limits, wp), dp), latent_heat64, status)
    if (present(supersaturation)) call check(supersaturation, supersaturation_limits, status)
    cloud_number64 = 0
    if (present(cloud_number)) call take(cloud_number, real(real(number_limits, wp), dp), cloud_number64, status)
    cloud_water64 = 0
    if (present(cloud_water)) call take(cloud_water, real(real(cloud_water_limits, wp), dp), cloud_water64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call take_parcel(temperature64, pressure64, cloud_number64, cloud_water64, updraft_range64, accommodation64, latent_heat64, &
                       scheme%internal%constants, air, p, status)
      if (ccnq_failed(status)) exit work
      rises = updraft64 > 0 .or. spread64 > 0
      sizes%count = 0
      if (rises .or. present(ccn)) then
        call describe(scheme%internal, state, sizes)
        call find_spectrum(sizes, p(1)%kelvin, spectrum)
      end if
      if (present(ccn)) call put_section_ccn(sizes, spectrum, supersaturation, ccn)
      call aerosol_start(aerosol(1))
      if (rises) call aerosol_add_sections(sizes, spectrum, aerosol(1))
      call spread_peaks(p, aerosol, updraft64, spread64, updraft_range64, peaks)
      call mean_fractions(sizes, spectrum, peaks, present(mass_fraction) .or. present(mass_flux), activated, fraction, flux)
      droplets = narrow(activated)
      peak = real(sum(peaks%share(:peaks%n)*peaks%peak(:peaks%n)), wp)
      if (present(upward_flux)) upward_flux = real(sum(peaks%share(:peaks%n)*peaks%updraft(:peaks%n)), wp)
      if (present(number_fraction)) call put_by_section(sizes, fraction(:, 1), number_fraction)
      if (present(mass_fraction)) call put_by_section(sizes, fraction(:, 2), mass_fraction)
      if (present(number_flux)) call put_by_section(sizes, flux(:, 1), number_flux)
      if (present(mass_flux)) call put_by_section(sizes, flux(:, 2), mass_flux)
    end block work
    if (.not. ccnq_failed(status)) return
    peak = 0
    droplets = 0
    if (present(number_fraction)) number_fraction = 0
    if (present(mass_fraction)) mass_fraction = 0
    if (present(number_flux)) number_flux = 0
    if (present(mass_flux)) mass_flux = 0
    if (present(upward_flux)) upward_flux = 0
    if (present(ccn)) ccn = 0
  end subroutine cell_activate_sections

  !> cell_activate_sections for each cell of a batch.
  recursive subroutine batch_activate_sections(scheme, ncol, q, updraft, temperature, pressure, peak, droplets, status, &
      number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, air, &
      supersaturation, ccn, threads, cloud_number, cloud_water)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: updraft(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(inout) :: peak(:, :)  !< (pcols, pver) %
    real(wp), intent(inout) :: droplets(:, :)  !< (pcols, pver) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :)  !< (pcols, pver, section)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :)  !< (pcols, pver, section)
    real(wp), intent(in), optional, target :: spread(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(inout), optional, target :: number_flux(:, :, :)  !< (pcols, pver, section) m/s
    real(wp), intent(inout), optional, target :: mass_flux(:, :, :)  !< (pcols, pver, section) m/s
    real(wp), intent(inout), optional, target :: upward_flux(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional :: supersaturation(:)  !< (level) %
    real(wp), intent(inout), optional, target :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    real(wp), intent(in), optional, target :: cloud_number(:, :)  !< (pcols, pver) m⁻³
    real(wp), intent(in), optional, target :: cloud_water(:, :)  !< (pcols, pver) kg/m³
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: number_fraction_here(:)
    real(wp), pointer :: mass_fraction_here(:)
    real(wp), pointer :: spread_here
    real(wp), pointer :: number_flux_here(:)
    real(wp), pointer :: mass_flux_here(:)
    real(wp), pointer :: upward_flux_here
    real(wp), pointer :: ccn_here(:)
    real(wp), pointer :: cloud_number_here
    real(wp), pointer :: cloud_water_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(updraft, 1), size(updraft, 2), size(temperature, 1), size(temperature, &
        2), size(pressure, 1), size(pressure, 2), size(peak, 1), size(peak, 2), size(droplets, 1), size(droplets, 2)], status, &
        agree)
    if (agree .and. present(number_fraction)) call check_batch(ncol, [size(number_fraction, 1), size(number_fraction, 2)], status, &
        agree)
    if (agree .and. present(mass_fraction)) call check_batch(ncol, [size(mass_fraction, 1), size(mass_fraction, 2)], status, agree)
    if (agree .and. present(spread)) call check_batch(ncol, [size(spread, 1), size(spread, 2)], status, agree)
    if (agree .and. present(number_flux)) call check_batch(ncol, [size(number_flux, 1), size(number_flux, 2)], status, agree)
    if (agree .and. present(mass_flux)) call check_batch(ncol, [size(mass_flux, 1), size(mass_flux, 2)], status, agree)
    if (agree .and. present(upward_flux)) call check_batch(ncol, [size(upward_flux, 1), size(upward_flux, 2)], status, agree)
    if (agree .and. present(ccn)) call check_batch(ncol, [size(ccn, 1), size(ccn, 2)], status, agree)
    if (agree .and. present(cloud_number)) call check_batch(ncol, [size(cloud_number, 1), size(cloud_number, 2)], status, agree)
    if (agree .and. present(cloud_water)) call check_batch(ncol, [size(cloud_water, 1), size(cloud_water, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(number_fraction_here, &
    !$omp mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, ccn_here, cloud_number_here, &
    !$omp cloud_water_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (number_fraction_here, mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, &
            ccn_here, cloud_number_here, cloud_water_here)  ! a null pointer passes as an absent argument
        if (present(number_fraction)) number_fraction_here => number_fraction(i, k, :)
        if (present(mass_fraction)) mass_fraction_here => mass_fraction(i, k, :)
        if (present(spread)) spread_here => spread(i, k)
        if (present(number_flux)) number_flux_here => number_flux(i, k, :)
        if (present(mass_flux)) mass_flux_here => mass_flux(i, k, :)
        if (present(upward_flux)) upward_flux_here => upward_flux(i, k)
        if (present(ccn)) ccn_here => ccn(i, k, :)
        if (present(cloud_number)) cloud_number_here => cloud_number(i, k)
        if (present(cloud_water)) cloud_water_here => cloud_water(i, k)
        call cell_activate_sections(scheme, q(i, k, :, :), updraft(i, k), temperature(i, k), pressure(i, k), peak(i, k), &
            droplets(i, k), status(i, k), number_fraction_here, mass_fraction_here, spread_here, updraft_range, number_flux_here, &
            mass_flux_here, upward_flux_here, accommodation, latent_heat, air, supersaturation, ccn_here, cloud_number_here, &
            cloud_water_here)
      end do
    end do
  end subroutine batch_activate_sections

  !> From the entries of sizes to all sections, with zero for the empty ones.
  pure recursive subroutine put_by_section(sizes, values, by_section)
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: values(sizes%count)
    real(wp), intent(out) :: by_section(:)
    integer :: i

    by_section = 0
    do i = 1, sizes%count
      by_section(sizes%section(i)) = real(values(i), wp)
    end do
  end subroutine put_by_section

end module ccnq_api_section_droplets_real64
