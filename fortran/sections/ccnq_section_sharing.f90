!> Which sections gain or lose each species, by how it partitions. All masses are in kg m-3.
module ccnq_section_sharing
  use ccnq_base, only: dp
  use ccnq_growth, only: reference_molar_mass
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_partitioning, only: ccnq_involatile, ccnq_absorbing, ccnq_organic, ccnq_aqueous, ccnq_neutralising, relax, &
                               wetness, smooth_step
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species
  use ccnq_section_water, only: moist_air
  implicit none
  private
  public :: share_species

  !> What the particles of each of n sections offer to a vapour.
  type, public :: surfaces
    integer :: n
    real(dp) :: swept  !< the condensation sink of sulfuric acid times the step
    real(dp) :: share(ccnq_max_sections)  !< of that
    real(dp) :: curvature(ccnq_max_sections)  !< the mean of 1/(wet diameter), weighted by uptake, m-1
  end type surfaces

  !> One species in each section.
  type :: solution
    real(dp) :: inflow(ccnq_max_sections)  !< its share of what the vapour brings
    real(dp) :: solvent(ccnq_max_sections)  !< the mass of the species that would be half of the solution
    real(dp) :: bound(ccnq_max_sections)  !< so much is held by ions that do not evaporate, and has no vapour pressure
    real(dp) :: kelvin  !< Kelvin's factor is exp(kelvin/diameter), m
    real(dp) :: brought  !< by the vapour to all sections in the step, before any is released
  end type solution

  !> Less of a species than this is not worth a solution.
  real(dp), parameter :: least_mass = 1.0e-40_dp
  !> A vapour that brings this many times the mass in the particles has left them in equilibrium.
  real(dp), parameter :: most_turnovers = 1.0e8_dp
  !> An acid enters with its base, and Kelvin's effect acts on both. The pair has this many times the acid's molar volume.
  !> That matches how nitrate falls with size in MOSAIC's particles at 95 % humidity; ammonium nitrate itself has 1.3.
  real(dp), parameter :: pair_volume = 2
  !> For their kappa, other solutes hold this much of the water that an aqueous species does. So it is in MOSAIC at 95 %,
  !> where ammonium sulfate holds 13 times its solute, and ammonium nitrate 21.
  real(dp), parameter :: other_water = 0.6_dp
  !> Ammonium sulfate that has once dried stays solid up to about 80 %, and sections do not know whether it has. Below these
  !> humidities this share of it counts as dissolved, and above them all. The share is fitted to one MOSAIC day at 70 %.
  real(dp), parameter :: deliquescence(2) = [0.7_dp, 0.85_dp], least_dissolved = 0.25_dp
  !> A vapour that is not known brings the first of these times the host's change, and an acid that a scarce base holds
  !> back at least the second. Near 1 the change would go to all particles, wet or dry. Chosen on one humid MOSAIC day.
  real(dp), parameter :: unknown_turnovers = 12, least_turnovers = 6
  !> Whatever its vapour, a base brings the first of these times what the acids have moved, so it lags them by a few percent.
  !> It also brings the second times its own change, which keeps that from particles without anions and moves little else.
  real(dp), parameter :: base_turnovers(2) = [30, 2]
  !> The solvent of a base over the mass that would neutralise its anions. So much makes its equilibrium linear in them.
  real(dp), parameter :: base_dilution = 100
  !> An aqueous species counts as having at least this kappa.
  real(dp), parameter :: least_kappa = 0.1_dp

contains

  !> The change of each species in each section. Each species sees the new masses of those that went before it.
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
    real(dp) :: solid(ccnq_max_sections), moved(ccnq_max_sections), held, taken, acids, wet, settled, taken_up
    integer :: kind, i, n, s

    n = offered%n
    wet = wetness(air%humidity)
    by_volume = 0
    moved(:n) = 1.0e-200_dp
    acids = 0  ! the moles that have moved
    do kind = ccnq_involatile, maxval(scheme%partitioning(:scheme%species))
      do s = 1, scheme%species
        if (scheme%partitioning(s) /= kind) cycle
        held = 0
        if (kind > ccnq_absorbing .or. amount(s) < 0) held = sum(mass(:n, s))
        taken = max(amount(s), -held)
        left_over(s) = amount(s) - taken
        if (kind > ccnq_absorbing .and. held + taken > least_mass) then
          call find_solution(scheme, air, offered, s, taken, acids, amount, vapour, mass, medium)
          if (kind /= ccnq_aqueous .or. wet > 0) then
            call dissolve(offered, medium, mass(:, s), held, taken, change(:, s))
            settled = scheme%volume(s)*merge(1.0_dp, wet, kind == ccnq_organic)
            !GCC$ vector
            do i = 1, n
              taken_up = max(medium%brought*medium%inflow(i), abs(change(i, s))) + 1.0e-200_dp
              by_volume(i) = by_volume(i) + settled*abs(change(i, s))*(1 - abs(change(i, s))/taken_up)
            end do
          end if
          if (kind == ccnq_aqueous .and. wet < 1) then
            ! A solid has the same vapour pressure on every particle that holds any.
            medium%inflow(:n) = offered%share(:n)
            medium%solvent(:n) = 0
            medium%kelvin = 0
            medium%brought = 0
            call dissolve(offered, medium, mass(:, s), held, taken, solid)
            if (wet > 0) solid(:n) = solid(:n) + wet*(change(:n, s) - solid(:n))
            change(:n, s) = solid(:n)
          end if
          if (kind == ccnq_aqueous) acids = acids + sum(abs(change(:n, s)))/scheme%molar_mass(s)
        else if (taken >= 0) then
          change(:n, s) = taken*offered%share(:n)
        else
          change(:n, s) = (taken/held)*mass(:n, s)
        end if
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

  !> What species s dissolves in, and how fast its vapour arrives.
  pure recursive subroutine find_solution(scheme, air, offered, s, taken, acids, amount, vapour, mass, medium)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    type(surfaces), intent(in) :: offered
    integer, intent(in) :: s
    real(dp), intent(in) :: taken, acids, amount(scheme%species), vapour(scheme%species), mass(ccnq_max_sections, scheme%species)
    type(solution), intent(out) :: medium
    real(dp) :: weight(ccnq_max_species), dissolved

    associate (n => offered%n, m => scheme%species, kind => scheme%partitioning(:scheme%species), &
               molar_mass => scheme%molar_mass(:scheme%species), water => scheme%constants)
      medium%inflow(:n) = offered%share(:n)
      medium%bound(:n) = 0
      medium%brought = offered%swept*sqrt(reference_molar_mass/molar_mass(s))*vapour(s)
      medium%kelvin = kelvin_diameter(water, air%temperature)*molar_mass(s)*scheme%volume(s) &
                    *(water%water_density/water%water_molar_mass)
      select case (kind(s))
      case (ccnq_organic)
        weight(:m) = merge(molar_mass(s)/molar_mass, 0.0_dp, kind == ccnq_organic .or. kind == ccnq_absorbing)
        call sum_others(n, m, s, weight, mass, medium%solvent)
      case (ccnq_aqueous)
        dissolved = least_dissolved + (1 - least_dissolved)*smooth_step(air%humidity, deliquescence)
        ! Water is in proportion to solute. A base adds alike to that of every acid, and so is left out.
        weight(:m) = merge(scheme%solute(:m), 0.0_dp, kind == ccnq_involatile .or. kind == ccnq_aqueous) &
                     *(dissolved*other_water/max(scheme%solute(s), least_kappa*scheme%volume(s)))
        call sum_others(n, m, s, weight, mass, medium%solvent)
        call counter_ions(scheme, n, s, mass, medium%bound)
        if (vapour(s) <= 0) medium%brought = unknown_turnovers*abs(taken)
        if (vapour(s) > 0) call enter_with_base(scheme, offered, taken, amount, vapour, mass, medium)
      case default
        call counter_ions(scheme, n, s, mass, medium%solvent)
        medium%solvent(:n) = base_dilution*medium%solvent(:n)
        medium%kelvin = 0
        medium%brought = medium%brought + base_turnovers(1)*acids*molar_mass(s) + base_turnovers(2)*abs(taken)
      end select
    end associate
  end subroutine find_solution

  !> An acid and its base enter together, so the scarcer sets the pace: their fluxes add as resistances in series do.
  !> Where cations that do not evaporate balance the anions, as in sea salt, acids need no base. Nor do they if the host
  !> gives neither a vapour nor an amount for any base.
  pure recursive subroutine enter_with_base(scheme, offered, taken, amount, vapour, mass, medium)
    type(section_scheme), intent(in) :: scheme
    type(surfaces), intent(in) :: offered
    real(dp), intent(in) :: taken, amount(scheme%species), vapour(scheme%species), mass(ccnq_max_sections, scheme%species)
    type(solution), intent(inout) :: medium
    real(dp), dimension(ccnq_max_sections) :: cations, anions
    real(dp), dimension(ccnq_max_species) :: flux, charge, weight
    real(dp) :: base, pace
    integer :: n

    n = offered%n
    associate (m => scheme%species, kind => scheme%partitioning(:scheme%species), molar_mass => scheme%molar_mass(:scheme%species))
      flux(:m) = merge(offered%swept*sqrt(reference_molar_mass/molar_mass)*vapour, unknown_turnovers*abs(amount), vapour > 0) &
                 /molar_mass
      base = sum(flux(:m), kind == ccnq_neutralising)
      if (base <= 0) return
      medium%kelvin = pair_volume*medium%kelvin
      if (medium%brought <= least_turnovers*abs(taken)) return
      pace = max(base/(base + sum(flux(:m), kind == ccnq_aqueous)), least_turnovers*abs(taken)/medium%brought, 1.0e-30_dp)
      charge(:m) = merge(0.0_dp, scheme%charge(:m)/molar_mass, kind == ccnq_neutralising)
      weight(:m) = max(charge(:m), 0.0_dp)
      call sum_others(n, m, 0, weight, mass, cations)
      weight(:m) = max(-charge(:m), 0.0_dp)
      call sum_others(n, m, 0, weight, mass, anions)
    end associate
    medium%inflow(:n) = medium%inflow(:n)*(pace + (1 - pace)*(cations(:n)/(max(cations(:n), anions(:n)) + 1.0e-200_dp))**2)
    pace = sum(medium%inflow(:n))
    medium%inflow(:n) = medium%inflow(:n)*(1/pace)
    medium%brought = medium%brought*pace
  end subroutine enter_with_base

  !> The mass of species s that would balance the charge of the other ions, bases apart.
  pure recursive subroutine counter_ions(scheme, n, s, mass, balance)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: n, s
    real(dp), intent(in) :: mass(ccnq_max_sections, scheme%species)
    real(dp), intent(out) :: balance(n)
    real(dp) :: weight(ccnq_max_species)

    balance = 0
    if (abs(scheme%charge(s)) <= 0) return
    associate (m => scheme%species)
      weight(:m) = merge(0.0_dp, scheme%charge(:m)/scheme%molar_mass(:m), scheme%partitioning(:m) == ccnq_neutralising)
      call sum_others(n, m, s, weight, mass, balance)
    end associate
    balance = max(balance*(-scheme%molar_mass(s)/scheme%charge(s)), 0.0_dp)
  end subroutine counter_ions

  !> The weighted sum over the species other than s.
  pure recursive subroutine sum_others(n, m, s, weight, mass, weighted)
    integer, intent(in) :: n, m, s
    real(dp), intent(in) :: weight(m), mass(ccnq_max_sections, m)
    real(dp), intent(out) :: weighted(n)
    integer :: i, other

    weighted = 0
    do other = 1, m
      if (other == s .or. abs(weight(other)) <= 0) cycle
      !GCC$ vector
      do i = 1, n
        weighted(i) = weighted(i) + weight(other)*mass(i, other)
      end do
    end do
  end subroutine sum_others

  !> The change of one species in each section, which adds up to taken. held is the sum of mass.
  pure recursive subroutine dissolve(offered, medium, mass, held, taken, change)
    type(surfaces), intent(in) :: offered
    type(solution), intent(in) :: medium
    real(dp), intent(in) :: mass(offered%n), held, taken
    real(dp), intent(out) :: change(offered%n)
    ! Over the new total: what is bound, and what is free before and after some is released.
    real(dp), dimension(ccnq_max_sections) :: fixed, supply, free, solvent, release, escaping
    real(dp) :: total, brought, x, wanted, excess
    integer :: i, n

    n = offered%n
    ! The host may ask for more than its vapour could bring.
    if (medium%brought <= taken) then
      change = taken*medium%inflow(:n)
      return
    end if
    total = held + taken
    brought = min(medium%brought, most_turnovers*total)
    !GCC$ vector
    do i = 1, n
      supply(i) = mass(i) + brought*medium%inflow(i)
      fixed(i) = min(supply(i), medium%bound(i))
      supply(i) = (supply(i) - fixed(i))*(1/total)
      fixed(i) = fixed(i)*(1/total)
      solvent(i) = medium%solvent(i)*(1/total) + 1.0e-30_dp
      x = medium%kelvin*offered%curvature(i)
      release(i) = medium%inflow(i)*(1 + x*(1 + x*(0.5_dp + x*(1/6.0_dp))))
      x = max(mass(i) + max(taken, 0.0_dp)*medium%inflow(i) - medium%bound(i), 0.0_dp)*(1/total)
      escaping(i) = release(i)*x/(x + solvent(i))
    end do
    wanted = 1 - sum(fixed(:n))
    excess = sum(supply(:n)) - wanted
    if (wanted < 1.0e-14_dp) then
      change = fixed(:n)*(total/(1 - wanted)) - mass
    else if (excess <= 0) then
      change = (fixed(:n) + supply(:n))*(total/(1 + excess)) - mass
    else
      call relax(n, supply, release, solvent, wanted, excess/(sum(escaping(:n)) + 1.0e-60_dp), free)
      change = (fixed(:n) + free(:n))*total - mass
    end if
  end subroutine dissolve

end module ccnq_section_sharing
