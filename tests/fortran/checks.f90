!> Assertions for the test programs. A program reports every failure, then ends with finish.
module checks
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  implicit none
  private
  public :: check, check_close, identical, finish

  !> Checks that |actual - expected| <= relative*|expected| + absolute.
  interface check_close
    module procedure check_close_scalar, check_close_array
  end interface check_close

  integer :: passed = 0, failed = 0

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: what

    if (holds) then
      passed = passed + 1
    else
      failed = failed + 1
      print "(2a)", "FAILED: ", what
    end if
  end subroutine check

  subroutine check_close_scalar(actual, expected, relative, what, absolute)
    real(dp), intent(in) :: actual, expected, relative
    character(len=*), intent(in) :: what
    real(dp), intent(in), optional :: absolute

    call check_close_array([actual], [expected], relative, what, absolute)
  end subroutine check_close_scalar

  subroutine check_close_array(actual, expected, relative, what, absolute)
    real(dp), intent(in) :: actual(:), expected(:), relative
    character(len=*), intent(in) :: what
    real(dp), intent(in), optional :: absolute
    real(dp) :: slack
    logical :: holds

    slack = 0
    if (present(absolute)) slack = absolute
    holds = size(actual) == size(expected)
    if (holds) holds = all(abs(actual - expected) <= relative*abs(expected) + slack)
    call check(holds, what)
    if (holds) return
    print "(a, *(es23.14e3))", "  actual  ", actual
    print "(a, *(es23.14e3))", "  expected", expected
  end subroutine check_close_array

  !> Whether two numbers have the same bits. Safe on NaN under traps.
  elemental logical function identical(a, b)
    real(dp), intent(in) :: a, b

    identical = transfer(a, 0_int64) == transfer(b, 0_int64)
  end function identical

  subroutine finish()
    if (failed > 0 .or. passed == 0) error stop 1
    print "(i0, a)", passed, " checks passed"
  end subroutine finish

end module checks
