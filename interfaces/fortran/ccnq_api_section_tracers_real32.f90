! Generated from interfaces/routines/section_tracers.fypp by `make generated`. Do not edit.
module ccnq_api_section_tracers_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_api_arguments_real32, only: check_batch, take, thread_count
  use ccnq_base, only: ccnq_bad_set, ccnq_bad_size, ccnq_bad_value, ccnq_failed, ccnq_ok, dp
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_limits, only: number_limits, signed_number_limits
  use ccnq_screen, only: all_bounded
  use ccnq_section_groups, only: max_tracers
  use ccnq_section_packing, only: misplaced_share, pack_tracers, unpack_tracers
  use ccnq_section_state, only: mass_limits, signed_mass_limits
  implicit none
  private

  public :: ccnq_pack
  interface ccnq_pack
    module procedure cell_pack, batch_pack
  end interface ccnq_pack
  public :: ccnq_unpack
  interface ccnq_unpack
    module procedure cell_unpack, batch_unpack
  end interface ccnq_unpack
  public :: ccnq_misplaced_share
  interface ccnq_misplaced_share
    module procedure cell_misplaced_share, batch_misplaced_share
  end interface ccnq_misplaced_share

contains

  !> The tracers of a state. Packing is linear, so it also serves for emissions and tendencies.
  pure recursive subroutine cell_pack(scheme, q, tracers, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    real(wp), intent(out) :: tracers(:)  !< (tracer) m⁻³, fg/m³
    integer, intent(out) :: status
    real(dp) :: state(max_tracers), packed(max_tracers)

    status = merge(ccnq_ok, ccnq_bad_size, size(q, 1) == scheme%internal%sections .and. size(q, &
        2) == scheme%internal%species + 1 .and. size(tracers, 1) == scheme%groups%tracers)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    work: block
      if (ccnq_failed(status)) exit work
      call take(q(:, 1), signed_number_limits, state, status)
      call take(q(:, 2:), signed_mass_limits, state(size(q, 1) + 1:), status)
      if (ccnq_failed(status)) exit work
      call pack_tracers(scheme%internal, scheme%groups, state, packed)
      tracers = real(packed(:size(tracers)), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    tracers = 0
  end subroutine cell_pack

  !> cell_pack for each cell of a batch.
  recursive subroutine batch_pack(scheme, ncol, q, tracers, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    real(wp), intent(inout) :: tracers(:, :, :)  !< (pcols, pver, tracer) m⁻³, fg/m³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(q, 1), size(q, 2), size(tracers, 1), size(tracers, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_pack(scheme, q(i, k, :, :), tracers(i, k, :), status(i, k))
      end do
    end do
  end subroutine batch_pack

  !> The state of any tracers that transport leaves, with each species' mass.
  pure recursive subroutine cell_unpack(scheme, tracers, q, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: tracers(:)  !< (tracer) m⁻³, fg/m³
    real(wp), intent(out) :: q(:, :)  !< (section, 1 + species) m⁻³, kg/m³
    integer, intent(out) :: status
    real(dp) :: tracers64((max_tracers))
    real(dp), parameter :: margin = 1 - epsilon(1.0_wp)
    real(dp) :: state(max_tracers)
    integer :: n, s, i

    status = merge(ccnq_ok, ccnq_bad_size, size(tracers, 1) == scheme%groups%tracers .and. size(q, &
        1) == scheme%internal%sections .and. size(q, 2) == scheme%internal%species + 1)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(tracers, real(real(signed_number_limits, wp), dp), tracers64, status)
    work: block
      if (ccnq_failed(status)) exit work
      n = size(q, 1)
      call unpack_tracers(scheme%internal, scheme%groups, tracers64, state)
      if (.not. (all_bounded(n, state, number_limits(2)*margin) .and. all_bounded(size(q) - n, state(n + 1), &
          mass_limits(2)*margin))) then
        status = ccnq_bad_value
        exit work
      end if
      do s = 1, size(q, 2)
        !GCC$ unroll 4
        do i = 1, n
          q(i, s) = real(state((s - 1)*n + i), wp)
        end do
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    q = 0
  end subroutine cell_unpack

  !> cell_unpack for each cell of a batch.
  recursive subroutine batch_unpack(scheme, ncol, tracers, q, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: tracers(:, :, :)  !< (pcols, pver, tracer) m⁻³, fg/m³
    real(wp), intent(inout) :: q(:, :, :, :)  !< (pcols, pver, section, 1 + species) m⁻³, kg/m³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(tracers, 1), size(tracers, 2), size(q, 1), size(q, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_unpack(scheme, tracers(i, k, :), q(i, k, :, :), status(i, k))
      end do
    end do
  end subroutine batch_unpack

  !> How far transport has pulled the tracers apart. Mixing alone leaves zero.
  pure recursive subroutine cell_misplaced_share(scheme, tracers, share, status)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: tracers(:)  !< (tracer) m⁻³, fg/m³
    real(wp), intent(out) :: share
    integer, intent(out) :: status
    real(dp) :: tracers64((max_tracers))

    status = merge(ccnq_ok, ccnq_bad_size, size(tracers, 1) == scheme%groups%tracers)
    if (scheme%internal%sections == 0) status = ccnq_bad_set
    call take(tracers, real(real(signed_number_limits, wp), dp), tracers64, status)
    work: block
      if (ccnq_failed(status)) exit work
      share = real(misplaced_share(scheme%internal, scheme%groups, tracers64), wp)
    end block work
    if (.not. ccnq_failed(status)) return
    share = 0
  end subroutine cell_misplaced_share

  !> cell_misplaced_share for each cell of a batch.
  recursive subroutine batch_misplaced_share(scheme, ncol, tracers, share, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: tracers(:, :, :)  !< (pcols, pver, tracer) m⁻³, fg/m³
    real(wp), intent(inout) :: share(:, :)  !< (pcols, pver)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(tracers, 1), size(tracers, 2), size(share, 1), size(share, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_misplaced_share(scheme, tracers(i, k, :), share(i, k), status(i, k))
      end do
    end do
  end subroutine batch_misplaced_share

end module ccnq_api_section_tracers_real32
