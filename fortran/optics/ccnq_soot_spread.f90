!> How unevenly soot is spread among the particles of each section. Soot here is whatever forms a core.
!>
!> A section is split into particles that hold all its soot and particles that hold none. The rest of its matter is
!> insoluble, like primary organics, or soluble, and the sooty particles get a share of each. The state does not hold
!> these shares, so they are estimated from what it does hold, and kept such that both kinds stay in the section's band.
module ccnq_soot_spread
  use ccnq_base, only: dp
  use ccnq_rough, only: rough_exp, rough_log
  use ccnq_section_scheme, only: ccnq_max_sections
  implicit none
  private
  public :: spread_soot

  !> A species of at most this kappa is insoluble.
  real(dp), parameter, public :: insoluble_kappa = 0.02_dp

  !> The dry matter of a section, as shares of its volume, with the kappa that each part adds to the section's.
  type, public :: section_matter
    real(dp) :: soot = 0, insoluble = 0, soluble = 0
    real(dp) :: soot_kappa = 0, insoluble_kappa = 0, soluble_kappa = 0
  end type section_matter

  !> Three logistic regressions on PartMC runs, from tests/reference/fit_soot_spread.py: a constant and two slopes each.
  !> 1. How much purer soot is emitted than the sootiest sections show: by ln of their contrast, and by that purity.
  !> 2. The sooty particles' share of the insoluble matter that was not emitted with soot: by ln of the section's soot per
  !>    particle over that of an ordinary core, and by the soluble share of the section.
  !> 3. Their share of the soluble matter: by the same, but over the cell's mean for soot and not an ordinary core.
  real(dp), parameter :: separate_fit(9) = [-0.24_dp, 0.45_dp, 2.54_dp, -4.09_dp, 3.52_dp, -1.91_dp, -0.56_dp, 0.62_dp, -0.35_dp]
  !> The same where groups of sections share a composition, which hides more.
  real(dp), parameter :: grouped_fit(9) = [-0.26_dp, -0.05_dp, -1.03_dp, -5.85_dp, 3.93_dp, 0.49_dp, -0.26_dp, 0.16_dp, -1.47_dp]
  real(dp), parameter :: ordinary_core = 1.5e-7_dp  ! m
  !> Below this contrast between sections, their soot counts as coming from one source.
  real(dp), parameter :: least_contrast = 1.0e-3_dp
  real(dp), parameter :: trace = 1.0e-12_dp

contains

  !> For n sections with this number, mean diameter and band of kappa: the sooty particles' shares of each kind of matter.
  pure recursive subroutine spread_soot(n, number, diameter, band, matter, grouped, of_insoluble, of_soluble)
    integer, intent(in) :: n
    logical, intent(in) :: grouped
    real(dp), intent(in) :: number(n), diameter(n), band(2, n)
    type(section_matter), intent(in) :: matter(n)
    real(dp), intent(out) :: of_insoluble(n), of_soluble(n)
    real(dp), dimension(ccnq_max_sections) :: purity, weight, per_particle, richness
    real(dp) :: exponent(2*ccnq_max_sections + 1), odds(2*ccnq_max_sections + 1)
    real(dp) :: mean, contrast, purest, typical, emitted, least, fit(9)
    integer :: i

    ! Purity is soot's share of the matter that was emitted. Sections that have aged little say most about it. If it
    ! differs between them, soot and organics came from different sources, and soot is purer than any section shows.
    purity(:n) = matter%soot/(matter%soot + matter%insoluble + trace)
    weight(:n) = sqrt(number*diameter)*(matter%soot + matter%insoluble + trace)**12
    weight(:n) = weight(:n)*(1/sum(weight(:n)))
    mean = sum(weight(:n)*purity(:n))
    contrast = sum(weight(:n)*(purity(:n) - mean)**2)/(mean*(1 - mean) + 1.0e-4_dp)
    purest = sqrt(sqrt(sum(weight(:n)*purity(:n)**5)/(mean + 1.0e-200_dp)))

    ! The less soot a section has for each particle, the fewer of them have any.
    per_particle(:n) = (diameter*(1/ordinary_core))**3*(matter%soot + trace)
    weight(:n) = number*per_particle(:n)
    typical = log(sum(weight(:n)*per_particle(:n))/sum(weight(:n)))
    call rough_log(n, per_particle, richness)

    fit = merge(grouped_fit, separate_fit, grouped)
    exponent(2*n + 1) = fit(1) + fit(2)*log(contrast + least_contrast) + fit(3)*purest
    exponent(:n) = fit(4) + fit(5)*richness(:n) + fit(6)*matter%soluble
    exponent(n + 1:2*n) = fit(7) + fit(8)*(richness(:n) - typical) + fit(9)*matter%soluble
    exponent(:2*n + 1) = min(max(exponent(:2*n + 1), -30.0_dp), 30.0_dp)
    call rough_exp(2*n + 1, exponent, odds)
    do i = 1, n
      associate (m => matter(i), low => band(1, i), high => band(2, i))
        emitted = (max(purest, purity(i)) + odds(2*n + 1))/(1 + odds(2*n + 1))
        least = min(m%soot*max(1 - emitted, 0.0_dp)/(emitted*m%insoluble + trace), 1.0_dp)
        of_insoluble(i) = (least + odds(i))/(1 + odds(i))
        ! With less, the sooty particles would be below the band, or the others above it.
        least = (low*(m%soot + of_insoluble(i)*m%insoluble) - m%soot_kappa - of_insoluble(i)*m%insoluble_kappa) &
                /max(m%soluble_kappa - low*m%soluble, trace)
        if (m%soluble_kappa > high*m%soluble + trace) then
          least = max(least, 1 - (1 - of_insoluble(i))*(high*m%insoluble - m%insoluble_kappa)/(m%soluble_kappa - high*m%soluble))
        end if
        of_soluble(i) = (min(max(least, 0.0_dp), 1.0_dp) + odds(n + i))/(1 + odds(n + i))
      end associate
    end do
  end subroutine spread_soot

end module ccnq_soot_spread
