! The text of the modules in ccnq_api_ccn.f90, whose real kind is wp.

public :: ccnq_project
interface ccnq_project
  module procedure cell_project
end interface ccnq_project

public :: ccnq_ccn_from_points
interface ccnq_ccn_from_points
  module procedure cell_ccn_from_points, batch_ccn_from_points
end interface ccnq_ccn_from_points

public :: ccnq_ccn_from_moments
interface ccnq_ccn_from_moments
  module procedure cell_ccn_from_moments, batch_ccn_from_moments
end interface ccnq_ccn_from_moments

public :: ccnq_activated_share
interface ccnq_activated_share
  module procedure cell_activated_share, batch_activated_share
end interface ccnq_activated_share

contains

!> The moments of s_c from which the spectrum is rebuilt.
pure recursive subroutine cell_project(set, diameter, kappa, number, temperature, projected, status)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: diameter(:), kappa(:), number(:)
  real(wp), intent(in) :: temperature  !< K
  real(wp), intent(out) :: projected(:)  !< ccnq_projected_count of them, per m3 of air
  integer, intent(out) :: status
  type(cell_spectrum) :: cell

  status = opening_status(set, same_size(diameter, kappa, number) .and. size(projected) == ccnq_projected_count(set))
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

  status = opening_status(set, same_size(diameter, kappa, number) .and. size(ccn) == size(supersaturation))
  if (present(density)) then
    if (size(density) /= size(ccn)) status = ccnq_bad_size
  end if
  call take_cell(set, diameter, kappa, number, temperature, cell, status)
  misfit = 0
  if (status == ccnq_ok) call cell_fit_points(set%internal, cell, present(residual), status, misfit)
  call put_ccn(cell, supersaturation, ccn, status, density)
  if (present(residual)) residual = narrow(misfit)
end subroutine cell_ccn_from_points

!> cell_ccn_from_points for each cell of a batch.
recursive subroutine batch_ccn_from_points(set, ncol, diameter, kappa, number, temperature, supersaturation, ccn, status, &
                                           residual, &
                                 threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point), m
  real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
  real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point), m-3
  real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver), K
  real(wp), intent(in) :: supersaturation(:)  !< percent, for all cells
  real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, supersaturation), m-3
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional :: residual(:, :)  !< (pcols, pver)
  integer, intent(in), optional :: threads  !< that share the cells
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), shape(temperature), plane(ccn)], status, agree)
  if (agree .and. present(residual)) call check_batch(ncol, shape(residual), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(thread_count(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      if (present(residual)) then
        call cell_ccn_from_points(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), supersaturation, &
                                  ccn(i, k, :), status(i, k), residual(i, k))
      else
        call cell_ccn_from_points(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), supersaturation, &
                                  ccn(i, k, :), status(i, k))
      end if
    end do
  end do
end subroutine batch_ccn_from_points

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
  type(cell_group) :: group
  real(dp) :: uncertainty

  if (set%internal%local_reconstruction) then
    call open_group(set, size(moments), supersaturation, size(ccn), noise, group, uncertainty, status)
    if (status == ccnq_ok) call take_slot(set, moments, temperature, 1, group)
    call group_fit(set%internal, uncertainty, group)
    if (group%served(1)) then
      call put_slot(set, group, 1, supersaturation, ccn)
      if (present(residual)) residual = narrow(group_residual(set%internal, group, 1))
      return
    end if
  end if
  call any_ccn_from_moments(set, moments, temperature, supersaturation, ccn, status, residual, noise)
end subroutine cell_ccn_from_moments

!> The way for every set and every input, which a group of cells leaves its hard ones to.
pure recursive subroutine any_ccn_from_moments(set, moments, temperature, supersaturation, ccn, status, residual, noise)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: moments(:), temperature, supersaturation(:)
  real(wp), intent(out) :: ccn(:)
  integer, intent(out) :: status
  real(wp), intent(out), optional :: residual
  real(wp), intent(in), optional :: noise
  type(cell_spectrum) :: cell
  real(dp) :: wide(ccnq_max_moments), t, uncertainty, misfit

  status = opening_status(set, size(moments) == ccnq_moment_count(set) .and. size(ccn) == size(supersaturation))
  call take(temperature, temperature_limits, t, status)
  call take_optional(noise, 0.0_dp, real(real(noise_limits, wp), dp), uncertainty, status)
  misfit = 0
  if (status == ccnq_ok) then
    call widen(moments, wide)
    call cell_start(set%internal, t, cell)
    call cell_fit_moments(set%internal, wide, uncertainty, cell, present(residual), status, misfit)
  end if
  call put_ccn(cell, supersaturation, ccn, status)
  if (present(residual)) residual = narrow(misfit)
end subroutine any_ccn_from_moments

!> cell_ccn_from_moments for each cell of a batch.
recursive subroutine batch_ccn_from_moments(set, ncol, moments, temperature, supersaturation, ccn, status, residual, noise, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: moments(:, :, :)  !< (pcols, pver, moment), per m3 of air
  real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver), K
  real(wp), intent(in) :: supersaturation(:)  !< percent, for all cells
  real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, supersaturation), m-3
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  real(wp), intent(inout), optional :: residual(:, :)  !< (pcols, pver)
  real(wp), intent(in), optional :: noise  !< for all cells
  integer, intent(in), optional :: threads  !< that share the cells
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(moments), shape(temperature), plane(ccn)], status, agree)
  if (agree .and. present(residual)) call check_batch(ncol, shape(residual), status, agree)
  if (.not. agree) return
  if (set%internal%local_reconstruction) then
    !$omp parallel do schedule(dynamic, 16) num_threads(thread_count(threads))
    do i = 0, ncol*size(status, 2) - 1, vector_cells
      call block_ccn_from_moments(set, ncol, i, moments, temperature, supersaturation, ccn, status, residual, noise)
    end do
    return
  end if
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(thread_count(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      if (present(residual)) then
        call cell_ccn_from_moments(set, moments(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
                                   residual(i, k), noise)
      else
        call cell_ccn_from_moments(set, moments(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
                                   noise=noise)
      end if
    end do
  end do
end subroutine batch_ccn_from_moments

!> The next cells of a batch, one to a slot, for a set that is rebuilt from local kernels.
pure recursive subroutine block_ccn_from_moments(set, ncol, done, moments, temperature, supersaturation, ccn, status, residual, &
                                                 noise)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol, done  !< done cells come before these, counted column by column within each level
  real(wp), intent(in) :: moments(:, :, :), temperature(:, :), supersaturation(:)
  real(wp), intent(inout) :: ccn(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional :: residual(:, :)
  real(wp), intent(in), optional :: noise
  type(cell_group) :: group
  real(dp) :: uncertainty
  integer :: column(vector_cells), level(vector_cells), opening, n, slot

  call open_group(set, size(moments, 3), supersaturation, size(ccn, 3), noise, group, uncertainty, opening)
  n = min(vector_cells, ncol*size(status, 2) - done)
  do slot = 1, n
    level(slot) = (done + slot - 1)/ncol + 1
    column(slot) = done + slot - (level(slot) - 1)*ncol
    associate (i => column(slot), k => level(slot))
      if (opening == ccnq_ok) call take_slot(set, moments(i, k, :), temperature(i, k), slot, group)
    end associate
  end do
  call group_fit(set%internal, uncertainty, group)
  do slot = 1, n
    associate (i => column(slot), k => level(slot))
      if (group%served(slot)) then
        call put_slot(set, group, slot, supersaturation, ccn(i, k, :))
        status(i, k) = ccnq_ok
        if (present(residual)) residual(i, k) = narrow(group_residual(set%internal, group, slot))
      else if (present(residual)) then
        call any_ccn_from_moments(set, moments(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
                                  residual(i, k), noise)
      else
        call any_ccn_from_moments(set, moments(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
                                  noise=noise)
      end if
    end associate
  end do
end subroutine block_ccn_from_moments

!> Starts an empty group, and checks the arguments that its cells share.
pure recursive subroutine open_group(set, moments, supersaturation, results, noise, group, uncertainty, status)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: moments, results  !< how many a cell has
  real(wp), intent(in) :: supersaturation(:)
  real(wp), intent(in), optional :: noise
  type(cell_group), intent(out) :: group
  real(dp), intent(out) :: uncertainty
  integer, intent(out) :: status
  real(dp) :: s(block_size)
  integer :: done, n

  call group_start(set%internal, group)
  status = opening_status(set, moments == ccnq_moment_count(set) .and. results == size(supersaturation))
  call take_optional(noise, 0.0_dp, real(real(noise_limits, wp), dp), uncertainty, status)
  do done = 0, size(supersaturation) - 1, block_size
    n = min(block_size, size(supersaturation) - done)
    call widen(supersaturation(done + 1:done + n), s)
    if (.not. all_within(n, s, [0.0_dp, huge(s)])) status = ccnq_bad_value
  end do
end subroutine open_group

pure recursive subroutine take_slot(set, moments, temperature, slot, group)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: moments(:), temperature
  integer, intent(in) :: slot
  type(cell_group), intent(inout) :: group
  real(dp) :: wide(ccnq_max_moments), t
  integer :: status

  status = ccnq_ok
  call take(temperature, temperature_limits, t, status)
  call widen(moments, wide)
  if (status == ccnq_ok) call group_take(set%internal, wide, t, slot, group)
end subroutine take_slot

!> The CCN of a cell that its group serves.
pure recursive subroutine put_slot(set, group, slot, supersaturation, ccn)
  type(ccnq_set), intent(in) :: set
  type(cell_group), intent(inout) :: group
  integer, intent(in) :: slot
  real(wp), intent(in) :: supersaturation(:)
  real(wp), intent(out) :: ccn(:)
  real(dp) :: values(block_size)
  integer :: first, n

  do first = 1, size(supersaturation), block_size
    n = min(block_size, size(supersaturation) - first + 1)
    if (group%first_level /= first) then
      call widen(supersaturation(first:first + n - 1), values)
      call group_levels(first, n, values, group)
    end if
    call group_ccn(set%internal, group, slot, n, values)
    ccn(first:first + n - 1) = narrow(values(:n))
  end do
end subroutine put_slot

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

!> cell_activated_share for each cell of a batch.
recursive subroutine batch_activated_share(set, ncol, diameter, kappa, number, temperature, supersaturation, share, status, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol  !< columns in use
  real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point), m
  real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
  real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point), m-3
  real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver), K
  real(wp), intent(in) :: supersaturation(:, :)  !< (pcols, pver), percent
  real(wp), intent(inout) :: share(:, :, :)  !< (pcols, pver, point)
  integer, intent(inout) :: status(:, :)  !< (pcols, pver)
  integer, intent(in), optional :: threads  !< that share the cells
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), shape(temperature), shape(supersaturation), &
                   plane(share)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(thread_count(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_activated_share(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), &
                                supersaturation(i, k), share(i, k, :), status(i, k))
    end do
  end do
end subroutine batch_activated_share

!> Starts a cell and projects its points.
pure recursive subroutine take_cell(set, diameter, kappa, number, temperature, cell, status)
  type(ccnq_set), intent(in) :: set
  real(wp), intent(in) :: diameter(:), kappa(:), number(:), temperature
  type(cell_spectrum), intent(out) :: cell
  integer, intent(inout) :: status
  real(dp) :: d(block_size), k(block_size), w(block_size), t
  integer :: done, n

  call take(temperature, temperature_limits, t, status)
  if (ccnq_failed(status)) return
  call cell_start(set%internal, t, cell)
  done = 0
  do
    call next_points(diameter, kappa, number, done, n, d, k, w, status)
    if (n == 0) exit
    call cell_add_points(set%internal, n, d, k, w, cell)
  end do
end subroutine take_cell

!> Evaluates a fitted cell, or zeroes the results of a failed one.
pure recursive subroutine put_ccn(cell, supersaturation, ccn, status, density)
  type(cell_spectrum), intent(in) :: cell
  real(wp), intent(in) :: supersaturation(:)
  real(wp), intent(out) :: ccn(:)
  integer, intent(inout) :: status
  real(wp), intent(out), optional :: density(:)
  real(dp) :: s(block_size), below(block_size), slope(block_size)
  integer :: done, n

  do done = 0, size(supersaturation) - 1, block_size
    if (ccnq_failed(status)) exit
    n = min(block_size, size(supersaturation) - done)
    call widen(supersaturation(done + 1:done + n), s)
    if (.not. all_within(n, s, [0.0_dp, huge(s)])) status = ccnq_bad_value
    if (ccnq_failed(status)) exit
    call cell_ccn(cell, n, s, below, slope)
    ccn(done + 1:done + n) = narrow(below(:n))
    if (present(density)) density(done + 1:done + n) = narrow(slope(:n))
  end do
  if (.not. ccnq_failed(status)) return
  ccn = 0
  if (present(density)) density = 0
end subroutine put_ccn
