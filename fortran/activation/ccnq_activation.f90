!> The peak supersaturation that an aerosol allows in one updraft, or in a Gaussian spread of them.
module ccnq_activation
  use ccnq_air_parcel, only: parcel
  use ccnq_ascent, only: particles, ascend, highest_peak
  use ccnq_base, only: dp
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_normal, only: normal_tail
  use ccnq_parcel_aerosol, only: parcel_aerosol, rungs, rung_y, rung_spacing
  use ccnq_sink_quadrature, only: sink_particles
  implicit none
  private
  public :: peak_supersaturation, spread_peaks

  real(dp), parameter, public :: fastest_updraft = 1000, spread_limits(2) = [0.0_dp, fastest_updraft]  ! m s-1
  real(dp), parameter, public :: any_updraft(2) = [0.0_dp, fastest_updraft], updraft_limits(2) = [-fastest_updraft, fastest_updraft]
  !> Below this updraft no parcel is lifted, and the peak falls to zero as its square root.
  real(dp), parameter :: slowest_updraft = 1.0e-5_dp
  integer, parameter, public :: most_updrafts = 16

  !> A quadrature over the updrafts in a cell. Downdrafts have no part in it, so the shares may add up to less than 1.
  type, public :: updraft_peaks
    integer :: n
    real(dp) :: updraft(most_updrafts)  !< rising, m s-1
    real(dp) :: share(most_updrafts)  !< of the cell's area
    real(dp) :: peak(most_updrafts)  !< rising, percent
  end type updraft_peaks

  ! The Gauss-Legendre rule on [-1, 1].
  real(dp), parameter :: legendre(8) = [0.09501250983763744_dp, 0.2816035507792589_dp, 0.45801677765722737_dp, &
                                        0.6178762444026438_dp, 0.755404408355003_dp, 0.8656312023878318_dp, &
                                        0.9445750230732326_dp, 0.9894009349916499_dp]
  real(dp), parameter :: legendre_share(8) = [0.18945061045506864_dp, 0.18260341504492364_dp, 0.16915651939500265_dp, &
                                              0.1495959888165767_dp, 0.12462897125553407_dp, 0.0951585116824926_dp, &
                                              0.062253523938647456_dp, 0.027152459411754176_dp]

contains

  !> In percent. Zero for no updraft, a downdraft or no aerosol.
  pure recursive real(dp) function peak_supersaturation(p, aerosol, updraft) result(peak)
    type(parcel), intent(in) :: p
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: updraft
    !> The panels and steps suit a peak within this factor of the expected one.
    real(dp), parameter :: tolerated = 1.6_dp, lowest_expected = 1.0e-8_dp
    integer, parameter :: attempts = 4
    real(dp) :: growth, expected, miss, focus
    integer :: attempt

    peak = 0
    if (updraft <= 0 .or. aerosol%total <= 0 .or. p%growth <= 0) return
    growth = p%growth/max(updraft, slowest_updraft)
    expected = guess_peak(p, aerosol, growth)
    do attempt = 1, attempts
      call lift(p, aerosol, growth, expected, 0.0_dp, peak)
      miss = peak/expected
      if (attempt == attempts .or. (miss <= tolerated .and. miss >= 1/tolerated)) exit
      ! The next guess leaves the last one gradually as the miss grows, so the result does not jump.
      if (miss > 1) miss = min((miss/tolerated)**2, miss)
      if (miss < 1) miss = max((miss*tolerated)**2, miss, 0.1_dp)
      expected = min(max(expected*miss, lowest_expected), highest_peak)
    end do
    focus = steepness(aerosol, max(peak, lowest_expected))
    ! A steep spectrum gets a focused ascent about that peak, and a very steep one another about the next.
    do attempt = 0, 1
      if (2*focus <= attempt) exit
      expected = expected + min(2*focus - attempt, 1.0_dp)*(max(peak, lowest_expected) - expected)
      call lift(p, aerosol, growth, expected, focus, peak)
    end do
    peak = 100*peak
    if (updraft < slowest_updraft) peak = peak*sqrt(updraft/slowest_updraft)
  end function peak_supersaturation

  pure recursive subroutine lift(p, aerosol, growth, expected, focus, peak)
    type(parcel), intent(in) :: p
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: growth, expected, focus
    real(dp), intent(out) :: peak
    !> The coefficients are those at the peak. On the way up the air was warmer, by an amount that goes with the peak,
    !> and droplets grew faster. This is fitted to a parcel that cools.
    real(dp), parameter :: warmer_below = 0.25_dp
    type(particles) :: these

    ! S/sqrt(1 + S) is close to ln(1 + S).
    call sink_particles(aerosol, expected/sqrt(1 + expected), focus, p%depletion, these)
    peak = ascend(these, growth*(1 + warmer_below*expected), p%kinetic_length, expected, focus)
  end subroutine lift

  !> From 0 where CCN rises no faster than S**gentle about the peak, to 1 where it rises as S**steep or faster.
  !> A steep spectrum stops the parcel abruptly, and multiplies any error of the peak in the droplet number.
  pure recursive real(dp) function steepness(aerosol, peak)
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: peak
    real(dp), parameter :: gentle = 3.7_dp, steep = 6.5_dp, gentle_ratio = exp(gentle*rung_spacing)
    real(dp) :: place, ccn(3), power(2)
    integer :: k

    ! The power is known halfway between rungs, and is linear from there to the next.
    place = min(max((log(peak) - rung_y(1))*(1/rung_spacing) + 0.5_dp, 1.0_dp), rungs - 1.0_dp)
    k = min(int(place), rungs - 2)
    ccn(1) = sum(aerosol%at_rung(:k))
    ccn(2) = ccn(1) + aerosol%at_rung(k + 1)
    ccn(3) = ccn(2) + aerosol%at_rung(k + 2)
    ccn = ccn + aerosol%total*[1.0e-90_dp, 1.0e-60_dp, 1.0e-30_dp]  ! so that it is steep below the first particle too
    steepness = 0
    if (all(ccn(2:) <= gentle_ratio*ccn(:2))) return
    power = [log(ccn(2)/ccn(1)), log(ccn(3)/ccn(2))]*(1/rung_spacing)
    steepness = min(max((power(1) + (place - k)*(power(2) - power(1)) - gentle)/(steep - gentle), 0.0_dp), 1.0_dp)
  end function steepness

  !> The peak as a fraction, mostly within 25 %: where the sink on the rungs first balances the cooling.
  !>
  !> The sink is that of droplets which have grown for a time that goes with S, and of the radii that coarse particles
  !> start with, which go with S_c**(-2/3). The four factors were fitted to a sectional parcel model.
  pure recursive real(dp) function guess_peak(p, aerosol, growth) result(guess)
    type(parcel), intent(in) :: p
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: growth
    real(dp), parameter :: s(rungs) = exp(rung_y), start_radius(rungs) = 4.6_dp*exp(-rung_y*(2.0_dp/3))
    real(dp), parameter :: growth_time = 2.1_dp, sink_factor = 2.07_dp, peak_factor = 1.52_dp
    real(dp) :: shifted(rungs), droplet(rungs), coarse(rungs), number, coarse_sink, sink, last_sink
    integer :: k

    shifted = sqrt(p%kinetic_length**2 + growth_time*growth*s**2)
    droplet = (shifted - p%kinetic_length)**2/shifted
    coarse = aerosol%at_rung*start_radius**2/(start_radius + p%kinetic_length)
    number = 0
    coarse_sink = 0
    sink = 0
    do k = 1, rungs
      number = number + aerosol%at_rung(k)
      coarse_sink = coarse_sink + coarse(k)
      last_sink = sink
      sink = sink_factor*p%depletion*growth*s(k)*(number*droplet(k) + coarse_sink)
      if (sink >= 1) exit
    end do
    k = min(k, rungs)
    guess = peak_factor*s(k)
    if (k == 1 .or. sink <= 1) return
    guess = guess*exp(-rung_spacing*log(sink)/log(sink/max(last_sink, 1.0e-6_dp)))
  end function guess_peak

  !> The peaks for updrafts of this mean and standard deviation that lie within `range`, which a spread of zero ignores.
  !>
  !> The rule is Gauss-Legendre in the square root of the distance from the lowest updraft, since droplet number
  !> starts as a fractional power of it. Four parcels are lifted, and ln peak is a cubic in ln w between them.
  pure recursive subroutine spread_peaks(p, aerosol, mean, spread, range, peaks)
    type(parcel), intent(in) :: p
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: mean, spread, range(2)
    type(updraft_peaks), intent(out) :: peaks
    real(dp), parameter :: reach = 4.5_dp  ! standard deviations, which leave out 3e-6 on each side
    real(dp), parameter :: least_spread = 1.0e-5_dp  ! m s-1, as in CAM
    real(dp), parameter :: node(most_updrafts) = (1 + [-legendre(8:1:-1), legendre])/2
    real(dp), parameter :: weight(most_updrafts) = node*[legendre_share(8:1:-1), legendre_share]
    real(dp) :: ends(2), z(most_updrafts), tail(most_updrafts), density(most_updrafts), probability

    peaks%n = 1
    peaks%updraft(1) = max(mean, 0.0_dp)
    peaks%share(1) = 1
    if (spread > least_spread) then
      ends = [max(range(1), mean - reach*spread, 0.0_dp), min(range(2), mean + reach*spread)]
      ends(2) = max(ends(1), ends(2))
      z(:2) = (ends - mean)/spread
      call normal_tail(2, z, tail, density)
      probability = max(tail(1) - tail(2), 0.0_dp)
      peaks%updraft(1) = sum(ends)/2
      peaks%share(1) = probability
      if (ends(2) - ends(1) > 1.0e-4_dp*ends(2) + 1.0e-12_dp) peaks%n = most_updrafts
    end if
    if (peaks%n == 1) then
      peaks%peak(1) = peak_supersaturation(p, aerosol, peaks%updraft(1))
      return
    end if
    peaks%updraft = ends(1) + (ends(2) - ends(1))*node**2
    z = (peaks%updraft - mean)/spread
    call normal_tail(most_updrafts, z, tail, density)
    peaks%share = weight*density*(probability/sum(weight*density))
    call interpolate_peaks(p, aerosol, peaks%updraft, peaks%peak)
  end subroutine spread_peaks

  pure recursive subroutine interpolate_peaks(p, aerosol, updraft, peak)
    type(parcel), intent(in) :: p
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: updraft(most_updrafts)
    real(dp), intent(out) :: peak(most_updrafts)
    integer, parameter :: lifted(4) = [4, 7, 10, 13]
    real(dp) :: log_updraft(most_updrafts), log_peak(most_updrafts), x(4), y(4), slope(3), bend(2), twist
    integer :: i

    do i = 1, 4
      x(i) = peak_supersaturation(p, aerosol, updraft(lifted(i)))
    end do
    peak = 0
    if (all(x <= 0)) return
    x = max(x, 1.0e-3_dp*maxval(x))
    call vector_log(4, x, y)
    call vector_log(most_updrafts, updraft, log_updraft)
    x = log_updraft(lifted)
    slope = (y(2:) - y(:3))/(x(2:) - x(:3))
    bend = (slope(2:) - slope(:2))/(x(3:) - x(:2))
    twist = (bend(2) - bend(1))/(x(4) - x(1))
    log_peak = y(1) + (log_updraft - x(1))*(slope(1) + (log_updraft - x(2))*(bend(1) + (log_updraft - x(3))*twist))
    ! Straight beyond the ends, and never outside the neighbouring parcels.
    log_peak(:lifted(1)) = y(1) + max(slope(1), 0.0_dp)*(log_updraft(:lifted(1)) - x(1))
    log_peak(lifted(4):) = y(4) + min(max(slope(3), 0.0_dp), 1.0_dp)*(log_updraft(lifted(4):) - x(4))
    do i = 1, 3
      log_peak(lifted(i):lifted(i + 1)) = min(max(log_peak(lifted(i):lifted(i + 1)), y(i)), y(i + 1))
    end do
    call vector_exp(most_updrafts, log_peak, peak)
  end subroutine interpolate_peaks

end module ccnq_activation
