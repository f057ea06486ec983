!> A layout of sections with the host's species, and the section to which a particle belongs.
!>
!> A particle is placed by its dry volume v and its solute x = kappa v. A band lies between two values of x/v.
!> The edge at a supersaturation s is the straight line v/v_s + x/x_s = 1, which joins the insoluble and the dilute
!> limit of Koehler theory. So sections are convex: a mixture of a section's particles stays in it.
module ccnq_section_scheme
  use ccnq_base, only: dp, pi, ccnq_ok, ccnq_bad_value, ccnq_bad_size, ccnq_bad_set
  use ccnq_brownian, only: density_limits
  use ccnq_collisions, only: vector_width
  use ccnq_kohler, only: ccnq_constants, valid_constants, kelvin_diameter
  use ccnq_limits, only: kappa_limits
  use ccnq_partitioning, only: ccnq_involatile, default_molar_mass
  use ccnq_screen, only: all_within
  implicit none
  private
  public :: define_scheme, band_of, section_of, complete_load

  integer, parameter, public :: ccnq_max_sections = 64, ccnq_max_species = 32
  integer, parameter, public :: max_bands = 8
  !> A load lists what particles hold: their dry volume and solute (m3), each species' mass (kg), and zeros up to a
  !> whole number of vectors.
  integer, parameter, public :: volume_row = 1, solute_row = 2, rows_before_species = 2
  integer, parameter, public :: max_rows = vector_width*ceiling(real(rows_before_species + ccnq_max_species)/vector_width)
  real(dp), parameter, public :: kappa_edge_limits(2) = [1.0e-6_dp, kappa_limits(2)]
  real(dp), parameter, public :: supersaturation_edge_limits(2) = [1.0e-4_dp, 1.0e3_dp]  ! percent
  !> Edges are drawn at this temperature with the default constants, so that a layout means the same in every host.
  real(dp), parameter :: edge_temperature = 293.15_dp
  !> v_s/x_s at 0.3 %, for a band that has no edge.
  real(dp), parameter :: ordinary_solute_weight = 2250

  type, public :: section_scheme
    integer :: sections = 0, species = 0, bands = 0, blocks = 0
    !> Band b holds sections last(b - 1) + 1 to last(b), from the largest particles to the smallest.
    integer :: last(0:max_bands) = 0
    !> Band b lies between edges b - 1 and b. No particle passes the first or the last.
    real(dp) :: kappa_edge(0:max_bands) = 0
    !> 1/v_s and 1/x_s (m-3) of the edges that hold a section's largest and its smallest particles.
    !> An open end has an edge that no particle reaches.
    real(dp) :: large_edge(2, ccnq_max_sections) = 0, small_edge(2, ccnq_max_sections) = 0
    integer :: band(ccnq_max_sections) = 0
    !> v_s/x_s in the middle of a section: how much more solute does for activation than volume.
    real(dp) :: solute_weight(ccnq_max_sections) = 0
    !> The dry volume and the solute in a kilogram of each species (m3), and its kappa.
    real(dp), dimension(ccnq_max_species) :: volume = 0, solute = 0, kappa = 0
    !> How each species partitions (see ccnq_partitioning), its molar mass (kg/mol), and its charge as an ion.
    integer :: partitioning(ccnq_max_species) = ccnq_involatile
    real(dp) :: molar_mass(ccnq_max_species) = default_molar_mass, charge(ccnq_max_species) = 0
    type(ccnq_constants) :: constants
    !> Whether some sections share their masses in the tracers, and each section's group; see ccnq_section_groups.
    logical :: shares_masses = .false.
    integer :: group(ccnq_max_sections) = 0
  end type section_scheme

contains

  !> supersaturation_edges holds edge_counts(1) edges of the first band, then those of the next, and so on.
  pure recursive subroutine define_scheme(scheme, kappa_edges, edge_counts, supersaturation_edges, density, kappa, constants, &
                                          status)
    type(section_scheme), intent(out) :: scheme
    real(dp), intent(in) :: kappa_edges(:), supersaturation_edges(:), density(:), kappa(:)
    integer, intent(in) :: edge_counts(:)
    type(ccnq_constants), intent(in) :: constants
    integer, intent(out) :: status
    real(dp) :: log_saturation, insoluble
    integer :: band, i

    status = ccnq_bad_size
    if (size(density) /= size(kappa) .or. size(kappa) < 1 .or. size(kappa) > ccnq_max_species) return
    status = ccnq_bad_value
    if (.not. (all_within(size(kappa), density, density_limits) .and. all_within(size(kappa), kappa, kappa_limits))) return
    if (.not. valid_constants(constants)) return
    status = ccnq_bad_set
    if (size(edge_counts) /= size(kappa_edges) + 1 .or. size(edge_counts) > max_bands) return
    if (any(edge_counts < 0 .or. edge_counts >= ccnq_max_sections)) return
    if (sum(edge_counts) /= size(supersaturation_edges) .or. sum(edge_counts + 1) > ccnq_max_sections) return
    if (.not. rising(kappa_edges, kappa_edge_limits)) return

    do band = 1, size(edge_counts)
      scheme%last(band) = scheme%last(band - 1) + edge_counts(band) + 1
      associate (first => scheme%last(band - 1) + 1, last => scheme%last(band))
        if (.not. rising(supersaturation_edges(first - band + 1:last - band), supersaturation_edge_limits)) return
        scheme%large_edge(:, first) = [1.0e-200_dp, 0.0_dp]
        scheme%small_edge(:, last) = [1.0e100_dp, 0.0_dp]
        do i = first, last - 1
          log_saturation = log(1 + supersaturation_edges(i - band + 1)/100)
          insoluble = pi/6*(kelvin_diameter(ccnq_constants(), edge_temperature)/log_saturation)**3
          scheme%small_edge(1, i) = 1/insoluble
          scheme%small_edge(2, i) = 27/(4*log_saturation*insoluble)
          scheme%large_edge(:, i + 1) = scheme%small_edge(:, i)
        end do
        scheme%band(first:last) = band
        scheme%solute_weight(first:last) = ordinary_solute_weight
        if (first == last) cycle
        do i = first, last
          associate (small => scheme%small_edge(:, min(i, last - 1)), large => scheme%large_edge(:, max(i, first + 1)))
            scheme%solute_weight(i) = sqrt(small(2)/small(1)*large(2)/large(1))
          end associate
        end do
      end associate
    end do
    scheme%bands = size(edge_counts)
    scheme%kappa_edge(1:size(kappa_edges)) = kappa_edges
    scheme%kappa_edge(scheme%bands) = 2*kappa_limits(2)
    scheme%species = size(kappa)
    scheme%blocks = (rows_before_species + size(kappa) + vector_width - 1)/vector_width
    scheme%volume(:size(kappa)) = 1/density
    scheme%solute(:size(kappa)) = kappa/density
    scheme%kappa(:size(kappa)) = kappa
    scheme%constants = constants
    scheme%sections = scheme%last(scheme%bands)
    status = ccnq_ok
  end subroutine define_scheme

  pure recursive logical function rising(edges, limits)
    real(dp), intent(in) :: edges(:), limits(2)

    rising = all_within(size(edges), edges, limits)
    if (rising) rising = all(edges(2:) > edges(:size(edges) - 1))
  end function rising

  !> Fills in the rest of a load from its masses.
  pure recursive subroutine complete_load(scheme, load)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(inout) :: load(max_rows)

    associate (m => scheme%species, mass => load(rows_before_species + 1:rows_before_species + scheme%species))
      load(volume_row) = sum(mass*scheme%volume(:m))
      load(solute_row) = sum(mass*scheme%solute(:m))
      load(rows_before_species + m + 1:vector_width*scheme%blocks) = 0
    end associate
  end subroutine complete_load

  !> The band that holds a particle. The search starts from the band near.
  pure recursive integer function band_of(scheme, near, volume, solute) result(band)
    type(section_scheme), intent(in) :: scheme
    integer, value :: near
    real(dp), value :: volume, solute

    band = near
    do while (solute > scheme%kappa_edge(band)*volume .and. band < scheme%bands)
      band = band + 1
    end do
    do while (solute <= scheme%kappa_edge(band - 1)*volume .and. band > 1)
      band = band - 1
    end do
  end function band_of

  !> The section of a band that holds a particle. The search starts as near as it can to the section near.
  pure recursive integer function section_of(scheme, band, near, volume, solute) result(i)
    type(section_scheme), intent(in) :: scheme
    integer, value :: band, near
    real(dp), value :: volume, solute

    i = min(max(near, scheme%last(band - 1) + 1), scheme%last(band))
    do while (scheme%large_edge(1, i)*volume + scheme%large_edge(2, i)*solute >= 1)
      i = i - 1
    end do
    do while (scheme%small_edge(1, i)*volume + scheme%small_edge(2, i)*solute < 1 .and. i < scheme%last(band))
      i = i + 1
    end do
  end function section_of

end module ccnq_section_scheme
