! The text of the modules in ccnq_api_droplets.f90, whose real kind is wp.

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

! With a spread, every result is a mean over the whole cell, to which downdrafts add nothing. A flux is the mean of
! a fraction times the updraft, and upward_flux is that of the updraft alone.

!> Droplets at cloud base from lognormal modes.
pure recursive subroutine cell_activate_modes(number, median, sigma, kappa, updraft, temperature, pressure, peak, droplets, &
                                              status, number_fraction, mass_fraction, spread, updraft_range, number_flux, &
                                              mass_flux, upward_flux, accommodation, latent_heat, constants, air)
  real(wp), intent(in) :: number(:)  !< per mode, m-3
  real(wp), intent(in) :: median(:)  !< number median dry diameter, m
  real(wp), intent(in) :: sigma(:), kappa(:)  !< geometric standard deviation, kappa
  real(wp), intent(in) :: updraft, temperature, pressure  !< m s-1, K, Pa
  real(wp), intent(out) :: peak, droplets  !< percent, m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:), mass_fraction(:)  !< activated, per mode
  real(wp), intent(in), optional :: spread, updraft_range(2)  !< standard deviation and limits of the updraft, m s-1
  real(wp), intent(out), optional :: number_flux(:), mass_flux(:), upward_flux  !< m s-1
  real(wp), intent(in), optional :: accommodation, latent_heat  !< of water; J kg-1
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air

  call activate_cell(number, kappa, updraft, temperature, pressure, peak, droplets, status, number_fraction, mass_fraction, &
                     spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, constants, air, &
                     diameter=median, sigma=sigma)
end subroutine cell_activate_modes

!> cell_activate_modes for each cell of a batch.
recursive subroutine batch_activate_modes(ncol, number, median, sigma, kappa, updraft, temperature, pressure, peak, droplets, &
                                          status, number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, &
                                          upward_flux, accommodation, latent_heat, constants, air, threads)
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: number(:, :, :), median(:, :, :), kappa(:, :, :)  !< (pcols, pver, mode)
  real(wp), intent(in) :: sigma(:)  !< per mode, for all cells
  real(wp), intent(in) :: updraft(:, :), temperature(:, :), pressure(:, :)  !< (pcols, pver)
  real(wp), intent(inout) :: peak(:, :), droplets(:, :)  !< (pcols, pver)
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional, dimension(:, :, :) :: number_fraction, mass_fraction, number_flux, mass_flux  !< as number
  real(wp), intent(inout), optional :: upward_flux(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: spread(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: updraft_range(2), accommodation, latent_heat  !< for all cells
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air
  integer, intent(in), optional :: threads  !< that share the cells

  call activate_batch(ncol, number, kappa, updraft, temperature, pressure, peak, droplets, status, number_fraction, &
                      mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
                      constants, air, threads, diameter=median, sigma=sigma)
end subroutine batch_activate_modes

!> Droplets at cloud base from size bins, each spread evenly in ln D.
pure recursive subroutine cell_activate_bins(edges, number, kappa, updraft, temperature, pressure, peak, droplets, status, &
                                             number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, &
                                             upward_flux, accommodation, latent_heat, constants, air)
  real(wp), intent(in) :: edges(:)  !< rising dry diameters, one more than the bins, m
  real(wp), intent(in) :: number(:), kappa(:)  !< per bin; m-3
  real(wp), intent(in) :: updraft, temperature, pressure  !< m s-1, K, Pa
  real(wp), intent(out) :: peak, droplets  !< percent, m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:), mass_fraction(:)  !< activated, per bin
  real(wp), intent(in), optional :: spread, updraft_range(2)  !< standard deviation and limits of the updraft, m s-1
  real(wp), intent(out), optional :: number_flux(:), mass_flux(:), upward_flux  !< m s-1
  real(wp), intent(in), optional :: accommodation, latent_heat  !< of water; J kg-1
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air

  call activate_cell(number, kappa, updraft, temperature, pressure, peak, droplets, status, number_fraction, mass_fraction, &
                     spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, constants, air, &
                     edges=edges)
end subroutine cell_activate_bins

!> cell_activate_bins for each cell of a batch.
recursive subroutine batch_activate_bins(ncol, edges, number, kappa, updraft, temperature, pressure, peak, droplets, status, &
                                         number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, &
                                         upward_flux, accommodation, latent_heat, constants, air, threads)
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: edges(:)  !< for all cells
  real(wp), intent(in) :: number(:, :, :), kappa(:, :, :)  !< (pcols, pver, bin)
  real(wp), intent(in) :: updraft(:, :), temperature(:, :), pressure(:, :)  !< (pcols, pver)
  real(wp), intent(inout) :: peak(:, :), droplets(:, :)  !< (pcols, pver)
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional, dimension(:, :, :) :: number_fraction, mass_fraction, number_flux, mass_flux  !< as number
  real(wp), intent(inout), optional :: upward_flux(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: spread(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: updraft_range(2), accommodation, latent_heat  !< for all cells
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air
  integer, intent(in), optional :: threads  !< that share the cells

  call activate_batch(ncol, number, kappa, updraft, temperature, pressure, peak, droplets, status, number_fraction, &
                      mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
                      constants, air, threads, edges=edges)
end subroutine batch_activate_bins

!> Droplets at cloud base from points, each of which activates whole or not at all.
pure recursive subroutine cell_activate_points(diameter, kappa, number, updraft, temperature, pressure, peak, droplets, status, &
                                               number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, &
                                               upward_flux, accommodation, latent_heat, constants, air)
  real(wp), intent(in) :: diameter(:), kappa(:), number(:)  !< per point; dry, m; m-3
  real(wp), intent(in) :: updraft, temperature, pressure  !< m s-1, K, Pa
  real(wp), intent(out) :: peak, droplets  !< percent, m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:), mass_fraction(:)  !< activated, per point
  real(wp), intent(in), optional :: spread, updraft_range(2)  !< standard deviation and limits of the updraft, m s-1
  real(wp), intent(out), optional :: number_flux(:), mass_flux(:), upward_flux  !< m s-1
  real(wp), intent(in), optional :: accommodation, latent_heat  !< of water; J kg-1
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air

  call activate_cell(number, kappa, updraft, temperature, pressure, peak, droplets, status, number_fraction, mass_fraction, &
                     spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, constants, air, &
                     diameter=diameter)
end subroutine cell_activate_points

!> cell_activate_points for each cell of a batch.
recursive subroutine batch_activate_points(ncol, diameter, kappa, number, updraft, temperature, pressure, peak, droplets, &
                                           status, number_fraction, mass_fraction, spread, updraft_range, number_flux, &
                                           mass_flux, upward_flux, accommodation, latent_heat, constants, air, threads)
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)  !< (pcols, pver, point)
  real(wp), intent(in) :: updraft(:, :), temperature(:, :), pressure(:, :)  !< (pcols, pver)
  real(wp), intent(inout) :: peak(:, :), droplets(:, :)  !< (pcols, pver)
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional, dimension(:, :, :) :: number_fraction, mass_fraction, number_flux, mass_flux  !< as number
  real(wp), intent(inout), optional :: upward_flux(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: spread(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: updraft_range(2), accommodation, latent_heat  !< for all cells
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air
  integer, intent(in), optional :: threads  !< that share the cells

  call activate_batch(ncol, number, kappa, updraft, temperature, pressure, peak, droplets, status, number_fraction, &
                      mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
                      constants, air, threads, diameter=diameter)
end subroutine batch_activate_points

!> Droplets at cloud base from the CCN spectrum that the moments give. The constants of water are the set's.
pure recursive subroutine cell_activate_moments(set, moments, updraft, temperature, pressure, peak, droplets, status, spread, &
                                                updraft_range, droplet_flux, accommodation, latent_heat, air, noise)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: moments(:)  !< per m3 of air
  real(wp), intent(in) :: updraft, temperature, pressure  !< m s-1, K, Pa
  real(wp), intent(out) :: peak, droplets  !< percent, m-3
  integer, intent(out) :: status
  real(wp), intent(in), optional :: spread, updraft_range(2)  !< standard deviation and limits of the updraft, m s-1
  real(wp), intent(out), optional :: droplet_flux  !< m-2 s-1
  real(wp), intent(in), optional :: accommodation, latent_heat  !< of water; J kg-1
  type(ccnq_air), intent(in), optional :: air
  real(wp), intent(in), optional :: noise  !< as in ccnq_ccn_from_moments
  type(cell_spectrum) :: cell
  type(parcel_aerosol) :: aerosol
  type(parcel) :: p
  type(updraft_peaks) :: peaks
  real(dp) :: wide(ccnq_max_moments), mean, deviation, range(2), uncertainty, misfit, kappa_volume
  real(dp) :: ccn(most_updrafts), unwanted(most_updrafts)

  peak = 0
  droplets = 0
  if (present(droplet_flux)) droplet_flux = 0
  status = opening_status(set, size(moments) == ccnq_moment_count(set))
  call take_parcel(temperature, pressure, accommodation, latent_heat, set%internal%options%constants, air, p, status)
  call take_updrafts(updraft, spread, updraft_range, mean, deviation, range, status)
  call take_optional(noise, 0.0_dp, real(real(noise_limits, wp), dp), uncertainty, status)
  if (ccnq_failed(status)) return
  call widen(moments, wide)
  call cell_start(set%internal, real(temperature, dp), cell)
  misfit = 0
  call cell_fit_moments(set%internal, wide, uncertainty, cell, .false., status, misfit)
  if (ccnq_failed(status)) return
  kappa_volume = -1
  if (set%internal%kappa_volume_row > 0) kappa_volume = wide(set%internal%kappa_volume_row)
  call aerosol_from_spectrum(cell, kappa_volume, aerosol)
  call spread_peaks(p, aerosol, mean, deviation, range, peaks)
  associate (n => peaks%n)
    call cell_ccn(cell, n, peaks%peak, ccn, unwanted)
    ccn(:n) = merge(peaks%share(:n)*ccn(:n), 0.0_dp, peaks%peak(:n) > 0)
    peak = real(sum(peaks%share(:n)*peaks%peak(:n)), wp)
    droplets = narrow(sum(ccn(:n)))
    if (present(droplet_flux)) droplet_flux = narrow(sum(ccn(:n)*peaks%updraft(:n)))
  end associate
end subroutine cell_activate_moments

!> cell_activate_moments for each cell of a batch.
recursive subroutine batch_activate_moments(set, ncol, moments, updraft, temperature, pressure, peak, droplets, status, spread, &
                                            updraft_range, droplet_flux, accommodation, latent_heat, air, noise, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: moments(:, :, :)  !< (pcols, pver, moment)
  real(wp), intent(in) :: updraft(:, :), temperature(:, :), pressure(:, :)  !< (pcols, pver)
  real(wp), intent(inout) :: peak(:, :), droplets(:, :)  !< (pcols, pver)
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional, target :: spread(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional, target :: droplet_flux(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: updraft_range(2), accommodation, latent_heat, noise  !< for all cells
  type(ccnq_air), intent(in), optional :: air
  integer, intent(in), optional :: threads  !< that share the cells
  real(wp), pointer :: deviation, flux  ! a null pointer passes as an absent argument
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(moments), shape(updraft), shape(temperature), shape(pressure), shape(peak), shape(droplets)], &
                   status, agree)
  if (agree .and. present(spread)) call check_batch(ncol, shape(spread), status, agree)
  if (agree .and. present(droplet_flux)) call check_batch(ncol, shape(droplet_flux), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(thread_count(threads)) private(deviation, flux)
  do k = 1, size(status, 2)
    do i = 1, ncol
      nullify (deviation, flux)
      if (present(spread)) deviation => spread(i, k)
      if (present(droplet_flux)) flux => droplet_flux(i, k)
      call cell_activate_moments(set, moments(i, k, :), updraft(i, k), temperature(i, k), pressure(i, k), peak(i, k), &
                                 droplets(i, k), status(i, k), deviation, updraft_range, flux, accommodation, latent_heat, air, &
                                 noise)
    end do
  end do
end subroutine batch_activate_moments

!> The work for modes, bins and points, which the last three arguments tell apart (see classes_agree).
pure recursive subroutine activate_cell(number, kappa, updraft, temperature, pressure, peak, droplets, status, number_fraction, &
                                        mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, &
                                        accommodation, latent_heat, constants, air, diameter, sigma, edges)
  real(wp), intent(in) :: number(:), kappa(:), updraft, temperature, pressure
  real(wp), intent(out) :: peak, droplets
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:), mass_fraction(:), number_flux(:), mass_flux(:), upward_flux
  real(wp), intent(in), optional :: spread, updraft_range(2), accommodation, latent_heat, diameter(:), sigma(:), edges(:)
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air
  type(size_classes) :: c
  type(parcel_aerosol) :: aerosol
  type(parcel) :: p
  type(updraft_peaks) :: peaks
  real(dp) :: mean, deviation, range(2), fraction(block_size, 2), flux(block_size, 2), each(block_size), activated
  integer :: done

  status = merge(ccnq_ok, ccnq_bad_size, classes_agree(number, kappa, diameter, sigma, edges) .and. fits(number_fraction) .and. &
                 fits(mass_fraction) .and. fits(number_flux) .and. fits(mass_flux))
  if (present(sigma) .and. size(number) > block_size) status = ccnq_bad_size
  call take_parcel(temperature, pressure, accommodation, latent_heat, constants, air, p, status)
  call take_updrafts(updraft, spread, updraft_range, mean, deviation, range, status)
  call aerosol_start(aerosol)
  do done = 0, size(number) - 1, block_size
    if (.not. ccnq_failed(status)) call take_classes(done, p%kelvin, number, kappa, diameter, sigma, edges, c, status)
    if (ccnq_failed(status)) exit
    if (mean > 0 .or. deviation > 0) call add_classes(aerosol, c)
  end do
  if (ccnq_failed(status)) then
    peak = 0
    droplets = 0
    if (present(number_fraction)) number_fraction = 0
    if (present(mass_fraction)) mass_fraction = 0
    if (present(number_flux)) number_flux = 0
    if (present(mass_flux)) mass_flux = 0
    if (present(upward_flux)) upward_flux = 0
    return
  end if

  call spread_peaks(p, aerosol, mean, deviation, range, peaks)
  activated = 0
  do done = 0, size(number) - 1, block_size
    if (size(number) > block_size) call take_classes(done, p%kelvin, number, kappa, diameter, sigma, edges, c, status)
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

contains

  pure recursive logical function fits(per_class)
    real(wp), intent(in), optional :: per_class(:)

    fits = .true.
    if (present(per_class)) fits = size(per_class) == size(number)
  end function fits

end subroutine activate_cell

recursive subroutine activate_batch(ncol, number, kappa, updraft, temperature, pressure, peak, droplets, status, &
                                    number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, &
                                    accommodation, latent_heat, constants, air, threads, diameter, sigma, edges)
  integer, intent(in) :: ncol
  real(wp), intent(in) :: number(:, :, :), kappa(:, :, :), updraft(:, :), temperature(:, :), pressure(:, :)
  real(wp), intent(inout) :: peak(:, :), droplets(:, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional, target, dimension(:, :, :) :: number_fraction, mass_fraction, number_flux, mass_flux
  real(wp), intent(inout), optional, target :: upward_flux(:, :)
  real(wp), intent(in), optional, target :: spread(:, :), diameter(:, :, :)
  real(wp), intent(in), optional :: updraft_range(2), accommodation, latent_heat, sigma(:), edges(:)
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air
  integer, intent(in), optional :: threads
  real(wp), pointer :: fn(:), fm(:), flux_n(:), flux_m(:), flux, deviation, d(:)  ! a null pointer passes as an absent argument
  integer :: first, cell, i, k
  logical :: agree, lifted

  call check_batch(ncol, [plane(number), plane(kappa), shape(updraft), shape(temperature), shape(pressure), shape(peak), &
                   shape(droplets)], status, agree)
  if (agree .and. present(number_fraction)) call check_batch(ncol, plane(number_fraction), status, agree)
  if (agree .and. present(mass_fraction)) call check_batch(ncol, plane(mass_fraction), status, agree)
  if (agree .and. present(number_flux)) call check_batch(ncol, plane(number_flux), status, agree)
  if (agree .and. present(mass_flux)) call check_batch(ncol, plane(mass_flux), status, agree)
  if (agree .and. present(diameter)) call check_batch(ncol, plane(diameter), status, agree)
  if (agree .and. present(upward_flux)) call check_batch(ncol, shape(upward_flux), status, agree)
  if (agree .and. present(spread)) call check_batch(ncol, shape(spread), status, agree)
  if (.not. agree) return
  !$omp parallel do schedule(dynamic) num_threads(thread_count(threads)) &
  !$omp private(fn, fm, flux_n, flux_m, flux, deviation, d, i, k, lifted)
  do first = 0, ncol*size(status, 2) - 1, block_size
    lifted = .false.
    if (present(sigma) .and. .not. any([present(spread), present(number_flux), present(mass_flux), present(upward_flux)])) then
      call activate_modes_together(first, ncol, number, diameter, sigma, kappa, updraft, temperature, pressure, peak, droplets, &
                                   status, number_fraction, mass_fraction, updraft_range, accommodation, latent_heat, &
                                   constants, air, lifted)
    end if
    if (lifted) cycle
    do cell = first, min(first + block_size, ncol*size(status, 2)) - 1
      i = 1 + modulo(cell, ncol)
      k = 1 + cell/ncol
      nullify (fn, fm, flux_n, flux_m, flux, deviation, d)
      if (present(number_fraction)) fn => number_fraction(i, k, :)
      if (present(mass_fraction)) fm => mass_fraction(i, k, :)
      if (present(number_flux)) flux_n => number_flux(i, k, :)
      if (present(mass_flux)) flux_m => mass_flux(i, k, :)
      if (present(upward_flux)) flux => upward_flux(i, k)
      if (present(spread)) deviation => spread(i, k)
      if (present(diameter)) d => diameter(i, k, :)
      call activate_cell(number(i, k, :), kappa(i, k, :), updraft(i, k), temperature(i, k), pressure(i, k), peak(i, k), &
                         droplets(i, k), status(i, k), fn, fm, deviation, updraft_range, flux_n, flux_m, flux, accommodation, &
                         latent_heat, constants, air, d, sigma, edges)
    end do
  end do
end subroutine activate_batch

!> The block of cells after the first `done`, each in one updraft, to the same bits as activate_cell. The modes are checked,
!> and their fractions found, with vectors across the cells. If anything is wrong, activate_cell finds which cell it is.
pure recursive subroutine activate_modes_together(done, ncol, number, median, sigma, kappa, updraft, temperature, pressure, &
                                                  peak, droplets, status, number_fraction, mass_fraction, updraft_range, &
                                                  accommodation, latent_heat, constants, air, lifted)
  integer, intent(in) :: done, ncol
  real(wp), intent(in) :: number(:, :, :), median(:, :, :), sigma(:), kappa(:, :, :)
  real(wp), intent(in) :: updraft(:, :), temperature(:, :), pressure(:, :)
  real(wp), intent(inout) :: peak(:, :), droplets(:, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional :: number_fraction(:, :, :), mass_fraction(:, :, :)
  real(wp), intent(in), optional :: updraft_range(2), accommodation, latent_heat
  type(ccnq_constants), intent(in), optional :: constants
  type(ccnq_air), intent(in), optional :: air
  logical, intent(out) :: lifted
  integer, parameter :: most_modes = 8
  type(cell_block) :: cells
  type(size_classes) :: c(most_modes)
  type(parcel) :: p(block_size)
  type(parcel_aerosol) :: aerosol
  real(dp), dimension(block_size) :: w, s, each, of_number, of_mass, activated
  real(dp) :: modes(most_modes, 4, block_size), deviation, range(2)
  integer :: n, slot, m, fault

  lifted = .false.
  n = size(sigma)
  if (n > most_modes .or. size(number, 3) /= n .or. size(median, 3) /= n .or. size(kappa, 3) /= n) return
  if (.not. (fits(number_fraction) .and. fits(mass_fraction))) return
  fault = ccnq_ok
  call take_cells(done, ncol, temperature, constants, cells, fault)
  do slot = 1, cells%n
    associate (i => cells%i(slot), k => cells%k(slot))
      call take_parcel(temperature(i, k), pressure(i, k), accommodation, latent_heat, constants, air, p(slot), fault)
      call take_updrafts(updraft(i, k), updraft_range=updraft_range, mean=w(slot), deviation=deviation, range=range, &
                         status=fault)
    end associate
  end do
  if (ccnq_failed(fault)) return
  do m = 1, n
    call take_mode(cells, number(:, :, m), median(:, :, m), sigma(m), kappa(:, :, m), c(m), fault)
    if (ccnq_failed(fault)) return
    modes(m, 1, :cells%n) = c(m)%number(:cells%n)
    modes(m, 2, :cells%n) = c(m)%log_diameter(:cells%n)
    modes(m, 3, :cells%n) = c(m)%log_width(:cells%n)
    modes(m, 4, :cells%n) = c(m)%kappa(:cells%n)
  end do

  do slot = 1, cells%n
    call aerosol_start(aerosol)
    if (w(slot) > 0) call aerosol_set_modes(aerosol, n, modes(:, 1, slot), modes(:, 2, slot), modes(:, 3, slot), modes(:, 4, slot))
    s(slot) = peak_supersaturation(p(slot), aerosol, w(slot))
    status(cells%i(slot), cells%k(slot)) = ccnq_ok
  end do

  activated = 0
  do m = 1, n
    call fractions_of_each(c(m), s, present(mass_fraction), each, of_number, of_mass)
    activated(:cells%n) = activated(:cells%n) + each(:cells%n)
    if (present(number_fraction)) call scatter(cells, of_number, number_fraction(:, :, m))
    if (present(mass_fraction)) call scatter(cells, of_mass, mass_fraction(:, :, m))
  end do
  call scatter(cells, s, peak)
  call scatter(cells, activated, droplets)
  lifted = .true.

contains

  pure recursive logical function fits(fraction)
    real(wp), intent(in), optional :: fraction(:, :, :)

    fits = .true.
    if (present(fraction)) fits = size(fraction, 3) == size(sigma)
  end function fits

end subroutine activate_modes_together
