!> Lifts a parcel with a few weighted particles from 99 % humidity to its peak supersaturation.
!>
!> In the units of ccnq_air_parcel, each particle has z = (r + l)**2/2, and
!>
!>     z' = G (S - S_eq),        S' = 1 - sum(n r**2/(r + l) z'),        S_eq = 1/r - B/(r**3 - C).
!>
!> B and C put the peak of S_eq at the particle's own critical supersaturation and radius. Each step is BDF2 with one
!> Newton iteration, for S and all z together. Every choice, even to shorten a step, is a continuous function of
!> the state, so the peak is a continuous function of the input.
module ccnq_ascent
  use ccnq_base, only: dp
  implicit none
  private
  public :: ascend

  integer, parameter, public :: particle_count = 20
  !> The ascent ends here if the particles are too few to stop it. All supersaturations in this module are fractions.
  real(dp), parameter, public :: highest_peak = 3

  type, public :: particles
    real(dp) :: critical(particle_count)  !< critical supersaturation
    real(dp) :: dryness(particle_count)  !< see critical_dryness in ccnq_kohler
    real(dp) :: number(particle_count)  !< times the parcel's depletion
  end type particles

  !> BDF2 is y(new) = y + memory*(the last change in y) + implicit_h*y'(new).
  type :: time_step
    real(dp) :: h, last_h, ratio, memory, implicit_h, per_implicit_h
    real(dp) :: per_ramp  !< one over the ramp's width in S
  end type time_step

  !> The parcel starts in equilibrium here. It matters because coarse particles lag behind the humidity from then on.
  real(dp), parameter :: start = -0.01_dp
  !> Holds an insoluble particle's curve off its pole, at the cost of 1 % in its radius.
  real(dp), parameter :: driest = 0.99_dp
  !> Bounds on the work and the numbers. Only grams of aerosol in a cubic metre come near them.
  real(dp), parameter :: longest_ascent = 1.0e12_dp
  integer, parameter :: most_steps = 400, most_retries = 3

  ! Step control. These and the next group were fitted to a sectional parcel model, for the least error in about 12 steps.
  real(dp), parameter :: rise = 0.175_dp  !< of S in a step, as a share of the expected peak
  real(dp), parameter :: approach = 0.68_dp  !< and of the distance below saturation; near 1, a step could leap the peak
  real(dp), parameter :: stalled_rise = 1.5_dp  !< weight of the water condensed so far, once that has slowed the rise
  real(dp), parameter :: focused_rise = 0.26_dp  !< what is left of a step near the expected peak, at full focus
  real(dp), parameter :: sharpest_turn = 0.42_dp  !< the fall of S' in a step beyond which that is tried again
  real(dp), parameter :: retry_rate = 0.7_dp, shortest_retry = 0.4_dp
  real(dp), parameter :: shortest_step = 0.004_dp  !< as a share of the expected peak

  ! A small particle leaves its critical radius in much less than a step, which one Newton iteration cannot follow.
  ! So its activation is spread over a ramp in S, along which its first guess is pushed out and its iteration is undamped.
  ! The push is what it could grow in the step, less a barrier that is low if it is dry.
  real(dp), parameter :: ramp_offset = 0.33_dp, ramp_steps = 0.75_dp, narrowest_ramp = 0.12_dp
  real(dp), parameter :: push = 0.115_dp, damping = 7.0_dp

contains

  !> The peak supersaturation, or zero if the air never saturates. `expected` sets the steps, and may be off by half.
  pure recursive real(dp) function ascend(these, growth, kinetic_length, expected, focus) result(peak)
    type(particles), intent(in) :: these
    real(dp), intent(in) :: growth, kinetic_length, expected
    real(dp), intent(in) :: focus  !< 0 to 1; shortens the steps near the expected peak
    real(dp), dimension(particle_count) :: b, three_b, c, least_water, critical_z, response_time, barrier
    real(dp), dimension(particle_count) :: z, change, rate, guess, limit, shifted, r, water, product, inverse
    real(dp), dimension(particle_count) :: trust, fixed, uptake, sink, by_s, last_sink
    type(time_step) :: now, next
    real(dp) :: s, s_change, slope, time, gain, per_gain, per_growth, per_expected, ramp_start, s_history, new_s, new_slope
    real(dp) :: weight, slot(4, 2)
    integer :: i, step, retries

    call equilibrate(these, kinetic_length, b, c, least_water, critical_z, z)
    three_b = 3*b
    response_time = damping*critical_z/these%critical
    barrier = push*critical_z*min(max(3*(1 - these%dryness), 0.0_dp), 1.0_dp)
    change = 0
    rate = 0
    last_sink = 0
    s = start
    s_change = 0
    slope = 1
    time = 0
    retries = 0
    per_growth = 1/growth
    per_expected = 1/expected
    ! So long a step before the first makes that a backward Euler step.
    next = plan_step(expected, focus, s, slope, time, longest_ascent)
    do step = 1, most_steps
      if (retries == 0) now = next
      gain = now%implicit_h*growth
      per_gain = now%per_implicit_h*per_growth
      ramp_start = ramp_offset + (s + now%h*slope)*now%per_ramp

      ! Short loops let the processor overlap the roots and divisions of different particles.
      ! `guess` and `fixed` are changes of z beyond BDF2's memory.
      !GCC$ vector
      do i = 1, particle_count
        weight = min(max(ramp_start - these%critical(i)*now%per_ramp, 0.0_dp), 1.0_dp)
        limit(i) = weight + response_time(i)*per_gain
        guess(i) = max(now%h*(1 + now%ratio)*rate(i) - now%ratio**2*change(i), &
                       weight**2*max((push*gain)*these%critical(i) - barrier(i), 0.0_dp))
      end do
      !GCC$ vector
      do i = 1, particle_count
        shifted(i) = sqrt(2*(z(i) + guess(i)))
        guess(i) = guess(i) - now%memory*change(i)
      end do
      !GCC$ vector
      do i = 1, particle_count
        r(i) = shifted(i) - kinetic_length
        water(i) = max(r(i)**3 - c(i), least_water(i))
        product(i) = r(i)*shifted(i)*water(i)
        trust(i) = gain*max(three_b(i)*r(i)**4 - water(i)**2, 0.0_dp)
      end do
      ! trust is the share of the residual that Newton's method applies: 1/(1 + gain dS_eq/dz) on the stable branch.
      !GCC$ vector
      do i = 1, particle_count
        inverse(i) = 1/product(i)
        weight = product(i)*(r(i)*water(i))
        trust(i) = min(weight/(weight + trust(i)), limit(i))
      end do
      ! z changes by its memory + fixed + gain*trust*S, so the sink is linear in S too.
      !GCC$ vector
      do i = 1, particle_count
        fixed(i) = guess(i) - trust(i)*(guess(i) + (gain*shifted(i))*(water(i) - b(i)*r(i))*inverse(i))
        uptake(i) = (these%number(i)*water(i))*r(i)**3*inverse(i)
        sink(i) = uptake(i)*fixed(i)
        by_s(i) = uptake(i)*trust(i)
      end do
      s_history = s + now%memory*s_change
      !GCC$ vector
      !GCC$ unroll 1
      do i = 1, 4
        slot(i, 1) = ((sink(i) + sink(i + 4)) + (sink(i + 8) + sink(i + 12))) + sink(i + 16)
        slot(i, 2) = ((by_s(i) + by_s(i + 4)) + (by_s(i + 8) + by_s(i + 12))) + by_s(i + 16)
      end do
      new_s = (s_history + now%implicit_h - ((slot(1, 1) + slot(3, 1)) + (slot(2, 1) + slot(4, 1)))) &
              /(1 + gain*((slot(1, 2) + slot(3, 2)) + (slot(2, 2) + slot(4, 2))))
      new_slope = (new_s - s_history)*now%per_implicit_h
      ! Planning from the predicted S lets the processor do so while it waits for the new one.
      next = plan_step(expected, focus, s + now%h*slope, slope, time + now%h, now%h)
      ! A crowd of like particles can stop the rise within a step. That step is tried again, shorter by a factor that
      ! starts from 1.
      weight = (slope - new_slope)*min(max(3*per_expected*(s + now%h*slope), 0.0_dp), 1.0_dp) - sharpest_turn
      if (weight > 0 .and. retries < most_retries .and. now%h > shortest_step*expected) then
        weight = max(1 - retry_rate*weight, shortest_retry, shortest_step*expected/now%h)
        now = bdf_step(weight*now%h, now%last_h, now%per_ramp/weight)
        retries = retries + 1
        cycle
      end if
      retries = 0
      if (new_slope <= 0 .and. max(s, new_s) > 0 .and. slope > 0) then
        call find_crest(s, new_s, now%h*slope, now%h*new_slope, peak, weight)
        if (focus > 0) then
          sink = last_sink + weight*((sink + (gain*new_s)*by_s)*now%per_implicit_h - last_sink)
          peak = peak + focus*shortfall(these%critical, sink, peak)
        end if
        peak = min(max(peak, 0.0_dp), highest_peak)
        return
      end if

      ! While S rises no particle shrinks.
      !GCC$ vector
      do i = 1, particle_count
        weight = now%memory*change(i)
        change(i) = max((fixed(i) + weight) + (gain*new_s)*trust(i), 0.0_dp)
        rate(i) = (change(i) - weight)*now%per_implicit_h
        z(i) = z(i) + change(i)
      end do
      if (focus > 0) last_sink = uptake*rate
      s_change = new_s - s
      s = new_s
      slope = new_slope
      time = time + now%h
      if (s > highest_peak .or. time > longest_ascent .or. (s > 0 .and. slope <= 0)) exit
    end do
    peak = min(max(s, 0.0_dp), highest_peak)
  end function ascend

  !> Each particle's curve, and its z in equilibrium at the start.
  !>
  !> With x its dryness and g the radius over the critical radius, equilibrium is (g**3 - c)(m g + 1) = b g.
  !> That is convex in g. Newton's method starts from a rough cube root of c + b/(m + 1), mostly within 15 %.
  pure recursive subroutine equilibrate(these, kinetic_length, b, c, least_water, critical_z, z)
    type(particles), intent(in) :: these
    real(dp), intent(in) :: kinetic_length
    real(dp), dimension(particle_count), intent(out) :: b, c, least_water, critical_z, z
    real(dp), dimension(particle_count) :: x, radius, m, g
    integer :: i, iteration

    x = min(max(these%dryness, 2.0_dp/3), driest)
    radius = x/these%critical
    m = -start*radius
    b = 3*(1 - x)**2
    c = 3*x - 2
    g = sqrt(sqrt(c + b/(m + 1)))
    g = g*(0.45_dp + 0.55_dp*g)
    do iteration = 1, 2
      !GCC$ vector
      do i = 1, particle_count
        x(i) = g(i)**3 - c(i)
        g(i) = g(i) - (x(i)*(m(i)*g(i) + 1) - b(i)*g(i))/(3*g(i)**2*(m(i)*g(i) + 1) + m(i)*x(i) - b(i))
      end do
    end do
    b = b*radius**2
    c = c*radius**3
    least_water = 0.5_dp*((g*radius)**3 - c)
    critical_z = radius*(radius + kinetic_length)
    z = 0.5_dp*(g*radius + kinetic_length)**2
  end subroutine equilibrate

  !> Even steps in S near the expected peak, and longer ones far from it or while condensation holds S back.
  pure recursive type(time_step) function plan_step(expected, focus, s, slope, time, last_h) result(step)
    real(dp), intent(in) :: expected, focus, s, slope, time, last_h
    real(dp) :: closeness, scale, stalled_scale, rising, usual, per_ramp

    closeness = 1
    if (focus > 0) closeness = 1 - (1 - focused_rise)*focus*min(max(3*s/expected - 1, 0.0_dp), 1.0_dp)
    scale = max(expected - (approach/rise)*min(s, 0.0_dp), s/2)
    stalled_scale = scale + stalled_rise*max(time - (s - start), 0.0_dp)
    rising = min(max(slope, 0.0_dp), 1.0_dp)
    usual = closeness*rise*scale*stalled_scale/(rising*stalled_scale + (1 - rising)*scale)
    per_ramp = 1/(ramp_steps*usual*rising + narrowest_ramp*closeness*expected)
    if (usual > 2*last_h) then
      step = bdf_step(2*last_h, last_h, per_ramp*usual/(2*last_h))
    else
      step = bdf_step(usual, last_h, per_ramp)
    end if
  end function plan_step

  pure recursive type(time_step) function bdf_step(h, last_h, per_ramp) result(step)
    real(dp), intent(in) :: h, last_h, per_ramp
    real(dp) :: inverse

    ! One division serves all four.
    inverse = 1/((last_h*h)*((last_h + h)*(last_h + 2*h)))
    step%h = h
    step%last_h = last_h
    step%ratio = inverse*(h**2*((last_h + h)*(last_h + 2*h)))
    step%memory = inverse*(h**3*(last_h + h))
    step%implicit_h = inverse*(last_h*(h*(last_h + h))**2)
    step%per_implicit_h = inverse*(last_h*(last_h + 2*h)**2)
    step%per_ramp = per_ramp
  end function bdf_step

  !> The cubic with these values and slopes at 0 and 1, at the t where a straight line between the slopes is zero.
  !> Unlike the cubic's own maximum, this does not jump as the peak passes from one step into the next.
  pure recursive subroutine find_crest(first, last, first_slope, last_slope, crest, t)
    real(dp), intent(in) :: first, last, first_slope, last_slope
    real(dp), intent(out) :: crest, t
    real(dp) :: square, cube

    square = 3*(last - first) - 2*first_slope - last_slope
    cube = first_slope + last_slope - 2*(last - first)
    t = first_slope/(first_slope - last_slope)
    crest = first + t*(first_slope + t*(square + t*cube))
  end subroutine find_crest

  !> A crowd of one size holds the peak just above its critical supersaturation, but on the ramp it can stop S just
  !> below, where it would not be counted. If such particles take up much of the water, this is what the peak lacks.
  pure recursive real(dp) function shortfall(critical, sink, peak)
    real(dp), intent(in) :: critical(particle_count), sink(particle_count)
    real(dp), intent(in) :: peak
    !> The margin covers the spread that the quadrature gives to one size.
    real(dp), parameter :: margin = 1.0e-3_dp, least_share = 0.3_dp, full_share = 0.5_dp
    real(dp) :: lack(particle_count), share(particle_count), whole

    lack = max((1 + margin)*critical - peak, 0.0_dp)
    share = max(sink, 0.0_dp)
    share = share/(sum(share) + 1.0e-30_dp)*min(lack/(margin*critical), 1.0_dp)
    whole = sum(share)
    shortfall = 0
    if (whole > least_share) shortfall = min((whole - least_share)/(full_share - least_share), 1.0_dp)*sum(share*lack)/whole
  end function shortfall

end module ccnq_ascent
