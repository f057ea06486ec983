! Generated from interfaces/routines/section_steps.fypp by `make generated`. Do not edit.
module ccnq_loops_section_steps
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_section_steps_real64, only: ccnq_condense, ccnq_coagulate, ccnq_remove
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  implicit none
  private
  public :: loop_condense_sections, loop_condense_by_section, loop_coagulate_sections, loop_remove_from_sections

contains

  subroutine loop_condense_sections(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: amount(:)
    real(wp), pointer :: left_over(:)
    real(wp), pointer :: accommodation
    real(wp), pointer :: mean_free_path
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, amount)
      call view(given(4), cells, left_over)
      call view(given(5), cells, accommodation)
      call view(given(6), cells, mean_free_path)
      call ccnq_condense(scheme, q, amount, status(done + 1), left_over, accommodation, mean_free_path)
      call store(given(2), cells)
    end do
  end subroutine loop_condense_sections

  subroutine loop_condense_by_section(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: amount(:, :)
    real(wp), pointer :: left_over(:)
    real(wp), pointer :: accommodation
    real(wp), pointer :: mean_free_path
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, amount)
      call view(given(4), cells, left_over)
      call view(given(5), cells, accommodation)
      call view(given(6), cells, mean_free_path)
      call ccnq_condense(scheme, q, amount, status(done + 1), left_over, accommodation, mean_free_path)
      call store(given(2), cells)
    end do
  end subroutine loop_condense_by_section

  subroutine loop_coagulate_sections(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: time_step
    real(wp), pointer :: humidity
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, temperature)
      call view(given(4), cells, pressure)
      call view(given(5), cells, time_step)
      call view(given(6), cells, humidity)
      call ccnq_coagulate(scheme, q, temperature, pressure, time_step, status(done + 1), humidity)
      call store(given(2), cells)
    end do
  end subroutine loop_coagulate_sections

  subroutine loop_remove_from_sections(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: rate(:)
    real(wp), pointer :: time_step
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, rate)
      call view(given(4), cells, time_step)
      call ccnq_remove(scheme, q, rate, time_step, status(done + 1))
      call store(given(2), cells)
    end do
  end subroutine loop_remove_from_sections

end module ccnq_loops_section_steps
