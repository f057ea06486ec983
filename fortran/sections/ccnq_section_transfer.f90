!> Puts particles that have changed into the sections where they now belong.
!>
!> A cohort is some of a section's particles. What one of them gains or loses is taken to be linear in its old volume.
!> The cohort then lies along a straight line in volume and solute, which meets the straight edges at known places, and
!> the power law gives the number and load between those places in closed form. Nothing crosses an edge unless it has
!> moved. Cohorts wait in a queue, so that their logarithms and exponentials are taken as vectors.
module ccnq_section_transfer
  use ccnq_base, only: dp, block_size
  use ccnq_collisions, only: vector_width
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_power_law, only: power_law_slopes, bend_places
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, max_rows, volume_row, solute_row, rows_before_species, &
                                 band_of, section_of, complete_load
  use ccnq_section_state, only: section_state, section_sizes, clear_state
  implicit none
  private
  public :: start_transfer, add_cohort, finish_transfer

  !> A crossing this near an end of the line is rounding.
  real(dp), parameter :: sliver = 1.0e-9_dp
  !> The queue is emptied when it has no room for a cohort that crosses every edge.
  integer, parameter :: max_cuts = 3*ccnq_max_sections

  !> A particle at place t on a cohort's line has the load (1 - t) small + t large.
  type, public :: cohort_queue
    private
    logical :: losses
    integer :: cohorts, cuts
    real(dp), dimension(max_rows, block_size) :: small, large
    real(dp), dimension(block_size) :: number, span, bend, odds
    real(dp), dimension(block_size) :: mean, ratio  !< the mean and the largest old volume over the smallest
    real(dp) :: mean_place(block_size)
    integer :: last_section(block_size), last_cut(0:block_size)
    !> Where a line leaves a section, in order.
    integer :: section(max_cuts), cohort(max_cuts)
    real(dp) :: place(max_cuts)
  end type cohort_queue

contains

  !> Empties the state that the cohorts will fill. losses says whether a gain may be negative.
  pure recursive subroutine start_transfer(scheme, losses, queue, state)
    type(section_scheme), intent(in) :: scheme
    logical, intent(in) :: losses
    type(cohort_queue), intent(out) :: queue
    type(section_state), intent(out) :: state

    queue%losses = losses
    queue%cohorts = 0
    queue%cuts = 0
    queue%last_cut(0) = 0
    call clear_state(scheme, state)
  end subroutine start_transfer

  !> Adds a cohort from entry i of sizes.
  pure recursive subroutine add_cohort(scheme, sizes, i, number, bulk, own, gain, tilt, queue, state)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    integer, value :: i
    real(dp), value :: number  !< m-3
    real(dp), value :: bulk  !< the cohort's mean old volume, as a multiple of the section's
    real(dp), intent(in) :: own(vector_width*scheme%blocks)  !< the old load of its particles of the section's mean volume
    real(dp), intent(in) :: gain(vector_width*scheme%blocks)  !< of its mean particle; at least -bulk*own
    real(dp), value :: tilt  !< d ln(gain)/d bulk
    type(cohort_queue), intent(inout) :: queue
    type(section_state), intent(inout) :: state
    real(dp) :: smallest, largest, below, above
    integer :: b, c, r

    if (queue%cohorts == block_size .or. queue%cuts > max_cuts - ccnq_max_sections) call finish_transfer(scheme, queue, state)
    c = queue%cohorts + 1
    queue%cohorts = c
    smallest = sizes%smallest(i)
    largest = sizes%largest(i)
    queue%number(c) = number
    queue%span(c) = sizes%span(i)
    queue%bend(c) = sizes%bend(i)
    queue%odds(c) = sizes%edge_odds(i)
    queue%mean(c) = bulk/smallest
    queue%ratio(c) = largest/smallest
    queue%mean_place(c) = (bulk - smallest)/(largest - smallest)
    ! The gain at each end over the mean. It may not change sign.
    below = 1 - tilt*(bulk - smallest)
    above = 1 + tilt*(largest - bulk)
    if (min(below, above) < 0) call clip_ends(queue%mean_place(c), 1.0_dp, below, above)
    do b = 0, vector_width*(scheme%blocks - 1), vector_width
      !GCC$ unroll 4
      do r = 1, vector_width
        queue%small(b + r, c) = own(b + r)*smallest + gain(b + r)*below
        queue%large(b + r, c) = own(b + r)*largest + gain(b + r)*above
      end do
    end do
    if (queue%losses) then
      do r = rows_before_species + 1, rows_before_species + scheme%species
        if (min(queue%small(r, c), queue%large(r, c)) >= 0) cycle
        call clip_ends(queue%mean_place(c), max(own(r)*bulk + gain(r), 0.0_dp), queue%small(r, c), queue%large(r, c))
      end do
      call complete_load(scheme, queue%small(:, c))
      call complete_load(scheme, queue%large(:, c))
    end if
    call walk(scheme, sizes%section(i), queue)
  end subroutine add_cohort

  !> Raises the negative end of a linear function to zero, and sets the other so that its mean is kept.
  pure recursive subroutine clip_ends(mean_place, mean, small, large)
    real(dp), intent(in) :: mean_place, mean
    real(dp), intent(inout) :: small, large

    large = merge(mean/mean_place, 0.0_dp, small < 0)
    small = merge(0.0_dp, mean/(1 - mean_place), small < 0)
  end subroutine clip_ends

  !> Follows the newest cohort's line from its small end, and notes where it leaves each section.
  pure recursive subroutine walk(scheme, origin, queue)
    type(section_scheme), intent(in) :: scheme
    integer, value :: origin
    type(cohort_queue), intent(inout) :: queue
    real(dp) :: volume, solute, more_volume, more_solute, leaves, edge
    integer :: c, band, last_band, here, there, step, i, cuts

    c = queue%cohorts
    cuts = queue%cuts
    volume = queue%small(volume_row, c)
    solute = queue%small(solute_row, c)
    more_volume = queue%large(volume_row, c) - volume
    more_solute = queue%large(solute_row, c) - solute
    band = band_of(scheme, scheme%band(origin), volume + sliver*more_volume, solute + sliver*more_solute)
    last_band = band_of(scheme, band, volume + (1 - sliver)*more_volume, solute + (1 - sliver)*more_solute)
    here = section_of(scheme, band, origin, volume + sliver*more_volume, solute + sliver*more_solute)
    do
      leaves = 1 - sliver
      if (band /= last_band) then
        edge = scheme%kappa_edge(merge(band, band - 1, last_band > band))
        leaves = crossing(solute - edge*volume, more_solute - edge*more_volume)
      end if
      there = section_of(scheme, band, here, volume + leaves*more_volume, solute + leaves*more_solute)
      step = sign(1, there - here)
      do while (here /= there)
        i = min(here, here + step)
        cuts = cuts + 1
        queue%cohort(cuts) = c
        queue%section(cuts) = here
        queue%place(cuts) = crossing(scheme%small_edge(1, i)*volume + scheme%small_edge(2, i)*solute - 1, &
                                     scheme%small_edge(1, i)*more_volume + scheme%small_edge(2, i)*more_solute)
        here = here + step
      end do
      if (band == last_band) exit
      cuts = cuts + 1
      queue%cohort(cuts) = c
      queue%section(cuts) = here
      queue%place(cuts) = leaves
      band = band + sign(1, last_band - band)
      here = section_of(scheme, band, here, volume + leaves*more_volume, solute + leaves*more_solute)
    end do
    queue%cuts = cuts
    queue%last_cut(c) = cuts
    queue%last_section(c) = here
  end subroutine walk

  !> The place from 0 to 1 at which a linear function is zero.
  elemental real(dp) function crossing(at_start, change)
    real(dp), intent(in) :: at_start, change

    crossing = abs(at_start)/(abs(at_start) + abs(at_start + change) + 1.0e-290_dp)
  end function crossing

  !> Moves the queue into the state.
  !>
  !> The share of a cohort below a cut is split into the means of t and of 1 - t, which weigh its two ends' loads.
  !> Each is scaled to its known total, so number and load are conserved whatever the error of the fitted slope.
  pure recursive subroutine finish_transfer(scheme, queue, state)
    type(section_scheme), intent(in) :: scheme
    type(cohort_queue), intent(inout) :: queue
    type(section_state), intent(inout) :: state
    real(dp), dimension(block_size) :: rise, slope, whole, per_span, per_lower, per_upper
    real(dp), dimension(max_cuts) :: volume, u, bend, centre, exponent, part
    real(dp) :: count, held, lower, upper, lower_done, upper_done, lower_now, upper_now
    integer :: c, k

    call vector_log(queue%cohorts, queue%mean, rise)
    call power_law_slopes(queue%cohorts, rise, queue%span, slope)
    call vector_exp(queue%cohorts, slope, whole)
    !GCC$ vector
    do c = 1, queue%cohorts
      count = (whole(c) - 1)*(slope(c) + queue%span(c))
      held = (whole(c)*queue%ratio(c) - 1)*slope(c)
      per_lower(c) = (1 - queue%mean_place(c))/(queue%ratio(c)*count - held)
      per_upper(c) = queue%mean_place(c)/(held - count)
      per_span(c) = 1/queue%span(c)
    end do
    do k = 1, queue%cuts
      volume(k) = 1 + queue%place(k)*(queue%ratio(queue%cohort(k)) - 1)
    end do
    call vector_log(queue%cuts, volume, u)
    do k = 1, queue%cuts
      u(k) = u(k)*per_span(queue%cohort(k))
      bend(k) = queue%bend(queue%cohort(k))
      centre(k) = rise(queue%cohort(k))*per_span(queue%cohort(k))
    end do
    call bend_places(queue%cuts, bend, centre, u)
    do k = 1, queue%cuts
      u(k) = u(k)/(1 + (1 - u(k))*(queue%odds(queue%cohort(k)) - 1))
      exponent(k) = u(k)*slope(queue%cohort(k))
      u(k) = u(k)*queue%span(queue%cohort(k))
    end do
    call vector_exp(queue%cuts, exponent, part)
    call vector_exp(queue%cuts, u, volume)

    do c = 1, queue%cohorts
      upper = queue%mean_place(c)
      lower = 1 - upper
      lower_done = 0
      upper_done = 0
      do k = queue%last_cut(c - 1) + 1, queue%last_cut(c)
        count = (part(k) - 1)*(slope(c) + queue%span(c))
        held = (part(k)*volume(k) - 1)*slope(c)
        lower_now = min(max((queue%ratio(c)*count - held)*per_lower(c), lower_done), lower)
        upper_now = min(max((held - count)*per_upper(c), upper_done), upper)
        call deposit(scheme%blocks, queue%number(c)*(lower_now - lower_done), queue%small(:, c), &
                     queue%number(c)*(upper_now - upper_done), queue%large(:, c), queue%section(k), state)
        lower_done = lower_now
        upper_done = upper_now
      end do
      call deposit(scheme%blocks, queue%number(c)*(lower - lower_done), queue%small(:, c), &
                   queue%number(c)*(upper - upper_done), queue%large(:, c), queue%last_section(c), state)
    end do
    queue%cohorts = 0
    queue%cuts = 0
  end subroutine finish_transfer

  pure recursive subroutine deposit(blocks, of_small, small, of_large, large, section, state)
    integer, value :: blocks, section
    real(dp), value :: of_small, of_large
    real(dp), intent(in) :: small(max_rows), large(max_rows)
    type(section_state), intent(inout) :: state
    integer :: b, r

    state%number(section) = state%number(section) + (of_small + of_large)
    do b = 0, vector_width*(blocks - 1), vector_width
      !GCC$ unroll 4
      do r = 1, vector_width
        state%load(b + r, section) = state%load(b + r, section) + (of_small*small(b + r) + of_large*large(b + r))
      end do
    end do
  end subroutine deposit

end module ccnq_section_transfer
