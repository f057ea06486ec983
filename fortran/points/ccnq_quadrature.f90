!> From moments to points, with no linear-programming library.
!>
!> Non-negative least squares picks the points from candidates that are offered in this order:
!>  1. a row of sizes across the reconstructed spectrum, all with the bulk kappa. It is enough for most
!>     populations, and invents no spread in kappa that the moments do not ask for;
!>  2. the set's grid;
!>  3. ever closer neighbours of the points found so far, which may leave the grid's range.
!> Only candidates of plausible size and kappa are taken at first. Otherwise volume goes to a faint giant of up to a centimetre,
!> which disturbs no other moment. The window widens only for moments that need it.
!> Moments that no population has end at the nearest ones that some population does.
module ccnq_quadrature
  use ccnq_base, only: dp, pi, block_size, max_order, ccnq_max_moments, ccnq_ok, ccnq_adjusted, ccnq_not_converged
  use ccnq_bivariate, only: moment_scales, guide_moments, least_scale
  use ccnq_definition, only: moment_set, ccnq_activation_kernel, ccnq_local_kernel
  use ccnq_kohler, only: kelvin_diameter, critical_supersaturation, activation_diameter
  use ccnq_limits, only: made_diameters, kappa_limits
  use ccnq_math, only: vector_exp
  use ccnq_maxent, only: consistent, least_noise, faint_class
  use ccnq_moments, only: kernel_table, add_moments, solute_in
  use ccnq_nnls, only: point_fit, point_window, fit_start, fit_improve, fit_numbers, fit_shortfall
  use ccnq_reconstruct, only: reconstruct, projected_scale
  use ccnq_critical_distribution, only: critical_distribution
  implicit none
  private
  public :: find_points

  integer, parameter :: max_points = ccnq_max_moments, neighbours = 5
  !> The search stops at this misfit.
  real(dp), parameter :: goal = 1.0e-11_dp
  !> Where rounding stalls the search short of that, this much still counts as met.
  real(dp), parameter :: met = 100*goal

  type(point_window), parameter :: no_window = point_window(made_diameters, kappa_limits(2))
  integer, parameter :: windows = 4
  !> Plausible particles: from a cluster of molecules to the usual coarse mode (m), and up to sea salt's kappa and a little more.
  real(dp), parameter :: usual_diameters(2) = [5.0e-10_dp, 5.0e-6_dp], usual_kappa = 1.5_dp
  !> The first window also spans this factor around the diameter of the mean volume, and the third is this much wider at the top.
  real(dp), parameter :: window_factor = 4
  !> Noisy moments get a wider window only if the last one missed them by more than this.
  real(dp), parameter :: gross_misfit = 0.1_dp
  !> The kappa of candidates for a set that does not tell the bulk's: the usual value for continental aerosol.
  real(dp), parameter :: default_kappa = 0.3_dp

contains

  !> moments and number are per particle.
  pure recursive subroutine find_points(set, moments, n, diameter, kappa, number, residual, status)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    integer, intent(out) :: n, status
    real(dp), intent(out) :: diameter(max_points), kappa(max_points), number(max_points), residual
    real(dp) :: aim(max_points), scale(max_points), found(max_points)
    type(point_fit) :: fit
    integer :: m

    m = set%moments
    aim(:m) = moments
    if (set%kappa_volume_row > 0) aim(set%kappa_volume_row) = max(aim(set%kappa_volume_row), 0.0_dp)
    call moment_scales(set, aim, scale)
    ! No particle is without volume. Let the other moments decide, and the residual tell.
    if (set%volume_row > 0) then
      if (aim(set%volume_row) <= 0) scale(set%volume_row) = 1
    end if
    if (set%guides == 0) then
      call fit_direct(set, aim, scale, fit, status)
    else
      call fit_guided(set, aim, scale, fit, status)
    end if

    n = fit%points
    diameter(:n) = fit%diameter(:n)
    kappa(:n) = fit%kappa(:n)
    call fit_numbers(fit, number)
    if (set%kappa_volume_row > 0) then
      if (moments(set%kappa_volume_row) <= 0) kappa(:n) = 0
    end if
    number(:n) = number(:n)/max(sum(number(:n)), tiny(residual))
    found(:m) = 0
    call add_moments(set, n, diameter, kappa, number, found)
    call moment_scales(set, moments, scale)
    where (set%kernels(1, :) == ccnq_activation_kernel .or. set%kernels(1, :) == ccnq_local_kernel) &
      scale(:m) = abs(moments) + faint_class
    residual = maxval(abs(found(:m) - moments)/max(scale(:m), abs(found(:m))))
    if (residual > consistent) status = ccnq_adjusted
    if (n == 0) status = ccnq_not_converged
  end subroutine find_points

  !> For a set that holds its reconstruction's kernels.
  pure recursive subroutine fit_direct(set, moments, scale, fit, status)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments), scale(set%moments)
    type(point_fit), intent(out) :: fit
    integer, intent(out) :: status
    !> A class of the reconstruction below this share of the number need only be as small.
    real(dp), parameter :: empty_class = 1.0e-6_dp
    real(dp) :: target(max_points), weight(max_points), projected(max_order + 1), fitted(max_order + 1)
    type(critical_distribution) :: shape
    integer :: i, stage

    target(:set%moments) = moments
    weight(:set%moments) = 1/scale
    do i = 1, set%projected
      projected(i) = moments(set%projected_row(i))
      ! No point may touch a local kernel whose class is empty.
      if (set%local_reconstruction .and. projected(i) <= 0) weight(set%projected_row(i)) = 1/least_scale
    end do
    call reconstruct(set, projected, solute_in(set, moments), least_noise, shape, status, fitted)
    do stage = 1, merge(windows, 0, status == ccnq_ok)
      call attempt(fit)
      if (fit%misfit < met) return
    end do
    ! The very nearest realizable moments belong to a few single sizes, whose spectrum is a staircase.
    ! So where the moments cannot be met, aim at those of the smooth reconstruction.
    do i = 1, set%projected
      ! Local kernels that have a spectrum need only be let off their faintest classes.
      if (set%local_reconstruction .and. status == ccnq_ok) fitted(i) = projected(i)
      target(set%projected_row(i)) = fitted(i)
      weight(set%projected_row(i)) = 1/(fitted(i) + empty_class)
    end do
    do stage = 1, windows
      call attempt(fit)
      if (fit%misfit < gross_misfit) return
    end do

  contains

    pure recursive subroutine attempt(fit)
      type(point_fit), intent(inout) :: fit

      call fit_start(fit, set%moments, target, weight, window_at(set, moments, stage))
      call offer_bulk_row(set, moments, shape, fit)
      call search(set, fit)
    end subroutine attempt

  end subroutine fit_direct

  !> Plausible particles; then any kappa and small size; then larger sizes too; then all.
  pure recursive function window_at(set, moments, stage) result(window)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    integer, intent(in) :: stage
    type(point_window) :: window
    real(dp) :: diameter, kappa

    window = no_window
    if (stage == windows) return
    call bulk_particle(set, moments, diameter, kappa)
    window%diameter(2) = max(usual_diameters(2), window_factor*diameter)*merge(window_factor, 1.0_dp, stage > 2)
    window%diameter(2) = min(window%diameter(2), made_diameters(2))
    if (stage > 1) return
    window%diameter(1) = usual_diameters(1)
    if (diameter > 0) window%diameter(1) = max(min(usual_diameters(1), diameter/window_factor), made_diameters(1))
    window%largest_kappa = max(usual_kappa, kappa)
  end function window_at

  !> The diameter of the mean volume, or zero, and the kappa of all the volume.
  pure recursive subroutine bulk_particle(set, moments, diameter, kappa)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    real(dp), intent(out) :: diameter, kappa
    real(dp) :: volume

    kappa = default_kappa
    volume = 0
    if (set%volume_row > 0) volume = max(moments(set%volume_row), 0.0_dp)
    if (set%kappa_volume_row > 0) then
      if (volume > least_scale) kappa = held_kappa(set, moments(set%kappa_volume_row)/volume)
      if (moments(set%kappa_volume_row) <= 0) kappa = 0
    end if
    diameter = (6/pi*volume)**(1.0_dp/3)
  end subroutine bulk_particle

  !> For a set whose points must also match guides from the bivariate density.
  pure recursive subroutine fit_guided(set, moments, scale, fit, status)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments), scale(set%moments)
    type(point_fit), intent(out) :: fit
    integer, intent(out) :: status
    !> Each attempt cuts the guides' weight by this, and the last leaves them at the level of rounding.
    real(dp), parameter :: giving_way = 1.0e-2_dp
    integer, parameter :: attempts = 7
    real(dp) :: target(max_points), weight(max_points), diameter(max_points), kappa(max_points)
    real(dp) :: shortfall(max_points), projected(max_order + 1), residual
    integer :: m, rows, attempt, n, i

    m = set%moments
    rows = m + set%guides
    call guide_moments(set, moments, projected, residual)
    status = merge(ccnq_ok, ccnq_adjusted, residual <= consistent)
    target(:m) = moments
    target(m + 1:rows) = projected(2:set%projected)
    weight(:m) = 1/scale
    weight(m + 1:rows) = 1/projected_scale(set, target(m + 1:rows))
    n = 0
    if (set%kappa_volume_row > 0) then
      ! The grid has no insoluble particles.
      if (moments(set%kappa_volume_row) <= 0) n = min(max_points, set%options%grid(1))
      do i = 1, n
        diameter(i) = set%node_diameter(1 + (i - 1)*(set%options%grid(1) - 1)/(n - 1))
      end do
      kappa(:n) = 0
    end if
    ! The density meets the moments only nearly, so the guides give way, but no further than they must.
    do attempt = 1, attempts
      call fit_start(fit, rows, target, weight, no_window)
      call offer(set, n, diameter, kappa, fit)
      call search(set, fit)
      call fit_shortfall(fit, shortfall)
      if (maxval(abs(shortfall(:m))) <= 5*goal) exit
      n = fit%points
      diameter(:n) = fit%diameter(:n)
      kappa(:n) = fit%kappa(:n)
      weight(m + 1:rows) = weight(m + 1:rows)*giving_way
    end do
  end subroutine fit_guided

  pure recursive subroutine offer(set, n, diameter, kappa, fit)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n), kappa(n)
    type(point_fit), intent(inout) :: fit
    real(dp) :: table(neighbours*max_points, max_points)

    call kernel_table(set, n, diameter, kappa, fit%rows, 1, table)
    call fit_improve(fit, n, diameter, kappa, table, goal)
  end subroutine offer

  !> Sizes across the spectrum, the size of the mean volume, and a few large ones to carry volume.
  pure recursive subroutine offer_bulk_row(set, moments, shape, fit)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%moments)
    type(critical_distribution), intent(in) :: shape
    type(point_fit), intent(inout) :: fit
    integer, parameter :: across = 48, n = across + 8
    !> The large sizes start this far above the spectrum's largest, and each is this much larger: five times in volume.
    real(dp), parameter :: first_ratio = 1.4_dp, later_ratio = 1.7_dp
    real(dp) :: diameter(n), kappa(n), log_sc(across), supersaturation(across), mean_diameter, bulk_kappa
    integer :: j

    call bulk_particle(set, moments, mean_diameter, bulk_kappa)
    kappa = bulk_kappa
    do j = 1, across
      associate (place => (j - 1)*real(shape%cells, dp)/(across - 1))
        associate (cell => min(int(place), shape%cells - 1))
          log_sc(j) = shape%edge(cell) + (place - cell)*(shape%edge(cell + 1) - shape%edge(cell))
        end associate
      end associate
    end do
    call vector_exp(across, log_sc, supersaturation)
    call activation_diameter(across, reference_kelvin(set), supersaturation, kappa, diameter)
    diameter(across + 1) = mean_diameter
    diameter(across + 2) = first_ratio*diameter(1)
    do j = across + 3, n
      diameter(j) = later_ratio*diameter(j - 1)
    end do
    call hold_diameters(set, fit%window, n, diameter)
    call offer(set, 1, diameter(across + 1:), kappa, fit)
    call offer(set, n, diameter, kappa, fit)
  end subroutine offer_bulk_row

  !> The grid, then neighbours at a distance that shrinks whenever they stop paying.
  pure recursive subroutine search(set, fit)
    type(moment_set), intent(in) :: set
    type(point_fit), intent(inout) :: fit
    integer, parameter :: most_sweeps = 20, most_rounds = 150
    !> The first distance in ln D. A round or a sweep pays if it leaves less than this share of the misfit.
    real(dp), parameter :: first_distance = 0.5_dp, round_pays = 0.8_dp, sweep_pays = 0.9_dp
    !> Neighbours can only mend a misfit of the order of their distance squared, so they stop at this share of it.
    real(dp), parameter :: closest = 1.0e-6_dp
    real(dp) :: distance, before, sweep_start
    integer :: sweep, round

    do sweep = 1, most_sweeps
      if (fit%misfit <= goal) return
      sweep_start = fit%misfit
      call fit_improve(fit, size(set%node_kappa), set%node_diameter, set%node_kappa, set%node_table, goal)
      distance = first_distance
      do round = 1, most_rounds
        if (fit%misfit <= goal) return
        before = fit%misfit
        call offer_neighbours(set, distance, fit)
        if (fit%misfit > round_pays*before) distance = distance/2
        if (distance**2 < closest*min(fit%misfit, 1.0_dp)) exit
      end do
      if (fit%misfit > sweep_pays*sweep_start) return
    end do
  end subroutine search

  !> Each point, a larger and a smaller one, and two with the same s_c but another kappa.
  !> The activation kernels see s_c alone, so these are the directions that they tell apart.
  pure recursive subroutine offer_neighbours(set, distance, fit)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: distance
    type(point_fit), intent(inout) :: fit
    !> Below this kappa times D/A a particle acts as an insoluble one, so the steps may reach zero from there.
    real(dp), parameter :: insoluble = 0.01_dp
    real(dp) :: diameter(neighbours*max_points), kappa(neighbours*max_points), supersaturation(block_size), factor, kelvin
    integer :: n, side, i

    n = fit%points
    kelvin = reference_kelvin(set)
    diameter(:n) = fit%diameter(:n)
    kappa(:n) = fit%kappa(:n)
    call critical_supersaturation(n, kelvin, diameter, kappa, supersaturation)
    do side = 1, 2
      factor = exp((2*side - 3)*distance)
      associate (sized => (2*side - 1)*n, mixed => 2*side*n)
        diameter(sized + 1:sized + n) = fit%diameter(:n)*factor
        kappa(sized + 1:sized + n) = fit%kappa(:n)
        do i = 1, n
          kappa(mixed + i) = held_kappa(set, fit%kappa(i)*factor**3 + (factor**3 - 1)*insoluble*kelvin/fit%diameter(i))
          kappa(mixed + i) = min(kappa(mixed + i), fit%window%largest_kappa)
        end do
        if (set%guides == 0) then
          call activation_diameter(n, kelvin, supersaturation, kappa(mixed + 1:), diameter(mixed + 1:))
        else
          diameter(mixed + 1:mixed + n) = fit%diameter(:n)
        end if
      end associate
    end do
    call hold_diameters(set, fit%window, neighbours*n, diameter)
    call offer(set, neighbours*n, diameter, kappa, fit)
  end subroutine offer_neighbours

  pure recursive real(dp) function reference_kelvin(set)
    type(moment_set), intent(in) :: set

    reference_kelvin = kelvin_diameter(set%options%constants, set%options%reference_temperature)
  end function reference_kelvin

  pure recursive subroutine hold_diameters(set, window, n, diameter)
    type(moment_set), intent(in) :: set
    type(point_window), intent(in) :: window
    integer, intent(in) :: n
    real(dp), intent(inout) :: diameter(n)
    real(dp) :: ends(2)

    ends = window%diameter
    diameter = min(max(diameter, ends(1)), ends(2))
    ends = set%options%diameter_range
    if (set%has_legendre) diameter = min(max(diameter, ends(1)), ends(2))
  end subroutine hold_diameters

  pure recursive real(dp) function held_kappa(set, kappa)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: kappa

    held_kappa = min(max(kappa, 0.0_dp), merge(set%options%kappa_range(2), kappa_limits(2), set%has_legendre))
  end function held_kappa

end module ccnq_quadrature
