!> From the classes of local kernels to a spectrum, for several cells at once.
!>
!> The spectrum has the greatest entropy (ccnq_local_entropy) relative to a prior. Ordinary air takes the learned one
!> (ccnq_learned_prior). Other cells and other knots take the smoothest (ccnq_local_prior), and go on to a finer mesh while
!> their peaks are too sharp for the nodes. For classes that no density has, the caller asks for that prior alone.
module ccnq_local_fit
  use ccnq_banded, only: vector_cells
  use ccnq_base, only: dp
  use ccnq_learned_prior, only: learned_level
  use ccnq_local_entropy, only: maximise_entropy
  use ccnq_local_kernels, only: local_kernels, meshes, class_of
  use ccnq_local_prior, only: fit_state, adapt_prior, compare_classes, sharpness, sharpest
  use ccnq_local_steps, only: accumulate
  use ccnq_maxent, only: least_noise
  use ccnq_rough, only: rough_exp
  use ccnq_critical_distribution, only: critical_distribution, max_cells, known_densities
  implicit none
  private
  public :: fit_local, local_spectrum, local_classes

  !> What a fit may end with: the classes themselves, a prior that has them within their noise, or whatever prior comes first.
  integer, parameter, public :: exact_classes = 1, close_prior = 2, any_prior = 3
  !> The most noise that the learned prior has seen, and the misfit of ln class past which the air is strange to it.
  real(dp), parameter :: learned_noise = 0.015_dp, strange_misfit = 0.7_dp

  !> The spectra of the cells in all slots, each on its own mesh and not yet scaled to a total of one.
  type, public :: local_fits
    integer :: mesh(vector_cells)  !< zero where no spectrum was found
    real(dp), dimension(vector_cells, 0:max_cells) :: density, below
  end type local_fits

contains

  pure recursive subroutine fit_local(local, wanted, classes, solute, noise, goal, fits)
    type(local_kernels), intent(in) :: local
    logical, intent(in) :: wanted(vector_cells)
    real(dp), intent(in) :: classes(vector_cells, local%classes)  !< not negative and adding up to one, in every slot
    real(dp), intent(in) :: solute(vector_cells)  !< kappa times volume (m3) for each particle, or zero if the set lacks it
    real(dp), intent(in) :: noise  !< the classes' relative uncertainty
    integer, intent(in) :: goal
    type(local_fits), intent(out) :: fits
    type(fit_state) :: state
    logical :: done(vector_cells), waiting(vector_cells)
    integer :: mesh, j

    do j = 1, local%classes
      state%target(:, j) = classes(:, j)
    end do
    state%active = wanted
    fits%mesh = 0
    if (local%learned%serves .and. goal == exact_classes .and. noise <= learned_noise) then
      call fit_ordinary_air(local, solute, state, done)
      if (any(done)) call keep(local, 1, done, state, fits)
      state%active = wanted .and. .not. done
    end if
    state%noise = noise
    do mesh = 1, meshes
      if (.not. any(state%active)) return
      call adapt_prior(local, mesh, state, done)
      waiting = state%active
      if (mesh < meshes .and. goal /= any_prior) then
        state%active = state%active .and. sharpness(local, mesh, state) < sharpest
        ! A peak below the knots is seen only by its tail, for which the first mesh is too coarse.
        if (mesh == 1) state%active = state%active .and. state%target(:, 1) < 0.5_dp
      end if
      if (goal == exact_classes .and. any(state%active)) call maximise_entropy(local, mesh, state, done)
      done = state%active .and. (done .or. goal == any_prior)
      if (any(done)) call keep(local, mesh, done, state, fits)
      state%active = waiting .and. .not. done
    end do
  end subroutine fit_local

  !> The fit on the learned prior and the first mesh. It has learned to bear noise, so the classes are met exactly.
  pure recursive subroutine fit_ordinary_air(local, solute, state, done)
    type(local_kernels), intent(in) :: local
    real(dp), intent(in) :: solute(vector_cells)
    type(fit_state), intent(inout) :: state
    logical, intent(out) :: done(vector_cells)
    real(dp) :: floor(vector_cells), worst(vector_cells)
    integer :: nodes, j

    nodes = 4*local%mesh(1)%panels
    call learned_level(local%learned, state%target, solute, nodes, state%base, floor, state%active)
    done = .false.
    if (.not. any(state%active)) return
    state%noise = least_noise
    state%coefficient(:, :local%splines) = 0
    do j = 1, local%classes
      state%floor(:, j) = floor
    end do
    call rough_exp(vector_cells*nodes, state%base, state%density)
    call compare_classes(local, 1, state)
    worst = 0
    do j = 1, local%classes
      worst = max(worst, abs(state%misfit(:, j)))
    end do
    state%active = state%active .and. worst < strange_misfit
    if (any(state%active)) call maximise_entropy(local, 1, state, done)
  end subroutine fit_ordinary_air

  pure recursive subroutine keep(local, mesh, chosen, state, fits)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: mesh
    logical, intent(in) :: chosen(vector_cells)
    type(fit_state), intent(inout) :: state
    type(local_fits), intent(inout) :: fits
    integer :: n, slot

    n = 4*local%mesh(mesh)%panels
    state%density(:, n) = 0
    if (all(fits%mesh == 0)) then
      fits%density(:, :n) = state%density(:, :n)
      call accumulate(n, local%mesh(mesh)%node, state%density, fits%below)
    else
      call accumulate(n, local%mesh(mesh)%node, state%density, state%scratch)
      do slot = 1, vector_cells
        if (.not. chosen(slot)) cycle
        fits%density(slot, :n) = state%density(slot, :n)
        fits%below(slot, :n) = state%scratch(slot, :n)
      end do
    end if
    where (chosen) fits%mesh = mesh
  end subroutine keep

  !> The spectrum in one slot.
  pure recursive subroutine local_spectrum(local, fits, slot, shape)
    type(local_kernels), intent(in) :: local
    type(local_fits), intent(in) :: fits
    integer, intent(in) :: slot
    type(critical_distribution), intent(out) :: shape
    real(dp) :: scale
    integer :: n, i

    associate (mesh => local%mesh(fits%mesh(slot)))
      n = 4*mesh%panels
      shape%cells = n
      shape%form = known_densities
      shape%edge(:n) = mesh%node
    end associate
    scale = 1/fits%below(slot, n)
    shape%below(0) = 0
    shape%density(0) = scale*fits%density(slot, 0)
    do i = 1, n
      shape%below(i) = scale*fits%below(slot, i)
      shape%mass(i) = scale*(fits%below(slot, i) - fits%below(slot, i - 1))
      shape%density(i) = scale*fits%density(slot, i)
    end do
  end subroutine local_spectrum

  !> The classes of the spectrum in one slot, which add up to one.
  pure recursive subroutine local_classes(local, fits, slot, classes)
    type(local_kernels), intent(in) :: local
    type(local_fits), intent(in) :: fits
    integer, intent(in) :: slot
    real(dp), intent(out) :: classes(local%classes)
    real(dp) :: number
    integer :: node, i, j

    classes = 0
    associate (mesh => local%mesh(fits%mesh(slot)))
      do node = 0, 4*mesh%panels - 1
        number = mesh%weight(node)*fits%density(slot, node)
        do i = 0, 3
          j = class_of(mesh%interval(node/4 + 1) + i, local%classes)
          classes(j) = classes(j) + number*mesh%spline(i, node)
        end do
      end do
    end associate
    classes = classes/sum(classes)
  end subroutine local_classes

end module ccnq_local_fit
