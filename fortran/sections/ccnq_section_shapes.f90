!> The shape of the sizes within each section: a power law between its edges that has its mean volume.
!>
!> Its neighbours in the band refine it in three ways. Towards a much emptier one it is cut short and flat, so that a
!> front does not leak ahead of itself. The open end of large particles reaches further or less far, as the density
!> across its one edge asks. And the change of slope from one neighbour to the other bends it.
module ccnq_section_shapes
  use ccnq_base, only: dp
  use ccnq_power_law, only: power_law_slopes
  use ccnq_rough, only: rough_exp
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections
  implicit none
  private
  public :: fit_shapes

  ! A reach is the distance in ln volume from the mean to an end of the power law. Pairs are (below, above).
  ! Unless a comment says otherwise, the values gave the least error on the library's scenarios.
  !> The reach where no edge stops it.
  real(dp), parameter :: longest_reach(2) = [3.2_dp, 4.8_dp]
  !> The reach on the side of an edge that the mean has passed, so that such particles are all but equal. It must be far
  !> less than they grow in a step, or the first to enter a section would be spread back over its edge.
  real(dp), parameter :: least_reach = 1.0e-6_dp
  !> One reach is at most this many times the other, which bounds the slope.
  real(dp), parameter, public :: longest_tail = 4
  !> Contrast is the density across an edge over the section's own there. Below the first value the edge is a front, and
  !> above the second it is none. Higher values keep bursts sharper, and start to clip the tails of smooth modes.
  real(dp), parameter :: front_contrast(2) = [0.1_dp, 0.6_dp]
  !> The reach towards a front over the other reach: about that of particles spread evenly in diameter.
  real(dp), parameter :: front_reach(2) = [1.3_dp, 0.9_dp]
  !> The reach above the mean towards a front in the section of the smallest particles, where nuclei grow from nothing.
  real(dp), parameter :: nuclei_reach = 1.2_dp
  !> The open end of large particles is stretched by the mean of 1 and the contrast, which is held within these.
  real(dp), parameter :: open_contrast(2) = [0.5_dp, 1.2_dp]
  !> Before that it reaches at most this many times as far above the mean as below. A power law's tail is heavier than
  !> a lognormal one, and a longer one overstates the mass that settles.
  real(dp), parameter :: open_tail = 3
  !> Where sections share their masses, the open end's mean is only a guess. Its tail then stops at this diameter (m), or
  !> at twice that of the mean.
  real(dp), parameter :: largest_shared = 2.0e-5_dp
  !> A greater bend could make the density negative.
  real(dp), parameter :: largest_bend = 0.5_dp

contains

  !> For the n sections that hold particles. down and up come as the distances in ln volume from the mean to the edges.
  pure recursive subroutine fit_shapes(scheme, n, section, number, log_cube, down, up, rise, span, slope, bend)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: n, section(n)
    real(dp), intent(in) :: number(n)
    real(dp), intent(in) :: log_cube(n)  !< ln of the cube of the mean particle's diameter (m)
    real(dp), intent(inout) :: down(n), up(n)
    real(dp), dimension(n), intent(out) :: rise, span, slope, bend  !< see ccnq_power_law
    ! The entries of the neighbours with smaller and larger particles, or the section's own if it has none.
    integer, dimension(ccnq_max_sections) :: smaller, larger
    real(dp) :: steepness(ccnq_max_sections), below, above
    integer :: i, first, last

    !GCC$ vector
    do i = 1, n
      below = min(max(down(i), least_reach), longest_reach(1))
      above = min(max(up(i), least_reach), longest_reach(2))
      down(i) = min(below, longest_tail*above)
      up(i) = min(above, longest_tail*below)
      span(i) = down(i) + up(i)
    end do
    do i = 1, n
      first = scheme%last(scheme%band(section(i)) - 1) + 1
      last = scheme%last(scheme%band(section(i)))
      smaller(i) = merge(i + 1, i, section(min(i + 1, n)) == section(i) + 1 .and. section(i) /= last)
      larger(i) = merge(i - 1, i, section(max(i - 1, 1)) == section(i) - 1 .and. section(i) /= first)
      if (section(i) /= first .or. .not. scheme%shares_masses) cycle
      span(i) = down(i) + min(up(i), open_tail*down(i), max(3*log(largest_shared) - log_cube(i), 3*log(2.0_dp)))
    end do
    ! Unpacking guesses each mean afresh, so particles held back from a front would never reach it in short steps.
    if (scheme%shares_masses) then
      rise = down
    else
      call stop_at_fronts(scheme, n, section, number, smaller, larger, down, up, rise, span)
    end if
    call power_law_slopes(n, rise, span, slope)

    ! A density whose logarithm has the second derivative -c in u has the bend c/12. From one neighbour, half is trusted.
    steepness(:n) = slope/span
    do i = 1, n
      bend(i) = (steepness(smaller(i)) - steepness(larger(i)))*span(i)**2 &
                /(12*span(i) + 6*(span(smaller(i)) + span(larger(i))))
      bend(i) = min(max(bend(i), -largest_bend), largest_bend)
    end do
  end subroutine fit_shapes

  !> span comes as that between down and up.
  pure recursive subroutine stop_at_fronts(scheme, n, section, number, smaller, larger, down, up, rise, span)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: n, section(n), smaller(n), larger(n)
    real(dp), intent(in) :: number(n), down(n)
    real(dp), intent(inout) :: up(n), span(n)
    real(dp), intent(out) :: rise(n)
    ! Number for each unit of ln volume at each end of the power law, and the contrast there.
    real(dp), dimension(ccnq_max_sections) :: slope, steepness, at_small, at_large, small_contrast, large_contrast, highest
    real(dp) :: below, above, smooth_below, smooth_above
    integer :: i, first, last

    call power_law_slopes(n, down, span, slope)
    ! This keeps rough_exp's error out of the difference below.
    slope(:n) = sign(max(abs(slope(:n)), 0.01_dp), slope(:n))
    call rough_exp(n, slope, steepness)
    !GCC$ vector
    do i = 1, n
      at_small(i) = number(i)*slope(i)/(span(i)*(steepness(i) - 1))
      at_large(i) = at_small(i)*steepness(i)
    end do

    do i = 1, n
      first = scheme%last(scheme%band(section(i)) - 1) + 1
      last = scheme%last(scheme%band(section(i)))
      ! An empty neighbour makes a front, and an open end does not.
      small_contrast(i) = merge(at_large(smaller(i))/at_small(i), merge(1.0_dp, 0.0_dp, section(i) == last), smaller(i) /= i)
      large_contrast(i) = merge(at_small(larger(i))/at_large(i), merge(1.0_dp, 0.0_dp, section(i) == first), larger(i) /= i)
      highest(i) = merge(nuclei_reach, longest_reach(2), section(i) == last)
      if (section(i) /= first) cycle
      up(i) = min(up(i), open_tail*down(i))*(1 + min(max(small_contrast(i), open_contrast(1)), open_contrast(2)))/2
    end do
    !GCC$ vector
    do i = 1, n
      small_contrast(i) = min(max(small_contrast(i), front_contrast(1)), front_contrast(2))
      large_contrast(i) = min(max(large_contrast(i), front_contrast(1)), front_contrast(2))
    end do
    !GCC$ vector
    do i = 1, n
      smooth_below = (small_contrast(i) - front_contrast(1))*(1/(front_contrast(2) - front_contrast(1)))
      smooth_above = (large_contrast(i) - front_contrast(1))*(1/(front_contrast(2) - front_contrast(1)))
      below = min(down(i), front_reach(1)*up(i))
      above = min(up(i), front_reach(2)*down(i), highest(i))
      rise(i) = below + (down(i) - below)*smooth_below
      span(i) = rise(i) + above + (up(i) - above)*smooth_above
    end do
  end subroutine stop_at_fronts

end module ccnq_section_shapes
