!> The optics of many cells for fit_split.py, whose last species is the core.
module split_light_driver
  use, intrinsic :: iso_c_binding, only: c_int, c_double
  use ccnq_kohler, only: ccnq_constants, kelvin_diameter
  use ccnq_optics, only: add_sections
  use ccnq_particle_light, only: ccnq_refraction, ccnq_define_refraction, split_light
  use ccnq_section_scheme, only: section_scheme, define_scheme, complete_load, rows_before_species
  use ccnq_section_state, only: section_state, section_sizes, describe
  use ccnq_size_ranges, only: range_sum, open_ranges, close_ranges
  implicit none
  private
  public :: set_up, find_light

  integer, parameter :: dp = c_double, m = 6, bands = 3
  type(ccnq_refraction) :: refraction

contains

  subroutine set_up(wavelength, index) bind(c)
    real(dp), intent(in) :: wavelength(bands)
    complex(dp), intent(in) :: index(bands, 0:m)
    integer :: status, s

    call ccnq_define_refraction(refraction, wavelength, index(:, 1:), index(:, 0), [(s == m, s=1, m)], status)
  end subroutine set_up

  subroutine find_light(sizes, edge_counts, kappa_edges, edges, material, humidity, q, light) bind(c)
    integer(c_int), intent(in) :: sizes(4)  !< bands of kappa, sections, cells, and 1 if sections share masses
    integer(c_int), intent(in) :: edge_counts(sizes(1))
    real(dp), intent(in) :: kappa_edges(sizes(1) - 1), edges(sizes(2) - sizes(1)), material(m, 2), humidity(2)
    real(dp), intent(in) :: q(0:m, sizes(2), sizes(3))
    real(dp), intent(out) :: light(bands, 2, 3, sizes(3))
    type(section_scheme) :: scheme
    type(section_state) :: state
    type(section_sizes) :: described
    type(range_sum) :: ranges
    integer :: status, cell, i

    call define_scheme(scheme, kappa_edges, edge_counts, edges, material(:, 1), material(:, 2), ccnq_constants(), status)
    scheme%shares_masses = sizes(4) == 1
    do cell = 1, sizes(3)
      do i = 1, sizes(2)
        state%number(i) = q(0, i, cell)
        state%load(rows_before_species + 1:rows_before_species + m, i) = q(1:, i, cell)
        call complete_load(scheme, state%load(:, i))
      end do
      do i = 1, 2
        call describe(scheme, state, described)
        call open_ranges(refraction, kelvin_diameter(scheme%constants, 290.0_dp), humidity(i), ranges)
        call add_sections(refraction, scheme, state, described, .false., ranges)
        call close_ranges(refraction, ranges)
        call split_light(bands, ranges%light, light(:, i, 1, cell), light(:, i, 2, cell), light(:, i, 3, cell))
      end do
    end do
  end subroutine find_light

end module split_light_driver
