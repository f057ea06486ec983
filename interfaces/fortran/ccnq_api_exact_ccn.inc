! The text of the modules in ccnq_api_exact_ccn.f90, whose real kind is wp.

public :: ccnq_ccn_from_modes
interface ccnq_ccn_from_modes
  module procedure cell_ccn_from_modes, batch_ccn_from_modes
end interface ccnq_ccn_from_modes

public :: ccnq_ccn_from_bins
interface ccnq_ccn_from_bins
  module procedure cell_ccn_from_bins, batch_ccn_from_bins
end interface ccnq_ccn_from_bins

contains

!> The CCN of lognormal modes, by the exact activation diameter.
pure recursive subroutine cell_ccn_from_modes(number, median, sigma, kappa, temperature, supersaturation, ccn, status, &
                                              number_fraction, mass_fraction, constants)
  real(wp), intent(in) :: number(:)  !< per mode, m-3
  real(wp), intent(in) :: median(:)  !< number median dry diameter, m
  real(wp), intent(in) :: sigma(:), kappa(:)  !< geometric standard deviation, kappa
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(in) :: supersaturation(:)  !< percent, in any order
  real(wp), intent(out) :: ccn(:)  !< m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:, :), mass_fraction(:, :)  !< activated; (mode, supersaturation)
  type(ccnq_constants), intent(in), optional :: constants

  call count_cell(number, kappa, temperature, supersaturation, ccn, status, number_fraction, mass_fraction, constants, &
                  diameter=median, sigma=sigma)
end subroutine cell_ccn_from_modes

!> cell_ccn_from_modes for each cell of a batch.
recursive subroutine batch_ccn_from_modes(ncol, number, median, sigma, kappa, temperature, supersaturation, ccn, status, &
                                          number_fraction, mass_fraction, constants, threads)
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: number(:, :, :), median(:, :, :), kappa(:, :, :)  !< (pcols, pver, mode)
  real(wp), intent(in) :: sigma(:)  !< per mode, for all cells
  real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver), K
  real(wp), intent(in) :: supersaturation(:)  !< percent, for all cells
  real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, supersaturation), m-3
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional :: number_fraction(:, :, :, :), mass_fraction(:, :, :, :)  !< (pcols, pver, mode, level)
  type(ccnq_constants), intent(in), optional :: constants
  integer, intent(in), optional :: threads  !< that share the cells

  call count_batch(ncol, number, kappa, temperature, supersaturation, ccn, status, number_fraction, mass_fraction, constants, &
                   threads, diameter=median, sigma=sigma)
end subroutine batch_ccn_from_modes

!> The CCN of size bins, each spread evenly in ln D, by the exact activation diameter.
pure recursive subroutine cell_ccn_from_bins(edges, number, kappa, temperature, supersaturation, ccn, status, number_fraction, &
                                             mass_fraction, constants)
  real(wp), intent(in) :: edges(:)  !< rising dry diameters, one more than the bins, m
  real(wp), intent(in) :: number(:), kappa(:)  !< per bin; m-3
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(in) :: supersaturation(:)  !< percent, in any order
  real(wp), intent(out) :: ccn(:)  !< m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:, :), mass_fraction(:, :)  !< activated; (bin, supersaturation)
  type(ccnq_constants), intent(in), optional :: constants

  call count_cell(number, kappa, temperature, supersaturation, ccn, status, number_fraction, mass_fraction, constants, edges=edges)
end subroutine cell_ccn_from_bins

!> cell_ccn_from_bins for each cell of a batch.
recursive subroutine batch_ccn_from_bins(ncol, edges, number, kappa, temperature, supersaturation, ccn, status, number_fraction, &
                                         mass_fraction, constants, threads)
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: edges(:)  !< for all cells
  real(wp), intent(in) :: number(:, :, :), kappa(:, :, :)  !< (pcols, pver, bin)
  real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver), K
  real(wp), intent(in) :: supersaturation(:)  !< percent, for all cells
  real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, supersaturation), m-3
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional :: number_fraction(:, :, :, :), mass_fraction(:, :, :, :)  !< (pcols, pver, bin, level)
  type(ccnq_constants), intent(in), optional :: constants
  integer, intent(in), optional :: threads  !< that share the cells

  call count_batch(ncol, number, kappa, temperature, supersaturation, ccn, status, number_fraction, mass_fraction, constants, &
                   threads, edges=edges)
end subroutine batch_ccn_from_bins

!> The work for either shape, which the last three arguments tell (see classes_agree).
pure recursive subroutine count_cell(number, kappa, temperature, supersaturation, ccn, status, number_fraction, mass_fraction, &
                                     constants, diameter, sigma, edges)
  real(wp), intent(in) :: number(:), kappa(:), temperature, supersaturation(:)
  real(wp), intent(out) :: ccn(:)
  integer, intent(out) :: status
  real(wp), intent(out), optional :: number_fraction(:, :), mass_fraction(:, :)
  type(ccnq_constants), intent(in), optional :: constants
  real(wp), intent(in), optional :: diameter(:), sigma(:), edges(:)
  type(size_classes) :: c
  real(dp) :: kelvin, s(block_size), each(block_size), of_number(block_size), of_mass(block_size)
  integer :: done, first, levels, j

  status = merge(ccnq_ok, ccnq_bad_size, classes_agree(number, kappa, diameter, sigma, edges) .and. size(ccn) == &
                 size(supersaturation) .and. fits(number_fraction) .and. fits(mass_fraction))
  call take_kelvin(temperature, constants, kelvin, status)
  ccn = 0
  blocks: do done = 0, size(number) - 1, block_size
    if (ccnq_failed(status)) exit blocks
    call take_classes(done, kelvin, number, kappa, diameter, sigma, edges, c, status)
    first = 0
    do while (first < size(ccn))
      levels = min(block_size/c%n, size(ccn) - first)
      call widen(supersaturation(first + 1:first + levels), s)
      if (.not. all_within(levels, s, [0.0_dp, huge(s)])) status = ccnq_bad_value
      if (ccnq_failed(status)) exit blocks
      call fractions_at_levels(c, levels, s, present(mass_fraction), each, of_number, of_mass)
      do j = 1, levels
        associate (low => (j - 1)*c%n + 1, high => j*c%n)
          ccn(first + j) = narrow(ccn(first + j) + sum(each(low:high)))
          if (present(number_fraction)) number_fraction(done + 1:done + c%n, first + j) = real(of_number(low:high), wp)
          if (present(mass_fraction)) mass_fraction(done + 1:done + c%n, first + j) = real(of_mass(low:high), wp)
        end associate
      end do
      first = first + levels
    end do
  end do blocks
  if (.not. ccnq_failed(status)) return
  ccn = 0
  if (present(number_fraction)) number_fraction = 0
  if (present(mass_fraction)) mass_fraction = 0

contains

  pure recursive logical function fits(fraction)
    real(wp), intent(in), optional :: fraction(:, :)

    fits = .true.
    if (present(fraction)) fits = size(fraction, 1) == size(number) .and. size(fraction, 2) == size(ccn)
  end function fits

end subroutine count_cell

recursive subroutine count_batch(ncol, number, kappa, temperature, supersaturation, ccn, status, number_fraction, mass_fraction, &
                                 constants, threads, diameter, sigma, edges)
  integer, intent(in) :: ncol
  real(wp), intent(in) :: number(:, :, :), kappa(:, :, :), temperature(:, :), supersaturation(:)
  real(wp), intent(inout) :: ccn(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional, target :: number_fraction(:, :, :, :), mass_fraction(:, :, :, :)
  type(ccnq_constants), intent(in), optional :: constants
  integer, intent(in), optional :: threads
  real(wp), intent(in), optional, target :: diameter(:, :, :)
  real(wp), intent(in), optional :: sigma(:), edges(:)
  real(wp), pointer :: of_number(:, :), of_mass(:, :), d(:)  ! a null pointer passes as an absent argument
  integer :: first, cell, i, k
  logical :: agree, counted

  call check_batch(ncol, [plane(number), plane(kappa), shape(temperature), plane(ccn)], status, agree)
  if (agree .and. present(diameter)) call check_batch(ncol, plane(diameter), status, agree)
  if (agree .and. present(number_fraction)) call check_batch(ncol, [(size(number_fraction, i), i=1, 2)], status, agree)
  if (agree .and. present(mass_fraction)) call check_batch(ncol, [(size(mass_fraction, i), i=1, 2)], status, agree)
  if (.not. agree) return
  !$omp parallel do schedule(dynamic) num_threads(thread_count(threads)) private(of_number, of_mass, d, i, k, counted)
  do first = 0, ncol*size(status, 2) - 1, block_size
    counted = .false.
    if (present(sigma)) then
      call count_modes_together(first, ncol, number, diameter, sigma, kappa, temperature, supersaturation, ccn, status, &
                                number_fraction, mass_fraction, constants, counted)
    end if
    if (counted) cycle
    do cell = first, min(first + block_size, ncol*size(status, 2)) - 1
      i = 1 + modulo(cell, ncol)
      k = 1 + cell/ncol
      nullify (of_number, of_mass, d)
      if (present(number_fraction)) of_number => number_fraction(i, k, :, :)
      if (present(mass_fraction)) of_mass => mass_fraction(i, k, :, :)
      if (present(diameter)) d => diameter(i, k, :)
      call count_cell(number(i, k, :), kappa(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
                      of_number, of_mass, constants, d, sigma, edges)
    end do
  end do
end subroutine count_batch

!> The block of cells after the first `done`, with vectors across the cells, to the same bits as count_cell.
!> If anything is wrong with any of them, they are not counted, and count_cell finds which it is.
pure recursive subroutine count_modes_together(done, ncol, number, median, sigma, kappa, temperature, supersaturation, ccn, &
                                               status, number_fraction, mass_fraction, constants, counted)
  integer, intent(in) :: done, ncol
  real(wp), intent(in) :: number(:, :, :), median(:, :, :), sigma(:), kappa(:, :, :), temperature(:, :), supersaturation(:)
  real(wp), intent(inout) :: ccn(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional :: number_fraction(:, :, :, :), mass_fraction(:, :, :, :)
  type(ccnq_constants), intent(in), optional :: constants
  logical, intent(out) :: counted
  integer, parameter :: most_levels = 16
  type(cell_block) :: cells
  type(size_classes) :: c
  real(dp) :: s(block_size), each(block_size), of_number(block_size), of_mass(block_size)
  real(dp) :: levels(most_levels), sums(block_size, most_levels)
  integer :: slot, mode, j, fault

  counted = .false.
  if (size(supersaturation) > most_levels .or. size(ccn, 3) /= size(supersaturation) .or. size(sigma) > block_size) return
  if (size(number, 3) /= size(sigma) .or. size(median, 3) /= size(sigma) .or. size(kappa, 3) /= size(sigma)) return
  if (.not. (fits(number_fraction) .and. fits(mass_fraction))) return
  call widen(supersaturation, levels)
  fault = merge(ccnq_ok, ccnq_bad_value, all_within(size(supersaturation), levels, [0.0_dp, huge(levels)]))
  call take_cells(done, ncol, temperature, constants, cells, fault)
  if (ccnq_failed(fault)) return

  sums(:, :size(supersaturation)) = 0
  do mode = 1, size(sigma)
    call take_mode(cells, number(:, :, mode), median(:, :, mode), sigma(mode), kappa(:, :, mode), c, fault)
    if (ccnq_failed(fault)) return
    do j = 1, size(supersaturation)
      s = levels(j)
      call fractions_of_each(c, s, present(mass_fraction), each, of_number, of_mass)
      !GCC$ vector
      do slot = 1, cells%n
        sums(slot, j) = sums(slot, j) + each(slot)
      end do
      if (present(number_fraction)) call scatter(cells, of_number, number_fraction(:, :, mode, j))
      if (present(mass_fraction)) call scatter(cells, of_mass, mass_fraction(:, :, mode, j))
    end do
  end do
  do j = 1, size(supersaturation)
    call scatter(cells, sums(:, j), ccn(:, :, j))
  end do
  do slot = 1, cells%n
    status(cells%i(slot), cells%k(slot)) = ccnq_ok
  end do
  counted = .true.

contains

  pure recursive logical function fits(fraction)
    real(wp), intent(in), optional :: fraction(:, :, :, :)

    fits = .true.
    if (present(fraction)) fits = size(fraction, 3) == size(sigma) .and. size(fraction, 4) == size(supersaturation)
  end function fits

end subroutine count_modes_together
