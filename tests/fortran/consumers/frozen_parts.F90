!> Frozen: add to this program, and never change what it does. Parts of a state of one lognormal mode.
program frozen_parts
  use, intrinsic :: iso_fortran_env, only: wp => WORKING_KIND
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_add_modes, ccnq_activated, ccnq_larger_than, ccnq_ccn_from_modes, &
                     ccnq_ok
  use checks, only: check, finish
  implicit none
  type(ccnq_sections) :: scheme
  real(wp) :: q(1, 1, 20, 2), part(1, 1, 20, 2), ccn(1), dry
  integer :: status, statuses(1, 1)

  call ccnq_load_sections(scheme, "standard", [1800.0_wp], [0.6_wp], status)
  q = 0
  call ccnq_add_modes(scheme, q(1, 1, :, :), [1.0e9_wp], reshape([1.0_wp], [1, 1]), [1.7_wp], status, [1.0e-7_wp])
  call ccnq_larger_than(scheme, q(1, 1, :, :), 1.0e-7_wp, part(1, 1, :, :), status)
  dry = sum(part(1, 1, :, 1))
  call check(status == ccnq_ok .and. abs(dry/0.5e9_wp - 1) < 0.01_wp, "half of a mode lies above its median")
  call ccnq_larger_than(scheme, 1, q, 1.0e-7_wp, part, statuses, humidity=reshape([0.8_wp], [1, 1]), aerodynamic=.true.)
  call check(all(statuses == ccnq_ok) .and. sum(part(1, 1, :, 1)) > 1.5_wp*dry, "more lie above it with their water")

  call ccnq_ccn_from_modes([1.0e9_wp], [1.0e-7_wp], [1.7_wp], [0.6_wp], 285.0_wp, [0.2_wp], ccn, status)
  call ccnq_activated(scheme, q(1, 1, :, :), 0.2_wp, 285.0_wp, part(1, 1, :, :), status)
  call check(status == ccnq_ok .and. abs(sum(part(1, 1, :, 1))/ccn(1) - 1) < 0.01_wp, "the activated part holds the CCN")
  call finish()
end program frozen_parts
