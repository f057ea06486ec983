! Generated from interfaces/routines/section_parts.fypp by `make generated`. Do not edit.
module ccnq_api_section_parts_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: check_batch, take, thread_count
  use ccnq_api_section_arguments_real64, only: take_state
  use ccnq_base, only: ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_ok, dp
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_limits, only: diameter_limits, supersaturation_limits, temperature_limits
  use ccnq_section_parts, only: dry_cuts, shares_above
  use ccnq_section_scheme, only: ccnq_max_sections, ccnq_max_species, rows_before_species
  use ccnq_section_spectrum, only: activated_fractions, find_spectrum, section_spectrum
  use ccnq_section_state, only: describe, section_sizes, section_state
  use ccnq_water_uptake, only: humidity_limits
  implicit none
  private

  public :: ccnq_activated
  interface ccnq_activated
    module procedure cell_activated, batch_activated
  end interface ccnq_activated
  public :: ccnq_larger_than
  interface ccnq_larger_than
    module procedure cell_larger_than, batch_larger_than
  end interface ccnq_larger_than

contains

  !> The particles that activate, as a state. The rest is `q` minus the part.
  pure recursive subroutine cell_activated(scheme, q, supersaturation, temperature, part, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: supersaturation  !< %
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(out) :: part(:, :)  !< (section, 1 + species)
    integer, intent(out) :: status
    real(dp) :: supersaturation64
    real(dp) :: temperature64
    type(section_sizes) :: sizes
    type(section_spectrum) :: spectrum
    real(dp), dimension(ccnq_max_sections) :: of_number, of_mass
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(part, 1) == scheme%internal%sections .and. size(part, &
        2) == scheme%internal%species + 1)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(supersaturation, supersaturation_limits, supersaturation64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call describe(scheme%internal, state, sizes)
      call find_spectrum(sizes, kelvin_diameter(scheme%internal%constants, temperature64), spectrum)
      call activated_fractions(sizes, spectrum, 1, [supersaturation64], of_number, of_mass)
      call put_part(state, sizes, of_number, of_mass, q, part)
    end block work
    if (.not. ccnq_failed(status)) return
    part = 0
  end subroutine cell_activated

  !> cell_activated for each cell of a batch.
  recursive subroutine batch_activated(scheme, ncol, q, supersaturation, temperature, part, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: supersaturation(:, :)  !< (pcols, pver) %
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(inout) :: part(:, :, :, :)  !< (pcols, pver, section, 1 + species)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(supersaturation, 1), size(supersaturation, 2), size(temperature, 1), &
        size(temperature, 2), size(part, 1), size(part, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_activated(scheme, q(i, k, :, :), supersaturation(i, k), temperature(i, k), part(i, k, :, :), status(i, k))
      end do
    end do
  end subroutine batch_activated

  !> The particles above a size, as a state.
  pure recursive subroutine cell_larger_than(scheme, q, diameter, part, status, humidity, temperature, aerodynamic)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: diameter  !< m
    real(wp), intent(out) :: part(:, :)  !< (section, 1 + species)
    integer, intent(out) :: status
    real(wp), intent(in), optional :: humidity
    real(wp), intent(in), optional :: temperature  !< K
    logical, intent(in), optional :: aerodynamic
    real(dp) :: diameter64
    real(dp) :: humidity64
    real(dp) :: temperature64
    type(section_sizes) :: sizes
    real(dp), dimension(ccnq_max_sections) :: cut, of_number, of_mass
    logical :: by_settling
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(part, 1) == scheme%internal%sections .and. size(part, &
        2) == scheme%internal%species + 1)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(diameter, real(real(diameter_limits, wp), dp), diameter64, status)
    humidity64 = 0
    if (present(humidity)) call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    temperature64 = 293.15_dp
    if (present(temperature)) call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      by_settling = .false.
      if (present(aerodynamic)) by_settling = aerodynamic
      call describe(scheme%internal, state, sizes)
      call dry_cuts(scheme%internal, state, sizes, diameter64, humidity64, temperature64, by_settling, cut)
      call shares_above(scheme%internal, state, sizes, cut, of_number, of_mass)
      call put_part(state, sizes, of_number, of_mass, q, part)
    end block work
    if (.not. ccnq_failed(status)) return
    part = 0
  end subroutine cell_larger_than

  !> cell_larger_than for each cell of a batch.
  recursive subroutine batch_larger_than(scheme, ncol, q, diameter, part, status, humidity, temperature, aerodynamic, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: diameter  !< m
    real(wp), intent(inout) :: part(:, :, :, :)  !< (pcols, pver, section, 1 + species)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional, target :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional, target :: temperature(:, :)  !< (pcols, pver) K
    logical, intent(in), optional :: aerodynamic
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: humidity_here
    real(wp), pointer :: temperature_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(part, 1), size(part, 2)], status, agree)
    if (agree .and. present(humidity)) call check_batch(ncol, [size(humidity, 1), size(humidity, 2)], status, agree)
    if (agree .and. present(temperature)) call check_batch(ncol, [size(temperature, 1), size(temperature, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(humidity_here, temperature_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (humidity_here, temperature_here)  ! a null pointer passes as an absent argument
        if (present(humidity)) humidity_here => humidity(i, k)
        if (present(temperature)) temperature_here => temperature(i, k)
        call cell_larger_than(scheme, q(i, k, :, :), diameter, part(i, k, :, :), status(i, k), humidity_here, temperature_here, &
            aerodynamic)
      end do
    end do
  end subroutine batch_larger_than

  !> Mass without number was given some, which is no part of q.
  pure recursive subroutine put_part(state, sizes, of_number, of_mass, q, part)
    type(section_state), intent(in) :: state
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: of_number(sizes%count), of_mass(sizes%count)
    real(wp), intent(in) :: q(:, :)
    real(wp), intent(out) :: part(:, :)
    integer :: i

    part = 0
    do i = 1, sizes%count
      associate (section => sizes%section(i))
        part(section, 1) = real(of_number(i)*min(sizes%number(i), real(max(q(section, 1), 0.0_wp), dp)), wp)
        part(section, 2:) = real(of_mass(i)*state%load(rows_before_species + 1:rows_before_species + size(q, 2) - 1, section), wp)
      end associate
    end do
  end subroutine put_part

end module ccnq_api_section_parts_real64
