! Generated from interfaces/routines/section_outputs.fypp by `make generated`. Do not edit.
module ccnq_api_section_outputs_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_api_arguments_real32, only: check, check_batch, clear_points, narrow, take, thread_count
  use ccnq_api_section_arguments_real32, only: slab_count, take_state
  use ccnq_base, only: block_size, ccnq_bad_set, ccnq_bad_size, ccnq_failed, ccnq_ok, dp
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_limits, only: supersaturation_limits, temperature_limits, unused_diameter
  use ccnq_screen, only: widen
  use ccnq_section_points, only: max_slabs, slab_points
  use ccnq_section_scheme, only: ccnq_max_sections, ccnq_max_species, rows_before_species
  use ccnq_section_spectrum, only: count_ccn, find_spectrum, section_spectrum
  use ccnq_section_state, only: describe, section_sizes, section_state
  implicit none
  private
  public :: put_section_ccn
  public :: ccnq_points_from_sections
  interface ccnq_points_from_sections
    module procedure cell_points_from_sections, batch_points_from_sections
  end interface ccnq_points_from_sections
  public :: ccnq_ccn_from_sections
  interface ccnq_ccn_from_sections
    module procedure cell_ccn_from_sections, batch_ccn_from_sections
  end interface ccnq_ccn_from_sections

contains

  !> Points with each section's exact number and masses, section by section: 2, 4, … or 32 each, as the arrays' length says.
  pure recursive subroutine cell_points_from_sections(scheme, q, diameter, kappa, number, status, mass)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(out) :: diameter(:)  !< (point) m
    real(wp), intent(out) :: kappa(:)  !< (point)
    real(wp), intent(out) :: number(:)  !< (point) m⁻³
    integer, intent(out) :: status
    real(wp), intent(out), optional :: mass(:, :)  !< (point, species) kg
    type(section_sizes) :: sizes
    real(dp), dimension(2*max_slabs*ccnq_max_sections) :: d, share, bulk
    integer :: slabs, i, p, from, to
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, slab_count(scheme, size(number)) > 0 .and. size(q, 1) == scheme%internal%sections &
        .and. size(q, 2) == scheme%internal%species + 1 .and. size(kappa, 1) == size(diameter, 1) .and. size(number, &
        1) == size(diameter, 1))
    if (present(mass)) then
      if (.not. (size(mass, 1) == size(diameter, 1) .and. size(mass, 2) == scheme%internal%species)) status = ccnq_bad_size
    end if
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      slabs = slab_count(scheme, size(number))
      if (present(mass)) mass = 0
      call clear_points(diameter, kappa, number)
      call describe(scheme%internal, state, sizes)
      call slab_points(sizes, slabs, d, share, bulk)
      do i = 1, sizes%count
        do p = 1, 2*slabs
          from = 2*slabs*(i - 1) + p
          to = 2*slabs*(sizes%section(i) - 1) + p
          diameter(to) = real(d(from), wp)
          kappa(to) = real(sizes%kappa(i), wp)
          number(to) = narrow(sizes%number(i)*share(from))
          if (.not. present(mass)) cycle
          associate (held => state%load(rows_before_species + 1:rows_before_species + size(mass, 2), sizes%section(i)))
            mass(to, :) = real(held*(bulk(from)/sizes%number(i)), wp)
          end associate
        end do
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    diameter = real(unused_diameter, wp)
    kappa = 0
    number = 0
    if (present(mass)) mass = 0
  end subroutine cell_points_from_sections

  !> cell_points_from_sections for each cell of a batch.
  recursive subroutine batch_points_from_sections(scheme, ncol, q, diameter, kappa, number, status, mass, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(inout) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(inout), optional, target :: mass(:, :, :, :)  !< (pcols, pver, point, species) kg
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: mass_here(:, :)
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), &
        size(number, 1), size(number, 2)], status, agree)
    if (agree .and. present(mass)) call check_batch(ncol, [size(mass, 1), size(mass, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(mass_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (mass_here)  ! a null pointer passes as an absent argument
        if (present(mass)) mass_here => mass(i, k, :, :)
        call cell_points_from_sections(scheme, q(i, k, :, :), diameter(i, k, :), kappa(i, k, :), number(i, k, :), status(i, k), &
            mass_here)
      end do
    end do
  end subroutine batch_points_from_sections

  !> The smooth CCN spectrum.
  pure recursive subroutine cell_ccn_from_sections(scheme, q, temperature, supersaturation, ccn, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(out) :: ccn(:)  !< (level) m⁻³
    integer, intent(out) :: status
    real(dp) :: temperature64
    type(section_sizes) :: sizes
    type(section_spectrum) :: spectrum
    type(section_state) :: state
    real(dp) :: unfilled(0:ccnq_max_species)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(ccn, 1) == size(supersaturation, 1))
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call check(supersaturation, supersaturation_limits, status)
    work: block
      if (ccnq_failed(status)) exit work
      call take_state(scheme, q, state, status, unfilled)
      if (ccnq_failed(status)) exit work
      call describe(scheme%internal, state, sizes)
      call find_spectrum(sizes, kelvin_diameter(scheme%internal%constants, temperature64), spectrum)
      call put_section_ccn(sizes, spectrum, supersaturation, ccn)
    end block work
    if (.not. ccnq_failed(status)) return
    ccn = 0
  end subroutine cell_ccn_from_sections

  !> cell_ccn_from_sections for each cell of a batch.
  recursive subroutine batch_ccn_from_sections(scheme, ncol, q, temperature, supersaturation, ccn, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: supersaturation(:)  !< (level) %
    real(wp), intent(inout) :: ccn(:, :, :)  !< (pcols, pver, level) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(temperature, 1), size(temperature, 2), size(ccn, 1), size(ccn, 2)], &
        status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_ccn_from_sections(scheme, q(i, k, :, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k))
      end do
    end do
  end subroutine batch_ccn_from_sections

  pure recursive subroutine put_section_ccn(sizes, spectrum, supersaturation, ccn)
    type(section_sizes), intent(in) :: sizes
    type(section_spectrum), intent(in) :: spectrum
    real(wp), intent(in) :: supersaturation(:)
    real(wp), intent(out) :: ccn(:)
    real(dp) :: s(block_size), counts(block_size)
    integer :: done, n

    do done = 0, size(ccn) - 1, block_size
      n = min(block_size, size(ccn) - done)
      call widen(supersaturation(done + 1:done + n), s)
      call count_ccn(sizes, spectrum, n, s, counts)
      ccn(done + 1:done + n) = narrow(counts(:n))
    end do
  end subroutine put_section_ccn

end module ccnq_api_section_outputs_real32
