!> The particles of the parcels that ccnq_ascent lifts, with its equations and units.
!>
!> Arrays have a lane for each parcel and a row for each particle. One parcel alone has its particles laid across the lanes of
!> one row, so that it fills vectors too, and gets the same bits.
module ccnq_ascent_particles
  use ccnq_single, only: sp
  implicit none
  private
  public :: start_particles, step_particles, close_up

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

  !> What goes from step to step, for each lane. BDF2 is y(new) = y + memory*(the last change in y) + implicit_h*y'(new).
  type, public :: ascents
    real(sp), dimension(most_parcels, particle_count) :: b, c, response_time  ! fixed
    real(sp), dimension(most_parcels, particle_count) :: z, change, guess, trust  ! see linearise
    real(sp), dimension(most_parcels) :: s, top, s_change, slope, time  !< top is the highest S so far
    real(sp), dimension(most_parcels) :: h, memory, per_implicit_h, gain  !< gain is 2 G implicit_h
    real(sp) :: rising(most_parcels)  !< 1 until the ascent ends, and then 0, which holds the parcel still
  end type ascents

  !> What one step needs besides.
  type, public :: step_values
    real(sp), dimension(most_parcels) :: last_h, implicit_h, half_gain, per_gain
    real(sp), dimension(most_parcels) :: last_drive  !< gain times S, of the last step
    real(sp), dimension(most_parcels) :: by_change, by_older  !< on a particle's last two changes, to guess the next
    real(sp), dimension(most_parcels) :: ramp_start, per_ramp, push  !< see ccnq_ascent
    real(sp), dimension(most_parcels) :: sink, by_s, new_s, new_slope
    real(sp), dimension(most_parcels, particle_count) :: each_sink, each_by_s
  end type step_values

  !> Holds an insoluble particle's curve off its pole, at the cost of 1 % in its radius.
  real(sp), parameter :: driest = 0.99_sp
  real(sp), parameter :: damping = 7.8_sp  !< fitted: off the ramp, the least response time over that of unhindered growth

contains

  pure recursive subroutine start_particles(lanes, p, a)
    integer, intent(in) :: lanes
    type(loaded_parcels), intent(inout) :: p
    type(ascents), intent(out) :: a

    if (lanes == 1) call lay_across(p)
    call equilibrate(merge(across, lanes, lanes == 1), merge(1, particle_count, lanes == 1), p, a)
  end subroutine start_particles

  !> Gives each parcel's sink and by_s for the step in hand.
  pure recursive subroutine step_particles(lanes, p, a, now)
    integer, intent(in) :: lanes
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(inout) :: a
    type(step_values), intent(inout) :: now

    if (lanes == 1) then
      call linearise_one(p, a, now)
    else
      call linearise(lanes, particle_count, p, a, now)
      call add_up(lanes, now)
    end if
  end subroutine step_particles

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
      a%top(to) = a%top(k)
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
  !> One step of Halley's method starts from a rough cube root of c + b/(m + 1), mostly within 15 %.
  pure recursive subroutine equilibrate(lanes, rows, p, a)
    integer, intent(in) :: lanes, rows
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(out) :: a
    real(sp), dimension(most_parcels, particle_count) :: radius, g
    !> Of a particle's volume, so that rounding cannot leave it none.
    real(sp), parameter :: least_water = 4.0e-6_sp
    real(sp) :: m, x, value, slope
    integer :: j, k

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
    do j = 1, rows
      !GCC$ vector
      do k = 1, lanes
        m = -p%start(k)*radius(k, j)
        x = g(k, j)**3 - a%c(k, j)
        value = x*(m*g(k, j) + 1) - a%b(k, j)*g(k, j)
        slope = 3*g(k, j)**2*(m*g(k, j) + 1) + m*x - a%b(k, j)
        g(k, j) = g(k, j) - value*slope/(slope**2 - value*3*g(k, j)*(2*m*g(k, j) + 1))
      end do
    end do
    do j = 1, rows
      !GCC$ vector
      do k = 1, lanes
        a%b(k, j) = a%b(k, j)*radius(k, j)**2
        a%c(k, j) = min(a%c(k, j), (1 - least_water)*g(k, j)**3)*radius(k, j)**3
        a%response_time(k, j) = (2*damping)*radius(k, j)*(radius(k, j) + p%kinetic_length(k))/p%critical(k, j)
        a%z(k, j) = (g(k, j)*radius(k, j))*(g(k, j)*radius(k, j) + 2*p%kinetic_length(k))
        a%change(k, j) = 0
        a%guess(k, j) = 0
        a%trust(k, j) = 0
      end do
    end do
  end subroutine equilibrate

  !> Gives the particles their change in the last step, in which none shrinks, and guesses it for this one. About that guess,
  !> z changes by guess + gain*trust*S, and twice the water that they take beyond BDF2's memory is sink + gain*by_s*S.
  !>
  !> trust is the share of the residual that Newton's method applies: 1/(1 + gain dS_eq/dz) on the stable branch.
  pure recursive subroutine linearise(lanes, rows, p, a, now)
    integer, intent(in) :: lanes, rows
    type(loaded_parcels), intent(in) :: p
    type(ascents), intent(inout) :: a
    type(step_values), intent(inout) :: now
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
        water = cube - a%c(k, j)
        inverse = 1/(water*r(k, j))
        per_r = water*inverse
        solute = (a%b(k, j)*r(k, j))*inverse
        equilibrium(k, j) = per_r - solute
        a%trust(k, j) = now%half_gain(k)*max(3*solute*(cube*inverse) - per_r**2, 0.0_sp)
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

end module ccnq_ascent_particles
