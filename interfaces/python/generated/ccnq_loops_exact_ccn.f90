! Generated from interfaces/routines/exact_ccn.fypp by `make generated`. Do not edit.
module ccnq_loops_exact_ccn
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_exact_ccn_real64, only: ccnq_ccn_from_modes, ccnq_ccn_from_bins
  use ccnq_base, only: block_size
  use ccnq_kohler, only: ccnq_constants
  implicit none
  private
  public :: loop_ccn_from_modes, loop_ccn_from_bins

contains

  subroutine loop_ccn_from_modes(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: median(:)
    real(wp), pointer :: sigma(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:)
    real(wp), pointer :: number_fraction(:, :)
    real(wp), pointer :: mass_fraction(:, :)
    type(ccnq_constants), pointer :: constants
    logical, pointer :: clip_negative
    integer :: done

    if (size(status) > 1 .and. uniform(given(3)) .and. uniform(given(6)) .and. uniform(given(10)) .and. uniform(given(11))) then
      call blocks_ccn_from_modes(given, cells, status)
      return
    end if
    nullify (constants)
    if (given(10)%present) call c_f_pointer(given(10)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, number)
      call view(given(2), cells, median)
      call view(given(3), cells, sigma)
      call view(given(4), cells, kappa)
      call view(given(5), cells, temperature)
      call view(given(6), cells, supersaturation)
      call view(given(7), cells, ccn)
      call view(given(8), cells, number_fraction)
      call view(given(9), cells, mass_fraction)
      call view(given(11), cells, clip_negative)
      call ccnq_ccn_from_modes(number, median, sigma, kappa, temperature, supersaturation, ccn, status(done + 1), number_fraction, &
          mass_fraction, constants, clip_negative)
      call store(given(8), cells)
      call store(given(9), cells)
    end do
  end subroutine loop_ccn_from_modes

  subroutine blocks_ccn_from_modes(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: number(:, :, :)
    real(wp), pointer :: median(:, :, :)
    real(wp), pointer :: sigma(:)
    real(wp), pointer :: kappa(:, :, :)
    real(wp), pointer :: temperature(:, :)
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:, :, :)
    real(wp), pointer :: number_fraction(:, :, :, :)
    real(wp), pointer :: mass_fraction(:, :, :, :)
    type(ccnq_constants), pointer :: constants
    logical, pointer :: clip_negative
    integer :: done, ncol, codes(block_size, 1)

    nullify (constants)
    if (given(10)%present) call c_f_pointer(given(10)%address, constants)
    do done = 0, size(status) - 1, block_size
      ncol = min(block_size, size(status) - done)
      call walk_on(cells, ncol)
      call gather(given(1), cells, number)
      call gather(given(2), cells, median)
      call view(given(3), cells, sigma)
      call gather(given(4), cells, kappa)
      call gather(given(5), cells, temperature)
      call view(given(6), cells, supersaturation)
      call gather(given(7), cells, ccn)
      call gather(given(8), cells, number_fraction)
      call gather(given(9), cells, mass_fraction)
      call view(given(11), cells, clip_negative)
      call ccnq_ccn_from_modes(ncol, number, median, sigma, kappa, temperature, supersaturation, ccn, codes, number_fraction, &
          mass_fraction, constants, clip_negative=clip_negative)
      call scatter(given(7), cells)
      call scatter(given(8), cells)
      call scatter(given(9), cells)
      status(done + 1:done + ncol) = codes(:ncol, 1)
    end do
  end subroutine blocks_ccn_from_modes

  subroutine loop_ccn_from_bins(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: edges(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:)
    real(wp), pointer :: number_fraction(:, :)
    real(wp), pointer :: mass_fraction(:, :)
    type(ccnq_constants), pointer :: constants
    logical, pointer :: clip_negative
    integer :: done

    nullify (constants)
    if (given(9)%present) call c_f_pointer(given(9)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, edges)
      call view(given(2), cells, number)
      call view(given(3), cells, kappa)
      call view(given(4), cells, temperature)
      call view(given(5), cells, supersaturation)
      call view(given(6), cells, ccn)
      call view(given(7), cells, number_fraction)
      call view(given(8), cells, mass_fraction)
      call view(given(10), cells, clip_negative)
      call ccnq_ccn_from_bins(edges, number, kappa, temperature, supersaturation, ccn, status(done + 1), number_fraction, &
          mass_fraction, constants, clip_negative)
      call store(given(7), cells)
      call store(given(8), cells)
    end do
  end subroutine loop_ccn_from_bins

end module ccnq_loops_exact_ccn
