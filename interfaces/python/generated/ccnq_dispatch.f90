! Generated from interfaces/routines/ by `make generated`. Do not edit.
module ccnq_dispatch
  use ccnq_base, only: ccnq_bad_set
  use ccnq_fields, only: field, cell_walk
  use ccnq_loops_droplets, only: loop_activate_modes, loop_activate_bins, loop_activate_points, loop_activate_moments
  use ccnq_loops_dynamics, only: loop_mix_air, loop_remove, loop_condense, loop_coagulate, loop_brownian_kernel
  use ccnq_loops_exact_ccn, only: loop_ccn_from_modes, loop_ccn_from_bins
  use ccnq_loops_kohler, only: loop_critical_supersaturation, loop_activation_diameter, loop_wet_diameter, loop_aerosol_water
  use ccnq_loops_moments, only: loop_moments_from_points, loop_points_from_moments, loop_compress, loop_grid, loop_kernel_values, &
      loop_bivariate_density
  use ccnq_loops_optics, only: loop_optics_of_sections, loop_optics_of_modes, loop_optics_of_points
  use ccnq_loops_section_chemistry, only: loop_exchange, loop_condensation_sink, loop_coagulation_sink, loop_add_nuclei
  use ccnq_loops_section_droplets, only: loop_activate_sections
  use ccnq_loops_section_outputs, only: loop_points_from_sections, loop_ccn_from_sections
  use ccnq_loops_section_parts, only: loop_activated, loop_larger_than
  use ccnq_loops_section_sources, only: loop_add_modes, loop_add_particles
  use ccnq_loops_section_steps, only: loop_condense_sections, loop_condense_by_section, loop_coagulate_sections, &
      loop_remove_from_sections
  use ccnq_loops_section_tracers, only: loop_pack, loop_unpack, loop_misplaced_share
  use ccnq_loops_shapes, only: loop_mix_species, loop_points_from_modes, loop_points_from_bins
  use ccnq_loops_spectrum, only: loop_project, loop_ccn_from_points, loop_ccn_from_moments, loop_activated_share
  implicit none
  private
  public :: dispatch

contains

  subroutine dispatch(routine, given, cells, status)
    character(len=*), intent(in) :: routine
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)

    select case (routine)
    case ("activate_modes")
      call loop_activate_modes(given, cells, status)
    case ("activate_bins")
      call loop_activate_bins(given, cells, status)
    case ("activate_points")
      call loop_activate_points(given, cells, status)
    case ("activate_moments")
      call loop_activate_moments(given, cells, status)
    case ("mix_air")
      call loop_mix_air(given, cells, status)
    case ("remove")
      call loop_remove(given, cells, status)
    case ("condense")
      call loop_condense(given, cells, status)
    case ("coagulate")
      call loop_coagulate(given, cells, status)
    case ("brownian_kernel")
      call loop_brownian_kernel(given, cells, status)
    case ("ccn_from_modes")
      call loop_ccn_from_modes(given, cells, status)
    case ("ccn_from_bins")
      call loop_ccn_from_bins(given, cells, status)
    case ("critical_supersaturation")
      call loop_critical_supersaturation(given, cells, status)
    case ("activation_diameter")
      call loop_activation_diameter(given, cells, status)
    case ("wet_diameter")
      call loop_wet_diameter(given, cells, status)
    case ("aerosol_water")
      call loop_aerosol_water(given, cells, status)
    case ("moments_from_points")
      call loop_moments_from_points(given, cells, status)
    case ("points_from_moments")
      call loop_points_from_moments(given, cells, status)
    case ("compress")
      call loop_compress(given, cells, status)
    case ("grid")
      call loop_grid(given, cells, status)
    case ("kernel_values")
      call loop_kernel_values(given, cells, status)
    case ("bivariate_density")
      call loop_bivariate_density(given, cells, status)
    case ("optics_of_sections")
      call loop_optics_of_sections(given, cells, status)
    case ("optics_of_modes")
      call loop_optics_of_modes(given, cells, status)
    case ("optics_of_points")
      call loop_optics_of_points(given, cells, status)
    case ("exchange")
      call loop_exchange(given, cells, status)
    case ("condensation_sink")
      call loop_condensation_sink(given, cells, status)
    case ("coagulation_sink")
      call loop_coagulation_sink(given, cells, status)
    case ("add_nuclei")
      call loop_add_nuclei(given, cells, status)
    case ("activate_sections")
      call loop_activate_sections(given, cells, status)
    case ("points_from_sections")
      call loop_points_from_sections(given, cells, status)
    case ("ccn_from_sections")
      call loop_ccn_from_sections(given, cells, status)
    case ("activated")
      call loop_activated(given, cells, status)
    case ("larger_than")
      call loop_larger_than(given, cells, status)
    case ("add_modes")
      call loop_add_modes(given, cells, status)
    case ("add_particles")
      call loop_add_particles(given, cells, status)
    case ("condense_sections")
      call loop_condense_sections(given, cells, status)
    case ("condense_by_section")
      call loop_condense_by_section(given, cells, status)
    case ("coagulate_sections")
      call loop_coagulate_sections(given, cells, status)
    case ("remove_from_sections")
      call loop_remove_from_sections(given, cells, status)
    case ("pack")
      call loop_pack(given, cells, status)
    case ("unpack")
      call loop_unpack(given, cells, status)
    case ("misplaced_share")
      call loop_misplaced_share(given, cells, status)
    case ("mix_species")
      call loop_mix_species(given, cells, status)
    case ("points_from_modes")
      call loop_points_from_modes(given, cells, status)
    case ("points_from_bins")
      call loop_points_from_bins(given, cells, status)
    case ("project")
      call loop_project(given, cells, status)
    case ("ccn_from_points")
      call loop_ccn_from_points(given, cells, status)
    case ("ccn_from_moments")
      call loop_ccn_from_moments(given, cells, status)
    case ("activated_share")
      call loop_activated_share(given, cells, status)
    case default
      status = ccnq_bad_set
    end select
  end subroutine dispatch

end module ccnq_dispatch
