!> Host routines that rebuild the CCN spectrum of points or moments.

module ccnq_api_ccn_imports
  use ccnq_api_sets, only: ccnq_set, ccnq_moment_count, ccnq_projected_count, opening_status
  use ccnq_banded, only: vector_cells
  use ccnq_base, only: dp, block_size, ccnq_max_moments, ccnq_ok, ccnq_bad_value, ccnq_bad_size, ccnq_failed
  use ccnq_cell_group, only: cell_group, group_start, group_take, group_fit, group_levels, group_ccn, group_residual
  use ccnq_kohler, only: kelvin_diameter, critical_supersaturation
  use ccnq_limits, only: noise_limits, temperature_limits, negligible
  use ccnq_pipeline, only: cell_spectrum, cell_start, cell_add_points, cell_fit_points, cell_fit_moments, cell_ccn
  use ccnq_screen, only: widen, all_within
  implicit none
  public
end module ccnq_api_ccn_imports

module ccnq_api_ccn_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_ccn_imports
  use ccnq_arguments_real64
  implicit none
  private
  include "ccnq_api_ccn.inc"
end module ccnq_api_ccn_real64

module ccnq_api_ccn_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_api_ccn_imports
  use ccnq_arguments_real32
  implicit none
  private
  include "ccnq_api_ccn.inc"
end module ccnq_api_ccn_real32

module ccnq_api_ccn
  use ccnq_api_ccn_real32
  use ccnq_api_ccn_real64
  implicit none
  public
end module ccnq_api_ccn
