!> The host's bulk condensation and evaporation on moist sections, and their condensation sink.
module ccnq_section_exchange
  use ccnq_base, only: dp, pi
  use ccnq_growth, only: vapour_diffusivity, vapour_free_path, reference_molar_mass
  use ccnq_partitioning, only: ccnq_absorbing
  use ccnq_section_ageing, only: kappa_spread
  use ccnq_section_closure, only: correct_sections
  use ccnq_section_growth, only: find_uptake, mean_loads, grow_sections
  use ccnq_section_points, only: point_pairs, find_pairs
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species, max_rows, rows_before_species, complete_load
  use ccnq_section_sharing, only: share_species
  use ccnq_section_solution, only: surfaces
  use ccnq_section_state, only: section_state, section_sizes, describe
  use ccnq_section_water, only: moist_air, growth_factors
  implicit none
  private
  public :: exchange_sections, find_condensation_sink

contains

  !> amount and vapour are of each species, kg m-3. left_over had no particles to condense on, or was not there to evaporate.
  pure recursive subroutine exchange_sections(scheme, air, accommodation, time_step, amount, vapour, state, left_over)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    real(dp), intent(in) :: accommodation, time_step, amount(scheme%species), vapour(scheme%species)
    type(section_state), intent(inout) :: state
    real(dp), intent(out) :: left_over(scheme%species)
    type(section_sizes) :: sizes
    type(point_pairs) :: pairs
    type(surfaces) :: offered
    type(kappa_spread) :: spread(ccnq_max_sections)
    real(dp), dimension(max_rows, ccnq_max_sections) :: own, gain
    real(dp), dimension(ccnq_max_sections, ccnq_max_species) :: mass, change
    real(dp), dimension(ccnq_max_sections) :: by_volume, per_number, tilt
    real(dp) :: uptake(ccnq_max_sections, 2), staying, least
    integer :: i, n, m, s

    call describe(scheme, state, sizes)
    n = sizes%count
    m = scheme%species
    left_over = amount
    if (n == 0) return
    call find_pairs(sizes, pairs)
    call find_surfaces(scheme, air, accommodation, sizes, pairs, uptake, offered)
    offered%swept = offered%swept*time_step
    if (scheme%shares_masses) call level_curvature(scheme, sizes, time_step, offered%curvature)
    staying = sum(max(amount, 0.0_dp)*scheme%volume(:m), scheme%partitioning(:m) <= ccnq_absorbing)
    if (staying > 0) call allow_for_growth(sizes, pairs, staying, uptake, offered%share)

    do s = 1, m
      !GCC$ unroll 4
      do i = 1, n
        mass(i, s) = state%load(rows_before_species + s, sizes%section(i))
      end do
    end do
    call share_species(scheme, air, offered, amount, vapour, mass, change, left_over, by_volume)
    call mean_loads(scheme, sizes, state, own)
    least = 0
    per_number(:n) = 1/sizes%number(:n)
    do s = 1, m
      !GCC$ unroll 4
      do i = 1, n
        gain(rows_before_species + s, i) = change(i, s)*per_number(i)
        least = min(least, change(i, s))
      end do
    end do
    do i = 1, n
      call complete_load(scheme, gain(:, i))
      uptake(i, :) = uptake(i, :) + by_volume(i)*(pairs%bulk(i, :) - uptake(i, :))
    end do
    ! Where sections share their masses, their means are only a guess, and tell nothing of what lies within them.
    if (scheme%shares_masses) then
      call grow_sections(scheme, sizes, pairs, uptake, least < 0, own, gain, state)
      return
    end if
    tilt(:n) = (uptake(:n, 2) - uptake(:n, 1))/(pairs%bulk(:n, 2) - pairs%bulk(:n, 1))
    call correct_sections(scheme, gain, by_volume, sizes, tilt, spread)
    call find_pairs(sizes, pairs)
    do i = 1, n
      uptake(i, :) = 1 + min(tilt(i), 0.95_dp/max(1 - pairs%bulk(i, 1), 1.0e-9_dp))*(pairs%bulk(i, :) - 1)
    end do
    call grow_sections(scheme, sizes, pairs, uptake, least < 0, own, gain, state, spread)
  end subroutine exchange_sections

  !> The rate (s-1) at which the particles take up a vapour of this molar mass (kg/mol) that does not evaporate again.
  pure recursive subroutine find_condensation_sink(scheme, air, accommodation, molar_mass, state, sink)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    real(dp), intent(in) :: accommodation, molar_mass
    type(section_state), intent(inout) :: state
    real(dp), intent(out) :: sink
    type(section_sizes) :: sizes
    type(point_pairs) :: pairs
    type(surfaces) :: offered
    real(dp) :: uptake(ccnq_max_sections, 2)

    call describe(scheme, state, sizes)
    sink = 0
    if (sizes%count == 0) return
    call find_pairs(sizes, pairs)
    call find_surfaces(scheme, air, accommodation, sizes, pairs, uptake, offered)
    sink = offered%swept*sqrt(reference_molar_mass/molar_mass)
  end subroutine find_condensation_sink

  !> For a step of one second. uptake is each point's over its section's mean.
  pure recursive subroutine find_surfaces(scheme, air, accommodation, sizes, pairs, uptake, offered)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    real(dp), intent(in) :: accommodation
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(in) :: pairs
    real(dp), intent(out) :: uptake(ccnq_max_sections, 2)
    type(surfaces), intent(out) :: offered
    real(dp) :: wet(ccnq_max_sections, 2), whole
    integer :: i, n

    n = sizes%count
    call growth_factors(scheme, air, sizes, pairs, wet)
    wet(:n, :) = wet(:n, :)*pairs%diameter(:n, :)
    call find_uptake(n, pairs, wet, accommodation, vapour_free_path(air%temperature, air%pressure), uptake, offered%share)
    !GCC$ vector
    do i = 1, n
      offered%share(i) = offered%share(i)*sizes%number(i)
      offered%curvature(i) = (pairs%share(i, 1)*uptake(i, 1)*wet(i, 2) + pairs%share(i, 2)*uptake(i, 2)*wet(i, 1)) &
                             /(wet(i, 1)*wet(i, 2))
    end do
    whole = sum(offered%share(:n))
    offered%n = n
    offered%share(:n) = offered%share(:n)*(1/whole)
    offered%swept = 2*pi*vapour_diffusivity(air%temperature, air%pressure)*whole
  end subroutine find_surfaces

  !> Kelvin's effect leaves small particles poorer in what evaporates, but unpacking gives them their group's composition.
  !> They would then lose that excess again in every step, and shrink. So each curvature is drawn to its group's mean.
  pure recursive subroutine level_curvature(scheme, sizes, time_step, curvature)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: time_step
    real(dp), intent(inout) :: curvature(sizes%count)
    !> The share of the difference that a long step keeps, and the step (s) that keeps half as much, since short steps
    !> lose the excess more often. These were fitted on two PartMC-MOSAIC days.
    real(dp), parameter :: most_kept = 0.52_dp, half_step = 100
    real(dp) :: volume(ccnq_max_sections), weighted(ccnq_max_sections), kept
    integer :: i, g

    kept = most_kept*time_step/(time_step + half_step)
    volume(:scheme%group(scheme%sections)) = 0
    weighted(:scheme%group(scheme%sections)) = 0
    do i = 1, sizes%count
      g = scheme%group(sizes%section(i))
      volume(g) = volume(g) + sizes%number(i)*sizes%volume(i)
      weighted(g) = weighted(g) + sizes%number(i)*sizes%volume(i)*curvature(i)
    end do
    do i = 1, sizes%count
      g = scheme%group(sizes%section(i))
      curvature(i) = kept*curvature(i) + (1 - kept)*weighted(g)/volume(g)
    end do
  end subroutine level_curvature

  !> Turns the uptake at the start of a step into its mean over the step, in which this volume (m3 m-3) condenses.
  !>
  !> Small particles all grow by the same length. One that would gain e times its volume at its first rate then gains
  !> (1 + e/3)**3 - 1 times. That is more in all than there is, so every e is scaled down until the sum is right.
  pure recursive subroutine allow_for_growth(sizes, pairs, volume, uptake, share)
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(in) :: pairs
    real(dp), intent(in) :: volume
    real(dp), intent(inout) :: uptake(ccnq_max_sections, 2), share(sizes%count)
    real(dp), dimension(ccnq_max_sections) :: linear, square
    real(dp) :: third(ccnq_max_sections, 2), b, c, scale, step, mean
    integer :: i, n, iteration

    n = sizes%count
    !GCC$ vector
    do i = 1, n
      mean = volume*share(i)/(3*sizes%number(i)*sizes%volume(i)*pairs%bulk(i, 1)*pairs%bulk(i, 2))
      third(i, 1) = mean*uptake(i, 1)*pairs%bulk(i, 2)
      third(i, 2) = mean*uptake(i, 2)*pairs%bulk(i, 1)
      linear(i) = share(i)*(pairs%share(i, 1)*uptake(i, 1)*third(i, 1) + pairs%share(i, 2)*uptake(i, 2)*third(i, 2))
      square(i) = share(i)*(pairs%share(i, 1)*uptake(i, 1)*third(i, 1)**2 + pairs%share(i, 2)*uptake(i, 2)*third(i, 2)**2)
    end do
    ! Newton's method for scale + b scale**2 + c scale**3 = 1, from above.
    b = sum(linear(:n))
    c = sum(square(:n))/3
    scale = 1
    if (c > 1) scale = c**(-1/3.0_dp)
    do iteration = 1, 10
      step = (scale*(1 + scale*(b + scale*c)) - 1)/(1 + scale*(2*b + 3*scale*c))
      scale = scale - step
      if (step < 0.02_dp*scale) exit
    end do
    !GCC$ vector
    do i = 1, n
      uptake(i, 1) = uptake(i, 1)*(1 + scale*third(i, 1)*(1 + scale*third(i, 1)*(1/3.0_dp)))
      uptake(i, 2) = uptake(i, 2)*(1 + scale*third(i, 2)*(1 + scale*third(i, 2)*(1/3.0_dp)))
      mean = pairs%share(i, 1)*uptake(i, 1) + pairs%share(i, 2)*uptake(i, 2)
      share(i) = share(i)*mean
      uptake(i, 1) = uptake(i, 1)*(1/mean)
      uptake(i, 2) = uptake(i, 2)*(1/mean)
    end do
    share = share*(1/sum(share))
  end subroutine allow_for_growth

end module ccnq_section_exchange
