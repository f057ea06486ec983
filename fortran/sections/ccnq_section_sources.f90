!> Ways into sections: lognormal modes and single particles. They add to a state's number and masses alone.
module ccnq_section_sources
  use ccnq_base, only: dp, pi
  use ccnq_limits, only: negligible
  use ccnq_section_scheme, only: section_scheme, ccnq_max_species, rows_before_species, band_of, section_of
  use ccnq_section_state, only: section_state, mean_volumes, ordinary_volume
  implicit none
  private
  public :: add_particles, add_mode_by_mass, add_mode_by_median, mean_particle

  !> A mode's tail is cut at this many standard deviations, beyond which lies less than 1e-15 of it.
  real(dp), parameter :: furthest_deviate = 8

contains

  !> Adds number (m-3) equal particles that have these masses (kg).
  pure recursive subroutine add_particles(scheme, number, mass, state)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(in) :: number, mass(scheme%species)
    type(section_state), intent(inout) :: state
    real(dp) :: volume, solute
    integer :: section

    volume = sum(mass*scheme%volume(:scheme%species))
    solute = sum(mass*scheme%solute(:scheme%species))
    section = section_of(scheme, band_of(scheme, 1, volume, solute), 1, volume, solute)
    call deposit(scheme, section, number, number, mass, state)
  end subroutine add_particles

  !> Adds a lognormal mode with this number (m-3) and these masses (kg m-3).
  pure recursive subroutine add_mode_by_mass(scheme, number, mass, sigma, state)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(in) :: number, mass(scheme%species), sigma
    type(section_state), intent(inout) :: state
    real(dp) :: each(ccnq_max_species), volume, particles

    volume = sum(mass*scheme%volume(:scheme%species))
    particles = merge(volume/ordinary_volume, number, volume > number*mean_volumes(2))
    if (particles < negligible) return
    each(:scheme%species) = mass/particles
    call add_mode(scheme, particles, each, sigma, state)
  end subroutine add_mode_by_mass

  !> Adds a lognormal mode with this number median diameter (m), whose masses are in these proportions, not all zero.
  pure recursive subroutine add_mode_by_median(scheme, number, median, proportions, sigma, state)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(in) :: number, median, proportions(scheme%species), sigma
    type(section_state), intent(inout) :: state
    real(dp) :: each(ccnq_max_species)

    call mean_particle(scheme, median, sigma, proportions, each)
    call add_mode(scheme, number, each, sigma, state)
  end subroutine add_mode_by_median

  !> The masses (kg) of such a mode's mean particle.
  pure recursive subroutine mean_particle(scheme, median, sigma, proportions, mass)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(in) :: median, sigma, proportions(scheme%species)
    real(dp), intent(out) :: mass(scheme%species)

    mass = proportions/maxval(proportions)
    mass = mass*(pi/6*median**3*exp(4.5_dp*log(sigma)**2)/sum(mass*scheme%volume(:scheme%species)))
  end subroutine mean_particle

  !> Adds a lognormal mode whose mean particle has these masses (kg), in closed form.
  pure recursive subroutine add_mode(scheme, number, mass, sigma, state)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(in) :: number, mass(scheme%species), sigma
    type(section_state), intent(inout) :: state
    ! The shares of the mode's number and volume above and below an edge. The smaller of a pair is the accurate one.
    real(dp) :: above(2), below(2), was_above(2), was_below(2), between(2), z(2), volume, solute, width
    integer :: band, i

    volume = sum(mass*scheme%volume(:scheme%species))
    solute = sum(mass*scheme%solute(:scheme%species))
    width = 3*log(sigma)
    if (width < 1.0e-6_dp .or. volume < 1.0e-100_dp) then
      call add_particles(scheme, number, mass, state)
      return
    end if
    band = band_of(scheme, 1, volume, solute)
    was_above = 0
    was_below = 1
    do i = scheme%last(band - 1) + 1, scheme%last(band)
      z(1) = width/2 - log(scheme%small_edge(1, i)*volume + scheme%small_edge(2, i)*solute)/width
      z(2) = z(1) - width
      if (z(2) > furthest_deviate) cycle
      if (z(1) < -furthest_deviate .or. i == scheme%last(band)) then
        call deposit(scheme, i, number*was_below(1), number*was_below(2), mass, state)
        return
      end if
      call tails(z(1), above(1), below(1))
      call tails(z(2), above(2), below(2))
      between = max(merge(above - was_above, was_below - below, z > 0), 0.0_dp)
      call deposit(scheme, i, number*between(1), number*between(2), mass, state)
      was_above = above
      was_below = below
    end do
  end subroutine add_mode

  !> The shares of a standard normal distribution above and below z.
  pure recursive subroutine tails(z, above, below)
    real(dp), intent(in) :: z
    real(dp), intent(out) :: above, below
    real(dp) :: tail

    tail = erfc(abs(z)*sqrt(0.5_dp))/2
    above = merge(tail, 1 - tail, z > 0)
    below = merge(1 - tail, tail, z > 0)
  end subroutine tails

  pure recursive subroutine deposit(scheme, section, number, multiple, mass, state)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: section
    real(dp), intent(in) :: number, multiple, mass(scheme%species)
    type(section_state), intent(inout) :: state

    state%number(section) = state%number(section) + number
    associate (held => state%load(rows_before_species + 1:rows_before_species + scheme%species, section))
      held = held + multiple*mass
    end associate
  end subroutine deposit

end module ccnq_section_sources
