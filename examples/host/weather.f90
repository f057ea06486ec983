!> The air, the cloud and the sun, which a larger model would get from its dynamics.
module host_weather
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use host_transport, only: nx, nz, dz, dt
  implicit none
  private
  public :: air_fields, daylight

  !> Places in the last dimension of the air's fields: m, K, Pa, relative humidity, and m s-1 in the cloud but zero outside it.
  integer, parameter, public :: height = 1, temperature = 2, pressure = 3, humidity = 4, cloud_updraft = 5

  !> The cloud fills these heights (m) where the air rises faster than least_ascent. Its eddies add to the updraft (m s-1).
  real(dp), parameter :: cloud_heights(2) = [1100, 1600], least_ascent = 0.1_dp, eddy_updraft = 0.3_dp
  !> The humidity rises from the first value in the lowest level to the second at the cloud's base, and stays so above it.
  real(dp), parameter :: humidities(2) = [0.8_dp, 0.9_dp]

contains

  function air_fields(psi) result(air)
    real(dp), intent(in) :: psi(0:nx, 0:nz)  !< the stream function
    real(dp) :: air(nx, nz, cloud_updraft), ascent(nx), z
    integer :: k

    do k = 1, nz
      z = dz*(k - 0.5_dp)
      air(:, k, height) = z
      air(:, k, temperature) = 290 - 0.0065_dp*z
      air(:, k, pressure) = 1.0e5_dp*exp(-z/8300)
      air(:, k, humidity) = humidities(1) + (humidities(2) - humidities(1))*min(dz*(k - 1)/cloud_heights(1), 1.0_dp)
      ascent = (psi(:nx - 1, k) - psi(1:, k))*dz/dt
      air(:, k, cloud_updraft) = merge(ascent + eddy_updraft, 0.0_dp, &
                                       ascent > least_ascent .and. z > cloud_heights(1) .and. z < cloud_heights(2))
    end do
  end function air_fields

  !> 1 at noon and 0 at night. The run starts at sunrise.
  pure real(dp) function daylight(time)
    real(dp), intent(in) :: time  !< s

    daylight = max(sin(2*acos(-1.0_dp)*time/86400), 0.0_dp)
  end function daylight

end module host_weather
