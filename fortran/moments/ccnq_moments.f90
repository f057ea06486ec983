!> The kernels of a moment set and of its reconstruction, evaluated for a block of points.
module ccnq_moments
  use ccnq_base, only: dp, pi, block_size, max_order, ccnq_max_moments
  use ccnq_definition, only: moment_set, ccnq_volume_kernel, ccnq_kappa_volume_kernel, &
                             ccnq_legendre_kernel, ccnq_activation_kernel, ccnq_local_kernel
  use ccnq_kohler, only: kelvin_diameter, log_critical_supersaturation
  use ccnq_local_kernels, only: local_table
  use ccnq_math, only: vector_exp, vector_log, dot
  implicit none
  private
  public :: kernel_table, projection_table, add_moments, add_projection, outside_domain
  public :: temperature_shift, number_in, solute_in, logistic

  ! An implied loop would need a module variable, which is saved state, and not every compiler takes gamma in a constant.
  real(dp), parameter :: factorial(0:max_order) = [1.0_dp, 1.0_dp, 2.0_dp, 6.0_dp, 24.0_dp, 120.0_dp, 720.0_dp, 5040.0_dp, &
                                                   40320.0_dp, 362880.0_dp, 3628800.0_dp, 39916800.0_dp, 479001600.0_dp, &
                                                   6227020800.0_dp, 87178291200.0_dp, 1307674368000.0_dp, 20922789888000.0_dp]
  real(dp), parameter :: down(0:max_order, 0:max_order) = spread(factorial, 2, max_order + 1)
  !> (n - k)! at (n, k): the shape is one short of the pattern's length, so each column starts one place later.
  real(dp), parameter :: between(0:max_order, 0:max_order) = &
    reshape(spread([factorial, 1.0_dp], 2, max_order + 1), [max_order + 1, max_order + 1])
  !> binomial(n, k) = C(n, k), for k <= n.
  real(dp), parameter, public :: binomial(0:max_order, 0:max_order) = anint(down/(transpose(down)*between))

contains

  !> Fills table(first:first + n - 1, :rows) for any number of points. Rows past the moments are the guides.
  pure recursive subroutine kernel_table(set, n, diameter, kappa, rows, first, table)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n, rows, first
    real(dp), intent(in) :: diameter(n), kappa(n)
    real(dp), intent(inout), contiguous :: table(:, :)
    integer :: done

    do done = 0, n - 1, block_size
      call kernel_block(set, min(block_size, n - done), diameter(done + 1:), kappa(done + 1:), rows, first + done, table)
    end do
  end subroutine kernel_table

  pure recursive subroutine kernel_block(set, n, diameter, kappa, rows, first, table)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n, rows, first
    real(dp), intent(in) :: diameter(n), kappa(n)
    real(dp), intent(inout), contiguous :: table(:, :)
    real(dp), dimension(block_size) :: log_sc, log_diameter, log_kappa, x, u, work, other
    real(dp), dimension(block_size, 0:max_order) :: t_power, rest_power, local
    integer :: row, degree, power

    associate (o => set%options, kinds => set%kernels(1, :))
      degree = maxval(set%kernels(3, :), mask=kinds == ccnq_activation_kernel)
      if (degree >= 0 .or. set%local%classes > 0 .or. rows > set%moments) then
        call log_critical_supersaturation(n, kelvin_diameter(o%constants, o%reference_temperature), diameter, kappa, log_sc)
      end if
      if (degree >= 0) call activation_powers(set, n, log_sc, degree, t_power, rest_power)
      if (set%local%classes > 0) call local_table(set%local, n, log_sc, local)
      if (any(set%kernels(4, :) > 0)) then
        work(:n) = diameter/o%size_centre
        call vector_log(n, work, other)
        other(:n) = other(:n)/o%size_width
        call logistic(n, other, x, work)
      end if
      if (any(set%kernels(5, :) > 0)) u(:n) = kappa/(kappa + o%kappa_centre)
      if (set%has_legendre) then
        work(:n) = min(max(diameter, o%diameter_range(1)), o%diameter_range(2))/o%diameter_unit
        call vector_log(n, work, log_diameter)
        work(:n) = min(max(kappa, o%kappa_range(1)), o%kappa_range(2))
        call vector_log(n, work, log_kappa)
      end if
    end associate

    do row = 1, set%moments
      associate (k => set%kernels(:, row), last => first + n - 1)
        select case (k(1))
        case (ccnq_volume_kernel)
          table(first:last, row) = pi/6*diameter**3
        case (ccnq_kappa_volume_kernel)
          table(first:last, row) = pi/6*diameter**3*kappa
        case (ccnq_legendre_kernel)
          call legendre(n, k(2), log_diameter, work)
          call legendre(n, k(3), log_kappa, other)
          table(first:last, row) = work(:n)*other(:n)
        case (ccnq_activation_kernel)
          table(first:last, row) = binomial(k(3), k(2))*t_power(:n, k(2))*rest_power(:n, k(3) - k(2))
          do power = 1, k(4)
            table(first:last, row) = table(first:last, row)*x(:n)
          end do
          do power = 1, k(5)
            table(first:last, row) = table(first:last, row)*u(:n)
          end do
        case (ccnq_local_kernel)
          table(first:last, row) = local(:n, k(2))
        case default
          table(first:last, row) = 1
        end select
      end associate
    end do

    if (rows > set%moments) then
      ! The first reconstruction kernel follows from number and the others.
      call projection_table(set, n, log_sc, t_power)
      table(first:first + n - 1, set%moments + 1:rows) = t_power(:n, 1:set%guides)
    end if
  end subroutine kernel_block

  !> The reconstruction's kernels for one block, given ln s_c at the reference temperature.
  pure recursive subroutine projection_table(set, n, log_sc, table)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n
    real(dp), intent(in) :: log_sc(n)
    real(dp), intent(inout) :: table(block_size, 0:max_order)
    real(dp) :: rest_power(block_size, 0:max_order), x(block_size), ends(2)
    integer :: i, degree

    degree = set%projected - 1
    if (set%local_reconstruction) then
      call local_table(set%local, n, log_sc, table)
    else if (set%legendre_reconstruction) then
      ends = log(set%options%supersaturation_range)
      x(:n) = min(max(log_sc, ends(1)), ends(2)) - log(set%options%supersaturation_unit)
      table(:n, 0) = 1
      do i = 1, degree
        call legendre(n, set%options%reconstruction_orders(i), x, table(:, i))
      end do
    else
      call activation_powers(set, n, log_sc, degree, table, rest_power)
      do i = 0, degree
        table(:n, i) = binomial(degree, i)*table(:n, i)*rest_power(:n, degree - i)
      end do
    end if
  end subroutine projection_table

  !> Adds one block of points to the set's moments.
  pure recursive subroutine add_moments(set, n, diameter, kappa, number, moments)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n), kappa(n), number(n)
    real(dp), intent(inout) :: moments(set%moments)
    real(dp) :: table(block_size, ccnq_max_moments)
    integer :: row

    call kernel_block(set, n, diameter, kappa, set%moments, 1, table)
    do row = 1, set%moments
      moments(row) = moments(row) + dot(n, number, table(:, row))
    end do
  end subroutine add_moments

  !> Adds one block of points, given by ln s_c at the reference temperature, to the projected moments.
  pure recursive subroutine add_projection(set, n, log_sc, number, projected, other, other_sums)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n
    real(dp), intent(in) :: log_sc(n), number(n)
    real(dp), intent(inout) :: projected(set%projected)
    real(dp), intent(in), optional :: other(n)  !< a second weight, which goes to other_sums
    real(dp), intent(inout), optional :: other_sums(set%projected)
    real(dp) :: table(block_size, 0:max_order)
    integer :: row

    call projection_table(set, n, log_sc, table)
    do row = 1, set%projected
      projected(row) = projected(row) + dot(n, number, table(:, row - 1))
      if (present(other)) other_sums(row) = other_sums(row) + dot(n, other, table(:, row - 1))
    end do
  end subroutine add_projection

  !> What takes ln s at this temperature to the reference temperature: s_c goes as T**-1.5.
  pure recursive real(dp) function temperature_shift(set, temperature)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: temperature

    temperature_shift = 1.5_dp*log(temperature/set%options%reference_temperature)
  end function temperature_shift

  pure recursive real(dp) function number_in(set, moments)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)

    number_in = sum(moments, mask=set%counts_number)
  end function number_in

  !> Kappa times volume, or zero if the set lacks it.
  pure recursive real(dp) function solute_in(set, moments)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)

    solute_in = 0
    if (set%kappa_volume_row > 0) solute_in = moments(set%kappa_volume_row)
  end function solute_in

  !> Whether Legendre kernels count any of these points at the domain's edge. The floor on kappa is no edge.
  pure recursive logical function outside_domain(set, n, diameter, kappa)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n), kappa(n)
    real(dp), parameter :: slack = 1 + 1.0e-6_dp  ! our own points on the edge may come back as real32

    outside_domain = .false.
    if (.not. set%has_legendre) return
    associate (o => set%options)
      outside_domain = any(diameter*slack < o%diameter_range(1) .or. diameter > slack*o%diameter_range(2) &
                           .or. kappa > slack*o%kappa_range(2))
    end associate
  end function outside_domain

  !> Powers of t and of 1 - t, up to degree.
  pure recursive subroutine activation_powers(set, n, log_sc, degree, t_power, rest_power)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n, degree
    real(dp), intent(in) :: log_sc(n)
    real(dp), intent(inout), dimension(block_size, 0:max_order) :: t_power, rest_power
    real(dp) :: logit(block_size), centre, slope
    integer :: i

    centre = log(set%options%activation_centre)
    slope = 1/set%options%activation_width
    logit(:n) = (log_sc - centre)*slope
    call logistic(n, logit, t_power(:, 1), rest_power(:, 1))
    t_power(:n, 0) = 1
    rest_power(:n, 0) = 1
    do i = 2, degree
      t_power(:n, i) = t_power(:n, i - 1)*t_power(:n, 1)
      rest_power(:n, i) = rest_power(:n, i - 1)*rest_power(:n, 1)
    end do
  end subroutine activation_powers

  !> t = 1/(1 + exp(-logit)) and 1 - t, each to full relative precision.
  pure recursive subroutine logistic(n, logit, t, rest)
    integer, intent(in) :: n
    real(dp), intent(in) :: logit(n)
    real(dp), intent(out) :: t(n), rest(n)

    call vector_exp(n, logit, t)
    rest = 1/(1 + t)
    t = t*rest
  end subroutine logistic

  !> P_order(x), where a negative order means P_|order|(1/x).
  pure recursive subroutine legendre(n, order, x, p)
    integer, intent(in) :: n, order
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: p(n)
    real(dp) :: z(block_size), previous(block_size), next
    integer :: i, k

    z(:n) = x
    if (order < 0) z(:n) = 1/x
    previous(:n) = 0
    p = 1
    do k = 1, abs(order)
      do i = 1, n
        next = (real(2*k - 1, dp)/k)*z(i)*p(i) - (real(k - 1, dp)/k)*previous(i)
        previous(i) = p(i)
        p(i) = next
      end do
    end do
  end subroutine legendre

end module ccnq_moments
