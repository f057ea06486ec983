!> Counts what each path did with the cells, and gives the verdict.
module stress_ledger
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  use ccnquad, only: ccnq_adjusted, ccnq_bad_value, ccnq_failed
  use stress_memory, only: allocations, paint_stack, stack_used
  implicit none
  private
  public :: start_cell, mark_extreme, before, after, require, report

  !> What went in: a population or its moments, finite moments that no population need have, or bad values.
  integer, parameter, public :: exact = 1, perturbed = 2, invalid = 3
  integer, parameter, public :: species = 1, modes = 2, bins = 3, kohler = 4, points_to_moments = 5, compression = 6, &
                                points_to_ccn = 7, shares = 8, moments_to_ccn = 9, moments_to_points = 10, dynamics = 11
  character(len=*), parameter :: names(11) = [character(len=19) :: "mix_species", "points_from_modes", "points_from_bins", &
                                              "kohler", "moments_from_points", "compress", "ccn_from_points", &
                                              "activated_share", "ccn_from_moments", "points_from_moments", "dynamics"]
  !> A fit to exact input has converged if its residual is below this.
  real(dp), parameter :: tolerance = 1.0e-3_dp
  !> The stack is measured on the first cells only, because that is slow.
  integer, parameter :: measured_cells = 1000

  type :: tally
    integer :: valid = 0, invalid = 0, adjusted = 0, unconverged = 0, loose = 0, wrong = 0, stack = 0
    integer(int64) :: allocations = 0
  end type tally

  type(tally) :: tallies(size(names))
  integer :: cell, path, cells = 0, unconverged_cells = 0, valid_cells = 0
  logical :: cell_converged, cell_valid, cell_extreme
  integer(int64) :: allocations_before

contains

  subroutine start_cell(index)
    integer, intent(in) :: index

    cell = index
    cells = cells + 1
    valid_cells = valid_cells + 1
    cell_valid = .true.
    cell_converged = .true.
    cell_extreme = .false.
  end subroutine start_cell

  !> For a cell with sizes that no aerosol has. Its fits must give a result, but may be loose: above the tolerance.
  subroutine mark_extreme()
    cell_extreme = .true.
  end subroutine mark_extreme

  subroutine before(which)
    integer, intent(in) :: which

    path = which
    if (cells <= measured_cells) call paint_stack()
    allocations_before = allocations
  end subroutine before

  subroutine after(input, status, residual)
    integer, intent(in) :: input, status
    real(dp), intent(in), optional :: residual
    logical :: converged

    associate (t => tallies(path))
      t%allocations = t%allocations + allocations - allocations_before
      if (cells <= measured_cells) t%stack = max(t%stack, stack_used())
      if (input == invalid) then
        t%invalid = t%invalid + 1
        if (cell_valid) valid_cells = valid_cells - 1
        cell_valid = .false.
        call require(status == ccnq_bad_value, "bad input was not refused")
        return
      end if
      t%valid = t%valid + 1
      if (status == ccnq_adjusted .and. input == exact) t%adjusted = t%adjusted + 1
      converged = .not. ccnq_failed(status)
      if (present(residual) .and. input == exact) then
        if (residual >= tolerance .and. cell_extreme) t%loose = t%loose + 1
        if (residual >= tolerance .and. .not. cell_extreme) converged = .false.
      end if
      if (converged) return
      t%unconverged = t%unconverged + 1
      if (cell_converged) unconverged_cells = unconverged_cells + 1
      cell_converged = .false.
      if (t%unconverged > 5) return
      print "(a, i0, 3a, i0)", "cell ", cell, ", ", trim(names(path)), ": not converged, status ", status
      if (present(residual)) print "(a, es9.2)", "  residual", residual
    end associate
  end subroutine after

  !> Something that must hold of the last call's result.
  subroutine require(holds, fault)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: fault

    if (holds) return
    tallies(path)%wrong = tallies(path)%wrong + 1
    if (tallies(path)%wrong <= 5) print "(a, i0, 4a)", "cell ", cell, ", ", trim(names(path)), ": ", fault
  end subroutine require

  subroutine report()
    integer :: i

    print "(a19, 8a12)", "path", "valid", "invalid", "adjusted", "unconverged", "loose", "wrong", "allocations", "stack_bytes"
    do i = 1, size(names)
      associate (t => tallies(i))
        print "(a19, 8i12)", trim(names(i)), t%valid, t%invalid, t%adjusted, t%unconverged, t%loose, t%wrong, &
          t%allocations, t%stack
      end associate
    end do
    print "(a, i0, a, i0)", "valid cells ", valid_cells, ", not converged ", unconverged_cells
  end subroutine report

end module stress_ledger
