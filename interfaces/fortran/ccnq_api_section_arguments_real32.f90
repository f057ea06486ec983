! Generated from interfaces/routines/section_arguments.fypp by `make generated`. Do not edit.
module ccnq_api_section_arguments_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_base, only: ccnq_bad_value, ccnq_failed, dp
  use ccnq_brownian, only: density_limits
  use ccnq_collisions, only: vector_width
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_limits, only: number_limits
  use ccnq_screen, only: all_within, bounded, widen
  use ccnq_section_points, only: max_slabs
  use ccnq_section_scheme, only: ccnq_max_sections, rows_before_species, solute_row, volume_row
  use ccnq_section_state, only: fill_negatives, mass_limits, section_state
  implicit none
  private
  public :: take_state, put_state, slab_count

contains

  !> Checks and copies a q of the scheme's shape. With unfilled, each tracer's negative values are filled, and
  !> the loads are complete. Without it the state is q as it is, to which only sources may add.
  pure recursive subroutine take_state(scheme, q, state, status, unfilled)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(in) :: q(:, :)
    type(section_state), intent(out) :: state
    integer, intent(inout) :: status
    real(dp), intent(out), optional :: unfilled(0:scheme%internal%species)  !< see fill_negatives
    real(dp), dimension(ccnq_max_sections) :: tracer, volume, solute
    real(dp) :: limits(2)
    integer :: n, s, i

    n = scheme%internal%sections
    do s = rows_before_species + scheme%internal%species + 1, vector_width*scheme%internal%blocks
      state%load(s, :n) = 0
    end do
    volume(:n) = 0
    solute(:n) = 0
    do s = 0, scheme%internal%species
      limits = merge(number_limits, mass_limits, s == 0)
      call widen(q(:, s + 1), tracer)
      if (present(unfilled)) unfilled(s) = 0
      if (.not. all_within(n, tracer, limits)) then
        if (.not. all(bounded(tracer(:n), limits(2)))) status = ccnq_bad_value
        if (ccnq_failed(status)) return
        if (present(unfilled)) call fill_negatives(n, tracer, unfilled(s))
      end if
      if (s == 0) then
        state%number(:n) = tracer(:n)
        cycle
      end if
      !GCC$ vector
      do i = 1, n
        state%load(rows_before_species + s, i) = tracer(i)
        volume(i) = volume(i) + tracer(i)*scheme%internal%volume(s)
        solute(i) = solute(i) + tracer(i)*scheme%internal%solute(s)
      end do
    end do
    state%load(volume_row, :n) = volume(:n)
    state%load(solute_row, :n) = solute(:n)
  end subroutine take_state

  !> Stores a state with the unfilled share of q's negative values, unless the next routine would refuse it.
  pure recursive subroutine put_state(scheme, state, q, status, unfilled)
    type(ccnq_sections), intent(in) :: scheme
    type(section_state), intent(in) :: state
    real(wp), intent(inout) :: q(:, :)
    integer, intent(inout) :: status
    real(dp), intent(in), optional :: unfilled(0:scheme%internal%species)
    real(dp), parameter :: margin = 1 - epsilon(1.0_wp)
    real(dp) :: kept
    integer :: n, s, i

    n = scheme%internal%sections
    if (any(state%number(:n) > number_limits(2)*margin)) status = ccnq_bad_value
    do i = 1, n
      ! No species is denser than the limit, so most volumes rule out too much mass. Sources leave the volume behind.
      if (present(unfilled) .and. state%load(volume_row, i) < mass_limits(2)/density_limits(2)/2) cycle
      if (any(state%load(rows_before_species + 1:rows_before_species + size(q, 2) - 1, i) > mass_limits(2)*margin)) then
        status = ccnq_bad_value
      end if
    end do
    if (ccnq_failed(status)) return
    do s = 0, scheme%internal%species
      kept = 0
      if (present(unfilled)) kept = unfilled(s)
      if (s == 0) then
        call put_tracer(state%number(:n), kept, q(:, 1))
      else
        call put_tracer(state%load(rows_before_species + s, :n), kept, q(:, s + 1))
      end if
    end do
  end subroutine put_state

  pure recursive subroutine put_tracer(new, unfilled, tracer)
    real(dp), intent(in) :: new(:), unfilled
    real(wp), intent(inout) :: tracer(:)
    integer :: i

    if (unfilled > 0) then
      tracer = real(new + unfilled*min(tracer, 0.0_wp), wp)
    else
      !GCC$ unroll 4
      do i = 1, size(tracer)
        tracer(i) = real(new(i), wp)
      end do
    end if
  end subroutine put_tracer

  !> The slabs into which each section is cut to give this many points in all, or zero if there is no such cut.
  pure recursive integer function slab_count(scheme, points) result(slabs)
    type(ccnq_sections), intent(in) :: scheme
    integer, intent(in) :: points

    slabs = points/max(2*scheme%internal%sections, 1)
    if (slabs > max_slabs .or. 2*slabs*scheme%internal%sections /= points) slabs = 0
  end function slab_count

end module ccnq_api_section_arguments_real32
