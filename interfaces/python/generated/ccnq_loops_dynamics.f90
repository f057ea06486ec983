! Generated from interfaces/routines/dynamics.fypp by `make generated`. Do not edit.
module ccnq_loops_dynamics
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_dynamics_real64, only: ccnq_mix_air, ccnq_remove, ccnq_condense, ccnq_coagulate, ccnq_brownian_kernel
  use ccnq_base, only: block_size
  use ccnq_host_set, only: ccnq_set
  implicit none
  private
  public :: loop_mix_air, loop_remove, loop_condense, loop_coagulate, loop_brownian_kernel

contains

  subroutine loop_mix_air(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: keep
    real(wp), pointer :: other_diameter(:)
    real(wp), pointer :: other_kappa(:)
    real(wp), pointer :: other_number(:)
    real(wp), pointer :: add
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, number)
      call view(given(5), cells, keep)
      call view(given(6), cells, other_diameter)
      call view(given(7), cells, other_kappa)
      call view(given(8), cells, other_number)
      call view(given(9), cells, add)
      call ccnq_mix_air(set, diameter, kappa, number, keep, other_diameter, other_kappa, other_number, add, status(done + 1))
    end do
  end subroutine loop_mix_air

  subroutine loop_remove(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: rate(:)
    real(wp), pointer :: time_step
    integer :: done

    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, number)
      call view(given(2), cells, rate)
      call view(given(3), cells, time_step)
      call ccnq_remove(number, rate, time_step, status(done + 1))
    end do
  end subroutine loop_remove

  subroutine loop_condense(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: volume
    real(wp), pointer :: volume_kappa
    real(wp), pointer :: uptake(:)
    real(wp), pointer :: accommodation
    real(wp), pointer :: mean_free_path
    integer :: done

    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, diameter)
      call view(given(2), cells, kappa)
      call view(given(3), cells, number)
      call view(given(4), cells, volume)
      call view(given(5), cells, volume_kappa)
      call view(given(6), cells, uptake)
      call view(given(7), cells, accommodation)
      call view(given(8), cells, mean_free_path)
      call ccnq_condense(diameter, kappa, number, volume, volume_kappa, status(done + 1), uptake, accommodation, mean_free_path)
    end do
  end subroutine loop_condense

  subroutine loop_coagulate(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: time_step
    real(wp), pointer :: density
    real(wp), pointer :: constant_kernel
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, diameter)
      call view(given(3), cells, kappa)
      call view(given(4), cells, number)
      call view(given(5), cells, temperature)
      call view(given(6), cells, pressure)
      call view(given(7), cells, time_step)
      call view(given(8), cells, density)
      call view(given(9), cells, constant_kernel)
      call ccnq_coagulate(set, diameter, kappa, number, temperature, pressure, time_step, status(done + 1), density, &
          constant_kernel)
    end do
  end subroutine loop_coagulate

  subroutine loop_brownian_kernel(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: other_diameter(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: kernel(:)
    real(wp), pointer :: density
    integer :: done

    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, diameter)
      call view(given(2), cells, other_diameter)
      call view(given(3), cells, temperature)
      call view(given(4), cells, pressure)
      call view(given(5), cells, kernel)
      call view(given(6), cells, density)
      call ccnq_brownian_kernel(diameter, other_diameter, temperature, pressure, kernel, status(done + 1), density)
    end do
  end subroutine loop_brownian_kernel

end module ccnq_loops_dynamics
