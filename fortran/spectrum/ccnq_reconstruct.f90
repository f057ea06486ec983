!> From projected moments to a spectrum: the quick fit that suits the kernels where it is sound, else the adaptive fit.
module ccnq_reconstruct
  use ccnq_adaptive_fit, only: adaptive_fit
  use ccnq_banded, only: vector_cells
  use ccnq_base, only: dp, block_size, max_order, ccnq_ok, ccnq_adjusted
  use ccnq_definition, only: moment_set
  use ccnq_local_fit, only: local_fits, fit_local, local_spectrum, local_classes, exact_classes, close_prior, any_prior
  use ccnq_local_kernels, only: local_lognormal
  use ccnq_maxent, only: consistent, credible_misfit, faint_class
  use ccnq_moments, only: add_projection
  use ccnq_quick_fit, only: lognormal_prior, quick_fit, reach, max_quick_nodes
  use ccnq_critical_distribution, only: critical_distribution, distribution_accumulate, even_cells
  use ccnq_two_modes, only: mode_prior, nuclei_dominate, fit_two_modes, prior_density
  implicit none
  private
  public :: reconstruct, projected_scale, largest_misfit

  !> Noise is at least the distance to the realizable moments, and mostly this many times that.
  real(dp), parameter :: noise_per_misfit = 10

contains

  !> moments and solute are per particle. fitted receives the moments of the answer.
  pure recursive subroutine reconstruct(set, moments, solute, noise, shape, status, fitted)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moments(set%projected)
    real(dp), intent(in) :: solute  !< kappa times volume (m3), or zero if the set lacks it
    real(dp), intent(in) :: noise  !< relative uncertainty of the moments, at least least_noise
    type(critical_distribution), intent(out) :: shape
    integer, intent(out) :: status
    real(dp), intent(out), optional :: fitted(set%projected)
    real(dp) :: target(max_order + 1)

    target(:set%projected) = moments
    status = ccnq_ok
    if (.not. set%legendre_reconstruction .and. any(moments < 0)) then
      status = ccnq_adjusted
      target(:set%projected) = max(moments, 0.0_dp)/sum(max(moments, 0.0_dp))
    end if
    if (set%local_reconstruction) then
      call from_local_kernels(set, target, solute, noise, shape, status, fitted)
    else
      call from_polynomials(set, target, noise, shape, status, fitted)
    end if
  end subroutine reconstruct

  !> One cell goes through the code for several, in the first slot.
  pure recursive subroutine fit_alone(set, target, solute, noise, goal, fits)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: target(set%projected), solute, noise
    integer, intent(in) :: goal
    type(local_fits), intent(out) :: fits
    real(dp) :: classes(vector_cells, max_order + 1), solutes(vector_cells)
    logical :: wanted(vector_cells)
    integer :: j

    do j = 1, set%projected
      classes(:, j) = target(j)
    end do
    solutes = solute
    wanted = .false.
    wanted(1) = .true.
    call fit_local(set%local, wanted, classes, solutes, noise, goal, fits)
  end subroutine fit_alone

  pure recursive subroutine from_local_kernels(set, target, solute, noise, shape, status, fitted)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: target(set%projected), solute, noise
    type(critical_distribution), intent(out) :: shape
    integer, intent(inout) :: status
    real(dp), intent(out), optional :: fitted(set%projected)
    !> A misfit up to this is put down to the cells of the adaptive fit, and a larger one to noise.
    real(dp), parameter :: cell_misfit = 5.0e-4_dp
    !> The noise that is tried first is at most what transport usually makes, and the last is as much as a host may declare.
    real(dp), parameter :: usual_noise = 0.01_dp, most_noise = 0.1_dp
    real(dp) :: scale(max_order + 1), residual
    type(mode_prior) :: prior
    type(local_fits) :: fits

    call fit_alone(set, target, solute, noise, exact_classes, fits)
    if (fits%mesh(1) == 0) then
      scale(:set%projected) = projected_scale(set, target)
      call local_lognormal(set%local, target, prior%centre(1), prior%width(1))
      call adaptive_fit(set, target, scale, noise, prior, shape, residual)
      if (residual > max(consistent, credible_misfit*noise)) status = ccnq_adjusted
      if (residual <= max(cell_misfit, credible_misfit*noise)) then
        call distribution_accumulate(shape)
        if (present(fitted)) call project_cells(set, shape, shape%mass, fitted)
        return
      end if
      call fit_alone(set, target, solute, max(min(noise_per_misfit*residual, usual_noise), noise), close_prior, fits)
      if (fits%mesh(1) == 0) call fit_alone(set, target, solute, most_noise, any_prior, fits)
    end if
    call local_spectrum(set%local, fits, 1, shape)
    if (present(fitted)) call local_classes(set%local, fits, 1, fitted)
  end subroutine from_local_kernels

  !> For activation kernels of one degree, and for Legendre polynomials.
  pure recursive subroutine from_polynomials(set, target, noise, shape, status, fitted)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: target(set%projected), noise
    type(critical_distribution), intent(out) :: shape
    integer, intent(inout) :: status
    real(dp), intent(out), optional :: fitted(set%projected)
    !> Past this noise the moments would say nothing.
    real(dp), parameter :: most_noise = 0.3_dp
    real(dp) :: scale(max_order + 1), mass(max_quick_nodes), centre, width, residual
    type(mode_prior) :: prior
    integer :: m, n, j
    logical :: found

    m = set%projected
    found = .false.
    if (.not. set%legendre_reconstruction) then
      if (nuclei_dominate(m - 1, target)) then
        call fit_two_modes(set, target, prior)
        call quickly_from_two_modes(set, target, noise, prior, centre, width, n, mass, found)
      else
        call lognormal_prior(m - 1, target, centre, width)
        ! About four nodes for each moment, and then all that there is room for.
        n = 8 + 16*((m + 3)/4)
        do
          call quick_fit(m - 1, target, noise, centre, width, n, mass, found)
          if (found) found = resolved(n, mass)
          if (found .or. n == max_quick_nodes) exit
          n = max_quick_nodes
        end do
        centre = log(set%options%activation_centre) + set%options%activation_width*centre
        width = set%options%activation_width*width
        prior%centre(1) = centre
        prior%width(1) = width
      end if
    end if

    if (found) then
      shape%cells = n
      shape%form = even_cells
      do j = 0, n
        shape%edge(j) = centre + (2*j - n)*(width*reach/n)
      end do
      ! From values at the midpoints to integrals over the cells, to fourth order.
      shape%mass(2:n - 1) = (mass(:n - 2) + 22*mass(2:n - 1) + mass(3:n))*(1.0_dp/24)
      shape%mass(1) = (23*mass(1) + mass(2))/24
      shape%mass(n) = (23*mass(n) + mass(n - 1))/24
      if (present(fitted)) call project_cells(set, shape, mass, fitted)
    else
      scale(:m) = projected_scale(set, target)
      call adaptive_fit(set, target, scale, noise, prior, shape, residual)
      if (residual > max(consistent, credible_misfit*noise)) then
        status = ccnq_adjusted
        if (.not. set%legendre_reconstruction) then
          ! Some class is wrong, and a small one, perhaps clipped, is no more to be trusted than a large one.
          scale(:m) = target + 1.0_dp/m
          call adaptive_fit(set, target, scale, noise, prior, shape, residual)
          call adaptive_fit(set, target, scale, min(max(noise_per_misfit*residual, noise), most_noise), prior, shape, residual)
        end if
      end if
      if (present(fitted)) call project_cells(set, shape, shape%mass, fitted)
    end if
    call distribution_accumulate(shape)
  end subroutine from_polynomials

  !> The quick fit on nodes that span both modes: centre +- reach width in ln s_c.
  pure recursive subroutine quickly_from_two_modes(set, target, noise, prior, centre, width, n, mass, found)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: target(set%projected), noise
    type(mode_prior), intent(in) :: prior
    real(dp), intent(out) :: centre, width, mass(max_quick_nodes)
    integer, intent(out) :: n
    logical, intent(out) :: found
    real(dp) :: log_sc(max_quick_nodes), density(max_quick_nodes), work(max_quick_nodes, 2)
    integer :: j

    n = max_quick_nodes
    associate (low => minval(prior%centre - reach*prior%width), high => maxval(prior%centre + reach*prior%width))
      centre = (low + high)/2
      width = (high - low)/(2*reach)
    end associate
    do j = 1, n
      log_sc(j) = centre + (2*j - n - 1)*(width*reach/n)
    end do
    call prior_density(prior, n, log_sc, density, work)
    density = density/sum(density)
    associate (middle => log(set%options%activation_centre), unit => set%options%activation_width)
      call quick_fit(set%projected - 1, target, noise, (centre - middle)/unit, width/unit, n, mass, found, density)
    end associate
    if (found) found = resolved(n, mass)
  end subroutine quickly_from_two_modes

  !> The moments of masses at the midpoints of the cells.
  pure recursive subroutine project_cells(set, shape, mass, fitted)
    type(moment_set), intent(in) :: set
    type(critical_distribution), intent(in) :: shape
    real(dp), intent(in) :: mass(shape%cells)
    real(dp), intent(out) :: fitted(set%projected)
    real(dp) :: node(block_size)
    integer :: done, n

    fitted = 0
    do done = 0, shape%cells - 1, block_size
      n = min(block_size, shape%cells - done)
      node(:n) = (shape%edge(done:done + n - 1) + shape%edge(done + 1:done + n))/2
      call add_projection(set, n, node, mass(done + 1:), fitted)
    end do
  end subroutine project_cells

  !> What the misfit of a projected moment per particle is measured against.
  elemental real(dp) function projected_scale(set, moment)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: moment

    projected_scale = abs(moment) + merge(1.0_dp, faint_class, set%legendre_reconstruction)
  end function projected_scale

  pure recursive real(dp) function largest_misfit(set, given, fitted)
    type(moment_set), intent(in) :: set
    real(dp), intent(in) :: given(set%projected), fitted(set%projected)

    largest_misfit = maxval(abs(fitted - given)/projected_scale(set, given))
  end function largest_misfit

  !> Whether no peak is too sharp for the nodes, and no tail is cut off.
  pure recursive logical function resolved(n, mass)
    integer, intent(in) :: n
    real(dp), intent(in) :: mass(n)
    !> A normal peak whose standard deviation is 1.7 nodes has this second difference. An end node may hold this share.
    real(dp), parameter :: sharpest_allowed = 0.08_dp, cut_tail = 2.0e-3_dp
    real(dp) :: sharpest
    integer :: j

    sharpest = 0
    do j = 2, n - 1
      sharpest = max(sharpest, 2*mass(j) - mass(j - 1) - mass(j + 1))
    end do
    resolved = sharpest < sharpest_allowed .and. max(mass(1), mass(n)) < cut_tail
  end function resolved

end module ccnq_reconstruct
