!> Prints the moments of two points under the set that `ccnquad export` wrote to my_set.f90.
program exported
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use ccnquad, only: ccnq_set, ccnq_moment_count, ccnq_moments_from_points, ccnq_ok
  use my_set, only: define_set
  implicit none
  type(ccnq_set) :: set
  real(dp), allocatable :: moments(:)
  integer :: status

  call define_set(set, status)
  if (status /= ccnq_ok) error stop 1
  allocate (moments(ccnq_moment_count(set)))
  call ccnq_moments_from_points(set, [3.0e-8_dp, 2.0e-7_dp], [0.05_dp, 0.6_dp], [4.0e8_dp, 1.0e8_dp], moments, status)
  print "(es25.16e3)", moments
end program exported
