!> Each status code, from a cause that a host can meet, and what the results then hold.
program statuses
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_signaling_nan
  ! allow(use-all)
  use ccnquad
  use checks, only: check, check_close, finish
  implicit none
  real(dp), parameter :: s(3) = [0.1_dp, 0.3_dp, 1.0_dp], t = 280, one(1) = 1, d(1) = 1.0e-7_dp
  type(ccnq_set) :: set, other
  real(dp) :: mu(9), ccn(3), x(20), y(20), z(20), nan(1), residual
  integer :: status

  nan = ieee_value(t, ieee_signaling_nan)
  call ccnq_load_preset(set, " ccn8  ", status)
  call check(status == ccnq_ok, "blanks around a preset's name")
  call with_a_result()
  call bad_values()
  call bad_sizes()
  call bad_sets()
  call messages()
  call finish()

contains

  subroutine expect(code, results, what)
    integer, intent(in) :: code
    real(dp), intent(in) :: results(:)
    character(len=*), intent(in) :: what

    call check(status == code .and. all(abs(results) <= 0), what)
  end subroutine expect

  subroutine with_a_result()
    real(dp) :: edge(9)

    ! A particle that counts in the middle class counts in its neighbours too.
    mu = [0.0_dp, 0.0_dp, 0.0_dp, 1.0e8_dp, 0.0_dp, 0.0_dp, 0.0_dp, 1.0e-14_dp, 5.0e-15_dp]
    call ccnq_ccn_from_moments(set, mu, t, [0.01_dp, 0.4_dp, 10.0_dp], ccn, status, residual)
    call check(status == ccnq_adjusted .and. residual > 0.1_dp, "unrealizable moments")
    call check(ccn(1) >= 0 .and. ccn(3) > ccn(1) .and. ccn(3) < 1.000001e8_dp, "still give CCN")
    call ccnq_points_from_moments(set, mu, x, y, z, status, residual)
    call check(status == ccnq_adjusted .and. residual > 0.1_dp .and. all(z >= 0), "and points")
    call check_close(sum(z), 1.0e8_dp, 1.0e-12_dp, "with the same number")
    call ccnq_ccn_from_moments(set, -mu, t, s, ccn, status)
    call expect(ccnq_adjusted, ccn, "a negative number counts as none")
    call ccnq_ccn_from_moments(set, 0*mu, t, s, ccn, status)
    call expect(ccnq_ok, ccn, "an empty cell")
    call ccnq_ccn_from_points(set, nan, nan, 0*one, t, s, ccn, status)
    call expect(ccnq_ok, ccn, "a point with no number may hold anything")
    call ccnq_mix_species(one, reshape(0*one, [1, 1]), 1000*one, one, x(:1), y(:1), status)
    call check(status == ccnq_adjusted .and. x(1) > 0, "number without mass")

    call ccnq_define_set(other, reshape([1, 0, 0, 0, 0, 4, 1, 0, 0, 0], [5, 2]), status)
    call ccnq_moments_from_points(other, [1.0e-3_dp], one, one, edge(:2), status)
    call check(status == ccnq_outside_domain, "a particle outside the domain")
    call check_close(edge(:2), [1.0_dp, log(1.0e-4_dp)], 1.0e-14_dp, "counts at its edge")
  end subroutine with_a_result

  subroutine bad_values()
    call ccnq_moments_from_points(set, nan, one, one, mu, status)
    call expect(ccnq_bad_value, mu, "NaN diameter")
    call ccnq_moments_from_points(set, 100*one, one, one, mu, status)
    call expect(ccnq_bad_value, mu, "a diameter in nm")
    call ccnq_compress(set, d, -one, one, x, y, z, status)
    call expect(ccnq_bad_value, z, "negative kappa")
    call ccnq_activated_share(set, d, one, -one, t, 0.3_dp, x(:1), status)
    call expect(ccnq_bad_value, x(:1), "negative number")
    call ccnq_ccn_from_points(set, d, one, one, 20.0_dp, s, ccn, status)
    call expect(ccnq_bad_value, ccn, "a temperature in Celsius")
    call ccnq_ccn_from_points(set, d, one, one, t, [s(:2), nan], ccn, status)
    call expect(ccnq_bad_value, ccn, "NaN supersaturation")
    call ccnq_activated_share(set, d, one, one, nan(1), -0.1_dp, x(:1), status)
    call expect(ccnq_bad_value, x(:1), "NaN temperature and negative supersaturation")
    mu = 1
    call ccnq_ccn_from_moments(set, mu, t, s, ccn, status, noise=0.2_dp)
    call expect(ccnq_bad_value, ccn, "too much noise")
    mu(9:) = nan
    call ccnq_points_from_moments(set, mu, x, y, z, status)
    call expect(ccnq_bad_value, z, "NaN moment")
    call ccnq_points_from_modes(one, d, 0.5_dp*one, one, x, y, z, status)
    call expect(ccnq_bad_value, z, "ln sigma in place of sigma")
    call ccnq_points_from_bins([2*d, d], one, one, x, y, z, status)
    call expect(ccnq_bad_value, z, "falling edges")
    call ccnq_mix_species(one, reshape(one, [1, 1]), 1.77_dp*one, one, x(:1), y(:1), status)
    call expect(ccnq_bad_value, [x(1), y(1)], "a density in g cm-3")
    call ccnq_critical_supersaturation(d, one, t, x(:1), status, ccnq_constants(surface_tension=73.0_dp))
    call expect(ccnq_bad_value, x(:1), "surface tension in mN/m")
  end subroutine bad_values

  subroutine bad_sizes()
    mu = 1
    call ccnq_ccn_from_moments(set, mu(:8), t, s, ccn, status)
    call expect(ccnq_bad_size, ccn, "too few moments")
    call ccnq_ccn_from_points(set, d, one, one, t, s(:2), ccn, status)
    call expect(ccnq_bad_size, ccn, "more CCN than supersaturations")
    call ccnq_points_from_moments(set, mu, x(:8), y(:8), z(:8), status)
    call expect(ccnq_bad_size, z(:8), "no room for the points")
    call ccnq_compress(set, d, one, one, x(:8), y(:8), z(:8), status)
    call expect(ccnq_bad_size, z(:8), "no room for the compressed points")
    call ccnq_moments_from_points(set, d, one, [one, one], mu, status)
    call expect(ccnq_bad_size, mu, "more numbers than diameters")
    call ccnq_activated_share(set, d, one, one, t, 0.3_dp, x, status)
    call expect(ccnq_bad_size, x, "more shares than points")
    call ccnq_points_from_modes(one, d, 2*one, one, x(:1), y(:1), z(:1), status)
    call expect(ccnq_bad_size, z(:1), "no room for a mode")
    call ccnq_points_from_bins(d, one, one, x, y, z, status)
    call expect(ccnq_bad_size, z, "as many edges as bins")
  end subroutine bad_sizes

  subroutine bad_sets()
    integer, parameter :: number(5) = [1, 0, 0, 0, 0]

    call ccnq_load_preset(other, "ccn9", status)
    call check(status == ccnq_unknown_preset .and. ccnq_moment_count(other) == 0, "unknown preset")
    mu = 1
    call ccnq_ccn_from_moments(other, mu, t, s, ccn, status)
    call expect(ccnq_bad_set, ccn, "CCN from a set that failed to load")
    call ccnq_compress(other, d, one, one, x, y, z, status)
    call expect(ccnq_bad_set, z, "compress with it")
    call ccnq_points_from_moments(other, mu, x, y, z, status)
    call expect(ccnq_bad_set, z, "points with it")
    call ccnq_define_set(other, reshape([number, number], [5, 2]), status)
    call check(status == ccnq_bad_set, "a kernel twice")
    call ccnq_define_set(other, reshape([2, 0, 0, 0, 0], [5, 1]), status)
    call check(status == ccnq_bad_set, "no kernel that counts number")
    call ccnq_define_set(other, reshape([number, 9, 0, 0, 0, 0], [5, 2]), status)
    call check(status == ccnq_bad_set, "an unknown kernel")
    call ccnq_define_set(other, reshape(number, [5, 1]), status, ccnq_set_options(activation_width=nan(1)))
    call check(status == ccnq_bad_set, "a NaN option")
    call ccnq_define_set(other, reshape([number, 4, 0, -1, 0, 0], [5, 2]), status)
    call check(status == ccnq_pole_in_domain .and. ccnq_moment_count(other) == 0, "1/ln(kappa) with kappa = 1 in the domain")
  end subroutine bad_sets

  subroutine messages()
    integer, parameter :: codes(*) = [0, 1, 2, 10, 11, 12, 13, 14, 15, 16, 99]
    integer :: i, j

    do i = 1, size(codes)
      call check(all([(ccnq_status_message(codes(i)) /= ccnq_status_message(codes(j)), j=1, i - 1)]), "each code has its own words")
    end do
  end subroutine messages

end program statuses
