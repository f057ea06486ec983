!> What f90wrap wraps: the objects that Python holds, their set-up, and one call that runs any described routine.
!>
!> Set-up gives the object's address, which is what `run` takes. Options arrive by name, as the text of a namelist.
module ccnq_binding
  use, intrinsic :: iso_c_binding, only: c_loc
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use ccnq_air_parcel, only: ccnq_air
  use ccnq_base, only: ccnq_ok, ccnq_bad_value, ccnq_status_message
  use ccnq_definition, only: ccnq_set_options
  use ccnq_dispatch, only: dispatch
  use ccnq_fields, only: field, cell_walk, open_field, start_walk
  use ccnq_host_partitioning, only: ccnq_set_partitioning
  use ccnq_host_sections, only: ccnq_sections, ccnq_define_sections
  use ccnq_host_set, only: ccnq_set, ccnq_define_set, ccnq_point_count, ccnq_node_count, ccnq_projected_count
  use ccnq_kohler, only: ccnq_constants
  use ccnq_particle_light, only: ccnq_refraction, ccnq_define_refraction
  implicit none
  private
  public :: run, message, set_handle, define_set, set_sizes, sections_handle, define_sections
  public :: constants_handle, define_constants, air_handle, define_air, refraction_handle, define_refraction

  type :: set_handle
    type(ccnq_set) :: set
  end type set_handle

  type :: sections_handle
    type(ccnq_sections) :: scheme
  end type sections_handle

  type :: constants_handle
    type(ccnq_constants) :: constants
  end type constants_handle

  type :: air_handle
    type(ccnq_air) :: air
  end type air_handle

  type :: refraction_handle
    type(ccnq_refraction) :: refraction
  end type refraction_handle

contains

  !> Runs a routine on size(status) cells, from the one after `first`. A column of layouts describes an argument (see
  !> open_field). Its first column holds the cells' shape in place of strides.
  subroutine run(routine, layouts, first, status)
    character(len=*), intent(in) :: routine
    integer(int64), intent(in) :: layouts(:, :), first
    integer, intent(inout) :: status(:)
    type(field), allocatable, target :: given(:)
    type(cell_walk) :: cells
    integer :: i

    allocate (given(size(layouts, 2) - 1))
    do i = 1, size(given)
      call open_field(layouts(:, i + 1), layouts(7:, 1), given(i))
    end do
    call start_walk(layouts(7:, 1), first, cells)
    call dispatch(routine, given, cells, status)
  end subroutine run

  subroutine message(status, text)
    integer, intent(in) :: status
    character(len=96), intent(out) :: text

    text = ccnq_status_message(status)
  end subroutine message

  subroutine define_set(this, kernels, text, address, status)
    type(set_handle), intent(inout), target :: this
    integer, intent(in) :: kernels(:, :)
    character(len=*), intent(in) :: text
    integer(int64), intent(out) :: address
    integer, intent(out) :: status
    type(ccnq_set_options) :: options
    namelist /given/ options

    read (text, nml=given, iostat=status)
    if (status /= 0) status = ccnq_bad_value
    if (status == ccnq_ok) call ccnq_define_set(this%set, kernels, status, options)
    address = transfer(c_loc(this%set), address)
  end subroutine define_set

  subroutine set_sizes(this, points, nodes, projected)
    type(set_handle), intent(in) :: this
    integer, intent(out) :: points, nodes, projected

    points = ccnq_point_count(this%set)
    nodes = ccnq_node_count(this%set)
    projected = ccnq_projected_count(this%set)
  end subroutine set_sizes

  !> Each list of edges ends with one unused value, because f2py cannot pass an empty array.
  subroutine define_sections(this, kappa_edges, edge_counts, supersaturation_edges, density, kappa, partitioning, molar_mass, &
                             charge, water, group_sizes, lacks, address, status)
    type(sections_handle), intent(inout), target :: this
    real(real64), intent(in) :: kappa_edges(:), supersaturation_edges(:), density(:), kappa(:), molar_mass(:)
    integer, intent(in) :: edge_counts(:), partitioning(:), charge(:), group_sizes(:), lacks(:, :)
    type(constants_handle), intent(in) :: water
    integer(int64), intent(out) :: address
    integer, intent(out) :: status

    call ccnq_define_sections(this%scheme, kappa_edges(:size(kappa_edges) - 1), edge_counts, &
                              supersaturation_edges(:size(supersaturation_edges) - 1), density, kappa, status, water%constants, &
                              group_sizes, lacks=lacks /= 0)
    if (status == ccnq_ok) call ccnq_set_partitioning(this%scheme, partitioning, molar_mass, charge, status)
    address = transfer(c_loc(this%scheme), address)
  end subroutine define_sections

  subroutine define_constants(this, text, address, status)
    type(constants_handle), intent(inout), target :: this
    character(len=*), intent(in) :: text
    integer(int64), intent(out) :: address
    integer, intent(out) :: status
    type(ccnq_constants) :: options
    namelist /given/ options

    read (text, nml=given, iostat=status)
    if (status /= 0) status = ccnq_bad_value
    this%constants = options
    address = transfer(c_loc(this%constants), address)
  end subroutine define_constants

  subroutine define_air(this, text, address, status)
    type(air_handle), intent(inout), target :: this
    character(len=*), intent(in) :: text
    integer(int64), intent(out) :: address
    integer, intent(out) :: status
    type(ccnq_air) :: options
    namelist /given/ options

    read (text, nml=given, iostat=status)
    if (status /= 0) status = ccnq_bad_value
    this%air = options
    address = transfer(c_loc(this%air), address)
  end subroutine define_air

  !> The indices n + ik are by wavelength and species, with water first.
  subroutine define_refraction(this, wavelength, n, k, core, exact, address, status)
    type(refraction_handle), intent(inout), target :: this
    real(real64), intent(in) :: wavelength(:), n(:, :), k(:, :)
    integer, intent(in) :: core(:), exact
    integer(int64), intent(out) :: address
    integer, intent(out) :: status

    call ccnq_define_refraction(this%refraction, wavelength, cmplx(n(:, 2:), k(:, 2:), real64), cmplx(n(:, 1), k(:, 1), real64), &
                                core /= 0, status, exact /= 0)
    address = transfer(c_loc(this%refraction), address)
  end subroutine define_refraction

end module ccnq_binding
