! Generated from interfaces/routines/shapes.fypp by `make generated`. Do not edit.
module ccnq_loops_shapes
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_shapes_real64, only: ccnq_mix_species, ccnq_points_from_modes, ccnq_points_from_bins
  use ccnq_base, only: block_size
  implicit none
  private
  public :: loop_mix_species, loop_points_from_modes, loop_points_from_bins

contains

  subroutine loop_mix_species(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: mass(:, :)
    real(wp), pointer :: density(:)
    real(wp), pointer :: species_kappa(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: sigma(:)
    integer :: done

    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, number)
      call view(given(2), cells, mass)
      call view(given(3), cells, density)
      call view(given(4), cells, species_kappa)
      call view(given(5), cells, diameter)
      call view(given(6), cells, kappa)
      call view(given(7), cells, sigma)
      call ccnq_mix_species(number, mass, density, species_kappa, diameter, kappa, status(done + 1), sigma)
    end do
  end subroutine loop_mix_species

  subroutine loop_points_from_modes(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: mode_number(:)
    real(wp), pointer :: median(:)
    real(wp), pointer :: sigma(:)
    real(wp), pointer :: mode_kappa(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    integer :: done

    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, mode_number)
      call view(given(2), cells, median)
      call view(given(3), cells, sigma)
      call view(given(4), cells, mode_kappa)
      call view(given(5), cells, diameter)
      call view(given(6), cells, kappa)
      call view(given(7), cells, number)
      call ccnq_points_from_modes(mode_number, median, sigma, mode_kappa, diameter, kappa, number, status(done + 1))
    end do
  end subroutine loop_points_from_modes

  subroutine loop_points_from_bins(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: edges(:)
    real(wp), pointer :: bin_number(:)
    real(wp), pointer :: bin_kappa(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    integer :: done

    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, edges)
      call view(given(2), cells, bin_number)
      call view(given(3), cells, bin_kappa)
      call view(given(4), cells, diameter)
      call view(given(5), cells, kappa)
      call view(given(6), cells, number)
      call ccnq_points_from_bins(edges, bin_number, bin_kappa, diameter, kappa, number, status(done + 1))
    end do
  end subroutine loop_points_from_bins

end module ccnq_loops_shapes
