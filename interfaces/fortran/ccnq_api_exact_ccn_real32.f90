! Generated from interfaces/routines/exact_ccn.fypp by `make generated`. Do not edit.
module ccnq_api_exact_ccn_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_activated_fractions, only: fractions_at_levels, fractions_of_each, size_classes
  use ccnq_api_activation_arguments_real32, only: cell_block, scatter, take_cells, take_classes, take_mode
  use ccnq_api_arguments_real32, only: check, check_batch, narrow, take, take_kelvin, thread_count
  use ccnq_base, only: block_size, ccnq_bad_size, ccnq_failed, ccnq_ok, dp
  use ccnq_kohler, only: ccnq_constants
  use ccnq_limits, only: supersaturation_limits, temperature_limits
  use ccnq_screen, only: widen
  implicit none
  private

  public :: ccnq_ccn_from_modes
  interface ccnq_ccn_from_modes
    module procedure cell_ccn_from_modes, batch_ccn_from_modes
  end interface ccnq_ccn_from_modes
  public :: ccnq_ccn_from_bins
  interface ccnq_ccn_from_bins
    module procedure cell_ccn_from_bins, batch_ccn_from_bins
  end interface ccnq_ccn_from_bins

contains

  !> The CCN of lognormal modes, by the full Köhler curve.
  pure recursive subroutine cell_ccn_from_modes(number, median, sigma, kappa, temperature, supersaturation, ccn, status, &
      number_fraction, mass_fraction, constants, clip_negative)
    real(wp), intent(in) :: number(:)  !< (mode) m⁻³
    real(wp), intent(in) :: median(:)  !< (mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:)  !< (mode)
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(out) :: ccn(:)  !< (level) m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: number_fraction(:, :)  !< (mode, level)
    real(wp), intent(out), optional :: mass_fraction(:, :)  !< (mode, level)
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: clip_negative
    real(dp) :: temperature64
    type(size_classes) :: c
    real(dp) :: kelvin, s(block_size), each(block_size), of_number(block_size), of_mass(block_size)
    integer :: done, first, levels, j

    status = merge(ccnq_ok, ccnq_bad_size, size(median, 1) == size(number, 1) .and. size(sigma, 1) == size(number, 1) &
        .and. size(kappa, 1) == size(number, 1) .and. size(ccn, 1) == size(supersaturation, 1))
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 1) == size(number, 1) .and. size(number_fraction, 2) == size(supersaturation, &
          1))) status = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 1) == size(number, 1) .and. size(mass_fraction, 2) == size(supersaturation, &
          1))) status = ccnq_bad_size
    end if
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call check(supersaturation, supersaturation_limits, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      ccn = 0
      do done = 0, size(number) - 1, block_size
        call take_classes(done, kelvin, number, kappa, c=c, status=status, diameter=median, sigma=sigma, &
            clip_negative=clip_negative)
        if (ccnq_failed(status)) exit work
        first = 0
        do while (first < size(ccn))
          levels = min(block_size/c%n, size(ccn) - first)
          call widen(supersaturation(first + 1:first + levels), s)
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
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    ccn = 0
    if (present(number_fraction)) number_fraction = 0
    if (present(mass_fraction)) mass_fraction = 0
  end subroutine cell_ccn_from_modes

  !> cell_ccn_from_modes for each cell of a batch.
  recursive subroutine batch_ccn_from_modes(ncol, number, median, sigma, kappa, temperature, supersaturation, ccn, status, &
      number_fraction, mass_fraction, constants, threads, clip_negative)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, mode) m⁻³
    real(wp), intent(in) :: median(:, :, :)  !< (pcols, pver, mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :, :)  !< (pcols, pver, mode, level)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :, :)  !< (pcols, pver, mode, level)
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: clip_negative
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: number_fraction_here(:, :)
    real(wp), pointer :: mass_fraction_here(:, :)
    integer :: i, k, done, slot
    logical :: agree, served(block_size)

    call check_batch(ncol, [size(number, 1), size(number, 2), size(median, 1), size(median, 2), size(kappa, 1), size(kappa, 2), &
        size(temperature, 1), size(temperature, 2), size(ccn, 1), size(ccn, 2)], status, agree)
    if (agree .and. present(number_fraction)) call check_batch(ncol, [size(number_fraction, 1), size(number_fraction, 2)], status, &
        agree)
    if (agree .and. present(mass_fraction)) call check_batch(ncol, [size(mass_fraction, 1), size(mass_fraction, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do schedule(dynamic) num_threads(thread_count(threads)) private(i, k, served, number_fraction_here, &
    !$omp mass_fraction_here)
    do done = 0, ncol*size(status, 2) - 1, block_size
      call together_ccn_from_modes(ncol, done, served, number, median, sigma, kappa, temperature, supersaturation, ccn, status, &
          number_fraction, mass_fraction, constants, clip_negative)
      do slot = 1, min(block_size, ncol*size(status, 2) - done)
        if (served(slot)) cycle
        i = 1 + modulo(done + slot - 1, ncol)
        k = 1 + (done + slot - 1)/ncol
        nullify (number_fraction_here, mass_fraction_here)  ! a null pointer passes as an absent argument
        if (present(number_fraction)) number_fraction_here => number_fraction(i, k, :, :)
        if (present(mass_fraction)) mass_fraction_here => mass_fraction(i, k, :, :)
        call cell_ccn_from_modes(number(i, k, :), median(i, k, :), sigma, kappa(i, k, :), temperature(i, k), supersaturation, &
            ccn(i, k, :), status(i, k), number_fraction_here, mass_fraction_here, constants, clip_negative)
      end do
    end do
  end subroutine batch_ccn_from_modes

  !> The block of cells after the first `done`, in vectors. Those that it has not served go to the cell form.
  pure recursive subroutine together_ccn_from_modes(ncol, done, served, number, median, sigma, kappa, temperature, &
      supersaturation, ccn, status, number_fraction, mass_fraction, constants, clip_negative)
    integer, intent(in) :: ncol, done
    logical, intent(out) :: served(block_size)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, mode) m⁻³
    real(wp), intent(in) :: median(:, :, :)  !< (pcols, pver, mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :, :)  !< (pcols, pver, mode, level)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :, :)  !< (pcols, pver, mode, level)
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: clip_negative
    integer :: fault
    integer, parameter :: most_levels = 16
    type(cell_block) :: cells
    type(size_classes) :: c
    real(dp) :: s(block_size), each(block_size), of_number(block_size), of_mass(block_size), sums(block_size, most_levels)
    integer :: slot, mode, j

    served = .false.
    fault = merge(ccnq_ok, ccnq_bad_size, size(median, 3) == size(number, 3) .and. size(sigma, 1) == size(number, 3) &
        .and. size(kappa, 3) == size(number, 3) .and. size(ccn, 3) == size(supersaturation, 1))
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 3) == size(number, 3) .and. size(number_fraction, 4) == size(supersaturation, &
          1))) fault = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 3) == size(number, 3) .and. size(mass_fraction, 4) == size(supersaturation, &
          1))) fault = ccnq_bad_size
    end if
    call check(supersaturation, supersaturation_limits, fault)
    if (ccnq_failed(fault)) return
    if (size(supersaturation) > most_levels .or. size(sigma) > block_size) return
    call take_cells(done, ncol, temperature, constants, cells, fault)
    if (ccnq_failed(fault)) return
    sums(:, :size(supersaturation)) = 0
    do mode = 1, size(sigma)
      call take_mode(cells, number(:, :, mode), median(:, :, mode), sigma(mode), kappa(:, :, mode), clip_negative, c, fault)
      if (ccnq_failed(fault)) return
      do j = 1, size(supersaturation)
        s = real(supersaturation(j), dp)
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
    served = .true.
  end subroutine together_ccn_from_modes

  !> The CCN of size bins, each spread evenly in ln D, by the full Köhler curve.
  pure recursive subroutine cell_ccn_from_bins(edges, number, kappa, temperature, supersaturation, ccn, status, number_fraction, &
      mass_fraction, constants, clip_negative)
    real(wp), intent(in) :: edges(:)  !< (bin + 1) m
    real(wp), intent(in) :: number(:)  !< (bin) m⁻³
    real(wp), intent(in) :: kappa(:)  !< (bin)
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(out) :: ccn(:)  !< (level) m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: number_fraction(:, :)  !< (bin, level)
    real(wp), intent(out), optional :: mass_fraction(:, :)  !< (bin, level)
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: clip_negative
    real(dp) :: temperature64
    type(size_classes) :: c
    real(dp) :: kelvin, s(block_size), each(block_size), of_number(block_size), of_mass(block_size)
    integer :: done, first, levels, j

    status = merge(ccnq_ok, ccnq_bad_size, size(number, 1) == size(edges, 1) - 1 .and. size(kappa, 1) == size(edges, 1) - 1 &
        .and. size(ccn, 1) == size(supersaturation, 1))
    if (present(number_fraction)) then
      if (.not. (size(number_fraction, 1) == size(edges, 1) - 1 .and. size(number_fraction, 2) == size(supersaturation, &
          1))) status = ccnq_bad_size
    end if
    if (present(mass_fraction)) then
      if (.not. (size(mass_fraction, 1) == size(edges, 1) - 1 .and. size(mass_fraction, 2) == size(supersaturation, &
          1))) status = ccnq_bad_size
    end if
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call check(supersaturation, supersaturation_limits, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_kelvin(temperature64, constants, kelvin, status)
      ccn = 0
      do done = 0, size(number) - 1, block_size
        call take_classes(done, kelvin, number, kappa, c=c, status=status, edges=edges, clip_negative=clip_negative)
        if (ccnq_failed(status)) exit work
        first = 0
        do while (first < size(ccn))
          levels = min(block_size/c%n, size(ccn) - first)
          call widen(supersaturation(first + 1:first + levels), s)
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
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    ccn = 0
    if (present(number_fraction)) number_fraction = 0
    if (present(mass_fraction)) mass_fraction = 0
  end subroutine cell_ccn_from_bins

  !> cell_ccn_from_bins for each cell of a batch.
  recursive subroutine batch_ccn_from_bins(ncol, edges, number, kappa, temperature, supersaturation, ccn, status, number_fraction, &
      mass_fraction, constants, threads, clip_negative)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: edges(:)  !< (bin + 1) m
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, bin) m⁻³
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, bin)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: number_fraction(:, :, :, :)  !< (pcols, pver, bin, level)
    real(wp), intent(inout), optional, target :: mass_fraction(:, :, :, :)  !< (pcols, pver, bin, level)
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: clip_negative
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: number_fraction_here(:, :)
    real(wp), pointer :: mass_fraction_here(:, :)
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(number, 1), size(number, 2), size(kappa, 1), size(kappa, 2), size(temperature, 1), &
        size(temperature, 2), size(ccn, 1), size(ccn, 2)], status, agree)
    if (agree .and. present(number_fraction)) call check_batch(ncol, [size(number_fraction, 1), size(number_fraction, 2)], status, &
        agree)
    if (agree .and. present(mass_fraction)) call check_batch(ncol, [size(mass_fraction, 1), size(mass_fraction, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(number_fraction_here, &
    !$omp mass_fraction_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (number_fraction_here, mass_fraction_here)  ! a null pointer passes as an absent argument
        if (present(number_fraction)) number_fraction_here => number_fraction(i, k, :, :)
        if (present(mass_fraction)) mass_fraction_here => mass_fraction(i, k, :, :)
        call cell_ccn_from_bins(edges, number(i, k, :), kappa(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), &
            status(i, k), number_fraction_here, mass_fraction_here, constants, clip_negative)
      end do
    end do
  end subroutine batch_ccn_from_bins

end module ccnq_api_exact_ccn_real32
