!> One semi-volatile substance in every section, and its step toward equilibrium with the vapour.
module ccnq_section_solution
  use ccnq_base, only: dp
  use ccnq_partitioning, only: relax
  use ccnq_section_scheme, only: ccnq_max_sections
  implicit none
  private
  public :: dissolve, settled_share, add_up

  !> What the particles of each of n sections offer to a vapour.
  type, public :: surfaces
    integer :: n
    real(dp) :: swept  !< the condensation sink of sulfuric acid times the step
    real(dp) :: share(ccnq_max_sections)  !< of that
    real(dp) :: curvature(ccnq_max_sections)  !< the mean of 1/(wet diameter), weighted by uptake, m-1
  end type surfaces

  !> Amounts are in any one unit for a cubic metre of air.
  type, public :: solution
    real(dp) :: inflow(ccnq_max_sections)  !< each section's share of what the vapour brings
    real(dp) :: solvent(ccnq_max_sections)  !< the amount of the substance that would be half of the solution
    real(dp) :: bound(ccnq_max_sections)  !< so much is held by ions that do not evaporate, and has no vapour pressure
    real(dp) :: kelvin  !< Kelvin's factor is exp(kelvin/diameter), m
    real(dp) :: brought  !< by the vapour to all sections in the step, before any is released
  end type solution

  !> Less of a species than this is not worth a solution, kg m-3.
  real(dp), parameter, public :: least_mass = 1.0e-40_dp
  !> A vapour that brings this many times the amount in the particles has left them in equilibrium.
  real(dp), parameter, public :: most_turnovers = 1.0e8_dp

contains

  !> The weighted sum over m species, in each of n sections.
  pure recursive subroutine add_up(n, m, weight, mass, weighted)
    integer, intent(in) :: n, m
    real(dp), intent(in) :: weight(m), mass(ccnq_max_sections, m)
    real(dp), intent(out) :: weighted(n)
    integer :: i, s

    weighted = 0
    do s = 1, m
      if (abs(weight(s)) <= 0) cycle
      !GCC$ vector
      do i = 1, n
        weighted(i) = weighted(i) + weight(s)*mass(i, s)
      end do
    end do
  end subroutine add_up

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

  !> How far a section is in equilibrium, from 0 to 1: the share of what the vapour brought to it that is not its change.
  elemental real(dp) function settled_share(change, brought)
    real(dp), intent(in) :: change, brought

    settled_share = 1 - abs(change)/(max(brought, abs(change)) + 1.0e-200_dp)
  end function settled_share

end module ccnq_section_solution
