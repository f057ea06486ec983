!> Growth of particles by added volume, and the rate at which they take up a vapour.
module ccnq_growth
  use ccnq_base, only: dp, pi, block_size
  use ccnq_limits, only: kappa_limits
  use ccnq_math, only: vector_exp, vector_log
  implicit none
  private
  public :: grow, transition_uptake, transition_uptakes, vapour_diffusivity, vapour_free_path

  real(dp), parameter, public :: accommodation_limits(2) = [1.0e-6_dp, 1.0_dp], default_accommodation = 0.1_dp
  real(dp), parameter, public :: free_path_limits(2) = [1.0e-10_dp, 1.0_dp], default_free_path = 6.5e-8_dp  ! m
  !> Sulfuric acid at 298.15 K and 101325 Pa: kg/mol and m2/s.
  real(dp), parameter, public :: reference_molar_mass = 0.098_dp, reference_diffusivity = 0.94e-5_dp

contains

  !> Adds volume and kappa times volume (m3) to each particle of a block. Adding nothing changes no bit.
  pure recursive subroutine grow(n, volume, kappa_volume, diameter, kappa)
    integer, intent(in) :: n
    real(dp), intent(in) :: volume(n), kappa_volume(n)
    real(dp), intent(inout) :: diameter(n), kappa(n)
    real(dp) :: ratio(block_size), logarithm(block_size), per_volume
    integer :: i

    do i = 1, n
      per_volume = 6/(pi*diameter(i)**3)
      ratio(i) = 1 + volume(i)*per_volume
      kappa(i) = min((kappa(i) + kappa_volume(i)*per_volume)/ratio(i), kappa_limits(2))
    end do
    call vector_log(n, ratio, logarithm)
    logarithm(:n) = logarithm(:n)/3
    call vector_exp(n, logarithm, ratio)
    diameter = diameter*ratio(:n)
  end subroutine grow

  !> Diameter times the Fuchs-Sutugin factor, to which a particle's uptake of a vapour is proportional.
  elemental real(dp) function transition_uptake(diameter, accommodation, free_path)
    real(dp), intent(in) :: diameter, accommodation, free_path
    real(dp) :: knudsen

    knudsen = 2*free_path/diameter
    transition_uptake = diameter*0.75_dp*accommodation*(1 + knudsen) &
                        /(knudsen*(knudsen + 1 + 0.283_dp*accommodation) + 0.75_dp*accommodation)
  end function transition_uptake

  !> The same in a vector loop, which a call from another module would not get.
  pure recursive subroutine transition_uptakes(n, diameter, accommodation, free_path, uptake)
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n), accommodation, free_path
    real(dp), intent(out) :: uptake(n)
    integer :: i

    !GCC$ vector
    do i = 1, n
      uptake(i) = transition_uptake(diameter(i), accommodation, free_path)
    end do
  end subroutine transition_uptakes

  !> The diffusivity in air (m2/s) of a vapour of the reference molar mass, with Fuller's power of temperature.
  pure recursive real(dp) function vapour_diffusivity(temperature, pressure)
    real(dp), intent(in) :: temperature, pressure
    real(dp) :: root

    root = sqrt(temperature/298.15_dp)
    vapour_diffusivity = reference_diffusivity*root**3*sqrt(root)*(101325/pressure)
  end function vapour_diffusivity

  !> Three times a vapour's diffusivity over its mean speed (m). Both are taken to fall as the root of its molar mass.
  pure recursive real(dp) function vapour_free_path(temperature, pressure)
    real(dp), intent(in) :: temperature, pressure

    vapour_free_path = 3*vapour_diffusivity(temperature, pressure)/sqrt(temperature*(8*8.314462618_dp/(pi*reference_molar_mass)))
  end function vapour_free_path

end module ccnq_growth
