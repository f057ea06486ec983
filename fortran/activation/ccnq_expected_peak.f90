!> What the rough count of an aerosol on its rungs says before any parcel is lifted: about where the peak will be,
!> and whether a crowd of like particles is near it.
module ccnq_expected_peak
  use ccnq_air_parcel, only: parcel
  use ccnq_ascent_particles, only: most_parcels
  use ccnq_base, only: dp
  use ccnq_parcel_aerosol, only: parcel_aerosol, rungs, rung_y, rung_spacing
  use ccnq_single, only: sp, single_exp, single_log
  implicit none
  private
  public :: guess_peaks, crowding_at, crowding_between

  !> As fractions. The ascent ends at the highest if the particles are too few to stop it.
  real(sp), parameter, public :: lowest_expected = 1.0e-7_sp, highest_peak = 3

  ! scripts/fit_activation.py gives these.
  real(sp), parameter :: growth_time = 3.04_sp  !< fitted: how long droplets have grown at the peak, over S
  real(sp), parameter :: youth = 1.07_sp  !< fitted: how much shorter that is if all have only just activated
  real(sp), parameter :: coarse_radius = 1.42_sp  !< fitted: the radius of coarse particles over S_c**(-2/3) S**(-1/3)
  real(sp), parameter :: coarse_offset = 1.03_sp  !< fitted: less this over S, for their Kelvin effect
  real(sp), parameter :: sink_factor = 0.806_sp  !< fitted: on the whole sink
  real(sp), parameter :: peak_factor = 1.14_sp  !< fitted: on the S at which that balances the cooling
  real(sp), parameter :: cloud_factor = 1.15_sp  !< fitted: on the uptake by droplets that are there already

contains

  !> The peaks as fractions, mostly within 20 %: where the sink on the rungs first balances the cooling.
  pure recursive subroutine guess_peaks(n, cell, p, aerosols, growth, guess)
    integer, intent(in) :: n, cell(n)
    type(parcel), intent(in) :: p(:)
    type(parcel_aerosol), intent(in) :: aerosols(:)
    real(dp), intent(in) :: growth(n)
    real(sp), intent(out) :: guess(n)
    real(sp) :: sink(rungs, most_parcels), pair(2, most_parcels)
    integer :: above(most_parcels), k

    do k = 1, n
      sink(:, k) = sink_on_rungs(p(cell(k)), aerosols(cell(k)), growth(k))
    end do
    do k = 1, n
      above(k) = min(max(1 + sum(merge(1, 0, sink(:, k) < 1)), 2), rungs)
      pair(:, k) = sink(above(k) - 1:above(k), k)
    end do
    call single_log(2*n, pair)
    ! Beyond the rungs the sink rises at least as S**(1/3), as that of coarse particles in thin air does.
    do k = 1, n
      guess(k) = rung_y(above(k)) - rung_spacing*pair(2, k)/max(pair(2, k) - pair(1, k), rung_spacing/4)
    end do
    guess = min(max(guess + log(peak_factor), log(lowest_expected)), log(highest_peak))
    call single_exp(n, guess)
  end subroutine guess_peaks

  !> The share of the cooling that droplets would take up, if each rung were the peak.
  !>
  !> They have one radius, here times S. That has a part which they have grown since they activated, and a part which
  !> coarse particles had as haze. Both follow from `swelling`, the mean of (S/S_c)**(2/3) over the droplets.
  pure recursive function sink_on_rungs(p, aerosol, growth) result(sink)
    type(parcel), intent(in) :: p
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: growth
    real(sp) :: sink(rungs)
    real(sp), parameter :: s(rungs) = exp(rung_y)
    real(sp) :: growing, of_aerosol, of_cloud, length, twice_z, radius
    integer :: k

    growing = growth_time*real(min(growth, 1.0e20_dp), sp)
    of_aerosol = sink_factor*real(min(p%depletion*growth*aerosol%total, 1.0e20_dp), sp)
    of_cloud = cloud_factor*real(min(p%cloud_uptake*growth, 1.0e20_dp), sp)
    ! Unrolled first, this loop would be put in half vectors, whose spare lanes can trap with gfortran 12.
    !GCC$ vector
    !GCC$ unroll 1
    do k = 1, rungs
      length = real(p%kinetic_length, sp)*s(k)
      twice_z = growing*s(k)**4*(1 - youth/aerosol%swelling(k))
      radius = twice_z/(sqrt(length**2 + twice_z) + length) + coarse_radius*(aerosol%swelling(k) - coarse_offset)
      sink(k) = of_aerosol*aerosol%ccn(k)*(radius**2/(radius + length)) + of_cloud*s(k) + 1.0e-20_sp
    end do
  end function sink_on_rungs

  !> From 0 to 1, how much a crowd of like particles matters to a peak at s.
  pure recursive real(sp) function crowding_at(aerosol, s)
    type(parcel_aerosol), intent(in) :: aerosol
    real(sp), intent(in) :: s
    real(sp) :: place
    integer :: k

    place = min(max(place_of(s), 1.0_sp), real(rungs, sp))
    k = min(int(place), rungs - 1)
    crowding_at = aerosol%crowding(k) + (place - k)*(aerosol%crowding(k + 1) - aerosol%crowding(k))
  end function crowding_at

  !> Whether a crowd of like particles may hold back a peak between these two.
  pure recursive logical function crowding_between(aerosol, low, high)
    type(parcel_aerosol), intent(in) :: aerosol
    real(sp), intent(in) :: low, high

    crowding_between = any(aerosol%crowding(min(max(floor(place_of(low)), 1), rungs): &
                                            min(max(ceiling(place_of(high)), 1), rungs)) > 0)
  end function crowding_between

  !> A supersaturation's place among the rungs, which is 1 at the lowest.
  pure recursive real(sp) function place_of(s)
    real(sp), intent(in) :: s

    place_of = 1 + (log(max(s, lowest_expected)) - rung_y(1))*(1/rung_spacing)
  end function place_of

end module ccnq_expected_peak
