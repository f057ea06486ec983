!> The sections that a host holds, and their set-up from a layout and its species.
module ccnq_host_sections
  use, intrinsic :: iso_fortran_env, only: real32
  use ccnq_base, only: dp, ccnq_ok, ccnq_bad_size, ccnq_unknown_preset
  use ccnq_kohler, only: ccnq_constants
  use ccnq_layout_presets, only: find_layout
  use ccnq_screen, only: widen
  use ccnq_section_groups, only: section_groups, group_name_length, define_groups, two_digits
  use ccnq_section_scheme, only: section_scheme, ccnq_max_species, define_scheme
  implicit none
  private
  public :: ccnq_define_sections, ccnq_load_sections, ccnq_section_count
  public :: ccnq_group_count, ccnq_tracer_count, ccnq_tracer_name, ccnq_tracer_unit

  !> A layout with its species. Set it up once; after that it is only read, so threads may share it.
  type, public :: ccnq_sections
    !> Not part of the stable interface.
    type(section_scheme) :: internal
    type(section_groups) :: groups
  end type ccnq_sections

  interface ccnq_load_sections
    module procedure load_real64, load_real32
  end interface ccnq_load_sections

contains

  !> Sets up any layout. supersaturation_edges (percent) holds edge_counts(1) edges of the first band of kappa, then
  !> those of the next, and so on. Groups take the sections in order, so many as group_sizes says.
  pure recursive subroutine ccnq_define_sections(scheme, kappa_edges, edge_counts, supersaturation_edges, density, kappa, &
                                                 status, constants, group_sizes, group_names, lacks)
    type(ccnq_sections), intent(out) :: scheme
    real(dp), intent(in) :: kappa_edges(:), supersaturation_edges(:)
    integer, intent(in) :: edge_counts(:)
    real(dp), intent(in) :: density(:), kappa(:)  !< of each species; kg m-3
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    integer, intent(in), optional :: group_sizes(:)
    character(len=*), intent(in), optional :: group_names(:)
    logical, intent(in), optional :: lacks(:, :)  !< (group, species): whether the group has no tracer for the species
    type(ccnq_constants) :: chosen

    if (present(constants)) chosen = constants
    call define_scheme(scheme%internal, kappa_edges, edge_counts, supersaturation_edges, density, kappa, chosen, status)
    if (status == ccnq_ok) call define_groups(scheme%internal, scheme%groups, status, group_sizes, group_names, lacks)
    if (status /= ccnq_ok) scheme%internal%sections = 0
  end subroutine ccnq_define_sections

  !> Sets up a preset layout by name.
  pure recursive subroutine load_real64(scheme, name, density, kappa, status, constants, lacks)
    type(ccnq_sections), intent(out) :: scheme
    character(len=*), intent(in) :: name
    real(dp), intent(in) :: density(:), kappa(:)
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: lacks(:, :)
    real(dp), allocatable :: kappa_edges(:), supersaturation_edges(:)
    integer, allocatable :: edge_counts(:), group_sizes(:)
    character(len=group_name_length), allocatable :: group_names(:)

    status = ccnq_unknown_preset
    call find_layout(adjustl(name), kappa_edges, edge_counts, supersaturation_edges, group_sizes, group_names)
    if (.not. allocated(edge_counts)) return
    call ccnq_define_sections(scheme, kappa_edges, edge_counts, supersaturation_edges, density, kappa, status, constants, &
                              group_sizes, group_names, lacks)
  end subroutine load_real64

  pure recursive subroutine load_real32(scheme, name, density, kappa, status, constants, lacks)
    type(ccnq_sections), intent(out) :: scheme
    character(len=*), intent(in) :: name
    real(real32), intent(in) :: density(:), kappa(:)
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: lacks(:, :)
    real(dp) :: wide_density(ccnq_max_species), wide_kappa(ccnq_max_species)

    status = ccnq_bad_size
    if (max(size(density), size(kappa)) > ccnq_max_species) return
    call widen(density, wide_density)
    call widen(kappa, wide_kappa)
    call load_real64(scheme, name, wide_density(:size(density)), wide_kappa(:size(kappa)), status, constants, lacks)
  end subroutine load_real32

  !> The number of sections. Zero before set-up.
  pure recursive integer function ccnq_section_count(scheme)
    type(ccnq_sections), intent(in) :: scheme

    ccnq_section_count = scheme%internal%sections
  end function ccnq_section_count

  !> The number of groups, which is that of the sections in a layout that names none.
  pure recursive integer function ccnq_group_count(scheme)
    type(ccnq_sections), intent(in) :: scheme

    ccnq_group_count = scheme%groups%count
  end function ccnq_group_count

  pure recursive integer function ccnq_tracer_count(scheme)
    type(ccnq_sections), intent(in) :: scheme

    ccnq_tracer_count = scheme%groups%tracers
  end function ccnq_tracer_count

  !> Such as number_07 or sulfate_fine. It is blank if there is no such tracer.
  pure recursive function ccnq_tracer_name(scheme, tracer, species_names) result(name)
    type(ccnq_sections), intent(in) :: scheme
    integer, intent(in) :: tracer
    character(len=*), intent(in) :: species_names(:)
    character(len=len(species_names) + 1 + group_name_length) :: name
    integer :: g, s

    name = ""
    if (tracer >= 1 .and. tracer <= scheme%internal%sections) name = "number_"//two_digits(tracer)
    do s = 1, min(size(species_names), scheme%internal%species)
      do g = 1, scheme%groups%count
        if (.not. scheme%groups%holds(g, s) .or. scheme%groups%tracer(g, s) /= tracer) cycle
        name = species_names(s)
        name(len_trim(name) + 1:) = "_"//scheme%groups%name(g)
      end do
    end do
  end function ccnq_tracer_name

  !> In the spelling of UDUNITS. It is blank if there is no such tracer.
  pure recursive character(len=6) function ccnq_tracer_unit(scheme, tracer) result(unit)
    type(ccnq_sections), intent(in) :: scheme
    integer, intent(in) :: tracer

    unit = merge("m-3   ", "fg m-3", tracer <= scheme%internal%sections)
    if (tracer < 1 .or. tracer > scheme%groups%tracers) unit = ""
  end function ccnq_tracer_unit

end module ccnq_host_sections
