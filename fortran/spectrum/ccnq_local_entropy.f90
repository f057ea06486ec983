!> Maximum entropy for local kernels: Newton's method finds the multipliers that take the prior to the exact classes.
module ccnq_local_entropy
  use ccnq_banded, only: vector_cells, wide_band, narrow_band
  use ccnq_base, only: dp
  use ccnq_local_kernels, only: local_kernels, meshes, max_classes, max_splines
  use ccnq_local_prior, only: fit_state, evaluate, move, noise_allowance
  use ccnq_local_steps, only: integrate, entropy_step, apply_linearly, floor_slack
  use ccnq_maxent, only: faint_class
  implicit none
  private
  public :: maximise_entropy

  !> Ordinary air takes one or two steps, and a tail that has been cut off may take ten or more.
  integer, parameter :: most_entropy_steps(meshes) = [24, 24, 30]
  !> From this misfit of ln class, one linear step ends the fit. It meets the classes, and is near the exponential's answer.
  real(dp), parameter :: linear_misfit = 0.3_dp
  !> That step misses a little where a floor lets a class off, or the density would turn negative. If that could be
  !> half of this residual, or the floors were raised, the step is tried first and must stay within it.
  real(dp), parameter :: largest_residual = 8.0e-4_dp
  !> After this many steps, every floor is at least this share of the whole number: about what that residual allows.
  integer, parameter :: patient_steps = 4
  real(dp), parameter :: late_floor = 3.0e-6_dp
  !> No step raises a multiplier by more, since Newton is blind to nodes of next to no mass.
  real(dp), parameter :: largest_rise = 8

contains

  !> Leaves the answer in state%density for the cells that converge.
  pure recursive subroutine maximise_entropy(local, mesh, state, converged)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: mesh
    type(fit_state), intent(inout) :: state
    logical, intent(out) :: converged(vector_cells)
    real(dp) :: shortfall(vector_cells, max_classes), multiplier(vector_cells, max_classes + narrow_band)
    real(dp) :: moved(vector_cells, max_splines)
    real(dp), dimension(vector_cells) :: worst, lost, length
    real(dp) :: allowance, gap
    logical :: candidate(vector_cells), doubtful(vector_cells)
    integer :: step, i, j, slot

    allowance = noise_allowance*state%noise
    converged = .false.
    do step = 1, most_entropy_steps(mesh)
      do j = 1, local%classes
        !GCC$ unroll 1
        do slot = 1, vector_cells
          associate (target => state%target(slot, j), fitted => state%fitted(slot, j), misfit => state%misfit(slot, j))
            ! From afar, aiming at the logarithm gets there in fewer steps.
            gap = merge(1.0_dp, 0.0_dp, abs(misfit) < linear_misfit)
            gap = gap*(target - fitted) + (1 - gap)*(fitted + state%floor(slot, j))*misfit
            shortfall(slot, j) = gap - min(max(gap, -allowance*target), allowance*target)
          end associate
        end do
      end do
      call entropy_step(local%classes, state%overlap, state%floor, shortfall, multiplier)
      worst = 0
      lost = 0
      do j = 1, local%classes
        !GCC$ unroll 1
        do slot = 1, vector_cells
          worst(slot) = max(worst(slot), abs(state%misfit(slot, j)))
          lost(slot) = max(lost(slot), max(-(1 + multiplier(slot, j))*state%fitted(slot, j), &
                                           floor_slack*state%floor(slot, j)*multiplier(slot, j)) &
                           - (largest_residual/2)*(state%target(slot, j) + faint_class))
        end do
      end do
      call on_splines(local%classes, multiplier, moved)
      ! A cell that has converged stays so, while those beside it go on.
      candidate = state%active .and. .not. converged .and. worst < linear_misfit + allowance
      doubtful = candidate .and. (lost > 0 .or. step > patient_steps)
      if (any(doubtful)) call try_linear_step(local, mesh, moved, state, worst)
      converged = converged .or. (candidate .and. (.not. doubtful .or. worst < largest_residual + allowance))
      if (all(converged .or. .not. state%active) .or. step == most_entropy_steps(mesh)) exit
      length = largest_rise
      do j = 1, local%classes
        length = max(length, multiplier(:, j))
      end do
      length = largest_rise/length
      do i = 1, local%splines
        moved(:, i) = state%coefficient(:, i) + length*moved(:, i)
      end do
      call move(local%splines, state%active .and. .not. converged, moved, state%coefficient)
      if (step == patient_steps) call raise_floors(local%classes, state%active .and. .not. converged, state)
      call evaluate(local, mesh, state)
    end do
    call apply_linearly(local%mesh(mesh)%panels, local%mesh(mesh)%interval, local%mesh(mesh)%spline, moved, state%density)
  end subroutine maximise_entropy

  !> The residual that the linear step would leave.
  pure recursive subroutine try_linear_step(local, mesh, change, state, residual)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: mesh
    real(dp), intent(in) :: change(vector_cells, max_splines)
    type(fit_state), intent(inout) :: state
    real(dp), intent(out) :: residual(vector_cells)
    real(dp) :: overlap(vector_cells, 0:wide_band, max_classes), fitted(vector_cells, max_classes)
    integer :: j

    associate (nodes => local%mesh(mesh))
      state%scratch(:, :4*nodes%panels - 1) = state%density(:, :4*nodes%panels - 1)
      call apply_linearly(nodes%panels, nodes%interval, nodes%spline, change, state%scratch)
      call integrate(local%classes, nodes%panels, nodes%interval, nodes%pair, state%scratch, overlap, fitted)
    end associate
    residual = 0
    do j = 1, local%classes
      residual = max(residual, abs(fitted(:, j) - state%target(:, j))/(state%target(:, j) + faint_class))
    end do
  end subroutine try_linear_step

  !> Newton cuts a tail down to a cliff only slowly, so a cell that is taking long need not chase the last few particles.
  pure recursive subroutine raise_floors(n, chosen, state)
    integer, intent(in) :: n
    logical, intent(in) :: chosen(vector_cells)
    type(fit_state), intent(inout) :: state
    integer :: j

    do j = 1, n
      state%floor(:, j) = max(state%floor(:, j), merge(late_floor, 0.0_dp, chosen))
    end do
  end subroutine raise_floors

  !> The coefficients of the B-splines in a sum of kernels.
  pure recursive subroutine on_splines(n, multiplier, coefficient)
    integer, intent(in) :: n
    real(dp), intent(in) :: multiplier(vector_cells, n)
    real(dp), intent(out) :: coefficient(vector_cells, n + 6)
    integer :: i

    do i = 1, 3
      coefficient(:, i) = multiplier(:, 1)
      coefficient(:, n + 3 + i) = multiplier(:, n)
    end do
    coefficient(:, 4:n + 3) = multiplier
  end subroutine on_splines

end module ccnq_local_entropy
