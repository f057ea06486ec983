! Generated from interfaces/routines/section_outputs.fypp by `make generated`. Do not edit.
module ccnq_loops_section_outputs
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_section_outputs_real64, only: ccnq_points_from_sections, ccnq_ccn_from_sections
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  implicit none
  private
  public :: loop_points_from_sections, loop_ccn_from_sections

contains

  subroutine loop_points_from_sections(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: mass(:, :)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, diameter)
      call view(given(4), cells, kappa)
      call view(given(5), cells, number)
      call view(given(6), cells, mass)
      call ccnq_points_from_sections(scheme, q, diameter, kappa, number, status(done + 1), mass)
      call store(given(6), cells)
    end do
  end subroutine loop_points_from_sections

  subroutine loop_ccn_from_sections(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: temperature
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, temperature)
      call view(given(4), cells, supersaturation)
      call view(given(5), cells, ccn)
      call ccnq_ccn_from_sections(scheme, q, temperature, supersaturation, ccn, status(done + 1))
    end do
  end subroutine loop_ccn_from_sections

end module ccnq_loops_section_outputs
