!> The steps from a cell's points or moments to its spectrum, on input that has been checked.
module ccnq_pipeline
  use ccnq_base, only: dp, pi, block_size, max_order, ccnq_max_moments, ccnq_ok, ccnq_adjusted, ccnq_bad_value
  use ccnq_bivariate, only: guide_moments
  use ccnq_definition, only: moment_set
  use ccnq_kohler, only: kelvin_diameter, critical_supersaturation, log_critical_supersaturation
  use ccnq_limits, only: negligible
  use ccnq_math, only: vector_log, total
  use ccnq_maxent, only: consistent, credible_misfit, least_noise
  use ccnq_moments, only: add_projection, projection_table, number_in, solute_in, temperature_shift
  use ccnq_reconstruct, only: reconstruct, largest_misfit
  use ccnq_screen, only: bounded
  use ccnq_critical_distribution, only: critical_distribution, max_cells, distribution_evaluate, distribution_move
  implicit none
  private
  public :: cell_start, cell_add_points, cell_fit_points, cell_fit_moments, cell_ccn, per_particle

  !> Limits on a moment, and on a moment per particle, within which no product of them overflows.
  real(dp), parameter, public :: largest_moment = 1.0e150_dp, largest_per_particle = 1.0e60_dp

  !> One cell's aerosol as a function of supersaturation.
  type, public :: cell_spectrum
    real(dp) :: number, kelvin, shift
    !> Relative uncertainty of the projected moments.
    real(dp) :: noise
    !> Kappa times volume is summed and scaled as they are, and is zero if the set lacks it.
    real(dp) :: projected(max_order + 1), solute
    !> For local kernels: the same sums, with each point weighted by how far its ln s_c departs from the shift.
    real(dp) :: departure(max_order + 1)
    !> The different values of s_c met so far, while they are few enough for the moments to fix them.
    integer :: sizes
    real(dp) :: size_supersaturation(max_order), size_number(max_order)
    logical :: counted
    type(critical_distribution) :: shape
  end type cell_spectrum

contains

  pure recursive subroutine cell_start(set, temperature, cell)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: temperature
    type(cell_spectrum), intent(inout) :: cell

    cell%number = 0
    cell%kelvin = kelvin_diameter(set%options%constants, temperature)
    cell%shift = temperature_shift(set, temperature)
    cell%noise = least_noise
    cell%projected = 0
    cell%solute = 0
    cell%departure = 0
    cell%sizes = 0
    cell%counted = .true.
  end subroutine cell_start

  !> Projects one block of points, with their exact s_c at the cell's temperature.
  !>
  !> Local kernels are too narrow for that: a quadrature's few points, each moved a little, no longer have the population's
  !> classes. So they take s_c at the reference temperature, and the finished spectrum is moved.
  pure recursive subroutine cell_add_points(set, n, diameter, kappa, number, cell)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n), kappa(n), number(n)
    type(cell_spectrum), intent(inout) :: cell
    real(dp) :: supersaturation(block_size), log_sc(block_size), at_reference(block_size), cubes(block_size)
    integer :: i, j

    call critical_supersaturation(n, cell%kelvin, diameter, kappa, supersaturation)
    call vector_log(n, supersaturation, log_sc)
    log_sc(:n) = log_sc(:n) + cell%shift
    if (set%local_reconstruction) then
      associate (o => set%options)
        call log_critical_supersaturation(n, kelvin_diameter(o%constants, o%reference_temperature), diameter, kappa, at_reference)
      end associate
      log_sc(:n) = number*(log_sc(:n) - at_reference(:n))
      call add_projection(set, n, at_reference, number, cell%projected, log_sc, cell%departure)
      cubes(:n) = number*kappa*diameter**3
      if (set%kappa_volume_row > 0) cell%solute = cell%solute + pi/6*total(n, cubes)
    else
      call add_projection(set, n, log_sc, number, cell%projected)
    end if
    cell%number = cell%number + total(n, number)

    ! 2k moments leave k sizes no freedom: the only population that has them is the points themselves.
    do i = 1, n
      if (.not. cell%counted) exit
      do j = 1, cell%sizes
        if (abs(cell%size_supersaturation(j) - supersaturation(i)) <= 0) exit
      end do
      if (j > cell%sizes) then
        cell%sizes = j
        cell%size_supersaturation(j) = supersaturation(i)
        cell%size_number(j) = 0
        cell%counted = 2*j < set%projected
      end if
      cell%size_number(j) = cell%size_number(j) + number(i)
    end do
  end subroutine cell_add_points

  pure recursive subroutine cell_fit_points(set, cell, measure, status, residual)
    type(moment_set), intent(in) :: set
    type(cell_spectrum), intent(inout) :: cell
    logical, intent(in) :: measure  !< whether the residual is wanted, which takes time
    integer, intent(out) :: status
    real(dp), intent(out) :: residual

    status = ccnq_ok
    residual = 0
    ! Local kernels see only their neighbourhood, so it is the classes in use that must be more than twice the sizes.
    if (set%local_reconstruction .and. cell%counted .and. cell%sizes > 0) then
      cell%counted = count(cell%projected(:set%projected) > 0) > merge(1, 2*cell%sizes, cell%sizes == 1)
    end if
    if (cell%counted) return  ! as is a cell with no points
    cell%projected = cell%projected*(1/cell%number)
    cell%solute = cell%solute*(1/cell%number)
    call cell_fit_projected(set, cell, measure, status, residual)
    if (set%local_reconstruction) call follow_departures(set, cell)
  end subroutine cell_fit_points

  !> Moves each edge of the spectrum by the mean departure of the points near it.
  pure recursive subroutine follow_departures(set, cell)
    type(moment_set), intent(in) :: set
    type(cell_spectrum), intent(inout) :: cell
    real(dp) :: mean(max_order + 1), move(0:max_cells), table(block_size, max_order + 1)
    integer :: done, n, j

    associate (m => set%projected, shape => cell%shape)
      ! An empty class follows the whole.
      mean(:m) = sum(cell%departure(:m))/cell%number
      where (cell%projected(:m) > negligible) mean(:m) = cell%departure(:m)/cell%number/cell%projected(:m)
      do done = 0, shape%cells, block_size
        n = min(block_size, shape%cells + 1 - done)
        call projection_table(set, n, shape%edge(done:), table)
        move(done:done + n - 1) = 0
        do j = 1, m
          move(done:done + n - 1) = move(done:done + n - 1) + mean(j)*table(:n, j)
        end do
      end do
      call distribution_move(shape, move)
    end associate
  end subroutine follow_departures

  pure recursive subroutine cell_fit_moments(set, moments, noise, cell, measure, status, residual)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments), noise
    type(cell_spectrum), intent(inout) :: cell
    logical, intent(in) :: measure  !< whether the residual is wanted, which takes time
    integer, intent(out) :: status
    real(dp), intent(out) :: residual
    real(dp) :: misfit
    integer :: fit_status

    call cell_take_moments(set, moments, noise, cell, status, residual)
    if (cell%counted) return
    call cell_fit_projected(set, cell, measure, fit_status, misfit)
    status = max(status, fit_status)
    residual = max(residual, misfit)
  end subroutine cell_fit_moments

  !> Fills cell%projected, per particle. The cell stays counted if there is nothing to fit.
  pure recursive subroutine cell_take_moments(set, moments, noise, cell, status, residual)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments), noise
    type(cell_spectrum), intent(inout) :: cell
    integer, intent(out) :: status
    real(dp), intent(out) :: residual
    !> Classes that add up to less than this share of the set's number kernel are refused.
    real(dp), parameter :: least_whole = 1.0e-6_dp
    real(dp) :: each(ccnq_max_moments)
    integer :: i

    call per_particle(set, moments, cell%number, each, status)
    residual = merge(1, 0, status == ccnq_adjusted)
    if (cell%number <= 0) return
    cell%noise = max(noise, least_noise)
    if (set%guides == 0) then
      do i = 1, set%projected
        cell%projected(i) = each(set%projected_row(i))
      end do
      ! A set may hold number as well, and transport need not keep the two equal.
      associate (whole => sum(cell%projected(:set%projected)))
        if (whole < least_whole) then
          status = ccnq_bad_value
          return
        end if
        residual = abs(whole - 1)
        cell%projected(:set%projected) = cell%projected(:set%projected)*(1/whole)
        cell%solute = solute_in(set, each)*(1/whole)
      end associate
    else
      call guide_moments(set, each, cell%projected, residual)
    end if
    if (residual > max(consistent, credible_misfit*noise)) status = ccnq_adjusted
    cell%counted = .false.
  end subroutine cell_take_moments

  !> Fits cell%projected, which is per particle.
  pure recursive subroutine cell_fit_projected(set, cell, measure, status, residual)
    type(moment_set), intent(in) :: set
    type(cell_spectrum), intent(inout) :: cell
    logical, intent(in) :: measure  !< whether the residual is wanted, which takes time
    integer, intent(out) :: status
    real(dp), intent(out) :: residual
    real(dp) :: fitted(max_order + 1)

    cell%counted = .false.
    residual = 0
    if (measure) then
      call reconstruct(set, cell%projected, cell%solute, cell%noise, cell%shape, status, fitted)
      residual = largest_misfit(set, cell%projected, fitted)
    else
      call reconstruct(set, cell%projected, cell%solute, cell%noise, cell%shape, status)
    end if
  end subroutine cell_fit_projected

  !> CCN and dCCN/dln s for one block of supersaturations. Single sizes add nothing to the density.
  pure recursive subroutine cell_ccn(cell, n, supersaturation, ccn, density)
    type(cell_spectrum), intent(in) :: cell
    integer, intent(in) :: n
    real(dp), intent(in) :: supersaturation(n)
    real(dp), intent(out) :: ccn(n), density(n)
    real(dp) :: log_s(block_size)
    integer :: i

    if (cell%counted) then
      do i = 1, n
        ccn(i) = sum(cell%size_number(:cell%sizes), mask=cell%size_supersaturation(:cell%sizes) <= supersaturation(i))
      end do
      density = 0
    else
      ccn = max(supersaturation, tiny(ccn))
      call vector_log(n, ccn, log_s)
      do i = 1, n
        call distribution_evaluate(cell%shape, log_s(i) + cell%shift, ccn(i), density(i))
      end do
      ccn = cell%number*ccn
      density = cell%number*density
    end if
  end subroutine cell_ccn

  !> Screens moments and divides them by number. With a number of zero there is nothing to fit.
  pure recursive subroutine per_particle(set, moments, number, each, status)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    real(dp), intent(out) :: number, each(set%moments)
    integer, intent(out) :: status
    real(dp) :: whole

    number = 0
    each = 0
    status = ccnq_bad_value
    if (.not. all(bounded(moments, largest_moment))) return
    whole = number_in(set, moments)
    if (whole < negligible) then
      status = merge(ccnq_adjusted, ccnq_ok, any(abs(moments) >= negligible))
      return
    end if
    each = moments*(1/whole)
    if (.not. all(bounded(each, largest_per_particle))) return
    number = whole
    status = ccnq_ok
  end subroutine per_particle

end module ccnq_pipeline
