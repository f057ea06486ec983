!> Elementary functions, sums and a small linear solve, written so that compilers vectorise them.
!>
!> A system's vector exp and log differ from its scalar ones in the last bit, which would make a
!> result depend on its place in an array. These are plain arithmetic, good to a few units in the
!> last place, and the sums fix their order of addition.
module ccnq_math
  use, intrinsic :: iso_fortran_env, only: int64
  use ccnq_base, only: dp
  implicit none
  private
  public :: vector_exp, vector_expm1, vector_log, vector_log1p, dot, total, solve_positive

  ! ln 2 in two parts; the first has trailing zero bits, so its products with exponents are exact.
  real(dp), parameter :: ln2_high = 0.693147180369123816490_dp, ln2_low = 1.90821492927058770002e-10_dp

contains

  !> y = exp(x), with x held within +-600.
  pure subroutine vector_exp(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: y(n)

    call exp_less(n, x, 0.0_dp, y)
  end subroutine vector_exp

  !> y = exp(x) - 1, with x held within +-600.
  pure subroutine vector_expm1(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: y(n)

    call exp_less(n, x, 1.0_dp, y)
  end subroutine vector_expm1

  !> y = exp(x) - offset, from x = k ln 2 + r and the Taylor series of exp(r) - 1.
  pure subroutine exp_less(n, x, offset, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), offset
    real(dp), intent(out) :: y(n)
    integer :: i, k
    real(dp), parameter :: c(2:13) = [(1/gamma(real(k + 1, dp)), k=2, 13)]
    real(dp) :: r, r2, r4, series, power

    y = min(max(x, -600.0_dp), 600.0_dp)
    do i = 1, n
      k = int(y(i)*(1/log(2.0_dp)) + 1023.5_dp)
      r = (y(i) - (k - 1023)*ln2_high) - (k - 1023)*ln2_low
      r2 = r*r
      r4 = r2*r2
      series = ((c(2) + c(3)*r) + r2*(c(4) + c(5)*r)) &
               + r4*(((c(6) + c(7)*r) + r2*(c(8) + c(9)*r)) + r4*((c(10) + c(11)*r) + r2*(c(12) + c(13)*r)))
      power = transfer(shiftl(int(k, int64), 52), power)
      y(i) = power*(r + r2*series) + (power - offset)
    end do
  end subroutine exp_less

  !> y = ln x for normal positive x, from x = 2**k m and the series of 2 atanh((m - 1)/(m + 1)).
  pure subroutine vector_log(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: y(n)
    integer :: i
    real(dp), parameter :: c(9) = [(2.0_dp/(2*i + 1), i=1, 9)]
    integer(int64), parameter :: root_half = transfer(sqrt(0.5_dp), 0_int64), one = transfer(1.0_dp, 0_int64)
    integer(int64), parameter :: fraction_mask = 2_int64**52 - 1
    integer(int64) :: bits
    real(dp) :: k, m, s, s2, s4, s8, series

    do i = 1, n
      bits = transfer(x(i), bits) + (one - root_half)
      k = real(int(shiftr(bits, 52)) - 1023, dp)
      m = transfer(iand(bits, fraction_mask) + root_half, m)
      s = (m - 1)/(m + 1)
      s2 = s*s
      s4 = s2*s2
      s8 = s4*s4
      series = ((c(1) + c(2)*s2) + s4*(c(3) + c(4)*s2)) + s8*(((c(5) + c(6)*s2) + s4*(c(7) + c(8)*s2)) + s8*c(9))
      y(i) = k*ln2_high + (2*s + (s*s2*series + k*ln2_low))
    end do
  end subroutine vector_log

  !> y = ln(1 + x) for x >= 0. On return x holds 1 + x.
  pure subroutine vector_log1p(n, x, y, rounding)
    integer, intent(in) :: n
    real(dp), intent(inout) :: x(n)
    real(dp), intent(out) :: y(n)
    real(dp), intent(out) :: rounding(n)  !< scratch
    real(dp) :: rounded
    integer :: i

    do i = 1, n
      rounded = 1 + x(i)
      rounding(i) = (x(i) - (rounded - 1))/rounded
      x(i) = rounded
    end do
    call vector_log(n, x, y)
    y = y + rounding
  end subroutine vector_log1p

  pure real(dp) function dot(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp) :: lane(8)
    integer :: i, whole

    whole = n - modulo(n, 8)
    lane = 0
    do i = 1, whole, 8
      lane = lane + x(i:i + 7)*y(i:i + 7)
    end do
    dot = ((lane(1) + lane(5)) + (lane(3) + lane(7))) + ((lane(2) + lane(6)) + (lane(4) + lane(8)))
    do i = whole + 1, n
      dot = dot + x(i)*y(i)
    end do
  end function dot

  pure real(dp) function total(n, x)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp) :: lane(4)
    integer :: i, whole

    whole = n - modulo(n, 4)
    lane = 0
    do i = 1, whole, 4
      lane = lane + x(i:i + 3)
    end do
    total = (lane(1) + lane(3)) + (lane(2) + lane(4))
    do i = whole + 1, n
      total = total + x(i)
    end do
  end function total

  !> Solves a x = b in place by L D L**T, for a symmetric positive matrix given by its lower triangle.
  !>
  !> A pivot that rounding has eaten is raised, so x stays finite and remains a descent direction.
  pure subroutine solve_positive(n, lead, a, x)
    integer, intent(in) :: n, lead
    real(dp), intent(inout) :: a(lead, n), x(n)
    real(dp) :: factor, left
    integer :: i, j, k

    ! The upper triangle receives L**T, the lower L D, and the diagonal 1/D.
    do j = 1, n
      left = a(j, j)
      do k = 1, j - 1
        left = left - a(j, k)*a(k, j)
        x(j) = x(j) - a(k, j)*x(k)
      end do
      if (left < -1.0e-3_dp*a(j, j)) left = a(j, j)
      a(j, j) = 1/max(abs(left), 4.0e-15_dp*a(j, j), 1.0e-60_dp)
      do i = j + 1, n
        factor = a(i, j)
        do k = 1, j - 1
          factor = factor - a(i, k)*a(k, j)
        end do
        a(i, j) = factor
        a(j, i) = factor*a(j, j)
      end do
    end do
    do j = n, 1, -1
      left = x(j)*a(j, j)
      do i = n, j + 1, -1
        left = left - a(j, i)*x(i)
      end do
      x(j) = left
    end do
  end subroutine solve_positive

end module ccnq_math
