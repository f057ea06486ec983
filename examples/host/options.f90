!> The command line.
module host_options
  use, intrinsic :: iso_fortran_env, only: error_unit
  use host_ranks, only: stop_ranks, rank, ranks
  use host_transport, only: nx, halo
  implicit none
  private
  public :: read_options, refuse

  integer, protected, public :: steps = 360  !< of transport, a minute each
  character(len=:), allocatable, protected, public :: layout  !< the name of a preset
  logical, protected, public :: weno = .false.  !< advection=weno, in place of advection=limiter
  integer, protected, public :: interval = 20  !< steps of transport in one step of the processes; 0 turns those off
  integer, protected, public :: optics = 1  !< 0 leaves the optical depth at zero, which saves the tables' set-up
  integer, protected, public :: pcols = 16  !< columns in a chunk
  integer, protected, public :: shuffle = 0  !< any other value seeds a random order of the cells

contains

  subroutine read_options()
    namelist /options/ steps, interval, optics, pcols, shuffle
    character(len=80) :: word
    character(len=100) :: line
    integer :: i, error

    layout = "standard"
    do i = 1, command_argument_count()
      call get_command_argument(i, word)
      if (index(word, "layout=") == 1) then
        layout = trim(word(len("layout=") + 1:))
        cycle
      end if
      if (word == "advection=weno" .or. word == "advection=limiter") then
        weno = word == "advection=weno"
        cycle
      end if
      line = "&options "//trim(word)//" /"
      read (line, nml=options, iostat=error)
      if (error /= 0 .or. index(word, "=") == 0 .or. scan(word(max(len_trim(word), 1):), "0123456789") == 0) then
        call refuse("cannot read '"//trim(word)//"': the options are steps=N, layout=NAME, advection=limiter or weno, " &
                    //"interval=N, optics=N, pcols=N and shuffle=N")
      end if
    end do
    if (steps < 0 .or. interval < 0) call refuse("steps and interval must be at least 0")
    if (pcols < 1 .or. pcols > nx) call refuse("pcols must be from 1 to 64")
    if (ranks*merge(halo, halo - 1, weno) > nx) call refuse("there are too many ranks for 64 columns")
  end subroutine read_options

  !> All ranks must call it together.
  subroutine refuse(message)
    character(len=*), intent(in) :: message

    if (rank == 0) write (error_unit, "(2a)") "example_host: ", message
    flush (error_unit)
    call stop_ranks()
    stop 2
  end subroutine refuse

end module host_options
