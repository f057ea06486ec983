! Generated from interfaces/routines/spectrum.fypp by `make generated`. Do not edit.
module ccnq_api_spectrum_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_api_arguments_real32, only: check, check_batch, narrow, next_points, take, thread_count
  use ccnq_banded, only: vector_cells
  use ccnq_base, only: block_size, ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_max_moments, ccnq_ok, dp
  use ccnq_cell_group, only: cell_group, group_ccn, group_fit, group_levels, group_residual, group_start, group_take
  use ccnq_host_set, only: ccnq_set
  use ccnq_kohler, only: critical_supersaturation, kelvin_diameter
  use ccnq_limits, only: negligible, noise_limits, supersaturation_limits, temperature_limits
  use ccnq_pipeline, only: cell_add_points, cell_ccn, cell_fit_moments, cell_fit_points, cell_spectrum, cell_start
  use ccnq_screen, only: widen
  implicit none
  private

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
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: projected(:)  !< (projected)
    integer, intent(out) :: status
    real(dp) :: temperature64
    type(cell_spectrum) :: cell

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1) &
        .and. size(projected, 1) == set%internal%projected)
    if (set%internal%moments == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_cell(set, diameter, kappa, number, temperature64, cell, status)
      projected = narrow(cell%projected(:size(projected)))
    end block work
    if (.not. ccnq_failed(status)) return
    projected = 0
  end subroutine cell_project

  !> The maximum-entropy CCN spectrum. Points with so few values of s_c that the moments fix them are counted as they are.
  pure recursive subroutine cell_ccn_from_points(set, diameter, kappa, number, temperature, supersaturation, ccn, status, &
      residual, density)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(out) :: ccn(:)  !< (level) m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: residual
    real(wp), intent(out), optional :: density(:)  !< (level) m⁻³
    real(dp) :: temperature64
    type(cell_spectrum) :: cell
    real(dp) :: misfit

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1) &
        .and. size(ccn, 1) == size(supersaturation, 1))
    if (present(density)) then
      if (.not. (size(density, 1) == size(supersaturation, 1))) status = ccnq_bad_size
    end if
    if (set%internal%moments == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call check(supersaturation, supersaturation_limits, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_cell(set, diameter, kappa, number, temperature64, cell, status)
      misfit = 0
      if (status == ccnq_ok) call cell_fit_points(set%internal, cell, present(residual), status, misfit)
      if (ccnq_failed(status)) exit work
      call put_ccn(cell, supersaturation, ccn, density)
      if (present(residual)) residual = narrow(misfit)
    end block work
    if (.not. ccnq_failed(status)) return
    ccn = 0
    if (present(residual)) residual = 0
    if (present(density)) density = 0
  end subroutine cell_ccn_from_points

  !> cell_ccn_from_points for each cell of a batch.
  recursive subroutine batch_ccn_from_points(set, ncol, diameter, kappa, number, temperature, supersaturation, ccn, status, &
      residual, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: residual(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: residual_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(temperature, 1), size(temperature, 2), size(ccn, 1), size(ccn, 2)], status, agree)
    if (agree .and. present(residual)) call check_batch(ncol, [size(residual, 1), size(residual, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(residual_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (residual_here)  ! a null pointer passes as an absent argument
        if (present(residual)) residual_here => residual(i, k)
        call cell_ccn_from_points(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), supersaturation, &
            ccn(i, k, :), status(i, k), residual_here)
      end do
    end do
  end subroutine batch_ccn_from_points

  !> The same from moments. If their number is not positive there are no CCN, with `ccnq_adjusted` unless all are zero.
  pure recursive subroutine cell_ccn_from_moments(set, moments, temperature, supersaturation, ccn, status, residual, noise)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:)  !< (moment)
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(out) :: ccn(:)  !< (level) m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: residual
    real(wp), intent(in), optional :: noise
    real(dp) :: temperature64
    real(dp) :: noise64
    type(cell_group) :: group
    real(dp) :: wide(ccnq_max_moments)

    status = merge(ccnq_ok, ccnq_bad_size, size(moments, 1) == set%internal%moments .and. size(ccn, 1) == size(supersaturation, 1))
    if (set%internal%moments == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call check(supersaturation, supersaturation_limits, status)
    noise64 = 0
    if (present(noise)) call take(noise, real(real(noise_limits, wp), dp), noise64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call widen(moments, wide)
      if (set%internal%local_reconstruction) then
        call group_start(set%internal, group)
        call group_take(set%internal, wide, temperature64, 1, group)
        call group_fit(set%internal, noise64, group)
        if (group%served(1)) then
          call put_slot(set, group, 1, supersaturation, ccn)
          if (present(residual)) residual = narrow(group_residual(set%internal, group, 1))
          exit work
        end if
      end if
      call fit_any_moments(set, wide, temperature64, noise64, supersaturation, ccn, status, residual)
    end block work
    if (.not. ccnq_failed(status)) return
    ccn = 0
    if (present(residual)) residual = 0
  end subroutine cell_ccn_from_moments

  !> cell_ccn_from_moments for each cell of a batch.
  recursive subroutine batch_ccn_from_moments(set, ncol, moments, temperature, supersaturation, ccn, status, residual, noise, &
      threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:, :, :)  !< (pcols, pver, moment)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: residual(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional :: noise
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: residual_here
    integer :: i, k, done, slot
    logical :: agree, served(block_size)

    call check_batch(ncol, [size(moments, 1), size(moments, 2), size(temperature, 1), size(temperature, 2), size(ccn, 1), &
        size(ccn, 2)], status, agree)
    if (agree .and. present(residual)) call check_batch(ncol, [size(residual, 1), size(residual, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do schedule(dynamic) num_threads(thread_count(threads)) private(i, k, served, residual_here)
    do done = 0, ncol*size(status, 2) - 1, block_size
      call together_ccn_from_moments(set, ncol, done, served, moments, temperature, supersaturation, ccn, status, residual, noise)
      do slot = 1, min(block_size, ncol*size(status, 2) - done)
        if (served(slot)) cycle
        i = 1 + modulo(done + slot - 1, ncol)
        k = 1 + (done + slot - 1)/ncol
        nullify (residual_here)  ! a null pointer passes as an absent argument
        if (present(residual)) residual_here => residual(i, k)
        call cell_ccn_from_moments(set, moments(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
            residual_here, noise)
      end do
    end do
  end subroutine batch_ccn_from_moments

  !> The block of cells after the first `done`, in vectors. Those that it has not served go to the cell form.
  pure recursive subroutine together_ccn_from_moments(set, ncol, done, served, moments, temperature, supersaturation, ccn, status, &
      residual, noise)
    integer, intent(in) :: ncol, done
    logical, intent(out) :: served(block_size)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:, :, :)  !< (pcols, pver, moment)
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: residual(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional :: noise
    integer :: fault
    real(dp) :: noise64
    type(cell_group) :: group
    real(dp) :: wide(ccnq_max_moments), t
    integer :: i(vector_cells), k(vector_cells), cells, first, slot

    served = .false.
    fault = merge(ccnq_ok, ccnq_bad_size, size(moments, 3) == set%internal%moments .and. size(ccn, 3) == size(supersaturation, 1))
    if (set%internal%moments == 0) fault = ccnq_bad_set
    call check(supersaturation, supersaturation_limits, fault)
    noise64 = 0
    if (present(noise)) call take(noise, real(real(noise_limits, wp), dp), noise64, fault)
    if (ccnq_failed(fault)) return
    if (.not. set%internal%local_reconstruction) return
    cells = min(block_size, ncol*size(status, 2) - done)
    do first = 0, cells - 1, vector_cells
      call group_start(set%internal, group)
      do slot = 1, min(vector_cells, cells - first)
        k(slot) = (done + first + slot - 1)/ncol + 1
        i(slot) = done + first + slot - (k(slot) - 1)*ncol
        fault = ccnq_ok
        call take(temperature(i(slot), k(slot)), temperature_limits, t, fault)
        call widen(moments(i(slot), k(slot), :), wide)
        if (fault == ccnq_ok) call group_take(set%internal, wide, t, slot, group)
      end do
      call group_fit(set%internal, noise64, group)
      do slot = 1, min(vector_cells, cells - first)
        if (.not. group%served(slot)) cycle
        served(first + slot) = .true.
        status(i(slot), k(slot)) = ccnq_ok
        call put_slot(set, group, slot, supersaturation, ccn(i(slot), k(slot), :))
        if (present(residual)) residual(i(slot), k(slot)) = narrow(group_residual(set%internal, group, slot))
      end do
    end do
  end subroutine together_ccn_from_moments

  !> Points activate in the order of their s_c, until Σ share × number is the rebuilt CCN.
  pure recursive subroutine cell_activated_share(set, diameter, kappa, number, temperature, supersaturation, share, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: supersaturation  !< %
    real(wp), intent(out) :: share(:)  !< (point)
    integer, intent(out) :: status
    real(dp) :: temperature64
    real(dp) :: supersaturation64
    real(wp) :: ccn(1), low, high, middle
    real(dp) :: d(block_size), k(block_size), w(block_size), s(block_size), kelvin, below, tied
    integer :: done, first, n, i

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1) &
        .and. size(share, 1) == size(diameter, 1))
    if (set%internal%moments == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(supersaturation, supersaturation_limits, supersaturation64, status)
    work: block
      if (ccnq_failed(status)) exit work
      share = 0
      call cell_ccn_from_points(set, diameter, kappa, number, temperature, [supersaturation], ccn, status)
      if (ccnq_failed(status) .or. ccn(1) <= 0) exit work

      ! share serves as scratch space for s_c, and stays zero where there is no point.
      kelvin = kelvin_diameter(set%internal%options%constants, temperature64)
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
    end block work
    if (.not. ccnq_failed(status)) return
    share = 0
  end subroutine cell_activated_share

  !> cell_activated_share for each cell of a batch.
  recursive subroutine batch_activated_share(set, ncol, diameter, kappa, number, temperature, supersaturation, share, status, &
      threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:, :)  !< (pcols, pver) %
    real(wp), intent(inout) :: share(:, :, :)  !< (pcols, pver, point)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(temperature, 1), size(temperature, 2), size(supersaturation, 1), size(supersaturation, 2), size(share, 1), &
        size(share, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_activated_share(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), supersaturation(i, &
            k), share(i, k, :), status(i, k))
      end do
    end do
  end subroutine batch_activated_share

  !> The way for every set and every input, which a group of cells leaves its hard ones to.
  pure recursive subroutine fit_any_moments(set, moments, temperature, noise, supersaturation, ccn, status, residual)
    type(ccnq_set), intent(in) :: set
    real(dp), intent(in) :: moments(ccnq_max_moments), temperature, noise
    real(wp), intent(in) :: supersaturation(:)
    real(wp), intent(out) :: ccn(:)
    integer, intent(inout) :: status
    real(wp), intent(out), optional :: residual
    type(cell_spectrum) :: cell
    real(dp) :: misfit

    misfit = 0
    call cell_start(set%internal, temperature, cell)
    call cell_fit_moments(set%internal, moments, noise, cell, present(residual), status, misfit)
    if (.not. ccnq_failed(status)) call put_ccn(cell, supersaturation, ccn)
    if (present(residual)) residual = narrow(misfit)
  end subroutine fit_any_moments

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

  !> Starts a cell and projects its points.
  pure recursive subroutine take_cell(set, diameter, kappa, number, temperature, cell, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:), kappa(:), number(:)
    real(dp), intent(in) :: temperature
    type(cell_spectrum), intent(out) :: cell
    integer, intent(inout) :: status
    real(dp) :: d(block_size), k(block_size), w(block_size)
    integer :: done, n

    call cell_start(set%internal, temperature, cell)
    done = 0
    do
      call next_points(diameter, kappa, number, done, n, d, k, w, status)
      if (n == 0) exit
      call cell_add_points(set%internal, n, d, k, w, cell)
    end do
  end subroutine take_cell

  !> Evaluates a fitted cell.
  pure recursive subroutine put_ccn(cell, supersaturation, ccn, density)
    type(cell_spectrum), intent(in) :: cell
    real(wp), intent(in) :: supersaturation(:)
    real(wp), intent(out) :: ccn(:)
    real(wp), intent(out), optional :: density(:)
    real(dp) :: s(block_size), below(block_size), slope(block_size)
    integer :: done, n

    do done = 0, size(supersaturation) - 1, block_size
      n = min(block_size, size(supersaturation) - done)
      call widen(supersaturation(done + 1:done + n), s)
      call cell_ccn(cell, n, s, below, slope)
      ccn(done + 1:done + n) = narrow(below(:n))
      if (present(density)) density(done + 1:done + n) = narrow(slope(:n))
    end do
  end subroutine put_ccn

end module ccnq_api_spectrum_real32
