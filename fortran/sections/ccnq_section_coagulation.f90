!> Brownian coagulation of sections, through two points for each.
!> Where sections share their masses, the sizes within each are only a guess, and one point serves at half the cost.
module ccnq_section_coagulation
  use ccnq_base, only: dp
  use ccnq_brownian, only: motion, brownian_motion, max_colliders, default_density
  use ccnq_collisions, only: fates, outcome_rule, vector_width, max_substeps, rank_by_size, fill_kernel, next_substep, decay, &
                             collect
  use ccnq_partitioning, only: wetness
  use ccnq_section_growth, only: mean_loads
  use ccnq_section_points, only: point_pairs, find_pairs
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, max_rows, volume_row, rows_before_species
  use ccnq_section_state, only: section_state, section_sizes, describe
  use ccnq_section_transfer, only: cohort_queue, start_transfer, add_cohort, finish_transfer
  use ccnq_section_water, only: moist_air, growth_factors
  implicit none
  private
  public :: coagulate_sections

  !> Each outcome costs a cohort. Finer ones, such as points have, gain sections no accuracy.
  type(outcome_rule), parameter :: rule = outcome_rule(kinds=2, edge=[0.02_dp, 0.25_dp, 1.0_dp], least_for_several=0.2_dp)
  type(outcome_rule), parameter :: one_point_rule = outcome_rule(kinds=1, edge=[0.1_dp, 1.0_dp, 1.0_dp], least_for_several=0.2_dp)
  integer, parameter :: several = rule%kinds + 1
  !> A substep merges at most this share of the particles with partners of their own order of size. Loss to much
  !> larger ones sets no limit, since it changes no rate.
  real(dp), parameter :: largest_loss = 0.3_dp

contains

  pure recursive subroutine coagulate_sections(scheme, air, time_step, state)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    real(dp), intent(in) :: time_step
    type(section_state), intent(inout) :: state
    type(section_sizes) :: sizes
    real(dp) :: kernel(max_colliders**2), load(max_rows*max_colliders), added(max_rows*(several + 1)*max_colliders), left
    integer :: substep, each

    each = merge(1, 2, scheme%shares_masses)
    left = time_step
    do substep = 1, max_substeps
      if (left <= 0) exit
      call describe(scheme, state, sizes)
      if (sizes%count == 0) exit
      call take_substep(scheme, sizes, each*sizes%count, vector_width*scheme%blocks, air, substep == max_substeps, left, &
                        state, kernel, load, added)
    end do
  end subroutine coagulate_sections

  pure recursive subroutine take_substep(scheme, sizes, n, rows, air, is_last, left, state, kernel, load, added)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    integer, intent(in) :: n, rows  !< of points, and of a load
    type(moist_air), intent(in) :: air
    logical, intent(in) :: is_last
    real(dp), intent(inout) :: left  !< of the step, s
    type(section_state), intent(inout) :: state
    real(dp), intent(out) :: kernel(n, n), load(rows, n), added(rows, 0:several, n)  !< scratch
    type(point_pairs) :: pairs
    type(motion) :: moves
    type(fates) :: fate
    type(cohort_queue) :: queue
    ! Of the points in order of size. Entry i of sizes has the points place(:, i).
    real(dp), dimension(max_colliders) :: diameter, number, volume, density
    real(dp) :: own(max_rows, ccnq_max_sections), survivors(0:several, max_colliders), step, mass
    integer :: place(2, ccnq_max_sections), i, p, point, r, each
    type(outcome_rule) :: chosen

    each = n/sizes%count
    chosen = rule
    if (each == 1) then
      chosen = one_point_rule
      call single_points(sizes, pairs, place)
    else
      call find_pairs(sizes, pairs)
      call rank_pairs(sizes%count, pairs, place)
    end if
    call mean_loads(scheme, sizes, state, own)
    do i = 1, sizes%count
      ! The speck matters only to number without mass.
      mass = sum(own(rows_before_species + 1:rows, i)) + 1.0e-200_dp*default_density
      do p = 1, each
        point = place(p, i)
        diameter(point) = pairs%diameter(i, p)
        number(point) = sizes%number(i)*pairs%share(i, p)
        volume(point) = sizes%volume(i)*pairs%bulk(i, p)
        density(point) = mass/(own(volume_row, i) + 1.0e-200_dp)
        !GCC$ vector
        do r = 1, vector_width*scheme%blocks
          load(r, point) = own(r, i)*pairs%bulk(i, p)
        end do
      end do
    end do
    if (wetness(air%humidity) > 0) call add_water(scheme, air, sizes, pairs, place, diameter(:n), density(:n))
    call brownian_motion(n, diameter, air%temperature, air%pressure, density, moves)
    call fill_kernel(n, moves, kernel)
    step = left
    if (.not. is_last) step = next_substep(n, kernel, number, volume, chosen%edge(1), largest_loss, left)
    left = left - step
    call decay(n, kernel, number, step, fate)
    do point = 1, n
      call collect(chosen, n, point, scheme%blocks, kernel, volume, fate, load, survivors(:, point), added(:, :, point))
    end do

    call start_transfer(scheme, .false., queue, state)
    do i = 1, sizes%count
      if (each == 2) then
        call add_outcomes(scheme, sizes, i, pairs%bulk(i, 1), pairs%bulk(i, 2), own(:, i), survivors(:, place(1, i)), &
                          survivors(:, place(2, i)), added(:, :, place(1, i)), added(:, :, place(2, i)), queue, state)
      else
        call add_single(scheme, sizes, i, step, own(:, i), survivors(:, place(1, i)), added(:, :, place(1, i)), queue, state)
      end if
    end do
    call finish_transfer(scheme, queue, state)
  end subroutine take_substep

  !> Water changes how the points move. Which of two absorbs the other still goes by their dry sizes.
  pure recursive subroutine add_water(scheme, air, sizes, pairs, place, diameter, density)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(in) :: pairs
    integer, intent(in) :: place(2, sizes%count)
    real(dp), dimension(:), intent(inout), contiguous :: diameter, density
    real(dp) :: factor(ccnq_max_sections, 2), ranked(max_colliders)
    integer :: i

    call growth_factors(scheme, air, sizes, pairs, factor, size(diameter)/sizes%count)
    do i = 1, sizes%count
      ! A single point has both places.
      ranked(place(2, i)) = factor(i, 2)
      ranked(place(1, i)) = factor(i, 1)
    end do
    !GCC$ vector
    do i = 1, size(diameter)
      diameter(i) = diameter(i)*ranked(i)
      density(i) = scheme%constants%water_density + (density(i) - scheme%constants%water_density)/ranked(i)**3
    end do
  end subroutine add_water

  pure recursive subroutine rank_pairs(n, pairs, place)
    integer, intent(in) :: n
    type(point_pairs), intent(in) :: pairs
    integer, intent(out) :: place(2, n)
    real(dp) :: diameter(2, ccnq_max_sections)
    integer :: reversed(2, ccnq_max_sections), i

    ! Backwards, each band is in order already.
    do i = 1, n
      diameter(:, n + 1 - i) = pairs%diameter(i, :)
    end do
    call rank_by_size(2*n, diameter, reversed)
    place = reversed(:, n:1:-1)
  end subroutine rank_pairs

  !> Both points of a pair stand for one, with the mean volume and about the mean diameter. They are ranked by volume.
  pure recursive subroutine single_points(sizes, pairs, place)
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(out) :: pairs
    integer, intent(out) :: place(2, sizes%count)
    real(dp) :: volume(ccnq_max_sections), variance
    integer :: reversed(ccnq_max_sections), i, n

    n = sizes%count
    do i = 1, n
      ! The variance of ln volume, between those of a flat and a steep power law.
      variance = sizes%span(i)**2/(12 + (sizes%slope(i) + sizes%span(i)/2)**2*0.7_dp)
      pairs%diameter(i, :) = sizes%diameter(i)/(1 + variance/9)
      pairs%share(i, 1) = 1
      pairs%bulk(i, 1) = 1
      volume(n + 1 - i) = sizes%volume(i)
    end do
    call rank_by_size(n, volume, reversed)
    place(1, :) = reversed(n:1:-1)
    place(2, :) = reversed(n:1:-1)
  end subroutine single_points

  !> The survivors of a section's one point form a cohort for each outcome: no large partner, one, or several.
  pure recursive subroutine add_single(scheme, sizes, i, step, own, survivors, gain, queue, state)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    integer, intent(in) :: i
    real(dp), intent(in) :: step, own(max_rows)
    real(dp), intent(inout) :: survivors(0:2), gain(vector_width*scheme%blocks, 0:2)
    type(cohort_queue), intent(inout) :: queue
    type(section_state), intent(inout) :: state
    !> Meetings that are rarer than this (s-1), 5 % a day, are not worth a cohort. All particles share what they bring.
    real(dp), parameter :: least_rate = 5.8e-7_dp
    !> Particles whose volume grows more slowly than this (s-1), 15 % a day, stay in their section with what they gain.
    real(dp), parameter :: least_growth = 1.7e-6_dp
    !> What a particle collects rises as this power of its volume, between its diameter and its surface.
    real(dp), parameter :: tilt = 0.5_dp
    real(dp) :: met
    integer :: first, outcome, r

    if (survivors(1) < least_rate*step*survivors(0)) then
      survivors(0) = survivors(0) + survivors(1)
      met = survivors(1)/survivors(0)
      !GCC$ vector
      do r = 1, size(gain, 1)
        gain(r, 0) = gain(r, 0) + (gain(r, 1) - gain(r, 0))*met
      end do
      survivors(1) = 0
    end if
    first = 0
    if (gain(volume_row, 0) < least_growth*step*own(volume_row)) then
      first = 1
      state%number(sizes%section(i)) = state%number(sizes%section(i)) + survivors(0)
      !GCC$ vector
      do r = 1, size(gain, 1)
        state%load(r, sizes%section(i)) = state%load(r, sizes%section(i)) + survivors(0)*(own(r) + gain(r, 0))
      end do
    end if
    do outcome = first, 2
      if (survivors(outcome) < 1.0e-200_dp) cycle
      call add_cohort(scheme, sizes, i, survivors(outcome), 1.0_dp, own, gain(:, outcome), tilt, queue, state)
    end do
  end subroutine add_single

  !> The survivors of a section's small and large point that had the same outcome form a cohort.
  pure recursive subroutine add_outcomes(scheme, sizes, i, small_bulk, large_bulk, own, small, large, small_gain, large_gain, &
                                         queue, state)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    integer, intent(in) :: i
    real(dp), intent(in) :: small_bulk, large_bulk, own(max_rows), small(0:several), large(0:several)
    real(dp), dimension(vector_width*scheme%blocks, 0:several), intent(in) :: small_gain, large_gain
    type(cohort_queue), intent(inout) :: queue
    type(section_state), intent(inout) :: state
    real(dp) :: gain(max_rows), both, of_small, of_large, tilt
    integer :: outcome, r

    do outcome = 0, several
      both = small(outcome) + large(outcome)
      if (both < 1.0e-200_dp) cycle
      of_small = small(outcome)/both
      of_large = large(outcome)/both
      !GCC$ vector
      do r = 1, vector_width*scheme%blocks
        gain(r) = of_small*small_gain(r, outcome) + of_large*large_gain(r, outcome)
      end do
      tilt = 0
      if (min(of_small, of_large) > 0) then
        tilt = (large_gain(volume_row, outcome) - small_gain(volume_row, outcome)) &
               /((large_bulk - small_bulk)*gain(volume_row) + 1.0e-250_dp)
      end if
      call add_cohort(scheme, sizes, i, both, of_small*small_bulk + of_large*large_bulk, own, gain, tilt, queue, state)
    end do
  end subroutine add_outcomes

end module ccnq_section_coagulation
