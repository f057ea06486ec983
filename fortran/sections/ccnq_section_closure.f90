!> What a state does not say about the particles within a section, as far as it decides how many cross an edge.
!>
!> A power law with the right mean counts CCN well. But growth moves the particles at its ends, and there it is too heavy
!> for a narrow mode, or for particles that have aged together. The sections around it tell something of that. A small
!> network turns them into bounded corrections, which change no total. It was fitted to particles that follow the same
!> law as exchange does, by tests/reference/fit_closure.py.
module ccnq_section_closure
  use ccnq_base, only: dp
  use ccnq_closure_weights, only: closure_weights
  use ccnq_math, only: vector_exp
  use ccnq_network, only: evaluate_network
  use ccnq_power_law, only: power_law_slopes
  use ccnq_rough, only: rough_exp
  use ccnq_section_ageing, only: kappa_spread
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, max_bands, max_rows, volume_row, solute_row
  use ccnq_section_state, only: section_sizes
  implicit none
  private
  public :: correct_sections

  integer, parameter :: clues = 23, corrections = 9
  !> The first seven corrections are logarithms of factors.
  integer, parameter :: edge_odds = 1, reach_below = 2, reach_above = 3, leaving_small = 4, leaving_large = 5, &
                        kappa_above = 6, kappa_below = 7, gain_tilt = 8, size_bend = 9
  !> No correction is larger than this.
  real(dp), parameter :: limits(corrections) = [2.0_dp, 1.5_dp, 1.5_dp, 3.0_dp, 3.0_dp, 2.0_dp, 1.5_dp, 0.9_dp, 1.0_dp]
  !> One reach of a power law is at most this many times the other.
  real(dp), parameter :: longest_tail = 6
  !> The highest band has no upper edge, and counts as ending at this kappa.
  real(dp), parameter :: soluble = 0.7_dp

contains

  !> Corrects the shapes in sizes, for particles that gain these loads. tilt is d ln(gain)/d ln(volume) in each section.
  pure recursive subroutine correct_sections(scheme, gain, by_volume, sizes, tilt, spread)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(inout) :: sizes
    real(dp), intent(in) :: gain(max_rows, sizes%count), by_volume(sizes%count)
    real(dp), intent(inout) :: tilt(sizes%count)
    type(kappa_spread), intent(out) :: spread(sizes%count)
    real(dp), dimension(corrections, ccnq_max_sections) :: correction, factor
    real(dp) :: clue(clues, ccnq_max_sections), reach(2, ccnq_max_sections), ends(2, ccnq_max_sections), centre
    integer :: i, n

    n = sizes%count
    call find_clues(scheme, sizes, gain, by_volume, clue)
    call evaluate_network(n, clues, corrections, closure_weights, clue, correction)
    do i = 1, n
      ! Nearly equal particles need no correction. An end that lies on an edge stays there.
      correction(:, i) = limits*correction(:, i)/(1 + abs(correction(:, i)))*(sizes%span(i)/(sizes%span(i) + 0.2_dp))
      reach(:, i) = [sizes%rise(i), sizes%span(i) - sizes%rise(i)]
      correction(reach_below:reach_above, i) = correction(reach_below:reach_above, i) &
                                               *(1 - reach(:, i)/max(sizes%room(i, :), reach(:, i)))
    end do
    call rough_exp(corrections*n, correction, factor)

    do i = 1, n
      reach(:, i) = min(reach(:, i)*factor(reach_below:reach_above, i), max(sizes%room(i, :), reach(:, i)))
      reach(:, i) = min(reach(:, i), longest_tail*reach(2:1:-1, i))
      sizes%rise(i) = reach(1, i)
      sizes%span(i) = sum(reach(:, i))
      reach(1, i) = -reach(1, i)
      centre = sizes%rise(i)/sizes%span(i)
      ! Beyond these bends, the density would be negative.
      sizes%bend(i) = min(max(sizes%bend(i) + correction(size_bend, i), -0.5_dp), 0.5_dp/max(centre, 1 - centre))
      tilt(i) = tilt(i)*(1 + correction(gain_tilt, i))
      spread(i)%reach = [min(factor(kappa_above, i), 1.0_dp), factor(kappa_below, i)]
      ! The odds are of the ends through which growing and ageing particles leave.
      if (gain(volume_row, i) + scheme%solute_weight(sizes%section(i))*gain(solute_row, i) > 0) then
        sizes%edge_odds(i) = factor(edge_odds, i)
      end if
      if (gain(solute_row, i) > sizes%kappa(i)*gain(volume_row, i)) then
        spread(i)%odds = factor(leaving_small:leaving_large, i)
      else
        spread(i) = kappa_spread()
      end if
    end do
    call power_law_slopes(n, sizes%rise, sizes%span, sizes%slope)
    call vector_exp(2*n, reach, ends)
    sizes%smallest(:n) = ends(1, :n)
    sizes%largest(:n) = ends(2, :n)
  end subroutine correct_sections

  !> Ratios that mean the same in any layout, at any concentration and step. Each lies within about 2 of zero.
  pure recursive subroutine find_clues(scheme, sizes, gain, by_volume, clue)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: gain(max_rows, sizes%count), by_volume(sizes%count)
    real(dp), intent(out) :: clue(clues, sizes%count)
    ! Of each band: the root of its number, the particles that age out of it in the step, and those that would have to
    ! age into it for its kappa to be evenly spread.
    real(dp), dimension(0:max_bands + 1) :: crowd, outflow, inflow
    real(dp), dimension(ccnq_max_sections) :: lean, density
    real(dp) :: ageing, low, high, ratio, growth
    integer :: i, j, side, band

    crowd = 0
    outflow = 0
    inflow = 1.0e-200_dp
    do i = 1, sizes%count
      band = scheme%band(sizes%section(i))
      ageing = max(gain(solute_row, i) - sizes%kappa(i)*gain(volume_row, i), 0.0_dp)/sizes%volume(i)
      crowd(band) = crowd(band) + sizes%number(i)
      outflow(band) = outflow(band) + sizes%number(i)*ageing/(ageing + 2*max(scheme%kappa_edge(band) - sizes%kappa(i), 1.0e-9_dp))
      inflow(band) = inflow(band) + sizes%number(i)*ageing/(ageing + 2*max(sizes%kappa(i) - scheme%kappa_edge(band - 1), 1.0e-9_dp))
      lean(i) = 4*sizes%rise(i)/sizes%span(i) - 2
      density(i) = sqrt(sizes%number(i)/(sizes%span(i) + 0.3_dp))
    end do
    crowd = sqrt(crowd)

    do i = 1, sizes%count
      band = scheme%band(sizes%section(i))
      low = scheme%kappa_edge(band - 1)
      high = min(scheme%kappa_edge(band), max(soluble, 2*low))
      growth = scheme%solute_weight(sizes%section(i))
      growth = (gain(volume_row, i) + growth*gain(solute_row, i))/(1 + growth*sizes%kappa(i))
      clue(:, i) = 0
      clue(1, i) = 1
      clue(2, i) = lean(i)
      clue(3, i) = merge(1, 0, band == 1)
      clue(4, i) = merge(1, 0, band == scheme%bands)
      clue(5, i) = 16*low/(4*low + high) - 1
      clue(6, i) = 4*sqrt(min(max((sizes%kappa(i) - low)/(high - low), 0.0_dp), 1.0_dp)) - 2
      clue(7, i) = 4*crowd(band - 1)/(crowd(band - 1) + crowd(band)) - 1
      clue(8, i) = 4*crowd(band + 1)/(crowd(band + 1) + crowd(band)) - 1
      if (band > 1) clue(9, i) = 4*outflow(band - 1)/(outflow(band - 1) + inflow(band)/2) - 2
      clue(10, i) = 2*by_volume(i) - 1
      clue(11, i) = 4*gain(volume_row, i)*growth/(gain(volume_row, i)**2 + growth**2 + 1.0e-200_dp) - 1
      ! Six for the side of smaller particles, and six for that of larger ones.
      do side = 1, 2
        associate (next => clue(6*side + 6:6*side + 11, i), room => max(sizes%room(i, side), 0.0_dp))
          if (sizes%section(i) == merge(scheme%last(band), scheme%last(band - 1) + 1, side == 1)) then
            next(1) = 1
            cycle
          end if
          j = min(max(i + 3 - 2*side, 1), sizes%count)
          ratio = merge(density(j)/density(i), 0.0_dp, sizes%section(j) == sizes%section(i) + 3 - 2*side)
          next(2) = 4*room/(1 + room) - 2
          next(3) = 2*(ratio - 1)/(ratio + 1)
          ratio = ratio/(ratio + 0.1_dp)
          next(4) = 3*(ratio - 1)
          next(5) = ratio*lean(j)
          next(6) = 2*ratio*(sizes%kappa(j) - sizes%kappa(i))/(sizes%kappa(j) + sizes%kappa(i) + 1.0e-3_dp)
        end associate
      end do
    end do
  end subroutine find_clues

end module ccnq_section_closure
