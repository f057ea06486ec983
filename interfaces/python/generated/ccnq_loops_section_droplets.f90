! Generated from interfaces/routines/section_droplets.fypp by `make generated`. Do not edit.
module ccnq_loops_section_droplets
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_section_droplets_real64, only: ccnq_activate_sections
  use ccnq_air_parcel, only: ccnq_air
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  implicit none
  private
  public :: loop_activate_sections

contains

  subroutine loop_activate_sections(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: updraft
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: peak
    real(wp), pointer :: droplets
    real(wp), pointer :: number_fraction(:)
    real(wp), pointer :: mass_fraction(:)
    real(wp), pointer :: spread
    real(wp), pointer :: updraft_range(:)
    real(wp), pointer :: number_flux(:)
    real(wp), pointer :: mass_flux(:)
    real(wp), pointer :: upward_flux
    real(wp), pointer :: accommodation
    real(wp), pointer :: latent_heat
    type(ccnq_air), pointer :: air
    real(wp), pointer :: supersaturation(:)
    real(wp), pointer :: ccn(:)
    real(wp), pointer :: cloud_number
    real(wp), pointer :: cloud_water
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    nullify (air)
    if (given(17)%present) call c_f_pointer(given(17)%address, air)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, updraft)
      call view(given(4), cells, temperature)
      call view(given(5), cells, pressure)
      call view(given(6), cells, peak)
      call view(given(7), cells, droplets)
      call view(given(8), cells, number_fraction)
      call view(given(9), cells, mass_fraction)
      call view(given(10), cells, spread)
      call view(given(11), cells, updraft_range)
      call view(given(12), cells, number_flux)
      call view(given(13), cells, mass_flux)
      call view(given(14), cells, upward_flux)
      call view(given(15), cells, accommodation)
      call view(given(16), cells, latent_heat)
      call view(given(18), cells, supersaturation)
      call view(given(19), cells, ccn)
      call view(given(20), cells, cloud_number)
      call view(given(21), cells, cloud_water)
      call ccnq_activate_sections(scheme, q, updraft, temperature, pressure, peak, droplets, status(done + 1), number_fraction, &
          mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, air, &
          supersaturation, ccn, cloud_number, cloud_water)
    end do
  end subroutine loop_activate_sections

end module ccnq_loops_section_droplets
