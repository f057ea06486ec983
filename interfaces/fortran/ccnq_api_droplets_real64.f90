! Generated from interfaces/routines/droplets.fypp by `make generated`. Do not edit.
module ccnq_api_droplets_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_activated_fractions, only: add_classes, fractions_in_updrafts, fractions_of_each, peaks_of_modes, size_classes
  use ccnq_activation, only: any_updraft, most_updrafts, spread_limits, spread_peaks, updraft_limits, updraft_peaks
  use ccnq_aerosol_from_spectrum, only: aerosol_from_spectrum
  use ccnq_air_parcel, only: ccnq_air, cloud_water_limits, default_latent_heat, default_water_accommodation, latent_heat_limits, &
      make_parcels, parcel
  use ccnq_api_activation_arguments_real64, only: cell_block, gather, scatter, take_cells, take_classes, take_mode, take_parcel, &
      take_properties
  use ccnq_api_arguments_real64, only: check_batch, narrow, take, thread_count
  use ccnq_base, only: block_size, ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_max_moments, ccnq_ok, dp
  use ccnq_brownian, only: pressure_limits
  use ccnq_growth, only: accommodation_limits
  use ccnq_host_set, only: ccnq_set
  use ccnq_kohler, only: ccnq_constants
  use ccnq_limits, only: noise_limits, number_limits, temperature_limits
  use ccnq_parcel_aerosol, only: aerosol_start, parcel_aerosol
  use ccnq_pipeline, only: cell_ccn, cell_fit_moments, cell_spectrum, cell_start
  use ccnq_screen, only: widen
  implicit none
  private

  public :: ccnq_activate_modes
  interface ccnq_activate_modes
    module procedure cell_activate_modes, batch_activate_modes
  end interface ccnq_activate_modes
  public :: ccnq_activate_bins
  interface ccnq_activate_bins
    module procedure cell_activate_bins, batch_activate_bins
  end interface ccnq_activate_bins
  public :: ccnq_activate_points
  interface ccnq_activate_points
    module procedure cell_activate_points, batch_activate_points
  end interface ccnq_activate_points
  public :: ccnq_activate_moments
  interface ccnq_activate_moments
    module procedure cell_activate_moments, batch_activate_moments
  end interface ccnq_activate_moments

contains

  !> Droplets from up to 64 lognormal modes.
  pure recursive subroutine cell_activate_modes(number, median, sigma, kappa, updraft, temperature, pressure, peak, droplets, &
      status, number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, &
      latent_heat, constants, air, cloud_number, cloud_water, clip_negative)
    real(wp), intent(in) :: number(:)  !< (mode) m⁻³
    real(wp), intent(in) :: median(:)  !< (mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:)  !< (mode)
    real(wp), intent(in) :: updraft  !< m/s
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(out) :: peak  !< %
    real(wp), intent(out) :: droplets  !< m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: number_fraction(:)  !< (mode)
    real(wp), intent(out), optional :: mass_fraction(:)  !< (mode)
    real(wp), intent(in), optional :: spread  !< m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(out), optional :: number_flux(:)  !< (mode) m/s
    real(wp), intent(out), optional :: mass_flux(:)  !< (mode) m/s
    real(wp), intent(out), optional :: upward_flux  !< m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional :: cloud_number  !< m⁻³
    real(wp), intent(in), optional :: cloud_water  !< kg/m³
    logical, intent(in), optional :: clip_negative
    real(dp) :: updraft64
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: spread64
    real(dp) :: updraft_range64(2)
    real(dp) :: accommodation64
    real(dp) :: latent_heat64
    real(dp) :: cloud_number64
    real(dp) :: cloud_water64
    type(size_classes) :: c
    type(parcel_aerosol) :: aerosol(1)
    type(parcel) :: p(1)
    type(updraft_peaks) :: peaks
    real(dp) :: fraction(block_size, 2), flux(block_size, 2), each(block_size), activated
    integer :: done

    status = merge(ccnq_ok, ccnq_bad_size, size(number) <= block_size .and. size(median, 1) == size(number, 1) .and. size(sigma, &
        1) == size(number, 1) .and. size(kappa, 1) == size(number, 1))
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 1) == size(number, 1))) status = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 1) == size(number, 1))) status = ccnq_bad_size
    end if
    if (present(number_flux)) then
      if (.not. (size(number_flux, 1) == size(number, 1))) status = ccnq_bad_size
    end if
    if (present(mass_flux)) then
      if (.not. (size(mass_flux, 1) == size(number, 1))) status = ccnq_bad_size
    end if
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
    cloud_number64 = 0
    if (present(cloud_number)) call take(cloud_number, real(real(number_limits, wp), dp), cloud_number64, status)
    cloud_water64 = 0
    if (present(cloud_water)) call take(cloud_water, real(real(cloud_water_limits, wp), dp), cloud_water64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_parcel(temperature64, pressure64, cloud_number64, cloud_water64, updraft_range64, accommodation64, latent_heat64, &
                       constants, air, p, status)
      if (ccnq_failed(status)) exit work
      call aerosol_start(aerosol(1))
      do done = 0, size(number) - 1, block_size
        call take_classes(done, p(1)%kelvin, number, kappa, c=c, status=status, diameter=median, sigma=sigma, &
            clip_negative=clip_negative)
        if (ccnq_failed(status)) exit work
        if (updraft64 > 0 .or. spread64 > 0) call add_classes(aerosol(1), c)
      end do

      call spread_peaks(p, aerosol, updraft64, spread64, updraft_range64, peaks)
      activated = 0
      do done = 0, size(number) - 1, block_size
        if (size(number) > block_size) call take_classes(done, p(1)%kelvin, number, kappa, c=c, status=status, diameter=median, &
            sigma=sigma, clip_negative=clip_negative)
        call fractions_in_updrafts(c, peaks, present(mass_fraction) .or. present(mass_flux), each, fraction, flux)
        associate (n => c%n)
          activated = activated + sum(each(:n))
          if (present(number_fraction)) number_fraction(done + 1:done + n) = real(fraction(:n, 1), wp)
          if (present(mass_fraction)) mass_fraction(done + 1:done + n) = real(fraction(:n, 2), wp)
          if (present(number_flux)) number_flux(done + 1:done + n) = real(flux(:n, 1), wp)
          if (present(mass_flux)) mass_flux(done + 1:done + n) = real(flux(:n, 2), wp)
        end associate
      end do
      droplets = narrow(activated)
      peak = real(sum(peaks%share(:peaks%n)*peaks%peak(:peaks%n)), wp)
      if (present(upward_flux)) upward_flux = real(sum(peaks%share(:peaks%n)*peaks%updraft(:peaks%n)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    peak = 0
    droplets = 0
    if (present(number_fraction)) number_fraction = 0
    if (present(mass_fraction)) mass_fraction = 0
    if (present(number_flux)) number_flux = 0
    if (present(mass_flux)) mass_flux = 0
    if (present(upward_flux)) upward_flux = 0
  end subroutine cell_activate_modes

  !> cell_activate_modes for each cell of a batch.
  recursive subroutine batch_activate_modes(ncol, number, median, sigma, kappa, updraft, temperature, pressure, peak, droplets, &
      status, number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, &
      latent_heat, constants, air, threads, cloud_number, cloud_water, clip_negative)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, mode) m⁻³
    real(wp), intent(in) :: median(:, :, :)  !< (pcols, pver, mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(in) :: updraft(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(inout) :: peak(:, :)  !< (pcols, pver) %
    real(wp), intent(inout) :: droplets(:, :)  !< (pcols, pver) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(in), optional, target :: spread(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(inout), optional, target :: number_flux(:, :, :)  !< (pcols, pver, mode) m/s
    real(wp), intent(inout), optional, target :: mass_flux(:, :, :)  !< (pcols, pver, mode) m/s
    real(wp), intent(inout), optional, target :: upward_flux(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional, target :: cloud_number(:, :)  !< (pcols, pver) m⁻³
    real(wp), intent(in), optional, target :: cloud_water(:, :)  !< (pcols, pver) kg/m³
    logical, intent(in), optional :: clip_negative
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: number_fraction_here(:)
    real(wp), pointer :: mass_fraction_here(:)
    real(wp), pointer :: spread_here
    real(wp), pointer :: number_flux_here(:)
    real(wp), pointer :: mass_flux_here(:)
    real(wp), pointer :: upward_flux_here
    real(wp), pointer :: cloud_number_here
    real(wp), pointer :: cloud_water_here
    integer :: i, k, done, slot
    logical :: agree, served(block_size)

    call check_batch(ncol, [size(number, 1), size(number, 2), size(median, 1), size(median, 2), size(kappa, 1), size(kappa, 2), &
        size(updraft, 1), size(updraft, 2), size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, 2), &
        size(peak, 1), size(peak, 2), size(droplets, 1), size(droplets, 2)], status, agree)
    if (agree .and. present(number_fraction)) call check_batch(ncol, [size(number_fraction, 1), size(number_fraction, 2)], status, &
        agree)
    if (agree .and. present(mass_fraction)) call check_batch(ncol, [size(mass_fraction, 1), size(mass_fraction, 2)], status, agree)
    if (agree .and. present(spread)) call check_batch(ncol, [size(spread, 1), size(spread, 2)], status, agree)
    if (agree .and. present(number_flux)) call check_batch(ncol, [size(number_flux, 1), size(number_flux, 2)], status, agree)
    if (agree .and. present(mass_flux)) call check_batch(ncol, [size(mass_flux, 1), size(mass_flux, 2)], status, agree)
    if (agree .and. present(upward_flux)) call check_batch(ncol, [size(upward_flux, 1), size(upward_flux, 2)], status, agree)
    if (agree .and. present(cloud_number)) call check_batch(ncol, [size(cloud_number, 1), size(cloud_number, 2)], status, agree)
    if (agree .and. present(cloud_water)) call check_batch(ncol, [size(cloud_water, 1), size(cloud_water, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do schedule(dynamic) num_threads(thread_count(threads)) private(i, k, served, number_fraction_here, &
    !$omp mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, cloud_number_here, cloud_water_here)
    do done = 0, ncol*size(status, 2) - 1, block_size
      call together_activate_modes(ncol, done, served, number, median, sigma, kappa, updraft, temperature, pressure, peak, &
          droplets, status, number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, &
          accommodation, latent_heat, constants, air, cloud_number, cloud_water, clip_negative)
      do slot = 1, min(block_size, ncol*size(status, 2) - done)
        if (served(slot)) cycle
        i = 1 + modulo(done + slot - 1, ncol)
        k = 1 + (done + slot - 1)/ncol
        nullify (number_fraction_here, mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, &
            cloud_number_here, cloud_water_here)  ! a null pointer passes as an absent argument
        if (present(number_fraction)) number_fraction_here => number_fraction(i, k, :)
        if (present(mass_fraction)) mass_fraction_here => mass_fraction(i, k, :)
        if (present(spread)) spread_here => spread(i, k)
        if (present(number_flux)) number_flux_here => number_flux(i, k, :)
        if (present(mass_flux)) mass_flux_here => mass_flux(i, k, :)
        if (present(upward_flux)) upward_flux_here => upward_flux(i, k)
        if (present(cloud_number)) cloud_number_here => cloud_number(i, k)
        if (present(cloud_water)) cloud_water_here => cloud_water(i, k)
        call cell_activate_modes(number(i, k, :), median(i, k, :), sigma, kappa(i, k, :), updraft(i, k), temperature(i, k), &
            pressure(i, k), peak(i, k), droplets(i, k), status(i, k), number_fraction_here, mass_fraction_here, spread_here, &
            updraft_range, number_flux_here, mass_flux_here, upward_flux_here, accommodation, latent_heat, constants, air, &
            cloud_number_here, cloud_water_here, clip_negative)
      end do
    end do
  end subroutine batch_activate_modes

  !> The block of cells after the first `done`, in vectors. Those that it has not served go to the cell form.
  pure recursive subroutine together_activate_modes(ncol, done, served, number, median, sigma, kappa, updraft, temperature, &
      pressure, peak, droplets, status, number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, &
      upward_flux, accommodation, latent_heat, constants, air, cloud_number, cloud_water, clip_negative)
    integer, intent(in) :: ncol, done
    logical, intent(out) :: served(block_size)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, mode) m⁻³
    real(wp), intent(in) :: median(:, :, :)  !< (pcols, pver, mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(in) :: updraft(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(inout) :: peak(:, :)  !< (pcols, pver) %
    real(wp), intent(inout) :: droplets(:, :)  !< (pcols, pver) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(in), optional, target :: spread(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(inout), optional, target :: number_flux(:, :, :)  !< (pcols, pver, mode) m/s
    real(wp), intent(inout), optional, target :: mass_flux(:, :, :)  !< (pcols, pver, mode) m/s
    real(wp), intent(inout), optional, target :: upward_flux(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional, target :: cloud_number(:, :)  !< (pcols, pver) m⁻³
    real(wp), intent(in), optional, target :: cloud_water(:, :)  !< (pcols, pver) kg/m³
    logical, intent(in), optional :: clip_negative
    integer :: fault
    real(dp) :: updraft_range64(2)
    real(dp) :: accommodation64
    real(dp) :: latent_heat64
    integer, parameter :: most_modes = 8
    type(cell_block) :: cells
    type(size_classes) :: c(most_modes)
    type(ccnq_constants) :: water
    type(ccnq_air) :: dry_air
    type(parcel) :: p(block_size)
    real(dp), dimension(block_size) :: w, total_pressure, cloud, liquid, s, each, of_number, of_mass, activated
    integer :: slot, m

    served = .false.
    fault = merge(ccnq_ok, ccnq_bad_size, size(median, 3) == size(number, 3) .and. size(sigma, 1) == size(number, 3) &
        .and. size(kappa, 3) == size(number, 3))
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 3) == size(number, 3))) fault = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 3) == size(number, 3))) fault = ccnq_bad_size
    end if
    if (present(number_flux)) then
      if (.not. (size(number_flux, 3) == size(number, 3))) fault = ccnq_bad_size
    end if
    if (present(mass_flux)) then
      if (.not. (size(mass_flux, 3) == size(number, 3))) fault = ccnq_bad_size
    end if
    updraft_range64 = any_updraft
    if (present(updraft_range)) call take(updraft_range, real(real(updraft_limits, wp), dp), updraft_range64, fault)
    accommodation64 = default_water_accommodation
    if (present(accommodation)) call take(accommodation, real(real(accommodation_limits, wp), dp), accommodation64, fault)
    latent_heat64 = default_latent_heat
    if (present(latent_heat)) call take(latent_heat, real(real(latent_heat_limits, wp), dp), latent_heat64, fault)
    if (ccnq_failed(fault)) return
    if (size(sigma) > most_modes) return
    call take_cells(done, ncol, temperature, constants, cells, fault)
    call take_properties(updraft_range64, constants, air, water, dry_air, fault)
    call gather(cells, pressure, pressure_limits, total_pressure, fault)
    call gather(cells, spread, spread_limits, w, fault)
    if (ccnq_failed(fault)) return
    if (any(w > 0)) return
    call gather(cells, updraft, updraft_limits, w, fault)
    call gather(cells, cloud_number, number_limits, cloud, fault)
    call gather(cells, cloud_water, cloud_water_limits, liquid, fault)
    do m = 1, size(sigma)
      if (ccnq_failed(fault)) return
      call take_mode(cells, number(:, :, m), median(:, :, m), sigma(m), kappa(:, :, m), clip_negative, c(m), fault)
    end do
    if (ccnq_failed(fault)) return
    call make_parcels(cells%n, cells%temperature, total_pressure, cloud, liquid, accommodation64, latent_heat64, water, dry_air, p)
    call peaks_of_modes(cells%n, p, c(:size(sigma)), w, s)

    w(:cells%n) = max(w(:cells%n), 0.0_dp)
    activated = 0
    do m = 1, size(sigma)
      call fractions_of_each(c(m), s, present(mass_fraction) .or. present(mass_flux), each, of_number, of_mass)
      activated(:cells%n) = activated(:cells%n) + each(:cells%n)
      if (present(number_fraction)) call scatter(cells, of_number, number_fraction(:, :, m))
      if (present(number_flux)) then
        each(:cells%n) = w(:cells%n)*of_number(:cells%n)
        call scatter(cells, each, number_flux(:, :, m))
      end if
      if (present(mass_fraction)) call scatter(cells, of_mass, mass_fraction(:, :, m))
      if (present(mass_flux)) then
        each(:cells%n) = w(:cells%n)*of_mass(:cells%n)
        call scatter(cells, each, mass_flux(:, :, m))
      end if
    end do
    call scatter(cells, s, peak)
    call scatter(cells, activated, droplets)
    if (present(upward_flux)) call scatter(cells, w, upward_flux)
    do slot = 1, cells%n
      status(cells%i(slot), cells%k(slot)) = ccnq_ok
    end do
    served = .true.
  end subroutine together_activate_modes

  !> Droplets from size bins, each spread evenly in ln D.
  pure recursive subroutine cell_activate_bins(edges, number, kappa, updraft, temperature, pressure, peak, droplets, status, &
      number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
      constants, air, cloud_number, cloud_water, clip_negative)
    real(wp), intent(in) :: edges(:)  !< (bin + 1) m
    real(wp), intent(in) :: number(:)  !< (bin) m⁻³
    real(wp), intent(in) :: kappa(:)  !< (bin)
    real(wp), intent(in) :: updraft  !< m/s
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(out) :: peak  !< %
    real(wp), intent(out) :: droplets  !< m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: number_fraction(:)  !< (bin)
    real(wp), intent(out), optional :: mass_fraction(:)  !< (bin)
    real(wp), intent(in), optional :: spread  !< m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(out), optional :: number_flux(:)  !< (bin) m/s
    real(wp), intent(out), optional :: mass_flux(:)  !< (bin) m/s
    real(wp), intent(out), optional :: upward_flux  !< m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional :: cloud_number  !< m⁻³
    real(wp), intent(in), optional :: cloud_water  !< kg/m³
    logical, intent(in), optional :: clip_negative
    real(dp) :: updraft64
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: spread64
    real(dp) :: updraft_range64(2)
    real(dp) :: accommodation64
    real(dp) :: latent_heat64
    real(dp) :: cloud_number64
    real(dp) :: cloud_water64
    type(size_classes) :: c
    type(parcel_aerosol) :: aerosol(1)
    type(parcel) :: p(1)
    type(updraft_peaks) :: peaks
    real(dp) :: fraction(block_size, 2), flux(block_size, 2), each(block_size), activated
    integer :: done

    status = merge(ccnq_ok, ccnq_bad_size, size(number, 1) == size(edges, 1) - 1 .and. size(kappa, 1) == size(edges, 1) - 1)
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 1) == size(edges, 1) - 1)) status = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 1) == size(edges, 1) - 1)) status = ccnq_bad_size
    end if
    if (present(number_flux)) then
      if (.not. (size(number_flux, 1) == size(edges, 1) - 1)) status = ccnq_bad_size
    end if
    if (present(mass_flux)) then
      if (.not. (size(mass_flux, 1) == size(edges, 1) - 1)) status = ccnq_bad_size
    end if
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
    cloud_number64 = 0
    if (present(cloud_number)) call take(cloud_number, real(real(number_limits, wp), dp), cloud_number64, status)
    cloud_water64 = 0
    if (present(cloud_water)) call take(cloud_water, real(real(cloud_water_limits, wp), dp), cloud_water64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_parcel(temperature64, pressure64, cloud_number64, cloud_water64, updraft_range64, accommodation64, latent_heat64, &
                       constants, air, p, status)
      if (ccnq_failed(status)) exit work
      call aerosol_start(aerosol(1))
      do done = 0, size(number) - 1, block_size
        call take_classes(done, p(1)%kelvin, number, kappa, c=c, status=status, edges=edges, clip_negative=clip_negative)
        if (ccnq_failed(status)) exit work
        if (updraft64 > 0 .or. spread64 > 0) call add_classes(aerosol(1), c)
      end do

      call spread_peaks(p, aerosol, updraft64, spread64, updraft_range64, peaks)
      activated = 0
      do done = 0, size(number) - 1, block_size
        if (size(number) > block_size) call take_classes(done, p(1)%kelvin, number, kappa, c=c, status=status, edges=edges, &
            clip_negative=clip_negative)
        call fractions_in_updrafts(c, peaks, present(mass_fraction) .or. present(mass_flux), each, fraction, flux)
        associate (n => c%n)
          activated = activated + sum(each(:n))
          if (present(number_fraction)) number_fraction(done + 1:done + n) = real(fraction(:n, 1), wp)
          if (present(mass_fraction)) mass_fraction(done + 1:done + n) = real(fraction(:n, 2), wp)
          if (present(number_flux)) number_flux(done + 1:done + n) = real(flux(:n, 1), wp)
          if (present(mass_flux)) mass_flux(done + 1:done + n) = real(flux(:n, 2), wp)
        end associate
      end do
      droplets = narrow(activated)
      peak = real(sum(peaks%share(:peaks%n)*peaks%peak(:peaks%n)), wp)
      if (present(upward_flux)) upward_flux = real(sum(peaks%share(:peaks%n)*peaks%updraft(:peaks%n)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    peak = 0
    droplets = 0
    if (present(number_fraction)) number_fraction = 0
    if (present(mass_fraction)) mass_fraction = 0
    if (present(number_flux)) number_flux = 0
    if (present(mass_flux)) mass_flux = 0
    if (present(upward_flux)) upward_flux = 0
  end subroutine cell_activate_bins

  !> cell_activate_bins for each cell of a batch.
  recursive subroutine batch_activate_bins(ncol, edges, number, kappa, updraft, temperature, pressure, peak, droplets, status, &
      number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
      constants, air, threads, cloud_number, cloud_water, clip_negative)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: edges(:)  !< (bin + 1) m
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, bin) m⁻³
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, bin)
    real(wp), intent(in) :: updraft(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(inout) :: peak(:, :)  !< (pcols, pver) %
    real(wp), intent(inout) :: droplets(:, :)  !< (pcols, pver) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :)  !< (pcols, pver, bin)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :)  !< (pcols, pver, bin)
    real(wp), intent(in), optional, target :: spread(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(inout), optional, target :: number_flux(:, :, :)  !< (pcols, pver, bin) m/s
    real(wp), intent(inout), optional, target :: mass_flux(:, :, :)  !< (pcols, pver, bin) m/s
    real(wp), intent(inout), optional, target :: upward_flux(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional, target :: cloud_number(:, :)  !< (pcols, pver) m⁻³
    real(wp), intent(in), optional, target :: cloud_water(:, :)  !< (pcols, pver) kg/m³
    logical, intent(in), optional :: clip_negative
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: number_fraction_here(:)
    real(wp), pointer :: mass_fraction_here(:)
    real(wp), pointer :: spread_here
    real(wp), pointer :: number_flux_here(:)
    real(wp), pointer :: mass_flux_here(:)
    real(wp), pointer :: upward_flux_here
    real(wp), pointer :: cloud_number_here
    real(wp), pointer :: cloud_water_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(number, 1), size(number, 2), size(kappa, 1), size(kappa, 2), size(updraft, 1), size(updraft, 2), &
        size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, 2), size(peak, 1), size(peak, 2), &
        size(droplets, 1), size(droplets, 2)], status, agree)
    if (agree .and. present(number_fraction)) call check_batch(ncol, [size(number_fraction, 1), size(number_fraction, 2)], status, &
        agree)
    if (agree .and. present(mass_fraction)) call check_batch(ncol, [size(mass_fraction, 1), size(mass_fraction, 2)], status, agree)
    if (agree .and. present(spread)) call check_batch(ncol, [size(spread, 1), size(spread, 2)], status, agree)
    if (agree .and. present(number_flux)) call check_batch(ncol, [size(number_flux, 1), size(number_flux, 2)], status, agree)
    if (agree .and. present(mass_flux)) call check_batch(ncol, [size(mass_flux, 1), size(mass_flux, 2)], status, agree)
    if (agree .and. present(upward_flux)) call check_batch(ncol, [size(upward_flux, 1), size(upward_flux, 2)], status, agree)
    if (agree .and. present(cloud_number)) call check_batch(ncol, [size(cloud_number, 1), size(cloud_number, 2)], status, agree)
    if (agree .and. present(cloud_water)) call check_batch(ncol, [size(cloud_water, 1), size(cloud_water, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(number_fraction_here, &
    !$omp mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, cloud_number_here, cloud_water_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (number_fraction_here, mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, &
            cloud_number_here, cloud_water_here)  ! a null pointer passes as an absent argument
        if (present(number_fraction)) number_fraction_here => number_fraction(i, k, :)
        if (present(mass_fraction)) mass_fraction_here => mass_fraction(i, k, :)
        if (present(spread)) spread_here => spread(i, k)
        if (present(number_flux)) number_flux_here => number_flux(i, k, :)
        if (present(mass_flux)) mass_flux_here => mass_flux(i, k, :)
        if (present(upward_flux)) upward_flux_here => upward_flux(i, k)
        if (present(cloud_number)) cloud_number_here => cloud_number(i, k)
        if (present(cloud_water)) cloud_water_here => cloud_water(i, k)
        call cell_activate_bins(edges, number(i, k, :), kappa(i, k, :), updraft(i, k), temperature(i, k), pressure(i, k), peak(i, &
            k), droplets(i, k), status(i, k), number_fraction_here, mass_fraction_here, spread_here, updraft_range, &
            number_flux_here, mass_flux_here, upward_flux_here, accommodation, latent_heat, constants, air, cloud_number_here, &
            cloud_water_here, clip_negative)
      end do
    end do
  end subroutine batch_activate_bins

  !> Droplets from points, each of which activates whole or not at all.
  pure recursive subroutine cell_activate_points(diameter, kappa, number, updraft, temperature, pressure, peak, droplets, status, &
      number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
      constants, air, cloud_number, cloud_water)
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: updraft  !< m/s
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(out) :: peak  !< %
    real(wp), intent(out) :: droplets  !< m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: number_fraction(:)  !< (point)
    real(wp), intent(out), optional :: mass_fraction(:)  !< (point)
    real(wp), intent(in), optional :: spread  !< m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(out), optional :: number_flux(:)  !< (point) m/s
    real(wp), intent(out), optional :: mass_flux(:)  !< (point) m/s
    real(wp), intent(out), optional :: upward_flux  !< m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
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
    type(size_classes) :: c
    type(parcel_aerosol) :: aerosol(1)
    type(parcel) :: p(1)
    type(updraft_peaks) :: peaks
    real(dp) :: fraction(block_size, 2), flux(block_size, 2), each(block_size), activated
    integer :: done

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1))
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 1) == size(diameter, 1))) status = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 1) == size(diameter, 1))) status = ccnq_bad_size
    end if
    if (present(number_flux)) then
      if (.not. (size(number_flux, 1) == size(diameter, 1))) status = ccnq_bad_size
    end if
    if (present(mass_flux)) then
      if (.not. (size(mass_flux, 1) == size(diameter, 1))) status = ccnq_bad_size
    end if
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
    cloud_number64 = 0
    if (present(cloud_number)) call take(cloud_number, real(real(number_limits, wp), dp), cloud_number64, status)
    cloud_water64 = 0
    if (present(cloud_water)) call take(cloud_water, real(real(cloud_water_limits, wp), dp), cloud_water64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_parcel(temperature64, pressure64, cloud_number64, cloud_water64, updraft_range64, accommodation64, latent_heat64, &
                       constants, air, p, status)
      if (ccnq_failed(status)) exit work
      call aerosol_start(aerosol(1))
      do done = 0, size(number) - 1, block_size
        call take_classes(done, p(1)%kelvin, number, kappa, c=c, status=status, diameter=diameter)
        if (ccnq_failed(status)) exit work
        if (updraft64 > 0 .or. spread64 > 0) call add_classes(aerosol(1), c)
      end do

      call spread_peaks(p, aerosol, updraft64, spread64, updraft_range64, peaks)
      activated = 0
      do done = 0, size(number) - 1, block_size
        if (size(number) > block_size) call take_classes(done, p(1)%kelvin, number, kappa, c=c, status=status, diameter=diameter)
        call fractions_in_updrafts(c, peaks, present(mass_fraction) .or. present(mass_flux), each, fraction, flux)
        associate (n => c%n)
          activated = activated + sum(each(:n))
          if (present(number_fraction)) number_fraction(done + 1:done + n) = real(fraction(:n, 1), wp)
          if (present(mass_fraction)) mass_fraction(done + 1:done + n) = real(fraction(:n, 2), wp)
          if (present(number_flux)) number_flux(done + 1:done + n) = real(flux(:n, 1), wp)
          if (present(mass_flux)) mass_flux(done + 1:done + n) = real(flux(:n, 2), wp)
        end associate
      end do
      droplets = narrow(activated)
      peak = real(sum(peaks%share(:peaks%n)*peaks%peak(:peaks%n)), wp)
      if (present(upward_flux)) upward_flux = real(sum(peaks%share(:peaks%n)*peaks%updraft(:peaks%n)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    peak = 0
    droplets = 0
    if (present(number_fraction)) number_fraction = 0
    if (present(mass_fraction)) mass_fraction = 0
    if (present(number_flux)) number_flux = 0
    if (present(mass_flux)) mass_flux = 0
    if (present(upward_flux)) upward_flux = 0
  end subroutine cell_activate_points

  !> cell_activate_points for each cell of a batch.
  recursive subroutine batch_activate_points(ncol, diameter, kappa, number, updraft, temperature, pressure, peak, droplets, &
      status, number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, &
      latent_heat, constants, air, threads, cloud_number, cloud_water)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: updraft(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(inout) :: peak(:, :)  !< (pcols, pver) %
    real(wp), intent(inout) :: droplets(:, :)  !< (pcols, pver) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in), optional, target :: spread(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(inout), optional, target :: number_flux(:, :, :)  !< (pcols, pver, point) m/s
    real(wp), intent(inout), optional, target :: mass_flux(:, :, :)  !< (pcols, pver, point) m/s
    real(wp), intent(inout), optional, target :: upward_flux(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional, target :: cloud_number(:, :)  !< (pcols, pver) m⁻³
    real(wp), intent(in), optional, target :: cloud_water(:, :)  !< (pcols, pver) kg/m³
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: number_fraction_here(:)
    real(wp), pointer :: mass_fraction_here(:)
    real(wp), pointer :: spread_here
    real(wp), pointer :: number_flux_here(:)
    real(wp), pointer :: mass_flux_here(:)
    real(wp), pointer :: upward_flux_here
    real(wp), pointer :: cloud_number_here
    real(wp), pointer :: cloud_water_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(updraft, 1), size(updraft, 2), size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, 2), &
        size(peak, 1), size(peak, 2), size(droplets, 1), size(droplets, 2)], status, agree)
    if (agree .and. present(number_fraction)) call check_batch(ncol, [size(number_fraction, 1), size(number_fraction, 2)], status, &
        agree)
    if (agree .and. present(mass_fraction)) call check_batch(ncol, [size(mass_fraction, 1), size(mass_fraction, 2)], status, agree)
    if (agree .and. present(spread)) call check_batch(ncol, [size(spread, 1), size(spread, 2)], status, agree)
    if (agree .and. present(number_flux)) call check_batch(ncol, [size(number_flux, 1), size(number_flux, 2)], status, agree)
    if (agree .and. present(mass_flux)) call check_batch(ncol, [size(mass_flux, 1), size(mass_flux, 2)], status, agree)
    if (agree .and. present(upward_flux)) call check_batch(ncol, [size(upward_flux, 1), size(upward_flux, 2)], status, agree)
    if (agree .and. present(cloud_number)) call check_batch(ncol, [size(cloud_number, 1), size(cloud_number, 2)], status, agree)
    if (agree .and. present(cloud_water)) call check_batch(ncol, [size(cloud_water, 1), size(cloud_water, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(number_fraction_here, &
    !$omp mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, cloud_number_here, cloud_water_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (number_fraction_here, mass_fraction_here, spread_here, number_flux_here, mass_flux_here, upward_flux_here, &
            cloud_number_here, cloud_water_here)  ! a null pointer passes as an absent argument
        if (present(number_fraction)) number_fraction_here => number_fraction(i, k, :)
        if (present(mass_fraction)) mass_fraction_here => mass_fraction(i, k, :)
        if (present(spread)) spread_here => spread(i, k)
        if (present(number_flux)) number_flux_here => number_flux(i, k, :)
        if (present(mass_flux)) mass_flux_here => mass_flux(i, k, :)
        if (present(upward_flux)) upward_flux_here => upward_flux(i, k)
        if (present(cloud_number)) cloud_number_here => cloud_number(i, k)
        if (present(cloud_water)) cloud_water_here => cloud_water(i, k)
        call cell_activate_points(diameter(i, k, :), kappa(i, k, :), number(i, k, :), updraft(i, k), temperature(i, k), &
            pressure(i, k), peak(i, k), droplets(i, k), status(i, k), number_fraction_here, mass_fraction_here, spread_here, &
            updraft_range, number_flux_here, mass_flux_here, upward_flux_here, accommodation, latent_heat, constants, air, &
            cloud_number_here, cloud_water_here)
      end do
    end do
  end subroutine batch_activate_points

  !> Droplets from the spectrum that `ccnq_ccn_from_moments` gives, with its statuses and the set's constants.
  pure recursive subroutine cell_activate_moments(set, moments, updraft, temperature, pressure, peak, droplets, status, spread, &
      updraft_range, droplet_flux, accommodation, latent_heat, air, noise, cloud_number, cloud_water)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:)  !< (moment)
    real(wp), intent(in) :: updraft  !< m/s
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(out) :: peak  !< %
    real(wp), intent(out) :: droplets  !< m⁻³
    integer, intent(out) :: status
    real(wp), intent(in), optional :: spread  !< m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(out), optional :: droplet_flux  !< m⁻² s⁻¹
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional :: noise
    real(wp), intent(in), optional :: cloud_number  !< m⁻³
    real(wp), intent(in), optional :: cloud_water  !< kg/m³
    real(dp) :: updraft64
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: spread64
    real(dp) :: updraft_range64(2)
    real(dp) :: accommodation64
    real(dp) :: latent_heat64
    real(dp) :: noise64
    real(dp) :: cloud_number64
    real(dp) :: cloud_water64
    type(cell_spectrum) :: cell
    type(parcel_aerosol) :: aerosol(1)
    type(parcel) :: p(1)
    type(updraft_peaks) :: peaks
    real(dp) :: wide(ccnq_max_moments), misfit, kappa_volume, ccn(most_updrafts), unwanted(most_updrafts)

    status = merge(ccnq_ok, ccnq_bad_size, size(moments, 1) == set%internal%moments)
    if (set%internal%moments == 0) status = ccnq_bad_set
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
    noise64 = 0
    if (present(noise)) call take(noise, real(real(noise_limits, wp), dp), noise64, status)
    cloud_number64 = 0
    if (present(cloud_number)) call take(cloud_number, real(real(number_limits, wp), dp), cloud_number64, status)
    cloud_water64 = 0
    if (present(cloud_water)) call take(cloud_water, real(real(cloud_water_limits, wp), dp), cloud_water64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_parcel(temperature64, pressure64, cloud_number64, cloud_water64, updraft_range64, accommodation64, latent_heat64, &
                       set%internal%options%constants, air, p, status)
      if (ccnq_failed(status)) exit work
      call widen(moments, wide)
      call cell_start(set%internal, temperature64, cell)
      misfit = 0
      call cell_fit_moments(set%internal, wide, noise64, cell, .false., status, misfit)
      if (ccnq_failed(status)) exit work
      kappa_volume = -1
      if (set%internal%kappa_volume_row > 0) kappa_volume = wide(set%internal%kappa_volume_row)
      call aerosol_from_spectrum(cell, kappa_volume, aerosol(1))
      call spread_peaks(p, aerosol, updraft64, spread64, updraft_range64, peaks)
      associate (n => peaks%n)
        call cell_ccn(cell, n, peaks%peak, ccn, unwanted)
        ccn(:n) = merge(peaks%share(:n)*ccn(:n), 0.0_dp, peaks%peak(:n) > 0)
        peak = real(sum(peaks%share(:n)*peaks%peak(:n)), wp)
        droplets = narrow(sum(ccn(:n)))
        if (present(droplet_flux)) droplet_flux = narrow(sum(ccn(:n)*peaks%updraft(:n)))
      end associate
    end block work
    if (.not. ccnq_failed(status)) return
    peak = 0
    droplets = 0
    if (present(droplet_flux)) droplet_flux = 0
  end subroutine cell_activate_moments

  !> cell_activate_moments for each cell of a batch.
  recursive subroutine batch_activate_moments(set, ncol, moments, updraft, temperature, pressure, peak, droplets, status, spread, &
      updraft_range, droplet_flux, accommodation, latent_heat, air, noise, threads, cloud_number, cloud_water)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:, :, :)  !< (pcols, pver, moment)
    real(wp), intent(in) :: updraft(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(inout) :: peak(:, :)  !< (pcols, pver) %
    real(wp), intent(inout) :: droplets(:, :)  !< (pcols, pver) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional, target :: spread(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in), optional :: updraft_range(2)  !< (2) m/s
    real(wp), intent(inout), optional, target :: droplet_flux(:, :)  !< (pcols, pver) m⁻² s⁻¹
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: latent_heat  !< J/kg
    type(ccnq_air), intent(in), optional :: air
    real(wp), intent(in), optional :: noise
    real(wp), intent(in), optional, target :: cloud_number(:, :)  !< (pcols, pver) m⁻³
    real(wp), intent(in), optional, target :: cloud_water(:, :)  !< (pcols, pver) kg/m³
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: spread_here
    real(wp), pointer :: droplet_flux_here
    real(wp), pointer :: cloud_number_here
    real(wp), pointer :: cloud_water_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(moments, 1), size(moments, 2), size(updraft, 1), size(updraft, 2), size(temperature, 1), &
        size(temperature, 2), size(pressure, 1), size(pressure, 2), size(peak, 1), size(peak, 2), size(droplets, 1), &
        size(droplets, 2)], status, agree)
    if (agree .and. present(spread)) call check_batch(ncol, [size(spread, 1), size(spread, 2)], status, agree)
    if (agree .and. present(droplet_flux)) call check_batch(ncol, [size(droplet_flux, 1), size(droplet_flux, 2)], status, agree)
    if (agree .and. present(cloud_number)) call check_batch(ncol, [size(cloud_number, 1), size(cloud_number, 2)], status, agree)
    if (agree .and. present(cloud_water)) call check_batch(ncol, [size(cloud_water, 1), size(cloud_water, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(spread_here, droplet_flux_here, &
    !$omp cloud_number_here, cloud_water_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (spread_here, droplet_flux_here, cloud_number_here, cloud_water_here)  ! a null pointer passes as an absent argument
        if (present(spread)) spread_here => spread(i, k)
        if (present(droplet_flux)) droplet_flux_here => droplet_flux(i, k)
        if (present(cloud_number)) cloud_number_here => cloud_number(i, k)
        if (present(cloud_water)) cloud_water_here => cloud_water(i, k)
        call cell_activate_moments(set, moments(i, k, :), updraft(i, k), temperature(i, k), pressure(i, k), peak(i, k), &
            droplets(i, k), status(i, k), spread_here, updraft_range, droplet_flux_here, accommodation, latent_heat, air, noise, &
            cloud_number_here, cloud_water_here)
      end do
    end do
  end subroutine batch_activate_moments

end module ccnq_api_droplets_real64
