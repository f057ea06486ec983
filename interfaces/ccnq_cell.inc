! Per-cell routines between points, moments and CCN. Points are dry diameter (m), kappa and number (m-3).

pure recursive subroutine cell_moments_from_points(set, diameter, kappa, number, moments, status)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: diameter(:), kappa(:), number(:)
  real(wp), intent(out) :: moments(:)  !< ccnq_moment_count of them, per m3 of air
  integer, intent(out) :: status
  real(dp) :: d(block_size), k(block_size), w(block_size), sums(ccnq_max_moments)
  integer :: done, n

  status = ready(set, same_size(diameter, kappa, number) .and. size(moments) == ccnq_moment_count(set))
  sums = 0
  done = 0
  do
    call next_points(diameter, kappa, number, done, n, d, k, w, status)
    if (n == 0) exit
    if (outside_domain(set%internal, n, d, k)) status = ccnq_outside_domain
    call add_moments(set%internal, n, d, k, w, sums)
  end do
  moments = 0
  if (.not. ccnq_failed(status)) moments = narrow(sums(:size(moments)))
end subroutine cell_moments_from_points

!> Points with the given moments, or with the nearest that a population can have.
pure recursive subroutine cell_points_from_moments(set, moments, diameter, kappa, number, status, residual)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: moments(:)
  real(wp), intent(out) :: diameter(:), kappa(:), number(:)  !< at least ccnq_point_count long
  integer, intent(out) :: status
  real(wp), intent(out), optional :: residual  !< largest relative misfit of a moment
  real(dp), dimension(ccnq_max_moments) :: wide, each, d, k, w
  real(dp) :: whole, misfit
  integer :: n

  status = ready(set, same_size(diameter, kappa, number) .and. size(number) >= ccnq_point_count(set) &
                 .and. size(moments) == ccnq_moment_count(set))
  n = 0
  misfit = 0
  if (status == ccnq_ok) then
    call widen(moments, wide)
    call per_particle(set%internal, wide, whole, each, status)
    if (status == ccnq_adjusted) misfit = 1
    if (whole > 0) call find_points(set%internal, each, n, d, k, w, misfit, status)
    w(:n) = whole*w(:n)
  end if
  call put_points(n, d, k, w, diameter, kappa, number)
  if (present(residual)) residual = narrow(misfit)
end subroutine cell_points_from_moments

!> At most one of the given points per moment, reweighted so that all moments stay the same.
pure recursive subroutine cell_compress(set, diameter, kappa, number, new_diameter, new_kappa, new_number, status)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: diameter(:), kappa(:), number(:)
  real(wp), intent(out) :: new_diameter(:), new_kappa(:), new_number(:)  !< at least ccnq_moment_count long
  integer, intent(out) :: status
  type(recombiner) :: pool

  status = ready(set, same_size(diameter, kappa, number) .and. same_size(new_diameter, new_kappa, new_number) &
                 .and. size(new_number) >= ccnq_moment_count(set))
  if (status == ccnq_ok) call recombiner_start(set%internal, pool)
  call pour(set, diameter, kappa, number, 1.0_dp, pool, status)
  if (ccnq_failed(status)) then
    call clear_points(new_diameter, new_kappa, new_number)
  else
    call recombiner_reduce(set%internal, pool)
    call put_points(pool%points, pool%diameter, pool%kappa, pool%number, new_diameter, new_kappa, new_number)
  end if
end subroutine cell_compress

!> The moments of s_c from which the spectrum is rebuilt.
pure subroutine cell_project(set, diameter, kappa, number, temperature, projected, status)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: diameter(:), kappa(:), number(:)
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(out) :: projected(:)  !< ccnq_projected_count of them, per m3 of air
  integer, intent(out) :: status
  type(cell_spectrum) :: cell

  status = ready(set, same_size(diameter, kappa, number) .and. size(projected) == ccnq_projected_count(set))
  call take_cell(set, diameter, kappa, number, temperature, cell, status)
  projected = 0
  if (.not. ccnq_failed(status)) projected = narrow(cell%projected(:size(projected)))
end subroutine cell_project

!> The maximum-entropy CCN spectrum of the points.
pure recursive subroutine cell_ccn_from_points(set, diameter, kappa, number, temperature, supersaturation, ccn, status, &
                                               residual, density)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: diameter(:), kappa(:), number(:)
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(in) :: supersaturation(:)  !< percent, in any order
  real(wp), intent(out) :: ccn(:)  !< m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: residual  !< largest relative misfit of a projected moment
  real(wp), intent(out), optional :: density(:)  !< dCCN/dln s, m-3
  type(cell_spectrum) :: cell
  real(dp) :: misfit

  status = ready(set, same_size(diameter, kappa, number) .and. size(ccn) == size(supersaturation))
  if (present(density)) then
    if (size(density) /= size(ccn)) status = ccnq_bad_size
  end if
  call take_cell(set, diameter, kappa, number, temperature, cell, status)
  misfit = 0
  if (status == ccnq_ok) call cell_fit_points(set%internal, cell, present(residual), status, misfit)
  call put_ccn(cell, supersaturation, ccn, status, density)
  if (present(residual)) residual = narrow(misfit)
end subroutine cell_ccn_from_points

!> The maximum-entropy CCN spectrum of the moments, or of the nearest that a population can have.
pure recursive subroutine cell_ccn_from_moments(set, moments, temperature, supersaturation, ccn, status, residual, noise)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: moments(:)
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(in) :: supersaturation(:)  !< percent, in any order
  real(wp), intent(out) :: ccn(:)  !< m-3
  integer, intent(out) :: status
  real(wp), intent(out), optional :: residual  !< largest relative misfit of a moment that the spectrum rests on
  real(wp), intent(in), optional :: noise  !< relative uncertainty of the moments, 0 to 0.1; detail below it is smoothed
  type(cell_spectrum) :: cell
  real(dp) :: wide(ccnq_max_moments), t, uncertainty, misfit

  status = ready(set, size(moments) == ccnq_moment_count(set) .and. size(ccn) == size(supersaturation))
  call take(temperature, temperature_limits, t, status)
  call take_optional(noise, 0.0_dp, [0.0_dp, real(0.1_wp, dp)], uncertainty, status)
  misfit = 0
  if (status == ccnq_ok) then
    call widen(moments, wide)
    call cell_start(set%internal, t, cell)
    call cell_fit_moments(set%internal, wide, uncertainty, cell, present(residual), status, misfit)
  end if
  call put_ccn(cell, supersaturation, ccn, status)
  if (present(residual)) residual = narrow(misfit)
end subroutine cell_ccn_from_moments

!> The share of each point's number that activates, such that sum(share*number) is the reconstructed CCN.
!> Points activate in the order of their s_c; those at the threshold share what is left.
pure recursive subroutine cell_activated_share(set, diameter, kappa, number, temperature, supersaturation, share, status)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: diameter(:), kappa(:), number(:)
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(in) :: supersaturation  !< percent
  real(wp), intent(out) :: share(:)  !< 0 to 1; zero for a point with no number
  integer, intent(out) :: status
  real(wp) :: ccn(1), low, high, middle
  real(dp) :: d(block_size), k(block_size), w(block_size), s(block_size), kelvin, below, tied
  integer :: done, first, n, i

  share = 0
  call cell_ccn_from_points(set, diameter, kappa, number, temperature, [supersaturation], ccn, status)
  if (size(share) /= size(number)) status = ccnq_bad_size
  if (ccnq_failed(status) .or. ccn(1) <= 0) return

  ! share serves as scratch space for s_c, and stays zero where there is no point.
  kelvin = kelvin_diameter(set%internal%options%constants, real(temperature, dp))
  do first = 1, size(number), block_size
    associate (last => min(first + block_size - 1, size(number)))
      done = 0
      call next_points(diameter(first:last), kappa(first:last), number(first:last), done, n, d, k, w, status)
      call critical_supersaturation(n, kelvin, d, k, s)
      n = 0
      do i = first, last
        if (real(number(i), dp) < negligible) cycle
        n = n + 1
        share(i) = narrow(s(n))
      end do
    end associate
  end do

  ! Bisect for the least s_c at which the counted number reaches the CCN.
  low = minval(share, mask=share > 0)
  high = maxval(share)
  do while (low < high)
    middle = sqrt(low)*sqrt(high)
    if (middle < low .or. middle >= high) middle = low
    if (sum(real(number, dp), mask=share <= middle) >= ccn(1)) then
      high = maxval(share, mask=share <= middle)
    else
      low = minval(share, mask=share > middle)
    end if
  end do
  below = sum(real(number, dp), mask=share < low)
  tied = sum(real(number, dp), mask=share >= low .and. share <= low)
  do i = 1, size(share)
    if (share(i) <= 0 .or. share(i) > low) then
      share(i) = 0
    else if (share(i) < low) then
      share(i) = 1
    else
      share(i) = real(min(max(ccn(1) - below, 0.0_dp), tied)/tied, wp)
    end if
  end do
end subroutine cell_activated_share
