!> The maximum-entropy density in (ln D, ln kappa) on a set's grid.
!>
!> A set that lacks its reconstruction's kernels takes their moments from this density. The paper
!> leaves them to whichever vertex its linear program stops at.
module ccnq_bivariate
  use ccnq_base, only: dp, max_nodes, ccnq_max_moments
  use ccnq_definition, only: moment_set, ccnq_legendre_kernel, ccnq_volume_kernel, ccnq_kappa_volume_kernel
  use ccnq_math, only: dot
  use ccnq_maxent, only: ladder, descend_rung, faint_class
  implicit none
  private
  public :: moment_scales, bivariate_density, guide_moments

  !> Far below the volume of the smallest particle (m3), and safe to divide by.
  real(dp), parameter, public :: least_scale = 1.0e-60_dp
  !> A Legendre moment may cancel to zero, so its misfit is measured against at least this.
  real(dp), parameter :: legendre_scale = 1.0e-2_dp

contains

  !> What the misfit of each moment per particle is measured against: itself, unless it may cancel or is missing.
  pure recursive subroutine moment_scales(set, moments, scale)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    real(dp), intent(out) :: scale(set%moments)
    integer :: row

    do row = 1, set%moments
      select case (set%kernels(1, row))
      case (ccnq_legendre_kernel)
        scale(row) = abs(moments(row)) + legendre_scale
      case (ccnq_volume_kernel, ccnq_kappa_volume_kernel)
        scale(row) = max(abs(moments(row)), least_scale)
      case default
        scale(row) = max(moments(row), least_scale)
        if (moments(row) <= 0) scale(row) = abs(moments(row)) + faint_class
      end select
    end do
  end subroutine moment_scales

  !> mass, the fraction at each node, is proportional to exp(multiplier . kernels). moments are per particle.
  pure recursive subroutine bivariate_density(set, moments, mass, multiplier, residual)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    real(dp), intent(out) :: mass(size(set%node_kappa)), multiplier(set%moments), residual
    real(dp) :: trial(max_nodes), work(3*max_nodes), scale(ccnq_max_moments)
    type(ladder) :: state
    integer :: n, m, row

    n = size(mass)
    m = set%moments
    call moment_scales(set, moments, scale)
    ! A moment far below the kernel's least value on the grid would swamp all the others.
    do row = 1, m
      scale(row) = max(scale(row), minval(abs(set%node_table(:, row))))
    end do
    do while (.not. state%finished)
      call descend_rung(state, n, m, set%node_table, moments, scale, trial, work)
      if (.not. state%credible) cycle
      mass = trial(:n)
      multiplier = state%multiplier(:m)/scale(:m)
    end do
    residual = state%residual
  end subroutine bivariate_density

  !> The reconstruction's moments per particle, under the bivariate density.
  pure recursive subroutine guide_moments(set, moments, projected, residual)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    real(dp), intent(out) :: projected(0:set%guides), residual
    real(dp) :: mass(max_nodes), multiplier(ccnq_max_moments)
    integer :: row

    call bivariate_density(set, moments, mass, multiplier, residual)
    do row = 1, set%guides
      projected(row) = dot(size(set%node_kappa), mass, set%node_table(:, set%moments + row))
    end do
    projected(0) = 1
    if (.not. set%legendre_reconstruction) projected(0) = max(1 - sum(projected(1:)), 0.0_dp)
  end subroutine guide_moments

end module ccnq_bivariate
