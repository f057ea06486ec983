!> Caratheodory recombination: reweights a subset of the points so that every moment is kept.
!>
!> Among more than m columns of m moments some combination vanishes. Moving the weights along it until
!> one reaches zero drops that column and changes no moment. Doing this to 2m groups of points at a
!> time halves the points at a cost that does not depend on their number (Litterer & Lyons 2012), so
!> the whole takes linear time. Points stream through a buffer of fixed size.
module ccnq_recombine
  use ccnq_base, only: dp, block_size, ccnq_max_moments
  use ccnq_definition, only: moment_set
  use ccnq_eliminate, only: eliminate, max_columns
  use ccnq_math, only: dot
  use ccnq_moments, only: kernel_table
  implicit none
  private
  public :: recombiner_start, recombiner_add, recombiner_reduce

  integer, parameter :: max_rows = ccnq_max_moments, max_points = 2048, max_values = 32768

  !> After recombiner_reduce, the first `points` entries are the answer.
  type, public :: recombiner
    integer :: points, capacity
    real(dp) :: diameter(max_points), kappa(max_points), number(max_points)
    !> The kernels as (capacity, moment).
    real(dp) :: table(max_values)
  end type recombiner

contains

  pure recursive subroutine recombiner_start(set, pool)
    type(moment_set), intent(in) :: set
    type(recombiner), intent(inout) :: pool

    pool%points = 0
    ! Off a power of two, so that the rows do not share cache sets.
    pool%capacity = 16*(min(max_points, max_values/set%moments)/16) - 8
  end subroutine recombiner_start

  !> Takes in at most one block of points with positive numbers.
  pure recursive subroutine recombiner_add(set, pool, n, diameter, kappa, number)
    type(moment_set), intent(in) :: set
    type(recombiner), intent(inout) :: pool
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n), kappa(n), number(n)

    if (pool%points + block_size > pool%capacity) call recombiner_reduce(set, pool)
    associate (first => pool%points + 1, last => pool%points + n)
      pool%diameter(first:last) = diameter
      pool%kappa(first:last) = kappa
      pool%number(first:last) = number
      call tabulate(set, n, diameter, kappa, first, pool%capacity, pool%table)
    end associate
    pool%points = pool%points + n
  end subroutine recombiner_add

  pure recursive subroutine tabulate(set, n, diameter, kappa, first, capacity, table)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n, first, capacity
    real(dp), intent(in) :: diameter(n), kappa(n)
    real(dp), intent(inout) :: table(capacity, set%moments)

    call kernel_table(set, n, diameter, kappa, set%moments, first, table)
  end subroutine tabulate

  !> Leaves at most one point per moment, in their original order.
  pure recursive subroutine recombiner_reduce(set, pool)
    type(moment_set), intent(in) :: set
    type(recombiner), intent(inout) :: pool

    do while (pool%points > set%moments)
      call halve(set%moments, pool%points, pool%capacity, pool%diameter, pool%kappa, pool%number, pool%table)
    end do
  end subroutine recombiner_reduce

  pure recursive subroutine halve(m, n, capacity, diameter, kappa, number, table)
    integer, intent(in) :: m, capacity
    integer, intent(inout) :: n
    real(dp), intent(inout) :: diameter(capacity), kappa(capacity), number(capacity), table(capacity, m)
    real(dp) :: sums(max_columns, max_rows), factor(max_columns)
    integer :: start(max_columns + 1), source(max_points), groups, g, i, row

    ! For a few points, one wide elimination is cheaper than several rounds.
    groups = merge(n, 2*m, n <= min(6*m, max_columns))
    do g = 0, groups
      start(g + 1) = 1 + g*n/groups
    end do
    do row = 1, m
      if (groups == n) then
        sums(:n, row) = number(:n)*table(:n, row)
        cycle
      end if
      do g = 1, groups
        sums(g, row) = dot(start(g + 1) - start(g), number(start(g):), table(start(g):, row))
      end do
    end do
    call eliminate(groups, m, sums, factor)

    n = 0
    do g = 1, groups
      if (factor(g) <= 0) cycle
      do i = start(g), start(g + 1) - 1
        n = n + 1
        source(n) = i
        number(n) = number(i)*factor(g)
        diameter(n) = diameter(i)
        kappa(n) = kappa(i)
      end do
    end do
    do row = 1, m
      do i = 1, n
        table(i, row) = table(source(i), row)
      end do
    end do
  end subroutine halve

end module ccnq_recombine
