! Generated from interfaces/routines/moments.fypp by `make generated`. Do not edit.
module ccnq_loops_moments
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_moments_real64, only: ccnq_moments_from_points, ccnq_points_from_moments, ccnq_compress, ccnq_grid, &
      ccnq_kernel_values, ccnq_bivariate_density
  use ccnq_base, only: block_size
  use ccnq_host_set, only: ccnq_set
  implicit none
  private
  public :: loop_moments_from_points, loop_points_from_moments, loop_compress, loop_grid, loop_kernel_values, loop_bivariate_density

contains

  subroutine loop_moments_from_points(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: moments(:)
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, number)
      call view(given(5), cells, moments)
      call ccnq_moments_from_points(set, diameter, kappa, number, moments, status(done + 1))
    end do
  end subroutine loop_moments_from_points

  subroutine loop_points_from_moments(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: moments(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: residual
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, moments)
      call view(given(3), cells, diameter)
      call view(given(4), cells, kappa)
      call view(given(5), cells, number)
      call view(given(6), cells, residual)
      call ccnq_points_from_moments(set, moments, diameter, kappa, number, status(done + 1), residual)
    end do
  end subroutine loop_points_from_moments

  subroutine loop_compress(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: new_diameter(:)
    real(wp), pointer :: new_kappa(:)
    real(wp), pointer :: new_number(:)
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, number)
      call view(given(5), cells, new_diameter)
      call view(given(6), cells, new_kappa)
      call view(given(7), cells, new_number)
      call ccnq_compress(set, diameter, kappa, number, new_diameter, new_kappa, new_number, status(done + 1))
    end do
  end subroutine loop_compress

  subroutine loop_grid(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call ccnq_grid(set, diameter, kappa, status(done + 1))
    end do
  end subroutine loop_grid

  subroutine loop_kernel_values(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: values(:, :)
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, values)
      call ccnq_kernel_values(set, diameter, kappa, values, status(done + 1))
      call store(given(4), cells)
    end do
  end subroutine loop_kernel_values

  subroutine loop_bivariate_density(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: moments(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: multiplier(:)
    real(wp), pointer :: residual
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, moments)
      call view(given(3), cells, number)
      call view(given(4), cells, multiplier)
      call view(given(5), cells, residual)
      call ccnq_bivariate_density(set, moments, number, multiplier, status(done + 1), residual)
    end do
  end subroutine loop_bivariate_density

end module ccnq_loops_moments
