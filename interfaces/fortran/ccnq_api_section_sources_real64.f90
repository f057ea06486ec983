! Generated from interfaces/routines/section_sources.fypp by `make generated`. Do not edit.
module ccnq_api_section_sources_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: check_batch, take, thread_count
  use ccnq_api_section_arguments_real64, only: put_state, take_state
  use ccnq_base, only: ccnq_bad_set, ccnq_bad_size, ccnq_bad_value, ccnq_failed, ccnq_ok, dp
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_host_shapes, only: sigma_limits
  use ccnq_limits, only: diameter_limits, negligible, number_limits
  use ccnq_section_scheme, only: ccnq_max_species
  use ccnq_section_sources, only: add_mode_by_mass, add_mode_by_median, add_particles
  use ccnq_section_state, only: mass_limits, section_state
  implicit none
  private

  public :: ccnq_add_modes
  interface ccnq_add_modes
    module procedure cell_add_modes, batch_add_modes
  end interface ccnq_add_modes
  public :: ccnq_add_particles
  interface ccnq_add_particles
    module procedure cell_add_particles, batch_add_particles
  end interface ccnq_add_particles

contains

  !> Adds lognormal modes with their exact number and masses: emission, or a modal scheme's state.
  pure recursive subroutine cell_add_modes(scheme, q, number, mass, sigma, status, median_diameter)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: number(:)  !< (mode) m⁻³
    real(wp), intent(in) :: mass(:, :)  !< (mode, species) kg/m³
    real(wp), intent(in) :: sigma(:)  !< (mode)
    integer, intent(out) :: status
    real(wp), intent(in), optional :: median_diameter(:)  !< (mode) m
    type(section_state) :: state
    real(dp) :: masses(ccnq_max_species), w, width, median
    integer :: i

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(mass, 1) == size(number, 1) .and. size(mass, &
        2) == scheme%internal%species .and. size(sigma, 1) == size(number, 1))
    if (present(median_diameter)) then
      if (.not. (size(median_diameter, 1) == size(number, 1))) status = ccnq_bad_size
    end if
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    if (ccnq_failed(status)) return
    call take_state(scheme, q, state, status)
    if (ccnq_failed(status)) return
    do i = 1, size(number)
      call take(number(i), number_limits, w, status)
      if (present(median_diameter) .and. w < negligible) cycle
      call take(sigma(i), sigma_limits, width, status)
      call take(mass(i, :), mass_limits, masses, status)
      if (ccnq_failed(status)) return
      if (present(median_diameter)) then
        call take(median_diameter(i), diameter_limits, median, status)
        if (all(masses(:size(mass, 2)) < tiny(w))) status = ccnq_bad_value
        if (ccnq_failed(status)) return
        call add_mode_by_median(scheme%internal, w, median, masses, width, state)
      else
        call add_mode_by_mass(scheme%internal, w, masses, width, state)
      end if
    end do
    call put_state(scheme, state, q, status)
  end subroutine cell_add_modes

  !> cell_add_modes for each cell of a batch.
  recursive subroutine batch_add_modes(scheme, ncol, q, number, mass, sigma, status, median_diameter, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, mode) m⁻³
    real(wp), intent(in) :: mass(:, :, :, :)  !< (pcols, pver, mode, species) kg/m³
    real(wp), intent(in) :: sigma(:)  !< (mode)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional, target :: median_diameter(:, :, :)  !< (pcols, pver, mode) m
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: median_diameter_here(:)
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(number, 1), size(number, 2), size(mass, 1), size(mass, 2)], status, agree)
    if (agree .and. present(median_diameter)) call check_batch(ncol, [size(median_diameter, 1), size(median_diameter, 2)], status, &
        agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(median_diameter_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (median_diameter_here)  ! a null pointer passes as an absent argument
        if (present(median_diameter)) median_diameter_here => median_diameter(i, k, :)
        call cell_add_modes(scheme, q(i, k, :, :), number(i, k, :), mass(i, k, :, :), sigma, status(i, k), median_diameter_here)
      end do
    end do
  end subroutine batch_add_modes

  !> Adds weighted particles, each to the section that holds it.
  pure recursive subroutine cell_add_particles(scheme, q, number, mass, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: number(:)  !< (particle) m⁻³
    real(wp), intent(in) :: mass(:, :)  !< (particle, species) kg
    integer, intent(out) :: status
    type(section_state) :: state
    real(dp) :: masses(ccnq_max_species), w
    integer :: i

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(mass, 1) == size(number, 1) .and. size(mass, 2) == scheme%internal%species)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    if (ccnq_failed(status)) return
    call take_state(scheme, q, state, status)
    if (ccnq_failed(status)) return
    do i = 1, size(number)
      call take(number(i), number_limits, w, status)
      if (w < negligible) cycle
      call take(mass(i, :), mass_limits, masses, status)
      if (ccnq_failed(status)) return
      call add_particles(scheme%internal, w, masses, state)
    end do
    call put_state(scheme, state, q, status)
  end subroutine cell_add_particles

  !> cell_add_particles for each cell of a batch.
  recursive subroutine batch_add_particles(scheme, ncol, q, number, mass, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, particle) m⁻³
    real(wp), intent(in) :: mass(:, :, :, :)  !< (pcols, pver, particle, species) kg
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(number, 1), size(number, 2), size(mass, 1), size(mass, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_add_particles(scheme, q(i, k, :, :), number(i, k, :), mass(i, k, :, :), status(i, k))
      end do
    end do
  end subroutine batch_add_particles

end module ccnq_api_section_sources_real64
