! Generated from interfaces/routines/arguments.fypp by `make generated`. Do not edit.
module ccnq_api_arguments_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_base, only: block_size, ccnq_bad_size, ccnq_bad_value, ccnq_failed, ccnq_outside_domain, dp
  use ccnq_host_set, only: ccnq_set
  use ccnq_kohler, only: ccnq_constants, kelvin_diameter, valid_constants
  use ccnq_limits, only: diameter_limits, kappa_limits, negligible, number_limits, unused_diameter
  use ccnq_moments, only: outside_domain
  use ccnq_recombine, only: recombiner, recombiner_add
  use ccnq_screen, only: all_bounded, all_within, widen
  implicit none
  private
  public :: check_batch, thread_count, check, take, take_kelvin, narrow
  public :: take_numbers, take_where_used, next_points, add_to_pool, put_points, clear_points

  !> Fails the status unless all values are within limits. Limits that start below zero must be symmetric.
  interface check
    module procedure check_list, check_table
  end interface check

  !> The same, with a real64 copy. A table's columns follow one another in it. Nothing is copied once the status has failed.
  interface take
    module procedure take_one, take_list, take_table
  end interface take

contains

  !> Whether the arrays agree on (pcols, pver). If not, every status says so and nothing else is written.
  pure recursive subroutine check_batch(ncol, shapes, status, agree)
    integer, intent(in) :: ncol, shapes(:)  !< the first two extents of each array, one array after another
    integer, intent(inout) :: status(:, :)
    logical, intent(out) :: agree

    agree = ncol >= 0 .and. ncol <= size(status, 1) .and. all(shapes(1::2) >= ncol) .and. all(shapes(2::2) == size(status, 2))
    if (.not. agree) status(:merge(min(ncol, size(status, 1)), size(status, 1), ncol >= 0), :) = ccnq_bad_size
  end subroutine check_batch

  pure recursive integer function thread_count(threads)
    integer, intent(in), optional :: threads

    thread_count = 1
    if (present(threads)) thread_count = max(threads, 1)
  end function thread_count

  pure recursive subroutine take_one(x, limits, y, status)
    real(wp), intent(in) :: x
    real(dp), intent(in) :: limits(2)
    real(dp), intent(out) :: y
    integer, intent(inout) :: status
    real(wp) :: given(1)
    real(dp) :: wide(1)

    given(1) = x
    call take_list(given, limits, wide, status)
    y = limits(1)
    if (.not. ccnq_failed(status)) y = wide(1)
  end subroutine take_one

  pure recursive subroutine take_list(x, limits, y, status)
    real(wp), intent(in) :: x(:)
    real(dp), intent(in) :: limits(2)
    real(dp), intent(inout), contiguous :: y(:)
    integer, intent(inout) :: status

    if (ccnq_failed(status)) return
    call widen(x, y)
    if (limits(1) < 0) then
      if (.not. all_bounded(size(x), y, limits(2))) status = ccnq_bad_value
    else if (.not. all_within(size(x), y, limits)) then
      status = ccnq_bad_value
    end if
  end subroutine take_list

  pure recursive subroutine take_table(x, limits, y, status)
    real(wp), intent(in) :: x(:, :)
    real(dp), intent(in) :: limits(2)
    real(dp), intent(inout), contiguous :: y(:)
    integer, intent(inout) :: status
    integer :: j

    do j = 1, size(x, 2)
      if (.not. ccnq_failed(status)) call take_list(x(:, j), limits, y((j - 1)*size(x, 1) + 1:), status)
    end do
  end subroutine take_table

  pure recursive subroutine check_list(x, limits, status)
    real(wp), intent(in) :: x(:)
    real(dp), intent(in) :: limits(2)
    integer, intent(inout) :: status
    real(dp) :: wide(block_size)
    integer :: done

    do done = 0, size(x) - 1, block_size
      call take_list(x(done + 1:min(done + block_size, size(x))), limits, wide, status)
    end do
  end subroutine check_list

  pure recursive subroutine check_table(x, limits, status)
    real(wp), intent(in) :: x(:, :)
    real(dp), intent(in) :: limits(2)
    integer, intent(inout) :: status
    integer :: j

    do j = 1, size(x, 2)
      call check_list(x(:, j), limits, status)
    end do
  end subroutine check_table

  !> The Kelvin diameter for routines that take constants in place of a set.
  pure recursive subroutine take_kelvin(temperature, constants, kelvin, status)
    real(dp), intent(in) :: temperature
    type(ccnq_constants), intent(in), optional :: constants
    real(dp), intent(out) :: kelvin
    integer, intent(inout) :: status

    kelvin = kelvin_diameter(ccnq_constants(), temperature)
    if (.not. present(constants)) return
    if (valid_constants(constants)) then
      kelvin = kelvin_diameter(constants, temperature)
    else
      status = ccnq_bad_value
    end if
  end subroutine take_kelvin

  !> To the host's kind, without overflow.
  elemental real(wp) function narrow(x)
    real(dp), intent(in) :: x

    narrow = real(min(max(x, -real(huge(narrow), dp)), real(huge(narrow), dp)), wp)
  end function narrow

  !> Widens a block of numbers. Those that count as none become zero, as do all if any is bad.
  pure recursive subroutine take_numbers(number, w, status)
    real(wp), intent(in) :: number(:)
    real(dp), intent(out) :: w(size(number))
    integer, intent(inout) :: status

    call widen(number, w)
    if (.not. all_within(size(w), w, number_limits)) then
      status = ccnq_bad_value
      w = 0
    end if
    w = merge(w, 0.0_dp, w >= negligible)
  end subroutine take_numbers

  !> Widens and checks a property of the points that have any number. The others get its lower limit.
  pure recursive subroutine take_where_used(x, w, limits, y, status)
    real(wp), intent(in) :: x(:)
    real(dp), intent(in) :: w(size(x)), limits(2)
    real(dp), intent(out) :: y(size(x))
    integer, intent(inout) :: status

    call widen(x, y)
    y = merge(y, limits(1), w > 0)
    if (all_within(size(y), y, limits)) return
    status = ccnq_bad_value
    y = limits(1)
  end subroutine take_where_used

  !> Copies the next points after `done` that have any number, up to a block. n is zero at the end or on an error.
  !> A point with no number is skipped unread, since hosts leave the size and kappa of empty modes undefined.
  pure recursive subroutine next_points(diameter, kappa, number, done, n, d, k, w, status)
    real(wp), intent(in) :: diameter(:), kappa(:), number(:)
    integer, intent(inout) :: done, status
    integer, intent(out) :: n
    real(dp), intent(out) :: d(block_size), k(block_size), w(block_size)
    integer :: i, length

    n = 0
    do while (n == 0 .and. done < size(number) .and. .not. ccnq_failed(status))
      length = min(block_size, size(number) - done)
      call widen(number(done + 1:done + length), w)
      call widen(diameter(done + 1:done + length), d)
      call widen(kappa(done + 1:done + length), k)
      done = done + length
      if (.not. all_within(length, w, number_limits)) status = ccnq_bad_value
      if (ccnq_failed(status)) return
      do i = 1, length
        if (w(i) < negligible) cycle
        n = n + 1
        d(n) = d(i)
        k(n) = k(i)
        w(n) = w(i)
      end do
      if (.not. (all_within(n, d, diameter_limits) .and. all_within(n, k, kappa_limits))) status = ccnq_bad_value
    end do
    if (ccnq_failed(status)) n = 0
  end subroutine next_points

  !> Adds share times a host's points to a pool.
  pure recursive subroutine add_to_pool(set, diameter, kappa, number, share, pool, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:), kappa(:), number(:)
    real(dp), intent(in) :: share
    type(recombiner), intent(inout) :: pool
    integer, intent(inout) :: status
    real(dp) :: d(block_size), k(block_size), w(block_size)
    integer :: done, n

    done = 0
    do
      call next_points(diameter, kappa, number, done, n, d, k, w, status)
      if (n == 0) exit
      if (share <= 0) cycle
      if (outside_domain(set%internal, n, d, k)) status = ccnq_outside_domain
      w(:n) = share*w(:n)
      call recombiner_add(set%internal, pool, n, d, k, w)
    end do
  end subroutine add_to_pool

  !> Writes n points and marks the rest of the arrays unused.
  pure recursive subroutine put_points(n, d, k, w, diameter, kappa, number)
    integer, intent(in) :: n
    real(dp), intent(in) :: d(n), k(n), w(n)
    real(wp), intent(out) :: diameter(:), kappa(:), number(:)

    call clear_points(diameter(n + 1:), kappa(n + 1:), number(n + 1:))
    diameter(:n) = real(d, wp)
    kappa(:n) = real(k, wp)
    number(:n) = narrow(w)
  end subroutine put_points

  pure recursive subroutine clear_points(diameter, kappa, number)
    real(wp), intent(out) :: diameter(:), kappa(:), number(:)

    diameter = real(unused_diameter, wp)
    kappa = 0
    number = 0
  end subroutine clear_points

end module ccnq_api_arguments_real64
