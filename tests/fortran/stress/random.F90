!> Random numbers that depend on the cell's index alone, and are the same with every compiler.
module stress_random
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64, wp => WORKING_KIND
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan, ieee_signaling_nan, ieee_positive_inf, ieee_negative_inf
  implicit none
  private
  public :: wp, dp, seed, uniform, log_uniform, normal, pick, chance, spoil

  integer(int64) :: state = 1

contains

  subroutine seed(cell)
    integer, intent(in) :: cell
    integer :: i

    state = 88172645463325252_int64
    ! The generator is linear in its bits; adding the index between steps breaks that up.
    do i = 1, 8
      state = shiftr(state, 2) + 2654435761_int64*cell
      call advance()
    end do
  end subroutine seed

  !> Marsaglia's xorshift64.
  subroutine advance()
    state = ieor(state, shiftl(state, 13))
    state = ieor(state, shiftr(state, 7))
    state = ieor(state, shiftl(state, 17))
  end subroutine advance

  real(dp) function uniform(low, high)
    real(dp), intent(in) :: low, high

    call advance()
    uniform = low + (high - low)*(real(shiftr(state, 12), dp) + 0.5_dp)/2.0_dp**52
  end function uniform

  real(wp) function log_uniform(low, high)
    real(dp), intent(in) :: low, high

    log_uniform = real(exp(uniform(log(low), log(high))), wp)
  end function log_uniform

  real(wp) function normal()
    real(dp) :: radius

    radius = sqrt(-2*log(uniform(0.0_dp, 1.0_dp)))
    normal = real(radius*cos(uniform(0.0_dp, 2*acos(-1.0_dp))), wp)
  end function normal

  !> One of 1 to n.
  integer function pick(n)
    integer, intent(in) :: n

    pick = min(1 + int(n*uniform(0.0_dp, 1.0_dp)), n)
  end function pick

  logical function chance(percent)
    integer, intent(in) :: percent

    chance = pick(100) <= percent
  end function chance

  !> Makes x a NaN or an infinity, or a negative number unless it may be signed.
  subroutine spoil(x, signed)
    real(wp), intent(out) :: x
    logical, intent(in), optional :: signed

    select case (pick(merge(4, 6, present(signed))))
    case (1)
      x = ieee_value(0.0_wp, ieee_quiet_nan)
    case (2)
      x = ieee_value(0.0_wp, ieee_signaling_nan)
    case (3)
      x = ieee_value(0.0_wp, ieee_positive_inf)
    case (4)
      x = ieee_value(0.0_wp, ieee_negative_inf)
    case default
      x = -log_uniform(1.0e-30_dp, 1.0e30_dp)
    end select
  end subroutine spoil

end module stress_random
