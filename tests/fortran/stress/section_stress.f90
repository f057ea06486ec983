!> usage: section_stress CELLS [FIRST]
!>
!> Runs seeded random cells through every routine for sections, and checks what must hold of any result.
program section_stress
  use, intrinsic :: iso_fortran_env, only: int64
  use ccnquad, only: ccnq_sections, ccnq_section_count, ccnq_max_sections, ccnq_max_species, ccnq_ok, ccnq_left_over, &
                     ccnq_bad_value, ccnq_add_modes, ccnq_add_particles, ccnq_condense, ccnq_coagulate, ccnq_remove, &
                     ccnq_points_from_sections, ccnq_ccn_from_sections, ccnq_activate_sections, ccnq_activated, &
                     ccnq_larger_than, ccnq_set_partitioning, &
                     ccnq_neutralising, ccnq_exchange, ccnq_condensation_sink, ccnq_coagulation_sink, ccnq_add_nuclei
  use ccnquad, only: ccnq_tracer_count, ccnq_pack, ccnq_unpack, ccnq_misplaced_share
  use stress_memory, only: allocations, paint_stack, stack_used
  use stress_random, only: wp, dp, seed, log_uniform, pick, chance, spoil
  use stress_section_cells, only: random_scheme, random_modes, random_state
  implicit none
  !> Rounding in a budget, and the number and mass that may vanish for being next to nothing.
  real(dp), parameter :: rounding = max(1.0e-12_dp, 4.0_dp*epsilon(1.0_wp)), nothing = max(1.0e-95_dp, 1.0e3_dp*tiny(1.0_wp))
  !> The stack is measured on the first cells only, because that is slow.
  integer, parameter :: measured_cells = 100
  integer, parameter :: max_points = 32*ccnq_max_sections
  type(ccnq_sections) :: scheme
  ! Rows are strided, as a cell of a host's field is, so that a hidden copy shows as an allocation.
  real(wp) :: field(2, ccnq_max_sections, 0:ccnq_max_species), old(ccnq_max_sections, 0:ccnq_max_species)
  real(wp) :: points(4, max_points), point_mass(2, max_points, ccnq_max_species), temperature
  character(len=32) :: word, path
  integer :: cells, first, cell, n, m, status, wrong, stack, refused
  integer(int64) :: heap, heap_before
  logical :: spoilt

  if (command_argument_count() < 1) error stop "usage: section_stress CELLS [FIRST]"
  call get_command_argument(1, word)
  read (word, *) cells
  first = 1
  if (command_argument_count() > 1) then
    call get_command_argument(2, word)
    read (word, *) first
  end if

  wrong = 0
  refused = 0
  stack = 0
  heap = 0
  do cell = first, first + cells - 1
    call seed(cell)
    call random_scheme(scheme, m)
    n = ccnq_section_count(scheme)
    temperature = log_uniform(150.1_dp, 399.9_dp)
    associate (q => field(1, :n, :m))
      call random_state(scheme, q)
      spoilt = chance(4)
      if (spoilt) call spoil(field(1, pick(n), pick(m + 1) - 1), signed=.true.)
      if (spoilt) refused = refused + 1
      call try_outputs(q)
      call try_activation(q)
      call try_parts(q)
      call try_tracers(q)
      if (chance(30)) call try_sources(q)
      if (chance(30)) call try_loss(q)
      if (chance(70)) call try_condensation(q)
      call try_coagulation(q)
      call try_condensation(q)
      call try_exchange(q)
      if (chance(30)) call try_nuclei(q)
    end associate
  end do
  print "(5(a, i0))", "cells ", cells, ", refused ", refused, ", wrong ", wrong, ", allocations ", heap, ", stack ", stack

contains

  subroutine try_outputs(q)
    real(wp), intent(in) :: q(:, :)
    real(wp), parameter :: levels(*) = [0.0_wp, 1.0e-4_wp, 0.02_wp, 0.1_wp, 0.2_wp, 0.2001_wp, 1.0_wp, 10.0_wp, 1.0e30_wp]
    real(wp) :: ccn(size(levels))
    integer :: s

    associate (p => points(:, :2*pick(16)*n))
      associate (mass => point_mass(1, :size(p, 2), :m))
        call before("points", q)
        call ccnq_points_from_sections(scheme, q, p(1, :), p(2, :), p(3, :), status, mass)
        if (done(q)) then
          call require(all(p(1, :) > 1.0e-11_wp .and. p(1, :) < 1.0e-2_wp), "a diameter is out of range")
          call require(all(p(2, :) >= 0 .and. p(2, :) <= 10 .and. p(3, :) >= 0), "a kappa or a number is out of range")
          call require(sum(real(p(3, :), dp)) >= total(0) - slack(0), "number was lost")
          do s = 1, m
            ! A particle's mass of a trace species can underflow in real32.
            call require(abs(sum(real(p(3, :), dp)*mass(:, s)) - max(total(s), 0.0_dp)) <= slack(s) + sum(p(3, :))*tiny(1.0_wp), &
                         "mass was lost")
          end do
        end if
      end associate
      call before("ccn", q)
      call ccnq_ccn_from_sections(scheme, q, temperature, levels, ccn, status)
      if (.not. done(q)) return
      call require(ccn(1) <= 0 .and. all(ccn(2:) >= ccn(:size(ccn) - 1)), "CCN do not rise from zero")
      call require(ccn(size(ccn)) <= sum(real(p(3, :), dp))*(1 + rounding) + nothing, "there are more CCN than particles")
    end associate
  end subroutine try_outputs

  subroutine try_tracers(q)
    real(wp), intent(inout) :: q(:, :)
    real(wp), save :: packed(2, ccnq_max_sections*(1 + ccnq_max_species)), back(2, ccnq_max_sections, 0:ccnq_max_species)
    real(wp) :: share
    integer :: s

    associate (tracers => packed(1, :ccnq_tracer_count(scheme)), unpacked => back(1, :n, :m))
      call before("tracers", q)
      call ccnq_pack(scheme, q, tracers, status)
      if (status == ccnq_ok) call ccnq_misplaced_share(scheme, tracers, share, status)
      if (status == ccnq_ok) call ccnq_unpack(scheme, tracers, unpacked, status)
      if (.not. done(q)) return
      call require(share >= 0 .and. share <= 1, "the misplaced share is out of range")
      call require_budget(unpacked, [(0.0_dp, s=1, m)], 0.0_dp)
      call require_signs(unpacked)
      if (chance(50)) q = unpacked
    end associate
  end subroutine try_tracers

  subroutine try_parts(q)
    real(wp), intent(in) :: q(:, :)
    real(wp), save :: parts(2, ccnq_max_sections, 0:ccnq_max_species)
    real(wp) :: diameter, humidity
    integer :: way

    diameter = log_uniform(1.1e-11_dp, 0.9e-2_dp)
    humidity = min(log_uniform(0.1_dp, 1.5_dp), 1.0_wp)
    associate (part => parts(1, :n, :m))
      do way = 1, 3
        call before("parts", q)
        if (way == 1) call ccnq_activated(scheme, q, log_uniform(1.0e-5_dp, 1.0e3_dp), temperature, part, status)
        if (way == 2) call ccnq_larger_than(scheme, q, diameter, part, status)
        if (way == 3) call ccnq_larger_than(scheme, q, diameter, part, status, humidity, temperature, aerodynamic=chance(50))
        if (done(q)) call require(all(part >= 0 .and. part <= max(q, 0.0_wp)), "a part is negative, or more than the whole")
      end do
    end associate
  end subroutine try_parts

  subroutine try_activation(q)
    real(wp), intent(in) :: q(:, :)
    real(wp) :: updraft, spread, pressure, peak, droplets, ccn(1), shares(4, ccnq_max_sections)

    updraft = log_uniform(1.0e-6_dp, 999.0_dp)*merge(-1, 1, chance(10))
    spread = merge(log_uniform(1.0e-3_dp, 10.0_dp), 0.0_wp, chance(30))
    pressure = log_uniform(1.0e4_dp, 1.1e5_dp)
    call before("activate", q)
    call ccnq_activate_sections(scheme, q, updraft, temperature, pressure, peak, droplets, status, shares(1, :n), shares(2, :n), &
                                spread, number_flux=shares(3, :n), mass_flux=shares(4, :n))
    if (.not. done(q)) return
    call require(peak >= 0 .and. all(shares(:, :n) >= 0) .and. all(shares(:2, :n) <= 1), "a result is out of range")
    call require(all(shares(2, :n) >= shares(1, :n)), "the larger particles do not activate first")
    if (spread > 0) return
    call ccnq_activate_sections(scheme, q, 0.0_wp, temperature, pressure, updraft, shares(1, 1), status, &
                                supersaturation=[peak*(1 + 1.0e-5_wp)], ccn=ccn)
    call require(droplets <= ccn(1)*(1 + rounding) + nothing, "there are more droplets than CCN at the peak")
  end subroutine try_activation

  subroutine try_sources(q)
    real(wp), intent(inout) :: q(:, :)
    real(wp) :: number(3), mass(3, ccnq_max_species), sigma(3), median(3)
    integer :: s

    call random_modes(number, mass(:, :m), sigma, median)
    do s = 1, m
      mass(:, s) = mass(:, s)*median**3*1000
    end do
    call before("particles", q)
    call ccnq_add_particles(scheme, q, number, mass(:, :m), status)
    if (done(q)) call require_budget(q, matmul(real(number, dp), real(mass(:, :m), dp)), sum(real(number, dp)))
    do s = 1, m
      mass(:, s) = mass(:, s)*number
    end do
    if (chance(20)) number(1) = 0
    call before("modes", q)
    call ccnq_add_modes(scheme, q, number, mass(:, :m), sigma, status)
    if (done(q)) call require_budget(q, sum(real(mass(:, :m), dp), 1), sum(real(number, dp)))
  end subroutine try_sources

  subroutine try_loss(q)
    real(wp), intent(inout) :: q(:, :)
    integer :: i, s

    associate (rate => points(4, :2*pick(3)*n))
      do i = 1, size(rate)
        rate(i) = log_uniform(1.0e-9_dp, 1.0_dp)
      end do
      call before("remove", q)
      call ccnq_remove(scheme, q, rate, log_uniform(1.0e-3_dp, 1.0e6_dp), status)
    end associate
    if (.not. done(q)) return
    call require_signs(q)
    do s = 1, m
      call require(sum(real(q(:, s + 1), dp)) <= total(s) + slack(s), "mass was made")
    end do
  end subroutine try_loss

  subroutine try_condensation(q)
    real(wp), intent(inout) :: q(:, :)
    real(wp) :: amount(2, ccnq_max_sections, ccnq_max_species), left_over(2, ccnq_max_species), accommodation, free_path
    integer :: rows, i, s

    rows = merge(n, 1, chance(30))
    amount = 0
    do s = 1, m
      do i = 1, rows
        if (chance(50)) amount(1, i, s) = log_uniform(1.0e-20_dp, 1.0e-7_dp)
        if (spoilt .or. chance(70)) cycle
        amount(1, i, s) = -abs(merge(q(i, s + 1), sum(q(:, s + 1)), rows > 1))
        if (chance(70)) amount(1, i, s) = amount(1, i, s)*log_uniform(0.01_dp, 2.0_dp)
      end do
    end do
    accommodation = log_uniform(1.1e-6_dp, 1.0_dp)
    free_path = log_uniform(1.1e-10_dp, 1.0_dp)
    call before("condense", q)
    if (rows > 1) then
      call ccnq_condense(scheme, q, amount(1, :n, :m), status, left_over(1, :m), accommodation, free_path)
    else
      call ccnq_condense(scheme, q, amount(1, 1, :m), status, left_over(1, :m), accommodation, free_path)
    end if
    if (.not. done(q)) return
    call require_closure(q, amount(1, :rows, :m), left_over(1, :m))
    if (all(amount >= 0)) call require(sum(real(q(:, 1), dp)) >= total(0) - slack(0), "number was lost")
  end subroutine try_condensation

  subroutine try_exchange(q)
    real(wp), intent(inout) :: q(:, :)
    real(wp), dimension(2, ccnq_max_species) :: amount, vapour, left_over
    real(wp) :: molar_mass(ccnq_max_species), pressure, humidity, step, accommodation
    integer :: partitioning(ccnq_max_species), charge(ccnq_max_species), s

    do s = 1, m
      partitioning(s) = pick(5) - 1
      charge(s) = merge(pick(2), pick(5) - 3, partitioning(s) == ccnq_neutralising)
      molar_mass(s) = log_uniform(1.1e-3_dp, 9.9_dp)
      vapour(1, s) = merge(log_uniform(1.0e-30_dp, 1.0e5_dp), log_uniform(1.0e-13_dp, 1.0e-7_dp), chance(10))
      if (chance(20)) vapour(1, s) = 0
      amount(1, s) = merge(log_uniform(1.0e-20_dp, 1.0e-7_dp), 0.0_wp, chance(50))
      if (spoilt .or. chance(70)) cycle
      amount(1, s) = -abs(sum(q(:, s + 1)))*merge(log_uniform(0.01_dp, 2.0_dp), 1.0_wp, chance(70))
    end do
    call ccnq_set_partitioning(scheme, partitioning(:m), molar_mass(:m), charge(:m), status)
    call require(status == ccnq_ok, "a valid partitioning was refused")
    call random_air(pressure, humidity, step)
    accommodation = log_uniform(1.1e-6_dp, 1.0_dp)
    call before("exchange", q)
    call ccnq_exchange(scheme, q, amount(1, :m), vapour(1, :m), temperature, pressure, humidity, step, status, left_over(1, :m), &
                       accommodation)
    if (done(q)) call require_closure(q, amount(:1, :m), left_over(1, :m))
  end subroutine try_exchange

  subroutine try_nuclei(q)
    real(wp), intent(inout) :: q(:, :)
    real(wp) :: pressure, humidity, step, sink, diameter, growth_rate, formed, added(2, ccnq_max_species), mix(ccnq_max_species)

    call random_air(pressure, humidity, step)
    diameter = log_uniform(1.0e-9_dp, 1.0e-7_dp)
    growth_rate = merge(log_uniform(1.0e-30_dp, 1.0e20_dp), 0.0_wp, chance(90))
    formed = log_uniform(1.0_dp, 1.0e14_dp)
    mix = 1
    call before("condensation sink", q)
    call ccnq_condensation_sink(scheme, q, temperature, pressure, humidity, sink, status)
    if (done(q)) call require(sink >= 0, "the sink is negative")
    call before("coagulation sink", q)
    call ccnq_coagulation_sink(scheme, q, diameter, temperature, pressure, humidity, sink, status)
    if (done(q)) call require(sink >= 0, "the sink is negative")
    call before("nuclei", q)
    call ccnq_add_nuclei(scheme, q, formed, mix(:m), diameter, 5*diameter, growth_rate, temperature, pressure, humidity, status, &
                         added(1, :m))
    if (done(q)) call require_budget(q, real(added(1, :m), dp), 0.0_dp)
  end subroutine try_nuclei

  subroutine random_air(pressure, humidity, step)
    real(wp), intent(out) :: pressure, humidity, step

    pressure = merge(log_uniform(0.011_dp, 0.99e7_dp), 1.0e5_wp, chance(30))
    step = merge(log_uniform(1.0e-6_dp, 0.99e30_dp), log_uniform(1.0_dp, 1.0e4_dp), chance(3))
    humidity = merge(real(pick(2) - 1, wp), log_uniform(0.3_dp, 1.0_dp), chance(30))
  end subroutine random_air

  subroutine require_closure(q, amount, left_over)
    real(wp), intent(in) :: q(:, :), amount(:, :), left_over(:)
    integer :: s

    call require(status == ccnq_left_over .or. all(abs(left_over) <= 0), "something is left over, unreported")
    call require_signs(q)
    do s = 1, m
      call require(abs(sum(real(q(:, s + 1), dp)) - total(s) - (sum(real(amount(:, s), dp)) - left_over(s))) &
                   <= slack(s) + rounding*sum(abs(amount(:, s))), "mass does not close")
    end do
  end subroutine require_closure

  subroutine try_coagulation(q)
    real(wp), intent(inout) :: q(:, :)
    real(wp) :: pressure, humidity, step

    call random_air(pressure, humidity, step)
    call before("coagulate", q)
    call ccnq_coagulate(scheme, q, temperature, pressure, step, status, humidity)
    if (.not. done(q)) return
    call require_signs(q)
    call require_budget(q, spread(0.0_dp, 1, m), -huge(1.0_dp))
  end subroutine try_coagulation

  subroutine before(name, q)
    character(len=*), intent(in) :: name
    real(wp), intent(in) :: q(:, :)

    path = name
    old(:n, :m) = q
    if (cell < first + measured_cells) call paint_stack()
    heap_before = allocations
  end subroutine before

  !> Whether the call has a result. A spoilt state must be refused and left as it was, and no other.
  logical function done(q)
    real(wp), intent(in) :: q(:, :)

    heap = heap + allocations - heap_before
    if (cell < first + measured_cells) stack = max(stack, stack_used())
    done = status == ccnq_ok .or. status == ccnq_left_over
    if (spoilt) then
      call require(status == ccnq_bad_value, "bad input was not refused")
      call require(all(transfer(q, [0]) == transfer(old(:n, :m), [0])), "a refused state was changed")
    else
      call require(done, "a valid state was refused")
    end if
  end function done

  !> Of a tracer before the call.
  real(dp) function total(tracer)
    integer, intent(in) :: tracer

    total = sum(real(old(:n, tracer), dp))
  end function total

  real(dp) function slack(tracer)
    integer, intent(in) :: tracer

    slack = rounding*sum(abs(real(old(:n, tracer), dp))) + nothing
  end function slack

  subroutine require_budget(q, added_mass, least_added_number)
    real(wp), intent(in) :: q(:, :)
    real(dp), intent(in) :: added_mass(:), least_added_number
    integer :: s

    call require(sum(real(q(:, 1), dp)) >= total(0) - slack(0) + least_added_number*(1 - rounding), "number was lost")
    do s = 1, m
      call require(abs(sum(real(q(:, s + 1), dp)) - total(s) - added_mass(s)) <= slack(s) + rounding*added_mass(s), &
                   "mass does not close")
    end do
  end subroutine require_budget

  !> Only a tracer whose total was negative may keep negative values.
  subroutine require_signs(q)
    real(wp), intent(in) :: q(:, :)
    integer :: s

    do s = 0, m
      call require(all(q(:, s + 1) >= 0) .or. total(s) < 0, "a value is negative")
    end do
  end subroutine require_signs

  subroutine require(holds, fault)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: fault

    if (holds) return
    wrong = wrong + 1
    if (wrong <= 20) print "(a, i0, 4a)", "cell ", cell, ", ", trim(path), ": ", fault
  end subroutine require

end program section_stress
