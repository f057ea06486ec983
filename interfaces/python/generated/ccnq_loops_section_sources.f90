! Generated from interfaces/routines/section_sources.fypp by `make generated`. Do not edit.
module ccnq_loops_section_sources
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_section_sources_real64, only: ccnq_add_modes, ccnq_add_particles
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  implicit none
  private
  public :: loop_add_modes, loop_add_particles

contains

  subroutine loop_add_modes(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: number(:)
    real(wp), pointer :: mass(:, :)
    real(wp), pointer :: sigma(:)
    real(wp), pointer :: median_diameter(:)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, number)
      call view(given(4), cells, mass)
      call view(given(5), cells, sigma)
      call view(given(6), cells, median_diameter)
      call ccnq_add_modes(scheme, q, number, mass, sigma, status(done + 1), median_diameter)
      call store(given(2), cells)
    end do
  end subroutine loop_add_modes

  subroutine loop_add_particles(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: number(:)
    real(wp), pointer :: mass(:, :)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, number)
      call view(given(4), cells, mass)
      call ccnq_add_particles(scheme, q, number, mass, status(done + 1))
      call store(given(2), cells)
    end do
  end subroutine loop_add_particles

end module ccnq_loops_section_sources
