! Generated from interfaces/routines/section_parts.fypp by `make generated`. Do not edit.
module ccnq_loops_section_parts
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_section_parts_real64, only: ccnq_activated, ccnq_larger_than
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  implicit none
  private
  public :: loop_activated, loop_larger_than

contains

  subroutine loop_activated(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: supersaturation
    real(wp), pointer :: temperature
    real(wp), pointer :: part(:, :)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, supersaturation)
      call view(given(4), cells, temperature)
      call view(given(5), cells, part)
      call ccnq_activated(scheme, q, supersaturation, temperature, part, status(done + 1))
      call store(given(5), cells)
    end do
  end subroutine loop_activated

  subroutine loop_larger_than(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: diameter
    real(wp), pointer :: part(:, :)
    real(wp), pointer :: humidity
    real(wp), pointer :: temperature
    logical, pointer :: aerodynamic
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, diameter)
      call view(given(4), cells, part)
      call view(given(5), cells, humidity)
      call view(given(6), cells, temperature)
      call view(given(7), cells, aerodynamic)
      call ccnq_larger_than(scheme, q, diameter, part, status(done + 1), humidity, temperature, aerodynamic)
      call store(given(4), cells)
    end do
  end subroutine loop_larger_than

end module ccnq_loops_section_parts
