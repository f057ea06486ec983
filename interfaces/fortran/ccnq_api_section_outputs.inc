! The text of the modules in ccnq_api_section_outputs.f90, whose real kind is wp.

public :: ccnq_points_from_sections
interface ccnq_points_from_sections
  module procedure cell_points, batch_points
end interface ccnq_points_from_sections

public :: ccnq_ccn_from_sections
interface ccnq_ccn_from_sections
  module procedure cell_ccn, batch_ccn
end interface ccnq_ccn_from_sections

public :: ccnq_activate_sections
interface ccnq_activate_sections
  module procedure cell_activate, batch_activate
end interface ccnq_activate_sections

contains

!> Points with each section's exact number and masses. The arrays' length sets how many a section gets: an even
!> number up to 32. They follow the order of the sections, and those of an empty one have no number.
pure recursive subroutine cell_points(scheme, q, diameter, kappa, number, status, mass)
  type(ccnq_sections), intent(in) :: scheme
  real(wp), intent(in) :: q(:, :)  !< (section, 1 + species): number, m-3, then masses, kg m-3
  real(wp), intent(out) :: diameter(:), kappa(:), number(:)  !< dry, m; m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: mass(:, :)  !< (point, species), kg in one particle
  type(section_state) :: state
  type(section_sizes) :: sizes
  real(dp), dimension(2*max_slabs*ccnq_max_sections) :: d, share, bulk
  real(dp) :: unfilled(0:ccnq_max_species)
  logical :: agree
  integer :: slabs, i, p, from, to

  slabs = slab_count(scheme, size(number))
  agree = slabs > 0 .and. same_size(diameter, kappa, number)
  if (present(mass)) then
    agree = agree .and. size(mass, 1) == size(number) .and. size(mass, 2) == scheme%internal%species
    mass = 0
  end if
  call clear_points(diameter, kappa, number)
  call take_state(scheme, q, agree, state, status, unfilled)
  if (ccnq_failed(status)) return
  call describe(scheme%internal, state, sizes)
  call slab_points(sizes, slabs, d, share, bulk)
  do i = 1, sizes%count
    do p = 1, 2*slabs
      from = 2*slabs*(i - 1) + p
      to = 2*slabs*(sizes%section(i) - 1) + p
      diameter(to) = real(d(from), wp)
      kappa(to) = real(sizes%kappa(i), wp)
      number(to) = narrow(sizes%number(i)*share(from))
      if (.not. present(mass)) cycle
      associate (held => state%load(rows_before_species + 1:rows_before_species + size(mass, 2), sizes%section(i)))
        mass(to, :) = real(held*(bulk(from)/sizes%number(i)), wp)
      end associate
    end do
  end do
end subroutine cell_points

!> cell_points for each cell of a batch.
recursive subroutine batch_points(scheme, ncol, q, diameter, kappa, number, status, mass, threads)
  type(ccnq_sections), intent(in) :: scheme
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species)
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional :: mass(:, :, :, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [state_plane(q), plane(diameter), plane(kappa), plane(number)], status, agree)
  if (agree .and. present(mass)) call check_batch(ncol, state_plane(mass), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(thread_count(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      if (present(mass)) then
        call cell_points(scheme, q(i, k, :, :), diameter(i, k, :), kappa(i, k, :), number(i, k, :), status(i, k), mass(i, k, :, :))
      else
        call cell_points(scheme, q(i, k, :, :), diameter(i, k, :), kappa(i, k, :), number(i, k, :), status(i, k))
      end if
    end do
  end do
end subroutine batch_points

!> The smooth CCN spectrum.
pure recursive subroutine cell_ccn(scheme, q, temperature, supersaturation, ccn, status)
  type(ccnq_sections), intent(in) :: scheme
  real(wp), intent(in) :: q(:, :)
  real(wp), intent(in) :: temperature, supersaturation(:)  !< K, percent
  real(wp), intent(out) :: ccn(:)  !< m-3
  integer, intent(out) :: status
  type(section_state) :: state
  type(section_sizes) :: sizes
  type(section_spectrum) :: spectrum
  real(dp) :: unfilled(0:ccnq_max_species), t

  ccn = 0
  call take_state(scheme, q, size(ccn) == size(supersaturation), state, status, unfilled)
  call take(temperature, temperature_limits, t, status)
  if (ccnq_failed(status)) return
  call describe(scheme%internal, state, sizes)
  call find_spectrum(sizes, kelvin_diameter(scheme%internal%constants, t), spectrum)
  call put_ccn(sizes, spectrum, supersaturation, ccn, status)
end subroutine cell_ccn

!> cell_ccn for each cell of a batch.
recursive subroutine batch_ccn(scheme, ncol, q, temperature, supersaturation, ccn, status, threads)
  type(ccnq_sections), intent(in) :: scheme
  integer, intent(in) :: ncol
  real(wp), intent(in) :: q(:, :, :, :), temperature(:, :), supersaturation(:)
  real(wp), intent(inout) :: ccn(:, :, :)
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [state_plane(q), shape(temperature), plane(ccn)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(thread_count(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_ccn(scheme, q(i, k, :, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k))
    end do
  end do
end subroutine batch_ccn

!> Droplets at cloud base, as ccnq_activate_modes gives them, and on request the CCN for little more.
pure recursive subroutine cell_activate(scheme, q, updraft, temperature, pressure, peak, droplets, status, number_fraction, &
                                        mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, &
                                        accommodation, latent_heat, air, supersaturation, ccn)
  type(ccnq_sections), intent(in) :: scheme
  real(wp), intent(in) :: q(:, :)
  real(wp), intent(in) :: updraft, temperature, pressure  !< m s-1, K, Pa
  real(wp), intent(out) :: peak, droplets  !< percent, m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:), mass_fraction(:)  !< activated, per section
  real(wp), intent(in), optional :: spread, updraft_range(2)  !< standard deviation and limits of the updraft, m s-1
  real(wp), intent(out), optional :: number_flux(:), mass_flux(:), upward_flux  !< m s-1
  real(wp), intent(in), optional :: accommodation, latent_heat  !< of water; J kg-1
  type(ccnq_air), intent(in), optional :: air
  real(wp), intent(in), optional :: supersaturation(:)  !< percent; with ccn
  real(wp), intent(out), optional :: ccn(:)  !< m-3
  type(section_state) :: state
  type(section_sizes) :: sizes
  type(section_spectrum) :: spectrum
  type(parcel_aerosol) :: aerosol
  type(parcel) :: p
  type(updraft_peaks) :: peaks
  real(dp) :: unfilled(0:ccnq_max_species), mean, deviation, range(2), activated
  real(dp), dimension(ccnq_max_sections, 2) :: fraction, flux
  logical :: agree, rises

  agree = (present(ccn) .eqv. present(supersaturation)) .and. fits(number_fraction) .and. fits(mass_fraction) .and. &
          fits(number_flux) .and. fits(mass_flux)
  if (agree .and. present(ccn)) agree = size(ccn) == size(supersaturation)
  call take_state(scheme, q, agree, state, status, unfilled)
  call take_parcel(temperature, pressure, accommodation, latent_heat, scheme%internal%constants, air, p, status)
  call take_updrafts(updraft, spread, updraft_range, mean, deviation, range, status)
  rises = .not. ccnq_failed(status)
  if (rises) rises = mean > 0 .or. deviation > 0
  sizes%count = 0
  if (rises .or. (present(ccn) .and. .not. ccnq_failed(status))) then
    call describe(scheme%internal, state, sizes)
    call find_spectrum(sizes, p%kelvin, spectrum)
  end if
  if (present(ccn)) ccn = 0
  if (present(ccn) .and. .not. ccnq_failed(status)) call put_ccn(sizes, spectrum, supersaturation, ccn, status)

  peaks%n = 0
  if (.not. ccnq_failed(status)) then
    call aerosol_start(aerosol)
    if (rises) call aerosol_add_sections(sizes, spectrum, aerosol)
    call spread_peaks(p, aerosol, mean, deviation, range, peaks)
  end if
  call mean_fractions(sizes, spectrum, peaks, present(mass_fraction) .or. present(mass_flux), activated, fraction, flux)
  droplets = narrow(activated)
  peak = real(sum(peaks%share(:peaks%n)*peaks%peak(:peaks%n)), wp)
  if (present(upward_flux)) upward_flux = real(sum(peaks%share(:peaks%n)*peaks%updraft(:peaks%n)), wp)
  if (present(number_fraction)) call put_by_section(sizes, fraction(:, 1), number_fraction)
  if (present(mass_fraction)) call put_by_section(sizes, fraction(:, 2), mass_fraction)
  if (present(number_flux)) call put_by_section(sizes, flux(:, 1), number_flux)
  if (present(mass_flux)) call put_by_section(sizes, flux(:, 2), mass_flux)

contains

  pure recursive logical function fits(by_section)
    real(wp), intent(in), optional :: by_section(:)

    fits = .true.
    if (present(by_section)) fits = size(by_section) == size(q, 1)
  end function fits

end subroutine cell_activate

!> cell_activate for each cell of a batch.
recursive subroutine batch_activate(scheme, ncol, q, updraft, temperature, pressure, peak, droplets, status, number_fraction, &
                                    mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, &
                                    latent_heat, air, supersaturation, ccn, threads)
  type(ccnq_sections), intent(in) :: scheme
  integer, intent(in) :: ncol
  real(wp), intent(in) :: q(:, :, :, :), updraft(:, :), temperature(:, :), pressure(:, :)
  real(wp), intent(inout) :: peak(:, :), droplets(:, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional, target, dimension(:, :, :) :: number_fraction, mass_fraction, number_flux, mass_flux, ccn
  real(wp), intent(inout), optional, target :: upward_flux(:, :)
  real(wp), intent(in), optional, target :: spread(:, :)
  real(wp), intent(in), optional :: updraft_range(2), accommodation, latent_heat, supersaturation(:)
  type(ccnq_air), intent(in), optional :: air
  integer, intent(in), optional :: threads
  real(wp), pointer :: of_number(:), of_mass(:), number_up(:), mass_up(:), counts(:), air_up, deviation  ! null is absent
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [state_plane(q), shape(updraft), shape(temperature), shape(pressure), shape(peak), shape(droplets)], &
                   status, agree)
  if (agree .and. present(number_fraction)) call check_batch(ncol, plane(number_fraction), status, agree)
  if (agree .and. present(mass_fraction)) call check_batch(ncol, plane(mass_fraction), status, agree)
  if (agree .and. present(number_flux)) call check_batch(ncol, plane(number_flux), status, agree)
  if (agree .and. present(mass_flux)) call check_batch(ncol, plane(mass_flux), status, agree)
  if (agree .and. present(ccn)) call check_batch(ncol, plane(ccn), status, agree)
  if (agree .and. present(upward_flux)) call check_batch(ncol, shape(upward_flux), status, agree)
  if (agree .and. present(spread)) call check_batch(ncol, shape(spread), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) &
  !$omp private(of_number, of_mass, number_up, mass_up, counts, air_up, deviation)
  do k = 1, size(status, 2)
    do i = 1, ncol
      nullify (of_number, of_mass, number_up, mass_up, counts, air_up, deviation)
      if (present(number_fraction)) of_number => number_fraction(i, k, :)
      if (present(mass_fraction)) of_mass => mass_fraction(i, k, :)
      if (present(number_flux)) number_up => number_flux(i, k, :)
      if (present(mass_flux)) mass_up => mass_flux(i, k, :)
      if (present(ccn)) counts => ccn(i, k, :)
      if (present(upward_flux)) air_up => upward_flux(i, k)
      if (present(spread)) deviation => spread(i, k)
      call cell_activate(scheme, q(i, k, :, :), updraft(i, k), temperature(i, k), pressure(i, k), peak(i, k), droplets(i, k), &
                         status(i, k), of_number, of_mass, deviation, updraft_range, number_up, mass_up, air_up, accommodation, &
                         latent_heat, air, supersaturation, counts)
    end do
  end do
end subroutine batch_activate

!> Evaluates a spectrum, or zeroes the results if a supersaturation is bad.
pure recursive subroutine put_ccn(sizes, spectrum, supersaturation, ccn, status)
  type(section_sizes), intent(in) :: sizes
  type(section_spectrum), intent(in) :: spectrum
  real(wp), intent(in) :: supersaturation(:)
  real(wp), intent(out) :: ccn(:)
  integer, intent(inout) :: status
  real(dp) :: s(block_size), counts(block_size)
  integer :: done, n

  do done = 0, size(ccn) - 1, block_size
    n = min(block_size, size(ccn) - done)
    call widen(supersaturation(done + 1:done + n), s)
    if (.not. all_within(n, s, [0.0_dp, huge(s)])) then
      status = ccnq_bad_value
      ccn = 0
      return
    end if
    call count_ccn(sizes, spectrum, n, s, counts)
    ccn(done + 1:done + n) = narrow(counts(:n))
  end do
end subroutine put_ccn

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
