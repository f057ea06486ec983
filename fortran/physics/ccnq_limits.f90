!> The ranges within which the library takes an aerosol and its air. Python reads them from here.
module ccnq_limits
  use ccnq_base, only: dp
  implicit none
  private

  real(dp), parameter, public :: diameter_limits(2) = [1.0e-11_dp, 1.0e-2_dp]  ! m
  real(dp), parameter, public :: kappa_limits(2) = [0.0_dp, 10.0_dp]
  real(dp), parameter, public :: number_limits(2) = [0.0_dp, 1.0e30_dp]  ! m-3
  real(dp), parameter, public :: signed_number_limits(2) = [-number_limits(2), number_limits(2)]
  real(dp), parameter, public :: temperature_limits(2) = [150.0_dp, 400.0_dp]  ! K
  real(dp), parameter, public :: supersaturation_limits(2) = [0.0_dp, huge(1.0_dp)]  ! percent
  !> Diameters that the library makes are held within these, which stay inside the limits when rounded to real32.
  real(dp), parameter, public :: made_diameters(2) = diameter_limits*[1.000001_dp, 0.999999_dp]
  !> A number concentration below this counts as none, so that dividing by it cannot overflow.
  real(dp), parameter, public :: negligible = 1.0e-100_dp
  !> Diameter given to unused points, whose number is zero, so that a host may take its logarithm.
  real(dp), parameter, public :: unused_diameter = 1.0e-7_dp
  !> Limits on shares of air, rates and time steps, so that their products cannot overflow.
  real(dp), parameter, public :: any_amount(2) = [0.0_dp, 1.0e30_dp]
  real(dp), parameter, public :: condensed_volume_limits(2) = [0.0_dp, 1.0_dp]  ! m3 per m3 of air
  !> Relative uncertainty that a caller may declare for moments.
  real(dp), parameter, public :: noise_limits(2) = [0.0_dp, 0.1_dp]

end module ccnq_limits
