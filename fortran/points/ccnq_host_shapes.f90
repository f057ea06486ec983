!> Points for the shapes that host models hold: lognormal modes and size bins.
module ccnq_host_shapes
  use ccnq_base, only: dp
  use ccnq_limits, only: made_diameters
  use ccnq_math, only: vector_exp
  implicit none
  private
  public :: mode_diameters, bin_diameters

  integer, parameter, public :: ccnq_points_per_mode = 12, ccnq_points_per_bin = 4
  !> Geometric standard deviations that a mode may have.
  real(dp), parameter, public :: sigma_limits(2) = [1.0_dp, 4.0_dp]

  ! Gauss-Hermite rule for the standard normal distribution, and Gauss-Legendre rule on [-1, 1].
  real(dp), parameter :: hermite(6) = [0.44440300194413895_dp, 1.3403751971516167_dp, 2.259464451000799_dp, &
                                       3.2237098287700974_dp, 4.2718258479322815_dp, 5.500901704467748_dp]
  real(dp), parameter :: hermite_share(6) = [0.32166436151282995_dp, 0.14696704804532995_dp, 0.029116687912364173_dp, &
                                             2.2033806875332e-3_dp, 4.837184922590644e-5_dp, 1.4999271676371623e-7_dp]
  real(dp), parameter :: mode_node(ccnq_points_per_mode) = [-hermite(6:1:-1), hermite]
  real(dp), parameter :: bin_node(ccnq_points_per_bin) = [-0.8611363115940526_dp, -0.33998104358485626_dp, &
                                                          0.33998104358485626_dp, 0.8611363115940526_dp]
  !> The share of a mode's or a bin's number that each point takes.
  real(dp), parameter, public :: mode_share(ccnq_points_per_mode) = [hermite_share(6:1:-1), hermite_share]
  real(dp), parameter, public :: bin_share(ccnq_points_per_bin) = [0.17392742256872679_dp, 0.3260725774312732_dp, &
                                                                   0.3260725774312732_dp, 0.17392742256872679_dp]

contains

  !> The Gauss rule in ln D, stretched a little so that the mode's volume is exact.
  pure recursive subroutine mode_diameters(median, sigma, diameter)
    real(dp), intent(in) :: median, sigma
    real(dp), intent(out) :: diameter(ccnq_points_per_mode)
    real(dp) :: width, offset(ccnq_points_per_mode)

    width = log(sigma)
    offset = width*mode_node
    call vector_exp(ccnq_points_per_mode, offset, diameter)
    diameter = diameter*median*exp(1.5_dp*width**2 - log(sum(mode_share*diameter**3))/3)
    diameter = min(max(diameter, made_diameters(1)), made_diameters(2))
  end subroutine mode_diameters

  !> The Gauss rule for a bin whose number is spread evenly in ln D.
  pure recursive subroutine bin_diameters(lower, upper, diameter)
    real(dp), intent(in) :: lower, upper
    real(dp), intent(out) :: diameter(ccnq_points_per_bin)
    real(dp) :: offset(ccnq_points_per_bin)

    offset = log(upper/lower)*(1 + bin_node)/2
    call vector_exp(ccnq_points_per_bin, offset, diameter)
    diameter = lower*diameter
  end subroutine bin_diameters

end module ccnq_host_shapes
