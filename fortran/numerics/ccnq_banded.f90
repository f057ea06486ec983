!> Solves several small banded systems side by side, one in each slot of a vector register.
!>
!> Both routines solve A x = b by L D L', for symmetric positive A, and no slot's result depends on another's.
!> band(:, d, j) is A(j + d, j), and must be zero outside A. Each has a fixed band, so that the directives can unroll
!> everything but the loop over slots, which gfortran then vectorises at -O2.
module ccnq_banded
  use ccnq_base, only: dp
  implicit none
  private
  public :: solve_wide_band, solve_narrow_band

  !> Systems solved together. Four fill an AVX2 register; more would make a lone system dearer.
  integer, parameter, public :: vector_cells = 4
  !> Diagonals on each side of the main one.
  integer, parameter, public :: wide_band = 6, narrow_band = 3
  integer, parameter, public :: max_unknowns = 23

contains

  pure recursive subroutine solve_wide_band(n, band, x)
    integer, parameter :: width = wide_band
    integer, intent(in) :: n
    real(dp), intent(in) :: band(vector_cells, 0:width, n)
    real(dp), intent(inout) :: x(vector_cells, n)  !< b on entry
    ! lower(:, d, j) is L(j + d, j) and scaled is L D. At d = 0, lower holds the solution.
    real(dp) :: lower(vector_cells, 0:width, 1 - width:max_unknowns + width), scaled(vector_cells, width, 1 - width:max_unknowns)
    real(dp) :: column(0:width), right, per_pivot
    integer :: j, slot, back, d

    lower(:, :, :0) = 0
    scaled(:, :, :0) = 0
    do j = 1, n
      !GCC$ unroll 1
      do slot = 1, vector_cells
        right = x(slot, j)
        !GCC$ unroll 7
        do d = 0, width
          column(d) = band(slot, d, j)
        end do
        !GCC$ unroll 6
        do back = width, 1, -1
          right = right - scaled(slot, back, j - back)*lower(slot, 0, j - back)
          !GCC$ unroll 6
          do d = 0, width - 1
            if (back + d <= width) column(d) = column(d) - scaled(slot, back, j - back)*lower(slot, min(back + d, width), j - back)
          end do
        end do
        per_pivot = 1/column(0)
        lower(slot, 0, j) = right*per_pivot
        !GCC$ unroll 6
        do d = 1, width
          scaled(slot, d, j) = column(d)
          lower(slot, d, j) = column(d)*per_pivot
        end do
      end do
    end do
    lower(:, 0, n + 1:n + width) = 0
    do j = n, 1, -1
      !GCC$ unroll 1
      do slot = 1, vector_cells
        right = lower(slot, 0, j)
        !GCC$ unroll 6
        do d = width, 1, -1
          right = right - lower(slot, d, j)*lower(slot, 0, j + d)
        end do
        lower(slot, 0, j) = right
        x(slot, j) = right
      end do
    end do
  end subroutine solve_wide_band

  !> Both arrays end in narrow_band columns of scratch space, which must be zero on entry. band is overwritten.
  pure recursive subroutine solve_narrow_band(n, band, x)
    integer, intent(in) :: n
    real(dp), intent(inout) :: band(vector_cells, 0:narrow_band, n + narrow_band)
    real(dp), intent(inout) :: x(vector_cells, n + narrow_band)  !< b on entry
    real(dp) :: column(narrow_band), per_pivot, factor, right
    integer :: j, slot, a, b

    do j = 1, n
      !GCC$ unroll 1
      do slot = 1, vector_cells
        per_pivot = 1/band(slot, 0, j)
        right = x(slot, j)
        !GCC$ unroll 3
        do a = 1, narrow_band
          column(a) = band(slot, a, j)
        end do
        !GCC$ unroll 3
        do a = 1, narrow_band
          factor = column(a)*per_pivot
          !GCC$ unroll 3
          do b = 1, narrow_band
            if (b >= a) band(slot, b - a, j + a) = band(slot, b - a, j + a) - factor*column(b)
          end do
          x(slot, j + a) = x(slot, j + a) - factor*right
          band(slot, a, j) = factor
        end do
        x(slot, j) = right*per_pivot
      end do
    end do
    do j = n - 1, 1, -1
      !GCC$ unroll 1
      do slot = 1, vector_cells
        x(slot, j) = x(slot, j) - band(slot, 3, j)*x(slot, j + 3) - band(slot, 2, j)*x(slot, j + 2) &
                     - band(slot, 1, j)*x(slot, j + 1)
      end do
    end do
  end subroutine solve_narrow_band

end module ccnq_banded
