!> Takes a cell's points and moments through every routine, and checks what must hold of any result.
module stress_paths
  use ccnquad, only: ccnq_set, ccnq_max_moments, ccnq_moment_count, ccnq_point_count, ccnq_failed, ccnq_ok, &
                     ccnq_critical_supersaturation, ccnq_activation_diameter, ccnq_moments_from_points, ccnq_compress, &
                     ccnq_ccn_from_points, ccnq_activated_share, ccnq_ccn_from_moments, ccnq_points_from_moments, &
                     ccnq_mix_air, ccnq_remove, ccnq_condense, ccnq_coagulate
  use stress_ledger, only: before, after, require, exact, perturbed, invalid, kohler, points_to_moments, compression, &
                           points_to_ccn, shares, moments_to_ccn, moments_to_points, dynamics
  use stress_populations, only: random_points, max_points
  use stress_random, only: wp, dp, log_uniform, normal, pick, chance, spoil
  implicit none
  private
  public :: run_cell

  real(wp), parameter :: supersaturation(*) = [0.0_wp, 1.0e-4_wp, 0.01_wp, 0.02_wp, 0.05_wp, 0.1_wp, 0.2_wp, 0.2001_wp, &
                                               0.5_wp, 1.0_wp, 3.0_wp, 10.0_wp, 1.0e3_wp, 1.0e30_wp]
  !> Rounding in a sum of many points, and the number that may vanish for being next to nothing.
  real(wp), parameter :: rounding = 200*epsilon(1.0_wp), nothing = real(max(1.0e-97_dp, real(1.0e3_wp*tiny(1.0_wp), dp)), wp)

contains

  subroutine run_cell(set, show)
    type(ccnq_set), intent(in) :: set
    logical, intent(in) :: show  !< whether to print the input
    ! Rows are strided, as a cell of a host's field is, so that a hidden copy shows as an allocation.
    real(wp) :: points(3, max_points), moments(2, ccnq_max_moments), temperature
    integer :: n, i, input

    call random_points(n, points(1, :), points(2, :), points(3, :))
    temperature = log_uniform(150.1_dp, 399.9_dp)
    input = exact
    if (chance(4) .and. n > 0) then
      input = invalid
      i = pick(n)
      points(3, i) = 1
      call spoil(points(pick(3), i))
    else
      call try_kohler(points(1, :n), points(2, :n), temperature)
    end if
    if (show) print "(a, es25.17, /, a, /, (3es26.17e3))", "temperature", temperature, "diameter, kappa, number", points(:, :n)
    associate (d => points(1, :n), k => points(2, :n), w => points(3, :n), mu => moments(1, :ccnq_moment_count(set)))
      call try_moments(set, input, d, k, w, mu)
      call try_spectrum(set, input, d, k, w, temperature)
      if (input == invalid) then
        do i = 1, size(mu)
          mu(i) = log_uniform(1.0_dp, 1.0e9_dp)
        end do
        call spoil(mu(pick(size(mu))), signed=.true.)
      else if (chance(40)) then
        input = perturbed
        call perturb(mu)
      else if (sum(w) < 1.0e25_wp*tiny(w)) then
        input = perturbed  ! a moment has underflowed
      end if
      if (show) print "(a, /, (es26.17e3))", "moments", mu
      call try_inversion(set, input, mu, sum_of(input, w), temperature)
      if (chance(20) .and. input == exact) call try_dynamics(set, d, k, w, temperature)
    end associate
  end subroutine run_cell

  !> The number that a result may not exceed, where that is known.
  real(wp) function sum_of(input, number)
    integer, intent(in) :: input
    real(wp), intent(in) :: number(:)

    sum_of = merge(0.0_wp, huge(number)/2, input == invalid)
    if (input == exact) sum_of = sum(number)
  end function sum_of

  !> What transport does to moments: noise, clipping or undershoot.
  subroutine perturb(moments)
    real(wp), intent(inout) :: moments(:)
    real(wp) :: noise
    integer :: i

    noise = log_uniform(1.0e-8_dp, 0.3_dp)
    do i = 1, size(moments)
      moments(i) = min(max(moments(i), -huge(noise)/4), huge(noise)/4)*(1 + noise*normal())
    end do
    i = pick(size(moments))
    if (chance(10)) moments(i) = 0
    if (chance(10)) moments(i) = -moments(i)*log_uniform(1.0e-6_dp, 1.0_dp)
    if (chance(1)) moments = -moments
  end subroutine perturb

  subroutine try_kohler(diameter, kappa, temperature)
    real(wp), intent(in) :: diameter(:), kappa(:), temperature
    real(wp) :: critical(max_points), back(max_points)
    integer :: n, status(2)

    n = min(size(diameter), 4)
    call before(kohler)
    call ccnq_critical_supersaturation(diameter(:n), kappa(:n), temperature, critical(:n), status(1))
    call ccnq_activation_diameter(critical(:n), kappa(:n), temperature, back(:n), status(2))
    call after(exact, maxval(status))
    call require(all(abs(back(:n) - diameter(:n)) < 1.0e-5_wp*diameter(:n) .or. diameter(:n) < 1.0e-9_wp), &
                 "the activation diameter does not invert s_c")
  end subroutine try_kohler

  subroutine try_moments(set, input, diameter, kappa, number, moments)
    type(ccnq_set), intent(in) :: set
    integer, intent(in) :: input
    real(wp), intent(in) :: diameter(:), kappa(:), number(:)
    real(wp), intent(out) :: moments(:)
    real(wp) :: kept(3, ccnq_max_moments), again(ccnq_max_moments), whole
    integer :: n, status

    call before(points_to_moments)
    call ccnq_moments_from_points(set, diameter, kappa, number, moments, status)
    call after(input, status)
    call require(all(abs(moments) <= merge(0.0_wp, huge(moments), ccnq_failed(status))), "a moment is not finite")

    n = size(moments)
    call before(compression)
    call ccnq_compress(set, diameter, kappa, number, kept(1, :n), kept(2, :n), kept(3, :n), status)
    call after(input, status)
    call require_points(kept(:, :n), status)
    if (ccnq_failed(status)) return
    whole = sum(number)
    if (whole > 1.0e30_wp) return  ! more than one point may carry
    call ccnq_moments_from_points(set, kept(1, :n), kept(2, :n), kept(3, :n), again(:n), status)
    call require(all(abs(again(:n) - moments) <= 1.0e-5_wp*abs(moments) + 1.0e-9_wp*whole + nothing), "the moments changed")
  end subroutine try_moments

  subroutine try_spectrum(set, input, diameter, kappa, number, temperature)
    type(ccnq_set), intent(in) :: set
    integer, intent(in) :: input
    real(wp), intent(in) :: diameter(:), kappa(:), number(:), temperature
    real(wp) :: ccn(2, size(supersaturation)), share(2, max_points), residual
    integer :: i, n, status

    call before(points_to_ccn)
    call ccnq_ccn_from_points(set, diameter, kappa, number, temperature, supersaturation, ccn(1, :), status, residual, ccn(2, :))
    call after(input, status, real(residual, dp))
    call require_spectrum(ccn(1, :), sum_of(input, number), status)
    call require(all(ccn(2, :) >= 0 .and. ccn(2, :) <= huge(ccn)), "the density is negative or not finite")

    i = pick(size(supersaturation))
    n = size(number)
    call before(shares)
    call ccnq_activated_share(set, diameter, kappa, number, temperature, supersaturation(i), share(1, :n), status)
    call after(input, status)
    call require(all(share(1, :n) >= 0 .and. share(1, :n) <= merge(0, 1, ccnq_failed(status))), "a share is not within 0 to 1")
    if (ccnq_failed(status)) return
    call require(abs(sum(share(1, :n)*number) - ccn(1, i)) <= rounding*sum(number) + nothing, "the shares do not add up to CCN")
  end subroutine try_spectrum

  subroutine try_inversion(set, input, moments, whole, temperature)
    type(ccnq_set), intent(in) :: set
    integer, intent(in) :: input
    real(wp), intent(in) :: moments(:), whole, temperature
    real(wp) :: ccn(2, size(supersaturation)), found(3, ccnq_max_moments), residual, noise
    integer :: n, status

    noise = 0
    if (chance(50) .and. input == perturbed) noise = log_uniform(1.0e-7_dp, 0.099_dp)
    call before(moments_to_ccn)
    call ccnq_ccn_from_moments(set, moments, temperature, supersaturation, ccn(1, :), status, residual, noise)
    call after(input, status, real(residual, dp))
    call require_spectrum(ccn(1, :), whole, status)
    call require(residual >= 0 .and. residual <= huge(residual), "the residual is not finite")

    n = ccnq_point_count(set)
    call before(moments_to_points)
    call ccnq_points_from_moments(set, moments, found(1, :n), found(2, :n), found(3, :n), status, residual)
    call after(input, status, real(residual, dp))
    call require_points(found(:, :n), status)
    call require(residual >= 0 .and. residual <= huge(residual), "the residual is not finite")
    if (input /= exact .or. status /= ccnq_ok) return
    call require(abs(sum(found(3, :n)) - whole) <= 1.0e-4_wp*whole + nothing, "number is lost")
  end subroutine try_inversion

  !> One step, for cells that cannot outgrow the limits on number and diameter.
  subroutine try_dynamics(set, diameter, kappa, number, temperature)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:), kappa(:), number(:), temperature
    real(wp) :: state(3, ccnq_max_moments), rate(ccnq_max_moments), volume, step
    integer :: n, status(4)

    if (sum(number) > 1.0e12_wp .or. maxval(diameter, mask=number > 0) > 1.0e-4_wp) return
    n = ccnq_moment_count(set)
    state = 0
    rate = log_uniform(1.0e-8_dp, 1.0e-3_dp)
    volume = sum(number)*log_uniform(1.0e-28_dp, 1.0e-21_dp)
    step = log_uniform(1.0_dp, 3600.0_dp)
    call before(dynamics)
    call ccnq_mix_air(set, state(1, :n), state(2, :n), state(3, :n), 1.0_wp, diameter, kappa, number, 1.0_wp, status(1))
    if (all(state(3, :n) <= 0)) volume = 0  ! a volume with nothing to condense on is an error
    call ccnq_condense(state(1, :n), state(2, :n), state(3, :n), volume, 0.6_wp, status(2))
    call ccnq_remove(state(3, :n), rate(:n), step, status(3))
    call ccnq_coagulate(set, state(1, :n), state(2, :n), state(3, :n), temperature, 8.0e4_wp, step, status(4))
    call after(exact, maxval(status))
    call require_points(state(:, :n), ccnq_ok)
    call require(sum(state(3, :n)) <= sum(number)*(1 + rounding) + nothing, "number grew")
  end subroutine try_dynamics

  !> A NaN traps in the comparisons here and in require_points, or else fails them.
  subroutine require_spectrum(ccn, whole, status)
    real(wp), intent(in) :: ccn(:), whole
    integer, intent(in) :: status

    call require(all(ccn >= 0 .and. ccn <= whole*(1 + rounding) + nothing), "CCN is not between 0 and the number")
    call require(all(ccn(2:) >= ccn(:size(ccn) - 1)), "CCN falls as supersaturation rises")
    if (ccnq_failed(status)) call require(all(ccn <= 0), "a failed cell has CCN")
  end subroutine require_spectrum

  subroutine require_points(points, status)
    real(wp), intent(in) :: points(:, :)
    integer, intent(in) :: status

    call require(all(points(1, :) >= 1.0e-11_dp .and. points(1, :) <= 1.0e-2_dp), "a diameter is outside the limits")
    call require(all(points(2, :) >= 0 .and. points(2, :) <= 10), "a kappa is outside the limits")
    call require(all(points(3, :) >= 0 .and. points(3, :) <= huge(points)), "a number is negative or not finite")
    if (ccnq_failed(status)) call require(all(points(3, :) <= 0), "a failed cell has points")
  end subroutine require_points

end module stress_paths
