!> Elementary functions, sums and a small linear solve, written so that compilers vectorise them.
!>
!> A system's vector exp and log differ from its scalar ones in the last bit, which would make a
!> result depend on its place in an array. These are plain arithmetic, good to a few units in the
!> last place, and the sums fix their order of addition. At -O2 gfortran vectorises a loop of unknown
!> length only when a directive asks; other compilers read that as a comment.
module ccnq_math
  use, intrinsic :: iso_fortran_env, only: int64
  use ccnq_base, only: dp, cheap_transfer
  implicit none
  private
  public :: vector_exp, vector_expm1, vector_log, vector_log1p, dot, total, solve_positive

  ! ln 2 in two parts; the first has trailing zero bits, so its products with exponents are exact.
  real(dp), parameter :: ln2_high = 0.693147180369123816490_dp, ln2_low = 1.90821492927058770002e-10_dp

contains

  !> y = exp(x), with x held within +-600.
  pure recursive subroutine vector_exp(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: y(n)

    call exp_less(n, x, 0.0_dp, y)
  end subroutine vector_exp

  !> y = exp(x) - 1, with x held within +-600.
  pure recursive subroutine vector_expm1(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: y(n)

    call exp_less(n, x, 1.0_dp, y)
  end subroutine vector_expm1

  !> y = exp(x) - offset, from x = k ln 2 + r and the Taylor series of exp(r) - 1.
  pure recursive subroutine exp_less(n, x, offset, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), offset
    real(dp), intent(out) :: y(n)
    integer :: i, k
    real(dp), parameter :: c(2:13) = 1/[2.0_dp, 6.0_dp, 24.0_dp, 120.0_dp, 720.0_dp, 5040.0_dp, 40320.0_dp, 362880.0_dp, &
                                        3628800.0_dp, 39916800.0_dp, 479001600.0_dp, 6227020800.0_dp]  ! 1/k!
    real(dp) :: r, r2, r4, series, power

    !GCC$ vector
    do i = 1, n
      y(i) = min(max(x(i), -600.0_dp), 600.0_dp)
    end do
    !GCC$ vector
    do i = 1, n
      k = int(y(i)*(1/log(2.0_dp)) + 1023.5_dp)
      r = (y(i) - (k - 1023)*ln2_high) - (k - 1023)*ln2_low
      r2 = r*r
      r4 = r2*r2
      series = ((c(2) + c(3)*r) + r2*(c(4) + c(5)*r)) &
               + r4*(((c(6) + c(7)*r) + r2*(c(8) + c(9)*r)) + r4*((c(10) + c(11)*r) + r2*(c(12) + c(13)*r)))
      power = power_of_two(k)
      y(i) = power*(r + r2*series) + (power - offset)
    end do
  end subroutine exp_less

  !> 2**(biased - 1023), for biased from 0 to 2046.
  pure recursive real(dp) function power_of_two(biased)
    integer, intent(in) :: biased

    if (cheap_transfer) then
      power_of_two = transfer(shiftl(int(biased, int64), 52), 1.0_dp)
    else
      power_of_two = scale(1.0_dp, biased - 1023)
    end if
  end function power_of_two

  !> y = ln x for normal positive x, from x = 2**k m and the series of 2 atanh((m - 1)/(m + 1)).
  pure recursive subroutine vector_log(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: y(n)
    integer :: i
    real(dp), parameter :: c(9) = [(2.0_dp/(2*i + 1), i=1, 9)]
    integer(int64), parameter :: root_half = transfer(sqrt(0.5_dp), 0_int64), one = transfer(1.0_dp, 0_int64)
    integer(int64), parameter :: fraction_mask = 2_int64**52 - 1
    integer(int64) :: bits
    real(dp) :: k, m, s, s2, s4, s8, series

    !GCC$ vector
    do i = 1, n
      if (cheap_transfer) then
        bits = transfer(x(i), bits) + (one - root_half)
        k = real(int(shiftr(bits, 52)) - 1023, dp)
        m = transfer(iand(bits, fraction_mask) + root_half, m)
      else
        k = exponent(x(i)*sqrt(0.5_dp))
        m = x(i)*power_of_two(1023 - int(k))
      end if
      s = (m - 1)/(m + 1)
      s2 = s*s
      s4 = s2*s2
      s8 = s4*s4
      series = ((c(1) + c(2)*s2) + s4*(c(3) + c(4)*s2)) + s8*(((c(5) + c(6)*s2) + s4*(c(7) + c(8)*s2)) + s8*c(9))
      y(i) = k*ln2_high + (2*s + (s*s2*series + k*ln2_low))
    end do
  end subroutine vector_log

  !> y = ln(1 + x) for x >= 0. On return x holds 1 + x.
  pure recursive subroutine vector_log1p(n, x, y, rounding)
    integer, intent(in) :: n
    real(dp), intent(inout) :: x(n)
    real(dp), intent(out) :: y(n)
    real(dp), intent(out) :: rounding(n)  !< scratch
    real(dp) :: rounded
    integer :: i

    !GCC$ vector
    do i = 1, n
      rounded = 1 + x(i)
      rounding(i) = (x(i) - (rounded - 1))/rounded
      x(i) = rounded
    end do
    call vector_log(n, x, y)
    !GCC$ vector
    do i = 1, n
      y(i) = y(i) + rounding(i)
    end do
  end subroutine vector_log1p

  pure recursive real(dp) function dot(n, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp) :: slot(8)
    integer :: i, whole

    whole = n - modulo(n, 8)
    slot = 0
    do i = 1, whole, 8
      slot = slot + x(i:i + 7)*y(i:i + 7)
    end do
    dot = ((slot(1) + slot(5)) + (slot(3) + slot(7))) + ((slot(2) + slot(6)) + (slot(4) + slot(8)))
    do i = whole + 1, n
      dot = dot + x(i)*y(i)
    end do
  end function dot

  pure recursive real(dp) function total(n, x)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp) :: slot(4)
    integer :: i, whole

    whole = n - modulo(n, 4)
    slot = 0
    do i = 1, whole, 4
      slot = slot + x(i:i + 3)
    end do
    total = (slot(1) + slot(3)) + (slot(2) + slot(4))
    do i = whole + 1, n
      total = total + x(i)
    end do
  end function total

  !> Solves a x = b by Gauss-Jordan, for a symmetric positive matrix with b in row n + 1.
  !>
  !> Columns serve as equations, so every step is a whole-vector operation; the first eight rows must be defined.
  !> A pivot that rounding has eaten is raised, so x stays finite and remains a descent direction.
  pure recursive subroutine solve_positive(n, lead, a, x)
    integer, intent(in) :: n, lead
    real(dp), intent(inout) :: a(lead, n)
    real(dp), intent(out) :: x(n)
    real(dp) :: leading(8), per_pivot, factor
    integer :: i, j, k

    do j = 1, n
      x(j) = max(a(j, j), 1.0e-60_dp)
    end do
    do j = 1, n
      per_pivot = 1/merge(x(j), max(abs(a(j, j)), 4.0e-15_dp*x(j)), a(j, j) < -1.0e-3_dp*x(j))
      x(j) = per_pivot
      if (n < 8) then
        leading = a(:8, j)
        do k = 1, n
          factor = a(j, k)*per_pivot
          ! Unrolled first, this loop would stay scalar.
          !GCC$ unroll 1
          do i = 1, 4
            a(i, k) = a(i, k) - factor*leading(i)
            a(i + 4, k) = a(i + 4, k) - factor*leading(i + 4)
          end do
        end do
        a(:8, j) = leading
      else
        do k = 1, n
          if (k == j) cycle
          factor = a(j, k)*per_pivot
          do i = j + 1, n + 1
            a(i, k) = a(i, k) - factor*a(i, j)
          end do
        end do
      end if
    end do
    x = x*a(n + 1, :)
  end subroutine solve_positive

end module ccnq_math
