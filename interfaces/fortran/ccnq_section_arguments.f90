!> Carries a host's q(section, 1 + species), of any stride and either real kind, into and out of a checked state.

module ccnq_section_arguments_imports
  use ccnq_api_layouts, only: ccnq_sections
  use ccnq_base, only: dp, ccnq_ok, ccnq_bad_value, ccnq_bad_size, ccnq_bad_set, ccnq_failed
  use ccnq_brownian, only: density_limits
  use ccnq_collisions, only: vector_width
  use ccnq_limits, only: number_limits
  use ccnq_screen, only: widen, bounded, all_within
  use ccnq_section_points, only: max_slabs
  use ccnq_section_scheme, only: ccnq_max_sections, volume_row, solute_row, rows_before_species
  use ccnq_section_state, only: section_state, mass_limits, fill_negatives
  implicit none
  public
end module ccnq_section_arguments_imports

module ccnq_section_arguments_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_section_arguments_imports
  implicit none
  private
  include "ccnq_section_arguments.inc"
end module ccnq_section_arguments_real64

module ccnq_section_arguments_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_section_arguments_imports
  implicit none
  private
  include "ccnq_section_arguments.inc"
end module ccnq_section_arguments_real32
