!> Which sections gain or lose each species, by how it partitions. All masses are in kg m-3.
module ccnq_section_sharing
  use ccnq_base, only: dp
  use ccnq_growth, only: reference_molar_mass
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_partitioning, only: ccnq_involatile, ccnq_absorbing, ccnq_organic, ccnq_aqueous, ccnq_neutralising
  use ccnq_section_acids, only: share_acids
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species
  use ccnq_section_solution, only: surfaces, solution, dissolve, settled_share, add_up, least_mass
  use ccnq_section_water, only: moist_air
  implicit none
  private
  public :: share_species

  !> Whatever its vapour, a base brings the first of these times what the acids have moved, so it lags them by a few percent.
  !> It also brings the second times its own change, which keeps that from particles without anions and moves little else.
  real(dp), parameter :: base_turnovers(2) = [30, 2]
  !> The solvent of a base over the mass that would neutralise its anions. So much makes its equilibrium linear in them.
  real(dp), parameter :: base_dilution = 100

contains

  !> The change of each species in each section. Each kind sees the new masses of those that went before it.
  pure recursive subroutine share_species(scheme, air, offered, amount, vapour, mass, change, left_over, by_volume)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    type(surfaces), intent(in) :: offered
    real(dp), intent(in) :: amount(scheme%species), vapour(scheme%species)
    real(dp), intent(inout) :: mass(ccnq_max_sections, scheme%species)
    real(dp), intent(out) :: change(ccnq_max_sections, scheme%species), left_over(scheme%species)
    !> The share of each section's change that goes to its particles by their volume, not by their uptake. That is how far
    !> they are in equilibrium: when they release nearly all that they take up, what they hold follows their solvent.
    real(dp), intent(out) :: by_volume(offered%n)
    type(solution) :: medium
    real(dp), dimension(ccnq_max_species) :: held, taken
    real(dp) :: settled(ccnq_max_sections), moved(ccnq_max_sections), acids
    logical :: volatile(ccnq_max_species)
    integer :: anions(ccnq_max_species), kind, i, n, s, found

    n = offered%n
    found = 0
    do s = 1, scheme%species
      held(s) = 0
      if (scheme%partitioning(s) > ccnq_absorbing .or. amount(s) < 0) held(s) = sum(mass(:n, s))
      taken(s) = max(amount(s), -held(s))
      left_over(s) = amount(s) - taken(s)
      volatile(s) = scheme%partitioning(s) > ccnq_absorbing .and. held(s) + taken(s) > least_mass
      if (.not. (volatile(s) .and. scheme%partitioning(s) == ccnq_aqueous .and. scheme%charge(s) < 0)) cycle
      found = found + 1
      anions(found) = s
    end do
    by_volume = 0
    moved(:n) = 1.0e-200_dp
    acids = 0  ! the moles that have moved
    do kind = ccnq_involatile, maxval(scheme%partitioning(:scheme%species))
      do s = 1, scheme%species
        if (scheme%partitioning(s) /= kind) cycle
        if (.not. volatile(s)) then
          if (taken(s) >= 0) change(:n, s) = taken(s)*offered%share(:n)
          if (taken(s) < 0) change(:n, s) = (taken(s)/held(s))*mass(:n, s)
        else if (kind /= ccnq_aqueous) then
          call find_solution(scheme, air, offered, s, taken(s), acids, vapour(s), mass, medium)
          call dissolve(offered, medium, mass(:, s), held(s), taken(s), change(:, s))
          settled(:n) = settled_share(change(:n, s), medium%brought*medium%inflow(:n))
        else if (scheme%charge(s) >= 0) then
          call share_acids(scheme, air, offered, [s], taken, vapour, mass, change, settled)
        else if (s == anions(1)) then  ! all acids at once
          call share_acids(scheme, air, offered, anions(:found), taken, vapour, mass, change, settled)
        end if
        if (volatile(s)) by_volume = by_volume + scheme%volume(s)*abs(change(:n, s))*settled(:n)
        if (kind == ccnq_aqueous) acids = acids + sum(abs(change(:n, s)))/scheme%molar_mass(s)
        !GCC$ vector
        do i = 1, n
          change(i, s) = max(change(i, s), -mass(i, s))
          mass(i, s) = mass(i, s) + change(i, s)
          moved(i) = moved(i) + scheme%volume(s)*abs(change(i, s))
        end do
      end do
    end do
    by_volume = min(by_volume/moved(:n), 1.0_dp)
  end subroutine share_species

  !> What an organic species or a base dissolves in, and how fast its vapour arrives.
  pure recursive subroutine find_solution(scheme, air, offered, s, taken, acids, vapour, mass, medium)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    type(surfaces), intent(in) :: offered
    integer, intent(in) :: s
    real(dp), intent(in) :: taken, acids, vapour, mass(ccnq_max_sections, scheme%species)
    type(solution), intent(out) :: medium
    real(dp) :: weight(ccnq_max_species)

    associate (n => offered%n, m => scheme%species, kind => scheme%partitioning(:scheme%species), &
               molar_mass => scheme%molar_mass(:scheme%species), water => scheme%constants)
      medium%inflow(:n) = offered%share(:n)
      medium%bound(:n) = 0
      medium%brought = offered%swept*sqrt(reference_molar_mass/molar_mass(s))*vapour
      if (kind(s) == ccnq_organic) then
        medium%kelvin = kelvin_diameter(water, air%temperature)*molar_mass(s)*scheme%volume(s) &
                        *(water%water_density/water%water_molar_mass)
        weight(:m) = merge(molar_mass(s)/molar_mass, 0.0_dp, kind == ccnq_organic .or. kind == ccnq_absorbing)
        weight(s) = 0
      else
        medium%brought = medium%brought + base_turnovers(1)*acids*molar_mass(s) + base_turnovers(2)*abs(taken)
        medium%kelvin = 0
        weight(:m) = merge(0.0_dp, scheme%charge(:m)/molar_mass, kind == ccnq_neutralising) &
                     *(-base_dilution*molar_mass(s)/scheme%charge(s))
      end if
      call add_up(n, m, weight, mass, medium%solvent)
      medium%solvent(:n) = max(medium%solvent(:n), 0.0_dp)
    end associate
  end subroutine find_solution

end module ccnq_section_sharing
