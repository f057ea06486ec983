!> A distribution of ln s_c held as masses in cells, and its monotone cumulative spectrum.
module ccnq_critical_distribution
  use ccnq_base, only: dp
  implicit none
  private
  public :: distribution_accumulate, distribution_move, distribution_evaluate, interpolate_below

  integer, parameter, public :: max_cells = 384
  !> Where the density at a cell's edges comes from: the masses of cells of one width, or of any widths, or the fit itself.
  integer, parameter, public :: even_cells = 1, uneven_cells = 2, known_densities = 3
  !> A cubic cannot fall while its end slopes are at most three times its mean slope. The margin is for rounding.
  real(dp), parameter :: steepest = 2.9_dp

  type, public :: critical_distribution
    integer :: cells, form
    !> ln s_c (percent) at the reference temperature, rising.
    real(dp) :: edge(0:max_cells)
    !> Fraction of the number in each cell, and below each edge.
    real(dp) :: mass(max_cells), below(0:max_cells)
    !> Fraction per unit of ln s_c at each edge, if the form is known_densities.
    real(dp) :: density(0:max_cells)
  end type critical_distribution

contains

  pure recursive subroutine distribution_accumulate(shape)
    type(critical_distribution), intent(inout) :: shape
    real(dp) :: running
    integer :: j

    running = 0
    shape%below(0) = 0
    do j = 1, shape%cells
      running = running + shape%mass(j)
      shape%below(j) = running
    end do
  end subroutine distribution_accumulate

  !> Moves the edges of uneven cells, each with its mass.
  pure recursive subroutine distribution_move(shape, move)
    type(critical_distribution), intent(inout) :: shape
    real(dp), intent(in) :: move(0:shape%cells)
    !> No cell shrinks below this share of its width, so that the edges stay in order.
    real(dp), parameter :: least_stretch = 0.1_dp
    real(dp) :: old_edge, width
    integer :: j

    old_edge = shape%edge(0)
    shape%edge(0) = old_edge + move(0)
    do j = 1, shape%cells
      width = shape%edge(j) - old_edge
      old_edge = shape%edge(j)
      shape%edge(j) = max(old_edge + move(j), shape%edge(j - 1) + least_stretch*width)
      if (shape%form == known_densities) shape%density(j) = shape%density(j)*width/(shape%edge(j) - shape%edge(j - 1))
    end do
  end subroutine distribution_move

  !> The fraction with ln s_c up to x, and its derivative: a cubic in each cell whose end slopes
  !> are limited so that it cannot fall (Fritsch & Carlson 1980).
  pure recursive subroutine distribution_evaluate(shape, x, fraction, density)
    type(critical_distribution), intent(in) :: shape
    real(dp), intent(in) :: x
    real(dp), intent(out) :: fraction, density
    real(dp) :: width, per_width, along, left, right, square, cube
    integer :: j

    density = 0
    fraction = 0
    if (x <= shape%edge(0)) return
    fraction = 1
    if (x >= shape%edge(shape%cells)) return
    if (shape%form == even_cells) then
      per_width = shape%cells/(shape%edge(shape%cells) - shape%edge(0))
      along = (x - shape%edge(0))*per_width
      j = min(int(along) + 1, shape%cells)
      along = along - (j - 1)
      left = even_slope(shape, j - 1)
      right = even_slope(shape, j)
    else
      j = cell_at(shape%cells, shape%edge, x)
      width = shape%edge(j) - shape%edge(j - 1)
      per_width = 1/width
      along = (x - shape%edge(j - 1))*per_width
      if (shape%form == known_densities) then
        left = min(shape%density(j - 1)*width, steepest*shape%mass(j))
        right = min(shape%density(j)*width, steepest*shape%mass(j))
      else
        left = end_slope(shape, j, max(j - 1, 1))
        right = end_slope(shape, j, min(j + 1, shape%cells))
      end if
    end if
    square = 3*shape%mass(j) - 2*left - right
    cube = left + right - 2*shape%mass(j)
    fraction = shape%below(j - 1) + cubic(shape%mass(j), left, right, along)
    fraction = min(fraction, shape%below(j), 1.0_dp)
    density = max(left + along*(2*square + 3*along*cube), 0.0_dp)*per_width
  end subroutine distribution_evaluate

  !> The same cubic for a spectrum of known densities that is held in a fit's own arrays, which may have a stride.
  pure recursive subroutine interpolate_below(cells, edge, below, density, n, x, cell, number)
    integer, intent(in) :: cells, n
    real(dp), intent(in) :: edge(0:cells), below(0:), density(0:), x(n)
    integer, intent(inout) :: cell(n)  !< that holds each x; on entry a guess of at least 1, which only saves time
    real(dp), intent(out) :: number(n)  !< with ln s_c up to x, in the unit of below
    real(dp) :: width, along, mass, left, right
    integer :: i, j

    do i = 1, n
      j = min(cell(i), cells)
      ! Another temperature seldom moves x further than the next cell, which is found without a branch.
      j = min(max(j + merge(1, 0, x(i) >= edge(j)) - merge(1, 0, x(i) < edge(j - 1)), 1), cells)
      if (x(i) < edge(j - 1) .or. x(i) >= edge(j)) j = cell_at(cells, edge, x(i))
      cell(i) = j
      width = edge(j) - edge(j - 1)
      along = min(max((x(i) - edge(j - 1))/width, 0.0_dp), 1.0_dp)
      mass = below(j) - below(j - 1)
      left = min(density(j - 1)*width, steepest*mass)
      right = min(density(j)*width, steepest*mass)
      number(i) = min(below(j - 1) + cubic(mass, left, right, along), below(j))
    end do
  end subroutine interpolate_below

  !> The part of a cell's mass up to a share of the way along it, given the slopes at its ends.
  pure recursive real(dp) function cubic(mass, left, right, along)
    real(dp), intent(in) :: mass, left, right, along

    cubic = max(along*(left + along*((3*mass - 2*left - right) + along*(left + right - 2*mass))), 0.0_dp)
  end function cubic

  !> The cell j with edge(j - 1) <= x < edge(j), by bisection, or the nearer end cell.
  pure recursive integer function cell_at(n, edge, x) result(j)
    integer, intent(in) :: n
    real(dp), intent(in) :: edge(0:n), x
    integer :: span, half

    j = 1
    span = n
    do while (span > 1)
      half = span/2
      j = j + merge(half, 0, edge(j + half - 1) <= x)
      span = span - half
    end do
  end function cell_at

  !> The density at edge j of even cells, times their width, to fourth order.
  pure recursive real(dp) function even_slope(shape, j)
    type(critical_distribution), intent(in) :: shape
    integer, intent(in) :: j

    associate (below => shape%mass(max(j, 1)), above => shape%mass(min(j + 1, shape%cells)))
      even_slope = (7*(below + above) - (shape%mass(max(j - 1, 1)) + shape%mass(min(j + 2, shape%cells))))*(1.0_dp/12)
      even_slope = min(max(even_slope, 0.0_dp), steepest*min(below, above))
    end associate
  end function even_slope

  !> The density where cell j meets its neighbour, times the width of cell j.
  pure recursive real(dp) function end_slope(shape, j, neighbour)
    type(critical_distribution), intent(in) :: shape
    integer, intent(in) :: j, neighbour
    real(dp) :: other

    other = shape%mass(neighbour)*(shape%edge(j) - shape%edge(j - 1)) &
            /max(shape%edge(neighbour) - shape%edge(neighbour - 1), 1.0e-30_dp)
    end_slope = min((shape%mass(j) + other)/2, steepest*min(shape%mass(j), other))
  end function end_slope

end module ccnq_critical_distribution
