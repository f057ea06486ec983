!> How well vapours stick, and how fast a particle reaches the ground: the physics that a host brings itself.
module host_rates
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private
  public :: deposition_velocity

  !> Of both vapours: the share of molecules that stick.
  real(dp), parameter, public :: accommodation = 0.65_dp

  real(dp), parameter :: pi = acos(-1.0_dp), gravity = 9.81_dp, boltzmann = 1.380649e-23_dp
  !> Of air near the ground: Pa s, m2 s-1, m.
  real(dp), parameter :: viscosity = 1.8e-5_dp, kinematic_viscosity = 1.5e-5_dp, free_path = 6.5e-8_dp
  !> Of the surface layer, over land and sea alike: m s-1, s m-1.
  real(dp), parameter :: friction_velocity = 0.4_dp, aerodynamic_resistance = 40
  !> One density serves for all wet particles, kg m-3.
  real(dp), parameter :: wet_density = 1300

contains

  !> In m s-1: settling, and beside it eddies in series with Brownian diffusion and impaction.
  elemental real(dp) function deposition_velocity(diameter, temperature)
    real(dp), intent(in) :: diameter, temperature  !< wet, m; K
    real(dp) :: slip, settling, schmidt, stokes, collection

    slip = 1 + 2*free_path/diameter*(1.257_dp + 0.4_dp*exp(-0.55_dp*diameter/free_path))
    settling = wet_density*gravity*diameter**2*slip/(18*viscosity)
    schmidt = kinematic_viscosity*3*pi*viscosity*diameter/(boltzmann*temperature*slip)
    stokes = settling*friction_velocity**2/(gravity*kinematic_viscosity)
    collection = friction_velocity*(schmidt**(-2/3.0_dp) + stokes**2/(400 + stokes**2))
    deposition_velocity = settling + 1/(aerodynamic_resistance + 1/collection)
  end function deposition_velocity

end module host_rates
