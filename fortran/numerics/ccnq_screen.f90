!> Looks at a host's numbers without raising a floating-point exception.
!>
!> Comparing or converting a NaN traps in a host's debug build, so values are tested by their bits.
!> Non-negative IEEE numbers have the same order as their bit patterns.
module ccnq_screen
  use, intrinsic :: iso_fortran_env, only: int32, int64, real32
  use, intrinsic :: ieee_arithmetic, only: ieee_is_finite
  use ccnq_base, only: dp, cheap_transfer
  implicit none
  private
  public :: widen, within, all_within, bounded, all_bounded

  !> Copies an array of any stride to contiguous real64.
  interface widen
    module procedure widen_real32, widen_real64
  end interface widen

contains

  pure recursive subroutine widen_real32(x, y)
    real(real32), intent(in) :: x(:)
    real(dp), intent(out) :: y(size(x))
    logical :: finite
    integer :: i

    do i = 1, size(x)
      ! Converting a signalling NaN would trap, so put a value that is just as invalid.
      if (cheap_transfer) then
        finite = ibits(transfer(x(i), 0_int32), 23, 8) /= 255
      else
        finite = ieee_is_finite(x(i))
      end if
      y(i) = -huge(y)
      if (finite) y(i) = real(x(i), dp)
    end do
  end subroutine widen_real32

  pure recursive subroutine widen_real64(x, y)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(size(x))
    integer :: i

    !GCC$ unroll 4
    do i = 1, size(x)
      y(i) = x(i)
    end do
  end subroutine widen_real64

  !> Whether x lies within limits that are not negative. Minus zero counts as zero.
  pure recursive logical function within(x, limits)
    real(dp), intent(in) :: x, limits(2)
    real(dp) :: list(1)

    list = x
    within = all_within(1, list, limits)
  end function within

  pure recursive logical function all_within(n, x, limits)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), limits(2)
    integer(int64) :: bits, magnitude, low, high, outside
    integer :: i

    if (.not. cheap_transfer) then
      all_within = .false.
      do i = 1, n
        if (.not. ieee_is_finite(x(i))) return
        if (x(i) < limits(1) .or. x(i) > limits(2)) return
      end do
      all_within = .true.
      return
    end if
    low = transfer(limits(1), low)
    high = transfer(limits(2), high)
    outside = 0
    ! SSE2 cannot compare 64-bit integers, so sign bits gather the answer: too small, too large, or below zero.
    !GCC$ vector
    do i = 1, n
      bits = transfer(x(i), bits)
      magnitude = ibclr(bits, 63)
      outside = ior(outside, ior(ior(magnitude - low, high - magnitude), iand(bits, -magnitude)))
    end do
    all_within = outside >= 0
  end function all_within

  pure recursive logical function all_bounded(n, x, limit)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), limit
    integer(int64) :: high, outside
    integer :: i

    if (.not. cheap_transfer) then
      all_bounded = all(bounded(x, limit))
      return
    end if
    high = transfer(limit, high)
    outside = 0
    !GCC$ vector
    do i = 1, n
      outside = ior(outside, high - ibclr(transfer(x(i), high), 63))
    end do
    all_bounded = outside >= 0
  end function all_bounded

  !> Whether |x| is at most limit.
  elemental logical function bounded(x, limit)
    real(dp), intent(in) :: x, limit

    if (cheap_transfer) then
      bounded = ibclr(transfer(x, 0_int64), 63) <= transfer(limit, 0_int64)
    else
      bounded = ieee_is_finite(x)
      if (bounded) bounded = abs(x) <= limit
    end if
  end function bounded

end module ccnq_screen
