!> The host routines, once for each real kind. The .inc files hold their one text, in terms of wp.

!> Gathers everything that those routines use, so that the list stands once.
module ccnq_front_end
  use ccnq_base, only: dp, pi, block_size, ccnq_max_moments, diameter_limits, made_diameters, kappa_limits, number_limits, &
                       temperature_limits, negligible, unused_diameter, ccnq_ok, ccnq_adjusted, ccnq_outside_domain, &
                       ccnq_bad_value, ccnq_bad_size, ccnq_failed
  use ccnq_brownian, only: motion, brownian_motion, brownian_kernel, pressure_limits, density_limits, default_density
  use ccnq_coagulation, only: collisions, coagulate, kernel_limits
  use ccnq_growth, only: grow, transition_uptake, accommodation_limits, default_accommodation, free_path_limits, default_free_path
  use ccnq_host_shapes, only: ccnq_points_per_mode, ccnq_points_per_bin, sigma_limits, mode_share, bin_share, &
                              mode_diameters, bin_diameters
  use ccnq_kohler, only: ccnq_constants, valid_constants, kelvin_diameter, critical_supersaturation, activation_diameter
  use ccnq_math, only: vector_exp, dot
  use ccnq_moments, only: add_moments, outside_domain
  use ccnq_pipeline, only: cell_spectrum, cell_start, cell_add_points, cell_fit_points, cell_fit_moments, cell_ccn, &
                           per_particle
  use ccnq_quadrature, only: find_points
  use ccnq_recombine, only: recombiner, recombiner_start, recombiner_add, recombiner_reduce
  use ccnq_screen, only: widen, within, all_within
  use ccnq_sets, only: ccnq_set, ccnq_moment_count, ccnq_point_count, ccnq_projected_count, ready
  implicit none
  public

  !> Limits on shares of air, rates and time steps, so that their products cannot overflow.
  real(dp), parameter :: any_amount(2) = [0.0_dp, 1.0e30_dp]
end module ccnq_front_end

module ccnq_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  ! allow(use-all)
  use ccnq_front_end
  implicit none
  private
  include "ccnq_generics.inc"
contains
  include "ccnq_arguments.inc"
  include "ccnq_cell_input.inc"
  include "ccnq_cell.inc"
  include "ccnq_batch.inc"
  include "ccnq_dynamics.inc"
  include "ccnq_dynamics_batch.inc"
end module ccnq_real64

module ccnq_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  ! allow(use-all)
  use ccnq_front_end
  implicit none
  private
  include "ccnq_generics.inc"
contains
  include "ccnq_arguments.inc"
  include "ccnq_cell_input.inc"
  include "ccnq_cell.inc"
  include "ccnq_batch.inc"
  include "ccnq_dynamics.inc"
  include "ccnq_dynamics_batch.inc"
end module ccnq_real32
