!> Watches the heap and the stack. It replaces glibc's allocation functions for the whole process,
!> so it also sees what the compiler's run-time library allocates.
module stress_memory
  use, intrinsic :: iso_c_binding, only: c_ptr, c_null_ptr, c_size_t, c_loc, c_f_pointer
  use, intrinsic :: iso_fortran_env, only: int64
  implicit none
  private
  public :: allocations, largest_allocation, paint_stack, stack_used, counted_malloc, counted_calloc, counted_realloc

  integer, parameter :: words = 2**17
  integer(int64), parameter :: paint = 6148914691236517205_int64
  integer(int64), volatile :: allocations = 0
  !> malloc fails above this many bytes.
  integer(c_size_t), volatile :: largest_allocation = huge(1_c_size_t)
  type(c_ptr) :: painted

  interface
    type(c_ptr) function libc_realloc(old, bytes) bind(c, name="__libc_realloc")
      import :: c_ptr, c_size_t
      implicit none
      type(c_ptr), value :: old
      integer(c_size_t), value :: bytes
    end function libc_realloc

    type(c_ptr) function libc_calloc(items, bytes) bind(c, name="__libc_calloc")
      import :: c_ptr, c_size_t
      implicit none
      integer(c_size_t), value :: items, bytes
    end function libc_calloc

    type(c_ptr) function libc_malloc(bytes) bind(c, name="__libc_malloc")
      import :: c_ptr, c_size_t
      implicit none
      integer(c_size_t), value :: bytes
    end function libc_malloc
  end interface

contains

  type(c_ptr) function counted_malloc(bytes) bind(c, name="malloc")
    integer(c_size_t), value :: bytes

    allocations = allocations + 1
    counted_malloc = c_null_ptr
    if (bytes <= largest_allocation) counted_malloc = libc_malloc(bytes)
  end function counted_malloc

  type(c_ptr) function counted_calloc(items, bytes) bind(c, name="calloc")
    integer(c_size_t), value :: items, bytes

    allocations = allocations + 1
    counted_calloc = libc_calloc(items, bytes)
  end function counted_calloc

  type(c_ptr) function counted_realloc(old, bytes) bind(c, name="realloc")
    type(c_ptr), value :: old
    integer(c_size_t), value :: bytes

    allocations = allocations + 1
    counted_realloc = libc_realloc(old, bytes)
  end function counted_realloc

  !> Fills the megabyte of stack below the caller with a pattern.
  recursive subroutine paint_stack()
    integer(int64), volatile, target :: area(words)

    area = paint
    painted = c_loc(area)
  end subroutine paint_stack

  !> How many bytes deep the pattern has been overwritten since.
  integer function stack_used()
    integer(int64), pointer :: area(:)
    integer :: i

    call c_f_pointer(painted, area, [words])
    do i = 1, words
      if (area(i) /= paint) exit
    end do
    stack_used = 8*(words - i + 1)
  end function stack_used

end module stress_memory
