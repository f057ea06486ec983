! Generated from interfaces/routines/optics.fypp by `make generated`. Do not edit.
module ccnq_loops_optics
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_optics_real64, only: ccnq_optics_of_sections, ccnq_optics_of_modes, ccnq_optics_of_points
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_kohler, only: ccnq_constants
  use ccnq_particle_light, only: ccnq_refraction
  implicit none
  private
  public :: loop_optics_of_sections, loop_optics_of_modes, loop_optics_of_points

contains

  subroutine loop_optics_of_sections(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    type(ccnq_refraction), pointer :: refraction
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: humidity
    real(wp), pointer :: temperature
    real(wp), pointer :: scattering(:)
    real(wp), pointer :: absorption(:)
    real(wp), pointer :: asymmetry(:)
    logical, pointer :: even_soot
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    nullify (refraction)
    if (given(2)%present) call c_f_pointer(given(2)%address, refraction)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(3), cells, q)
      call view(given(4), cells, humidity)
      call view(given(5), cells, temperature)
      call view(given(6), cells, scattering)
      call view(given(7), cells, absorption)
      call view(given(8), cells, asymmetry)
      call view(given(9), cells, even_soot)
      call ccnq_optics_of_sections(scheme, refraction, q, humidity, temperature, scattering, absorption, asymmetry, &
          status(done + 1), even_soot)
    end do
  end subroutine loop_optics_of_sections

  subroutine loop_optics_of_modes(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_refraction), pointer :: refraction
    real(wp), pointer :: number(:)
    real(wp), pointer :: median(:)
    real(wp), pointer :: sigma(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: volume(:, :)
    real(wp), pointer :: humidity
    real(wp), pointer :: temperature
    real(wp), pointer :: scattering(:)
    real(wp), pointer :: absorption(:)
    real(wp), pointer :: asymmetry(:)
    type(ccnq_constants), pointer :: constants
    integer :: done

    nullify (refraction)
    if (given(1)%present) call c_f_pointer(given(1)%address, refraction)
    nullify (constants)
    if (given(12)%present) call c_f_pointer(given(12)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, number)
      call view(given(3), cells, median)
      call view(given(4), cells, sigma)
      call view(given(5), cells, kappa)
      call view(given(6), cells, volume)
      call view(given(7), cells, humidity)
      call view(given(8), cells, temperature)
      call view(given(9), cells, scattering)
      call view(given(10), cells, absorption)
      call view(given(11), cells, asymmetry)
      call ccnq_optics_of_modes(refraction, number, median, sigma, kappa, volume, humidity, temperature, scattering, absorption, &
          asymmetry, status(done + 1), constants)
    end do
  end subroutine loop_optics_of_modes

  subroutine loop_optics_of_points(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_refraction), pointer :: refraction
    real(wp), pointer :: number(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: volume(:, :)
    real(wp), pointer :: humidity
    real(wp), pointer :: temperature
    real(wp), pointer :: scattering(:)
    real(wp), pointer :: absorption(:)
    real(wp), pointer :: asymmetry(:)
    type(ccnq_constants), pointer :: constants
    integer :: done

    nullify (refraction)
    if (given(1)%present) call c_f_pointer(given(1)%address, refraction)
    nullify (constants)
    if (given(11)%present) call c_f_pointer(given(11)%address, constants)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, number)
      call view(given(3), cells, diameter)
      call view(given(4), cells, kappa)
      call view(given(5), cells, volume)
      call view(given(6), cells, humidity)
      call view(given(7), cells, temperature)
      call view(given(8), cells, scattering)
      call view(given(9), cells, absorption)
      call view(given(10), cells, asymmetry)
      call ccnq_optics_of_points(refraction, number, diameter, kappa, volume, humidity, temperature, scattering, absorption, &
          asymmetry, status(done + 1), constants)
    end do
  end subroutine loop_optics_of_points

end module ccnq_loops_optics
