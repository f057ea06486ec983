program no_memory
  use ccnquad, only: ccnq_set, ccnq_load_preset, ccnq_moment_count, ccnq_no_memory, ccnq_ok
  use checks, only: check, finish
  use stress_memory, only: largest_allocation
  implicit none
  type(ccnq_set) :: set
  integer :: status

  largest_allocation = 20000
  call ccnq_load_preset(set, "ccn8", status)
  largest_allocation = huge(largest_allocation)
  call check(status == ccnq_no_memory .and. ccnq_moment_count(set) == 0, "a set-up that finds no memory says so")
  call ccnq_load_preset(set, "ccn8", status)
  call check(status == ccnq_ok, "and may be tried again")
  call finish()
end program no_memory
