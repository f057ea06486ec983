!> Host routines that give the points, the CCN and the droplets of a cell's sections.

module ccnq_api_section_outputs_imports
  use ccnq_activation, only: updraft_peaks, spread_peaks
  use ccnq_air_parcel, only: ccnq_air, parcel
  use ccnq_api_layouts, only: ccnq_sections
  use ccnq_base, only: dp, block_size, ccnq_bad_value, ccnq_failed
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_limits, only: temperature_limits
  use ccnq_parcel_aerosol, only: parcel_aerosol, aerosol_start
  use ccnq_screen, only: widen, all_within
  use ccnq_section_points, only: max_slabs, slab_points
  use ccnq_section_scheme, only: ccnq_max_sections, ccnq_max_species, rows_before_species
  use ccnq_section_spectrum, only: section_spectrum, find_spectrum, count_ccn, mean_fractions, aerosol_add_sections
  use ccnq_section_state, only: section_state, section_sizes, describe
  implicit none
  public
end module ccnq_api_section_outputs_imports

module ccnq_api_section_outputs_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_section_outputs_imports
  use ccnq_activation_arguments_real64
  use ccnq_arguments_real64
  use ccnq_section_arguments_real64
  implicit none
  private
  include "ccnq_api_section_outputs.inc"
end module ccnq_api_section_outputs_real64

module ccnq_api_section_outputs_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_api_section_outputs_imports
  use ccnq_activation_arguments_real32
  use ccnq_arguments_real32
  use ccnq_section_arguments_real32
  implicit none
  private
  include "ccnq_api_section_outputs.inc"
end module ccnq_api_section_outputs_real32
