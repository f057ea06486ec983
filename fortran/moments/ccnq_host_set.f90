!> The moment set that a host holds, and its set-up.
module ccnq_host_set
  use ccnq_base, only: ccnq_unknown_preset
  use ccnq_definition, only: moment_set, ccnq_set_options
  use ccnq_kohler, only: ccnq_constants
  use ccnq_presets, only: find_preset
  use ccnq_setup, only: define_set
  implicit none
  private
  public :: ccnq_define_set, ccnq_load_preset, ccnq_moment_count, ccnq_point_count, ccnq_projected_count, ccnq_node_count

  !> A moment set. Set it up once; after that it is only read, so threads may share it.
  type, public :: ccnq_set
    !> Not part of the stable interface.
    type(moment_set) :: internal
  end type ccnq_set

contains

  !> Sets up from kernels(5, moments): in each column a ccnq_*_kernel code, its parameters, then zeros.
  pure recursive subroutine ccnq_define_set(set, kernels, status, options)
    type(ccnq_set), intent(out) :: set
    integer, intent(in) :: kernels(:, :)
    integer, intent(out) :: status
    type(ccnq_set_options), intent(in), optional :: options
    type(ccnq_set_options) :: chosen

    if (present(options)) chosen = options
    call define_set(set%internal, kernels, chosen, status)
  end subroutine ccnq_define_set

  !> Sets up a preset by name, with the host's own constants if they are given.
  pure recursive subroutine ccnq_load_preset(set, name, status, constants)
    type(ccnq_set), intent(out) :: set
    character(len=*), intent(in) :: name
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    integer, allocatable :: kernels(:, :)
    type(ccnq_set_options) :: options

    status = ccnq_unknown_preset
    call find_preset(adjustl(name), kernels, options)
    if (.not. allocated(kernels)) return
    if (present(constants)) options%constants = constants
    call define_set(set%internal, kernels, options, status)
  end subroutine ccnq_load_preset

  !> The size of a moments array, and the most points that ccnq_compress leaves. Zero before set-up.
  pure recursive integer function ccnq_moment_count(set)
    type(ccnq_set), intent(in) :: set

    ccnq_moment_count = set%internal%moments
  end function ccnq_moment_count

  !> The most points that ccnq_points_from_moments gives.
  pure recursive integer function ccnq_point_count(set)
    type(ccnq_set), intent(in) :: set

    ccnq_point_count = set%internal%moments + set%internal%guides
  end function ccnq_point_count

  !> The number of moments of s_c from which the spectrum is rebuilt.
  pure recursive integer function ccnq_projected_count(set)
    type(ccnq_set), intent(in) :: set

    ccnq_projected_count = set%internal%projected
  end function ccnq_projected_count

  !> The number of nodes in the set's grid.
  pure recursive integer function ccnq_node_count(set)
    type(ccnq_set), intent(in) :: set

    ccnq_node_count = 0
    if (set%internal%moments > 0) ccnq_node_count = size(set%internal%node_kappa)
  end function ccnq_node_count

end module ccnq_host_set
