!> How a semi-volatile species divides among groups of particles that share one vapour.
!>
!> In a step, a group that sweeps the volume of air s takes up s C of the vapour, and releases s K f x, where K is the
!> vapour over the pure species, f is Kelvin's factor, and x = m/(m + a) is the share of the group's solution that the
!> species makes up (Raoult's law). x is taken at the end of the step, so the new mass m is the positive root of
!>
!>     m = supply - K release m/(m + a),     supply = old mass + s C,     release = s f.
!>
!> No mass turns negative at any step, and a long one ends in equilibrium, where f x is the same in all groups.
!> K is not given: it is the one value that leaves a given total.
module ccnq_partitioning
  use ccnq_base, only: dp, block_size
  implicit none
  private
  public :: relax, wetness, smooth_step

  !> How a species partitions. An absorbing one is organic matter that does not evaporate, and in which the organic ones
  !> dissolve. Aqueous ones dissolve in aerosol water. A neutralising one, such as ammonium, follows the anions.
  integer, parameter, public :: ccnq_involatile = 0, ccnq_absorbing = 1, ccnq_organic = 2, ccnq_aqueous = 3, &
                                ccnq_neutralising = 4
  real(dp), parameter, public :: molar_mass_limits(2) = [1.0e-3_dp, 10.0_dp], default_molar_mass = 0.1_dp  ! kg/mol
  real(dp), parameter, public :: charge_limits(2) = [-4, 4]

  !> Salts are solid below the first relative humidity, at which ammonium sulfate effloresces, and dissolved above the second.
  real(dp), parameter :: drying_humidities(2) = [0.35_dp, 0.5_dp]
  !> The last step may change K and the total by these shares. It follows the tangent, so its error is of second order.
  real(dp), parameter :: tolerances(2) = [3.0e-3_dp, 3.0e-2_dp]
  integer, parameter :: max_iterations = 60

contains

  !> The share of their equilibrium water that particles hold.
  pure recursive real(dp) function wetness(humidity)
    real(dp), intent(in) :: humidity

    wetness = smooth_step(humidity, drying_humidities)
  end function wetness

  !> 0 below the first end and 1 above the second, with no kink.
  pure recursive real(dp) function smooth_step(x, ends)
    real(dp), intent(in) :: x, ends(2)

    smooth_step = min(max((x - ends(1))/(ends(2) - ends(1)), 0.0_dp), 1.0_dp)
    smooth_step = smooth_step**2*(3 - 2*smooth_step)
  end function smooth_step

  !> The new masses of n groups, which add up to total. All masses are in units in which total is at most about 1.
  !>
  !> Each mass is a convex, falling function of K, so a Newton step never passes the root from below. Where the masses
  !> fall as 1/K that is slow, and the step is lengthened by the factor that is exact there, within the known bounds.
  pure recursive subroutine relax(n, supply, release, solvent, total, guess, mass)
    integer, intent(in) :: n
    real(dp), intent(in) :: supply(n), release(n)
    real(dp), intent(in) :: solvent(n)  !< a, the mass of the species that would be half of the solution; positive
    real(dp), intent(in) :: total
    real(dp), intent(in) :: guess  !< of K
    real(dp), intent(out) :: mass(n)
    real(dp) :: fall(block_size), k, low, high, b, root, half, larger, held, slope, step
    integer :: i, iteration

    k = min(guess, 1.0e100_dp)
    low = 0
    high = 1.0e100_dp
    do iteration = 1, max_iterations
      !GCC$ vector
      do i = 1, n
        b = supply(i) - solvent(i) - k*release(i)
        root = sqrt(b*b + 4*solvent(i)*supply(i)) + 1.0e-100_dp
        ! The two roots have the sizes half and solvent*supply/half. This picks the positive one, and nothing cancels.
        half = (root + abs(b))/2
        larger = 0.5_dp + sign(0.5_dp, b)
        mass(i) = larger*half + (1 - larger)*solvent(i)*supply(i)/half
        fall(i) = release(i)*mass(i)/root
      end do
      held = sum(mass)
      slope = sum(fall(:n)) + 1.0e-150_dp
      step = (held - total)/slope
      if (abs(step) <= tolerances(1)*k .and. abs(held - total) <= tolerances(2)*total) exit
      if (abs(held - total) <= 1.0e-15_dp*total) exit
      if (held < total) high = k
      low = min(max(low, k + step), high)
      k = max(k + step*min(held/total, 1.0e6_dp), low, k/1000)
      if (k >= high) k = low
    end do
    if (iteration <= max_iterations) mass = max(mass - step*fall(:n), 0.0_dp)
    if (sum(mass) < 1.0e-100_dp) mass = supply
    mass = mass*(total/sum(mass))
  end subroutine relax

end module ccnq_partitioning
