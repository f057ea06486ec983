!> The sections that a host holds, and their set-up from a layout and its species.
module ccnq_host_sections
  use, intrinsic :: iso_fortran_env, only: real32
  use ccnq_base, only: dp, ccnq_bad_size, ccnq_unknown_preset
  use ccnq_kohler, only: ccnq_constants
  use ccnq_layout_presets, only: find_layout
  use ccnq_screen, only: widen
  use ccnq_section_scheme, only: section_scheme, ccnq_max_species, define_scheme
  implicit none
  private
  public :: ccnq_define_sections, ccnq_load_sections, ccnq_section_count

  !> A layout with its species. Set it up once; after that it is only read, so threads may share it.
  type, public :: ccnq_sections
    !> Not part of the stable interface.
    type(section_scheme) :: internal
  end type ccnq_sections

  interface ccnq_load_sections
    module procedure load_real64, load_real32
  end interface ccnq_load_sections

contains

  !> Sets up any layout. supersaturation_edges (percent) holds edge_counts(1) edges of the first band of kappa, then
  !> those of the next, and so on.
  pure recursive subroutine ccnq_define_sections(scheme, kappa_edges, edge_counts, supersaturation_edges, density, kappa, &
                                                 status, constants)
    type(ccnq_sections), intent(out) :: scheme
    real(dp), intent(in) :: kappa_edges(:), supersaturation_edges(:)
    integer, intent(in) :: edge_counts(:)
    real(dp), intent(in) :: density(:), kappa(:)  !< of each species; kg m-3
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    type(ccnq_constants) :: chosen

    if (present(constants)) chosen = constants
    call define_scheme(scheme%internal, kappa_edges, edge_counts, supersaturation_edges, density, kappa, chosen, status)
  end subroutine ccnq_define_sections

  !> Sets up a preset layout by name.
  pure recursive subroutine load_real64(scheme, name, density, kappa, status, constants)
    type(ccnq_sections), intent(out) :: scheme
    character(len=*), intent(in) :: name
    real(dp), intent(in) :: density(:), kappa(:)
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(dp), allocatable :: kappa_edges(:), supersaturation_edges(:)
    integer, allocatable :: edge_counts(:)

    status = ccnq_unknown_preset
    call find_layout(adjustl(name), kappa_edges, edge_counts, supersaturation_edges)
    if (.not. allocated(edge_counts)) return
    call ccnq_define_sections(scheme, kappa_edges, edge_counts, supersaturation_edges, density, kappa, status, constants)
  end subroutine load_real64

  pure recursive subroutine load_real32(scheme, name, density, kappa, status, constants)
    type(ccnq_sections), intent(out) :: scheme
    character(len=*), intent(in) :: name
    real(real32), intent(in) :: density(:), kappa(:)
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    real(dp) :: wide_density(ccnq_max_species), wide_kappa(ccnq_max_species)

    status = ccnq_bad_size
    if (max(size(density), size(kappa)) > ccnq_max_species) return
    call widen(density, wide_density)
    call widen(kappa, wide_kappa)
    call load_real64(scheme, name, wide_density(:size(density)), wide_kappa(:size(kappa)), status, constants)
  end subroutine load_real32

  !> The number of sections. Zero before set-up.
  pure recursive integer function ccnq_section_count(scheme)
    type(ccnq_sections), intent(in) :: scheme

    ccnq_section_count = scheme%internal%sections
  end function ccnq_section_count

end module ccnq_host_sections
