!> The smoothest prior for local kernels: its logarithm is the smoothest cubic spline in ln s_c that about has the classes.
!>
!> Gauss-Newton finds it from the logarithms of the classes, so a faint class counts as much as a large one.
module ccnq_local_prior
  use ccnq_banded, only: vector_cells, wide_band
  use ccnq_base, only: dp
  use ccnq_local_kernels, only: local_kernels, meshes, max_classes, max_splines
  use ccnq_local_steps, only: first_guess, density_on_mesh, integrate, smoothest_spline
  use ccnq_maxent, only: faint_class
  use ccnq_rough, only: rough_log
  use ccnq_critical_distribution, only: max_cells
  implicit none
  private
  public :: adapt_prior, sharpness, evaluate, compare_classes, move

  ! Faint classes. The finer meshes serve narrow modes, whose shape rests on faint classes and small differences.
  !> A class below this share of the number near and under it is faint: it need only stay faint.
  real(dp), parameter :: faint_share(meshes) = [1.0e-3_dp, 1.0e-4_dp, 1.0e-6_dp]
  !> What is faint for a class is at least this share of what is for the next.
  real(dp), parameter :: faint_decay = 0.03_dp
  !> The same two shares for a class in a tail: a cut at 3.5 standard deviations spoils classes up to about this.
  real(dp), parameter :: tail_share = 8.0e-3_dp, tail_decay = 0.5_dp
  !> A class between two others is trusted as if it held this many times the smaller of them.
  real(dp), parameter :: between_others = 30
  !> A class's floor, which is added to it before its logarithm is taken, is this share of what is faint for it.
  real(dp), parameter :: floor_share = 0.02_dp
  !> No class is judged against less than this share of the whole number, so that no floor is zero.
  real(dp), parameter :: least_number = 1.0e-11_dp

  ! Weights against roughness.
  !> Of a class with full trust, enough to meet it within a percent, and of one with none, enough to keep it from growing.
  real(dp), parameter :: full_weight(meshes) = [1.0e6_dp, 3.0e7_dp, 1.0e9_dp]
  real(dp), parameter :: least_weight(meshes) = [2.0e-3_dp, 1.0e-3_dp, 1.0e-4_dp]
  !> Typical roughness of real aerosol, which sets how far noise is smoothed.
  real(dp), parameter :: usual_roughness = 100
  !> A noisy class may be missed by this many standard deviations.
  real(dp), parameter, public :: noise_allowance = 2
  !> Noise below this is too slight to change how the prior is found.
  real(dp), parameter :: slight_noise = 5.0e-4_dp

  ! Steps.
  !> The prior is adapted until its ln classes are this close. On the first mesh a closer one costs more and gains little.
  real(dp), parameter :: prior_misfit(meshes) = [0.2_dp, 1.0e-2_dp, 1.0e-4_dp]
  !> If all but the first share of the particles are in the last four classes, or the second or the last but one has
  !> less than the second share, few classes are left to shape the spectrum. Much then rests on the prior,
  !> which must be as close as on the second mesh.
  real(dp), parameter :: hardly_any = 1.0e-3_dp, next_to_none = 1.0e-7_dp
  !> The first steps are always taken, since a small misfit may be chance until the curve has settled. Noise adds two.
  integer, parameter :: least_prior_steps(meshes) = [2, 1, 2]
  !> A narrow mode's curvature about doubles with each step, so it needs many.
  integer, parameter :: most_prior_steps(meshes) = [8, 10, 40]
  !> A step that lowers an end class falls short, because its tail then turns. So the second step aims this much further.
  real(dp), parameter :: overshoot = 0.25_dp
  !> A mesh resolves peaks up to the first sharpness. Past the second its steps would go astray, so they wait for the next mesh.
  real(dp), parameter, public :: sharpest = 3
  real(dp), parameter :: far_too_sharp = 8
  !> Coefficients are held within this, far past those of the narrowest mode that the meshes resolve.
  real(dp), parameter :: largest_coefficient = 1.0e5_dp

  !> A fit under way, with one cell in each slot.
  type, public :: fit_state
    real(dp) :: noise
    !> The slots that are being fitted. The others are computed along, and do not change.
    logical :: active(vector_cells)
    real(dp) :: coefficient(vector_cells, max_splines)  !< of ln density, less base
    !> For each class: the given one, its floor, its trust from 0 to 1, the present one, and ln of their ratio.
    real(dp), dimension(vector_cells, max_classes) :: target, floor, trust, fitted, misfit
    real(dp) :: overlap(vector_cells, 0:wide_band, max_classes)  !< see integrate in ccnq_local_steps
    real(dp), dimension(vector_cells, 0:max_cells) :: base, density, scratch  !< at the nodes
  end type fit_state

contains

  !> Starts from a guess on the first mesh, and from the last mesh's coefficients on the others.
  pure recursive subroutine adapt_prior(local, mesh, state, near)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: mesh
    type(fit_state), intent(inout) :: state
    logical, intent(out) :: near(vector_cells)  !< whether the prior about has the classes that are not faint
    real(dp) :: weight(vector_cells, max_classes), smoothest(vector_cells, max_splines), full
    real(dp), dimension(vector_cells) :: lower, worst, tolerance
    logical :: moving(vector_cells)
    integer :: step, least_steps, j, slot

    state%base(:, :4*local%mesh(mesh)%panels) = 0
    call judge_classes(local%classes, faint_share(mesh), state)
    if (mesh == 1) then
      do j = 1, local%classes
        state%fitted(:, j) = state%target(:, j) + state%floor(:, j)
      end do
      call rough_log(vector_cells*local%classes, state%fitted, state%misfit)
      call first_guess(local%classes, local%guess, state%misfit, state%coefficient)
    end if
    full = 1/(1/full_weight(mesh) + state%noise**2/usual_roughness)
    do j = 1, local%classes
      !GCC$ unroll 1
      do slot = 1, vector_cells
        weight(slot, j) = least_weight(mesh) + full*state%trust(slot, j)**4
      end do
    end do
    lower = 0
    do j = 1, local%classes - 4
      lower = lower + state%target(:, j)
    end do
    tolerance = prior_misfit(mesh)
    where (lower < hardly_any .or. min(state%target(:, 2), state%target(:, local%classes - 1)) < next_to_none) &
      tolerance = min(tolerance, prior_misfit(2))
    tolerance = tolerance + noise_allowance*state%noise
    least_steps = least_prior_steps(mesh)
    if (state%noise > slight_noise) then
      ! What lies within the noise is left as the prior has it, so the prior itself must come that close.
      tolerance = min(tolerance, noise_allowance*state%noise)
      least_steps = least_prior_steps(mesh) + 2
    end if
    near = .false.
    do step = 0, most_prior_steps(mesh)
      call evaluate(local, mesh, state)
      if (step >= least_steps) then
        worst = 0
        do j = 1, local%classes
          !GCC$ unroll 1
          do slot = 1, vector_cells
            worst(slot) = max(worst(slot), abs(state%misfit(slot, j))*state%trust(slot, j)**2)
          end do
        end do
        near = worst < tolerance
      end if
      moving = state%active .and. .not. near
      if (any(moving) .and. step >= least_steps .and. mesh < meshes) then
        moving = moving .and. sharpness(local, mesh, state) < far_too_sharp
      end if
      if (.not. any(moving) .or. step == most_prior_steps(mesh)) exit
      if (mesh == 1 .and. step == 1) then
        do j = 1, local%classes, local%classes - 1
          state%misfit(:, j) = state%misfit(:, j) + overshoot*min(max(state%misfit(:, j), -1.0_dp), 0.0_dp)
        end do
      end if
      call smoothest_spline(local%classes, local%roughness, state%overlap, state%fitted, weight, state%misfit, &
                            state%coefficient, smoothest)
      call move(local%splines, moving, smoothest, state%coefficient)
    end do
  end subroutine adapt_prior

  !> The peaks' mean curvature times their panels' width squared: 4 if a standard deviation is half that width.
  !> Nuclei past the last knot do not dilute it.
  pure recursive function sharpness(local, mesh, state)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: mesh
    type(fit_state), intent(in) :: state
    real(dp), dimension(vector_cells) :: sharpness, number
    real(dp) :: curvature
    integer :: j, slot

    sharpness = 0
    number = faint_class
    ! Kernel j peaks at edge j + 1, and its overlap with its own B-spline measures the number there.
    do j = 1, local%classes
      associate (c => state%coefficient, bend => local%curvature(:, j + 1), width => local%mesh(mesh)%coarsest(j))
        !GCC$ unroll 1
        do slot = 1, vector_cells
          curvature = bend(1)*c(slot, j + 2) + bend(2)*c(slot, j + 3) + bend(3)*c(slot, j + 4)
          sharpness(slot) = sharpness(slot) + width**2*state%overlap(slot, 3, j)*max(-curvature, 0.0_dp)
          number(slot) = number(slot) + state%overlap(slot, 3, j)
        end do
      end associate
    end do
    sharpness = sharpness/number
  end function sharpness

  !> The floor and the trust of each class.
  !>
  !> A class is judged against the number under it, as CCN is, and in the classes above, the less the farther they are.
  !> The last is left out of that, since it holds the nuclei. A faint class in a tail gets little trust: samples and instruments
  !> cut tails off, and a smooth curve through such a cliff would swing at its far end. One between two others is no tail.
  pure recursive subroutine judge_classes(n, share, state)
    integer, intent(in) :: n
    real(dp), intent(in) :: share
    type(fit_state), intent(inout) :: state
    real(dp) :: under(vector_cells, max_classes), faint(vector_cells), tail(vector_cells), support, inner, reach
    integer :: j, slot

    faint = state%target(:, 1)
    do j = 1, n
      !GCC$ unroll 1
      do slot = 1, vector_cells
        faint(slot) = faint(slot) + merge(0, 1, j == n - 1)*state%target(slot, min(j + 1, n))
        under(slot, j) = faint(slot) + least_number
      end do
    end do
    faint = 0
    tail = 0
    do j = n, 1, -1
      reach = merge(0, 1, j == n - 1)
      inner = merge(between_others, 0.0_dp, j > 1 .and. j < n)
      !GCC$ unroll 1
      do slot = 1, vector_cells
        associate (class => state%target(slot, j))
          faint(slot) = max(share*under(slot, j), reach*faint_decay*faint(slot))
          tail(slot) = max(tail_share*under(slot, j), reach*tail_decay*tail(slot))
          support = class + inner*min(state%target(slot, max(j - 1, 1)), state%target(slot, min(j + 1, n)))
          state%trust(slot, j) = (class*support)/((class + faint(slot))*(support + tail(slot)))
          state%floor(slot, j) = floor_share*faint(slot)
        end associate
      end do
    end do
  end subroutine judge_classes

  !> The density of the present coefficients, its classes, and their misfit.
  pure recursive subroutine evaluate(local, mesh, state)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: mesh
    type(fit_state), intent(inout) :: state

    associate (nodes => local%mesh(mesh))
      call density_on_mesh(nodes%panels, nodes%interval, nodes%spline, state%coefficient, state%base, state%scratch, state%density)
    end associate
    call compare_classes(local, mesh, state)
  end subroutine evaluate

  !> The classes of the present density, and their misfit.
  pure recursive subroutine compare_classes(local, mesh, state)
    type(local_kernels), intent(in) :: local
    integer, intent(in) :: mesh
    type(fit_state), intent(inout) :: state
    real(dp) :: ratio(vector_cells, max_classes)
    integer :: j, slot

    associate (nodes => local%mesh(mesh))
      call integrate(local%classes, nodes%panels, nodes%interval, nodes%pair, state%density, state%overlap, state%fitted)
    end associate
    do j = 1, local%classes
      !GCC$ unroll 1
      do slot = 1, vector_cells
        ratio(slot, j) = (state%target(slot, j) + state%floor(slot, j))/(state%fitted(slot, j) + state%floor(slot, j))
      end do
    end do
    call rough_log(vector_cells*local%classes, ratio, state%misfit)
  end subroutine compare_classes

  !> Takes the new coefficients in the chosen slots, and leaves the others bit for bit.
  pure recursive subroutine move(n, chosen, new, coefficient)
    integer, intent(in) :: n
    logical, intent(in) :: chosen(vector_cells)
    real(dp), intent(in) :: new(vector_cells, n)
    real(dp), intent(inout) :: coefficient(vector_cells, n)
    real(dp) :: taken(vector_cells)
    integer :: i, slot

    taken = merge(1, 0, chosen)
    do i = 1, n
      !GCC$ unroll 1
      do slot = 1, vector_cells
        coefficient(slot, i) = taken(slot)*min(max(new(slot, i), -largest_coefficient), largest_coefficient) &
                               + (1 - taken(slot))*coefficient(slot, i)
      end do
    end do
  end subroutine move

end module ccnq_local_prior
