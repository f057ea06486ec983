!> The species, the air at the start, and what is emitted where. Change these to change the case.
module host_inventory
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private

  integer, parameter, public :: nspecies = 4
  character(len=*), parameter, public :: species_names(nspecies) = ["sulfate ", "organic ", "soot    ", "sea_salt"]
  real(dp), parameter, public :: density(nspecies) = [1770, 1400, 1800, 2200]  ! kg m-3
  real(dp), parameter, public :: kappa(nspecies) = [0.6_dp, 0.1_dp, 0.0_dp, 1.16_dp]

  !> For the optical depth: a wavelength (m), the refractive indices there, and which species lie in a particle's core.
  real(dp), parameter, public :: wavelength = 5.5e-7_dp
  complex(dp), parameter, public :: water_index = (1.33_dp, 0.0_dp)
  complex(dp), parameter, public :: refractive_index(nspecies) = [(1.52_dp, 0.0_dp), (1.45_dp, 0.0_dp), (1.82_dp, 0.74_dp), &
                                                                  (1.45_dp, 0.0_dp)]
  logical, parameter, public :: core(nspecies) = [.false., .false., .true., .false.]

  !> The first species also exist as gases: a precursor, and the vapour that it makes. Both count as the aerosol's mass.
  integer, parameter, public :: ngases = 2
  real(dp), parameter, public :: noon_oxidation(ngases) = [1.5e-5_dp, 1.0e-4_dp]  ! s-1

  !> A lognormal mode.
  type, public :: mode
    real(dp) :: number  !< m-3, or m-3 s-1 in a source
    real(dp) :: median, sigma  !< dry diameter, m; geometric standard deviation
    real(dp) :: mass_fraction(nspecies)
  end type mode

  type, public :: source
    integer :: west, east, level  !< its first and last columns, and its level
    type(mode) :: particles
    real(dp) :: precursor(ngases)  !< kg m-3 s-1
  end type source

  type(mode), parameter, public :: background = mode(2.0e8_dp, 1.1e-7_dp, 1.8_dp, [0.7_dp, 0.3_dp, 0.0_dp, 0.0_dp])

  type(source), parameter :: &
    sea = source(1, 16, 1, mode(2.0e4_dp, 2.5e-7_dp, 2.0_dp, [0.0_dp, 0.0_dp, 0.0_dp, 1.0_dp]), [0.0_dp, 0.0_dp]), &
    town = source(21, 24, 1, mode(4.0e6_dp, 6.0e-8_dp, 1.7_dp, [0.0_dp, 0.0_dp, 1.0_dp, 0.0_dp]), [0.0_dp, 2.0e-12_dp]), &
    stack = source(36, 36, 4, mode(1.0e7_dp, 3.0e-8_dp, 1.6_dp, [1.0_dp, 0.0_dp, 0.0_dp, 0.0_dp]), [6.0e-11_dp, 0.0_dp]), &
    forest = source(45, 60, 1, mode(1.0e5_dp, 8.0e-8_dp, 1.6_dp, [0.0_dp, 1.0_dp, 0.0_dp, 0.0_dp]), [0.0_dp, 2.0e-12_dp])
  type(source), parameter, public :: sources(4) = [sea, town, stack, forest]

end module host_inventory
