!> The particles of a section that a small gain or loss carries into another band of kappa.
!>
!> If all had the section's kappa, fresh emissions would hold that mean inside the band, and at short steps none
!> would ever age out of it. So kappa is given a spread at fixed critical supersaturation. There a particle's volume
!> is proportional to 1/(1 + r kappa), with r the section's solute weight, and that volume follows the power law
!> between the band's edges that has its mean. A section spreads no further than its species allow: one of a single
!> species has no spread.
module ccnq_section_ageing
  use ccnq_base, only: dp
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_power_law, only: power_law_slopes
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, max_rows, volume_row, solute_row, rows_before_species
  use ccnq_section_shapes, only: longest_tail
  use ccnq_section_state, only: section_sizes
  implicit none
  private
  public :: find_leavers

  !> For each entry of a section_sizes.
  type, public :: leavers
    !> Of the particles of its two points. Both are zero if all fare alike, and then the rest is not set.
    real(dp) :: share(2, ccnq_max_sections)
    !> A leaver holds base + slope*kappa times as much of a species as other particles of its point do.
    real(dp), dimension(ccnq_max_sections) :: base, slope
  end type leavers

  !> Factors that correct a section's spread.
  type, public :: kappa_spread
    real(dp) :: reach(2) = 1  !< on how far it reaches above the mean kappa, at most 1, and below it
    real(dp) :: odds(2) = 1  !< on the odds that a particle of each point leaves
  end type kappa_spread

  !> A share of the particles that is too near none or all for a cohort of its own.
  real(dp), parameter :: least_share = 1.0e-7_dp
  !> A relative spread in volume that counts as none.
  real(dp), parameter :: least_spread = 1.0e-3_dp

contains

  pure recursive subroutine find_leavers(scheme, sizes, own, gain, pace, leaving, spread)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: own(max_rows, sizes%count), gain(max_rows, sizes%count)  !< the mean particles' loads
    real(dp), intent(in) :: pace(ccnq_max_sections, 2)  !< each point's gain for its volume, over the mean particle's
    type(leavers), intent(out) :: leaving
    type(kappa_spread), intent(in), optional :: spread(sizes%count)
    ! For each section that has a spread and an edge ahead: volumes as ratios to the mean. They are the mean over the
    ! smallest, the largest over the mean, and for each point the volume from which its gain just reaches the edge.
    real(dp), dimension(4, ccnq_max_sections) :: ratio, logarithm
    ! The exponents and powers of the law's share and volume: at its end, and at the two points' places.
    real(dp), dimension(2, 0:2, ccnq_max_sections) :: exponent, power
    real(dp), dimension(ccnq_max_sections) :: down, span, slope, variance
    real(dp) :: kappa, second, high, low, edge, r, weight, drift, place, share(2), held(2), smaller
    integer :: entry(ccnq_max_sections), i, k, n, band, p, s
    logical :: rises(ccnq_max_sections)

    leaving%share(:, :sizes%count) = 0
    n = 0
    do i = 1, sizes%count
      if (own(solute_row, i) < 1.0e-60_dp) cycle
      kappa = sizes%kappa(i)
      band = scheme%band(sizes%section(i))
      rises(n + 1) = gain(solute_row, i) > kappa*gain(volume_row, i)
      if (band == merge(scheme%bands, 1, rises(n + 1))) cycle
      second = 0
      do s = 1, scheme%species
        second = second + own(rows_before_species + s, i)*(scheme%solute(s)*scheme%kappa(s))
      end do
      ! Weighting each species by its kappa gives the highest kappa. The lowest lies as many times below the mean.
      high = max(second/own(solute_row, i), kappa)
      variance(n + 1) = kappa*(high - kappa)
      low = max(kappa*(kappa/high), scheme%kappa_edge(band - 1))
      high = min(high, scheme%kappa_edge(band))
      r = scheme%solute_weight(sizes%section(i))
      weight = 1 + r*kappa
      ratio(1, n + 1) = (1 + r*high)/weight
      ratio(2, n + 1) = weight/(1 + r*low)
      if (min(ratio(1, n + 1), ratio(2, n + 1)) < 1 + least_spread) cycle
      n = n + 1
      entry(n) = i
      edge = scheme%kappa_edge(merge(band, band - 1, rises(n)))
      drift = (gain(solute_row, i) - edge*gain(volume_row, i))*(1 + r*edge)/(own(volume_row, i)*weight)
      ratio(3:, n) = weight/(1 + r*max(edge - drift*pace(i, :), 0.0_dp))
    end do

    call vector_log(4*n, ratio, logarithm)
    do k = 1, n
      if (present(spread)) logarithm(:2, k) = logarithm(:2, k)*spread(entry(k))%reach
      down(k) = min(logarithm(1, k), longest_tail*logarithm(2, k))
      span(k) = down(k) + min(logarithm(2, k), longest_tail*logarithm(1, k))
    end do
    call power_law_slopes(n, down, span, slope)
    do k = 1, n
      do p = 0, 2
        place = 1
        if (p > 0) place = min(max((logarithm(2 + p, k) + down(k))/span(k), 0.0_dp), 1.0_dp)
        exponent(1, p, k) = slope(k)*place
        exponent(2, p, k) = (slope(k) + span(k))*place
      end do
    end do
    call vector_exp(6*n, exponent, power)

    do k = 1, n
      share = min(max((power(1, 1:, k) - 1)/(power(1, 0, k) - 1), 0.0_dp), 1.0_dp)
      held = (power(2, 1:, k) - 1)/(power(2, 0, k) - 1)
      if (.not. rises(k)) then
        share = 1 - share
        held = 1 - held
      end if
      if (max(share(1), share(2)) < least_share .or. min(share(1), share(2)) > 1 - least_share) cycle
      i = entry(k)
      kappa = sizes%kappa(i)
      r = scheme%solute_weight(sizes%section(i))
      ! The leavers' volume over the others', from which follow their kappa and the weighting that gives it.
      smaller = sum(held)/sum(share)
      if (present(spread)) share = share*spread(i)%odds/(share*spread(i)%odds + 1 - share)
      leaving%share(:, i) = share
      leaving%slope(i) = (1 + r*kappa)*(1 - smaller)/(r*variance(k))
      leaving%base(i) = smaller - leaving%slope(i)*kappa
    end do
  end subroutine find_leavers

end module ccnq_section_ageing
