!> Maximum entropy for any kernels of s_c, on cells that follow the peaks. It is slow, and covers what the quicker fits
!> cannot: separate narrow modes, single sizes, far tails, moments that no population has, and Legendre reconstructions.
!>
!> It walks down the noise ladder of ccnq_maxent, and moves its cells to where the mass is after each rung.
module ccnq_adaptive_fit
  use ccnq_base, only: dp, block_size, max_order
  use ccnq_definition, only: moment_set
  use ccnq_math, only: vector_exp, vector_log, total
  use ccnq_maxent, only: ladder, descend_rung
  use ccnq_moments, only: projection_table
  use ccnq_critical_distribution, only: critical_distribution, uneven_cells
  use ccnq_two_modes, only: mode_prior, prior_density
  implicit none
  private
  public :: adaptive_fit

  integer, parameter :: cells = 2*block_size
  !> The cells reach this many standard deviations of the prior, and this many widths of the activation kernels,
  !> past which t is within 1e-10 of its ends.
  real(dp), parameter :: prior_reach = 6, kernel_reach = 24
  !> A core this wide makes the first cells even, for the uniform prior of a Legendre reconstruction.
  real(dp), parameter :: even_core = 100
  !> Cells may shrink to nothing around a single size.
  real(dp), parameter :: least_span = 1.0e-30_dp

contains

  pure recursive subroutine adaptive_fit(set, target, scale, noise, modes, shape, residual)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: target(set%projected), scale(set%projected), noise
    type(mode_prior), intent(in) :: modes
    type(critical_distribution), intent(out) :: shape
    real(dp), intent(out) :: residual
    integer, parameter :: n = cells
    real(dp) :: table(n, 0:max_order), part(block_size, 0:max_order)
    real(dp), dimension(0:n) :: stretched, edge
    real(dp), dimension(n) :: node, prior, log_prior, mass
    real(dp) :: ends(2), centre, width, core, middle, work(n, 3)
    type(ladder) :: state
    integer :: m, j

    state%floor = noise
    m = set%projected
    centre = modes%centre(1)
    width = modes%width(1)
    if (modes%modes == 2) then
      centre = sum(modes%centre)/2
      width = max(abs(modes%centre(2) - modes%centre(1))/2, maxval(modes%width))
    end if
    ! Cells start even in asinh((x - centre)/core): fine across the prior, and reaching every t.
    if (set%legendre_reconstruction) then
      ends = log(set%options%supersaturation_range)
      core = even_core
    else if (set%local_reconstruction) then
      ends(1) = min(centre - prior_reach*width, set%local%edge(0))
      ends(2) = max(centre + prior_reach*width, set%local%edge(set%local%intervals))
      core = width
    else
      middle = log(set%options%activation_centre)
      ends(1) = min(centre - prior_reach*width, middle - kernel_reach*set%options%activation_width)
      ends(2) = max(centre + prior_reach*width, middle + kernel_reach*set%options%activation_width)
      core = width
    end if
    ends = asinh((ends - centre)/core)
    do j = 0, n
      stretched(j) = ends(1) + (ends(2) - ends(1))*j/n
    end do

    do
      call vector_exp(n + 1, stretched, edge)
      edge = centre + core*(edge - 1/edge)/2
      node = (edge(:n - 1) + edge(1:))/2
      prior = 1
      if (.not. set%legendre_reconstruction) call prior_density(modes, n, node, prior, work)
      prior = prior*max(edge(1:) - edge(:n - 1), least_span)
      prior = prior/total(n, prior)
      call vector_log(n, prior, log_prior)
      do j = 1, n, block_size
        call projection_table(set, block_size, node(j:), part)
        table(j:j + block_size - 1, :m - 1) = part(:, :m - 1)
      end do

      call descend_rung(state, n, m, table, target, scale, mass, work, log_prior)
      if (state%credible) then
        shape%edge(:n) = edge
        shape%mass(:n) = mass
      end if
      if (state%finished) exit
      call follow_mass(mass, stretched)
    end do
    shape%cells = n
    shape%form = uneven_cells
    residual = state%residual
  end subroutine adaptive_fit

  !> Moves the edges so that a third of the cells stay evenly spread. The rest go to the peaks, in about equal
  !> numbers however narrow or faint each is: their width follows the curvature of ln density.
  pure recursive subroutine follow_mass(mass, edge)
    real(dp), intent(in) :: mass(cells)
    real(dp), intent(inout) :: edge(0:cells)
    integer, parameter :: n = cells
    ! A cell's claim is its width over that of its peak: capped, so that a cliff takes few cells, and never quite nil.
    real(dp), parameter :: most_claim = 4, least_claim = 0.01_dp
    real(dp) :: old(0:n), span(n), share(n), smooth(0:n + 1), level(n), slope(n - 1), passed
    integer :: j, k

    old = edge
    span = max(old(1:) - old(:n - 1), least_span)
    share = mass/span
    call vector_log(n, share, level)
    slope = 2*(level(2:) - level(:n - 1))/(span(2:) + span(:n - 1))
    smooth = 0
    smooth(2:n - 1) = min(sqrt(abs(slope(2:) - slope(:n - 2))*span(2:n - 1)), most_claim)
    smooth(1:n) = (smooth(1:n) + least_claim)*sqrt(sqrt(sqrt(mass)))
    share = smooth(:n - 1) + 2*smooth(1:n) + smooth(2:)
    share = (n/3.0_dp)*(2*share/total(n, share) + span/(old(n) - old(0)))
    passed = 0
    k = 1
    do j = 1, n - 1
      do while (passed + share(k) < j .and. k < n)
        passed = passed + share(k)
        k = k + 1
      end do
      edge(j) = old(k - 1) + span(k)*(j - passed)/share(k)
    end do
  end subroutine follow_mass

end module ccnq_adaptive_fit
