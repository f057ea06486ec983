!> Points with each section's exact number and volume: Gauss rules in diameter for its power law.
module ccnq_section_points
  use ccnq_base, only: dp
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_power_law, only: power_law_rule
  use ccnq_section_scheme, only: ccnq_max_sections
  use ccnq_section_state, only: section_sizes
  implicit none
  private
  public :: find_pairs, slab_points, cube_root

  integer, parameter, public :: max_slabs = 16

  !> Two points for each entry of a section_sizes, the smaller in column 1.
  type, public :: point_pairs
    real(dp) :: diameter(ccnq_max_sections, 2)  !< m
    real(dp) :: share(ccnq_max_sections, 2)  !< of the section's number
    real(dp) :: bulk(ccnq_max_sections, 2)  !< volume, as a multiple of the section's mean
  end type point_pairs

contains

  pure recursive subroutine find_pairs(sizes, pairs)
    type(section_sizes), intent(in) :: sizes
    type(point_pairs), intent(out) :: pairs
    real(dp), dimension(ccnq_max_sections) :: cube, scale
    real(dp) :: node(ccnq_max_sections, 2), per_mean
    integer :: i

    call power_law_rule(sizes%count, sizes%slope, sizes%span, node, pairs%share(:, 2))
    !GCC$ vector
    do i = 1, sizes%count
      pairs%share(i, 1) = 1 - pairs%share(i, 2)
      per_mean = 1/(pairs%share(i, 1)*node(i, 1)**3 + pairs%share(i, 2)*node(i, 2)**3)
      pairs%bulk(i, 1) = node(i, 1)**3*per_mean
      pairs%bulk(i, 2) = node(i, 2)**3*per_mean
      cube(i) = per_mean
    end do
    call cube_root(sizes%count, cube, scale)
    !GCC$ vector
    do i = 1, sizes%count
      pairs%diameter(i, 1) = sizes%diameter(i)*scale(i)*node(i, 1)
      pairs%diameter(i, 2) = sizes%diameter(i)*scale(i)*node(i, 2)
    end do
  end subroutine find_pairs

  !> Each power law is cut into slabs of equal width in ln volume, and each slab gets two points.
  !> The arrays mean what those of point_pairs do.
  pure recursive subroutine slab_points(sizes, slabs, diameter, share, bulk)
    type(section_sizes), intent(in) :: sizes
    integer, intent(in) :: slabs
    real(dp), dimension(2*slabs, sizes%count), intent(out) :: diameter, share, bulk
    real(dp), dimension(ccnq_max_sections) :: slope, span, second, heavier, larger, per_mean, scale
    real(dp) :: node(ccnq_max_sections, 2)
    integer :: i, p, n

    n = sizes%count
    slope(:n) = sizes%slope(:n)/slabs
    span(:n) = sizes%span(:n)/slabs
    call power_law_rule(n, slope, span, node, second)
    span(:n) = span(:n)/3
    call vector_exp(n, slope, heavier)
    call vector_exp(n, span, larger)
    do i = 1, n
      diameter(:2, i) = node(i, :)
      share(1, i) = 1 - second(i)
      share(2, i) = second(i)
      do p = 3, 2*slabs
        diameter(p, i) = diameter(p - 2, i)*larger(i)
        share(p, i) = share(p - 2, i)*heavier(i)
      end do
      share(:, i) = share(:, i)*(1/sum(share(:, i)))
      per_mean(i) = 1/sum(share(:, i)*diameter(:, i)**3)
      bulk(:, i) = diameter(:, i)**3*per_mean(i)
    end do
    call cube_root(n, per_mean, scale)
    do i = 1, n
      diameter(:, i) = sizes%diameter(i)*scale(i)*diameter(:, i)
    end do
  end subroutine slab_points

  pure recursive subroutine cube_root(n, x, root)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(out) :: root(n)
    real(dp) :: logarithm(ccnq_max_sections)

    call vector_log(n, x, logarithm)
    logarithm(:n) = logarithm(:n)*(1/3.0_dp)
    call vector_exp(n, logarithm, root)
  end subroutine cube_root

end module ccnq_section_points
