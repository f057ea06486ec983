!> The presets. Their source is python/ccnquad/moments/presets: edit them there and run `make generated`.
!> This copy is kept in the tree so that hosts build without Python. A test fails if it is stale.
module ccnq_presets
  use ccnq_base, only: dp
  use ccnq_definition, only: ccnq_set_options
  implicit none
  private
  public :: find_preset

contains

  !> kernels stays unallocated if no preset has the name.
  pure recursive subroutine find_preset(name, kernels, options)
    character(len=*), intent(in) :: name
    integer, allocatable, intent(out) :: kernels(:, :)
    type(ccnq_set_options), intent(out) :: options

    select case (name)
    case ("ccn10")
      allocate (kernels(5, 11))
      kernels(:, 1) = [5, 0, 8, 0, 0]  ! activation(0, 8, 0, 0)
      kernels(:, 2) = [5, 1, 8, 0, 0]  ! activation(1, 8, 0, 0)
      kernels(:, 3) = [5, 2, 8, 0, 0]  ! activation(2, 8, 0, 0)
      kernels(:, 4) = [5, 3, 8, 0, 0]  ! activation(3, 8, 0, 0)
      kernels(:, 5) = [5, 4, 8, 0, 0]  ! activation(4, 8, 0, 0)
      kernels(:, 6) = [5, 5, 8, 0, 0]  ! activation(5, 8, 0, 0)
      kernels(:, 7) = [5, 6, 8, 0, 0]  ! activation(6, 8, 0, 0)
      kernels(:, 8) = [5, 7, 8, 0, 0]  ! activation(7, 8, 0, 0)
      kernels(:, 9) = [5, 8, 8, 0, 0]  ! activation(8, 8, 0, 0)
      kernels(:, 10) = [2, 0, 0, 0, 0]  ! volume
      kernels(:, 11) = [3, 0, 0, 0, 0]  ! kappa_volume
      options%grid = [96, 10]
    case ("ccn8")
      allocate (kernels(5, 9))
      kernels(:, 1) = [5, 0, 6, 0, 0]  ! activation(0, 6, 0, 0)
      kernels(:, 2) = [5, 1, 6, 0, 0]  ! activation(1, 6, 0, 0)
      kernels(:, 3) = [5, 2, 6, 0, 0]  ! activation(2, 6, 0, 0)
      kernels(:, 4) = [5, 3, 6, 0, 0]  ! activation(3, 6, 0, 0)
      kernels(:, 5) = [5, 4, 6, 0, 0]  ! activation(4, 6, 0, 0)
      kernels(:, 6) = [5, 5, 6, 0, 0]  ! activation(5, 6, 0, 0)
      kernels(:, 7) = [5, 6, 6, 0, 0]  ! activation(6, 6, 0, 0)
      kernels(:, 8) = [2, 0, 0, 0, 0]  ! volume
      kernels(:, 9) = [3, 0, 0, 0, 0]  ! kappa_volume
      options%grid = [96, 10]
    case ("dynamic")
      allocate (kernels(5, 36))
      kernels(:, 1) = [5, 0, 12, 0, 0]  ! activation(0, 12, 0, 0)
      kernels(:, 2) = [5, 1, 12, 0, 0]  ! activation(1, 12, 0, 0)
      kernels(:, 3) = [5, 2, 12, 0, 0]  ! activation(2, 12, 0, 0)
      kernels(:, 4) = [5, 3, 12, 0, 0]  ! activation(3, 12, 0, 0)
      kernels(:, 5) = [5, 4, 12, 0, 0]  ! activation(4, 12, 0, 0)
      kernels(:, 6) = [5, 5, 12, 0, 0]  ! activation(5, 12, 0, 0)
      kernels(:, 7) = [5, 6, 12, 0, 0]  ! activation(6, 12, 0, 0)
      kernels(:, 8) = [5, 7, 12, 0, 0]  ! activation(7, 12, 0, 0)
      kernels(:, 9) = [5, 8, 12, 0, 0]  ! activation(8, 12, 0, 0)
      kernels(:, 10) = [5, 9, 12, 0, 0]  ! activation(9, 12, 0, 0)
      kernels(:, 11) = [5, 10, 12, 0, 0]  ! activation(10, 12, 0, 0)
      kernels(:, 12) = [5, 11, 12, 0, 0]  ! activation(11, 12, 0, 0)
      kernels(:, 13) = [5, 12, 12, 0, 0]  ! activation(12, 12, 0, 0)
      kernels(:, 14) = [5, 0, 9, 1, 0]  ! activation(0, 9, 1, 0)
      kernels(:, 15) = [5, 1, 9, 1, 0]  ! activation(1, 9, 1, 0)
      kernels(:, 16) = [5, 2, 9, 1, 0]  ! activation(2, 9, 1, 0)
      kernels(:, 17) = [5, 3, 9, 1, 0]  ! activation(3, 9, 1, 0)
      kernels(:, 18) = [5, 4, 9, 1, 0]  ! activation(4, 9, 1, 0)
      kernels(:, 19) = [5, 5, 9, 1, 0]  ! activation(5, 9, 1, 0)
      kernels(:, 20) = [5, 6, 9, 1, 0]  ! activation(6, 9, 1, 0)
      kernels(:, 21) = [5, 7, 9, 1, 0]  ! activation(7, 9, 1, 0)
      kernels(:, 22) = [5, 8, 9, 1, 0]  ! activation(8, 9, 1, 0)
      kernels(:, 23) = [5, 9, 9, 1, 0]  ! activation(9, 9, 1, 0)
      kernels(:, 24) = [5, 0, 6, 2, 0]  ! activation(0, 6, 2, 0)
      kernels(:, 25) = [5, 1, 6, 2, 0]  ! activation(1, 6, 2, 0)
      kernels(:, 26) = [5, 2, 6, 2, 0]  ! activation(2, 6, 2, 0)
      kernels(:, 27) = [5, 3, 6, 2, 0]  ! activation(3, 6, 2, 0)
      kernels(:, 28) = [5, 4, 6, 2, 0]  ! activation(4, 6, 2, 0)
      kernels(:, 29) = [5, 5, 6, 2, 0]  ! activation(5, 6, 2, 0)
      kernels(:, 30) = [5, 6, 6, 2, 0]  ! activation(6, 6, 2, 0)
      kernels(:, 31) = [5, 0, 3, 3, 0]  ! activation(0, 3, 3, 0)
      kernels(:, 32) = [5, 1, 3, 3, 0]  ! activation(1, 3, 3, 0)
      kernels(:, 33) = [5, 2, 3, 3, 0]  ! activation(2, 3, 3, 0)
      kernels(:, 34) = [5, 3, 3, 3, 0]  ! activation(3, 3, 3, 0)
      kernels(:, 35) = [2, 0, 0, 0, 0]  ! volume
      kernels(:, 36) = [3, 0, 0, 0, 0]  ! kappa_volume
      options%activation_width = 1.5_dp
      options%size_centre = 6e-08_dp
      options%size_width = 1.0_dp
    case ("fierce2017")
      allocate (kernels(5, 9))
      kernels(:, 1) = [1, 0, 0, 0, 0]  ! number
      kernels(:, 2) = [4, 4, 0, 0, 0]  ! legendre(4, 0)
      kernels(:, 3) = [4, 0, -1, 0, 0]  ! legendre(0, -1)
      kernels(:, 4) = [4, 0, -2, 0, 0]  ! legendre(0, -2)
      kernels(:, 5) = [4, 2, 1, 0, 0]  ! legendre(2, 1)
      kernels(:, 6) = [4, 1, -2, 0, 0]  ! legendre(1, -2)
      kernels(:, 7) = [4, -2, -2, 0, 0]  ! legendre(-2, -2)
      kernels(:, 8) = [4, -2, 4, 0, 0]  ! legendre(-2, 4)
      kernels(:, 9) = [4, 5, 5, 0, 0]  ! legendre(5, 5)
      options%diameter_unit = 1e-06_dp
      options%diameter_range = [1e-09_dp, 9.5e-07_dp]
      options%kappa_range = [0.001_dp, 0.7_dp]
      options%grid = [96, 48]
      options%reconstruction_orders(:5) = [1, 3, 4, 7, 8]
    case ("spectrum")
      allocate (kernels(5, 11))
      kernels(:, 1) = [6, 0, 0, 0, 0]  ! local(0)
      kernels(:, 2) = [6, 1, 0, 0, 0]  ! local(1)
      kernels(:, 3) = [6, 2, 0, 0, 0]  ! local(2)
      kernels(:, 4) = [6, 3, 0, 0, 0]  ! local(3)
      kernels(:, 5) = [6, 4, 0, 0, 0]  ! local(4)
      kernels(:, 6) = [6, 5, 0, 0, 0]  ! local(5)
      kernels(:, 7) = [6, 6, 0, 0, 0]  ! local(6)
      kernels(:, 8) = [6, 7, 0, 0, 0]  ! local(7)
      kernels(:, 9) = [6, 8, 0, 0, 0]  ! local(8)
      kernels(:, 10) = [2, 0, 0, 0, 0]  ! volume
      kernels(:, 11) = [3, 0, 0, 0, 0]  ! kappa_volume
      options%grid = [96, 10]
      options%knots(1:3) = [0.0042_dp, 0.0077_dp, 0.0226_dp]
      options%knots(4:6) = [0.067_dp, 0.146_dp, 0.28_dp]
      options%knots(7:9) = [0.564_dp, 1.127_dp, 2.13_dp]
      options%knots(10:11) = [11.35_dp, 18.0_dp]
    case default
      return
    end select
  end subroutine find_preset

end module ccnq_presets
