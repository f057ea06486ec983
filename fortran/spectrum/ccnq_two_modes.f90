!> A prior of two lognormal modes, for activation kernels of one degree in air where fresh nuclei outnumber the rest.
!>
!> One lognormal then sits on the nuclei, and leaves the particles that do activate to its far tail. So a second mode is
!> fitted to them, by damped Gauss-Newton on the logarithms of the classes, in which a faint class counts as much as a large one.
module ccnq_two_modes
  use ccnq_base, only: dp, block_size, max_order
  use ccnq_definition, only: moment_set
  use ccnq_math, only: solve_positive, vector_exp
  use ccnq_moments, only: projection_table, binomial
  implicit none
  private
  public :: nuclei_dominate, fit_two_modes, prior_density

  !> Modes that are normal in ln s_c (percent).
  type, public :: mode_prior
    integer :: modes = 1
    real(dp) :: share(2) = [1, 0], centre(2) = 0, width(2) = 1
  end type mode_prior

  ! The unknowns are ln share, centre and ln width: of the older particles, and then of the nuclei.
  integer, parameter :: unknowns = 6
  !> Usual values, for ambient air and for a burst of nuclei with sigma_g = 1.45.
  real(dp), parameter :: usual_centre = -0.9_dp, usual_widths(2) = [1.15_dp, 0.55_dp]
  !> How firmly each unknown is held to its usual value, and ln class to the given one: one over a variance.
  real(dp), parameter :: pull(unknowns) = [1.0e-3_dp, 0.7_dp, 10.0_dp, 1.0e-3_dp, 1.0e-3_dp, 5.0_dp], class_weight = 1.0e4_dp
  !> Eight damped steps of limited length bring the classes within a few percent, and maximum entropy does the rest.
  integer, parameter :: steps = 8
  real(dp), parameter :: damping = 0.3_dp, longest_step = 0.8_dp
  !> Each mode is summed over this many nodes, half a standard deviation apart.
  integer, parameter :: nodes = 16
  !> Keeps the logarithm of a fitted class finite. A given class below this counts as empty.
  real(dp), parameter :: least_class = 1.0e-20_dp
  !> Nuclei dominate if the last class holds more than this share, and the classes bend this much more than its mode explains.
  real(dp), parameter :: nuclei_share = 0.3_dp, extra_bend = 1.03_dp
  !> A faint floor with heavy tails lets a fit reach particles far from the rest.
  real(dp), parameter :: prior_floor = 1.0e-6_dp
  !> It follows the first mode's share down to this, so that the number of nuclei does not set it.
  real(dp), parameter :: least_share = 1.0e-4_dp

contains

  !> Divided by their binomial coefficients, the classes of one mode bend most where they are largest, or equally throughout.
  !> A second mode far from the first makes a sharper bend among the faint ones.
  pure recursive logical function nuclei_dominate(n, classes)
    integer, intent(in) :: n  !< the degree
    real(dp), intent(in) :: classes(0:n)  !< adding up to one
    real(dp) :: plain(0:max_order), bend(max_order)

    nuclei_dominate = n >= unknowns .and. classes(n) > nuclei_share
    if (nuclei_dominate) nuclei_dominate = all(classes > least_class)
    if (.not. nuclei_dominate) return
    plain(:n) = classes/binomial(n, :n)
    bend(:n - 1) = (plain(:n - 2)/plain(1:n - 1))*(plain(2:n)/plain(1:n - 1))
    nuclei_dominate = maxval(bend(:n - 2)) > extra_bend*bend(n - 1)
  end function nuclei_dominate

  !> The prior's density at each ln s_c, up to a factor.
  pure recursive subroutine prior_density(prior, n, log_sc, density, work)
    type(mode_prior), intent(in) :: prior
    integer, intent(in) :: n
    real(dp), intent(in) :: log_sc(n)
    real(dp), intent(out) :: density(n), work(n, 2)
    integer :: mode

    density = max(prior%share(1), least_share)*prior_floor/(1 + (log_sc - prior%centre(1))**2)
    do mode = 1, prior%modes
      work(:, 1) = -((log_sc - prior%centre(mode))/prior%width(mode))**2/2
      call vector_exp(n, work(:, 1), work(:, 2))
      density = density + prior%share(mode)/prior%width(mode)*work(:, 2)
    end do
  end subroutine prior_density

  pure recursive subroutine fit_two_modes(set, classes, prior)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: classes(set%projected)  !< at least three, adding up to one
    type(mode_prior), intent(out) :: prior
    real(dp) :: table(block_size, 0:max_order), z(nodes), normal(nodes), log_sc(2*nodes), number(nodes)
    real(dp) :: usual(unknowns), x(unknowns), slope(unknowns), step(unknowns), system(unknowns + 2, unknowns), fitted, misfit
    integer :: n, iteration, mode, i, j

    n = set%projected
    do i = 1, nodes
      z(i) = (i - (nodes + 1)/2.0_dp)/2
    end do
    normal = exp(-z**2/2)
    normal = normal/sum(normal)
    ! Far above the centre, the last class over the one before is exp(logit t)/degree.
    associate (o => set%options, ratio => (n - 1)*classes(n)/(classes(n - 1) + least_class))
      usual = [log(sum(classes(:n - 2)) + least_class), usual_centre, log(usual_widths(1)), log(classes(n) + least_class), &
               log(o%activation_centre) + o%activation_width*log(max(ratio, 2.0_dp)) + usual_widths(2)/2, log(usual_widths(2))]
    end associate
    x = usual
    do iteration = 1, steps
      log_sc(:nodes) = x(2) + exp(x(3))*z
      log_sc(nodes + 1:) = x(5) + exp(x(6))*z
      call projection_table(set, 2*nodes, log_sc, table)
      system = 0
      do i = 1, unknowns
        system(i, i) = pull(i) + damping
        system(unknowns + 1, i) = pull(i)*(usual(i) - x(i))
      end do
      prior%share = exp(x(1::3))
      prior%width = exp(x(3::3))
      do j = 1, n
        do mode = 1, 2
          number = prior%share(mode)*normal*table((mode - 1)*nodes + 1:mode*nodes, j - 1)
          slope(3*mode - 2) = sum(number)
          slope(3*mode - 1) = sum(number*z)/prior%width(mode)
          slope(3*mode) = sum(number*(z**2 - 1))
        end do
        fitted = slope(1) + slope(4) + least_class
        misfit = log((classes(j) + least_class)/fitted)
        slope = slope/fitted
        do i = 1, unknowns
          system(:unknowns, i) = system(:unknowns, i) + class_weight*slope(i)*slope
          system(unknowns + 1, i) = system(unknowns + 1, i) + class_weight*slope(i)*misfit
        end do
      end do
      call solve_positive(unknowns, unknowns + 2, system, step)
      x = x + step/max(maxval(abs(step))/longest_step, 1.0_dp)
    end do
    prior%modes = 2
    prior%share = exp(x(1::3))
    prior%centre = x(2::3)
    prior%width = exp(x(3::3))
  end subroutine fit_two_modes

end module ccnq_two_modes
