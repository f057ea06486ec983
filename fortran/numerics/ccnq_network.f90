!> A small neural network: one layer of units that saturate as z/(1 + |z|), and outputs that are linear in them.
module ccnq_network
  use ccnq_base, only: dp
  implicit none
  private
  public :: evaluate_network

  integer, parameter, public :: units = 12

contains

  !> For n cases. The weights are by unit and input, and then by output and unit. Nothing has a bias but a constant input.
  pure recursive subroutine evaluate_network(n, inputs, outputs, weights, given, found)
    integer, intent(in) :: n, inputs, outputs
    real(dp), intent(in) :: weights(units*(inputs + outputs)), given(inputs, n)
    real(dp), intent(out) :: found(outputs, n)
    real(dp) :: unit(units), total
    integer :: i, j, k

    do i = 1, n
      unit = 0
      do k = 1, inputs
        !GCC$ unroll 6
        do j = 1, units
          unit(j) = unit(j) + weights(units*(k - 1) + j)*given(k, i)
        end do
      end do
      unit = unit/(1 + abs(unit))
      do k = 1, outputs
        total = 0
        !GCC$ unroll 12
        do j = 1, units
          total = total + weights(units*inputs + outputs*(j - 1) + k)*unit(j)
        end do
        found(k, i) = total
      end do
    end do
  end subroutine evaluate_network

end module ccnq_network
