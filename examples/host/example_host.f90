!> usage: example_host [steps=360] [layout=standard] [advection=limiter] [interval=20] [optics=1] [pcols=16] [shuffle=0]
!>
!> A 2-D aerosol model that advects ccnquad's packed tracers. It writes its last fields to ccn.csv, and each species'
!> budget to budget.csv. Neither pcols nor shuffle changes a bit of them, nor does the number of threads or ranks.
program example_host
  use ccnquad, only: ccnq_failed, ccnq_status_message
  use host_aerosol, only: start_aerosol
  use host_options, only: read_options, refuse, steps, layout, interval, optics
  use host_output, only: write_output
  use host_ranks, only: start_ranks, stop_ranks
  use host_state, only: start_state, emit, move, evolve
  use host_transport, only: dt
  implicit none
  integer :: status, done, length, step

  call start_ranks()
  call read_options()
  call start_aerosol(layout, optics /= 0, status)
  if (ccnq_failed(status)) call refuse("layout '"//layout//"': "//trim(ccnq_status_message(status)))
  call start_state(status)
  if (ccnq_failed(status)) call refuse("a mode of the inventory: "//trim(ccnq_status_message(status)))

  ! The processes take one long step in the middle of each interval of transport.
  do done = 0, steps - 1, max(interval, 1)
    length = min(max(interval, 1), steps - done)
    do step = 1, length
      call emit()
      call move()
      if (interval > 0 .and. step == (length + 1)/2) call evolve(time=done*dt + length*dt/2, time_step=length*dt)
    end do
  end do

  call write_output()
  call stop_ranks()
end program example_host
