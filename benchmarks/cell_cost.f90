!> Times the batch routines and the modal peer on cells from a file. host_cost.py writes that file and reads the results.
!>
!> usage: cell_cost CELLS RESULTS ROUNDS JOB...
!>
!> Each job runs on chunks of different cells, as in a host, and then on a few copies of each cell, which shows what that
!> cell costs. Every piece is timed by its best round, and the jobs take turns, so that other processes disturb little.
program cell_cost
  use, intrinsic :: iso_fortran_env, only: dp => real64, int32, int64
  use ccnquad, only: ccnq_set, ccnq_sections, ccnq_load_preset, ccnq_load_sections, ccnq_section_count, ccnq_moment_count, &
                     ccnq_ccn_from_modes, ccnq_ccn_from_moments, ccnq_activate_modes, ccnq_activate_moments, &
                     ccnq_activate_sections, ccnq_condense, ccnq_coagulate, ccnq_failed
  use ccnquad, only: ccnq_tracer_count, ccnq_unpack, ccnq_exchange, ccnq_pack
  use modal_peer, only: modal_ccn
  implicit none
  integer, parameter :: pcols = 16, pver = 4, copies = 8, modes = 4, species = 6
  real(dp), parameter :: s(6) = [0.02_dp, 0.05_dp, 0.1_dp, 0.2_dp, 0.5_dp, 1.0_dp], time_step = 1800

  !> Cells as a host holds them, and what a job leaves.
  type :: chunk
    real(dp), allocatable, dimension(:, :) :: temperature, pressure, updraft, peak, droplets
    real(dp), allocatable, dimension(:, :, :) :: number, median, kappa, spectrum, ccn8, ccn10, amount, ccn
    real(dp), allocatable, dimension(:, :, :) :: number_fraction, mass_fraction, section_number, section_mass
    real(dp), allocatable :: q(:, :, :, :), evolving(:, :, :, :), tracers(:, :, :), repacked(:, :, :), humidity(:, :)
    integer, allocatable :: status(:, :)
  end type chunk

  type(ccnq_set) :: spectrum, ccn8, ccn10
  type(ccnq_sections) :: scheme, compact
  type(chunk), allocatable :: pieces(:)
  real(dp), allocatable :: table(:, :), best(:, :)
  real(dp) :: sigma(modes), density(species), species_kappa(species)
  character(len=4096) :: argument
  character(len=32), allocatable :: jobs(:)
  integer(int32) :: cells, columns
  integer :: unit, status(5), chunks, rounds, round, job, piece, i

  call get_command_argument(1, argument)
  open (newunit=unit, file=argument, access="stream", action="read")
  read (unit) cells, columns, sigma, density, species_kappa
  allocate (table(cells, columns))
  read (unit) table
  close (unit)
  call get_command_argument(3, argument)
  read (argument, *) rounds
  allocate (jobs(command_argument_count() - 3))
  do job = 1, size(jobs)
    call get_command_argument(3 + job, jobs(job))
  end do

  call ccnq_load_preset(spectrum, "spectrum", status(1))
  call ccnq_load_preset(ccn8, "ccn8", status(2))
  call ccnq_load_preset(ccn10, "ccn10", status(3))
  call ccnq_load_sections(scheme, "standard", density, species_kappa, status(4))
  call ccnq_load_sections(compact, "compact", density, species_kappa, status(5))
  if (any(ccnq_failed(status))) error stop "set-up failed"
  chunks = cells/(pcols*pver)
  allocate (pieces(chunks + cells), best(chunks + cells, size(jobs)))
  do piece = 1, chunks
    call fill(pieces(piece), pcols, pver, [((piece - 1)*pcols*pver + i, i=1, pcols*pver)])
  end do
  do i = 1, cells
    call fill(pieces(chunks + i), copies, 1, spread(i, 1, copies))
  end do

  best = huge(best)
  do round = 1, rounds
    do job = 1, size(jobs)
      ! Single cells take long in all, and their spread needs fewer rounds than the mean does.
      do piece = 1, merge(size(pieces), chunks, modulo(round, 8) == 1)
        best(piece, job) = min(best(piece, job), seconds_per_cell(jobs(job), pieces(piece)))
      end do
    end do
  end do

  call get_command_argument(2, argument)
  open (newunit=unit, file=argument, access="stream", action="write", status="replace")
  do job = 1, size(jobs)
    do piece = 1, chunks
      call run(jobs(job), pieces(piece))
    end do
    write (unit) (spread(best(piece, job), 1, pcols*pver), piece=1, chunks), best(chunks + 1:, job)
    write (unit) (pieces(piece)%droplets, piece=1, chunks), ((pieces(piece)%ccn(:, :, i), piece=1, chunks), i=1, size(s))
  end do
  close (unit)

contains

  subroutine fill(c, ncol, nlev, rows)
    type(chunk), intent(out) :: c
    integer, intent(in) :: ncol, nlev, rows(:)
    real(dp), allocatable :: given(:, :, :), tracers(:, :, :)
    integer :: next

    given = reshape(table(rows, :), [ncol, nlev, int(columns)])
    c%temperature = given(:, :, 1)
    c%pressure = given(:, :, 2)
    c%updraft = given(:, :, 3)
    next = 4
    call take(given, next, modes, c%number)
    call take(given, next, modes, c%median)
    call take(given, next, modes, c%kappa)
    call take(given, next, ccnq_moment_count(spectrum), c%spectrum)
    call take(given, next, ccnq_moment_count(ccn8), c%ccn8)
    call take(given, next, ccnq_moment_count(ccn10), c%ccn10)
    call take(given, next, species, c%amount)
    call take(given, next, ccnq_section_count(scheme)*(1 + species), tracers)
    call take(given, next, ccnq_tracer_count(compact), c%tracers)
    if (next /= columns + 1) error stop "the file of cells does not fit the presets"
    c%q = reshape(tracers, [ncol, nlev, ccnq_section_count(scheme), 1 + species])
    c%evolving = c%q
    c%repacked = c%tracers
    allocate (c%humidity(ncol, nlev), source=0.8_dp)
    allocate (c%peak(ncol, nlev), c%droplets(ncol, nlev), c%ccn(ncol, nlev, size(s)), source=0.0_dp)
    allocate (c%number_fraction, c%mass_fraction, mold=c%number)
    allocate (c%section_number, c%section_mass, mold=c%q(:, :, :, 1))
    allocate (c%status(ncol, nlev), source=0)
  end subroutine fill

  subroutine take(given, next, count, field)
    real(dp), intent(in) :: given(:, :, :)
    integer, intent(inout) :: next
    integer, intent(in) :: count
    real(dp), allocatable, intent(out) :: field(:, :, :)

    field = given(:, :, next:next + count - 1)
    next = next + count
  end subroutine take

  real(dp) function seconds_per_cell(job, c)
    character(len=*), intent(in) :: job
    type(chunk), intent(inout) :: c
    integer(int64) :: start, finish, rate

    if (job == "step") c%evolving = c%q
    call system_clock(start, rate)
    call run(job, c)
    call system_clock(finish)
    seconds_per_cell = real(finish - start, dp)/rate/size(c%status)
    if (any(ccnq_failed(c%status))) error stop "a cell failed"
  end function seconds_per_cell

  subroutine run(job, c)
    character(len=*), intent(in) :: job
    type(chunk), intent(inout) :: c

    associate (ncol => size(c%status, 1), t => c%temperature, p => c%pressure, w => c%updraft)
      select case (job)
      case ("peer", "vector_peer")
        call modal_ccn(ncol, c%number, c%median, sigma, c%kappa, t, s, job == "vector_peer", c%ccn)
      case ("modes")
        call ccnq_ccn_from_modes(ncol, c%number, c%median, sigma, c%kappa, t, s, c%ccn, c%status)
      case ("spectrum")
        call ccnq_ccn_from_moments(spectrum, ncol, c%spectrum, t, s, c%ccn, c%status)
      case ("ccn8")
        call ccnq_ccn_from_moments(ccn8, ncol, c%ccn8, t, s, c%ccn, c%status)
      case ("ccn10")
        call ccnq_ccn_from_moments(ccn10, ncol, c%ccn10, t, s, c%ccn, c%status)
      case ("droplets")
        call ccnq_activate_modes(ncol, c%number, c%median, sigma, c%kappa, w, t, p, c%peak, c%droplets, c%status, &
                                 number_fraction=c%number_fraction, mass_fraction=c%mass_fraction)
      case ("spectrum_droplets")
        call ccnq_activate_moments(spectrum, ncol, c%spectrum, w, t, p, c%peak, c%droplets, c%status)
      case ("sections")
        call ccnq_activate_sections(scheme, ncol, c%q, w, t, p, c%peak, c%droplets, c%status, supersaturation=s, ccn=c%ccn, &
                                    number_fraction=c%section_number, mass_fraction=c%section_mass)
      case ("step")
        call ccnq_condense(scheme, ncol, c%evolving, c%amount, c%status)
        if (any(ccnq_failed(c%status))) return
        call ccnq_coagulate(scheme, ncol, c%evolving, t, p, time_step, c%status)
      case ("compact")
        associate (q => c%evolving(:, :, :ccnq_section_count(compact), :))
          call ccnq_unpack(compact, ncol, c%tracers, q, c%status)
          call ccnq_exchange(compact, ncol, q, c%amount, c%amount, t, p, c%humidity, time_step, c%status)
          if (any(ccnq_failed(c%status))) return
          call ccnq_coagulate(compact, ncol, q, t, p, time_step, c%status, humidity=c%humidity)
          if (any(ccnq_failed(c%status))) return
          call ccnq_pack(compact, ncol, q, c%repacked, c%status)
        end associate
      case default
        error stop "unknown job"
      end select
    end associate
  end subroutine run

end program cell_cost
