!> From moments to CCN for several cells at once, for a set that is rebuilt from local kernels.
!>
!> This serves the cells whose moments need no mending and that ccnq_local_fit can fit, which are nearly all.
!> The others go through ccnq_pipeline, one at a time.
module ccnq_cell_group
  use ccnq_banded, only: vector_cells
  use ccnq_base, only: dp, block_size, max_order, ccnq_max_moments
  use ccnq_definition, only: moment_set
  use ccnq_limits, only: negligible
  use ccnq_local_fit, only: local_fits, fit_local, local_classes, exact_classes
  use ccnq_math, only: vector_log
  use ccnq_maxent, only: least_noise
  use ccnq_moments, only: solute_in, temperature_shift
  use ccnq_pipeline, only: largest_moment, largest_per_particle
  use ccnq_reconstruct, only: largest_misfit
  use ccnq_screen, only: all_within
  use ccnq_critical_distribution, only: interpolate_below
  implicit none
  private
  public :: group_start, group_take, group_fit, group_levels, group_ccn, group_residual

  type, public :: cell_group
    logical :: served(vector_cells)
    real(dp) :: number(vector_cells), shift(vector_cells), solute(vector_cells), classes(vector_cells, max_order + 1)
    type(local_fits) :: fits
    !> The last block of supersaturations: where in the list it starts, their logarithms, and their cells in the last spectrum.
    integer :: first_level, level_cell(block_size)
    real(dp) :: log_level(block_size)
  end type cell_group

contains

  pure recursive subroutine group_start(set, group)
    type(moment_set), intent(in) :: set
    type(cell_group), intent(out) :: group

    group%served = .false.
    group%first_level = 0
    group%solute = 0
    group%classes(:, :set%projected) = 1.0_dp/set%projected
  end subroutine group_start

  !> Puts a cell in a slot, if its moments are plain.
  pure recursive subroutine group_take(set, moments, temperature, slot, group)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(ccnq_max_moments)  !< not yet screened
    real(dp), intent(in) :: temperature
    integer, intent(in) :: slot
    type(cell_group), intent(inout) :: group
    real(dp) :: number, largest
    integer :: j

    ! A kernel for number itself may disagree with the classes.
    if (.not. set%counts_number(set%projected_row(1))) return
    if (.not. all_within(set%moments, moments, [0.0_dp, largest_moment])) return
    number = 0
    do j = 1, set%projected
      number = number + moments(set%projected_row(j))
    end do
    largest = 0
    do j = 1, set%moments
      largest = max(largest, moments(j))
    end do
    if (number < negligible .or. largest > largest_per_particle*number) return
    do j = 1, set%projected
      group%classes(slot, j) = moments(set%projected_row(j))*(1/number)
    end do
    group%solute(slot) = solute_in(set, moments)*(1/number)
    group%number(slot) = number
    group%shift(slot) = temperature_shift(set, temperature)
    group%served(slot) = .true.
  end subroutine group_take

  pure recursive subroutine group_fit(set, noise, group)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: noise
    type(cell_group), intent(inout) :: group

    if (.not. any(group%served)) return
    call fit_local(set%local, group%served, group%classes, group%solute, max(noise, least_noise), exact_classes, group%fits)
    group%served = group%fits%mesh > 0
  end subroutine group_fit

  !> Sets the block of supersaturations (percent) that group_ccn evaluates.
  pure recursive subroutine group_levels(first, n, supersaturation, group)
    integer, intent(in) :: first, n
    real(dp), intent(in) :: supersaturation(n)
    type(cell_group), intent(inout) :: group
    real(dp) :: positive(block_size)

    positive(:n) = max(supersaturation, tiny(positive))
    call vector_log(n, positive, group%log_level)
    group%first_level = first
    group%level_cell(:n) = 1
  end subroutine group_levels

  !> The CCN of a cell that is served.
  pure recursive subroutine group_ccn(set, group, slot, n, ccn)
    type(moment_set), intent(in) :: set
    type(cell_group), intent(inout) :: group
    integer, intent(in) :: slot, n
    real(dp), intent(out) :: ccn(n)
    real(dp) :: x(block_size)

    x(:n) = group%log_level(:n) + group%shift(slot)
    associate (fits => group%fits, mesh => set%local%mesh(group%fits%mesh(slot)))
      call interpolate_below(size(mesh%weight), mesh%node, fits%below(slot, :), fits%density(slot, :), n, x, group%level_cell, ccn)
      ccn = min(ccn*(group%number(slot)/fits%below(slot, size(mesh%weight))), group%number(slot))
    end associate
  end subroutine group_ccn

  pure recursive real(dp) function group_residual(set, group, slot)
    type(moment_set), intent(in) :: set
    type(cell_group), intent(in) :: group
    integer, intent(in) :: slot
    real(dp) :: given(max_order + 1), fitted(max_order + 1)

    given(:set%projected) = group%classes(slot, :set%projected)
    call local_classes(set%local, group%fits, slot, fitted)
    group_residual = largest_misfit(set, given, fitted)
  end function group_residual

end module ccnq_cell_group
