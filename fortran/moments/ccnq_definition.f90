!> A moment set as data: its kernels, units, domain and reconstruction.
module ccnq_definition
  use ccnq_base, only: dp, max_order
  use ccnq_kohler, only: ccnq_constants
  use ccnq_local_kernels, only: local_kernels, max_knots
  implicit none
  private

  ! A kernel is a column of five integers: one of these kinds, then its parameters, then zeros.
  integer, parameter, public :: ccnq_number_kernel = 1  !< 1
  integer, parameter, public :: ccnq_volume_kernel = 2  !< pi D**3 / 6
  integer, parameter, public :: ccnq_kappa_volume_kernel = 3  !< kappa pi D**3 / 6
  integer, parameter, public :: ccnq_legendre_kernel = 4  !< (m, n): P_m(ln D) P_n(ln kappa)
  integer, parameter, public :: ccnq_activation_kernel = 5  !< (i, n, p, q): C(n,i) t**i (1-t)**(n-i) x**p u**q
  integer, parameter, public :: ccnq_local_kernel = 6  !< (i): cubic B-spline i, from 0, in ln s_c on the set's knots

  !> Everything about a set but its kernels. The activation kernels use
  !>
  !>     t = 1 / (1 + (activation_centre / s_c)**(1 / activation_width)),  s_c at reference_temperature
  !>     x = 1 / (1 + (size_centre / D)**(1 / size_width))
  !>     u = kappa / (kappa + kappa_centre)
  type, public :: ccnq_set_options
    type(ccnq_constants) :: constants = ccnq_constants()
    real(dp) :: reference_temperature = 288.15_dp  !< K
    real(dp) :: activation_centre = 0.4_dp  !< percent
    real(dp) :: activation_width = 1.2_dp
    real(dp) :: size_centre = 8.0e-8_dp  !< m
    real(dp) :: size_width = 0.7_dp
    real(dp) :: kappa_centre = 0.1_dp
    !> Legendre kernels take ln(D / diameter_unit), m.
    real(dp) :: diameter_unit = 1.0_dp
    !> The grid covers these ranges, and Legendre kernels hold their arguments within them.
    real(dp) :: diameter_range(2) = [1.0e-9_dp, 1.0e-4_dp]
    real(dp) :: kappa_range(2) = [1.0e-3_dp, 2.5_dp]
    !> Grid nodes in ln D and in ln kappa.
    integer :: grid(2) = [120, 24]
    !> The spectrum is rebuilt from the activation kernels of this degree. Zero means the local kernels,
    !> or else the highest degree that the set holds in full, or 6.
    integer :: reconstruction_degree = 0
    !> If any is not zero, the spectrum is rebuilt from number and these Legendre orders of
    !> ln(s_c / supersaturation_unit) instead, with s_c held within supersaturation_range (percent).
    integer :: reconstruction_orders(max_order) = 0
    real(dp) :: supersaturation_unit = 1.0_dp
    real(dp) :: supersaturation_range(2) = [1.0e-3_dp, 1.0e2_dp]
    !> The knots of the local kernels (percent, rising), then zeros. A set with n knots holds all n - 2 local kernels,
    !> and its spectrum is rebuilt from them unless a degree or orders are given above.
    real(dp) :: knots(max_knots) = 0
  end type ccnq_set_options

  !> A checked definition with the tables that follow from it. Never changed after set-up.
  type, public :: moment_set
    type(ccnq_set_options) :: options = ccnq_set_options()
    !> Moments tracked; zero until the set is set up.
    integer :: moments = 0
    !> Kernels of the reconstruction.
    integer :: projected = 0
    !> Reconstruction kernels that a quadrature must match as well, because the set lacks them.
    integer :: guides = 0
    logical :: legendre_reconstruction = .false., local_reconstruction = .false.
    logical :: has_legendre = .false.
    integer :: volume_row = 0, kappa_volume_row = 0
    !> Where the set holds the reconstruction's kernels, if it has no guides.
    integer :: projected_row(max_order + 1) = 0
    integer, allocatable :: kernels(:, :)
    !> The moments that add up to number.
    logical, allocatable :: counts_number(:)
    !> The grid, and the kernels and guides on it as (node, row).
    real(dp), allocatable :: node_diameter(:), node_kappa(:), node_table(:, :)
    !> The local kernels; they have no classes in a set without knots.
    type(local_kernels) :: local
  end type moment_set

end module ccnq_definition
