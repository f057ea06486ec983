!> Condensation on sections, and evaporation from them.
module ccnq_section_growth
  use ccnq_base, only: dp
  use ccnq_collisions, only: vector_width
  use ccnq_growth, only: transition_uptakes
  use ccnq_limits, only: negligible
  use ccnq_section_ageing, only: leavers, kappa_spread, find_leavers
  use ccnq_section_points, only: point_pairs, find_pairs
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, max_rows, volume_row, rows_before_species, complete_load
  use ccnq_section_state, only: section_state, section_sizes, describe
  use ccnq_section_transfer, only: cohort_queue, start_transfer, add_cohort, finish_transfer
  implicit none
  private
  public :: condense_sections, find_uptake, mean_loads, grow_sections

  !> Particles that keep less than this share of their volume have evaporated altogether. It is above the rounding of real32.
  real(dp), parameter :: least_remnant = 1.0e-6_dp

contains

  !> Adds amount (kg m-3, negative to evaporate) of each species, shared out by uptake, or else the amounts by_section.
  !> left_over is what had no particles to condense on, or was not there to evaporate.
  pure recursive subroutine condense_sections(scheme, accommodation, free_path, state, left_over, amount, by_section)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(in) :: accommodation, free_path
    type(section_state), intent(inout) :: state
    real(dp), intent(out) :: left_over(scheme%species)
    real(dp), intent(in), optional :: amount(scheme%species), by_section(scheme%sections, scheme%species)
    type(section_sizes) :: sizes
    type(point_pairs) :: pairs
    real(dp), dimension(max_rows, ccnq_max_sections) :: own, gain
    real(dp) :: uptake(ccnq_max_sections, 2), mean_uptake(ccnq_max_sections)

    call describe(scheme, state, sizes)
    call find_pairs(sizes, pairs)
    call find_uptake(sizes%count, pairs, pairs%diameter, accommodation, free_path, uptake, mean_uptake)
    call mean_loads(scheme, sizes, state, own)
    if (present(amount)) then
      call share_by_uptake(scheme, sizes, amount, mean_uptake, own, gain, left_over)
      call grow_sections(scheme, sizes, pairs, uptake, any(amount < 0), own, gain, state)
    else
      call share_as_told(scheme, sizes, state, by_section, gain, left_over)
      call grow_sections(scheme, sizes, pairs, uptake, any(by_section < 0), own, gain, state)
    end if
  end subroutine condense_sections

  !> Each section's mean of transition_uptake (m) at these diameters of its points, and each point's over that mean.
  pure recursive subroutine find_uptake(n, pairs, diameter, accommodation, free_path, uptake, mean_uptake)
    integer, intent(in) :: n
    type(point_pairs), intent(in) :: pairs
    real(dp), intent(in) :: diameter(ccnq_max_sections, 2), accommodation, free_path
    real(dp), intent(out) :: uptake(ccnq_max_sections, 2), mean_uptake(n)
    integer :: i

    call transition_uptakes(n, diameter(:, 1), accommodation, free_path, uptake(:, 1))
    call transition_uptakes(n, diameter(:, 2), accommodation, free_path, uptake(:, 2))
    !GCC$ vector
    do i = 1, n
      mean_uptake(i) = pairs%share(i, 1)*uptake(i, 1) + pairs%share(i, 2)*uptake(i, 2)
      uptake(i, 1) = uptake(i, 1)/mean_uptake(i)
      uptake(i, 2) = uptake(i, 2)/mean_uptake(i)
    end do
  end subroutine find_uptake

  !> The load of each section's mean particle.
  pure recursive subroutine mean_loads(scheme, sizes, state, own)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    type(section_state), intent(in) :: state
    real(dp), intent(out) :: own(max_rows, sizes%count)
    real(dp) :: per_number
    integer :: i, r

    do i = 1, sizes%count
      per_number = 1/sizes%number(i)
      !GCC$ vector
      do r = 1, vector_width*scheme%blocks
        own(r, i) = state%load(r, sizes%section(i))*per_number
      end do
    end do
  end subroutine mean_loads

  !> Makes the state anew from the mean particles' loads and gains. uptake shares a gain between a section's points.
  pure recursive subroutine grow_sections(scheme, sizes, pairs, uptake, losses, own, gain, state, spread)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(in) :: pairs
    real(dp), intent(in) :: uptake(ccnq_max_sections, 2), own(max_rows, sizes%count), gain(max_rows, sizes%count)
    logical, intent(in) :: losses  !< whether a gain may be negative
    type(section_state), intent(out) :: state
    type(kappa_spread), intent(in), optional :: spread(sizes%count)
    type(leavers) :: leaving
    type(cohort_queue) :: queue
    real(dp) :: pace(ccnq_max_sections, 2)
    integer :: i

    !GCC$ vector
    do i = 1, sizes%count
      pace(i, 1) = uptake(i, 1)/pairs%bulk(i, 1)
      pace(i, 2) = uptake(i, 2)/pairs%bulk(i, 2)
    end do
    call find_leavers(scheme, sizes, own, gain, pace, leaving, spread)
    call start_transfer(scheme, losses, queue, state)
    do i = 1, sizes%count
      if (own(volume_row, i) + gain(volume_row, i) < least_remnant*own(volume_row, i)) then
        associate (load => state%load(:vector_width*scheme%blocks, sizes%section(i)))
          load = load + sizes%number(i)*max(own(:size(load), i) + gain(:size(load), i), 0.0_dp)
        end associate
      else
        call add_grown(scheme, sizes, pairs, leaving, i, uptake(i, 1), uptake(i, 2), own(:, i), gain(:, i), queue, state)
      end if
    end do
    call finish_transfer(scheme, queue, state)
  end subroutine grow_sections

  pure recursive subroutine share_by_uptake(scheme, sizes, amount, uptake, own, gain, left_over)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: amount(scheme%species), uptake(sizes%count), own(max_rows, sizes%count)
    real(dp), intent(out) :: gain(max_rows, sizes%count), left_over(scheme%species)
    real(dp) :: per_uptake(max_rows)
    integer :: i, r, s

    left_over = amount
    if (sizes%count == 0) return
    left_over = 0
    per_uptake(rows_before_species + 1:rows_before_species + scheme%species) = amount/sum(sizes%number(:sizes%count)*uptake)
    call complete_load(scheme, per_uptake)
    do i = 1, sizes%count
      !GCC$ vector
      do r = 1, vector_width*scheme%blocks
        gain(r, i) = per_uptake(r)*uptake(i)
      end do
    end do
    if (all(amount >= 0)) return
    do s = 1, scheme%species
      r = rows_before_species + s
      if (amount(s) < 0) call share_loss(sizes%count, amount(s), sizes%number, uptake, own(r, :), gain(r, :), left_over(s))
    end do
    do i = 1, sizes%count
      call complete_load(scheme, gain(:, i))
    end do
  end subroutine share_by_uptake

  !> Shares a negative amount of one species by uptake. A section that runs out leaves the rest of its share to the others.
  pure recursive subroutine share_loss(n, amount, number, uptake, own, gain, left_over)
    integer, intent(in) :: n
    real(dp), intent(in) :: amount, number(n), uptake(n), own(:)
    real(dp), intent(out) :: gain(:), left_over
    logical :: spent(ccnq_max_sections)
    real(dp) :: per_uptake
    integer :: pass

    spent(:n) = .false.
    left_over = amount
    do pass = 1, n
      per_uptake = left_over/sum(number*uptake, .not. spent(:n))
      gain = merge(-own, per_uptake*uptake, spent(:n))
      if (all(gain >= -own)) then
        left_over = 0
        return
      end if
      spent(:n) = gain <= -own
      left_over = min(amount + sum(number*own, spent(:n)), 0.0_dp)
      if (all(spent(:n))) exit
    end do
    gain = -own
  end subroutine share_loss

  pure recursive subroutine share_as_told(scheme, sizes, state, amount, gain, left_over)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    type(section_state), intent(in) :: state
    real(dp), intent(in) :: amount(scheme%sections, scheme%species)
    real(dp), intent(out) :: gain(max_rows, sizes%count), left_over(scheme%species)
    real(dp) :: taken
    integer :: i, s

    do s = 1, scheme%species
      left_over(s) = sum(amount(:, s), state%number(:scheme%sections) < negligible)
    end do
    do i = 1, sizes%count
      do s = 1, scheme%species
        taken = max(amount(sizes%section(i), s), -state%load(rows_before_species + s, sizes%section(i)))
        left_over(s) = left_over(s) + (amount(sizes%section(i), s) - taken)
        gain(rows_before_species + s, i) = taken*(1/sizes%number(i))
      end do
      call complete_load(scheme, gain(:, i))
    end do
  end subroutine share_as_told

  !> Adds entry i of sizes as one cohort, or as two if some of its particles leave the band.
  pure recursive subroutine add_grown(scheme, sizes, pairs, leaving, i, small_uptake, large_uptake, own, gain, queue, state)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(in) :: pairs
    type(leavers), intent(in) :: leaving
    integer, intent(in) :: i
    real(dp), intent(in) :: small_uptake, large_uptake, own(max_rows), gain(max_rows)
    type(cohort_queue), intent(inout) :: queue
    type(section_state), intent(inout) :: state
    ! Of the leavers (1) and the others (2): their loads and gains, and their shares of the section's number, volume and uptake.
    real(dp), dimension(max_rows, 2) :: held, gained
    real(dp), dimension(2) :: number, volume, uptake, per_number, per_volume, part
    real(dp) :: tilt, kept, taken
    integer :: cohort, s, r

    tilt = (large_uptake - small_uptake)/(pairs%bulk(i, 2) - pairs%bulk(i, 1))
    if (max(leaving%share(1, i), leaving%share(2, i)) <= 0) then
      call add_cohort(scheme, sizes, i, sizes%number(i), 1.0_dp, own, gain, tilt, queue, state)
      return
    end if
    do cohort = 1, 2
      part = pairs%share(i, :)*merge(leaving%share(:, i), 1 - leaving%share(:, i), cohort == 1)
      number(cohort) = part(1) + part(2)
      volume(cohort) = part(1)*pairs%bulk(i, 1) + part(2)*pairs%bulk(i, 2)
      uptake(cohort) = part(1)*small_uptake + part(2)*large_uptake
    end do
    per_number = 1/number
    per_volume = 1/volume
    do s = 1, scheme%species
      r = rows_before_species + s
      kept = own(r)*min(max(volume(1)*(leaving%base(i) + leaving%slope(i)*scheme%kappa(s)), 0.0_dp), 1.0_dp)
      ! Neither cohort may lose more than it holds.
      taken = min(max(gain(r)*uptake(1), -kept), gain(r) + (own(r) - kept))
      held(r, 1) = kept*per_volume(1)
      held(r, 2) = (own(r) - kept)*per_volume(2)
      gained(r, 1) = taken*per_number(1)
      gained(r, 2) = (gain(r) - taken)*per_number(2)
    end do
    do cohort = 1, 2
      call complete_load(scheme, held(:, cohort))
      call complete_load(scheme, gained(:, cohort))
      call add_cohort(scheme, sizes, i, sizes%number(i)*number(cohort), volume(cohort)*per_number(cohort), held(:, cohort), &
                      gained(:, cohort), tilt*number(cohort)/uptake(cohort), queue, state)
    end do
  end subroutine add_grown

end module ccnq_section_growth
