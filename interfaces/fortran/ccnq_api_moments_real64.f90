! Generated from interfaces/routines/moments.fypp by `make generated`. Do not edit.
module ccnq_api_moments_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: add_to_pool, check, check_batch, narrow, next_points, put_points, thread_count
  use ccnq_base, only: block_size, ccnq_adjusted, ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_max_moments, ccnq_ok, &
      ccnq_outside_domain, dp
  use ccnq_bivariate, only: bivariate_density
  use ccnq_host_set, only: ccnq_moment_count, ccnq_node_count, ccnq_point_count, ccnq_set
  use ccnq_limits, only: diameter_limits, kappa_limits, unused_diameter
  use ccnq_maxent, only: consistent
  use ccnq_moments, only: add_moments, kernel_table, outside_domain
  use ccnq_pipeline, only: per_particle
  use ccnq_quadrature, only: find_points
  use ccnq_recombine, only: recombiner, recombiner_reduce, recombiner_start
  use ccnq_screen, only: widen
  implicit none
  private

  public :: ccnq_moments_from_points
  interface ccnq_moments_from_points
    module procedure cell_moments_from_points, batch_moments_from_points
  end interface ccnq_moments_from_points
  public :: ccnq_points_from_moments
  interface ccnq_points_from_moments
    module procedure cell_points_from_moments, batch_points_from_moments
  end interface ccnq_points_from_moments
  public :: ccnq_compress
  interface ccnq_compress
    module procedure cell_compress, batch_compress
  end interface ccnq_compress
  public :: ccnq_grid
  interface ccnq_grid
    module procedure cell_grid
  end interface ccnq_grid
  public :: ccnq_kernel_values
  interface ccnq_kernel_values
    module procedure cell_kernel_values
  end interface ccnq_kernel_values
  public :: ccnq_bivariate_density
  interface ccnq_bivariate_density
    module procedure cell_bivariate_density
  end interface ccnq_bivariate_density

contains

  !> The moments of the points. They add when air mixes.
  pure recursive subroutine cell_moments_from_points(set, diameter, kappa, number, moments, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(out) :: moments(:)  !< (moment)
    integer, intent(out) :: status
    real(dp) :: d(block_size), k(block_size), w(block_size), sums(ccnq_max_moments)
    integer :: done, n

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1) &
        .and. size(moments, 1) == set%internal%moments)
    if (set%internal%moments == 0) status = ccnq_bad_set
    work: block
      if (ccnq_failed(status)) exit work
      sums = 0
      done = 0
      do
        call next_points(diameter, kappa, number, done, n, d, k, w, status)
        if (n == 0) exit
        if (outside_domain(set%internal, n, d, k)) status = ccnq_outside_domain
        call add_moments(set%internal, n, d, k, w, sums)
      end do
      moments = narrow(sums(:size(moments)))
    end block work
    if (.not. ccnq_failed(status)) return
    moments = 0
  end subroutine cell_moments_from_points

  !> cell_moments_from_points for each cell of a batch.
  recursive subroutine batch_moments_from_points(set, ncol, diameter, kappa, number, moments, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(inout) :: moments(:, :, :)  !< (pcols, pver, moment)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(moments, 1), size(moments, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_moments_from_points(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), moments(i, k, :), status(i, k))
      end do
    end do
  end subroutine batch_moments_from_points

  !> Up to `ccnq_point_count` points with these moments, or the nearest that a population can have.
  pure recursive subroutine cell_points_from_moments(set, moments, diameter, kappa, number, status, residual)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:)  !< (moment)
    real(wp), intent(out) :: diameter(:)  !< (point) m
    real(wp), intent(out) :: kappa(:)  !< (point)
    real(wp), intent(out) :: number(:)  !< (point) m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: residual
    real(dp), dimension(ccnq_max_moments) :: wide, each, d, k, w
    real(dp) :: whole, misfit
    integer :: n

    status = merge(ccnq_ok, ccnq_bad_size, size(number) >= ccnq_point_count(set) .and. size(moments, &
        1) == set%internal%moments .and. size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1))
    if (set%internal%moments == 0) status = ccnq_bad_set
    work: block
      if (ccnq_failed(status)) exit work
      n = 0
      call widen(moments, wide)
      call per_particle(set%internal, wide, whole, each, status)
      misfit = merge(1, 0, status == ccnq_adjusted)
      if (whole > 0) call find_points(set%internal, each, n, d, k, w, misfit, status)
      w(:n) = whole*w(:n)
      call put_points(n, d, k, w, diameter, kappa, number)
      if (present(residual)) residual = narrow(misfit)
    end block work
    if (.not. ccnq_failed(status)) return
    diameter = real(unused_diameter, wp)
    kappa = 0
    number = 0
    if (present(residual)) residual = 0
  end subroutine cell_points_from_moments

  !> cell_points_from_moments for each cell of a batch.
  recursive subroutine batch_points_from_moments(set, ncol, moments, diameter, kappa, number, status, residual, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:, :, :)  !< (pcols, pver, moment)
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(inout) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: residual(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: residual_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(moments, 1), size(moments, 2), size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, &
        2), size(number, 1), size(number, 2)], status, agree)
    if (agree .and. present(residual)) call check_batch(ncol, [size(residual, 1), size(residual, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(residual_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (residual_here)  ! a null pointer passes as an absent argument
        if (present(residual)) residual_here => residual(i, k)
        call cell_points_from_moments(set, moments(i, k, :), diameter(i, k, :), kappa(i, k, :), number(i, k, :), status(i, k), &
            residual_here)
      end do
    end do
  end subroutine batch_points_from_moments

  !> Up to `ccnq_moment_count` of the points, reweighted to keep every moment, in linear time.
  pure recursive subroutine cell_compress(set, diameter, kappa, number, new_diameter, new_kappa, new_number, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(out) :: new_diameter(:)  !< (kept)
    real(wp), intent(out) :: new_kappa(:)  !< (kept)
    real(wp), intent(out) :: new_number(:)  !< (kept)
    integer, intent(out) :: status
    type(recombiner) :: pool

    status = merge(ccnq_ok, ccnq_bad_size, size(new_number) >= ccnq_moment_count(set) .and. size(kappa, 1) == size(diameter, &
        1) .and. size(number, 1) == size(diameter, 1) .and. size(new_kappa, 1) == size(new_diameter, 1) .and. size(new_number, &
        1) == size(new_diameter, 1))
    if (set%internal%moments == 0) status = ccnq_bad_set
    work: block
      if (ccnq_failed(status)) exit work
      call recombiner_start(set%internal, pool)
      call add_to_pool(set, diameter, kappa, number, 1.0_dp, pool, status)
      if (ccnq_failed(status)) exit work
      call recombiner_reduce(set%internal, pool)
      call put_points(pool%points, pool%diameter, pool%kappa, pool%number, new_diameter, new_kappa, new_number)
    end block work
    if (.not. ccnq_failed(status)) return
    new_diameter = real(unused_diameter, wp)
    new_kappa = 0
    new_number = 0
  end subroutine cell_compress

  !> cell_compress for each cell of a batch.
  recursive subroutine batch_compress(set, ncol, diameter, kappa, number, new_diameter, new_kappa, new_number, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(in) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(inout) :: new_diameter(:, :, :)  !< (pcols, pver, kept)
    real(wp), intent(inout) :: new_kappa(:, :, :)  !< (pcols, pver, kept)
    real(wp), intent(inout) :: new_number(:, :, :)  !< (pcols, pver, kept)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(new_diameter, 1), size(new_diameter, 2), size(new_kappa, 1), size(new_kappa, 2), size(new_number, 1), &
        size(new_number, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_compress(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), new_diameter(i, k, :), new_kappa(i, k, :), &
            new_number(i, k, :), status(i, k))
      end do
    end do
  end subroutine batch_compress

  !> The set's grid, with diameter varying fastest; real64 only.
  pure recursive subroutine cell_grid(set, diameter, kappa, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(out) :: diameter(:)  !< (node) m
    real(wp), intent(out) :: kappa(:)  !< (node)
    integer, intent(out) :: status

    status = merge(ccnq_ok, ccnq_bad_size, size(diameter, 1) == ccnq_node_count(set) .and. size(kappa, 1) == ccnq_node_count(set))
    if (set%internal%moments == 0) status = ccnq_bad_set
    work: block
      if (ccnq_failed(status)) exit work
      diameter = set%internal%node_diameter
      kappa = set%internal%node_kappa
    end block work
    if (.not. ccnq_failed(status)) return
    diameter = 0
    kappa = 0
  end subroutine cell_grid

  !> The kernels at each point; real64 only.
  pure recursive subroutine cell_kernel_values(set, diameter, kappa, values, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: diameter(:)  !< (point) m
    real(wp), intent(in) :: kappa(:)  !< (point)
    real(wp), intent(out) :: values(:, :)  !< (point, row)
    integer, intent(out) :: status
    real(dp) :: d(block_size), k(block_size), table(block_size, ccnq_max_moments)
    integer :: done, n

    status = merge(ccnq_ok, ccnq_bad_size, (size(values, 2) == ccnq_moment_count(set) .or. size(values, &
        2) == ccnq_point_count(set)) .and. size(kappa, 1) == size(diameter, 1) .and. size(values, 1) == size(diameter, 1))
    if (set%internal%moments == 0) status = ccnq_bad_set
    call check(diameter, real(real(diameter_limits, wp), dp), status)
    call check(kappa, real(real(kappa_limits, wp), dp), status)
    work: block
      if (ccnq_failed(status)) exit work
      do done = 0, size(diameter) - 1, block_size
        n = min(block_size, size(diameter) - done)
        d(:n) = diameter(done + 1:done + n)
        k(:n) = kappa(done + 1:done + n)
        if (outside_domain(set%internal, n, d, k)) status = ccnq_outside_domain
        call kernel_table(set%internal, n, d, k, size(values, 2), 1, table)
        values(done + 1:done + n, :) = table(:n, :size(values, 2))
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    values = 0
  end subroutine cell_kernel_values

  !> The maximum-entropy number at each node of the grid; real64 only.
  pure recursive subroutine cell_bivariate_density(set, moments, number, multiplier, status, residual)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(in) :: moments(:)  !< (moment)
    real(wp), intent(out) :: number(:)  !< (node) m⁻³
    real(wp), intent(out) :: multiplier(:)  !< (moment)
    integer, intent(out) :: status
    real(wp), intent(out), optional :: residual
    real(dp) :: each(ccnq_max_moments), whole, misfit

    status = merge(ccnq_ok, ccnq_bad_size, size(moments, 1) == set%internal%moments .and. size(number, &
        1) == ccnq_node_count(set) .and. size(multiplier, 1) == set%internal%moments)
    if (set%internal%moments == 0) status = ccnq_bad_set
    work: block
      if (ccnq_failed(status)) exit work
      number = 0
      multiplier = 0
      call per_particle(set%internal, moments, whole, each, status)
      misfit = merge(1, 0, status == ccnq_adjusted)
      if (whole > 0) then
        call bivariate_density(set%internal, each, number, multiplier, misfit)
        number = whole*number
        if (misfit > consistent) status = ccnq_adjusted
      end if
      if (present(residual)) residual = misfit
    end block work
    if (.not. ccnq_failed(status)) return
    number = 0
    multiplier = 0
    if (present(residual)) residual = 0
  end subroutine cell_bivariate_density

end module ccnq_api_moments_real64
