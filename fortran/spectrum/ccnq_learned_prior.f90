!> The prior for ordinary air: a small neural network gives ln density from nine classes, as a spline in ln s_c.
!>
!> It also takes kappa times volume, which is nearly the moment of 1/s_c**2 and so weighs the tail of large particles.
!> Each layer takes all inputs, and the layer before. scripts/learn_prior.py learns the weights, and forms the same inputs.
module ccnq_learned_prior
  use, intrinsic :: iso_fortran_env, only: real32
  use ccnq_banded, only: vector_cells
  use ccnq_base, only: dp, pi
  use ccnq_critical_distribution, only: max_cells
  use ccnq_prior_weights, only: set_weights, cell_weights, preset_knots, usual_knots, knot_reach, least_gap, level_places, &
                                reference_shares, class_floor, solute_ratio_range
  use ccnq_rough, only: rough_log
  use ccnq_spline, only: spline_pieces, spline_values
  implicit none
  private
  public :: learned_setup, learned_level

  integer, parameter :: classes = size(reference_shares), inputs = classes + 1
  !> The units of the last layer are the spline's coefficients, and then the log odds that the air is not ordinary.
  integer, parameter :: units = size(cell_weights, 1), layers = size(cell_weights, 3), intervals = size(level_places) - 1
  !> ln density is held within these, beyond which nothing was learned.
  real(real32), parameter :: level_limits(2) = [-60, 20]
  !> Where nuclei leave the reference number less than this share, the network has seen little, and the smoothest prior is closer.
  real(dp), parameter :: least_reference = 3.0e-4_dp

  !> The network for one set's knots and nodes.
  type, public :: learned_prior
    logical :: serves = .false.  !< whether it has learned such knots
    real(real32) :: bias(units, layers)
    real(dp) :: class_solute(classes)  !< kappa times volume (m3) of a dilute particle at each kernel's middle knot
    !> At each node, the four B-splines that are not zero, and the number of the first.
    real(dp) :: spline(0:3, max_cells)
    integer :: first(max_cells)
  end type learned_prior

contains

  pure recursive subroutine learned_setup(prior, edge, node, kelvin)
    type(learned_prior), intent(out) :: prior
    real(dp), intent(in) :: edge(0:), node(:)  !< of the set's intervals and first mesh, in ln s_c
    real(dp), intent(in) :: kelvin  !< m, at the set's reference temperature
    real(dp) :: ends(0:intervals), piece(0:3, 0:3, intervals), log_area(classes)
    integer :: i, k

    if (size(edge) /= classes + 4) return
    associate (knot => edge(1:classes + 2))
      prior%serves = all(abs(knot - usual_knots) <= knot_reach) .and. all(knot(2:) - knot(:classes + 1) >= least_gap)
      ! The inputs are classes over their kernels' areas, and how far the knots are from the preset's.
      log_area = log((edge(4:) - edge(:classes - 1))/4)
      do i = 1, layers
        prior%bias(:, i) = real(set_weights(:, 1, i) + matmul(real(set_weights(:, 2:, i), dp), knot - preset_knots) &
                                - matmul(real(cell_weights(:, :classes, i), dp), log_area), real32)
      end do
      prior%class_solute = pi/6*4*kelvin**3/(27*(exp(knot(2:classes + 1))/100)**2)
    end associate
    do i = 0, intervals
      k = min(int(level_places(i + 1)), classes + 2)
      ends(i) = edge(k) + (level_places(i + 1) - k)*(edge(k + 1) - edge(k))
    end do
    call spline_pieces(intervals, ends, piece)
    do i = 1, size(node)
      k = 1 + count(ends(1:intervals - 1) <= node(i))
      prior%first(i) = k
      prior%spline(:, i) = spline_values(piece(:, :, k), (node(i) - ends(k - 1))/(ends(k) - ends(k - 1)))
    end do
  end subroutine learned_setup

  pure recursive subroutine learned_level(prior, class, solute, nodes, level, floor, ordinary)
    type(learned_prior), intent(in) :: prior
    real(dp), intent(in) :: class(vector_cells, classes)  !< not negative, and adding up to one
    real(dp), intent(in) :: solute(vector_cells)  !< kappa times volume (m3) for each particle, or zero where it is not known
    integer, intent(in) :: nodes
    real(dp), intent(out) :: level(vector_cells, nodes)  !< ln density
    real(dp), intent(out) :: floor(vector_cells)  !< below which the network does not tell a class from an empty one
    logical, intent(inout) :: ordinary(vector_cells)  !< the slots to serve, less those that the network declines
    real(dp), dimension(vector_cells, 0:inputs) :: ratio, logarithm
    real(dp) :: reference(vector_cells), expected(vector_cells), coefficient(vector_cells, units)
    real(real32) :: found(units, vector_cells)
    integer :: j, slot, node

    reference = 0
    expected = 0
    do j = 1, classes
      reference = reference + reference_shares(j)*class(:, j)
      expected = expected + prior%class_solute(j)*class(:, j)
    end do
    ordinary = ordinary .and. reference > least_reference
    floor = class_floor*reference
    ratio(:, 0) = reference
    reference = 1/reference
    do j = 1, classes
      ratio(:, j) = class(:, j)*reference + class_floor
    end do
    ratio(:, inputs) = min(max(solute/expected, solute_ratio_range(1)), solute_ratio_range(2))
    call rough_log(size(ratio), ratio, logarithm)
    call run_network(prior%bias, ordinary, logarithm(:, 1:), found)
    ordinary = ordinary .and. found(units, :) < 0
    found = min(max(found, level_limits(1)), level_limits(2))
    do j = 1, units - 1
      coefficient(:, j) = logarithm(:, 0) + found(j, :)
    end do
    do node = 1, nodes
      associate (b => prior%spline, k => prior%first(node))
        !GCC$ unroll 1
        do slot = 1, vector_cells
          level(slot, node) = b(0, node)*coefficient(slot, k) + b(1, node)*coefficient(slot, k + 1) &
                              + b(2, node)*coefficient(slot, k + 2) + b(3, node)*coefficient(slot, k + 3)
        end do
      end associate
    end do
  end subroutine learned_level

  !> A layer's units lie side by side in the vectors, so each slot is worked on its own. One that is not wanted keeps the bias.
  pure recursive subroutine run_network(bias, wanted, given, total)
    real(real32), intent(in) :: bias(units, layers)
    logical, intent(in) :: wanted(vector_cells)
    real(dp), intent(in) :: given(vector_cells, inputs)
    real(real32), intent(out) :: total(units, vector_cells)
    real(real32) :: taken(inputs + units, vector_cells), sums(units), slope
    integer :: layer, slot, i, j

    taken(:inputs, :) = real(transpose(given), real32)
    do layer = 1, layers
      do slot = 1, vector_cells
        sums = bias(:, layer)
        do j = 1, merge(merge(inputs, inputs + units, layer == 1), 0, wanted(slot)), 2
          !GCC$ unroll 8
          do i = 1, units
            sums(i) = sums(i) + (cell_weights(i, j, layer)*taken(j, slot) + cell_weights(i, j + 1, layer)*taken(j + 1, slot))
          end do
        end do
        total(:, slot) = sums
      end do
      if (layer == layers) exit
      ! A ramp whose corner is rounded from -1 to 1.
      do slot = 1, vector_cells
        do i = 1, units
          slope = min(max((1 + total(i, slot))/2, 0.0_real32), 1.0_real32)
          taken(inputs + i, slot) = slope*slope + max(total(i, slot) - 1, 0.0_real32)
        end do
      end do
    end do
  end subroutine run_network

end module ccnq_learned_prior
