!> The wet sizes of the sections' points.
module ccnq_section_water
  use ccnq_base, only: dp
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_partitioning, only: wetness
  use ccnq_rough, only: rough_exp, rough_log
  use ccnq_section_points, only: point_pairs
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections
  use ccnq_section_state, only: section_sizes
  implicit none
  private
  public :: growth_factors

  type, public :: moist_air
    real(dp) :: temperature, pressure, humidity  !< K, Pa, and 0 to 1
  end type moist_air

contains

  !> Wet over dry diameter. This solves the equation of ccnq_water_uptake, with exp(x) - 1 taken as x + x**2/2,
  !> by a fixed number of Newton steps from an upper bound. That is within 0.5 % above 5 nm, and 4 % at 1 nm.
  pure recursive subroutine growth_factors(scheme, air, sizes, pairs, factor, points)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(in) :: pairs
    real(dp), intent(out) :: factor(ccnq_max_sections, 2)
    integer, intent(in), optional :: points  !< 1 if only the first of each pair is wanted
    real(dp), dimension(ccnq_max_sections) :: solute, flat, logarithm, a
    real(dp) :: kelvin, dryness, g, y, gap
    integer :: i, n, p, step

    n = sizes%count
    factor(:n, :) = 1
    if (wetness(air%humidity) <= 0) return
    kelvin = kelvin_diameter(scheme%constants, air%temperature)
    dryness = max(1 - air%humidity, 1.0e-9_dp)
    solute(:n) = sizes%kappa(:n)*(air%humidity*wetness(air%humidity))
    flat(:n) = 1 + solute(:n)*(1/dryness)
    call rough_log(n, flat, logarithm)
    logarithm(:n) = logarithm(:n)*(1/3.0_dp)
    call rough_exp(n, logarithm, flat)
    do p = 1, 2
      if (present(points)) then
        if (p > points) exit
      end if
      !GCC$ vector
      do i = 1, n
        a(i) = kelvin/pairs%diameter(i, p)
        factor(i, p) = min(flat(i), sqrt(1 + solute(i)*pairs%diameter(i, p)*(1/kelvin)))
      end do
      do step = 1, 2
        !GCC$ vector
        do i = 1, n
          ! The equation and its slope are multiplied by g**2.
          g = factor(i, p)
          y = g**3 - 1
          gap = (dryness*g + a(i))*g + a(i)**2/2
          factor(i, p) = g - g*(y*gap - solute(i)*g*g)/(3*g**3*gap - y*a(i)*(g + a(i)))
        end do
      end do
    end do
  end subroutine growth_factors

end module ccnq_section_water
