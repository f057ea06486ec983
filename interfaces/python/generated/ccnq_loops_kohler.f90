! Generated from interfaces/routines/kohler.fypp by `make generated`. Do not edit.
module ccnq_loops_kohler
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_kohler_real64, only: ccnq_critical_supersaturation, ccnq_activation_diameter, ccnq_wet_diameter, ccnq_aerosol_water
  use ccnq_base, only: block_size
  use ccnq_kohler, only: ccnq_constants
  implicit none
  private
  public :: loop_critical_supersaturation, loop_activation_diameter, loop_wet_diameter, loop_aerosol_water

contains

  subroutine loop_critical_supersaturation(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: supersaturation(:)
    type(ccnq_constants), pointer :: constants
    real(wp), pointer :: wet_diameter(:)
    integer :: done

    nullify (constants)
    if (given(5)%present) call c_f_pointer(given(5)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, diameter)
      call view(given(2), cells, kappa)
      call view(given(3), cells, temperature)
      call view(given(4), cells, supersaturation)
      call view(given(6), cells, wet_diameter)
      call ccnq_critical_supersaturation(diameter, kappa, temperature, supersaturation, status(done + 1), constants, wet_diameter)
    end do
  end subroutine loop_critical_supersaturation

  subroutine loop_activation_diameter(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: diameter(:)
    type(ccnq_constants), pointer :: constants
    integer :: done

    nullify (constants)
    if (given(5)%present) call c_f_pointer(given(5)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, supersaturation)
      call view(given(2), cells, kappa)
      call view(given(3), cells, temperature)
      call view(given(4), cells, diameter)
      call ccnq_activation_diameter(supersaturation, kappa, temperature, diameter, status(done + 1), constants)
    end do
  end subroutine loop_activation_diameter

  subroutine loop_wet_diameter(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: humidity
    real(wp), pointer :: temperature
    real(wp), pointer :: wet_diameter(:)
    type(ccnq_constants), pointer :: constants
    integer :: done

    nullify (constants)
    if (given(6)%present) call c_f_pointer(given(6)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, diameter)
      call view(given(2), cells, kappa)
      call view(given(3), cells, humidity)
      call view(given(4), cells, temperature)
      call view(given(5), cells, wet_diameter)
      call ccnq_wet_diameter(diameter, kappa, humidity, temperature, wet_diameter, status(done + 1), constants)
    end do
  end subroutine loop_wet_diameter

  subroutine loop_aerosol_water(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: humidity
    real(wp), pointer :: temperature
    real(wp), pointer :: water
    type(ccnq_constants), pointer :: constants
    integer :: done

    nullify (constants)
    if (given(7)%present) call c_f_pointer(given(7)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, diameter)
      call view(given(2), cells, kappa)
      call view(given(3), cells, number)
      call view(given(4), cells, humidity)
      call view(given(5), cells, temperature)
      call view(given(6), cells, water)
      call ccnq_aerosol_water(diameter, kappa, number, humidity, temperature, water, status(done + 1), constants)
    end do
  end subroutine loop_aerosol_water

end module ccnq_loops_kohler
