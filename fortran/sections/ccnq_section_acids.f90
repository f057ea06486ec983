!> Which sections hold the acids that dissolve in aerosol water, such as nitrate and chloride.
!>
!> Amounts are in moles of charge. Over a particle, an acid's vapour pressure follows x y: its share x of the solution,
!> and the share y of the anions that no involatile cation balances. So sodium and calcium hold acids, but do not care
!> which. The acids' sum is shared first, and then they displace one another within it.
module ccnq_section_acids
  use ccnq_base, only: dp
  use ccnq_growth, only: reference_molar_mass
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_partitioning, only: ccnq_involatile, ccnq_neutralising, smooth_step
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species
  use ccnq_section_solution, only: surfaces, solution, dissolve, settled_share, add_up, most_turnovers
  use ccnq_section_water, only: moist_air
  implicit none
  private
  public :: share_acids

  !> Ammonium nitrate deliquesces at 62 %. In drier air its solid has the lower vapour pressure, and draws the acid from
  !> any solution that is left. A solid has the same pressure on every particle, so acids then go by uptake.
  real(dp), parameter :: dissolving(2) = [0.45_dp, 0.65_dp]
  !> For their kappa, other solutes dilute an acid this much as far as it does itself. So it is in MOSAIC's solutions of
  !> ammonium sulfate and nitrate, from 60 to 90 % humidity.
  real(dp), parameter :: other_water = 0.38_dp
  !> Ammonium sulfate that has once dried stays solid up to about 80 %, and sections do not know whether it has. Below these
  !> humidities this share of it counts as dissolved, and above them all. The share is fitted to one MOSAIC day at 70 %.
  !> The second is for sections that share masses: unpacking gives back what small particles lose, so they must lose less.
  real(dp), parameter :: deliquescence(2) = [0.7_dp, 0.85_dp], least_dissolved(2) = [0.1_dp, 0.25_dp]
  !> An acid enters with its base, and Kelvin's effect acts on both. The pair has this many times the acid's molar volume.
  !> That matches how nitrate falls with size in MOSAIC's particles at 95 % humidity; ammonium nitrate itself has 1.3.
  real(dp), parameter :: pair_volume = 2
  !> A vapour brings these multiples of the host's change: if it is not known; at least, if a scarce base holds it back;
  !> and at least in any case. Near 1 the change would go to all particles, wet or dry. Chosen on MOSAIC days.
  real(dp), parameter :: unknown_turnovers = 12, paired_turnovers = 8, least_turnovers = 2
  !> An acid counts as having at least this kappa.
  real(dp), parameter :: least_kappa = 0.1_dp
  real(dp), parameter :: speck = 1.0e-100_dp

contains

  !> Sets the change (kg m-3) of the chosen species, which adds up to what is taken. They are all anions, or just one species.
  pure recursive subroutine share_acids(scheme, air, offered, chosen, taken, vapour, mass, change, settled)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    type(surfaces), intent(in) :: offered
    integer, intent(in) :: chosen(:)
    real(dp), intent(in) :: taken(scheme%species), vapour(scheme%species), mass(ccnq_max_sections, scheme%species)
    real(dp), intent(inout) :: change(ccnq_max_sections, scheme%species)
    real(dp), intent(out) :: settled(offered%n)  !< how far each section is in equilibrium, from 0 to 1
    type(solution) :: medium
    real(dp), dimension(ccnq_max_species) :: per_kg, brought, weight, total
    real(dp), dimension(ccnq_max_sections) :: acids, gained, solid
    real(dp) :: held(ccnq_max_sections, ccnq_max_species), net, wet, whole
    integer :: k, n, m, s

    n = offered%n
    m = scheme%species
    wet = smooth_step(air%humidity, dissolving)
    per_kg(:m) = max(abs(scheme%charge(:m)), 1.0_dp)/scheme%molar_mass(:m)
    brought(:m) = per_kg(:m)*merge(offered%swept*sqrt(reference_molar_mass/scheme%molar_mass(:m))*vapour, &
                                   unknown_turnovers*abs(taken), vapour > 0)
    weight(:m) = 0
    do k = 1, size(chosen)
      s = chosen(k)
      weight(s) = per_kg(s)
      brought(s) = max(brought(s), least_turnovers*per_kg(s)*abs(taken(s)))
    end do
    net = sum(weight(:m)*taken)
    call add_up(n, m, weight, mass, acids)
    call find_solution(scheme, air, offered, weight, brought, mass, acids, net, medium)
    whole = sum(acids(:n))
    gained(:n) = -acids(:n)
    if (wet > 0 .and. whole + net > 0) call dissolve(offered, medium, acids, whole, net, gained)
    settled = wet*settled_share(gained(:n), medium%brought*medium%inflow(:n))
    if (wet < 1 .and. whole + net > 0) then
      medium%solvent(:n) = 0
      medium%kelvin = 0
      call dissolve(offered, medium, acids, whole, net, solid)
      gained(:n) = solid(:n) + wet*(gained(:n) - solid(:n))
    end if
    if (size(chosen) == 1) then
      change(:n, chosen(1)) = gained(:n)/per_kg(chosen(1))
      return
    end if

    acids(:n) = max(acids(:n) + gained(:n), 0.0_dp)
    brought(:m) = brought(:m)*min(1.0_dp, most_turnovers*sum(acids(:n))/(sum(brought(:m), weight(:m) > 0) + speck))
    do k = 1, size(chosen)
      s = chosen(k)
      total(k) = per_kg(s)*(sum(mass(:n, s)) + taken(s))
      held(:n, k) = per_kg(s)*mass(:n, s)
      call add_inflow(offered, brought(s), per_kg(s)*taken(s), acids, held(:, k))
    end do
    call displace(n, size(chosen), acids, total, held)
    do k = 1, size(chosen)
      change(:n, chosen(k)) = held(:n, k)/per_kg(chosen(k)) - mass(:n, chosen(k))
    end do
  end subroutine share_acids

  !> What the sum of the acids dissolves in, and how fast it arrives. per_kg is zero for the other species.
  pure recursive subroutine find_solution(scheme, air, offered, per_kg, brought, mass, acids, net, medium)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    type(surfaces), intent(in) :: offered
    real(dp), intent(in) :: per_kg(scheme%species), brought(scheme%species), mass(ccnq_max_sections, scheme%species)
    real(dp), intent(in) :: acids(offered%n), net
    type(solution), intent(out) :: medium
    real(dp), dimension(ccnq_max_sections) :: cations, anions, water
    real(dp) :: weight(ccnq_max_species), dissolved, molar_volume, base, acid, pace, free, excess
    logical :: fixed(ccnq_max_species)
    integer :: i, s

    associate (n => offered%n, m => scheme%species, charge => scheme%charge(:scheme%species), constants => scheme%constants)
      fixed(:m) = scheme%partitioning(:m) == ccnq_involatile
      ! The bulkiest acid stands for all.
      s = maxloc(scheme%volume(:m)/max(per_kg, speck), 1, per_kg > 0)
      molar_volume = scheme%volume(s)/per_kg(s)
      weight(:m) = merge(charge/scheme%molar_mass(:m), 0.0_dp, fixed(:m) .and. charge > 0 .and. charge(s) < 0)
      call add_up(n, m, weight, mass, cations)
      weight(:m) = merge(-charge/scheme%molar_mass(:m), 0.0_dp, fixed(:m) .and. charge < 0)
      call add_up(n, m, weight, mass, anions)
      ! Water is in proportion to solute. Cations add alike to that of every anion, and so are left out.
      dissolved = least_dissolved(merge(2, 1, scheme%shares_masses))
      dissolved = dissolved + (1 - dissolved)*smooth_step(air%humidity, deliquescence)
      weight(:m) = merge(scheme%solute(:m), 0.0_dp, fixed(:m) .and. charge <= 0) &
                   *(dissolved*other_water/(max(scheme%kappa(s), least_kappa)*molar_volume))
      call add_up(n, m, weight, mass, water)
      medium%kelvin = kelvin_diameter(constants, air%temperature)*molar_volume &
                      *(constants%water_density/constants%water_molar_mass)

      ! An acid and its base enter together, so the scarcer sets the pace: their fluxes add as resistances in series do.
      ! Acids need no base for cations that are not yet balanced, nor if the host gives no vapour or amount for any.
      acid = sum(brought, per_kg > 0) + speck
      base = sum(brought, scheme%partitioning(:m) == ccnq_neutralising)
      pace = 1
      if (base > 0) then
        medium%kelvin = pair_volume*medium%kelvin
        pace = min(max(base/(base + acid), paired_turnovers*abs(net)/acid, 1.0e-30_dp), 1.0_dp)
      end if
      do i = 1, n
        medium%bound(i) = max(cations(i) - anions(i), 0.0_dp)
        medium%inflow(i) = pace*offered%share(i) + (1 - pace)*min(max(medium%bound(i) - acids(i), 0.0_dp)/acid, offered%share(i))
        ! This solvent makes x y = free/(free + solvent). It changes little in a step, and not at all without cations.
        free = max(acids(i) + max(net, 0.0_dp)*offered%share(i) - medium%bound(i), 0.0_dp)
        excess = abs(cations(i) - anions(i))
        water(i) = water(i) + medium%bound(i)
        medium%solvent(i) = water(i) + min(cations(i), anions(i))*(free + water(i))/(free + excess + speck)
      end do
      pace = sum(medium%inflow(:n))
      medium%inflow(:n) = medium%inflow(:n)*(1/pace)
      medium%brought = (acid - speck)*pace
    end associate
  end subroutine find_solution

  !> Adds what one acid's vapour brings. It brings more if the sections that have room could not else take the host's amount.
  pure recursive subroutine add_inflow(offered, brought, taken, acids, held)
    type(surfaces), intent(in) :: offered
    real(dp), value :: brought, taken
    real(dp), intent(in) :: acids(offered%n)
    real(dp), intent(inout) :: held(offered%n)
    real(dp) :: room(ccnq_max_sections), stays(ccnq_max_sections), lacking
    integer :: iteration

    associate (n => offered%n, share => offered%share(:offered%n))
      room(:n) = max(acids - held, 0.0_dp) + speck
      do iteration = 1, 12
        stays(:n) = room(:n)/(room(:n) + brought*share)
        lacking = taken - brought*sum(share*stays(:n))
        if (lacking <= 0.01_dp*abs(taken)) exit
        brought = brought + min(lacking/(sum(share*stays(:n)**2) + speck), 10*brought)
      end do
      held = held + brought*share
    end associate
  end subroutine add_inflow

  !> Of what it holds of an acid, a section keeps 1/(1 + the acid's volatility times its own acidity). Those factors are
  !> found in turn, until each acid has its total and each section its sum of acids. The totals are then made exact.
  pure recursive subroutine displace(n, m, acids, total, held)
    integer, intent(in) :: n, m
    real(dp), intent(in) :: acids(n), total(m)
    real(dp), intent(inout) :: held(ccnq_max_sections, m)
    !> The relative error at which to stop, and the share of all acids below which a section's error counts for less.
    real(dp), parameter :: tolerance = 1.0e-3_dp, minor = 1.0e-6_dp
    real(dp), dimension(ccnq_max_sections) :: wanted, acidity, kept, found, slope
    real(dp) :: supply(ccnq_max_sections, ccnq_max_species), volatility(ccnq_max_species), part(ccnq_max_species), excess, worst
    integer :: pass, k

    supply(:n, :m) = held(:n, :)*(1/sum(total))
    wanted(:n) = acids*(1/sum(total))
    part(:m) = total*(1/sum(total))
    acidity(:n) = max(sum(supply(:n, :m), 2)/(wanted(:n) + 1.0e-30_dp) - 1, 1.0e-9_dp)
    kept(:n) = 1/(1 + acidity(:n))
    do k = 1, m
      volatility(k) = max(sum(supply(:n, k))/(part(k) + speck) - 1, 1.0e-9_dp) &
                      *(sum(supply(:n, k)*kept(:n))/(sum(supply(:n, k)*acidity(:n)*kept(:n)) + speck))
    end do
    do pass = 1, 30
      worst = 0
      found(:n) = 0
      slope(:n) = speck
      do k = 1, m
        kept(:n) = 1/(1 + volatility(k)*acidity(:n))
        excess = sum(supply(:n, k)*kept(:n)) - part(k)
        worst = max(worst, abs(excess)/(part(k) + speck))
        volatility(k) = volatility(k)*newton_factor(excess, sum(supply(:n, k)*kept(:n)*(1 - kept(:n))) + speck)
        kept(:n) = 1/(1 + volatility(k)*acidity(:n))
        held(:n, k) = supply(:n, k)*kept(:n)
        found(:n) = found(:n) + held(:n, k)
        slope(:n) = slope(:n) + held(:n, k)*(1 - kept(:n))
      end do
      if (max(worst, maxval(abs(found(:n) - wanted(:n))/(wanted(:n) + minor))) < tolerance) exit
      acidity(:n) = acidity(:n)*newton_factor(found(:n) - wanted(:n), slope(:n))
    end do
    do k = 1, m
      if (sum(held(:n, k)) < 1.0e-200_dp) held(:n, k) = supply(:n, k)
      held(:n, k) = held(:n, k)*(total(k)/sum(held(:n, k)))
    end do
  end subroutine displace

  !> About exp(excess/slope), within a factor of 9.
  elemental real(dp) function newton_factor(excess, slope) result(factor)
    real(dp), intent(in) :: excess, slope

    factor = min(max(excess, -1.6_dp*slope), 1.6_dp*slope)
    factor = (2*slope + factor)/(2*slope - factor)
  end function newton_factor

end module ccnq_section_acids
