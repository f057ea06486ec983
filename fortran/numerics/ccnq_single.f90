!> exp, log and the normal distribution in real32, in loops that vectorise. A vector holds twice as many of these.
module ccnq_single
  use, intrinsic :: iso_fortran_env, only: int32, sp => real32
  use ccnq_base, only: cheap_transfer
  implicit none
  private
  public :: sp, single_exp, single_log, single_normal

  real(sp), parameter :: ln2 = log(2.0_sp)

contains

  !> Replaces x, from -80 to 80, by exp(x), to the rounding of x.
  pure recursive subroutine single_exp(n, x)
    integer, intent(in) :: n
    real(sp), intent(inout) :: x(n)
    real(sp), parameter :: c(2:6) = 1/[2.0_sp, 6.0_sp, 24.0_sp, 120.0_sp, 720.0_sp]  ! 1/k!
    real(sp) :: r, r2, power
    integer(int32) :: biased
    integer :: i

    !GCC$ vector
    do i = 1, n
      biased = int(x(i)*(1/ln2) + 127.5_sp, int32)
      r = x(i) - (biased - 127)*ln2
      r2 = r*r
      if (cheap_transfer) then
        power = transfer(shiftl(biased, 23), power)
      else
        power = scale(1.0_sp, biased - 127)
      end if
      x(i) = power*((1 + r) + r2*((c(2) + c(3)*r) + r2*((c(4) + c(5)*r) + r2*c(6))))
    end do
  end subroutine single_exp

  !> Replaces a normal positive x by ln x, from x = 2**k m and the series of 2 atanh((m - 1)/(m + 1)).
  pure recursive subroutine single_log(n, x)
    integer, intent(in) :: n
    real(sp), intent(inout) :: x(n)
    integer(int32), parameter :: root_half = transfer(sqrt(0.5_sp), 0_int32), one = transfer(1.0_sp, 0_int32)
    integer(int32) :: bits
    real(sp) :: k, m, s, s2
    integer :: i

    !GCC$ vector
    do i = 1, n
      if (cheap_transfer) then
        bits = transfer(x(i), bits) + (one - root_half)
        k = real(shiftr(bits, 23) - 127, sp)
        m = transfer(iand(bits, 2_int32**23 - 1) + root_half, m)
      else
        k = exponent(x(i)*sqrt(0.5_sp))
        m = scale(x(i), -int(k))
      end if
      s = (m - 1)/(m + 1)
      s2 = s*s
      x(i) = k*ln2 + s*((2 + s2*(2.0_sp/3)) + (s2*s2)*(0.4_sp + s2*(2.0_sp/7)))
    end do
  end subroutine single_log

  !> The density of the standard normal distribution at z, and the probability further out than z, with the sign of z.
  !> Both are zero beyond nine standard deviations.
  !>
  !> tail/density is t times a polynomial in t = 1/(1 + |z|/4), fitted by least squares to erfcx.
  pure recursive subroutine single_normal(n, z, tail, density)
    integer, intent(in) :: n
    real(sp), intent(in) :: z(n)
    real(sp), intent(out) :: tail(n), density(n)
    real(sp), parameter :: c(0:6) = [0.24793131_sp, 0.27742001_sp, 0.08311466_sp, 0.65060593_sp, &
                                     -0.59660271_sp, 0.80736046_sp, -0.21651552_sp]
    real(sp), parameter :: farthest = 9, log_height = -0.9189385332_sp, least = 1.01_sp*exp(log_height - farthest**2/2)
    real(sp) :: t, t2
    integer :: i

    !GCC$ vector
    do i = 1, n
      density(i) = max(log_height - 0.5_sp*z(i)**2, log_height - farthest**2/2)
    end do
    call single_exp(n, density)
    !GCC$ vector
    do i = 1, n
      density(i) = max(density(i) - least, 0.0_sp)
    end do
    !GCC$ vector
    do i = 1, n
      t = 4/(4 + abs(z(i)))
      t2 = t*t
      tail(i) = sign(density(i)*t*((c(0) + c(1)*t) + t2*((c(2) + c(3)*t) + t2*((c(4) + c(5)*t) + t2*c(6)))), z(i))
    end do
  end subroutine single_normal

end module ccnq_single
