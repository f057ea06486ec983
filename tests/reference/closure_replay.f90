!> A day of fit_closure.py in sections, without a call from Python in each step. It returns each hour's state and CCN.
module closure_replay
  use, intrinsic :: iso_c_binding, only: c_int, c_double
  use ccnq_kohler, only: ccnq_constants, kelvin_diameter
  use ccnq_section_coagulation, only: coagulate_sections
  use ccnq_section_exchange, only: exchange_sections
  use ccnq_section_scheme, only: section_scheme, define_scheme, complete_load, rows_before_species
  use ccnq_section_spectrum, only: section_spectrum, find_spectrum, count_ccn
  use ccnq_section_state, only: section_state, section_sizes, clear_state, describe
  use ccnq_section_water, only: moist_air
  implicit none
  private
  public :: replay

  integer, parameter :: dp = c_double, m = 6

contains

  subroutine replay(sizes, edge_counts, kappa_edges, edges, material, air, first, added, amounts, vapour, q, ccn) bind(c)
    integer(c_int), intent(in) :: sizes(4)  !< bands, sections, steps in an hour, and hours
    integer(c_int), intent(in) :: edge_counts(sizes(1))
    real(dp), intent(in) :: kappa_edges(sizes(1) - 1), edges(sizes(2) - sizes(1))
    real(dp), intent(in) :: material(m, 4)  !< density, kappa, partitioning and molar mass
    real(dp), intent(in) :: air(3)  !< temperature, humidity, and the share that half a step's dilution keeps
    real(dp), intent(in) :: first(0:m, sizes(2)), added(0:m, sizes(2), sizes(3), sizes(4)), amounts(m, sizes(3), sizes(4))
    real(dp), intent(in) :: vapour(m)
    real(dp), intent(out) :: q(0:m, sizes(2), sizes(4)), ccn(4, sizes(4))
    type(section_scheme) :: scheme
    type(section_state) :: state
    type(section_sizes) :: described
    type(section_spectrum) :: spectrum
    real(dp) :: left_over(m), seconds
    integer :: status, hour, step

    call define_scheme(scheme, kappa_edges, edge_counts, edges, material(:, 1), material(:, 2), ccnq_constants(), status)
    scheme%partitioning(:m) = nint(material(:, 3))
    scheme%molar_mass(:m) = material(:, 4)
    seconds = 3600.0_dp/sizes(3)
    call clear_state(scheme, state)
    call mix(first)
    do hour = 1, sizes(4)
      do step = 1, sizes(3)
        call mix(added(:, :, step, hour)/2)
        call coagulate_sections(scheme, moist_air(air(1), 1.0e5_dp, air(2)), seconds, state)
        call exchange_sections(scheme, moist_air(air(1), 1.0e5_dp, air(2)), 0.1_dp, seconds, amounts(:, step, hour), vapour, &
                               state, left_over)
        call mix(added(:, :, step, hour)/2)
      end do
      q(0, :, hour) = state%number(:sizes(2))
      q(1:, :, hour) = state%load(rows_before_species + 1:rows_before_species + m, :sizes(2))
      call describe(scheme, state, described)
      call find_spectrum(described, kelvin_diameter(scheme%constants, air(1)), spectrum)
      call count_ccn(described, spectrum, 4, [0.1_dp, 0.2_dp, 0.5_dp, 1.0_dp], ccn(:, hour))
    end do

  contains

    subroutine mix(more)
      real(dp), intent(in) :: more(0:m, sizes(2))
      integer :: i

      do i = 1, sizes(2)
        state%number(i) = air(3)*state%number(i) + more(0, i)
        associate (mass => state%load(rows_before_species + 1:rows_before_species + m, i))
          mass = air(3)*mass + more(1:, i)
        end associate
        call complete_load(scheme, state%load(:, i))
      end do
    end subroutine mix

  end subroutine replay

end module closure_replay
