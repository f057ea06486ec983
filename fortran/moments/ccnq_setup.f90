!> Checks a moment set's definition and builds its tables. The only place that allocates.
module ccnq_setup
  use ccnq_base, only: dp, max_order, max_nodes, ccnq_max_moments, ccnq_ok, ccnq_bad_set, ccnq_pole_in_domain, ccnq_no_memory
  use ccnq_definition, only: moment_set, ccnq_set_options, ccnq_number_kernel, ccnq_volume_kernel, &
                             ccnq_kappa_volume_kernel, ccnq_legendre_kernel, ccnq_activation_kernel, ccnq_local_kernel
  use ccnq_kohler, only: valid_constants, kelvin_diameter
  use ccnq_limits, only: diameter_limits, kappa_limits, temperature_limits
  use ccnq_local_kernels, only: local_setup, min_knots, knot_limits, knot_ratio_limits
  use ccnq_moments, only: kernel_table
  use ccnq_screen, only: within, all_within
  implicit none
  private
  public :: define_set

  ! Limits on a set's options: widths of its kernels, supersaturations (percent), kappas, and the unit of diameter (m).
  real(dp), parameter, public :: width_limits(2) = [0.05_dp, 20.0_dp], level_limits(2) = [1.0e-6_dp, 1.0e4_dp]
  real(dp), parameter, public :: set_kappa_limits(2) = [1.0e-12_dp, kappa_limits(2)], diameter_unit_limits(2) = [1.0e-12_dp, 1.0_dp]

contains

  pure recursive subroutine define_set(set, kernels, options, status)
    type(moment_set), intent(out) :: set
    integer, intent(in) :: kernels(:, :)
    type(ccnq_set_options), intent(in) :: options
    integer, intent(out) :: status
    integer :: i, degree, orders, knots, classes

    status = ccnq_bad_set
    if (size(kernels, 1) /= 5 .or. size(kernels, 2) < 1 .or. size(kernels, 2) > ccnq_max_moments) return
    if (.not. valid_options(options)) return
    do i = 1, size(kernels, 2)
      if (.not. valid_kernel(kernels(:, i)) .or. find(kernels, kernels(:, i)) /= i) return
    end do
    knots = count(options%knots > 0)
    classes = max(knots - 2, 0)
    if (count(kernels(1, :) == ccnq_local_kernel) /= classes) return
    if (any(kernels(1, :) == ccnq_local_kernel .and. kernels(2, :) >= classes)) return
    do degree = max_order, 0, -1
      if (holds_family(kernels, degree)) exit
    end do
    set%counts_number = kernels(1, :) == ccnq_number_kernel
    if (.not. any(set%counts_number)) set%counts_number = kernels(1, :) == ccnq_local_kernel
    if (.not. any(set%counts_number)) then
      if (degree < 0) return
      set%counts_number = kernels(1, :) == ccnq_activation_kernel .and. kernels(3, :) == degree &
                          .and. kernels(4, :) == 0 .and. kernels(5, :) == 0
    end if

    set%options = options
    set%kernels = kernels
    set%has_legendre = any(kernels(1, :) == ccnq_legendre_kernel)
    set%volume_row = find(kernels, [ccnq_volume_kernel, 0, 0, 0, 0])
    set%kappa_volume_row = find(kernels, [ccnq_kappa_volume_kernel, 0, 0, 0, 0])
    orders = count(options%reconstruction_orders /= 0)
    set%legendre_reconstruction = orders > 0
    if (set%legendre_reconstruction) then
      set%options%reconstruction_orders(:orders) = pack(options%reconstruction_orders, options%reconstruction_orders /= 0)
      set%options%reconstruction_orders(orders + 1:) = 0
      degree = orders
    else if (options%reconstruction_degree > 0) then
      degree = options%reconstruction_degree
    else if (classes > 0) then
      set%local_reconstruction = .true.
      degree = classes - 1
    else if (degree < 2) then
      degree = 6
    end if
    set%projected = degree + 1
    if (set%local_reconstruction) then
      set%projected_row(:classes) = [(find(kernels, [ccnq_local_kernel, i, 0, 0, 0]), i=0, degree)]
    else if (set%legendre_reconstruction .or. .not. holds_family(kernels, degree)) then
      set%guides = degree
    else
      set%projected_row(:degree + 1) = [(find(kernels, [ccnq_activation_kernel, i, degree, 0, 0]), i=0, degree)]
    end if
    if (size(kernels, 2) + set%guides > ccnq_max_moments) return

    status = ccnq_pole_in_domain
    if (any(kernels(2, :) < 0) .and. near_pole(options%diameter_range/options%diameter_unit)) return
    if (any(kernels(3, :) < 0) .and. near_pole(options%kappa_range)) return
    if (any(options%reconstruction_orders < 0) .and. &
        near_pole(options%supersaturation_range/options%supersaturation_unit)) return

    status = ccnq_ok
    if (classes > 0) call local_setup(set%local, options%knots(:knots), &
                                      kelvin_diameter(options%constants, options%reference_temperature), status)
    if (status == ccnq_ok) call build_grid(set, size(kernels, 2), status)
  end subroutine define_set

  pure recursive subroutine build_grid(set, moments, status)
    type(moment_set), intent(inout) :: set
    integer, intent(in) :: moments
    integer, intent(out) :: status
    real(dp), allocatable :: table(:, :)
    integer :: i, nodes

    associate (o => set%options)
      nodes = product(o%grid)
      allocate (table(nodes, moments + set%guides), stat=status)
      if (status == 0) allocate (set%node_diameter(nodes), stat=status)
      if (status == 0) allocate (set%node_kappa(nodes), stat=status)
      if (status /= 0) then
        status = ccnq_no_memory
        return
      end if
      do i = 0, nodes - 1
        set%node_diameter(i + 1) = log_spaced(o%diameter_range, modulo(i, o%grid(1)), o%grid(1))
        set%node_kappa(i + 1) = log_spaced(o%kappa_range, i/o%grid(1), o%grid(2))
      end do
    end associate
    set%moments = moments
    call kernel_table(set, nodes, set%node_diameter, set%node_kappa, moments + set%guides, 1, table)
    call move_alloc(table, set%node_table)
    status = ccnq_ok
  end subroutine build_grid

  pure recursive real(dp) function log_spaced(ends, i, n)
    real(dp), intent(in) :: ends(2)
    integer, intent(in) :: i, n

    log_spaced = min(ends(1)*(ends(2)/ends(1))**(real(i, dp)/(n - 1)), ends(2))
  end function log_spaced

  !> The first place of a kernel, or zero.
  pure recursive integer function find(kernels, kernel)
    integer, intent(in) :: kernels(:, :), kernel(:)

    do find = 1, size(kernels, 2)
      if (all(kernels(:, find) == kernel)) return
    end do
    find = 0
  end function find

  !> Whether all activation kernels of a degree are there. They add up to one.
  pure recursive logical function holds_family(kernels, degree)
    integer, intent(in) :: kernels(:, :), degree
    integer :: i

    holds_family = all([(find(kernels, [ccnq_activation_kernel, i, degree, 0, 0]) > 0, i=0, degree)])
  end function holds_family

  !> Whether a range comes within 1 % of 1, where 1/ln is singular.
  pure recursive logical function near_pole(ends)
    real(dp), intent(in) :: ends(2)

    near_pole = ends(1) < 1.01_dp .and. ends(2) > 0.99_dp
  end function near_pole

  pure recursive logical function valid_kernel(k) result(valid)
    integer, intent(in) :: k(:)

    select case (k(1))
    case (ccnq_number_kernel, ccnq_volume_kernel, ccnq_kappa_volume_kernel)
      valid = all(k(2:) == 0)
    case (ccnq_legendre_kernel)
      valid = all(k(2:3) >= -max_order .and. k(2:3) <= max_order) .and. all(k(4:) == 0)
    case (ccnq_activation_kernel)
      valid = all(k(2:) >= 0 .and. k(2:) <= max_order) .and. k(2) <= k(3)
    case (ccnq_local_kernel)
      valid = k(2) >= 0 .and. all(k(3:) == 0)
    case default
      valid = .false.
    end select
  end function valid_kernel

  pure recursive logical function valid_options(o) result(valid)
    type(ccnq_set_options), intent(in) :: o

    valid = valid_constants(o%constants) .and. within(o%reference_temperature, temperature_limits) &
            .and. all_within(2, [o%activation_width, o%size_width], width_limits) &
            .and. all_within(4, [o%activation_centre, o%supersaturation_unit, o%supersaturation_range], level_limits) &
            .and. all_within(3, [o%size_centre, o%diameter_range], diameter_limits) &
            .and. all_within(3, [o%kappa_centre, o%kappa_range], set_kappa_limits) &
            .and. within(o%diameter_unit, diameter_unit_limits) &
            .and. all(o%grid >= 2 .and. o%grid <= max_nodes) &
            .and. (o%reconstruction_degree == 0 .or. (o%reconstruction_degree >= 2 .and. o%reconstruction_degree <= max_order)) &
            .and. all(o%reconstruction_orders >= -max_order .and. o%reconstruction_orders <= max_order)
    if (valid) valid = valid_knots(o%knots)
    if (.not. valid) return
    valid = product(o%grid) <= max_nodes .and. o%diameter_range(1) < o%diameter_range(2) &
            .and. o%kappa_range(1) < o%kappa_range(2) .and. o%supersaturation_range(1) < o%supersaturation_range(2)
  end function valid_options

  !> None, or enough rising knots within their limits, followed by zeros.
  pure recursive logical function valid_knots(knots) result(valid)
    real(dp), intent(in) :: knots(:)
    integer :: n

    valid = all_within(size(knots), knots, [0.0_dp, knot_limits(2)])
    if (.not. valid) return
    n = count(knots > 0)
    if (n == 0) return
    valid = n >= min_knots .and. all(knots(:n) >= knot_limits(1))
    if (valid) valid = all_within(n - 1, knots(2:n)/knots(:n - 1), knot_ratio_limits)
  end function valid_knots

end module ccnq_setup
