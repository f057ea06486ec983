! Generated from interfaces/routines/section_steps.fypp by `make generated`. Do not edit.
module ccnq_api_section_steps_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: check_batch, take, thread_count
  use ccnq_api_section_arguments_real64, only: put_state, slab_count, take_state
  use ccnq_base, only: ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_left_over, ccnq_ok, dp
  use ccnq_brownian, only: pressure_limits
  use ccnq_growth, only: accommodation_limits, default_accommodation, default_free_path, free_path_limits
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_limits, only: any_amount, temperature_limits
  use ccnq_section_coagulation, only: coagulate_sections
  use ccnq_section_growth, only: condense_sections
  use ccnq_section_loss, only: remove_from_sections
  use ccnq_section_points, only: max_slabs
  use ccnq_section_scheme, only: ccnq_max_sections, ccnq_max_species
  use ccnq_section_state, only: describe, section_sizes, section_state, signed_mass_limits
  use ccnq_section_water, only: moist_air
  use ccnq_water_uptake, only: humidity_limits
  implicit none
  private

  public :: ccnq_condense
  interface ccnq_condense
    module procedure cell_condense_sections, batch_condense_sections, cell_condense_by_section, batch_condense_by_section
  end interface ccnq_condense
  public :: ccnq_coagulate
  interface ccnq_coagulate
    module procedure cell_coagulate_sections, batch_coagulate_sections
  end interface ccnq_coagulate
  public :: ccnq_remove
  interface ccnq_remove
    module procedure cell_remove_from_sections, batch_remove_from_sections
  end interface ccnq_remove

contains

  !> Shares each amount among the particles by their present uptake, as dry spheres. For semi-volatile species use `ccnq_exchange`.
  pure recursive subroutine cell_condense_sections(scheme, q, amount, status, left_over, accommodation, mean_free_path)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: amount(:)  !< (species) kg/m³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: left_over(:)  !< (species) kg/m³
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: mean_free_path  !< m
    real(dp) :: amount64((ccnq_max_species))
    real(dp) :: accommodation64
    real(dp) :: mean_free_path64
    real(dp) :: left(ccnq_max_species)
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(amount, 1) == scheme%internal%species)
    if (present(left_over)) then
      if (.not. (size(left_over, 1) == scheme%internal%species)) status = ccnq_bad_size
    end if
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(amount, real(real(signed_mass_limits, wp), dp), amount64, status)
    accommodation64 = default_accommodation
    if (present(accommodation)) call take(accommodation, real(real(accommodation_limits, wp), dp), accommodation64, status)
    mean_free_path64 = default_free_path
    if (present(mean_free_path)) call take(mean_free_path, real(real(free_path_limits, wp), dp), mean_free_path64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call condense_sections(scheme%internal, accommodation64, mean_free_path64, state, left, amount=amount64)
      call put_state(scheme, state, q, status, unfilled)
      if (ccnq_failed(status)) exit work
      if (any(abs(left(:scheme%internal%species)) > 0)) status = ccnq_left_over
      if (present(left_over)) left_over = real(left(:size(left_over)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    if (present(left_over)) left_over = 0
  end subroutine cell_condense_sections

  !> cell_condense_sections for each cell of a batch.
  recursive subroutine batch_condense_sections(scheme, ncol, q, amount, status, left_over, accommodation, mean_free_path, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: amount(:, :, :)  !< (pcols, pver, species) kg/m³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: left_over(:, :, :)  !< (pcols, pver, species) kg/m³
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional, target :: mean_free_path(:, :)  !< (pcols, pver) m
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: left_over_here(:)
    real(wp), pointer :: mean_free_path_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(amount, 1), size(amount, 2)], status, agree)
    if (agree .and. present(left_over)) call check_batch(ncol, [size(left_over, 1), size(left_over, 2)], status, agree)
    if (agree .and. present(mean_free_path)) call check_batch(ncol, [size(mean_free_path, 1), size(mean_free_path, 2)], status, &
        agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(left_over_here, &
    !$omp mean_free_path_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (left_over_here, mean_free_path_here)  ! a null pointer passes as an absent argument
        if (present(left_over)) left_over_here => left_over(i, k, :)
        if (present(mean_free_path)) mean_free_path_here => mean_free_path(i, k)
        call cell_condense_sections(scheme, q(i, k, :, :), amount(i, k, :), status(i, k), left_over_here, accommodation, &
            mean_free_path_here)
      end do
    end do
  end subroutine batch_condense_sections

  !> The same, where the host says which section gets what.
  pure recursive subroutine cell_condense_by_section(scheme, q, amount, status, left_over, accommodation, mean_free_path)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: amount(:, :)  !< (section, species) kg/m³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: left_over(:)  !< (species) kg/m³
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: mean_free_path  !< m
    real(dp) :: amount64((ccnq_max_sections)*(ccnq_max_species))
    real(dp) :: accommodation64
    real(dp) :: mean_free_path64
    real(dp) :: left(ccnq_max_species)
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(amount, 1) == scheme%internal%sections .and. size(amount, &
        2) == scheme%internal%species)
    if (present(left_over)) then
      if (.not. (size(left_over, 1) == scheme%internal%species)) status = ccnq_bad_size
    end if
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(amount, real(real(signed_mass_limits, wp), dp), amount64, status)
    accommodation64 = default_accommodation
    if (present(accommodation)) call take(accommodation, real(real(accommodation_limits, wp), dp), accommodation64, status)
    mean_free_path64 = default_free_path
    if (present(mean_free_path)) call take(mean_free_path, real(real(free_path_limits, wp), dp), mean_free_path64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call condense_sections(scheme%internal, accommodation64, mean_free_path64, state, left, by_section=amount64)
      call put_state(scheme, state, q, status, unfilled)
      if (ccnq_failed(status)) exit work
      if (any(abs(left(:scheme%internal%species)) > 0)) status = ccnq_left_over
      if (present(left_over)) left_over = real(left(:size(left_over)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    if (present(left_over)) left_over = 0
  end subroutine cell_condense_by_section

  !> cell_condense_by_section for each cell of a batch.
  recursive subroutine batch_condense_by_section(scheme, ncol, q, amount, status, left_over, accommodation, mean_free_path, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: amount(:, :, :, :)  !< (pcols, pver, section, species) kg/m³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: left_over(:, :, :)  !< (pcols, pver, species) kg/m³
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional, target :: mean_free_path(:, :)  !< (pcols, pver) m
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: left_over_here(:)
    real(wp), pointer :: mean_free_path_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(amount, 1), size(amount, 2)], status, agree)
    if (agree .and. present(left_over)) call check_batch(ncol, [size(left_over, 1), size(left_over, 2)], status, agree)
    if (agree .and. present(mean_free_path)) call check_batch(ncol, [size(mean_free_path, 1), size(mean_free_path, 2)], status, &
        agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(left_over_here, &
    !$omp mean_free_path_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (left_over_here, mean_free_path_here)  ! a null pointer passes as an absent argument
        if (present(left_over)) left_over_here => left_over(i, k, :)
        if (present(mean_free_path)) mean_free_path_here => mean_free_path(i, k)
        call cell_condense_by_section(scheme, q(i, k, :, :), amount(i, k, :, :), status(i, k), left_over_here, accommodation, &
            mean_free_path_here)
      end do
    end do
  end subroutine batch_condense_by_section

  !> Brownian coagulation over a step of any length, at the wet size.
  pure recursive subroutine cell_coagulate_sections(scheme, q, temperature, pressure, time_step, status, humidity)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(in) :: time_step  !< s
    integer, intent(out) :: status
    real(wp), intent(in), optional :: humidity
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: time_step64
    real(dp) :: humidity64
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, 2) == scheme%internal%species + 1)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    call take(time_step, real(real(any_amount, wp), dp), time_step64, status)
    humidity64 = 0
    if (present(humidity)) call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    if (ccnq_failed(status)) return
    call take_state(scheme, q, state, status, unfilled)
    if (ccnq_failed(status)) return
    call coagulate_sections(scheme%internal, moist_air(temperature64, pressure64, humidity64), time_step64, state)
    call put_state(scheme, state, q, status, unfilled)
  end subroutine cell_coagulate_sections

  !> cell_coagulate_sections for each cell of a batch.
  recursive subroutine batch_coagulate_sections(scheme, ncol, q, temperature, pressure, time_step, status, threads, humidity)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(in) :: time_step  !< s
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional, target :: humidity(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: humidity_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, &
        2)], status, agree)
    if (agree .and. present(humidity)) call check_batch(ncol, [size(humidity, 1), size(humidity, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(humidity_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (humidity_here)  ! a null pointer passes as an absent argument
        if (present(humidity)) humidity_here => humidity(i, k)
        call cell_coagulate_sections(scheme, q(i, k, :, :), temperature(i, k), pressure(i, k), time_step, status(i, k), &
            humidity_here)
      end do
    end do
  end subroutine batch_coagulate_sections

  !> Loss at a rate for each point that `ccnq_points_from_sections` gives. Those of an empty section are not read.
  pure recursive subroutine cell_remove_from_sections(scheme, q, rate, time_step, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: rate(:)  !< (point) s⁻¹
    real(wp), intent(in) :: time_step  !< s
    integer, intent(out) :: status
    real(dp) :: time_step64
    type(section_sizes) :: sizes
    real(dp) :: exponent(2*max_slabs*ccnq_max_sections)
    integer :: each, i
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, slab_count(scheme, size(rate)) > 0 .and. size(q, 1) == scheme%internal%sections &
        .and. size(q, 2) == scheme%internal%species + 1)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(time_step, real(real(any_amount, wp), dp), time_step64, status)
    if (ccnq_failed(status)) return
    call take_state(scheme, q, state, status, unfilled)
    if (ccnq_failed(status)) return
    call describe(scheme%internal, state, sizes)
    each = 2*slab_count(scheme, size(rate))
    do i = 1, sizes%count
      call take(rate(each*(sizes%section(i) - 1) + 1:each*sizes%section(i)), any_amount, exponent(each*(i - 1) + 1:), status)
    end do
    if (ccnq_failed(status)) return
    exponent(:each*sizes%count) = -time_step64*exponent(:each*sizes%count)
    call remove_from_sections(scheme%internal, sizes, each/2, exponent, state)
    call put_state(scheme, state, q, status, unfilled)
  end subroutine cell_remove_from_sections

  !> cell_remove_from_sections for each cell of a batch.
  recursive subroutine batch_remove_from_sections(scheme, ncol, q, rate, time_step, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: rate(:, :, :)  !< (pcols, pver, point) s⁻¹
    real(wp), intent(in) :: time_step  !< s
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(rate, 1), size(rate, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_remove_from_sections(scheme, q(i, k, :, :), rate(i, k, :), time_step, status(i, k))
      end do
    end do
  end subroutine batch_remove_from_sections

end module ccnq_api_section_steps_real64
