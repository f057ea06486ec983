!> The aerosol that a parcel sees in a reconstructed CCN spectrum.
module ccnq_aerosol_from_spectrum
  use ccnq_base, only: dp, pi
  use ccnq_math, only: vector_exp
  use ccnq_parcel_aerosol, only: parcel_aerosol, aerosol_start, aerosol_add_critical
  use ccnq_pipeline, only: cell_spectrum, cell_ccn
  implicit none
  private
  public :: aerosol_from_spectrum

  !> The spectrum is cut at levels of ln ln S from 0.0005 % to 70 %, closest from 0.02 % to 4 %, where peaks mostly lie.
  real(dp), parameter :: lowest = log(5.0e-6_dp), wide = 0.41_dp, narrow = 0.17_dp
  integer, parameter :: wide_below = 9, narrow_between = 31, wide_above = 7, levels = 1 + wide_below + narrow_between + wide_above
  !> A spectrum does not tell its kappa. The peak depends on it only if kappa is below about 0.01.
  real(dp), parameter :: typical_kappa = 0.3_dp
  !> The moments resolve the spectrum above this ln S, so particles there are never moved.
  real(dp), parameter :: resolved = 2.0e-4_dp

contains

  !> `kappa_volume` is the cell's kappa times dry volume, m3 m-3, or negative if its moments do not hold that.
  pure recursive subroutine aerosol_from_spectrum(cell, kappa_volume, aerosol)
    type(cell_spectrum), intent(in) :: cell
    real(dp), intent(in) :: kappa_volume
    type(parcel_aerosol), intent(out) :: aerosol
    real(dp), dimension(levels) :: middle, s, percent, unwanted, kappa, number
    real(dp) :: y(0:levels), ccn(0:levels)
    integer :: i

    y(0) = lowest - wide
    do i = 1, levels
      y(i) = y(i - 1) + merge(narrow, wide, i > 1 + wide_below .and. i <= levels - wide_above)
    end do
    call vector_exp(levels, y(1:), s)
    percent = 100*s*(1 + s*(0.5_dp + s/6))
    ccn(0) = 0
    call cell_ccn(cell, levels, percent, ccn(1:), unwanted)
    number = ccn(1:) - ccn(:levels - 1)
    middle = (y(1:) + y(:levels - 1))/2
    call vector_exp(levels, middle, s)
    if (kappa_volume >= 0) s = max(s, least_critical(s, ccn, kappa_volume/(pi/6*4/27*cell%kelvin**3)))
    kappa = typical_kappa
    call aerosol_start(aerosol)
    call aerosol_add_critical(aerosol, levels, s, kappa, number)
  end subroutine aerosol_from_spectrum

  !> The spectrum's coarse tail is extrapolated, and a few particles too far out in it would take up too much water.
  !> A particle's solute goes as 1/s**2. This is the floor on s at which all of them hold no more than `solute`.
  pure recursive real(dp) function least_critical(s, ccn, solute) result(least)
    real(dp), intent(in) :: s(levels), ccn(0:levels), solute
    real(dp) :: left
    integer :: i

    least = 0
    left = solute
    do i = levels, 1, -1
      if (ccn(i) > left*s(i)**2) then
        least = resolved
        if (ccn(i) < left*resolved**2) least = sqrt(ccn(i)/left)
        return
      end if
      left = left - (ccn(i) - ccn(i - 1))/s(i)**2
    end do
  end function least_critical

end module ccnq_aerosol_from_spectrum
