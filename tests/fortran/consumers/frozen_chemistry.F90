!> Uses every name for a host's chemistry: per cell by position, and in a batch by keyword.
!>
!> This program is a promise. Add to it when the interface grows, and never change what is here.
program frozen_chemistry
  use, intrinsic :: iso_fortran_env, only: dp => real64, wp => WORKING_KIND
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_set_partitioning, ccnq_involatile, ccnq_absorbing, ccnq_organic, &
                     ccnq_aqueous, ccnq_neutralising, ccnq_add_modes, ccnq_exchange, ccnq_coagulate, ccnq_condensation_sink, &
                     ccnq_coagulation_sink, ccnq_add_nuclei, ccnq_ok, ccnq_bad_value, ccnq_bad_size, ccnq_bad_set
  use checks, only: check, check_close, identical, finish
  implicit none
  ! Sulfate, primary and secondary organics, nitrate and ammonium.
  integer, parameter :: n = 12, m = 5, charge(m) = [-2, 0, 0, -1, 1]
  integer, parameter :: partitioning(m) = [ccnq_involatile, ccnq_absorbing, ccnq_organic, ccnq_aqueous, ccnq_neutralising]
  real(wp), parameter :: molar_mass(m) = [0.096_wp, 0.2_wp, 0.15_wp, 0.062_wp, 0.018_wp]
  real(wp), parameter :: t(1, 1) = 285, p(1, 1) = 9.0e4_wp, rh(1, 1) = 0.9_wp, dt = 600, alpha = 0.5_wp
  real(wp), parameter :: amount(1, 1, m) = 1.0e-11_wp, vapour(1, 1, m) = 1.0e-9_wp, mix(1, 1, m) = 1
  real(wp), parameter :: formed(1, 1) = 1.0e9_wp, growth(1, 1) = 2.0e-12_wp, d(1, 1) = 2.0e-9_wp
  type(ccnq_sections) :: scheme
  real(wp) :: q(1, 1, n, 1 + m), first(n, 1 + m), left(1, 1, m), added(1, 1, m), sinks(1, 1, 2)
  real(wp), allocatable :: by_position(:)
  integer :: st(1, 1, 5), status

  call ccnq_set_partitioning(scheme, partitioning, molar_mass, charge, status)
  call check(status == ccnq_bad_set, "before set-up")
  call ccnq_load_sections(scheme, "small", real([1800, 1000, 1400, 1800, 1800], wp), [0.65_wp, 0.0_wp, 0.1_wp, 0.65_wp, 0.65_wp], &
                          status)
  call ccnq_set_partitioning(scheme, partitioning(2:), molar_mass, charge, status)
  call check(status == ccnq_bad_size, "too few species")
  call ccnq_set_partitioning(scheme, partitioning + 1, molar_mass, charge, status)
  call check(status == ccnq_bad_value, "an unknown partitioning")
  call ccnq_set_partitioning(scheme=scheme, partitioning=partitioning, molar_mass=molar_mass, charge=charge, status=status)
  call check(status == ccnq_ok, "set-up")
  first = 0
  call ccnq_add_modes(scheme, first, [1.0e9_wp], mix(1, :, :), [1.7_wp], status, [8.0e-8_wp])

  q(1, 1, :, :) = first
  associate (cell => q(1, 1, :, :))
    call ccnq_exchange(scheme, cell, amount(1, 1, :), vapour(1, 1, :), t(1, 1), p(1, 1), rh(1, 1), dt, st(1, 1, 1), &
                       left(1, 1, :), alpha)
    call ccnq_coagulate(scheme, cell, t(1, 1), p(1, 1), dt, st(1, 1, 2), rh(1, 1))
    call ccnq_condensation_sink(scheme, cell, t(1, 1), p(1, 1), rh(1, 1), sinks(1, 1, 1), st(1, 1, 3), alpha, 0.2_wp)
    call ccnq_coagulation_sink(scheme, cell, d(1, 1), t(1, 1), p(1, 1), rh(1, 1), sinks(1, 1, 2), st(1, 1, 4))
    call ccnq_add_nuclei(scheme, cell, formed(1, 1), mix(1, 1, :), 2.0e-9_wp, 1.0e-8_wp, growth(1, 1), t(1, 1), p(1, 1), &
                         rh(1, 1), st(1, 1, 5), added(1, 1, :))
    call check_close(sum(real(cell(:, 2:), dp), 1), sum(real(first(:, 2:), dp), 1) + amount(1, 1, :) + added(1, 1, :), &
                     1.0e-6_dp, "mass")
  end associate
  call check(all(st == ccnq_ok) .and. all(added > 0) .and. 0 < sinks(1, 1, 2) .and. sinks(1, 1, 2) < sinks(1, 1, 1), "a cell")
  allocate (by_position, source=[q, left, added, sinks])

  q(1, 1, :, :) = first
  call ccnq_exchange(scheme=scheme, ncol=1, q=q, amount=amount, vapour=vapour, temperature=t, pressure=p, humidity=rh, &
                     time_step=dt, status=st(:, :, 1), left_over=left, accommodation=alpha, threads=1)
  call ccnq_coagulate(scheme, 1, q, t, p, dt, st(:, :, 2), humidity=rh)
  call ccnq_condensation_sink(scheme=scheme, ncol=1, q=q, temperature=t, pressure=p, humidity=rh, sink=sinks(:, :, 1), &
                              status=st(:, :, 3), accommodation=alpha, molar_mass=0.2_wp, threads=1)
  call ccnq_coagulation_sink(scheme=scheme, ncol=1, q=q, diameter=d, temperature=t, pressure=p, humidity=rh, &
                             sink=sinks(:, :, 2), status=st(:, :, 4), threads=1)
  call ccnq_add_nuclei(scheme=scheme, ncol=1, q=q, number=formed, proportions=mix, formed_diameter=2.0e-9_wp, &
                       diameter=1.0e-8_wp, growth_rate=growth, temperature=t, pressure=p, humidity=rh, status=st(:, :, 5), &
                       added=added, threads=1)
  call check(all(st == ccnq_ok) .and. all(identical(real([q, left, added, sinks], dp), real(by_position, dp))), "a batch")
  call finish()
end program frozen_chemistry
