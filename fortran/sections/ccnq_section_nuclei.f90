!> Nuclei that are smaller than the sections resolve: their coagulation sink, and how many survive it as they grow.
module ccnq_section_nuclei
  use ccnq_base, only: dp
  use ccnq_brownian, only: motion, brownian_motion, brownian_kernel, max_colliders, default_density
  use ccnq_section_points, only: point_pairs, find_pairs
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, volume_row, rows_before_species
  use ccnq_section_state, only: section_state, section_sizes, describe
  use ccnq_section_water, only: moist_air, growth_factors
  implicit none
  private
  public :: coagulation_sinks, surviving_share

contains

  !> The rates (s-1) at which particles of n diameters (m), at most max_colliders, are lost to all of the sections'.
  pure recursive subroutine coagulation_sinks(scheme, air, n, diameter, state, sink)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n)
    type(section_state), intent(inout) :: state
    real(dp), intent(out) :: sink(n)
    type(section_sizes) :: sizes
    type(point_pairs) :: pairs
    type(motion) :: nuclei, collectors
    real(dp), dimension(max_colliders) :: wet, density, number, kernel
    real(dp) :: factor(ccnq_max_sections, 2), dry_density
    integer :: i, points

    call describe(scheme, state, sizes)
    call find_pairs(sizes, pairs)
    call growth_factors(scheme, air, sizes, pairs, factor)
    points = 2*sizes%count
    do i = 1, sizes%count
      associate (load => state%load(:rows_before_species + scheme%species, sizes%section(i)), &
                 water => scheme%constants%water_density)
        dry_density = (sum(load(rows_before_species + 1:)) + 1.0e-200_dp*default_density)/(load(volume_row) + 1.0e-200_dp)
        density(2*i - 1:2*i) = water + (dry_density - water)/factor(i, :)**3
      end associate
      wet(2*i - 1:2*i) = pairs%diameter(i, :)*factor(i, :)
      number(2*i - 1:2*i) = pairs%share(i, :)*sizes%number(i)
    end do
    call brownian_motion(points, wet, air%temperature, air%pressure, density, collectors)
    call brownian_motion(n, diameter, air%temperature, air%pressure, default_density, nuclei)
    do i = 1, n
      call brownian_kernel(nuclei, i, collectors, 1, points, kernel)
      sink(i) = sum(kernel(:points)*number(:points))
    end do
  end subroutine coagulation_sinks

  !> The share of nuclei that grow from the first diameter to the second (m) at growth_rate (m/s) before they are lost.
  !> It is exp(-integral of sink/growth_rate over diameter). Three Gauss points in ln diameter give that integral.
  pure recursive subroutine surviving_share(scheme, air, first, last, growth_rate, state, share)
    type(section_scheme), intent(in) :: scheme
    type(moist_air), intent(in) :: air
    real(dp), intent(in) :: first, last, growth_rate
    type(section_state), intent(inout) :: state
    real(dp), intent(out) :: share
    real(dp), parameter :: node(3) = 0.5_dp + [-1, 0, 1]*sqrt(0.15_dp), weight(3) = [5, 8, 5]/18.0_dp
    real(dp) :: diameter(3), sink(3), span, lost

    span = max(log(last/first), 0.0_dp)
    diameter = first*exp(span*node)
    call coagulation_sinks(scheme, air, 3, diameter, state, sink)
    lost = span*sum(weight*diameter*sink)
    share = merge(1.0_dp, 0.0_dp, lost <= 0)
    if (lost < 200*growth_rate) share = exp(-lost/growth_rate)
  end subroutine surviving_share

end module ccnq_section_nuclei
