!> Caratheodory recombination: reweights a subset of the points so that every moment is kept.
!>
!> Among more than m columns of m moments some combination vanishes. Moving the weights along it until
!> one reaches zero drops that column and changes no moment. Doing this to 2m groups of points at a
!> time halves the points at a cost that does not depend on their number (Litterer & Lyons 2012), so
!> the whole takes linear time. Points stream through a buffer of fixed size.
module ccnq_recombine
  use ccnq_base, only: dp, block_size, ccnq_max_moments
  use ccnq_definition, only: moment_set
  use ccnq_math, only: dot
  use ccnq_moments, only: kernel_table
  implicit none
  private
  public :: recombiner_start, recombiner_add, recombiner_reduce

  integer, parameter :: most = ccnq_max_moments, most_points = 2048, most_values = 32768

  !> After recombiner_reduce, the first `points` entries are the answer.
  type, public :: recombiner
    integer :: points, capacity
    real(dp) :: diameter(most_points), kappa(most_points), number(most_points)
    !> The kernels as (capacity, moment).
    real(dp) :: table(most_values)
  end type recombiner

contains

  pure subroutine recombiner_start(set, pool)
    type(moment_set), intent(in) :: set
    type(recombiner), intent(inout) :: pool

    pool%points = 0
    ! Off a power of two, so that the rows do not share cache sets.
    pool%capacity = 16*(min(most_points, most_values/set%moments)/16) - 8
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
    real(dp) :: sums(2*most, most), factor(2*most)
    integer :: start(2*most + 1), source(most_points), groups, g, i, row

    groups = min(n, 2*m)
    do g = 0, groups
      start(g + 1) = 1 + g*n/groups
    end do
    do row = 1, m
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

  !> Finds factors >= 0, at most m of them positive, such that sum(factor*a(:, row)) = sum(a(:, row)).
  pure subroutine eliminate(n, m, a, factor)
    integer, intent(in) :: n, m
    real(dp), intent(inout) :: a(2*most, m)
    real(dp), intent(out) :: factor(n)
    integer :: basic(most), row, j, blocking
    logical :: free(2*most)
    real(dp) :: way

    do row = 1, m
      a(:n, row) = a(:n, row)*(1/max(sum(abs(a(:n, row))), 1.0e-290_dp))
    end do
    ! Gauss-Jordan on each row's largest entry, which favours keeping the heavy columns.
    free(:n) = .true.
    do row = 1, m
      j = maxloc(abs(a(:n, row)), dim=1)
      basic(row) = 0
      if (abs(a(j, row)) < 1.0e-15_dp) cycle
      basic(row) = j
      free(j) = .false.
      call pivot(n, m, a, j, row)
    end do

    ! Hand each other column's weight to the basis. If one of those runs out first, they trade places.
    factor = 1
    do j = 1, n
      if (.not. free(j)) cycle
      way = 1
      blocking = 0
      do row = 1, m
        if (basic(row) == 0) cycle
        if (factor(basic(row)) + way*a(j, row) >= -1.0e-15_dp) cycle
        way = -factor(basic(row))/a(j, row)
        blocking = row
      end do
      do row = 1, m
        if (basic(row) > 0) factor(basic(row)) = max(factor(basic(row)) + way*a(j, row), 0.0_dp)
      end do
      factor(j) = 1 - way
      if (blocking == 0) cycle
      factor(basic(blocking)) = 0
      basic(blocking) = j
      call pivot(n, m, a, j, blocking)
    end do
  end subroutine eliminate

  pure subroutine pivot(n, m, a, column, row)
    integer, intent(in) :: n, m, column, row
    real(dp), intent(inout) :: a(2*most, m)
    real(dp) :: leading(2*most), multiple
    integer :: i

    leading(:n) = a(:n, row)*(1/a(column, row))
    leading(column) = 1
    do i = 1, m
      multiple = a(column, i)
      a(:n, i) = a(:n, i) - multiple*leading(:n)
    end do
    a(:n, row) = leading(:n)
  end subroutine pivot

end module ccnq_recombine
