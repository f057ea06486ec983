!> The peaks and first guesses of many cases, for fit_activation.py.
module fit_activation
  use, intrinsic :: iso_c_binding, only: c_int, dp => c_double
  use ccnq_air_parcel, only: parcel, ccnq_air, make_parcels, default_latent_heat
  use ccnq_expected_peak, only: guess_peaks
  use ccnq_kohler, only: ccnq_constants
  use ccnq_parcel_aerosol, only: parcel_aerosol, aerosol_start, aerosol_add_mode, aerosol_finish
  use ccnq_peak, only: find_peaks, most_parcels
  use ccnq_single, only: sp
  implicit none
  private
  public :: peaks_of_cases

contains

  subroutine peaks_of_cases(cases, modes, air, peak, guess) bind(c)
    integer(c_int), value :: cases
    real(dp), intent(in) :: modes(4, 5, cases)  !< number, median diameter, sigma and kappa
    real(dp), intent(in) :: air(6, cases)  !< updraft, temperature, pressure, accommodation, cloud number and cloud water
    real(dp), intent(out) :: peak(cases), guess(cases)  !< percent
    type(parcel) :: p(most_parcels)
    type(parcel_aerosol) :: aerosols(most_parcels)
    real(sp) :: expected(most_parcels)
    integer :: done, n, k, m

    do done = 0, cases - 1, most_parcels
      n = min(most_parcels, cases - done)
      do k = 1, n
        associate (a => air(:, done + k), mode => modes(:, :, done + k))
          call make_parcels(1, a(2:), a(3:), a(5:), a(6:), a(4), default_latent_heat, ccnq_constants(), ccnq_air(), p(k:))
          call aerosol_start(aerosols(k))
          do m = 1, size(mode, 2)
            call aerosol_add_mode(aerosols(k), mode(1, m), log(mode(2, m)/p(k)%kelvin), log(mode(3, m)), mode(4, m))
          end do
        end associate
      end do
      call aerosol_finish(n, aerosols)
      call guess_peaks(n, [(k, k=1, n)], p, aerosols, p(:n)%growth/air(1, done + 1:done + n), expected)
      guess(done + 1:done + n) = 100*expected(:n)
      call find_peaks(n, [(k, k=1, n)], p, aerosols, air(1, done + 1:done + n), peak(done + 1:done + n))
    end do
  end subroutine peaks_of_cases

end module fit_activation
