!> Maximum entropy from activation moments, for the smooth populations that fill most cells.
!>
!> The prior is the lognormal in s_c with about the population's own mean and width, so a single mode
!> is nearly exact and Newton starts close. The nodes are evenly spaced in ln s_c across that prior.
!> Activation kernels span the polynomials in t, so the solve uses powers of x = (t - mean)/sd, whose
!> Hessian needs only the 2n power sums of x. The penalty is that of ccnq_maxent, carried to these powers.
module ccnq_quick_fit
  use ccnq_base, only: dp, pi, max_order
  use ccnq_math, only: vector_log, solve_positive
  use ccnq_moments, only: logistic, binomial
  use ccnq_rough, only: rough_exp
  implicit none
  private
  public :: lognormal_prior, quick_fit

  !> The nodes cover this many of the prior's standard deviations on each side.
  real(dp), parameter, public :: reach = 4.5_dp
  integer, parameter, public :: max_quick_nodes = 120
  integer, parameter :: lead = max_order + 4

  ! The lognormal prior.
  !> Keeps the logarithms of empty classes finite, and the width of a single size above zero.
  real(dp), parameter :: least_mean = 1.0e-60_dp, least_spread = 1.0e-8_dp
  !> Past this variance of logit t, or this far from the centre, the estimates from the classes saturate.
  real(dp), parameter :: most_spread = 3, farthest_centre = 30
  !> t flattens towards its ends, which hides part of a wide central mode's variance. This factor gives it back.
  real(dp), parameter :: saturation = 0.4_dp

  ! Newton's method. A cell that passes a limit is left to the adaptive fit.
  !> Smooth populations take about four steps. By this many, the adaptive fit is the cheaper way.
  integer, parameter :: most_iterations = 24, most_cuts = 8
  !> From this decrement the last step is linear. It may leave a mass this far below zero.
  real(dp), parameter :: last_decrement = 1.0e-3_dp, least_mass = -1.0e-10_dp
  !> Below this noise, rounding to real32 would show. The penalty may reach three standard deviations.
  real(dp), parameter :: noise_floor = 3.0e-6_dp, largest_penalty = 9
  !> A step may raise ln of a node's mass by the first, or up to the second if that is more.
  real(dp), parameter :: largest_rise = 1.5_dp, harmless_level = -5
  !> The objective may seem to rise this much through the error of rough_exp.
  real(dp), parameter :: exp_error = 1.0e-5_dp
  !> Limits on a node, a step, a decrement or sum of masses, and ln mass, within which nothing overflows.
  real(dp), parameter :: largest_node = 1.0e4_dp, largest_step = 1.0e12_dp, largest_sum = 1.0e6_dp, level_limits(2) = [-400, 20]

contains

  !> Mean and standard deviation of logit t, exact for narrow populations and for lognormal ones far from the centre.
  pure recursive subroutine lognormal_prior(degree, moments, centre, width)
    integer, intent(in) :: degree
    real(dp), intent(in) :: moments(0:degree)  !< not negative, adding up to one
    real(dp), intent(out) :: centre, width
    real(dp) :: high, mixed, low, spread
    integer :: i

    ! The means of t**2, t (1 - t) and (1 - t)**2, up to a common factor.
    high = least_mean
    mixed = least_mean
    low = least_mean
    do i = 0, degree
      high = high + i*(i - 1)*moments(i)
      mixed = mixed + i*(degree - i)*moments(i)
      low = low + (degree - i)*(degree - i - 1)*moments(i)
    end do
    spread = min(max(log(high*low/mixed**2), least_spread), most_spread)
    associate (tilt => (high - low)/(high + 2*mixed + low))
      centre = min(max(log(high/low)/2 + spread*tilt, -farthest_centre), farthest_centre)
      width = sqrt(spread*(1 + saturation*spread*(1 - tilt**2)))
    end associate
  end subroutine lognormal_prior

  !> Masses at the midpoints of n even cells across centre +- reach width in logit t.
  pure recursive subroutine quick_fit(degree, moments, noise, centre, width, n, mass, found, prior)
    integer, intent(in) :: degree, n  !< n is 8 more than a multiple of 16
    real(dp), intent(in) :: moments(0:degree), noise, centre, width
    real(dp), intent(out) :: mass(n)
    logical, intent(out) :: found
    real(dp), intent(in), optional :: prior(n)  !< masses that add up to one, in place of the lognormal's
    real(dp), dimension(max_quick_nodes) :: x, level, change, trial
    real(dp), dimension(max_order) :: target, variance, lambda, gradient
    real(dp) :: powers(4, 0:2*max_order, max_quick_nodes/4), hessian(lead, max_order), sums(0:2*max_order + 8), step(lead)
    real(dp) :: whole, decrement, shift, curvature, largest, length, rise, stretch
    integer :: iteration, attempt, last, j, k

    found = .false.
    call standardise(degree, moments, centre, width, n, x, level, target, stretch)
    if (present(prior)) call vector_log(n, prior, level)
    if (max(abs(x(1)), abs(x(n))) > largest_node) return
    ! A third of the noise passes into a power on average.
    variance(1) = (max(noise/3, noise_floor)*stretch)**2
    do k = 2, degree
      variance(k) = variance(k - 1)*stretch**2
    end do
    lambda(:degree) = 0
    step(degree + 1:degree + 2) = 0
    last = 4*((degree + 1)/2)
    sums(last + 1:last + 8) = 0
    call tabulate_powers(n, last, x, powers)
    ! The last step matches the moments on whatever masses it is given, so they need not be exact.
    call rough_exp(n, level, mass)
    call power_sums(n, last, powers, mass, sums)

    do iteration = 1, most_iterations
      whole = sums(0)
      sums(1:last) = sums(1:last)*(1/whole)
      do k = 1, degree
        gradient(k) = sums(k) - target(k) + variance(k)*lambda(k)
        !GCC$ unroll 1
        do j = 1, 8
          hessian(j, k) = sums(k + j) - sums(k)*sums(j)
        end do
        if (degree > 8) hessian(9:degree, k) = sums(k + 9:k + degree) - sums(k)*sums(9:degree)
        hessian(k, k) = hessian(k, k) + variance(k)
        hessian(degree + 1, k) = -gradient(k)
      end do
      call solve_positive(degree, lead, hessian, step)
      largest = 0
      decrement = 0
      shift = 0
      curvature = 0
      do k = 1, degree
        largest = max(largest, abs(step(k)))
        if (largest > largest_step) return
        decrement = decrement - step(k)*gradient(k)
        shift = shift - step(k)*sums(k)
        curvature = curvature + variance(k)*step(k)**2
      end do
      if (abs(decrement) > largest_sum) return
      call polynomial(n, degree, shift, step, x, change)

      if (decrement < last_decrement) then
        ! Taken linearly, the last step matches the moments exactly, provided that no mass turns negative.
        trial(:n) = mass*(1 + change(:n))*(1/whole)
        if (count(trial(:n) < least_mass) == 0) then
          mass = max(trial(:n), 0.0_dp)
          found = sum(variance(:degree)*(lambda(:degree) + step(:degree))**2) < largest_penalty
          return
        end if
      end if

      ! Newton is blind to nodes of next to no mass, so stop any of them from overshooting all the rest.
      length = 1
      trial(:n) = max(largest_rise, harmless_level - level(:n))
      if (count(change(:n) > trial(:n)) > 0) then
        do j = 1, n
          if (length*change(j) > trial(j)) length = trial(j)/change(j)
        end do
      end if
      do attempt = 1, most_cuts
        trial(:n) = min(max(level(:n) + length*change(:n), level_limits(1)), level_limits(2))
        call rough_exp(n, trial, mass)
        call power_sums(n, last, powers, mass, sums)
        ! The objective has changed by ln(ratio) + rise, and ln(ratio) <= ratio - 1 settles most cases.
        rise = length*(length*curvature/2 - decrement)
        if (sums(0)/whole - 1 + rise < exp_error) exit
        if (log(sums(0)/whole) + rise < 0) exit
        length = length/3
      end do
      if (attempt > most_cuts .or. sums(0) > largest_sum) return
      level(:n) = trial(:n)
      lambda(:degree) = lambda(:degree) + length*step(:degree)
    end do
  end subroutine quick_fit

  !> The nodes x, their prior, and the population's means of x**k.
  pure recursive subroutine standardise(degree, moments, centre, width, n, x, level, target, stretch)
    integer, intent(in) :: degree, n
    real(dp), intent(in) :: moments(0:degree), centre, width
    real(dp), intent(out) :: x(n), level(n), target(degree)
    real(dp), intent(out) :: stretch  !< the factor by which each further power magnifies noise
    real(dp) :: z(max_quick_nodes), t(max_quick_nodes), rest(max_quick_nodes), mean(0:max_order), middle, per_sd, side, power
    integer :: i, j, k

    ! Work from the nearer end of [0, 1], where t or 1 - t keeps its relative precision.
    side = sign(1.0_dp, -centre)
    do i = 0, degree
      mean(i) = moments(merge(i, degree - i, side > 0))/binomial(degree, i)
    end do
    middle = 1/(1 + exp(-side*centre))
    per_sd = 1/(width*middle*(1 - middle))
    stretch = 2/width
    ! mean(i) is that of t**i (1 - t)**(degree - i). Each pass trades one factor t + (1 - t) for t - middle.
    power = 1
    do k = 1, degree
      do i = 0, degree - k
        mean(i) = (1 - middle)*mean(i + 1) - middle*mean(i)
      end do
      power = power*per_sd
      target(k) = 0
      do i = 0, degree - k
        target(k) = target(k) + binomial(degree - k, i)*mean(i)
      end do
      target(k) = min(max(target(k)*power, -1.0e80_dp), 1.0e80_dp)
    end do

    do j = 1, n
      z(j) = (2*j - n - 1)*(reach/n)
    end do
    level = log(2*reach/n/sqrt(2*pi)) - z(:n)**2/2
    z(:n) = side*(centre + width*z(:n))
    call logistic(n, z, t, rest)
    x = (t(:n) - middle)*per_sd
  end subroutine standardise

  ! The two routines below hold nodes in groups of four, the width of a vector register.

  pure recursive subroutine tabulate_powers(n, last, x, powers)
    integer, intent(in) :: n, last
    real(dp), intent(in) :: x(4, n/4)
    real(dp), intent(inout) :: powers(4, 0:2*max_order, n/4)
    real(dp) :: base
    integer :: i, j, k

    powers(:, 0, :) = 1
    do k = 0, last - 4, 4
      do j = 1, n/4
        !GCC$ unroll 1
        do i = 1, 4
          base = powers(i, k, j)
          powers(i, k + 1, j) = base*x(i, j)
          powers(i, k + 2, j) = base*x(i, j)**2
          powers(i, k + 3, j) = (base*x(i, j))*x(i, j)**2
          powers(i, k + 4, j) = (base*x(i, j)**2)*x(i, j)**2
        end do
      end do
    end do
  end subroutine tabulate_powers

  !> The sums of mass x**k, for k = 0 to last, which is a multiple of four.
  pure recursive subroutine power_sums(n, last, powers, mass, sums)
    integer, intent(in) :: n, last
    real(dp), intent(in) :: powers(4, 0:2*max_order, n/4), mass(4, n/4)
    real(dp), intent(out) :: sums(0:last)
    real(dp) :: slot(4, 0:2*max_order)
    integer :: j, k

    slot(:, 0) = 0
    do j = 1, n/4, 2
      slot(:, 0) = slot(:, 0) + (mass(:, j) + mass(:, j + 1))
    end do
    do k = 1, last
      slot(:, k) = mass(:, 1)*powers(:, k, 1) + mass(:, 2)*powers(:, k, 2)
    end do
    do j = 3, n/4, 4
      do k = 1, last
        slot(:, k) = slot(:, k) + ((mass(:, j)*powers(:, k, j) + mass(:, j + 1)*powers(:, k, j + 1)) &
                                   + (mass(:, j + 2)*powers(:, k, j + 2) + mass(:, j + 3)*powers(:, k, j + 3)))
      end do
    end do
    do k = 0, last
      sums(k) = (slot(1, k) + slot(2, k)) + (slot(3, k) + slot(4, k))
    end do
  end subroutine power_sums

  pure recursive subroutine polynomial(n, degree, constant, coefficient, x, y)
    integer, intent(in) :: n, degree
    real(dp), intent(in) :: constant, coefficient(lead), x(n)
    real(dp), intent(out) :: y(n)
    integer :: k

    ! Three of Horner's steps a pass. The coefficients past the degree are zero.
    k = 3*((degree - 1)/3)
    y = ((coefficient(k + 3)*x + coefficient(k + 2))*x + coefficient(k + 1))*x
    do k = k - 3, 0, -3
      y = (((y + coefficient(k + 3))*x + coefficient(k + 2))*x + coefficient(k + 1))*x
    end do
    y = y + constant
  end subroutine polynomial

end module ccnq_quick_fit
