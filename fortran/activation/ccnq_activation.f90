!> The peak supersaturations that an aerosol allows in a Gaussian spread of updrafts, or in one.
module ccnq_activation
  use ccnq_air_parcel, only: parcel
  use ccnq_base, only: dp
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_normal, only: normal_tail
  use ccnq_parcel_aerosol, only: parcel_aerosol, aerosol_finish
  use ccnq_peak, only: find_peaks
  implicit none
  private
  public :: spread_peaks

  real(dp), parameter, public :: fastest_updraft = 1000, spread_limits(2) = [0.0_dp, fastest_updraft]  ! m s-1
  real(dp), parameter, public :: any_updraft(2) = [0.0_dp, fastest_updraft], updraft_limits(2) = [-fastest_updraft, fastest_updraft]
  integer, parameter, public :: most_updrafts = 16
  integer, parameter :: same_cell(4) = 1

  !> A quadrature over the updrafts in a cell. Downdrafts have no part in it, so the shares may add up to less than 1.
  type, public :: updraft_peaks
    integer :: n
    real(dp) :: updraft(most_updrafts)  !< rising, m s-1
    real(dp) :: share(most_updrafts)  !< of the cell's area
    real(dp) :: peak(most_updrafts)  !< rising, percent
  end type updraft_peaks

  ! The Gauss-Legendre rule on [-1, 1].
  real(dp), parameter :: legendre(8) = [0.09501250983763744_dp, 0.2816035507792589_dp, 0.45801677765722737_dp, &
                                        0.6178762444026438_dp, 0.755404408355003_dp, 0.8656312023878318_dp, &
                                        0.9445750230732326_dp, 0.9894009349916499_dp]
  real(dp), parameter :: legendre_share(8) = [0.18945061045506864_dp, 0.18260341504492364_dp, 0.16915651939500265_dp, &
                                              0.1495959888165767_dp, 0.12462897125553407_dp, 0.0951585116824926_dp, &
                                              0.062253523938647456_dp, 0.027152459411754176_dp]

contains

  !> The peaks for updrafts of this mean and standard deviation that lie within `range`, which a spread of zero ignores.
  !>
  !> The rule is Gauss-Legendre in the square root of the distance from the lowest updraft, since droplet number
  !> starts as a fractional power of it. Four parcels are lifted, and ln peak is a cubic in ln w between them.
  pure recursive subroutine spread_peaks(p, aerosol, mean, spread, range, peaks)
    type(parcel), intent(in) :: p(1)
    type(parcel_aerosol), intent(inout) :: aerosol(1)  !< is finished here
    real(dp), intent(in) :: mean, spread, range(2)
    type(updraft_peaks), intent(out) :: peaks
    real(dp), parameter :: reach = 4.5_dp  ! standard deviations, which leave out 3e-6 on each side
    real(dp), parameter :: least_spread = 1.0e-5_dp  ! m s-1, as in CAM
    real(dp), parameter :: node(most_updrafts) = (1 + [-legendre(8:1:-1), legendre])/2
    real(dp), parameter :: weight(most_updrafts) = node*[legendre_share(8:1:-1), legendre_share]
    real(dp) :: ends(2), z(most_updrafts), tail(most_updrafts), density(most_updrafts), probability

    call aerosol_finish(1, aerosol)
    peaks%n = 1
    peaks%updraft(1) = max(mean, 0.0_dp)
    peaks%share(1) = 1
    if (spread > least_spread) then
      ends = [max(range(1), mean - reach*spread, 0.0_dp), min(range(2), mean + reach*spread)]
      ends(2) = max(ends(1), ends(2))
      z(:2) = (ends - mean)/spread
      call normal_tail(2, z, tail, density)
      probability = max(tail(1) - tail(2), 0.0_dp)
      peaks%updraft(1) = sum(ends)/2
      peaks%share(1) = probability
      if (ends(2) - ends(1) > 1.0e-4_dp*ends(2) + 1.0e-12_dp) peaks%n = most_updrafts
    end if
    if (peaks%n == 1) then
      call find_peaks(1, same_cell, p, aerosol, peaks%updraft, peaks%peak)
      return
    end if
    peaks%updraft = ends(1) + (ends(2) - ends(1))*node**2
    z = (peaks%updraft - mean)/spread
    call normal_tail(most_updrafts, z, tail, density)
    peaks%share = weight*density*(probability/sum(weight*density))
    call interpolate_peaks(p, aerosol, peaks%updraft, peaks%peak)
  end subroutine spread_peaks

  pure recursive subroutine interpolate_peaks(p, aerosol, updraft, peak)
    type(parcel), intent(in) :: p(1)
    type(parcel_aerosol), intent(in) :: aerosol(1)
    real(dp), intent(in) :: updraft(most_updrafts)
    real(dp), intent(out) :: peak(most_updrafts)
    integer, parameter :: lifted(4) = [4, 7, 10, 13]
    real(dp) :: log_updraft(most_updrafts), log_peak(most_updrafts), x(4), y(4), slope(3), bend(2), twist
    integer :: i

    y = updraft(lifted)
    call find_peaks(4, same_cell, p, aerosol, y, x)
    peak = 0
    if (all(x <= 0)) return
    x = max(x, 1.0e-3_dp*maxval(x))
    call vector_log(4, x, y)
    call vector_log(most_updrafts, updraft, log_updraft)
    x = log_updraft(lifted)
    slope = (y(2:) - y(:3))/(x(2:) - x(:3))
    bend = (slope(2:) - slope(:2))/(x(3:) - x(:2))
    twist = (bend(2) - bend(1))/(x(4) - x(1))
    log_peak = y(1) + (log_updraft - x(1))*(slope(1) + (log_updraft - x(2))*(bend(1) + (log_updraft - x(3))*twist))
    ! Straight beyond the ends, and never outside the neighbouring parcels.
    log_peak(:lifted(1)) = y(1) + max(slope(1), 0.0_dp)*(log_updraft(:lifted(1)) - x(1))
    log_peak(lifted(4):) = y(4) + min(max(slope(3), 0.0_dp), 1.0_dp)*(log_updraft(lifted(4):) - x(4))
    do i = 1, 3
      log_peak(lifted(i):lifted(i + 1)) = min(max(log_peak(lifted(i):lifted(i + 1)), y(i)), y(i + 1))
    end do
    call vector_exp(most_updrafts, log_peak, peak)
  end subroutine interpolate_peaks

end module ccnq_activation
