!> The steps of the fit to local kernels, each on the cells in all slots at once.
!>
!> ln density is a cubic spline in ln s_c. Every loop over the slots does the same arithmetic in each, so a cell's
!> result does not depend on its neighbours. The directives unroll the loops inside, which lets gfortran vectorise at -O2.
module ccnq_local_steps
  use ccnq_banded, only: vector_cells, wide_band, narrow_band, solve_wide_band, solve_narrow_band
  use ccnq_base, only: dp
  use ccnq_local_kernels, only: max_classes, max_splines, lobatto_node, lobatto_weight
  use ccnq_rough, only: rough_exp
  implicit none
  private
  public :: first_guess, density_on_mesh, integrate, smoothest_spline, entropy_step, apply_linearly, accumulate

  !> ln density is held within these, so that no sum overflows and no product is subnormal.
  real(dp), parameter :: level_limits(2) = [-250.0_dp, 50.0_dp]
  !> Pulls each coefficient towards its last value, just enough to keep the matrix positive after rounding.
  real(dp), parameter :: damping = 1.0e-4_dp
  !> A class is let off this share of its floor for each unit of its multiplier, so that an empty one needs no infinite step.
  real(dp), parameter, public :: floor_slack = 1.0e-2_dp

contains

  pure recursive subroutine first_guess(classes, guess, log_class, coefficient)
    integer, intent(in) :: classes
    real(dp), intent(in) :: guess(classes + 6, 0:classes), log_class(vector_cells, classes)
    real(dp), intent(out) :: coefficient(vector_cells, classes + 6)
    real(dp) :: second(vector_cells), third(vector_cells)
    integer :: i, j, slot

    do i = 1, classes + 6
      coefficient(:, i) = guess(i, 0)
    end do
    ! Three classes a pass. The last pass may run short, and then repeats a class with no weight.
    do j = 1, classes, 3
      second = merge(log_class(:, min(j + 1, classes)), 0.0_dp, j + 1 <= classes)
      third = merge(log_class(:, min(j + 2, classes)), 0.0_dp, j + 2 <= classes)
      do i = 1, classes + 6
        !GCC$ unroll 1
        do slot = 1, vector_cells
          coefficient(slot, i) = coefficient(slot, i) + guess(i, j)*log_class(slot, j) &
                                 + guess(i, min(j + 1, classes))*second(slot) + guess(i, min(j + 2, classes))*third(slot)
        end do
      end do
    end do
  end subroutine first_guess

  !> level is base plus the spline at each node, and density its exponential.
  pure recursive subroutine density_on_mesh(panels, interval, spline, coefficient, base, level, density)
    integer, intent(in) :: panels, interval(panels)
    real(dp), intent(in) :: spline(0:3, 4, panels), coefficient(vector_cells, max_splines), base(vector_cells, 4, panels)
    real(dp), intent(out) :: level(vector_cells, 4, panels), density(vector_cells, 4, panels)
    integer :: panel, k, i, slot

    do panel = 1, panels
      k = interval(panel)
      !GCC$ unroll 4
      do i = 1, 4
        !GCC$ unroll 1
        do slot = 1, vector_cells
          level(slot, i, panel) = min(max(base(slot, i, panel) + spline(0, i, panel)*coefficient(slot, k) &
                                          + spline(1, i, panel)*coefficient(slot, k + 1) &
                                          + spline(2, i, panel)*coefficient(slot, k + 2) &
                                          + spline(3, i, panel)*coefficient(slot, k + 3), level_limits(1)), level_limits(2))
        end do
      end do
    end do
    call rough_exp(vector_cells*4*panels, level, density)
  end subroutine density_on_mesh

  !> overlap(:, d, j) is the integral of density times kernel j times B-spline j + d, and fitted is its sum over d: the class.
  !> So overlap is the derivative of each class by each coefficient of ln density.
  pure recursive subroutine integrate(classes, panels, interval, pair, density, overlap, fitted)
    integer, intent(in) :: classes, panels, interval(panels)
    real(dp), intent(in) :: pair(vector_cells, 10, 4, panels), density(vector_cells, 4, panels)
    real(dp), intent(out) :: overlap(vector_cells, 0:wide_band, classes), fitted(vector_cells, classes)
    integer, parameter :: first(10) = [0, 0, 0, 0, 1, 1, 1, 2, 2, 3], apart(10) = [0, 1, 2, 3, 0, 1, 2, 0, 1, 0]
    real(dp) :: gram(vector_cells, 0:3, max_splines)  ! of B-splines i and i + d at (:, d, i)
    real(dp) :: running, row(0:wide_band)
    integer :: k, panel, slot, p, i, j, d

    gram(:, :, :3) = 0
    k = 0
    do panel = 1, panels
      if (interval(panel) > k) then
        ! An interval's last B-spline starts at its first node: it is zero there, and its sums are new.
        k = k + 1
        !GCC$ unroll 1
        do slot = 1, vector_cells
          !GCC$ unroll 10
          do p = 1, 10
            if (first(p) + apart(p) == 3) then
              running = pair(slot, p, 2, panel)*density(slot, 2, panel)
            else
              running = gram(slot, apart(p), k + first(p)) + pair(slot, p, 1, panel)*density(slot, 1, panel) &
                        + pair(slot, p, 2, panel)*density(slot, 2, panel)
            end if
            gram(slot, apart(p), k + first(p)) = running + pair(slot, p, 3, panel)*density(slot, 3, panel) &
                                                 + pair(slot, p, 4, panel)*density(slot, 4, panel)
          end do
        end do
      else
        !GCC$ unroll 1
        do slot = 1, vector_cells
          !GCC$ unroll 10
          do p = 1, 10
            running = gram(slot, apart(p), k + first(p))
            !GCC$ unroll 4
            do i = 1, 4
              running = running + pair(slot, p, i, panel)*density(slot, i, panel)
            end do
            gram(slot, apart(p), k + first(p)) = running
          end do
        end do
      end if
    end do

    do j = 2, classes - 1
      !GCC$ unroll 1
      do slot = 1, vector_cells
        !GCC$ unroll 7
        do d = 0, wide_band
          row(d) = gram(slot, abs(d - 3), j + min(d, 3))
          overlap(slot, d, j) = row(d)
        end do
        fitted(slot, j) = ((row(0) + row(1)) + (row(2) + row(3))) + ((row(4) + row(5)) + row(6))
      end do
    end do
    ! The end kernels are four B-splines each.
    !GCC$ unroll 1
    do slot = 1, vector_cells
      !GCC$ unroll 7
      do d = 0, wide_band
        row(d) = 0
        !GCC$ unroll 4
        do i = 0, 3
          if (abs(i - d) <= 3) row(d) = row(d) + gram(slot, abs(i - d), 1 + min(i, d))
        end do
        overlap(slot, d, 1) = row(d)
      end do
      fitted(slot, 1) = ((row(0) + row(1)) + (row(2) + row(3))) + ((row(4) + row(5)) + row(6))
    end do
    !GCC$ unroll 1
    do slot = 1, vector_cells
      !GCC$ unroll 7
      do d = 0, wide_band
        row(d) = 0
        !GCC$ unroll 4
        do i = 0, 3
          if (abs(3 + i - d) <= 3) row(d) = row(d) + gram(slot, abs(3 + i - d), classes + min(3 + i, d))
        end do
        overlap(slot, d, classes) = row(d)
      end do
      fitted(slot, classes) = ((row(0) + row(1)) + (row(2) + row(3))) + ((row(4) + row(5)) + row(6))
    end do
  end subroutine integrate

  !> A Gauss-Newton step: the spline with the least roughness + sum(weight*misfit**2), where misfit is that of ln class.
  pure recursive subroutine smoothest_spline(classes, roughness, overlap, fitted, weight, misfit, coefficient, smoothest)
    integer, intent(in) :: classes
    real(dp), intent(in) :: roughness(0:wide_band, classes + 6), overlap(vector_cells, 0:wide_band, classes)
    real(dp), intent(in), dimension(vector_cells, classes) :: fitted, weight, misfit
    real(dp), intent(in) :: coefficient(vector_cells, classes + 6)
    real(dp), intent(out) :: smoothest(vector_cells, classes + 6)
    real(dp) :: band(vector_cells, 0:wide_band, max_splines), row(0:wide_band), per_class, aim, factor
    integer :: n, i, j, slot, a, b

    n = classes + 6
    do i = 1, n
      !GCC$ unroll 1
      do slot = 1, vector_cells
        band(slot, 0, i) = roughness(0, i) + damping
        !GCC$ unroll 6
        do a = 1, wide_band
          band(slot, a, i) = roughness(a, i)
        end do
        smoothest(slot, i) = damping*coefficient(slot, i)
      end do
    end do
    do j = 1, classes
      !GCC$ unroll 1
      do slot = 1, vector_cells
        per_class = 1/fitted(slot, j)
        aim = misfit(slot, j)
        !GCC$ unroll 7
        do a = 0, wide_band
          row(a) = overlap(slot, a, j)*per_class
          aim = aim + row(a)*coefficient(slot, j + a)
        end do
        !GCC$ unroll 7
        do a = 0, wide_band
          factor = weight(slot, j)*row(a)
          smoothest(slot, j + a) = smoothest(slot, j + a) + factor*aim
          !GCC$ unroll 7
          do b = 0, wide_band
            if (b >= a) band(slot, b - a, j + a) = band(slot, b - a, j + a) + factor*row(b)
          end do
        end do
      end do
    end do
    call solve_wide_band(n, band, smoothest)
  end subroutine smoothest_spline

  !> A Newton step of maximum entropy: the multipliers of the kernels that would add shortfall to the classes.
  pure recursive subroutine entropy_step(classes, overlap, floor, shortfall, multiplier)
    integer, intent(in) :: classes
    real(dp), intent(in) :: overlap(vector_cells, 0:wide_band, classes)
    real(dp), intent(in) :: floor(vector_cells, classes), shortfall(vector_cells, classes)
    real(dp), intent(out) :: multiplier(vector_cells, classes + narrow_band)
    real(dp), parameter :: rounding = 1.0e-13_dp
    real(dp) :: hessian(vector_cells, 0:narrow_band, max_classes + narrow_band)
    integer :: j, slot, n

    n = classes
    do j = 1, n
      !GCC$ unroll 1
      do slot = 1, vector_cells
        hessian(slot, 0, j) = overlap(slot, 3, j)*(1 + rounding) + floor_slack*floor(slot, j)
        hessian(slot, 1, j) = overlap(slot, 4, j)
        hessian(slot, 2, j) = overlap(slot, 5, j)
        hessian(slot, 3, j) = overlap(slot, 6, j)
        multiplier(slot, j) = shortfall(slot, j)
      end do
    end do
    ! The end kernels hold three more B-splines each.
    hessian(:, 0, 1) = hessian(:, 0, 1) + (overlap(:, 0, 1) + overlap(:, 1, 1) + overlap(:, 2, 1))
    hessian(:, 0, n) = hessian(:, 0, n) + (overlap(:, 4, n) + overlap(:, 5, n) + overlap(:, 6, n))
    hessian(:, 1, n - 1) = overlap(:, 4, n - 1) + overlap(:, 5, n - 1) + overlap(:, 6, n - 1)
    hessian(:, 2, n - 2) = overlap(:, 5, n - 2) + overlap(:, 6, n - 2)
    hessian(:, 1:, n) = 0
    hessian(:, 2:, n - 1) = 0
    hessian(:, 3, n - 2) = 0
    hessian(:, :, classes + 1:classes + narrow_band) = 0
    multiplier(:, classes + 1:) = 0
    call solve_narrow_band(classes, hessian, multiplier)
  end subroutine entropy_step

  !> Multiplies density by 1 + the spline with coefficients change, which moves the classes exactly as Newton predicts.
  pure recursive subroutine apply_linearly(panels, interval, spline, change, density)
    integer, intent(in) :: panels, interval(panels)
    real(dp), intent(in) :: spline(0:3, 4, panels), change(vector_cells, max_splines)
    real(dp), intent(inout) :: density(vector_cells, 4, panels)
    real(dp), parameter :: least_factor = 1.0e-9_dp
    integer :: panel, k, i, slot

    do panel = 1, panels
      k = interval(panel)
      !GCC$ unroll 4
      do i = 1, 4
        !GCC$ unroll 1
        do slot = 1, vector_cells
          density(slot, i, panel) = density(slot, i, panel) &
                                    *max(1 + spline(0, i, panel)*change(slot, k) + spline(1, i, panel)*change(slot, k + 1) &
                                         + spline(2, i, panel)*change(slot, k + 2) + spline(3, i, panel)*change(slot, k + 3), &
                                         least_factor)
        end do
      end do
    end do
  end subroutine apply_linearly

  !> The number below each node. A panel's number is shared among its four cells by Simpson's rule on the geometric mean,
  !> which stays positive and close in the steepest tail.
  pure recursive subroutine accumulate(n, node, density, below)
    integer, intent(in) :: n  !< cells
    real(dp), intent(in) :: node(0:n), density(vector_cells, 0:n)
    real(dp), intent(out) :: below(vector_cells, 0:n)
    real(dp) :: partial(0:4), number, scale
    integer :: first, slot, i

    below(:, 0) = 0
    do first = 0, n - 4, 4
      !GCC$ unroll 1
      do slot = 1, vector_cells
        partial(0) = 0
        number = lobatto_weight(0)*density(slot, first)
        !GCC$ unroll 4
        do i = 1, 4
          associate (left => density(slot, first + i - 1), right => density(slot, first + i))
            partial(i) = partial(i - 1) + (lobatto_node(i) - lobatto_node(i - 1))*(left + right + 4*sqrt(left*right))
            number = number + lobatto_weight(i)*right
          end associate
        end do
        scale = (node(first + 4) - node(first))*number/partial(4)
        !GCC$ unroll 4
        do i = 1, 4
          below(slot, first + i) = below(slot, first) + scale*partial(i)
        end do
      end do
    end do
  end subroutine accumulate

end module ccnq_local_steps
