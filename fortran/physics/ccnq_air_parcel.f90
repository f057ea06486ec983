!> The coefficients of a parcel of air that rises adiabatically at speed w, while droplets of radius r grow in it:
!>
!>     (r + l) dr/dt = G (S - S_eq(r)),        dS/dt = alpha w - gamma d/dt sum(4/3 pi r**3 n).
!>
!> The equations and the properties of air are those of the parcel model pyrcel (Rothenberg & Wang 2016).
module ccnq_air_parcel
  use ccnq_base, only: dp, pi, block_size
  use ccnq_kohler, only: ccnq_constants, kelvin_diameter
  use ccnq_limits, only: negligible
  use ccnq_rough, only: rough_exp, rough_log
  use ccnq_screen, only: within
  implicit none
  private
  public :: make_parcels, valid_air, valid_for_parcel

  !> Properties of dry air, and gravity.
  type, public :: ccnq_air
    real(dp) :: heat_capacity = 1004.0_dp  !< at constant pressure, J kg-1 K-1
    real(dp) :: gas_constant = 287.05_dp  !< J kg-1 K-1
    real(dp) :: gravity = 9.81_dp  !< m s-2
    real(dp) :: thermal_accommodation = 0.96_dp
  end type ccnq_air

  !> Lengths are in Kelvin radii, A/2, and time is counted by the supersaturation that cooling alone makes, alpha w t.
  type, public :: parcel
    real(dp) :: kelvin  !< A, m
    real(dp) :: growth  !< G at an updraft of 1 m s-1; zero if rising does not moisten the air
    real(dp) :: kinetic_length  !< l, below which the flight of molecules limits growth, and not diffusion
    real(dp) :: depletion  !< 4 pi gamma, m3
    real(dp) :: cloud_uptake  !< by droplets that are there already: dS/dt has the term -G cloud_uptake S, if S > 0
  end type parcel

  real(dp), parameter, public :: default_latent_heat = 2.5e6_dp, latent_heat_limits(2) = [1.0e6_dp, 4.0e6_dp]  ! J kg-1
  real(dp), parameter, public :: default_water_accommodation = 1
  ! Wide enough for any host's values, and narrow enough to catch a wrong unit.
  real(dp), parameter, public :: heat_capacity_limits(2) = [500.0_dp, 2000.0_dp], gas_constant_limits(2) = [100.0_dp, 1000.0_dp]
  real(dp), parameter, public :: gravity_limits(2) = [1.0_dp, 30.0_dp], thermal_accommodation_limits(2) = [0.01_dp, 1.0_dp]
  real(dp), parameter, public :: water_density_limits(2) = [500.0_dp, 2000.0_dp]
  real(dp), parameter, public :: cloud_water_limits(2) = [0.0_dp, 0.1_dp]  ! kg m-3

contains

  pure recursive logical function valid_air(air)
    type(ccnq_air), intent(in) :: air

    valid_air = all([within(air%heat_capacity, heat_capacity_limits), within(air%gas_constant, gas_constant_limits), &
                     within(air%gravity, gravity_limits), within(air%thermal_accommodation, thermal_accommodation_limits)])
  end function valid_air

  !> The Kelvin term needs only a product of the constants to be right. A parcel needs these two as well.
  pure recursive logical function valid_for_parcel(water)
    type(ccnq_constants), intent(in) :: water  !< valid for the Kelvin term

    valid_for_parcel = all([within(water%gas_constant/water%water_molar_mass, gas_constant_limits), &
                            within(water%water_density, water_density_limits)])
  end function valid_for_parcel

  !> The parcels of one block of cells. Their droplets all have the volume-mean radius, which stays fixed, and feel neither
  !> curvature nor solute.
  pure recursive subroutine make_parcels(n, temperature, pressure, cloud_number, cloud_water, accommodation, latent_heat, water, &
                                         air, p)
    integer, intent(in) :: n
    real(dp), dimension(n), intent(in) :: temperature, pressure, cloud_number, cloud_water  !< K, Pa, m-3, kg m-3
    real(dp), intent(in) :: accommodation, latent_heat  !< 1, J kg-1
    type(ccnq_constants), intent(in) :: water
    type(ccnq_air), intent(in) :: air
    type(parcel), intent(out) :: p(n)
    !> Once l is far above any radius only G/l matters, so it is held to about a centimetre.
    real(dp), parameter :: longest_length = 1.0e7_dp
    real(dp), dimension(block_size) :: x, y, saturation, warmth, dry_pressure, alpha, growth, length, depletion
    real(dp) :: r_vapour, kelvin_at_1, t, per_t, vapour_density, dry_density, clausius, by_vapour, by_heat, per_resistance, radius
    integer :: i

    r_vapour = water%gas_constant/water%water_molar_mass
    kelvin_at_1 = kelvin_diameter(water, 1.0_dp)
    !GCC$ vector
    do i = 1, n
      x(i) = 17.67_dp*(temperature(i) - 273.15_dp)/(temperature(i) - 29.65_dp) + log(611.2_dp)
      y(i) = temperature(i)*(1/273.15_dp)
    end do
    call rough_exp(n, x, saturation)
    call rough_log(n, y, x)
    !GCC$ vector
    do i = 1, n
      x(i) = -1.94_dp*x(i)
      ! Near a model's top, water would boil. No cloud forms there, but the result must stay finite.
      dry_pressure(i) = max(pressure(i) - saturation(i), pressure(i)/2)
    end do
    call rough_exp(n, x, warmth)
    !GCC$ vector
    do i = 1, n
      t = temperature(i)
      per_t = 1/t
      radius = (kelvin_at_1/2)*per_t
      vapour_density = saturation(i)*per_t*(1/r_vapour)
      dry_density = dry_pressure(i)*per_t*(1/air%gas_constant)
      clausius = (latent_heat/r_vapour)*per_t
      by_vapour = water%water_density/vapour_density
      by_heat = water%water_density*latent_heat*(clausius - 1)*per_t
      ! Over the diffusivity of vapour, and over the conductivity of air.
      per_resistance = 1/(radius*(by_vapour*pressure(i)*warmth(i)*(1/(0.211e-4_dp*101325)) + by_heat/(4.39e-3_dp + 7.1e-5_dp*t)))
      alpha(i) = air%gravity*per_t*(clausius*(1/air%heat_capacity) - 1/air%gas_constant)*radius
      growth(i) = per_resistance
      length(i) = (by_vapour*(sqrt(2*pi/r_vapour)/accommodation) + by_heat/(dry_density + vapour_density) &
                   *(sqrt(2*pi/air%gas_constant)/(air%thermal_accommodation*air%heat_capacity)))*sqrt(per_t)*per_resistance
      depletion(i) = (pressure(i)*by_vapour*(1/air%gas_constant) + clausius*(water%water_density*latent_heat/air%heat_capacity)) &
                     *(4*pi)*per_t*radius**3/dry_density
    end do
    do i = 1, n
      p(i) = parcel(kelvin_diameter(water, temperature(i)), 0, min(length(i), longest_length), depletion(i), 0)
      if (alpha(i) > 0) p(i)%growth = growth(i)*p(i)%kinetic_length/(alpha(i)*length(i))
      if (min(cloud_number(i), cloud_water(i)) < negligible) cycle
      radius = exp(log(cloud_water(i)/(4*pi/3*water%water_density*cloud_number(i)))/3)*(2/p(i)%kelvin)
      p(i)%cloud_uptake = depletion(i)*cloud_number(i)*radius**2/(radius + length(i))*(length(i)/p(i)%kinetic_length)
    end do
  end subroutine make_parcels

end module ccnq_air_parcel
