!> Frozen: add to this program, and never change what it does. Activation among droplets, and negatives as zero.
program frozen_cloud
  use, intrinsic :: iso_fortran_env, only: wp => WORKING_KIND
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_add_modes, ccnq_activate_modes, ccnq_activate_sections, &
                     ccnq_ccn_from_modes, ccnq_ccn_from_bins, ccnq_ok, ccnq_bad_value
  use checks, only: check, finish
  implicit none
  real(wp), parameter :: number(2) = [1.0e9_wp, -10.0_wp], median(2) = 1.0e-7_wp, sigma(2) = 1.7_wp, kappa(2) = 0.6_wp
  type(ccnq_sections) :: scheme
  real(wp) :: q(20, 2), clear, cloudy, of_sections, droplets, ccn(1)
  integer :: status

  call ccnq_activate_modes(number, median, sigma, kappa, 1.0_wp, 285.0_wp, 9.0e4_wp, clear, droplets, status)
  call check(status == ccnq_bad_value, "a negative number is refused")
  call ccnq_activate_modes(number, median, sigma, kappa, 1.0_wp, 285.0_wp, 9.0e4_wp, clear, droplets, status, clip_negative=.true.)
  call check(status == ccnq_ok .and. droplets > 0, "unless it is to count as zero")
  call ccnq_ccn_from_modes(number, median, sigma, kappa, 285.0_wp, [clear], ccn, status, clip_negative=.true.)
  call check(status == ccnq_ok .and. abs(ccn(1)/droplets - 1) < 1.0e-4_wp, "for CCN too")
  call ccnq_ccn_from_bins([1.0e-6_wp, 2.0e-6_wp, 4.0e-6_wp], number, kappa, 285.0_wp, [1.0_wp], ccn, status, clip_negative=.true.)
  call check(status == ccnq_ok .and. abs(ccn(1)/number(1) - 1) < 1.0e-6_wp, "and in bins")

  call ccnq_activate_modes(number(:1), median(:1), sigma(:1), kappa(:1), 1.0_wp, 285.0_wp, 9.0e4_wp, cloudy, droplets, status, &
                           cloud_number=3.0e8_wp, cloud_water=5.0e-4_wp)
  call check(status == ccnq_ok .and. cloudy > 0 .and. cloudy < 0.7_wp*clear, "droplets lower the peak")
  call ccnq_load_sections(scheme, "standard", [1800.0_wp], [0.6_wp], status)
  q = 0
  call ccnq_add_modes(scheme, q, number(:1), reshape([1.0_wp], [1, 1]), sigma(:1), status, median(:1))
  call ccnq_activate_sections(scheme, q, 1.0_wp, 285.0_wp, 9.0e4_wp, of_sections, droplets, status, cloud_number=3.0e8_wp, &
                              cloud_water=5.0e-4_wp)
  call check(status == ccnq_ok .and. abs(of_sections/cloudy - 1) < 0.02_wp, "with sections alike")
  call finish()
end program frozen_cloud
