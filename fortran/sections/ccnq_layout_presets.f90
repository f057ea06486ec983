!> The preset layouts. Their source is python/ccnquad/sections/layouts: edit them there and run `make generated`.
!> This copy is kept in the tree so that hosts build without Python. A test fails if it is stale.
module ccnq_layout_presets
  use ccnq_base, only: dp
  implicit none
  private
  public :: find_layout

contains

  !> The arrays stay unallocated if no layout has the name, and those of the groups if it has none.
  pure recursive subroutine find_layout(name, kappa_edges, edge_counts, supersaturation_edges, group_sizes, group_names)
    character(len=*), intent(in) :: name
    real(dp), allocatable, intent(out) :: kappa_edges(:), supersaturation_edges(:)
    integer, allocatable, intent(out) :: edge_counts(:), group_sizes(:)
    character(len=16), allocatable, intent(out) :: group_names(:)

    select case (name)
    case ("compact")
      allocate (kappa_edges, source=[real(dp) :: 0.0533_dp])
      allocate (edge_counts, source=[integer :: 3, 9])
      allocate (supersaturation_edges, source=[real(dp) :: 0.131_dp, 0.467_dp, 1.5_dp, 0.0099_dp, 0.0585_dp, &
                0.0827_dp, 0.228_dp, 0.298_dp, 0.454_dp, 0.977_dp, 1.95_dp, 3.91_dp])
      allocate (group_sizes, source=[integer :: 4, 2, 8])
      allocate (group_names, source=[character(len=16) :: "soot", "coarse", "fine"])
    case ("large")
      allocate (kappa_edges, source=[real(dp) :: 0.00499_dp, 0.04_dp, 0.12_dp])
      allocate (edge_counts, source=[integer :: 3, 5, 7, 17])
      allocate (supersaturation_edges, source=[real(dp) :: 0.889_dp, 2.24_dp, 4.36_dp, 0.202_dp, 0.454_dp, 0.909_dp, &
                1.82_dp, 3.53_dp, 0.079_dp, 0.159_dp, 0.299_dp, 0.55_dp, 1.0_dp, 1.82_dp, 3.54_dp, 0.0006_dp, &
                0.003_dp, 0.0208_dp, 0.0522_dp, 0.0995_dp, 0.169_dp, 0.279_dp, 0.429_dp, 0.645_dp, 0.961_dp, &
                1.41_dp, 2.11_dp, 3.11_dp, 4.64_dp, 6.92_dp, 10.3_dp, 15.4_dp])
    case ("small")
      allocate (kappa_edges, source=[real(dp) :: 0.0364_dp])
      allocate (edge_counts, source=[integer :: 3, 7])
      allocate (supersaturation_edges, source=[real(dp) :: 0.247_dp, 0.589_dp, 2.67_dp, 0.0321_dp, 0.0964_dp, &
                0.199_dp, 0.432_dp, 0.889_dp, 2.27_dp, 5.25_dp])
    case ("standard")
      allocate (kappa_edges, source=[real(dp) :: 0.00433_dp, 0.0931_dp])
      allocate (edge_counts, source=[integer :: 2, 4, 11])
      allocate (supersaturation_edges, source=[real(dp) :: 0.55_dp, 1.82_dp, 0.13_dp, 0.249_dp, 0.847_dp, 2.64_dp, &
                0.003_dp, 0.02_dp, 0.0845_dp, 0.206_dp, 0.298_dp, 0.547_dp, 0.894_dp, 1.59_dp, 2.84_dp, 5.05_dp, &
                9.0_dp])
    case default
      return
    end select
  end subroutine find_layout

end module ccnq_layout_presets
