! Generated from interfaces/routines/section_tracers.fypp by `make generated`. Do not edit.
module ccnq_loops_section_tracers
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_section_tracers_real64, only: ccnq_pack, ccnq_unpack, ccnq_misplaced_share
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  implicit none
  private
  public :: loop_pack, loop_unpack, loop_misplaced_share

contains

  subroutine loop_pack(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: tracers(:)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, tracers)
      call ccnq_pack(scheme, q, tracers, status(done + 1))
    end do
  end subroutine loop_pack

  subroutine loop_unpack(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: tracers(:)
    real(wp), pointer :: q(:, :)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, tracers)
      call view(given(3), cells, q)
      call ccnq_unpack(scheme, tracers, q, status(done + 1))
      call store(given(3), cells)
    end do
  end subroutine loop_unpack

  subroutine loop_misplaced_share(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: tracers(:)
    real(wp), pointer :: share
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, tracers)
      call view(given(3), cells, share)
      call ccnq_misplaced_share(scheme, tracers, share, status(done + 1))
    end do
  end subroutine loop_misplaced_share

end module ccnq_loops_section_tracers
