! Generated from interfaces/routines/spectrum.fypp by `make generated`. Do not edit.
module ccnq_loops_spectrum
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_spectrum_real64, only: ccnq_project, ccnq_ccn_from_points, ccnq_ccn_from_moments, ccnq_activated_share
  use ccnq_base, only: block_size
  use ccnq_host_set, only: ccnq_set
  implicit none
  private
  public :: loop_project, loop_ccn_from_points, loop_ccn_from_moments, loop_activated_share

contains

  subroutine loop_project(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: projected(:)
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, number)
      call view(given(5), cells, temperature)
      call view(given(6), cells, projected)
      call ccnq_project(set, diameter, kappa, number, temperature, projected, status(done + 1))
    end do
  end subroutine loop_project

  subroutine loop_ccn_from_points(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:)
    real(wp), pointer :: residual
    real(wp), pointer :: density(:)
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, number)
      call view(given(5), cells, temperature)
      call view(given(6), cells, supersaturation)
      call view(given(7), cells, ccn)
      call view(given(8), cells, residual)
      call view(given(9), cells, density)
      call ccnq_ccn_from_points(set, diameter, kappa, number, temperature, supersaturation, ccn, status(done + 1), residual, &
          density)
    end do
  end subroutine loop_ccn_from_points

  subroutine loop_ccn_from_moments(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: moments(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:)
    real(wp), pointer :: residual
    real(wp), pointer :: noise
    integer :: done

    if (size(status) > 1 .and. uniform(given(1)) .and. uniform(given(4)) .and. uniform(given(7))) then
      call blocks_ccn_from_moments(given, cells, status)
      return
    end if
    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, moments)
      call view(given(3), cells, temperature)
      call view(given(4), cells, supersaturation)
      call view(given(5), cells, ccn)
      call view(given(6), cells, residual)
      call view(given(7), cells, noise)
      call ccnq_ccn_from_moments(set, moments, temperature, supersaturation, ccn, status(done + 1), residual, noise)
    end do
  end subroutine loop_ccn_from_moments

  subroutine blocks_ccn_from_moments(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: moments(:, :, :)
    real(wp), pointer :: temperature(:, :)
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:, :, :)
    real(wp), pointer :: residual(:, :)
    real(wp), pointer :: noise
    integer :: done, ncol, codes(block_size, 1)

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1, block_size
      ncol = min(block_size, size(status) - done)
      call walk_on(cells, ncol)
      call gather(given(2), cells, moments)
      call gather(given(3), cells, temperature)
      call view(given(4), cells, supersaturation)
      call gather(given(5), cells, ccn)
      call gather(given(6), cells, residual)
      call view(given(7), cells, noise)
      call ccnq_ccn_from_moments(set, ncol, moments, temperature, supersaturation, ccn, codes, residual, noise)
      call scatter(given(5), cells)
      call scatter(given(6), cells)
      status(done + 1:done + ncol) = codes(:ncol, 1)
    end do
  end subroutine blocks_ccn_from_moments

  subroutine loop_activated_share(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: supersaturation
    real(wp), pointer :: share(:)
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, number)
      call view(given(5), cells, temperature)
      call view(given(6), cells, supersaturation)
      call view(given(7), cells, share)
      call ccnq_activated_share(set, diameter, kappa, number, temperature, supersaturation, share, status(done + 1))
    end do
  end subroutine loop_activated_share

end module ccnq_loops_spectrum
