! Generated from interfaces/routines/ by `make generated`. Do not edit.
module ccnquad
  ! The stable interface: the only module that a host uses. docs/reference/fortran.md is its reference.
  use ccnq_air_parcel, only: ccnq_air
  use ccnq_base, only: ccnq_adjusted, ccnq_bad_index, ccnq_bad_set, ccnq_bad_size, ccnq_bad_value, ccnq_bad_wavelength, &
      ccnq_failed, ccnq_left_over, ccnq_max_moments, ccnq_no_memory, ccnq_not_converged, ccnq_ok, ccnq_outside_domain, &
      ccnq_pole_in_domain, ccnq_status_message, ccnq_unknown_preset, ccnq_volume_not_kept
  use ccnq_definition, only: ccnq_activation_kernel, ccnq_kappa_volume_kernel, ccnq_legendre_kernel, ccnq_local_kernel, &
      ccnq_number_kernel, ccnq_set_options, ccnq_volume_kernel
  use ccnq_host_partitioning, only: ccnq_set_partitioning
  use ccnq_host_sections, only: ccnq_define_sections, ccnq_group_count, ccnq_load_sections, ccnq_section_count, ccnq_sections, &
      ccnq_tracer_count, ccnq_tracer_name, ccnq_tracer_unit
  use ccnq_host_set, only: ccnq_define_set, ccnq_load_preset, ccnq_moment_count, ccnq_node_count, ccnq_point_count, &
      ccnq_projected_count, ccnq_set
  use ccnq_host_shapes, only: ccnq_points_per_bin, ccnq_points_per_mode
  use ccnq_kohler, only: ccnq_constants
  use ccnq_mie_table, only: ccnq_max_wavelengths
  use ccnq_particle_light, only: ccnq_define_refraction, ccnq_refraction
  use ccnq_partitioning, only: ccnq_absorbing, ccnq_aqueous, ccnq_involatile, ccnq_neutralising, ccnq_organic
  use ccnq_section_groups, only: ccnq_tracers_per_kilogram
  use ccnq_section_scheme, only: ccnq_max_sections, ccnq_max_species
  use ccnq_api_droplets_real64, only: ccnq_activate_modes, ccnq_activate_bins, ccnq_activate_points, ccnq_activate_moments
  use ccnq_api_droplets_real32, only: ccnq_activate_modes, ccnq_activate_bins, ccnq_activate_points, ccnq_activate_moments
  use ccnq_api_dynamics_real64, only: ccnq_mix_air, ccnq_remove, ccnq_condense, ccnq_coagulate, ccnq_brownian_kernel
  use ccnq_api_dynamics_real32, only: ccnq_mix_air, ccnq_remove, ccnq_condense, ccnq_coagulate, ccnq_brownian_kernel
  use ccnq_api_exact_ccn_real64, only: ccnq_ccn_from_modes, ccnq_ccn_from_bins
  use ccnq_api_exact_ccn_real32, only: ccnq_ccn_from_modes, ccnq_ccn_from_bins
  use ccnq_api_kohler_real64, only: ccnq_critical_supersaturation, ccnq_activation_diameter, ccnq_wet_diameter, ccnq_aerosol_water
  use ccnq_api_kohler_real32, only: ccnq_critical_supersaturation, ccnq_activation_diameter, ccnq_wet_diameter, ccnq_aerosol_water
  use ccnq_api_moments_real64, only: ccnq_moments_from_points, ccnq_points_from_moments, ccnq_compress, ccnq_grid, &
      ccnq_kernel_values, ccnq_bivariate_density
  use ccnq_api_moments_real32, only: ccnq_moments_from_points, ccnq_points_from_moments, ccnq_compress
  use ccnq_api_optics_real64, only: ccnq_optics_of_sections, ccnq_optics_of_modes, ccnq_optics_of_points
  use ccnq_api_optics_real32, only: ccnq_optics_of_sections, ccnq_optics_of_modes, ccnq_optics_of_points
  use ccnq_api_section_chemistry_real64, only: ccnq_exchange, ccnq_condensation_sink, ccnq_coagulation_sink, ccnq_add_nuclei
  use ccnq_api_section_chemistry_real32, only: ccnq_exchange, ccnq_condensation_sink, ccnq_coagulation_sink, ccnq_add_nuclei
  use ccnq_api_section_droplets_real64, only: ccnq_activate_sections
  use ccnq_api_section_droplets_real32, only: ccnq_activate_sections
  use ccnq_api_section_outputs_real64, only: ccnq_points_from_sections, ccnq_ccn_from_sections
  use ccnq_api_section_outputs_real32, only: ccnq_points_from_sections, ccnq_ccn_from_sections
  use ccnq_api_section_parts_real64, only: ccnq_activated, ccnq_larger_than
  use ccnq_api_section_parts_real32, only: ccnq_activated, ccnq_larger_than
  use ccnq_api_section_sources_real64, only: ccnq_add_modes, ccnq_add_particles
  use ccnq_api_section_sources_real32, only: ccnq_add_modes, ccnq_add_particles
  use ccnq_api_section_steps_real64, only: ccnq_condense, ccnq_coagulate, ccnq_remove
  use ccnq_api_section_steps_real32, only: ccnq_condense, ccnq_coagulate, ccnq_remove
  use ccnq_api_section_tracers_real64, only: ccnq_pack, ccnq_unpack, ccnq_misplaced_share
  use ccnq_api_section_tracers_real32, only: ccnq_pack, ccnq_unpack, ccnq_misplaced_share
  use ccnq_api_shapes_real64, only: ccnq_mix_species, ccnq_points_from_modes, ccnq_points_from_bins
  use ccnq_api_shapes_real32, only: ccnq_mix_species, ccnq_points_from_modes, ccnq_points_from_bins
  use ccnq_api_spectrum_real64, only: ccnq_project, ccnq_ccn_from_points, ccnq_ccn_from_moments, ccnq_activated_share
  use ccnq_api_spectrum_real32, only: ccnq_project, ccnq_ccn_from_points, ccnq_ccn_from_moments, ccnq_activated_share
  implicit none
  public
  character(len=*), parameter :: ccnq_version = "0.2.0"
end module ccnquad
