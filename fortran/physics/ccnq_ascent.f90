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
!> while it waits for a quotient. One parcel alone has its particles laid across the lanes, and gets the same bits.
module ccnq_ascent
  use ccnq_single, only: sp
  implicit none
  private
  public :: ascend, lanes_for

  integer, parameter, public :: particle_count = 12, most_parcels = 32
  !> The whole vectors that hold the particles of one parcel.
  integer, parameter :: across = 16

  !> Every lane up to lanes_for the number of parcels must hold one.
  type, public :: loaded_parcels
    real(sp) :: critical(most_parcels, particle_count)  !< critical supersaturation
    real(sp) :: dryness(most_parcels, particle_count)  !< see critical_dryness in ccnq_kohler
    real(sp) :: number(most_parcels, particle_count)  !< times the parcel's depletion
    real(sp), dimension(most_parcels) :: growth, kinetic_length, cloud_uptake  !< G, l and K
    real(sp), dimension(most_parcels) :: start, highest  !< the S at which it starts in equilibrium, and at which it must end
    real(sp) :: zoom(most_parcels)  !< up to 1; the factor on the steps near the expected peak
  end type loaded_parcels

  !> What goes from step to step. BDF2 is y(new) = y + memory*(the last change in y) + implicit_h*y'(new).
  type :: ascents
    real(sp), dimension(most_parcels, particle_count) :: b, c, response_time  ! fixed
    real(sp), dimension(most_parcels, particle_count) :: z, change, guess, trust  ! see linearise
    real(sp), dimension(most_parcels) :: s, s_change, slope, time, h, memory, per_implicit_h, gain
    real(sp) :: rising(most_parcels)  !< 1 until the ascent ends, and then 0, which holds the parcel still
  end type ascents

  !> What one step needs besides.
  type :: step_values
    real(sp), dimension(most_parcels) :: last_h, last_drive, implicit_h, per_gain, push, ramp_start, per_ramp, by_change, by_older
    real(sp), dimension(most_parcels) :: half_gain, sink, by_s, new_s, new_slope
    real(sp), dimension(most_parcels, particle_count) :: each_sink, each_by_s
  end type step_values

  !> Holds an insoluble particle's curve off its pole, at the cost of 1 % in its radius.
  real(sp), parameter :: driest = 0.99_sp
  !> Bounds on the work and the numbers. Only grams of aerosol in a cubic metre come near them.
  real(sp), parameter :: longest_ascent = 1.0e9_sp, largest_gain = 1.0e10_sp
  integer, parameter :: most_steps = 400

  ! Step control.
  real(sp), parameter :: rise = 0.17_sp  !< fitted: of S in a step
  real(sp), parameter :: approach = 0.858_sp  !< fitted: the share of the distance below saturation that a step adds
  real(sp), parameter :: stalled_rise = 3.86_sp  !< fitted: weight of the water condensed so far, once that has slowed the rise
  real(sp), parameter :: stretch = 1.64_sp  !< fitted: most that a step may be over the last
  real(sp), parameter :: unzoom = 0.719_sp  !< fitted: how fast zoomed steps grow with the distance from the expected peak
  real(sp), parameter :: onward = 0.824_sp  !< fitted: the share of its last rate of growth that a particle is guessed to keep
  real(sp), parameter :: growth_bias = 1.03_sp  !< fitted: on G, for the mean error of long steps
  real(sp), parameter :: forgetting = 0.761_sp  !< fitted: see solve_in_cloud

  ! A small particle leaves its critical radius in much less than a step, which one Newton iteration cannot follow.
  ! So its activation is spread over a ramp in S, along which its first guess is pushed out and its iteration is undamped.
  real(sp), parameter :: ramp_offset = 0.394_sp  !< fitted: how far up its ramp a particle is at its critical supersaturation
  real(sp), parameter :: ramp_steps = 0.776_sp  !< fitted: the ramp's width in steps
  real(sp), parameter :: narrowest_ramp = 0.0366_sp  !< fitted: and what is added to that, for when S stands still
  real(sp), parameter :: push = 0.0811_sp  !< fitted: the share of unhindered growth in a step by which the guess moves
  real(sp), parameter :: damping = 8.86_sp  !< fitted: off the ramp, the least response time over that of unhindered growth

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
    if (n == 1) then
      call lay_across(p)
      call equilibrate(across, 1, p, a)
    else
      call equilibrate(lanes, particle_count, p, a)
    end if
    do k = 1, lanes
      held(k) = merge(k, 0, k <= n)
      a%rising(k) = merge(1, 0, k <= n)
    end do
    peak = 0
    left = n
    do step = 1, most_steps
      call plan_steps(lanes, p, a, now)
      if (n == 1) then
        call linearise_one(p, a, now)
      else
        call linearise(lanes, particle_count, p, a, now)
        call add_up(lanes, now)
      end if
      call take_steps(lanes, p, a, now)
      if (step == most_steps) a%rising(:lanes) = 0
      if (count(a%rising(:lanes) > 0) == left) cycle
      do k = 1, lanes
        if (a%rising(k) > 0 .or. held(k) == 0) cycle
        peak(held(k)) = min(max(crest(a%s(k), now%new_s(k), a%h(k)*a%slope(k), a%h(k)*now%new_slope(k)), 0.0_sp), p%highest(k))
        held(k) = 0
        left = left - 1
      end do
      if (left == 0) exit
      if (left <= lanes - 8) call close_up(8*((left + 7)/8), lanes, held, p, a)
    end do
  end subroutine ascend

  !> Lays the first parcel's particles across the lanes. Spare lanes repeat the first particle.
  pure recursive subroutine lay_across(p)
    type(loaded_parcels), intent(inout) :: p
    integer :: j

    do j = 2, across
      p%critical(j, 1) = p%critical(1, merge(j, 1, j <= particle_count))
      p%dryness(j, 1) = p%dryness(1, merge(j, 1, j <= particle_count))
      p%number(j, 1) = p%number(1, merge(j, 1, j <= particle_count))
    end do
    p%start(:across) = p%start(1)
    p%kinetic_length(:across) = p%kinetic_length(1)
  end subroutine lay_across

  !> Moves the parcels that still rise into fewer lanes.
  pure recursive subroutine close_up(fewer, lanes, held, p, a)
    integer, intent(in) :: fewer
    integer, intent(inout) :: lanes, held(most_parcels)
    type(loaded_parcels), intent(inout) :: p
    type(ascents), intent(inout) :: a
    integer :: to, k

    to = 1
    do k = fewer + 1, lanes
      if (held(k) == 0) cycle
      do while (held(to) /= 0)
        to = to + 1
      end do
      held(to) = held(k)
      p%critical(to, :) = p%critical(k, :)
      p%number(to, :) = p%number(k, :)
      a%b(to, :) = a%b(k, :)
      a%c(to, :) = a%c(k, :)
      a%response_time(to, :) = a%response_time(k, :)
      a%z(to, :) = a%z(k, :)
      a%change(to, :) = a%change(k, :)
      a%guess(to, :) = a%guess(k, :)
      a%trust(to, :) = a%trust(k, :)
      p%growth(to) = p%growth(k)
      p%kinetic_length(to) = p%kinetic_length(k)
      p%cloud_uptake(to) = p%cloud_uptake(k)
      p%start(to) = p%start(k)
      p%highest(to) = p%highest(k)
      p%zoom(to) = p%zoom(k)
      a%s(to) = a%s(k)
      a%s_change(to) = a%s_change(k)
      a%slope(to) = a%slope(k)
      a%time(to) = a%time(k)
      a%h(to) = a%h(k)
      a%memory(to) = a%memory(k)
      a%per_implicit_h(to) = a%per_implicit_h(k)
      a%gain(to) = a%gain(k)
      a%rising(to) = a%rising(k)
    end do
    lanes = fewer
  end subroutine close_up

  !> Each particle's curve, and the state in equilibrium at the start.
  !>
  !> With x its dryness and g the radius over the critical radius, equilibrium is (g**3 - c)(m g + 1) = b g.
  !> That is convex in g. Newton's method starts from a rough cube root of c + b/(m + 1), mostly within 15 %.
  pure recursive subroutine equilibrate(lanes, rows, p, a)
    integer, intent(in) :: lanes, rows
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(out) :: a
    real(sp), dimension(most_parcels, particle_count) :: radius, g
    real(sp) :: m, x
    integer :: iteration, j, k

    do j = 1, rows
      !GCC$ vector
      do k = 1, lanes
        g(k, j) = min(max(p%dryness(k, j), 2.0_sp/3), driest)
      end do
      !GCC$ vector
      do k = 1, lanes
        radius(k, j) = g(k, j)/p%critical(k, j)
        a%b(k, j) = 3*(1 - g(k, j))**2
        a%c(k, j) = 3*g(k, j) - 2
        x = sqrt(abs(a%c(k, j)) + a%b(k, j)/(1 - p%start(k)*radius(k, j)))
        g(k, j) = 0.45_sp*sqrt(x) + 0.55_sp*x
      end do
    end do
    do iteration = 1, 2
      do j = 1, rows
        !GCC$ vector
        do k = 1, lanes
          m = -p%start(k)*radius(k, j)
          x = g(k, j)**3 - a%c(k, j)
          g(k, j) = g(k, j) - (x*(m*g(k, j) + 1) - a%b(k, j)*g(k, j))/(3*g(k, j)**2*(m*g(k, j) + 1) + m*x - a%b(k, j))
        end do
      end do
    end do
    do j = 1, rows
      !GCC$ vector
      do k = 1, lanes
        a%b(k, j) = a%b(k, j)*radius(k, j)**2
        a%c(k, j) = a%c(k, j)*radius(k, j)**3
        a%response_time(k, j) = (2*damping)*radius(k, j)*(radius(k, j) + p%kinetic_length(k))/p%critical(k, j)
        a%z(k, j) = (g(k, j)*radius(k, j))*(g(k, j)*radius(k, j) + 2*p%kinetic_length(k))
        a%change(k, j) = 0
        a%guess(k, j) = 0
        a%trust(k, j) = 0
      end do
    end do
    a%s(:lanes) = p%start(:lanes)
    a%s_change = 0
    a%slope = 1
    a%time = 0
    a%h = longest_ascent  ! which makes the first step a backward Euler step
    a%memory = 0
    a%per_implicit_h = 0
    a%gain = 0
    a%rising = 1
  end subroutine equilibrate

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
      scale(k) = max(1 - (approach/rise)*a%s(k), max(a%s(k)/2, 1.0_sp))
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

  !> Gives the particles their change in the last step, in which none shrinks, and guesses it for this one. About that guess,
  !> z changes by guess + gain*trust*S, and twice the water that they take beyond BDF2's memory is sink + gain*by_s*S.
  !>
  !> trust is the share of the residual that Newton's method applies: 1/(1 + gain dS_eq/dz) on the stable branch.
  pure recursive subroutine linearise(lanes, rows, p, a, now)
    integer, intent(in) :: lanes, rows
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(inout) :: a
    type(step_values), intent(inout) :: now
    !> Of a particle's volume. Less would be rounding.
    real(sp), parameter :: least_water = 1.0e-6_sp
    real(sp), dimension(most_parcels, particle_count) :: ramp, shifted, r, equilibrium
    real(sp) :: change, z, cube, water, inverse, per_r, solute, beyond, correction, uptake
    integer :: j, k

    do j = 1, rows
      !GCC$ vector
      do k = 1, lanes
        ramp(k, j) = min(max(now%ramp_start(k) - p%critical(k, j)*now%per_ramp(k), 0.0_sp), 1.0_sp)
        change = a%rising(k)*max(a%guess(k, j) + now%last_drive(k)*a%trust(k, j), 0.0_sp)
        a%z(k, j) = a%z(k, j) + change
        a%guess(k, j) = max(now%by_change(k)*change - now%by_older(k)*a%change(k, j), &
                            ramp(k, j)**2*now%push(k)*p%critical(k, j))
        a%change(k, j) = change
        z = a%z(k, j) + a%guess(k, j)
        shifted(k, j) = sqrt(z + p%kinetic_length(k)**2)
        r(k, j) = z/(shifted(k, j) + p%kinetic_length(k))
      end do
    end do
    do j = 1, rows
      !GCC$ vector
      do k = 1, lanes
        cube = r(k, j)**3
        water = max(cube - a%c(k, j), least_water*cube)
        inverse = 1/(water*r(k, j))
        per_r = water*inverse
        solute = (a%b(k, j)*r(k, j))*inverse
        equilibrium(k, j) = per_r - solute
        a%trust(k, j) = max(now%half_gain(k)*(3*solute*(cube*inverse) - per_r**2), 0.0_sp)
      end do
    end do
    do j = 1, rows
      !GCC$ vector
      do k = 1, lanes
        a%trust(k, j) = min(shifted(k, j)/(shifted(k, j) + a%trust(k, j)), ramp(k, j) + a%response_time(k, j)*now%per_gain(k))
        beyond = a%guess(k, j) - a%memory(k)*a%change(k, j)
        correction = a%trust(k, j)*(beyond + a%gain(k)*equilibrium(k, j))
        a%guess(k, j) = a%guess(k, j) - correction
        uptake = p%number(k, j)*r(k, j)**2/shifted(k, j)
        now%each_sink(k, j) = uptake*(beyond - correction)
        now%each_by_s(k, j) = uptake*a%trust(k, j)
      end do
    end do
  end subroutine linearise

  pure recursive subroutine add_up(lanes, now)
    integer, intent(in) :: lanes
    type(step_values), intent(inout) :: now
    integer :: j, k

    !GCC$ vector
    do k = 1, lanes
      now%sink(k) = now%each_sink(k, 1)
      now%by_s(k) = now%each_by_s(k, 1)
      !GCC$ unroll 12
      do j = 2, particle_count
        now%sink(k) = now%sink(k) + now%each_sink(k, j)
        now%by_s(k) = now%by_s(k) + now%each_by_s(k, j)
      end do
    end do
  end subroutine add_up

  !> linearise and add_up, for one parcel that is laid across the lanes.
  pure recursive subroutine linearise_one(p, a, now)
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(inout) :: a
    type(step_values), intent(inout) :: now
    integer :: j

    a%memory(:across) = a%memory(1)
    a%gain(:across) = a%gain(1)
    now%half_gain(:across) = now%half_gain(1)
    now%per_gain(:across) = now%per_gain(1)
    now%push(:across) = now%push(1)
    now%last_drive(:across) = now%last_drive(1)
    now%ramp_start(:across) = now%ramp_start(1)
    now%per_ramp(:across) = now%per_ramp(1)
    now%by_change(:across) = now%by_change(1)
    now%by_older(:across) = now%by_older(1)
    call linearise(across, 1, p, a, now)
    now%sink(1) = now%each_sink(1, 1)
    now%by_s(1) = now%each_by_s(1, 1)
    !GCC$ unroll 12
    do j = 2, particle_count
      now%sink(1) = now%sink(1) + now%each_sink(j, 1)
      now%by_s(1) = now%by_s(1) + now%each_by_s(j, 1)
    end do
  end subroutine linearise_one

  !> Solves for S, and then takes the step, or ends the ascent with the peak inside it.
  pure recursive subroutine take_steps(lanes, p, a, now)
    integer, intent(in) :: lanes
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(inout) :: a
    type(step_values), intent(inout) :: now
    real(sp) :: settling(most_parcels), memory, h, share, history, supply, ended
    integer :: k

    ! Droplets make S settle within a long step, and BDF2 would then overshoot and show a false peak. So from just below
    ! saturation S loses its memory, as far as the step is longer than their response time.
    !GCC$ vector
    do k = 1, lanes
      settling(k) = min(max(1 + 3*(a%s(k) + a%h(k)*a%slope(k)), 0.0_sp), 1.0_sp)
    end do
    !GCC$ vector
    do k = 1, lanes
      memory = a%memory(k)/(1 + (forgetting*a%h(k)*p%cloud_uptake(k)*settling(k))**2)
      h = now%implicit_h(k) + (a%memory(k) - memory)*now%last_h(k)
      share = 0.5_sp*h*a%per_implicit_h(k)
      history = a%s(k) + memory*a%s_change(k)
      supply = history + h - share*now%sink(k)
      now%new_s(k) = supply/(1 + share*a%gain(k)*now%by_s(k) + positive(supply)*h*p%cloud_uptake(k))
      now%new_slope(k) = (now%new_s(k) - history)/h
    end do
    !GCC$ vector
    do k = 1, lanes
      ended = max(min(-now%new_slope(k), max(a%s(k), now%new_s(k))), now%new_s(k) - p%highest(k), a%time(k) - longest_ascent)
      a%rising(k) = a%rising(k)*(1 - positive(ended))
      a%time(k) = a%time(k) + a%rising(k)*a%h(k)
      a%s_change(k) = a%rising(k)*(now%new_s(k) - a%s(k))
      a%s(k) = a%s(k) + a%s_change(k)
      a%slope(k) = a%slope(k) + a%rising(k)*(now%new_slope(k) - a%slope(k))
    end do
  end subroutine take_steps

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
