! Carries a host's arguments, of any stride and kind, into and out of checked real64 blocks.

!> To the host's kind, without overflow.
elemental real(wp) function narrow(x)
  real(dp), intent(in) :: x

  narrow = real(min(max(x, -real(huge(narrow), dp)), real(huge(narrow), dp)), wp)
end function narrow

!> Copies the next points after `done` that have any number, up to a block. n is zero at the end or on an error.
!> A point with no number is skipped unread, since hosts leave the size and kappa of empty modes undefined.
pure subroutine next_points(diameter, kappa, number, done, n, d, k, w, status)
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
pure recursive subroutine pour(set, diameter, kappa, number, share, pool, status)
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
end subroutine pour

!> Writes n points and marks the rest of the arrays unused.
pure subroutine put_points(n, d, k, w, diameter, kappa, number)
  integer, intent(in) :: n
  real(dp), intent(in) :: d(n), k(n), w(n)
  real(wp), intent(out) :: diameter(:), kappa(:), number(:)

  call clear_points(diameter(n + 1:), kappa(n + 1:), number(n + 1:))
  diameter(:n) = real(d, wp)
  kappa(:n) = real(k, wp)
  number(:n) = narrow(w)
end subroutine put_points

pure subroutine clear_points(diameter, kappa, number)
  real(wp), intent(out) :: diameter(:), kappa(:), number(:)

  diameter = real(unused_diameter, wp)
  kappa = 0
  number = 0
end subroutine clear_points

pure logical function same_size(a, b, c)
  real(wp), intent(in) :: a(:), b(:), c(:)

  same_size = size(a) == size(b) .and. size(a) == size(c)
end function same_size

!> Widens one value, and fails the status unless it is within limits.
pure subroutine take(x, limits, y, status)
  real(wp), intent(in) :: x
  real(dp), intent(in) :: limits(2)
  real(dp), intent(out) :: y
  integer, intent(inout) :: status
  real(wp) :: given(1)
  real(dp) :: wide(1)

  given(1) = x
  call widen(given, wide)
  y = limits(1)
  if (all_within(1, wide, limits)) then
    y = wide(1)
  else if (.not. ccnq_failed(status)) then
    status = ccnq_bad_value
  end if
end subroutine take

pure subroutine take_optional(x, default, limits, y, status)
  real(wp), intent(in), optional :: x
  real(dp), intent(in) :: default, limits(2)
  real(dp), intent(out) :: y
  integer, intent(inout) :: status

  y = default
  if (present(x)) call take(x, limits, y, status)
end subroutine take_optional

!> The Kelvin diameter for routines that take constants in place of a set.
pure subroutine take_kelvin(temperature, constants, kelvin, status)
  real(wp), intent(in) :: temperature
  type(ccnq_constants), intent(in), optional :: constants
  real(dp), intent(out) :: kelvin
  integer, intent(inout) :: status
  real(dp) :: t

  call take(temperature, temperature_limits, t, status)
  kelvin = kelvin_diameter(ccnq_constants(), t)
  if (.not. present(constants)) return
  if (valid_constants(constants)) then
    kelvin = kelvin_diameter(constants, t)
  else
    status = ccnq_bad_value
  end if
end subroutine take_kelvin

!> Starts a cell and projects its points.
pure subroutine take_cell(set, diameter, kappa, number, temperature, cell, status)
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
pure subroutine put_ccn(cell, supersaturation, ccn, status, density)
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
