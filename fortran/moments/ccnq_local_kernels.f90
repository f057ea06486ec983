!> Local activation kernels, and the tables with which a spectrum is rebuilt from them.
!>
!> The knots cut ln s_c into intervals, and one more interval on each side holds the tails. Of the cubic B-splines on
!> these, the first four together make the first kernel and the last four the last, so both are flat past the end knots.
!> Each of the others is a kernel by itself. The moment of a kernel is called a class.
module ccnq_local_kernels
  use ccnq_banded, only: vector_cells, wide_band
  use ccnq_base, only: dp, block_size, max_order, ccnq_ok, ccnq_no_memory
  use ccnq_learned_prior, only: learned_prior, learned_setup
  use ccnq_math, only: solve_positive
  use ccnq_critical_distribution, only: max_cells
  use ccnq_spline, only: spline_pieces, spline_values, spline_curvature
  implicit none
  private
  public :: local_setup, local_table, local_lognormal, class_of

  integer, parameter, public :: max_classes = max_order + 1, min_knots = 7, max_knots = max_classes + 2
  integer, parameter, public :: max_splines = max_knots + 4
  !> Limits on a knot (percent), and on its ratio to the one before.
  real(dp), parameter, public :: knot_limits(2) = [1.0e-4_dp, 1.0e3_dp], knot_ratio_limits(2) = [1.2_dp, 20.0_dp]

  !> A mesh cuts the intervals into panels of at most this width in ln s_c. The first serves ordinary air, and the last
  !> resolves a mode with sigma_g = 1.05. A tail is cut as if it were as wide as a panel of the first.
  integer, parameter, public :: meshes = 3
  real(dp), parameter :: widest_panel(meshes) = [1.2_dp, 0.5_dp, 0.13_dp]
  !> Above this s_c (percent) lie the narrow peaks of fresh nuclei, so the panels there are this many times narrower.
  real(dp), parameter :: nuclei_from = 1, nuclei_refinement = 1.6_dp
  !> The five-point Gauss-Lobatto rule on a panel. Its last node is the first of the next panel.
  real(dp), parameter, public :: lobatto_node(0:4) = 0.5_dp + [-7.0_dp, -sqrt(21.0_dp), 0.0_dp, sqrt(21.0_dp), 7.0_dp]/14
  real(dp), parameter, public :: lobatto_weight(0:4) = [9, 49, 64, 49, 9]/180.0_dp

  !> Width in ln s_c of each tail: three standard deviations of a mode with sigma_g = 2.
  real(dp), parameter :: tail_width = 3
  ! The roughness of ln density compares its curvature at pairs of knots, so that of a lognormal mode is zero.
  !> Weight of pairs up to four knots apart, beside that of neighbours. It keeps the tails from drifting.
  real(dp), parameter :: distant_weight = 0.45_dp
  !> Roughness counts less at high s_c, as s_c to this power, so that a burst of nuclei bends the curve there alone.
  real(dp), parameter :: roughness_power = -0.43_dp
  !> The curve may bend almost freely at the first knot, where the coarse mode takes over. That absorbs ripples from far above.
  real(dp), parameter :: first_knot_weight = 0.01_dp
  !> Weight of the classes against roughness in the first guess, whose model is only linear.
  real(dp), parameter :: guess_weight = 1.0e4_dp
  !> Mean and standard deviation of ln s_c (percent) in the broad mode about which that model is linear.
  real(dp), parameter :: typical_centre = 1.64_dp, typical_width = 1.37_dp

  !> Nodes in ln s_c. The last one only closes the last cell: the density there is taken as zero.
  type, public :: local_mesh
    integer :: panels = 0
    integer, allocatable :: interval(:)  !< of each panel
    real(dp) :: coarsest(max_classes) = 0  !< the wider of the two panels at each kernel's middle knot
    real(dp), allocatable :: node(:), weight(:)  !< from 0
    real(dp), allocatable :: spline(:, :)  !< (0:3, node): the B-splines of the node's interval
    real(dp), allocatable :: pair(:, :, :)  !< (slot, 10, node): their products times the weight, repeated for each slot
  end type local_mesh

  type, public :: local_kernels
    integer :: classes = 0, intervals = 0, splines = 0
    real(dp), allocatable :: edge(:), piece(:, :, :)
    !> curvature(:, k) . c(k + 1:k + 3) is the second derivative at edge k of the spline with coefficients c.
    real(dp), allocatable :: curvature(:, :)
    !> The matrix of the roughness, as ccnq_banded stores one.
    real(dp), allocatable :: roughness(:, :)
    !> (spline, 0:classes): a first guess of each coefficient of ln density, as a constant and a factor for each ln class.
    real(dp), allocatable :: guess(:, :)
    type(local_mesh) :: mesh(meshes)
    type(learned_prior) :: learned
  end type local_kernels

contains

  !> The kernel of which a B-spline is part.
  elemental integer function class_of(spline, classes)
    integer, intent(in) :: spline, classes

    class_of = min(max(spline - 3, 1), classes)
  end function class_of

  !> A B-spline's three inner knots. Their mean is its coefficient in x, and the mean of their products that in x**2.
  pure recursive function inner_knots(local, spline) result(knot)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: spline
    real(dp) :: knot(3)
    integer :: i

    do i = 1, 3
      knot(i) = local%edge(min(max(spline + i - 4, 0), local%intervals))
    end do
  end function inner_knots

  !> Mean and standard deviation of ln s_c: exact unless the end classes hold many of the particles.
  pure recursive subroutine local_lognormal(local, classes, centre, width)
    type(local_kernels), intent(in) :: local
    real(dp), intent(in) :: classes(local%classes)  !< adding up to one
    real(dp), intent(out) :: centre, width
    real(dp), parameter :: least_width = 0.01_dp
    real(dp) :: knot(3), square
    integer :: j

    centre = 0
    square = 0
    do j = 1, local%classes
      knot = inner_knots(local, j + 3)
      centre = centre + classes(j)*sum(knot)/3
      square = square + classes(j)*(knot(1)*knot(2) + knot(2)*knot(3) + knot(3)*knot(1))/3
    end do
    ! The end kernels are flat, so their particles may be anywhere beyond.
    width = sqrt(max(square - centre**2 + classes(1) + classes(local%classes), least_width**2))
  end subroutine local_lognormal

  !> All kernels for one block, given ln s_c at the reference temperature.
  pure recursive subroutine local_table(local, n, log_sc, table)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: n
    real(dp), intent(in) :: log_sc(n)
    real(dp), intent(inout) :: table(block_size, local%classes)
    real(dp) :: values(0:3), x
    integer :: i, j, k

    table(:n, :) = 0
    do i = 1, n
      x = log_sc(i)
      k = 1 + count(local%edge(1:local%intervals - 1) <= x)
      if (k == 1 .or. k == local%intervals) then
        table(i, class_of(k, local%classes)) = 1
        cycle
      end if
      values = spline_values(local%piece(:, :, k), (x - local%edge(k - 1))/(local%edge(k) - local%edge(k - 1)))
      do j = 0, 3
        associate (entry => table(i, class_of(k + j, local%classes)))
          entry = entry + values(j)
        end associate
      end do
    end do
  end subroutine local_table

  pure recursive subroutine local_setup(local, knots, kelvin, status)
    type(local_kernels), intent(out) :: local
    real(dp), intent(in) :: knots(:)  !< percent, within the limits
    real(dp), intent(in) :: kelvin  !< m, at the reference temperature
    integer, intent(out) :: status
    integer :: n, k

    n = size(knots) + 1
    local%intervals = n
    local%splines = n + 3
    local%classes = n - 3
    allocate (local%edge(0:n), stat=status)
    if (status == 0) allocate (local%piece(0:3, 0:3, n), stat=status)
    if (status == 0) allocate (local%curvature(3, 0:n), stat=status)
    if (status == 0) allocate (local%roughness(0:wide_band, n + 3), stat=status)
    if (status == 0) allocate (local%guess(n + 3, 0:n - 3), stat=status)
    if (status /= 0) status = ccnq_no_memory
    if (status /= ccnq_ok) return

    do k = 1, n - 1
      local%edge(k) = log(knots(k))
    end do
    local%edge(0) = local%edge(1) - tail_width
    local%edge(n) = local%edge(n - 1) + tail_width
    call spline_pieces(n, local%edge, local%piece)
    do k = 0, n
      local%curvature(:, k) = spline_curvature(n, local%edge, local%piece, k)
    end do
    do k = 1, meshes
      call tabulate_mesh(n, local%edge, local%piece, widest_panel(k), local%mesh(k), status)
      if (status /= ccnq_ok) return
    end do
    call tabulate_roughness(local)
    call tabulate_guess(local)
    call learned_setup(local%learned, local%edge, local%mesh(1)%node(:4*local%mesh(1)%panels - 1), kelvin)
  end subroutine local_setup

  pure recursive subroutine allocate_mesh(panels, mesh, status)
    integer, intent(in) :: panels
    type(local_mesh), intent(inout) :: mesh
    integer, intent(out) :: status

    mesh%panels = panels
    allocate (mesh%interval(panels), stat=status)
    if (status == 0) allocate (mesh%node(0:4*panels), stat=status)
    if (status == 0) allocate (mesh%weight(0:4*panels - 1), stat=status)
    if (status == 0) allocate (mesh%spline(0:3, 0:4*panels - 1), stat=status)
    if (status == 0) allocate (mesh%pair(vector_cells, 10, 0:4*panels - 1), stat=status)
    if (status /= 0) status = ccnq_no_memory
  end subroutine allocate_mesh

  pure recursive subroutine tabulate_mesh(n, edge, piece, widest, mesh, status)
    integer, intent(in) :: n
    real(dp), intent(in) :: edge(0:n), piece(0:3, 0:3, n), widest
    type(local_mesh), intent(inout) :: mesh
    integer, intent(out) :: status
    real(dp) :: span(max_knots + 1), along, width, last_width
    integer :: panels(max_knots + 1), k, panel, i, node, a, b, pair

    span(:n) = edge(1:) - edge(:n - 1)
    where (edge(:n - 1) >= log(nuclei_from)) span(:n) = span(:n)*nuclei_refinement
    span(1) = widest_panel(1)
    span(n) = widest_panel(1)
    ! Rounding up adds less than one panel to each interval, and there must be room for them all.
    panels(:n) = ceiling(span(:n)/max(widest, sum(span(:n))/(max_cells/4 - n)))
    call allocate_mesh(sum(panels(:n)), mesh, status)
    if (status /= ccnq_ok) return

    node = 0
    last_width = 0
    do k = 1, n
      width = (edge(k) - edge(k - 1))/panels(k)
      if (k > 2 .and. k < n) mesh%coarsest(k - 2) = max(width, last_width)
      do panel = 0, panels(k) - 1
        mesh%interval(node/4 + 1) = k
        do i = 0, 3
          along = (panel + lobatto_node(i))/panels(k)
          mesh%weight(node) = lobatto_weight(i)*merge(width + last_width, width, i == 0)
          mesh%node(node) = edge(k - 1) + along*(edge(k) - edge(k - 1))
          mesh%spline(:, node) = spline_values(piece(:, :, k), along)
          pair = 0
          do a = 0, 3
            do b = a, 3
              pair = pair + 1
              mesh%pair(:, pair, node) = mesh%weight(node)*mesh%spline(a, node)*mesh%spline(b, node)
            end do
          end do
          node = node + 1
        end do
        last_width = width
      end do
    end do
    mesh%node(node) = edge(n)
  end subroutine tabulate_mesh

  !> The sum over pairs of edges of a weight times the squared difference in curvature.
  pure recursive subroutine tabulate_roughness(local)
    type(local_kernels), intent(inout) :: local
    real(dp) :: difference(0:wide_band), length(0:max_knots + 1), weight
    integer :: n, k, other, a

    n = local%intervals
    ! The stretch of ln s_c that each edge stands for. A tail counts as one unit.
    length(0:n) = 1
    do k = 2, n - 2
      length(k) = (local%edge(k + 1) - local%edge(k - 1))/2
    end do
    local%roughness = 0
    do k = 0, n - 1
      do other = k + 1, min(k + wide_band - 2, n)
        difference = 0
        difference(0:2) = local%curvature(:, k)
        difference(other - k:other - k + 2) = difference(other - k:other - k + 2) - local%curvature(:, other)
        weight = distant_weight*length(k)*length(other)
        if (other == k + 1) weight = weight + 1/(local%edge(other) - local%edge(k))
        if (k == 1) weight = weight*first_knot_weight
        weight = weight*exp(roughness_power*(local%edge(max(k, 1)) + local%edge(min(other, n - 1)))/2)
        do a = 0, other - k + 2
          associate (column => local%roughness(0:wide_band - a, k + 1 + a))
            column = column + weight*difference(a)*difference(a:)
          end associate
        end do
      end do
    end do
  end subroutine tabulate_roughness

  !> One Gauss-Newton step from a typical broad mode, which is linear in the logarithms of the classes.
  pure recursive subroutine tabulate_guess(local)
    type(local_kernels), intent(inout) :: local
    integer, parameter :: lead = max_splines + 1
    real(dp) :: mean(max_splines, max_classes), area(max_classes), normal(lead, max_splines), system(lead, max_splines)
    real(dp) :: solution(max_splines), knot(3), number
    integer :: n, node, first, i, j

    n = local%splines
    mean = 0
    do node = 0, 4*local%mesh(1)%panels - 1
      first = local%mesh(1)%interval(node/4 + 1)
      associate (mesh => local%mesh(1))
        number = mesh%weight(node)*exp(-((mesh%node(node) - typical_centre)/typical_width)**2/2)
        do i = 0, 3
          j = class_of(first + i, local%classes)
          mean(first:first + 3, j) = mean(first:first + 3, j) + number*mesh%spline(i, node)*mesh%spline(:, node)
        end do
      end associate
    end do
    normal = 0
    do j = 1, local%classes
      area(j) = sum(mean(:, j))
      mean(:, j) = mean(:, j)/area(j)
      do i = 1, n
        normal(:n, i) = normal(:n, i) + guess_weight*mean(i, j)*mean(:n, j)
      end do
    end do
    do j = 1, n
      do i = j, min(j + wide_band, n)
        normal(i, j) = normal(i, j) + local%roughness(i - j, j)
        normal(j, i) = normal(i, j)
      end do
    end do
    do i = 1, n
      knot = (inner_knots(local, i) - typical_centre)/typical_width
      local%guess(i, 0) = -(knot(1)*knot(2) + knot(2)*knot(3) + knot(3)*knot(1))/6
    end do
    do j = 1, local%classes
      system = normal
      system(n + 1, :n) = guess_weight*mean(:n, j)
      call solve_positive(n, lead, system, solution)
      local%guess(:, j) = solution(:n)
      local%guess(:, 0) = local%guess(:, 0) - solution(:n)*log(area(j))
    end do
  end subroutine tabulate_guess

end module ccnq_local_kernels
