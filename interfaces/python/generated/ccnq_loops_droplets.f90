! Generated from interfaces/routines/droplets.fypp by `make generated`. Do not edit.
module ccnq_loops_droplets
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_droplets_real64, only: ccnq_activate_modes, ccnq_activate_bins, ccnq_activate_points, ccnq_activate_moments
  use ccnq_air_parcel, only: ccnq_air
  use ccnq_base, only: block_size
  use ccnq_host_set, only: ccnq_set
  use ccnq_kohler, only: ccnq_constants
  implicit none
  private
  public :: loop_activate_modes, loop_activate_bins, loop_activate_points, loop_activate_moments

contains

  subroutine loop_activate_modes(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: median(:)
    real(wp), pointer :: sigma(:)
    real(wp), pointer :: kappa(:)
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
    type(ccnq_constants), pointer :: constants
    type(ccnq_air), pointer :: air
    real(wp), pointer :: cloud_number
    real(wp), pointer :: cloud_water
    logical, pointer :: clip_negative
    integer :: done

    if (size(status) > 1 .and. uniform(given(3)) .and. uniform(given(13)) .and. uniform(given(17)) .and. uniform(given(18)) &
        .and. uniform(given(19)) .and. uniform(given(20)) .and. uniform(given(23))) then
      call blocks_activate_modes(given, cells, status)
      return
    end if
    nullify (constants)
    if (given(19)%present) call c_f_pointer(given(19)%address, constants)
    nullify (air)
    if (given(20)%present) call c_f_pointer(given(20)%address, air)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, number)
      call view(given(2), cells, median)
      call view(given(3), cells, sigma)
      call view(given(4), cells, kappa)
      call view(given(5), cells, updraft)
      call view(given(6), cells, temperature)
      call view(given(7), cells, pressure)
      call view(given(8), cells, peak)
      call view(given(9), cells, droplets)
      call view(given(10), cells, number_fraction)
      call view(given(11), cells, mass_fraction)
      call view(given(12), cells, spread)
      call view(given(13), cells, updraft_range)
      call view(given(14), cells, number_flux)
      call view(given(15), cells, mass_flux)
      call view(given(16), cells, upward_flux)
      call view(given(17), cells, accommodation)
      call view(given(18), cells, latent_heat)
      call view(given(21), cells, cloud_number)
      call view(given(22), cells, cloud_water)
      call view(given(23), cells, clip_negative)
      call ccnq_activate_modes(number, median, sigma, kappa, updraft, temperature, pressure, peak, droplets, status(done + 1), &
          number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
          constants, air, cloud_number, cloud_water, clip_negative)
    end do
  end subroutine loop_activate_modes

  subroutine blocks_activate_modes(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: number(:, :, :)
    real(wp), pointer :: median(:, :, :)
    real(wp), pointer :: sigma(:)
    real(wp), pointer :: kappa(:, :, :)
    real(wp), pointer :: updraft(:, :)
    real(wp), pointer :: temperature(:, :)
    real(wp), pointer :: pressure(:, :)
    real(wp), pointer :: peak(:, :)
    real(wp), pointer :: droplets(:, :)
    real(wp), pointer :: number_fraction(:, :, :)
    real(wp), pointer :: mass_fraction(:, :, :)
    real(wp), pointer :: spread(:, :)
    real(wp), pointer :: updraft_range(:)
    real(wp), pointer :: number_flux(:, :, :)
    real(wp), pointer :: mass_flux(:, :, :)
    real(wp), pointer :: upward_flux(:, :)
    real(wp), pointer :: accommodation
    real(wp), pointer :: latent_heat
    type(ccnq_constants), pointer :: constants
    type(ccnq_air), pointer :: air
    real(wp), pointer :: cloud_number(:, :)
    real(wp), pointer :: cloud_water(:, :)
    logical, pointer :: clip_negative
    integer :: done, ncol, codes(block_size, 1)

    nullify (constants)
    if (given(19)%present) call c_f_pointer(given(19)%address, constants)
    nullify (air)
    if (given(20)%present) call c_f_pointer(given(20)%address, air)
    do done = 0, size(status) - 1, block_size
      ncol = min(block_size, size(status) - done)
      call walk_on(cells, ncol)
      call gather(given(1), cells, number)
      call gather(given(2), cells, median)
      call view(given(3), cells, sigma)
      call gather(given(4), cells, kappa)
      call gather(given(5), cells, updraft)
      call gather(given(6), cells, temperature)
      call gather(given(7), cells, pressure)
      call gather(given(8), cells, peak)
      call gather(given(9), cells, droplets)
      call gather(given(10), cells, number_fraction)
      call gather(given(11), cells, mass_fraction)
      call gather(given(12), cells, spread)
      call view(given(13), cells, updraft_range)
      call gather(given(14), cells, number_flux)
      call gather(given(15), cells, mass_flux)
      call gather(given(16), cells, upward_flux)
      call view(given(17), cells, accommodation)
      call view(given(18), cells, latent_heat)
      call gather(given(21), cells, cloud_number)
      call gather(given(22), cells, cloud_water)
      call view(given(23), cells, clip_negative)
      call ccnq_activate_modes(ncol, number, median, sigma, kappa, updraft, temperature, pressure, peak, droplets, codes, &
          number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
          constants, air, cloud_number=cloud_number, cloud_water=cloud_water, clip_negative=clip_negative)
      call scatter(given(8), cells)
      call scatter(given(9), cells)
      call scatter(given(10), cells)
      call scatter(given(11), cells)
      call scatter(given(14), cells)
      call scatter(given(15), cells)
      call scatter(given(16), cells)
      status(done + 1:done + ncol) = codes(:ncol, 1)
    end do
  end subroutine blocks_activate_modes

  subroutine loop_activate_bins(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: edges(:)
    real(wp), pointer :: number(:)
    real(wp), pointer :: kappa(:)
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
    type(ccnq_constants), pointer :: constants
    type(ccnq_air), pointer :: air
    real(wp), pointer :: cloud_number
    real(wp), pointer :: cloud_water
    logical, pointer :: clip_negative
    integer :: done

    nullify (constants)
    if (given(18)%present) call c_f_pointer(given(18)%address, constants)
    nullify (air)
    if (given(19)%present) call c_f_pointer(given(19)%address, air)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, edges)
      call view(given(2), cells, number)
      call view(given(3), cells, kappa)
      call view(given(4), cells, updraft)
      call view(given(5), cells, temperature)
      call view(given(6), cells, pressure)
      call view(given(7), cells, peak)
      call view(given(8), cells, droplets)
      call view(given(9), cells, number_fraction)
      call view(given(10), cells, mass_fraction)
      call view(given(11), cells, spread)
      call view(given(12), cells, updraft_range)
      call view(given(13), cells, number_flux)
      call view(given(14), cells, mass_flux)
      call view(given(15), cells, upward_flux)
      call view(given(16), cells, accommodation)
      call view(given(17), cells, latent_heat)
      call view(given(20), cells, cloud_number)
      call view(given(21), cells, cloud_water)
      call view(given(22), cells, clip_negative)
      call ccnq_activate_bins(edges, number, kappa, updraft, temperature, pressure, peak, droplets, status(done + 1), &
          number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
          constants, air, cloud_number, cloud_water, clip_negative)
    end do
  end subroutine loop_activate_bins

  subroutine loop_activate_points(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    real(wp), pointer :: diameter(:)
    real(wp), pointer :: kappa(:)
    real(wp), pointer :: number(:)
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
    type(ccnq_constants), pointer :: constants
    type(ccnq_air), pointer :: air
    real(wp), pointer :: cloud_number
    real(wp), pointer :: cloud_water
    integer :: done

    nullify (constants)
    if (given(18)%present) call c_f_pointer(given(18)%address, constants)
    nullify (air)
    if (given(19)%present) call c_f_pointer(given(19)%address, air)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(1), cells, diameter)
      call view(given(2), cells, kappa)
      call view(given(3), cells, number)
      call view(given(4), cells, updraft)
      call view(given(5), cells, temperature)
      call view(given(6), cells, pressure)
      call view(given(7), cells, peak)
      call view(given(8), cells, droplets)
      call view(given(9), cells, number_fraction)
      call view(given(10), cells, mass_fraction)
      call view(given(11), cells, spread)
      call view(given(12), cells, updraft_range)
      call view(given(13), cells, number_flux)
      call view(given(14), cells, mass_flux)
      call view(given(15), cells, upward_flux)
      call view(given(16), cells, accommodation)
      call view(given(17), cells, latent_heat)
      call view(given(20), cells, cloud_number)
      call view(given(21), cells, cloud_water)
      call ccnq_activate_points(diameter, kappa, number, updraft, temperature, pressure, peak, droplets, status(done + 1), &
          number_fraction, mass_fraction, spread, updraft_range, number_flux, mass_flux, upward_flux, accommodation, latent_heat, &
          constants, air, cloud_number, cloud_water)
    end do
  end subroutine loop_activate_points

  subroutine loop_activate_moments(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_set), pointer :: set
    real(wp), pointer :: moments(:)
    real(wp), pointer :: updraft
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: peak
    real(wp), pointer :: droplets
    real(wp), pointer :: spread
    real(wp), pointer :: updraft_range(:)
    real(wp), pointer :: droplet_flux
    real(wp), pointer :: accommodation
    real(wp), pointer :: latent_heat
    type(ccnq_air), pointer :: air
    real(wp), pointer :: noise
    real(wp), pointer :: cloud_number
    real(wp), pointer :: cloud_water
    integer :: done

    nullify (set)
    if (given(1)%present) call c_f_pointer(given(1)%address, set)
    nullify (air)
    if (given(13)%present) call c_f_pointer(given(13)%address, air)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, moments)
      call view(given(3), cells, updraft)
      call view(given(4), cells, temperature)
      call view(given(5), cells, pressure)
      call view(given(6), cells, peak)
      call view(given(7), cells, droplets)
      call view(given(8), cells, spread)
      call view(given(9), cells, updraft_range)
      call view(given(10), cells, droplet_flux)
      call view(given(11), cells, accommodation)
      call view(given(12), cells, latent_heat)
      call view(given(14), cells, noise)
      call view(given(15), cells, cloud_number)
      call view(given(16), cells, cloud_water)
      call ccnq_activate_moments(set, moments, updraft, temperature, pressure, peak, droplets, status(done + 1), spread, &
          updraft_range, droplet_flux, accommodation, latent_heat, air, noise, cloud_number, cloud_water)
    end do
  end subroutine loop_activate_moments

end module ccnq_loops_droplets
