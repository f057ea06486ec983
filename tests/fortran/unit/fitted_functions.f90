!> The fitted polynomials of fortran/numerics keep the errors that their comments state, against the compiler's own functions.
program fitted_functions
  use ccnq_base, only: dp
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_normal, only: normal_tail
  use ccnq_power_law, only: power_law_slopes
  use ccnq_rough, only: rough_exp, rough_log
  use checks, only: check, finish
  implicit none
  integer, parameter :: n = 61
  real(dp), dimension(n) :: place, x, y, other, span
  integer :: i

  place = [((i - 1.0_dp)/(n - 1), i=1, n)]
  x = 40*place - 20
  call vector_exp(n, x, y)
  call check(maxval(abs(y/exp(x) - 1)) < 1.0e-15_dp, "exp")
  call vector_log(n, exp(x), y)
  call check(maxval(abs(y - x)) < 1.0e-14_dp, "log")
  call rough_exp(n, x, y)
  call check(maxval(abs(y/exp(x) - 1)) < 4.2e-6_dp, "the rough exp")
  call rough_log(n, exp(x), y)
  call check(maxval(abs(y - x)) < 2.0e-5_dp, "the rough log")
  call normal_tail(n, x, y, other)
  call check(maxval(abs(2*y/erfc(x/sqrt(2.0_dp)) - 1)) < 1.0e-9_dp, "the normal tail")

  do i = 1, 12
    span = 0.5_dp*i
    x = span*(0.15_dp + 0.7_dp*place)
    call power_law_slopes(n, x, span, y)
    other = log((exp(y + span) - 1)/(y + span)*y/(exp(y) - 1))
    call check(maxval(abs(other - x)/min(x, span - x)) < 0.0025_dp, "the mean of a power law")
  end do
  call finish()
end program fitted_functions
