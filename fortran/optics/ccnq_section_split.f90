!> How the soot and the sizes are spread among each section's particles. Soot here is whatever forms a core.
!>
!> A section is split into particles that hold all its soot and particles that hold none. The rest of its matter is
!> insoluble, like primary organics, or soluble, and the sooty particles get a share of each. The state holds neither
!> these shares, nor how far a spread of kappa blurs the sizes. A small network estimates them from what it does hold.
!> It was fitted to Mie theory for each particle of invented days, by tests/reference/fit_split.py.
module ccnq_section_split
  use ccnq_base, only: dp
  use ccnq_network, only: evaluate_network
  use ccnq_power_law, only: power_law_slopes
  use ccnq_rough, only: rough_exp, rough_log
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections
  use ccnq_section_state, only: section_sizes
  use ccnq_split_weights, only: separate_weights, grouped_weights
  implicit none
  private
  public :: split_sections

  !> A species of at most this kappa is insoluble.
  real(dp), parameter, public :: insoluble_kappa = 0.02_dp

  !> The dry matter of a section, as shares of its volume, with the kappa that each part adds to the section's.
  type, public :: section_matter
    real(dp) :: soot = 0, insoluble = 0, soluble = 0
    real(dp) :: soot_kappa = 0, insoluble_kappa = 0, soluble_kappa = 0
  end type section_matter

  type, public :: section_split
    real(dp) :: of_insoluble = 1, of_soluble = 1  !< the sooty particles' shares
    real(dp) :: bulk(2) = 1  !< factors on the volume of a sooty and of a clean particle
  end type section_split

  integer, parameter :: clues = 25, estimates = 6
  !> The most by which a reach of the power law, or a particle's volume, is changed: as a share of itself.
  real(dp), parameter :: largest_change = 0.6_dp
  real(dp), parameter :: ordinary_diameter = 1.5e-7_dp  ! m
  real(dp), parameter :: trace = 1.0e-12_dp

contains

  !> The power laws in sizes are widened or narrowed, with their number and volume kept.
  pure recursive subroutine split_sections(scheme, matter, sizes, split)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(inout) :: sizes
    type(section_matter), intent(in) :: matter(sizes%count)
    type(section_split), intent(out) :: split(sizes%count)
    real(dp) :: clue(clues, ccnq_max_sections), estimate(estimates, ccnq_max_sections), exponent(ccnq_max_sections)
    real(dp) :: least, coating, above
    integer :: i, n

    n = sizes%count
    call find_clues(scheme, sizes, matter, clue)
    if (scheme%shares_masses) call evaluate_network(n, clues, estimates, grouped_weights, clue, estimate)
    if (.not. scheme%shares_masses) call evaluate_network(n, clues, estimates, separate_weights, clue, estimate)
    do i = 1, n
      associate (m => matter(i), z => estimate(:, i), band => scheme%band(sizes%section(i)))
        z = z/sqrt(1 + z**2)
        split(i)%of_insoluble = (1 + z(1))/2
        ! With less soluble matter, the sooty particles would be below the band, or the others above it.
        associate (low => scheme%kappa_edge(band - 1), high => scheme%kappa_edge(band), held => split(i)%of_insoluble)
          least = (low*(m%soot + held*m%insoluble) - m%soot_kappa - held*m%insoluble_kappa) &
                  /max(m%soluble_kappa - low*m%soluble, trace)
          if (m%soluble_kappa > high*m%soluble + trace) then
            least = max(least, 1 - (1 - held)*(high*m%insoluble - m%insoluble_kappa)/(m%soluble_kappa - high*m%soluble))
          end if
        end associate
        split(i)%of_soluble = 1 - (1 - min(max(least, 0.0_dp), 1.0_dp))*(1 - z(2))/2
        ! Nearly equal particles keep their size. So do bare cores, whose light is that of even soot.
        coating = m%insoluble + m%soluble
        z(3:) = 1 + z(3:)*(largest_change*sizes%span(i)*coating/((sizes%span(i) + 0.2_dp)*(coating + 1.0e-4_dp)))
        split(i)%bulk = z(3:4)
        above = (sizes%span(i) - sizes%rise(i))*z(6)
        sizes%rise(i) = sizes%rise(i)*z(5)
        sizes%span(i) = sizes%rise(i) + above
      end associate
    end do
    call power_law_slopes(n, sizes%rise, sizes%span, sizes%slope)
    exponent(:n) = -sizes%rise(:n)
    call rough_exp(n, exponent, sizes%smallest)
  end subroutine split_sections

  !> Each lies within about 2 of zero.
  pure recursive subroutine find_clues(scheme, sizes, matter, clue)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    type(section_matter), intent(in) :: matter(sizes%count)
    real(dp), intent(out) :: clue(clues, sizes%count)
    real(dp), dimension(ccnq_max_sections) :: purity, weight, density
    ! Each section's diameter, and its soot for each particle, over ordinary ones. Then the soot for each particle
    ! in all sections, and in those that have aged little, where nearly every particle may have a core.
    real(dp) :: ratio(2*ccnq_max_sections + 2), logarithm(2*ccnq_max_sections + 2)
    real(dp) :: mean, contrast, purest, aged, near
    integer :: i, j, n, side, band

    ! Purity is soot's share of the matter that was emitted. Sections that have aged little say most about it. If it
    ! differs between them, soot and organics came from different sources, and soot is purer than any section shows.
    n = sizes%count
    purity(:n) = matter%soot/(matter%soot + matter%insoluble + trace)
    weight(:n) = sqrt(sizes%number(:n)*sizes%diameter(:n))*(matter%soot + matter%insoluble + trace)**12
    weight(:n) = weight(:n)*(1/sum(weight(:n)))
    mean = sum(weight(:n)*purity(:n))
    contrast = sqrt(sum(weight(:n)*(purity(:n) - mean)**2)/(mean*(1 - mean) + 1.0e-4_dp))
    purest = sqrt(sqrt(sum(weight(:n)*purity(:n)**5)/(mean + 1.0e-200_dp)))

    ! The less soot a section has for each particle, the fewer of them have any.
    ratio(:n) = sizes%diameter(:n)*(1/ordinary_diameter)
    ratio(n + 1:2*n) = ratio(:n)**3*(matter%soot + trace)
    weight(:n) = sizes%number(:n)*ratio(n + 1:2*n)
    ratio(2*n + 1) = sum(weight(:n)*ratio(n + 1:2*n))/sum(weight(:n))
    aged = sum(weight(:n)*matter%soluble)/sum(weight(:n))
    weight(:n) = weight(:n)*(matter%soot + matter%insoluble + 1.0e-3_dp)**6
    ratio(2*n + 2) = sum(weight(:n)*ratio(n + 1:2*n))/sum(weight(:n))
    call rough_log(2*n + 2, ratio, logarithm)
    density(:n) = sqrt(sizes%number(:n)/(sizes%span(:n) + 0.3_dp))

    do i = 1, n
      band = scheme%band(sizes%section(i))
      clue(1:5, i) = [1.0_dp, 4*mean - 2, 4*purest - 2, 4*contrast/(contrast + 0.1_dp) - 2, 4*contrast/(contrast + 0.01_dp) - 3]
      clue(6, i) = 4*purity(i) - 2
      clue(7, i) = 4*(purity(i) - mean)/(purity(i) + mean + 0.01_dp)
      clue(8, i) = 4*matter(i)%soluble - 2
      clue(9, i) = 4*sizes%kappa(i)/(sizes%kappa(i) + 0.3_dp) - 1
      clue(10, i) = min(max(logarithm(i), -3.0_dp), 3.0_dp)
      clue(11, i) = min(max(logarithm(n + i)/2, -3.0_dp), 3.0_dp)
      clue(12, i) = min(max((logarithm(n + i) - logarithm(2*n + 1))/2, -3.0_dp), 3.0_dp)
      clue(13, i) = merge(1, 0, band == 1) - merge(1, 0, band == scheme%bands)
      clue(14, i) = merge(1, 0, sizes%section(i) == scheme%last(band - 1) + 1)
      clue(15, i) = 4*sizes%rise(i)/sizes%span(i) - 2
      clue(16, i) = sizes%span(i)/2 - 1
      clue(23, i) = min(max((logarithm(n + i) - logarithm(2*n + 2))/2, -3.0_dp), 3.0_dp)
      clue(24, i) = 4*sqrt(matter(i)%soot) - 2
      clue(25, i) = 4*aged - 2
      ! Three of the neighbour with larger particles, and three of that with smaller ones.
      do side = 0, 1
        j = min(max(i + 2*side - 1, 1), n)
        near = merge(density(j)/density(i), 0.0_dp, j /= i .and. scheme%band(sizes%section(j)) == band)
        clue(17 + 3*side, i) = 4*near/(near + 0.5_dp) - 2
        near = near/(near + 0.05_dp)
        clue(18 + 3*side, i) = 4*near*(purity(j) - purity(i))/(purity(j) + purity(i) + 0.01_dp)
        clue(19 + 3*side, i) = 4*near*(matter(j)%soluble - matter(i)%soluble)
      end do
    end do
  end subroutine find_clues

end module ccnq_section_split
