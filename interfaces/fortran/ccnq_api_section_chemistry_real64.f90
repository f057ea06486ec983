! Generated from interfaces/routines/section_chemistry.fypp by `make generated`. Do not edit.
module ccnq_api_section_chemistry_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: check_batch, narrow, take, thread_count
  use ccnq_api_section_arguments_real64, only: put_state, take_state
  use ccnq_base, only: ccnq_bad_set, ccnq_bad_size, ccnq_bad_value, ccnq_failed, ccnq_left_over, ccnq_ok, dp
  use ccnq_brownian, only: pressure_limits
  use ccnq_growth, only: accommodation_limits, default_accommodation, reference_molar_mass
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_limits, only: any_amount, diameter_limits, negligible, number_limits, temperature_limits
  use ccnq_partitioning, only: molar_mass_limits
  use ccnq_section_exchange, only: exchange_sections, find_condensation_sink
  use ccnq_section_nuclei, only: coagulation_sinks, surviving_share
  use ccnq_section_scheme, only: ccnq_max_species
  use ccnq_section_sources, only: add_particles, mean_particle
  use ccnq_section_state, only: mass_limits, section_state, signed_mass_limits
  use ccnq_section_water, only: moist_air
  use ccnq_water_uptake, only: humidity_limits
  implicit none
  private

  public :: ccnq_exchange
  interface ccnq_exchange
    module procedure cell_exchange, batch_exchange
  end interface ccnq_exchange
  public :: ccnq_condensation_sink
  interface ccnq_condensation_sink
    module procedure cell_condensation_sink, batch_condensation_sink
  end interface ccnq_condensation_sink
  public :: ccnq_coagulation_sink
  interface ccnq_coagulation_sink
    module procedure cell_coagulation_sink, batch_coagulation_sink
  end interface ccnq_coagulation_sink
  public :: ccnq_add_nuclei
  interface ccnq_add_nuclei
    module procedure cell_add_nuclei, batch_add_nuclei
  end interface ccnq_add_nuclei

contains

  !> Shares each amount among the particles as its species [partitions](../explanation/chemistry.md). Semi-volatile species move
  !> even if the amount is zero.
  pure recursive subroutine cell_exchange(scheme, q, amount, vapour, temperature, pressure, humidity, time_step, status, &
      left_over, accommodation)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: amount(:)  !< (species) kg/m³
    real(wp), intent(in) :: vapour(:)  !< (species) kg/m³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(in) :: humidity
    real(wp), intent(in) :: time_step  !< s
    integer, intent(out) :: status
    real(wp), intent(out), optional :: left_over(:)  !< (species) kg/m³
    real(wp), intent(in), optional :: accommodation
    real(dp) :: amount64((ccnq_max_species))
    real(dp) :: vapour64((ccnq_max_species))
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: humidity64
    real(dp) :: time_step64
    real(dp) :: accommodation64
    real(dp) :: left(ccnq_max_species)
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(amount, 1) == scheme%internal%species .and. size(vapour, &
        1) == scheme%internal%species)
    if (present(left_over)) then
      if (.not. (size(left_over, 1) == scheme%internal%species)) status = ccnq_bad_size
    end if
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(amount, real(real(signed_mass_limits, wp), dp), amount64, status)
    call take(vapour, real(real(mass_limits, wp), dp), vapour64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    call take(time_step, real(real(any_amount, wp), dp), time_step64, status)
    accommodation64 = default_accommodation
    if (present(accommodation)) call take(accommodation, real(real(accommodation_limits, wp), dp), accommodation64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call exchange_sections(scheme%internal, moist_air(temperature64, pressure64, humidity64), accommodation64, time_step64, &
                             amount64, vapour64, state, left)
      call put_state(scheme, state, q, status, unfilled)
      if (ccnq_failed(status)) exit work
      if (any(abs(left(:scheme%internal%species)) > 0)) status = ccnq_left_over
      if (present(left_over)) left_over = real(left(:size(left_over)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    if (present(left_over)) left_over = 0
  end subroutine cell_exchange

  !> cell_exchange for each cell of a batch.
  recursive subroutine batch_exchange(scheme, ncol, q, amount, vapour, temperature, pressure, humidity, time_step, status, &
      left_over, accommodation, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: amount(:, :, :)  !< (pcols, pver, species) kg/m³
    real(wp), intent(in) :: vapour(:, :, :)  !< (pcols, pver, species) kg/m³
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(in) :: time_step  !< s
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: left_over(:, :, :)  !< (pcols, pver, species) kg/m³
    real(wp), intent(in), optional :: accommodation
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: left_over_here(:)
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(amount, 1), size(amount, 2), size(vapour, 1), size(vapour, 2), &
        size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, 2), size(humidity, 1), size(humidity, 2)], &
        status, agree)
    if (agree .and. present(left_over)) call check_batch(ncol, [size(left_over, 1), size(left_over, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(left_over_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (left_over_here)  ! a null pointer passes as an absent argument
        if (present(left_over)) left_over_here => left_over(i, k, :)
        call cell_exchange(scheme, q(i, k, :, :), amount(i, k, :), vapour(i, k, :), temperature(i, k), pressure(i, k), humidity(i, &
            k), time_step, status(i, k), left_over_here, accommodation)
      end do
    end do
  end subroutine batch_exchange

  !> The rate at which the wet particles take up a vapour.
  pure recursive subroutine cell_condensation_sink(scheme, q, temperature, pressure, humidity, sink, status, accommodation, &
      molar_mass)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(in) :: humidity
    real(wp), intent(out) :: sink  !< s⁻¹
    integer, intent(out) :: status
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: molar_mass  !< kg/mol
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: humidity64
    real(dp) :: accommodation64
    real(dp) :: molar_mass64
    real(dp) :: found
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, 2) == scheme%internal%species + 1)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    accommodation64 = default_accommodation
    if (present(accommodation)) call take(accommodation, real(real(accommodation_limits, wp), dp), accommodation64, status)
    molar_mass64 = reference_molar_mass
    if (present(molar_mass)) call take(molar_mass, real(real(molar_mass_limits, wp), dp), molar_mass64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call find_condensation_sink(scheme%internal, moist_air(temperature64, pressure64, humidity64), accommodation64, &
          molar_mass64, &
                                  state, found)
      sink = narrow(found)
    end block work
    if (.not. ccnq_failed(status)) return
    sink = 0
  end subroutine cell_condensation_sink

  !> cell_condensation_sink for each cell of a batch.
  recursive subroutine batch_condensation_sink(scheme, ncol, q, temperature, pressure, humidity, sink, status, accommodation, &
      molar_mass, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(inout) :: sink(:, :)  !< (pcols, pver) s⁻¹
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: molar_mass  !< kg/mol
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, &
        2), size(humidity, 1), size(humidity, 2), size(sink, 1), size(sink, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_condensation_sink(scheme, q(i, k, :, :), temperature(i, k), pressure(i, k), humidity(i, k), sink(i, k), &
            status(i, k), accommodation, molar_mass)
      end do
    end do
  end subroutine batch_condensation_sink

  !> The rate at which nuclei of one diameter are lost to the wet particles.
  pure recursive subroutine cell_coagulation_sink(scheme, q, diameter, temperature, pressure, humidity, sink, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: diameter  !< m
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(in) :: humidity
    real(wp), intent(out) :: sink  !< s⁻¹
    integer, intent(out) :: status
    real(dp) :: diameter64
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: humidity64
    real(dp) :: found(1)
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, 2) == scheme%internal%species + 1)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(diameter, real(real(diameter_limits, wp), dp), diameter64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call coagulation_sinks(scheme%internal, moist_air(temperature64, pressure64, humidity64), 1, [diameter64], state, found)
      sink = narrow(found(1))
    end block work
    if (.not. ccnq_failed(status)) return
    sink = 0
  end subroutine cell_coagulation_sink

  !> cell_coagulation_sink for each cell of a batch.
  recursive subroutine batch_coagulation_sink(scheme, ncol, q, diameter, temperature, pressure, humidity, sink, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: diameter(:, :)  !< (pcols, pver) m
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    real(wp), intent(inout) :: sink(:, :)  !< (pcols, pver) s⁻¹
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(diameter, 1), size(diameter, 2), size(temperature, 1), size(temperature, &
        2), size(pressure, 1), size(pressure, 2), size(humidity, 1), size(humidity, 2), size(sink, 1), size(sink, 2)], status, &
        agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_coagulation_sink(scheme, q(i, k, :, :), diameter(i, k), temperature(i, k), pressure(i, k), humidity(i, k), &
            sink(i, k), status(i, k))
      end do
    end do
  end subroutine batch_coagulation_sink

  !> Adds the nuclei that survive the coagulation sink while they grow to `diameter`.
  pure recursive subroutine cell_add_nuclei(scheme, q, number, proportions, formed_diameter, diameter, growth_rate, temperature, &
      pressure, humidity, status, added)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: number  !< m⁻³
    real(wp), intent(in) :: proportions(:)  !< (species)
    real(wp), intent(in) :: formed_diameter  !< m
    real(wp), intent(in) :: diameter  !< m
    real(wp), intent(in) :: growth_rate  !< m/s
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(in) :: humidity
    integer, intent(out) :: status
    real(wp), intent(out), optional :: added(:)  !< (species) kg/m³
    real(dp) :: number64
    real(dp) :: proportions64((ccnq_max_species))
    real(dp) :: formed_diameter64
    real(dp) :: diameter64
    real(dp) :: growth_rate64
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: humidity64
    real(dp) :: mass(ccnq_max_species), share
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(proportions, 1) == scheme%internal%species)
    if (present(added)) then
      if (.not. (size(added, 1) == scheme%internal%species)) status = ccnq_bad_size
    end if
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(number, real(real(number_limits, wp), dp), number64, status)
    call take(proportions, real(real(mass_limits, wp), dp), proportions64, status)
    call take(formed_diameter, real(real(diameter_limits, wp), dp), formed_diameter64, status)
    call take(diameter, real(real(diameter_limits, wp), dp), diameter64, status)
    call take(growth_rate, real(real(any_amount, wp), dp), growth_rate64, status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    call take(humidity, real(real(humidity_limits, wp), dp), humidity64, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      if (number64 < negligible) then
        if (present(added)) added = 0
        exit work
      end if
      if (all(proportions64(:size(proportions)) < tiny(share)) .or. diameter64 < formed_diameter64) status = ccnq_bad_value
      if (ccnq_failed(status)) exit work
      call surviving_share(scheme%internal, moist_air(temperature64, pressure64, humidity64), formed_diameter64, diameter64, &
                           growth_rate64, state, share)
      call mean_particle(scheme%internal, diameter64, 1.0_dp, proportions64, mass)
      call take_state(scheme, q, state, status)
      call add_particles(scheme%internal, share*number64, mass, state)
      call put_state(scheme, state, q, status)
      if (present(added) .and. .not. ccnq_failed(status)) added = real(share*number64*mass(:size(added)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    if (present(added)) added = 0
  end subroutine cell_add_nuclei

  !> cell_add_nuclei for each cell of a batch.
  recursive subroutine batch_add_nuclei(scheme, ncol, q, number, proportions, formed_diameter, diameter, growth_rate, temperature, &
      pressure, humidity, status, added, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: number(:, :)  !< (pcols, pver) m⁻³
    real(wp), intent(in) :: proportions(:, :, :)  !< (pcols, pver, species)
    real(wp), intent(in) :: formed_diameter  !< m
    real(wp), intent(in) :: diameter  !< m
    real(wp), intent(in) :: growth_rate(:, :)  !< (pcols, pver) m/s
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(in) :: humidity(:, :)  !< (pcols, pver)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: added(:, :, :)  !< (pcols, pver, species) kg/m³
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: added_here(:)
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(number, 1), size(number, 2), size(proportions, 1), size(proportions, 2), &
        size(growth_rate, 1), size(growth_rate, 2), size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, &
        2), size(humidity, 1), size(humidity, 2)], status, agree)
    if (agree .and. present(added)) call check_batch(ncol, [size(added, 1), size(added, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(added_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (added_here)  ! a null pointer passes as an absent argument
        if (present(added)) added_here => added(i, k, :)
        call cell_add_nuclei(scheme, q(i, k, :, :), number(i, k), proportions(i, k, :), formed_diameter, diameter, growth_rate(i, &
            k), temperature(i, k), pressure(i, k), humidity(i, k), status(i, k), added_here)
      end do
    end do
  end subroutine batch_add_nuclei

end module ccnq_api_section_chemistry_real64
