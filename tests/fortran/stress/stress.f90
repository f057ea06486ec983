!> usage: stress PRESET CELLS [FIRST]
!>
!> Runs seeded random cells through every path and prints a tally. `stress PRESET 1 N` shows cell N alone.
program stress
  use ccnquad, only: ccnq_set, ccnq_load_preset, ccnq_ok
  use stress_ledger, only: start_cell, report
  use stress_memory, only: allocations
  use stress_paths, only: run_cell
  use stress_random, only: seed
  implicit none
  type(ccnq_set) :: set
  character(len=32) :: preset, word
  integer :: cells, first, cell, status

  if (command_argument_count() < 2) error stop "usage: stress PRESET CELLS [FIRST]"
  call get_command_argument(1, preset)
  call get_command_argument(2, word)
  read (word, *) cells
  first = 1
  if (command_argument_count() > 2) then
    call get_command_argument(3, word)
    read (word, *) first
  end if

  allocations = 0
  call ccnq_load_preset(set, preset, status)
  if (status /= ccnq_ok) error stop "no preset has this name"
  if (allocations == 0) error stop "set-up allocates, so the heap is not being watched"
  do cell = first, first + cells - 1
    call seed(cell)
    call start_cell(cell)
    call run_cell(set, show=cells == 1)
  end do
  call report()
end program stress
