!> Drops columns of a matrix and reweights the others, so that the sum of each row stays the same.
!>
!> Gauss-Jordan elimination on each row's largest entry picks a basis of heavy columns that differ, and
!> writes the others in terms of it. The others then fade out together while the basis takes up their
!> weight. If a basic column runs out first, it leaves for good, and the column that drained it most
!> takes its place. Fading together lets their pulls cancel, so the heavy columns mostly stay.
module ccnq_eliminate
  use ccnq_base, only: dp, ccnq_max_moments
  use ccnq_math, only: total
  implicit none
  private
  public :: eliminate

  !> Off a power of two, so that the rows do not share cache sets.
  integer, parameter, public :: max_columns = 248
  integer, parameter :: max_rows = ccnq_max_moments, vector_width = 4
  !> An entry below this share of its row's sum is rounding.
  real(dp), parameter :: rounding = 1.0e-15_dp

contains

  !> Finds factors >= 0, at most m < n of them positive, such that sum(factor*a(:, row)) = sum(a(:, row)).
  pure recursive subroutine eliminate(n, m, a, factor)
    integer, intent(in) :: n, m
    real(dp), intent(inout) :: a(max_columns, m)  !< (column, row)
    real(dp), intent(out) :: factor(n)
    integer :: column(max_columns), basic(max_rows), free, rank, row, j, blocking
    real(dp) :: weight(max_rows), pull(max_rows), taken(max_rows), fading, way

    do j = 1, n
      column(j) = j
    end do
    call find_basis(n, m, a, column, free, basic, rank)

    weight(:rank) = 1
    fading = 1
    do while (free > 0)
      way = fading
      blocking = 0
      do row = 1, rank
        pull(row) = total(padded(free), a(:, row))
        if (weight(row) + way*pull(row) >= -rounding) cycle
        way = -weight(row)/pull(row)
        blocking = row
      end do
      weight(:rank) = max(weight(:rank) + way*pull(:rank), 0.0_dp)
      fading = fading - way
      if (blocking == 0) exit
      j = minloc(a(:free, blocking), dim=1)
      basic(blocking) = column(j)
      weight(blocking) = fading
      call take_out(j, rank, a, column, free, taken)
      call pivot(free, 1, rank, blocking, taken, a)
    end do
    factor = 0
    do row = 1, rank
      factor(basic(row)) = weight(row)
    end do
  end subroutine eliminate

  !> Leaves the other columns in a(:free, :rank), as combinations of the basic ones.
  pure recursive subroutine find_basis(n, m, a, column, free, basic, rank)
    integer, intent(in) :: n, m
    real(dp), intent(inout) :: a(max_columns, m)
    integer, intent(inout) :: column(max_columns)
    integer, intent(out) :: free, basic(m), rank
    real(dp) :: magnitude(max_columns), taken(max_rows, 4)
    integer :: first, last, row, j

    do row = 1, m
      magnitude(:n) = abs(a(:n, row))
      a(:n, row) = a(:n, row)*(1/max(total(n, magnitude), 1.0e-290_dp))
      a(n + 1:padded(n), row) = 0
    end do
    free = n
    basic = 0
    ! Four rows are reduced among themselves, and then taken from all others in one pass over memory.
    do first = 1, m, 4
      last = min(first + 3, m)
      taken(:m, :) = 0
      do row = first, last
        j = largest(free, a(:, row))
        if (abs(a(j, row)) < rounding) cycle
        basic(row) = column(j)
        call take_out(j, m, a, column, free, taken(:, row - first + 1))
        call pivot(free, first, last, row, taken(:, row - first + 1), a)
      end do
      do row = 1, m
        if (row >= first .and. row <= last) cycle
        call subtract_four(padded(free), taken(row, 1), taken(row, 2), taken(row, 3), taken(row, 4), a(:, first), &
                           a(:, min(first + 1, m)), a(:, min(first + 2, m)), a(:, last), a(:, row))
      end do
    end do
    rank = 0
    do row = 1, m
      if (basic(row) == 0) cycle
      rank = rank + 1
      basic(rank) = basic(row)
      do j = 1, merge(padded(free), 0, rank < row)
        a(j, rank) = a(j, row)
      end do
    end do
  end subroutine find_basis

  !> The place of the entry of greatest magnitude.
  pure recursive integer function largest(n, x) result(j)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(max_columns)
    real(dp) :: slot(vector_width), greatest

    slot = 0
    do j = 1, n, vector_width
      slot = max(slot, abs(x(j:j + vector_width - 1)))
    end do
    greatest = maxval(slot)
    do j = 1, n - 1
      if (abs(x(j)) >= greatest) return
    end do
  end function largest

  !> Removes column j from the free ones, and puts the last in its place.
  pure recursive subroutine take_out(j, m, a, column, free, taken)
    integer, intent(in) :: j, m
    integer, intent(inout) :: free, column(max_columns)
    real(dp), intent(inout) :: a(max_columns, m)
    real(dp), intent(out) :: taken(m)
    integer :: row

    do row = 1, m
      taken(row) = a(j, row)
      a(j, row) = a(free, row)
      a(free, row) = 0
    end do
    column(j) = column(free)
    free = free - 1
  end subroutine take_out

  !> The row operations on rows first to last that would leave the taken column with 1 in one row, else 0.
  pure recursive subroutine pivot(free, first, last, row, taken, a)
    integer, intent(in) :: free, first, last, row
    real(dp), intent(in) :: taken(last)
    real(dp), intent(inout) :: a(max_columns, last)
    real(dp) :: lead(max_columns)
    integer :: i, n

    n = padded(free)
    lead(:n) = a(:n, row)*(1/taken(row))
    do i = first, last
      a(:n, i) = a(:n, i) - taken(i)*lead(:n)
    end do
    a(:n, row) = lead(:n)
  end subroutine pivot

  pure recursive subroutine subtract_four(n, c1, c2, c3, c4, x1, x2, x3, x4, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: c1, c2, c3, c4, x1(n), x2(n), x3(n), x4(n)
    real(dp), intent(inout) :: y(n)

    y = y - c1*x1 - c2*x2 - c3*x3 - c4*x4
  end subroutine subtract_four

  !> Rows are zero from their last free column to here, so that loops have no remainder.
  pure recursive integer function padded(n)
    integer, intent(in) :: n

    padded = iand(n + vector_width - 1, -vector_width)
  end function padded

end module ccnq_eliminate
