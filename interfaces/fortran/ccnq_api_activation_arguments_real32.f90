! Generated from interfaces/routines/activation_arguments.fypp by `make generated`. Do not edit.
module ccnq_api_activation_arguments_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_activated_fractions, only: as_bins, as_modes, as_points, measure_classes, size_classes
  use ccnq_air_parcel, only: ccnq_air, make_parcels, parcel, valid_air, valid_for_parcel
  use ccnq_api_arguments_real32, only: take, take_numbers, take_where_used
  use ccnq_base, only: block_size, ccnq_bad_value, ccnq_failed, dp
  use ccnq_host_shapes, only: sigma_limits
  use ccnq_kohler, only: ccnq_constants, kelvin_diameter, valid_constants
  use ccnq_limits, only: diameter_limits, kappa_limits, negligible, number_limits, temperature_limits
  use ccnq_screen, only: all_within, widen
  implicit none
  private
  public :: take_parcel, take_properties, take_classes, take_cells, gather, take_mode, scatter

  !> A block of a batch's cells, for work with vectors across them.
  type, public :: cell_block
    integer :: n, i(block_size), k(block_size)
    real(dp) :: temperature(block_size), per_kelvin(block_size)
  end type cell_block

contains

  !> The parcel of one cell, from values within their limits. It is not set if the status fails.
  pure recursive subroutine take_parcel(temperature, pressure, cloud_number, cloud_water, updraft_range, accommodation, &
      latent_heat, &
                                        constants, air, p, status)
    real(dp), intent(in) :: temperature, pressure, cloud_number, cloud_water, updraft_range(2), accommodation, latent_heat
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    type(parcel), intent(out) :: p(1)
    integer, intent(inout) :: status
    type(ccnq_constants) :: water
    type(ccnq_air) :: dry_air

    call take_properties(updraft_range, constants, air, water, dry_air, status)
    if (ccnq_failed(status)) return
    call make_parcels(1, [temperature], [pressure], [cloud_number], [cloud_water], accommodation, latent_heat, water, dry_air, p)
  end subroutine take_parcel

  !> Checks what all parcels share, and gives the properties of water and air, or their defaults.
  pure recursive subroutine take_properties(updraft_range, constants, air, water, dry_air, status)
    real(dp), intent(in) :: updraft_range(2)
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_air), intent(in), optional :: air
    type(ccnq_constants), intent(out) :: water
    type(ccnq_air), intent(out) :: dry_air
    integer, intent(inout) :: status

    if (updraft_range(1) > updraft_range(2)) status = ccnq_bad_value
    if (present(constants)) then
      water = constants
      if (.not. valid_constants(water)) then
        status = ccnq_bad_value
      else if (.not. valid_for_parcel(water)) then
        status = ccnq_bad_value
      end if
    end if
    if (present(air)) then
      dry_air = air
      if (.not. valid_air(air)) status = ccnq_bad_value
    end if
  end subroutine take_properties

  !> take_numbers, but on request a negative number counts as none too.
  pure recursive subroutine take_advected(number, clip_negative, w, status)
    real(wp), intent(in) :: number(:)
    logical, intent(in), optional :: clip_negative
    real(dp), intent(out) :: w(size(number))
    integer, intent(inout) :: status
    logical :: clip

    clip = .false.
    if (present(clip_negative)) clip = clip_negative
    if (.not. clip) then
      call take_numbers(number, w, status)
      return
    end if
    call take(number, [-1, 1]*number_limits(2), w, status)
    if (ccnq_failed(status)) w = 0
    w = merge(w, 0.0_dp, w >= negligible)
  end subroutine take_advected

  !> The block of classes after the first `done`: modes if sigma is given, bins if edges are, and otherwise points.
  !> Only the number of an empty class is checked, and a bin's edges.
  pure recursive subroutine take_classes(done, kelvin, number, kappa, diameter, sigma, edges, clip_negative, c, status)
    integer, intent(in) :: done
    real(dp), intent(in) :: kelvin
    real(wp), intent(in) :: number(:), kappa(:)
    real(wp), intent(in), optional :: diameter(:), sigma(:), edges(:)
    logical, intent(in), optional :: clip_negative
    type(size_classes), intent(out) :: c
    integer, intent(inout) :: status
    real(dp) :: edge(block_size + 1), per_kelvin(block_size)
    integer :: n

    n = min(block_size, size(number) - done)
    c%n = n
    c%kelvin = kelvin
    c%shape = as_points
    call take_advected(number(done + 1:done + n), clip_negative, c%number, status)
    call take_where_used(kappa(done + 1:done + n), c%number, kappa_limits, c%kappa, status)
    if (present(diameter)) call take_where_used(diameter(done + 1:done + n), c%number, diameter_limits, c%diameter, status)
    if (present(sigma)) then
      c%shape = as_modes
      call take_where_used(sigma(done + 1:done + n), c%number, sigma_limits, c%width, status)
    else if (present(edges)) then
      c%shape = as_bins
      call widen(edges(done + 1:done + n + 1), edge)
      if (.not. all_within(n + 1, edge, diameter_limits)) status = ccnq_bad_value
      if (ccnq_failed(status)) return
      if (any(edge(2:n + 1) < edge(:n))) status = ccnq_bad_value
      c%diameter(:n) = edge(2:n + 1)
      c%width(:n) = edge(2:n + 1)/edge(:n)
    end if
    if (c%shape == as_points .or. ccnq_failed(status)) return
    per_kelvin(:n) = 1/kelvin
    call measure_classes(c, per_kelvin, n)
  end subroutine take_classes

  !> The block of cells after the first `done`. The status fails if any has a bad temperature.
  pure recursive subroutine take_cells(done, ncol, temperature, constants, cells, status)
    integer, intent(in) :: done, ncol
    real(wp), intent(in) :: temperature(:, :)
    type(ccnq_constants), intent(in), optional :: constants
    type(cell_block), intent(out) :: cells
    integer, intent(inout) :: status
    type(ccnq_constants) :: water
    real(dp) :: t(block_size)
    integer :: slot, i, k

    cells%n = min(block_size, ncol*size(temperature, 2) - done)
    i = modulo(done, ncol)
    k = 1 + done/ncol
    do slot = 1, cells%n
      if (i == ncol) k = k + 1
      i = merge(1, i + 1, i == ncol)
      cells%i(slot) = i
      cells%k(slot) = k
    end do
    if (present(constants)) water = constants
    call gather(cells, temperature, temperature_limits, t, status)
    cells%temperature = t
    if (.not. valid_constants(water)) status = ccnq_bad_value
    if (ccnq_failed(status)) return
    do slot = 1, cells%n
      cells%per_kelvin(slot) = 1/kelvin_diameter(water, t(slot))
    end do
  end subroutine take_cells

  !> A checked value for each cell of a block, or zero if the field is absent.
  pure recursive subroutine gather(cells, field, limits, values, status)
    type(cell_block), intent(in) :: cells
    real(wp), intent(in), optional :: field(:, :)
    real(dp), intent(in) :: limits(2)
    real(dp), intent(out) :: values(block_size)
    integer, intent(inout) :: status
    real(wp) :: given(block_size)
    integer :: slot

    values = 0
    if (.not. present(field)) return
    do slot = 1, cells%n
      given(slot) = field(cells%i(slot), cells%k(slot))
    end do
    call take(given(:cells%n), limits, values, status)
  end subroutine gather

  !> One mode of every cell in a block, to the same bits as take_classes. The status fails if it is bad in any.
  pure recursive subroutine take_mode(cells, number, median, sigma, kappa, clip_negative, c, status)
    type(cell_block), intent(in) :: cells
    real(wp), intent(in) :: number(:, :), median(:, :), sigma, kappa(:, :)
    logical, intent(in), optional :: clip_negative
    type(size_classes), intent(out) :: c
    integer, intent(inout) :: status
    real(wp) :: given(block_size, 3)
    real(dp) :: width
    integer :: slot

    c%shape = as_modes
    c%n = cells%n
    do slot = 1, c%n
      given(slot, 1) = number(cells%i(slot), cells%k(slot))
      given(slot, 2) = median(cells%i(slot), cells%k(slot))
      given(slot, 3) = kappa(cells%i(slot), cells%k(slot))
    end do
    call take_advected(given(:c%n, 1), clip_negative, c%number, status)
    call take_where_used(given(:c%n, 2), c%number, diameter_limits, c%diameter, status)
    call take_where_used(given(:c%n, 3), c%number, kappa_limits, c%kappa, status)
    call take(sigma, sigma_limits, width, status)
    c%width(1) = width
    if (.not. ccnq_failed(status)) call measure_classes(c, cells%per_kelvin, 1)
  end subroutine take_mode

  !> Writes a value for each cell of a block. They must be within the range of the host's kind.
  pure recursive subroutine scatter(cells, values, field)
    type(cell_block), intent(in) :: cells
    real(dp), intent(in) :: values(cells%n)
    real(wp), intent(inout) :: field(:, :)
    integer :: slot

    do slot = 1, cells%n
      field(cells%i(slot), cells%k(slot)) = real(values(slot), wp)
    end do
  end subroutine scatter

end module ccnq_api_activation_arguments_real32
