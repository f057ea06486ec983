!> Reads a population and supersaturations from population.txt, and prints the CCN of an exported set.
program tuned_host
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use ccnquad, only: ccnq_set, ccnq_ok, ccnq_moment_count, ccnq_moments_from_points, ccnq_ccn_from_moments
  use ccnquad_tuned, only: define_set
  implicit none
  type(ccnq_set) :: set
  real(dp), allocatable :: diameter(:), kappa(:), number(:), supersaturation(:), moments(:), ccn(:)
  real(dp) :: temperature
  integer :: unit, particles, levels, status

  call define_set(set, status)
  if (status /= ccnq_ok) error stop "define_set failed"
  open (newunit=unit, file="population.txt", action="read", status="old")
  read (unit, *) particles, levels
  allocate (diameter(particles), kappa(particles), number(particles))
  allocate (supersaturation(levels), ccn(levels), moments(ccnq_moment_count(set)))
  read (unit, *) temperature, diameter, kappa, number, supersaturation
  close (unit)

  call ccnq_moments_from_points(set, diameter, kappa, number, moments, status)
  if (status /= ccnq_ok) error stop "ccnq_moments_from_points failed"
  call ccnq_ccn_from_moments(set, moments, temperature, supersaturation, ccn, status)
  if (status /= ccnq_ok) error stop "ccnq_ccn_from_moments failed"
  write (*, "(es25.17)") ccn
end program tuned_host
