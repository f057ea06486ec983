!> NumPy's arrays as the generated loops see them: of any strides, in float64 or float32, and read where they lie.
module ccnq_fields
  use, intrinsic :: iso_c_binding, only: c_ptr, c_f_pointer
  use, intrinsic :: iso_fortran_env, only: int64, real32
  use ccnq_base, only: dp, block_size
  implicit none
  private
  public :: open_field, start_walk, walk_on, uniform, view, store, gather, scatter

  integer, parameter :: most_axes = 64  ! as in NumPy

  !> A walk through the cells in C's order, and the indices of those in hand.
  type, public :: cell_walk
    integer :: axes, count
    integer(int64) :: shape(most_axes), next(most_axes), index(most_axes, block_size)
  end type cell_walk

  !> One argument. A cell has up to two axes of items. Strides count values, and only outputs must be float64.
  type, public :: field
    logical :: present, flag
    type(c_ptr) :: address
    integer :: axes, items(2), whole
    integer(int64) :: item_stride(2), cell_stride(most_axes)
    real(dp), pointer, contiguous :: double(:)
    real(real32), pointer, contiguous :: single(:)
    !> The cells in hand as (cell, item, item), where Fortran cannot use them in place.
    real(dp), allocatable :: copy(:)
  end type field

  !> Points at the cell in hand, or at nothing if the argument is absent. A table that is written needs `store`.
  interface view
    module procedure view_value, view_list, view_table, view_flag, view_whole
  end interface view

  !> Points at a copy of the cells in hand, as a batch of one level. One that is written needs `scatter`.
  interface gather
    module procedure gather_values, gather_lists, gather_tables
  end interface gather

  interface store
    module procedure scatter
  end interface store

contains

  !> layout holds the address, the bytes of a value, the items and their strides, and then the cells' strides.
  subroutine open_field(layout, shape, this)
    integer(int64), intent(in) :: layout(:), shape(:)
    type(field), intent(out) :: this
    integer(int64) :: span(1)

    this%present = layout(1) /= 0
    this%address = transfer(layout(1), this%address)
    this%items = int(layout(3:4))
    this%item_stride = layout(5:6)
    this%axes = size(shape)
    this%cell_stride(:this%axes) = layout(7:)
    span = 1 + sum(max(layout(3:4) - 1, 0_int64)*layout(5:6)) + sum((shape - 1)*layout(7:))
    nullify (this%double, this%single)
    if (layout(2) == 8) call c_f_pointer(this%address, this%double, span)
    if (layout(2) == 4) call c_f_pointer(this%address, this%single, span)
  end subroutine open_field

  subroutine start_walk(shape, first, cells)
    integer(int64), intent(in) :: shape(:), first
    type(cell_walk), intent(out) :: cells
    integer :: axis

    cells%axes = size(shape)
    cells%shape(:cells%axes) = shape
    do axis = 1, cells%axes
      cells%next(axis) = modulo(first/product(shape(axis + 1:)), shape(axis))
    end do
  end subroutine start_walk

  !> Takes the next cells in hand.
  subroutine walk_on(cells, count)
    type(cell_walk), intent(inout) :: cells
    integer, intent(in) :: count
    integer :: slot, axis

    cells%count = count
    do slot = 1, count
      cells%index(:cells%axes, slot) = cells%next(:cells%axes)
      do axis = cells%axes, 1, -1
        cells%next(axis) = cells%next(axis) + 1
        if (cells%next(axis) < cells%shape(axis)) exit
        cells%next(axis) = 0
      end do
    end do
  end subroutine walk_on

  !> Whether all cells have the same values.
  logical function uniform(this)
    type(field), intent(in) :: this

    uniform = all(this%cell_stride(:this%axes) == 0)
  end function uniform

  integer(int64) function start_of(this, cells, slot)
    type(field), intent(in) :: this
    type(cell_walk), intent(in) :: cells
    integer, intent(in) :: slot

    start_of = 1 + sum(this%cell_stride(:this%axes)*cells%index(:this%axes, slot))
  end function start_of

  !> Copies between the array and this%copy, which holds count cells.
  subroutine exchange(this, cells, count, outwards)
    type(field), intent(inout) :: this
    type(cell_walk), intent(in) :: cells
    integer, intent(in) :: count
    logical, intent(in) :: outwards
    integer(int64) :: start, from, to
    integer :: slot, i, j

    ! No later block is longer than the first.
    if (.not. allocated(this%copy)) allocate (this%copy(count*product(int(this%items, int64))))
    do slot = 1, count
      start = start_of(this, cells, slot)
      to = slot
      do j = 0, this%items(2) - 1
        do i = 0, this%items(1) - 1
          from = start + i*this%item_stride(1) + j*this%item_stride(2)
          if (outwards) then
            this%double(from) = this%copy(to)
          else if (associated(this%double)) then
            this%copy(to) = this%double(from)
          else
            this%copy(to) = real(this%single(from), dp)
          end if
          to = to + count
        end do
      end do
    end do
  end subroutine exchange

  subroutine scatter(this, cells)
    type(field), intent(inout) :: this
    type(cell_walk), intent(in) :: cells

    if (this%present) call exchange(this, cells, cells%count, outwards=.true.)
  end subroutine scatter

  subroutine view_list(this, cells, list)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    real(dp), pointer, intent(out) :: list(:)
    integer(int64) :: start, stride

    nullify (list)
    if (.not. this%present) return
    if (associated(this%double) .and. (this%item_stride(1) > 0 .or. this%items(1) == 1)) then
      start = start_of(this, cells, 1)
      stride = max(this%item_stride(1), 1_int64)
      list => this%double(start:start + (this%items(1) - 1)*stride:stride)
    else
      call exchange(this, cells, 1, outwards=.false.)
      list => this%copy
    end if
  end subroutine view_list

  subroutine view_table(this, cells, table)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    real(dp), pointer, intent(out) :: table(:, :)

    nullify (table)
    if (.not. this%present) return
    call exchange(this, cells, 1, outwards=.false.)
    table(1:this%items(1), 1:this%items(2)) => this%copy
  end subroutine view_table

  subroutine view_value(this, cells, number)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    real(dp), pointer, intent(out) :: number
    real(dp), pointer :: list(:)

    call view_list(this, cells, list)
    nullify (number)
    if (this%present) number => list(1)
  end subroutine view_value

  subroutine view_flag(this, cells, flag)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    logical, pointer, intent(out) :: flag
    real(dp), pointer :: number

    call view_value(this, cells, number)
    nullify (flag)
    if (.not. this%present) return
    this%flag = abs(number) > 0
    flag => this%flag
  end subroutine view_flag

  subroutine view_whole(this, cells, whole)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    integer, pointer, intent(out) :: whole
    real(dp), pointer :: number

    call view_value(this, cells, number)
    nullify (whole)
    if (.not. this%present) return
    this%whole = nint(number)
    whole => this%whole
  end subroutine view_whole

  subroutine gather_values(this, cells, batch)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    real(dp), pointer, intent(out) :: batch(:, :)

    nullify (batch)
    if (.not. this%present) return
    call exchange(this, cells, cells%count, outwards=.false.)
    batch(1:cells%count, 1:1) => this%copy
  end subroutine gather_values

  subroutine gather_lists(this, cells, batch)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    real(dp), pointer, intent(out) :: batch(:, :, :)

    nullify (batch)
    if (.not. this%present) return
    call exchange(this, cells, cells%count, outwards=.false.)
    batch(1:cells%count, 1:1, 1:this%items(1)) => this%copy
  end subroutine gather_lists

  subroutine gather_tables(this, cells, batch)
    type(field), intent(inout), target :: this
    type(cell_walk), intent(in) :: cells
    real(dp), pointer, intent(out) :: batch(:, :, :, :)

    nullify (batch)
    if (.not. this%present) return
    call exchange(this, cells, cells%count, outwards=.false.)
    batch(1:cells%count, 1:1, 1:this%items(1), 1:this%items(2)) => this%copy
  end subroutine gather_tables

end module ccnq_fields
