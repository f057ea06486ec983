!> Uses every name for packed tracers: per cell by position, and in a batch by keyword.
!>
!> This program is a promise. Add to it when the interface grows, and never change what is here.
program frozen_tracers
  use, intrinsic :: iso_fortran_env, only: dp => real64, wp => WORKING_KIND
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_define_sections, ccnq_section_count, ccnq_group_count, &
                     ccnq_tracer_count, ccnq_tracer_name, ccnq_tracer_unit, ccnq_tracers_per_kilogram, ccnq_add_modes, &
                     ccnq_pack, ccnq_unpack, ccnq_misplaced_share, ccnq_constants, ccnq_ok, ccnq_bad_size, ccnq_bad_set
  use checks, only: check, check_close, finish
  implicit none
  integer, parameter :: sulfate = 1, soot = 2, salt = 3, m = 3
  character(len=*), parameter :: names(m) = ["sulfate", "soot   ", "salt   "]
  real(wp), parameter :: density(m) = [1800, 1800, 2200], kappa(m) = [0.65_wp, 0.0_wp, 1.28_wp]
  real(wp), parameter :: mass(1, m) = reshape([2.0e-9_wp, 1.0e-9_wp, 5.0e-10_wp], [1, m])
  type(ccnq_sections) :: scheme
  real(wp), allocatable :: q(:, :, :, :), tracers(:, :, :), again(:)
  real(wp) :: share(1, 1)
  logical :: lacks(3, m)
  integer :: status, statuses(1, 1), n, t

  call check(ccnq_tracer_count(scheme) == 0 .and. ccnq_group_count(scheme) == 0, "counts before set-up")
  ! The groups of compact are soot, coarse and fine.
  lacks = .false.
  lacks(1, salt) = .true.
  lacks(2, soot) = .true.
  call ccnq_load_sections(scheme, "compact", density, kappa, status, lacks=lacks)
  n = ccnq_section_count(scheme)
  t = ccnq_tracer_count(scheme)
  call check(status == ccnq_ok .and. ccnq_group_count(scheme) == 3 .and. t == n + 7, "counts")
  call check(ccnq_tracer_name(scheme, 7, names) == "number_07" .and. ccnq_tracer_unit(scheme, n) == "m-3", "a number")
  call check(ccnq_tracer_name(scheme, n + 5, names) == "soot_fine" .and. ccnq_tracer_unit(scheme, n + 1) == "fg m-3", "a mass")
  call check(ccnq_tracer_name(scheme, t + 1, names) == "" .and. ccnq_tracer_unit(scheme, 0) == "", "no tracer")

  allocate (q(1, 1, n, 1 + m), tracers(1, 1, t), again(t), source=0.0_wp)
  call ccnq_add_modes(scheme, q(1, 1, :, :), [1.0e9_wp], mass, [1.7_wp], status)
  call ccnq_pack(scheme, q(1, 1, :, :), again, status)
  call check_close(sum(again(n + 1:n + 3))/ccnq_tracers_per_kilogram, real(mass(1, sulfate), dp), 1.0e-6_dp, "packed sulfate")
  call ccnq_pack(scheme=scheme, ncol=1, q=q, tracers=tracers, status=statuses)
  call check(statuses(1, 1) == ccnq_ok .and. all(abs(tracers(1, 1, :) - again) <= 0), "pack in a batch")
  call ccnq_unpack(scheme, again, q(1, 1, :, :), status)
  call check_close(real(sum(q(1, 1, :, 2:), dim=1), dp), real(mass(1, :), dp), 1.0e-6_dp, "unpacked masses")
  call ccnq_unpack(scheme=scheme, ncol=1, tracers=tracers, q=q, status=statuses)
  call check_close(real(sum(q(1, 1, :, 1)), dp), 1.0e9_dp, 1.0e-6_dp, "unpacked number")
  call ccnq_misplaced_share(scheme, again, share(1, 1), status)
  call check(status == ccnq_ok .and. share(1, 1) < 1.0e-6_wp, "a mode is in place")
  tracers(:, :, n + 1:) = 0
  call ccnq_misplaced_share(scheme=scheme, ncol=1, tracers=tracers, share=share, status=statuses)
  call check(share(1, 1) > 0.9_wp, "number without mass is misplaced")
  call ccnq_unpack(scheme, again(2:), q(1, 1, :, :), status)
  call check(status == ccnq_bad_size, "too few tracers")

  call define([1, 2], ["big  ", "small"], lacks(2:, :))
  call check(status == ccnq_ok .and. ccnq_tracer_name(scheme, 6, names) == "soot_small", "a layout of one's own")
  call define([1, 1], ["big  ", "small"], lacks(2:, :))
  call check(status == ccnq_bad_set .and. ccnq_section_count(scheme) == 0, "a section without a group")
  call define([1, 2], ["big", "big"], lacks(2:, :))
  call check(status == ccnq_bad_set, "one name twice")
  call define([3], ["all"], lacks(:1, :))
  call check(status == ccnq_bad_set, "a species without a tracer")
  call define([1, 2], ["big  ", "small"], lacks)
  call check(status == ccnq_bad_size, "lacks for other groups")
  call finish()

contains

  subroutine define(sizes, groups, lacking)
    integer, intent(in) :: sizes(:)
    character(len=*), intent(in) :: groups(:)
    logical, intent(in) :: lacking(:, :)

    call ccnq_define_sections(scheme, [real(dp) ::], [2], [0.1_dp, 1.0_dp], real(density, dp), real(kappa, dp), status, &
                              ccnq_constants(), group_sizes=sizes, group_names=groups, lacks=lacking)
  end subroutine define

end program frozen_tracers
