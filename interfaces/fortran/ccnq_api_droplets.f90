!> Host routines for droplets from an updraft.

module ccnq_api_droplets_imports
  use ccnq_activated_fractions, only: size_classes, add_classes, fractions_of_each, fractions_in_updrafts
  use ccnq_activation, only: updraft_peaks, most_updrafts, peak_supersaturation, spread_peaks
  use ccnq_air_parcel, only: ccnq_air, parcel
  use ccnq_api_sets, only: ccnq_set, ccnq_moment_count, opening_status
  use ccnq_base, only: dp, block_size, ccnq_max_moments, ccnq_ok, ccnq_bad_size, ccnq_failed
  use ccnq_kohler, only: ccnq_constants
  use ccnq_limits, only: noise_limits
  use ccnq_parcel_aerosol, only: parcel_aerosol, aerosol_start, aerosol_set_modes
  use ccnq_pipeline, only: cell_spectrum, cell_start, cell_fit_moments, cell_ccn
  use ccnq_screen, only: widen
  use ccnq_aerosol_from_spectrum, only: aerosol_from_spectrum
  implicit none
  public
end module ccnq_api_droplets_imports

module ccnq_api_droplets_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_droplets_imports
  use ccnq_activation_arguments_real64
  use ccnq_arguments_real64
  implicit none
  private
  include "ccnq_api_droplets.inc"
end module ccnq_api_droplets_real64

module ccnq_api_droplets_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_api_droplets_imports
  use ccnq_activation_arguments_real32
  use ccnq_arguments_real32
  implicit none
  private
  include "ccnq_api_droplets.inc"
end module ccnq_api_droplets_real32

module ccnq_api_droplets
  use ccnq_api_droplets_real32
  use ccnq_api_droplets_real64
  implicit none
  public
end module ccnq_api_droplets
