! Per-cell routines that need no moment set: Koehler theory, and points from what hosts hold.

!> Exact critical supersaturation of each particle.
pure subroutine cell_critical_supersaturation(diameter, kappa, temperature, supersaturation, status, constants, wet_diameter)
  real(wp), intent(in) :: diameter(:), kappa(:)  !< dry, m
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(out) :: supersaturation(:)  !< percent
  integer, intent(out) :: status
  type(ccnq_constants), intent(in), optional :: constants
  real(wp), intent(out), optional :: wet_diameter(:)  !< the critical droplet diameter, m
  real(dp) :: d(block_size), k(block_size), s(block_size), wet(block_size), kelvin
  integer :: done, n

  status = merge(ccnq_ok, ccnq_bad_size, same_size(diameter, kappa, supersaturation))
  if (present(wet_diameter)) then
    if (size(wet_diameter) /= size(diameter)) status = ccnq_bad_size
  end if
  call take_kelvin(temperature, constants, kelvin, status)
  do done = 0, size(diameter) - 1, block_size
    if (ccnq_failed(status)) exit
    n = min(block_size, size(diameter) - done)
    call widen(diameter(done + 1:done + n), d)
    call widen(kappa(done + 1:done + n), k)
    if (.not. (all_within(n, d, diameter_limits) .and. all_within(n, k, kappa_limits))) status = ccnq_bad_value
    if (ccnq_failed(status)) exit
    if (present(wet_diameter)) then
      call critical_supersaturation(n, kelvin, d, k, s, wet)
      wet_diameter(done + 1:done + n) = real(wet(:n), wp)
    else
      call critical_supersaturation(n, kelvin, d, k, s)
    end if
    supersaturation(done + 1:done + n) = narrow(s(:n))
  end do
  if (.not. ccnq_failed(status)) return
  supersaturation = 0
  if (present(wet_diameter)) wet_diameter = 0
end subroutine cell_critical_supersaturation

!> The critical dry diameter: particles larger than this activate at the given supersaturation.
pure subroutine cell_activation_diameter(supersaturation, kappa, temperature, diameter, status, constants)
  real(wp), intent(in) :: supersaturation(:), kappa(:)  !< percent
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(out) :: diameter(:)  !< m, held within the limits on diameter
  integer, intent(out) :: status
  type(ccnq_constants), intent(in), optional :: constants
  real(dp) :: s(block_size), k(block_size), d(block_size), kelvin
  integer :: done, n

  status = merge(ccnq_ok, ccnq_bad_size, same_size(supersaturation, kappa, diameter))
  call take_kelvin(temperature, constants, kelvin, status)
  do done = 0, size(diameter) - 1, block_size
    if (ccnq_failed(status)) exit
    n = min(block_size, size(diameter) - done)
    call widen(supersaturation(done + 1:done + n), s)
    call widen(kappa(done + 1:done + n), k)
    if (.not. (all_within(n, s, [0.0_dp, huge(s)]) .and. all_within(n, k, kappa_limits))) status = ccnq_bad_value
    if (ccnq_failed(status)) exit
    call activation_diameter(n, kelvin, s, k, d)
    diameter(done + 1:done + n) = real(d(:n), wp)
  end do
  if (ccnq_failed(status)) diameter = 0
end subroutine cell_activation_diameter

!> Dry diameter and volume-weighted kappa of each mode, bin or particle class, from its species masses.
!> The diameter is that of the mean volume, or with sigma the number median of a lognormal mode.
pure subroutine cell_mix_species(number, mass, density, species_kappa, diameter, kappa, status, sigma)
  real(wp), intent(in) :: number(:)  !< m-3
  real(wp), intent(in) :: mass(:, :)  !< (class, species), kg m-3, without water
  real(wp), intent(in) :: density(:), species_kappa(:)  !< per species; kg m-3
  real(wp), intent(out) :: diameter(:), kappa(:)  !< m
  integer, intent(out) :: status
  real(wp), intent(in), optional :: sigma(:)  !< geometric standard deviations
  real(dp) :: w, m, rho, k, volume, kappa_volume, d, width
  integer :: i, j

  status = ccnq_ok
  if (.not. same_size(number, diameter, kappa) .or. size(mass, 1) /= size(number) &
      .or. size(mass, 2) /= size(density) .or. size(species_kappa) /= size(density)) status = ccnq_bad_size
  if (present(sigma)) then
    if (size(sigma) /= size(number)) status = ccnq_bad_size
  end if
  diameter = real(unused_diameter, wp)
  kappa = 0
  do i = 1, size(number)
    if (ccnq_failed(status)) exit
    call take(number(i), number_limits, w, status)
    if (w < negligible) cycle
    volume = 0
    kappa_volume = 0
    do j = 1, size(density)
      call take(mass(i, j), [0.0_dp, 1.0e30_dp], m, status)
      call take(density(j), density_limits, rho, status)
      call take(species_kappa(j), kappa_limits, k, status)
      volume = volume + m/rho
      kappa_volume = kappa_volume + k*(m/rho)
    end do
    d = (6/pi*volume/w)**(1.0_dp/3)
    if (present(sigma)) then
      call take(sigma(i), sigma_limits, width, status)
      d = d*exp(-1.5_dp*log(width)**2)
    end if
    ! Transport can leave number without mass in a nearly empty class. That is routine, not an error.
    if (.not. within(d, diameter_limits)) status = max(status, ccnq_adjusted)
    diameter(i) = real(min(max(d, made_diameters(1)), made_diameters(2)), wp)
    if (volume > 0) kappa(i) = real(min(kappa_volume/volume, kappa_limits(2)), wp)
  end do
  if (.not. ccnq_failed(status)) return
  diameter = 0
  kappa = 0
end subroutine cell_mix_species

!> ccnq_points_per_mode points for each lognormal mode, in the order of the modes.
pure subroutine cell_points_from_modes(mode_number, median, sigma, mode_kappa, diameter, kappa, number, status)
  real(wp), intent(in) :: mode_number(:)  !< m-3
  real(wp), intent(in) :: median(:)  !< number median dry diameter, m
  real(wp), intent(in) :: sigma(:), mode_kappa(:)  !< geometric standard deviation, kappa
  real(wp), intent(out) :: diameter(:), kappa(:), number(:)
  integer, intent(out) :: status
  integer, parameter :: n = ccnq_points_per_mode
  real(dp) :: d(n), w, centre, width, k
  integer :: i

  call clear_points(diameter, kappa, number)
  status = ccnq_bad_size
  if (.not. (same_size(mode_number, median, sigma) .and. same_size(diameter, kappa, number))) return
  if (size(mode_kappa) /= size(median) .or. size(number) < n*size(median)) return
  status = ccnq_ok
  do i = 1, size(median)
    call take(mode_number(i), number_limits, w, status)
    if (w < negligible) cycle
    call take(median(i), diameter_limits, centre, status)
    call take(sigma(i), sigma_limits, width, status)
    call take(mode_kappa(i), kappa_limits, k, status)
    call mode_diameters(centre, width, d)
    diameter(n*(i - 1) + 1:n*i) = real(d, wp)
    kappa(n*(i - 1) + 1:n*i) = real(k, wp)
    number(n*(i - 1) + 1:n*i) = real(w*mode_share, wp)
  end do
  if (ccnq_failed(status)) call clear_points(diameter, kappa, number)
end subroutine cell_points_from_modes

!> ccnq_points_per_bin points for each size bin, whose number is spread evenly in ln D.
pure subroutine cell_points_from_bins(edges, bin_number, bin_kappa, diameter, kappa, number, status)
  real(wp), intent(in) :: edges(:)  !< rising dry diameters, one more than the bins, m
  real(wp), intent(in) :: bin_number(:), bin_kappa(:)  !< m-3
  real(wp), intent(out) :: diameter(:), kappa(:), number(:)
  integer, intent(out) :: status
  integer, parameter :: n = ccnq_points_per_bin
  real(dp) :: d(n), w, lower, upper, k
  integer :: i

  call clear_points(diameter, kappa, number)
  status = ccnq_bad_size
  if (.not. (same_size(edges(2:), bin_number, bin_kappa) .and. same_size(diameter, kappa, number))) return
  if (size(number) < n*size(bin_number)) return
  status = ccnq_ok
  do i = 1, size(bin_number)
    call take(edges(i), diameter_limits, lower, status)
    call take(edges(i + 1), [lower, diameter_limits(2)], upper, status)
    call take(bin_number(i), number_limits, w, status)
    if (w < negligible) cycle
    call take(bin_kappa(i), kappa_limits, k, status)
    call bin_diameters(lower, upper, d)
    diameter(n*(i - 1) + 1:n*i) = real(d, wp)
    kappa(n*(i - 1) + 1:n*i) = real(k, wp)
    number(n*(i - 1) + 1:n*i) = real(w*bin_share, wp)
  end do
  if (ccnq_failed(status)) call clear_points(diameter, kappa, number)
end subroutine cell_points_from_bins
