!> Lifts parcels, each with a few weighted particles, from 99 % humidity to their peak supersaturation.
!>
!> The units are those of ccnq_air_parcel, but S and time are divided by the expected peak, and lengths multiplied by it.
!> That keeps everything within the range of real32. Each particle has z = r (r + 2 l), and
!>
!>     z' = 2 G (S - S_eq),        S' = 1 - sum(n r**2 r') - K max(S, 0),        S_eq = 1/r - B/(r**3 - C).
!>
!> B and C put the peak of S_eq at the particle's own critical supersaturation and radius. K is the uptake by droplets that
!> are there already. Each step is BDF2 with one Newton iteration, for S and all z together. Every choice
!> is a continuous function of the state, so the peak is a continuous function of the input.
!>
!> Vectors run across the parcels, one in each lane, with no branches. Loops are short, so that the processor has other work
!> while it waits for a quotient.
module ccnq_ascent
  use ccnq_ascent_particles, only: loaded_parcels, ascents, step_values, most_parcels, start_particles, step_particles, close_up
  use ccnq_single, only: sp
  implicit none
  private
  public :: ascend, lanes_for

  !> Bounds on the work and the numbers. Only grams of aerosol in a cubic metre come near them.
  real(sp), parameter :: longest_ascent = 1.0e9_sp, largest_gain = 1.0e10_sp
  integer, parameter :: most_steps = 400

  !> While heavy haze holds S back, long steps can make it swing. So a turn below the first of these does not end the ascent,
  !> and one below the second only once S has fallen from it by the share clear_fall.
  real(sp), parameter :: doubtful_peaks(2) = [0.15_sp, 0.5_sp], clear_fall = 0.3_sp

  ! Step control. scripts/fit_activation.py gives the fitted constants.
  real(sp), parameter :: rise = 0.165_sp  !< fitted: of S in a step at the peak
  real(sp), parameter :: early_rise = 0.257_sp  !< fitted: the share by which that is more at saturation
  real(sp), parameter :: approach = 0.86_sp  !< of the distance below saturation is added; near 1, a step could leap the peak
  real(sp), parameter :: stalled_rise = 5.3_sp  !< fitted: weight of the water condensed so far, once that has slowed the rise
  real(sp), parameter :: stretch = 1.7_sp  !< fitted: most that a step may be over the last
  real(sp), parameter :: unzoom = 0.631_sp  !< fitted: how fast zoomed steps grow with the distance from the expected peak
  real(sp), parameter :: onward = 0.827_sp  !< fitted: the share of its last rate of growth that a particle is guessed to keep
  real(sp), parameter :: growth_bias = 1.03_sp  !< fitted: on G, for the mean error of long steps
  real(sp), parameter :: forgetting = 0.631_sp  !< fitted: how soon S loses its memory among droplets; see take_steps
  real(sp), parameter :: haze_forgetting = 0.003_sp  !< the same for haze; only milligrams in a cubic metre come near it

  ! A small particle leaves its critical radius in much less than a step, which one Newton iteration cannot follow.
  ! So its activation is spread over a ramp in S, along which its first guess is pushed out and its iteration is undamped.
  real(sp), parameter :: ramp_offset = 0.361_sp  !< fitted: how far up its ramp a particle is at its critical supersaturation
  real(sp), parameter :: ramp_steps = 0.815_sp  !< fitted: the ramp's width in steps
  real(sp), parameter :: narrowest_ramp = 0.0319_sp  !< fitted: and what is added to that, for when S stands still
  real(sp), parameter :: push = 0.0925_sp  !< fitted: the share of unhindered growth in a step by which the guess moves

contains

  !> The lanes that n parcels take. Whole vectors are faster than the rest of one.
  pure recursive integer function lanes_for(n)
    integer, intent(in) :: n

    lanes_for = merge(1, 8*((n + 7)/8), n == 1)
  end function lanes_for

  !> The peak supersaturations, or zero where the air never saturates. The steps suit a peak from about 0.7 to 1.5.
  pure recursive subroutine ascend(n, p, peak)
    integer, intent(in) :: n
    type(loaded_parcels), intent(inout) :: p  !< is used up
    real(sp), intent(out) :: peak(n)
    type(ascents) :: a
    type(step_values) :: now
    integer :: held(most_parcels)  ! the parcel in each lane, or 0 once it has ended
    integer :: lanes, left, step, k

    lanes = lanes_for(n)
    call start_particles(lanes, p, a)
    a%s(:lanes) = p%start(:lanes)
    a%top(:lanes) = p%start(:lanes)
    a%s_change = 0
    a%slope = 1
    a%time = 0
    a%h = longest_ascent  ! which makes the first step a backward Euler step
    a%memory = 0
    a%per_implicit_h = 0
    a%gain = 0
    a%rising = 1
    do k = 1, lanes
      held(k) = merge(k, 0, k <= n)
      a%rising(k) = merge(1, 0, k <= n)
    end do
    peak = 0
    left = n
    do step = 1, most_steps
      call plan_steps(lanes, p, a, now)
      call step_particles(lanes, p, a, now)
      call take_steps(lanes, p, a, now)
      if (step == most_steps) a%rising(:lanes) = 0
      if (lanes_rising(lanes, a%rising) == left) cycle
      do k = 1, lanes
        if (a%rising(k) > 0 .or. held(k) == 0) cycle
        peak(held(k)) = crest(a%s(k), now%new_s(k), a%h(k)*a%slope(k), a%h(k)*now%new_slope(k))
        peak(held(k)) = min(max(peak(held(k)), a%top(k), 0.0_sp), p%highest(k))
        held(k) = 0
        left = left - 1
      end do
      if (left == 0) exit
      if (left <= lanes - 8) call close_up(8*((left + 7)/8), lanes, held, p, a)
    end do
  end subroutine ascend

  !> Even steps in S near the expected peak, and longer ones far from it or while condensation holds S back.
  !> Then the coefficients of BDF2 and of the ramp.
  pure recursive subroutine plan_steps(lanes, p, a, now)
    integer, intent(in) :: lanes
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(inout) :: a
    type(step_values), intent(out) :: now
    real(sp), dimension(most_parcels) :: closeness, scale, water, climb
    real(sp) :: stalled_scale, usual, ratio, share, by_rate
    integer :: k

    !GCC$ vector
    do k = 1, lanes
      closeness(k) = min(p%zoom(k) + unzoom*abs(1 - a%s(k)), 1.0_sp)
      scale(k) = max((1 + early_rise) - min((approach/rise)*a%s(k), early_rise*a%s(k)), max(a%s(k)/2, 1.0_sp))
      water(k) = max(a%time(k) - (a%s(k) - p%start(k)), 0.0_sp)
      climb(k) = min(max(a%slope(k), 0.0_sp), 1.0_sp)
    end do
    !GCC$ vector
    do k = 1, lanes
      now%last_h(k) = a%h(k)
      now%last_drive(k) = a%gain(k)*a%s(k)
      stalled_scale = scale(k) + stalled_rise*water(k)
      usual = closeness(k)*rise*scale(k)*stalled_scale/(climb(k)*stalled_scale + (1 - climb(k))*scale(k))
      a%h(k) = min(usual, stretch*now%last_h(k))
      now%per_ramp(k) = usual/(a%h(k)*(ramp_steps*climb(k)*usual + narrowest_ramp*closeness(k)))
      now%ramp_start(k) = ramp_offset + (a%s(k) + a%h(k)*a%slope(k))*now%per_ramp(k)
      ratio = a%h(k)/now%last_h(k)
      share = a%h(k)/(now%last_h(k) + 2*a%h(k))
      by_rate = a%h(k)*(onward + ratio)*a%per_implicit_h(k)
      now%by_change(k) = by_rate - ratio**2
      now%by_older(k) = by_rate*a%memory(k)
      a%memory(k) = ratio*share
      now%implicit_h(k) = (now%last_h(k) + a%h(k))*share
      a%gain(k) = min(2*now%implicit_h(k)*p%growth(k)*(1 + (growth_bias - 1)*p%zoom(k)), largest_gain)
    end do
    !GCC$ vector
    do k = 1, lanes
      now%push(k) = push*a%gain(k)
      now%half_gain(k) = a%gain(k)/2
      now%per_gain(k) = 1/a%gain(k)
      a%per_implicit_h(k) = 1/now%implicit_h(k)
    end do
  end subroutine plan_steps

  !> Solves for S, and then takes the step, or ends the ascent with the peak inside it.
  pure recursive subroutine take_steps(lanes, p, a, now)
    integer, intent(in) :: lanes
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(inout) :: a
    type(step_values), intent(inout) :: now
    real(sp) :: settling(most_parcels), memory, h, share, history, supply, ended
    integer :: k

    ! Droplets make S settle within a long step, and BDF2 would then overshoot and show a false peak. So from just below
    ! saturation S loses its memory, as far as the step is longer than their response time. Very much haze does the same.
    !GCC$ vector
    do k = 1, lanes
      settling(k) = min(max(1 + 3*(a%s(k) + a%h(k)*a%slope(k)), 0.0_sp), 1.0_sp)
    end do
    !GCC$ vector
    do k = 1, lanes
      settling(k) = min(forgetting*a%h(k)*p%cloud_uptake(k)*settling(k) + haze_forgetting*a%gain(k)*now%by_s(k), 1.0e6_sp)
    end do
    !GCC$ vector
    do k = 1, lanes
      memory = a%memory(k)/(1 + settling(k)**2)
      h = now%implicit_h(k) + (a%memory(k) - memory)*now%last_h(k)
      share = 0.5_sp*h*a%per_implicit_h(k)
      history = a%s(k) + memory*a%s_change(k)
      supply = history + h - share*now%sink(k)
      now%new_s(k) = supply/(1 + share*a%gain(k)*now%by_s(k) + positive(supply)*h*p%cloud_uptake(k))
      now%new_slope(k) = (now%new_s(k) - history)/h
    end do
    !GCC$ vector
    do k = 1, lanes
      a%top(k) = max(a%top(k), a%s(k))
      ended = min(a%top(k) - doubtful_peaks(1), (1 - clear_fall)*a%top(k) - now%new_s(k))
      ended = min(max(ended, now%new_s(k) - doubtful_peaks(2)), -now%new_slope(k))
      ended = max(ended, now%new_s(k) - p%highest(k), a%time(k) - longest_ascent)
      a%rising(k) = a%rising(k)*(1 - positive(ended))
      a%time(k) = a%time(k) + a%rising(k)*a%h(k)
      a%s_change(k) = a%rising(k)*(now%new_s(k) - a%s(k))
      a%s(k) = a%s(k) + a%s_change(k)
      a%slope(k) = a%slope(k) + a%rising(k)*(now%new_slope(k) - a%slope(k))
    end do
  end subroutine take_steps

  pure recursive integer function lanes_rising(lanes, rising)
    integer, intent(in) :: lanes
    real(sp), intent(in) :: rising(lanes)
    integer :: k

    lanes_rising = 0
    !GCC$ vector
    do k = 1, lanes
      lanes_rising = lanes_rising + int(rising(k))
    end do
  end function lanes_rising

  !> 1 for a positive x and 0 for a negative one, with no branch.
  elemental real(sp) function positive(x)
    real(sp), intent(in) :: x

    positive = 0.5_sp + sign(0.5_sp, x)
  end function positive

  !> The cubic with these values and slopes at 0 and 1, where a straight line between the slopes is zero.
  !> Unlike the cubic's own maximum, this does not jump as the peak passes from one step into the next.
  pure recursive real(sp) function crest(first, last, first_slope, last_slope)
    real(sp), intent(in) :: first, last, first_slope, last_slope
    real(sp) :: square, cube, t

    square = 3*(last - first) - 2*first_slope - last_slope
    cube = first_slope + last_slope - 2*(last - first)
    t = 1
    if (last_slope < 0) t = max(first_slope, 0.0_sp)/(max(first_slope, 0.0_sp) - last_slope)
    crest = first + t*(first_slope + t*(square + t*cube))
  end function crest

end module ccnq_ascent
