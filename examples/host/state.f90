!> This rank's columns: their fields, their emissions, and their division into chunks for the threads.
module host_state
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  use host_aerosol, only: mode_tracers, evolve_chunk, diagnose_chunk, ntracers, nterms, initial, emitted
  use host_inventory, only: nspecies, ngases, background, sources
  use host_options, only: pcols, shuffle, weno
  use host_transport, only: own_columns, stream_function, transport, nx, nz, halo, dt
  use host_weather, only: air_fields, daylight
  implicit none
  private
  public :: start_state, emit, move, evolve, diagnose

  !> The fields are indexed by the columns of the whole slice, from first to last. The tracers have halos too.
  integer, protected, public :: first, last
  real(dp), allocatable, protected, public :: tracers(:, :, :)  !< (column, level, tracer); the sections' numbers come first
  real(dp), allocatable, protected, public :: precursor(:, :, :), vapour(:, :, :)  !< (column, level, gas), kg m-3
  real(dp), allocatable, protected, public :: budget(:, :, :, :)  !< (column, level, species, term), kg m-3
  integer, allocatable, protected, public :: worst(:, :)  !< each cell's highest status so far

  real(dp) :: psi(0:nx, 0:nz)
  real(dp), allocatable :: air(:, :, :)
  real(dp), allocatable :: emission(:, :)  !< (tracer, source), per second
  real(dp) :: emitted_mass(nspecies, size(sources))  !< kg m-3 s-1
  integer, allocatable :: columns(:), levels(:)  !< in the order in which the chunks take them

contains

  subroutine start_state(status)
    integer, intent(out) :: status
    real(dp) :: start(ntracers), start_mass(nspecies)
    integer :: statuses(0:size(sources)), i, k

    call own_columns(first, last)
    allocate (tracers(first - halo:last + halo, nz, ntracers), source=0.0_dp)
    allocate (precursor(first - halo:last + halo, nz, ngases), vapour(first - halo:last + halo, nz, ngases), source=0.0_dp)
    allocate (budget(first:last, nz, nspecies, nterms), source=0.0_dp)
    allocate (worst(first:last, nz), source=0)
    allocate (emission(ntracers, size(sources)))
    psi = stream_function()
    air = air_fields(psi)
    columns = shuffled(first, last)
    levels = shuffled(1, nz)

    call mode_tracers(background, start, start_mass, statuses(0))
    do i = 1, size(sources)
      call mode_tracers(sources(i)%particles, emission(:, i), emitted_mass(:, i), statuses(i))
    end do
    status = maxval(statuses)
    do k = 1, nz
      do i = first, last
        tracers(i, k, :) = start
        budget(i, k, :, initial) = start_mass
      end do
    end do
  end subroutine start_state

  !> One step of emission. Tracers add, so it needs no call to ccnquad.
  subroutine emit()
    integer :: j, i, k

    do j = 1, size(sources)
      k = sources(j)%level
      do i = max(sources(j)%west, first), min(sources(j)%east, last)
        tracers(i, k, :) = tracers(i, k, :) + dt*emission(:, j)
        precursor(i, k, :) = precursor(i, k, :) + dt*sources(j)%precursor
        budget(i, k, :, emitted) = budget(i, k, :, emitted) + dt*emitted_mass(:, j)
      end do
    end do
  end subroutine emit

  !> One step of transport, in which each tracer moves like any gas.
  subroutine move()
    call transport(psi(first - 1:last, :), tracers, weno)
    call transport(psi(first - 1:last, :), precursor, weno)
    call transport(psi(first - 1:last, :), vapour, weno)
  end subroutine move

  !> The aerosol's processes, on chunks of pcols columns as in CAM's physics.
  subroutine evolve(time, time_step)
    real(dp), intent(in) :: time, time_step  !< the middle of the step and its length, s
    integer :: start

    !$omp parallel do schedule(dynamic)
    do start = 1, size(columns), pcols
      call evolve_columns(columns(start:min(start + pcols - 1, size(columns))), time, time_step)
    end do
  end subroutine evolve

  recursive subroutine evolve_columns(chunk, time, time_step)
    integer, intent(in) :: chunk(:)
    real(dp), intent(in) :: time, time_step
    real(dp), allocatable :: chunk_tracers(:, :, :)  ! too large for a thread's stack
    real(dp), dimension(size(chunk), nz, ngases) :: chunk_precursor, chunk_vapour
    real(dp) :: chunk_budget(size(chunk), nz, nspecies, nterms)
    integer :: chunk_worst(size(chunk), nz)

    allocate (chunk_tracers(size(chunk), nz, ntracers))
    chunk_tracers(:, :, :) = tracers(chunk, levels, :)
    chunk_precursor = precursor(chunk, levels, :)
    chunk_vapour = vapour(chunk, levels, :)
    chunk_budget = budget(chunk, levels, :, :)
    chunk_worst = worst(chunk, levels)
    call evolve_chunk(time_step, daylight(time), air(chunk, levels, :), chunk_tracers, chunk_precursor, chunk_vapour, &
                      chunk_budget, chunk_worst)
    tracers(chunk, levels, :) = chunk_tracers
    precursor(chunk, levels, :) = chunk_precursor
    vapour(chunk, levels, :) = chunk_vapour
    budget(chunk, levels, :, :) = chunk_budget
    worst(chunk, levels) = chunk_worst
  end subroutine evolve_columns

  !> Diagnosis changes no tracer, so it can work in place on runs of columns.
  subroutine diagnose(ccn, droplets, mass, extinction, residual)
    real(dp), intent(out) :: ccn(first:, :, :), droplets(first:, :), mass(first:, :, :), extinction(first:, :), residual(first:, :)
    integer :: i, j

    !$omp parallel do schedule(dynamic) private(j)
    do i = first, last, pcols
      j = min(i + pcols - 1, last)
      call diagnose_chunk(air(i:j, :, :), tracers(i:j, :, :), ccn(i:j, :, :), droplets(i:j, :), mass(i:j, :, :), &
                          extinction(i:j, :), residual(i:j, :), worst(i:j, :))
    end do
  end subroutine diagnose

  !> The numbers from low to high, shuffled if that was asked for.
  function shuffled(low, high) result(order)
    integer, intent(in) :: low, high
    integer :: order(high - low + 1), i, j
    integer(int64) :: random

    order = [(i, i=low, high)]
    random = shuffle
    do i = merge(size(order), 1, shuffle /= 0), 2, -1
      random = modulo(48271*random, 2147483647_int64)
      j = 1 + modulo(int(random), i)
      if (j /= i) order([i, j]) = order([j, i])
    end do
  end function shuffled

end module host_state
