!> The few particles that stand for an aerosol in a parcel: a two-point Gauss rule in each of ten panels of y.
!>
!> The panels move with the expected peak and are narrowest just below it, where the uptake of water changes fastest
!> with y. Those below hold coarse particles, and those above hold haze, which delays the rise to the peak.
module ccnq_sink_quadrature
  use ccnq_ascent, only: particles, particle_count
  use ccnq_base, only: dp
  use ccnq_kohler, only: closed_activation_diameter
  use ccnq_normal, only: normal_tail
  use ccnq_parcel_aerosol, only: parcel_aerosol
  use ccnq_rough, only: rough_exp
  implicit none
  private
  public :: sink_particles

  integer, parameter :: panels = particle_count/2
  !> In y less that of the expected peak. The first panel also takes all that lies below it.
  real(dp), parameter :: usual_edge(0:panels) = [-7.5_dp, -5.3_dp, -3.3_dp, -2.0_dp, -1.15_dp, -0.58_dp, -0.17_dp, 0.12_dp, &
                                                 0.9_dp, 2.2_dp, 4.5_dp]
  !> At full focus, for a steep spectrum and a peak that is already known to a few percent.
  real(dp), parameter :: focused_edge(0:panels) = [-7.5_dp, -4.0_dp, -2.0_dp, -0.9_dp, -0.42_dp, -0.23_dp, -0.11_dp, -0.01_dp, &
                                                   0.12_dp, 1.3_dp, 4.5_dp]
  !> A point passes from one panel to the next over this distance in y, so that nothing jumps as the panels move.
  real(dp), parameter :: overlap = 0.03_dp
  !> A particle's ln S_c is held below this, which is above any peak, so that its radius stays well above zero.
  real(dp), parameter :: never_reached = 3
  !> The lowest place of a particle, in half widths from its panel's centre.
  real(dp), parameter :: lowest_place = -6

  type :: layout
    real(dp) :: edge(0:panels), centre(panels), half_width(panels)
  end type layout

contains

  !> `expected` is ln S of the expected peak, `focus` is from 0 to 1, and `depletion` is the parcel's.
  pure recursive subroutine sink_particles(aerosol, expected, focus, depletion, these)
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: expected, focus, depletion
    type(particles), intent(out) :: these
    real(dp) :: sums(panels, 0:4)  ! of number times t**0 to t**3, where t runs from -1 to 1 in a panel, and times dryness
    real(dp), dimension(panels) :: per_number, mean, variance, skew, reach
    real(dp) :: y(particle_count), s(particle_count)
    type(layout) :: at

    at%edge = usual_edge + focus*(focused_edge - usual_edge)
    at%centre = (at%edge(1:) + at%edge(:panels - 1))/2
    at%half_width = (at%edge(1:) - at%edge(:panels - 1))/2
    sums = 0
    if (aerosol%modes > 0) call add_modes(aerosol, at, expected, sums)
    if (aerosol%points > 0) call add_points(aerosol, at, log(expected), sums)

    sums(:, 0) = max(sums(:, 0), 0.0_dp)
    per_number = 1/(sums(:, 0) + 1.0e-25_dp*aerosol%total)
    mean = min(max(sums(:, 1)*per_number, lowest_place), 1.0_dp)
    variance = sums(:, 2)*per_number - mean**2
    skew = sums(:, 3)*per_number - mean*(3*variance + mean**2)
    variance = min(max(variance, 1.0e-6_dp), 9.0_dp)
    skew = min(max(skew/(2*variance), -3.0_dp), 3.0_dp)
    reach = sqrt(skew**2 + variance)
    y(:panels) = at%centre + at%half_width*min(max(mean + skew - reach, lowest_place), 1.0_dp)
    y(panels + 1:) = at%centre + at%half_width*min(max(mean + skew + reach, lowest_place), 1.0_dp)
    these%number(:panels) = 0.5_dp*depletion*sums(:, 0)*(1 + skew/reach)
    these%number(panels + 1:) = 0.5_dp*depletion*sums(:, 0)*(1 - skew/reach)
    these%dryness(:panels) = sums(:, 4)*per_number
    these%dryness(panels + 1:) = these%dryness(:panels)
    call rough_exp(particle_count, y, s)
    s = min(expected*s, never_reached)
    these%critical = s*(1 + s*(0.5_dp + s*(1.0_dp/6)))
  end subroutine sink_particles

  !> Within a panel y is linear in ln D, so a mode's moments there are those of a truncated normal distribution.
  pure recursive subroutine add_modes(aerosol, at, expected, sums)
    type(parcel_aerosol), intent(in) :: aerosol
    type(layout), intent(in) :: at
    real(dp), intent(in) :: expected
    real(dp), intent(inout) :: sums(panels, 0:4)
    integer, parameter :: together = 6  ! modes whose edges fill a block
    real(dp), dimension(panels, together) :: s, kappa, z, root, tail, density
    real(dp), dimension(0:panels) :: edge_z, edge_tail, edge_density, edge_root
    real(dp) :: edge_factor(panels), middle, half, per_half, m0, m1, m2, m3, rise, number
    integer :: done, n, m, j

    call rough_exp(panels, at%edge(1:), edge_factor)
    do done = 0, aerosol%modes - 1, together
      n = min(together, aerosol%modes - done)
      do m = 1, n
        s(:, m) = expected*edge_factor
        kappa(:, m) = aerosol%kappa(done + m)
      end do
      call closed_activation_diameter(n*panels, s, kappa, z, root)
      do m = 1, n
        z(:, m) = (z(:, m) - aerosol%log_median(done + m))*(1/aerosol%log_sigma(done + m))
      end do
      call normal_tail(n*panels, z, tail, density)
      do m = 1, n
        edge_z(0) = z(1, m) + (z(1, m) - z(2, m))*(at%half_width(1)/at%half_width(2))
        edge_tail(0) = 0
        edge_density(0) = 0
        edge_root(0) = root(1, m)
        edge_z(1:) = z(:, m)
        edge_tail(1:) = tail(:, m)
        edge_density(1:) = density(:, m)
        edge_root(1:) = root(:, m)
        number = aerosol%mode_number(done + m)
        !GCC$ vector
        do j = 1, panels
          middle = (edge_z(j - 1) + edge_z(j))/2
          half = (edge_z(j - 1) - edge_z(j))/2
          per_half = 1/half
          rise = edge_density(j) - edge_density(j - 1)
          m0 = edge_tail(j) - edge_tail(j - 1)
          m1 = rise - middle*m0
          m2 = m0 - middle*m1 - half*(edge_density(j) + edge_density(j - 1))
          m3 = 2*m1 - middle*m2 + half**2*rise
          sums(j, 0) = sums(j, 0) + number*m0
          sums(j, 1) = sums(j, 1) - number*m1*per_half
          sums(j, 2) = sums(j, 2) + number*m2*per_half**2
          sums(j, 3) = sums(j, 3) - number*m3*per_half**3
          sums(j, 4) = sums(j, 4) + number*m0*(1 - 2/(4 + edge_root(j - 1) + edge_root(j)))
        end do
      end do
    end do
  end subroutine add_modes

  pure recursive subroutine add_points(aerosol, at, expected_y, sums)
    type(parcel_aerosol), intent(in) :: aerosol
    type(layout), intent(in) :: at
    real(dp), intent(in) :: expected_y
    real(dp), intent(inout) :: sums(panels, 0:4)
    real(dp) :: per_half_width(panels), per_number, y, dryness, passed
    integer :: i, j

    per_half_width = 1/at%half_width
    j = 1
    do i = 1, aerosol%points
      if (aerosol%number(i) <= 0) cycle
      per_number = 1/aerosol%number(i)
      y = aerosol%number_y(i)*per_number - expected_y
      if (y >= at%edge(panels)) cycle
      dryness = aerosol%number_dryness(i)*per_number
      ! Points mostly come in order, so the search starts from the last one's panel.
      do while (y > at%edge(j))
        j = j + 1
      end do
      do while (j > 1 .and. y <= at%edge(j - 1))
        j = j - 1
      end do
      passed = max(1 + (y - at%edge(j))*(1/overlap), 0.0_dp)*aerosol%number(i)
      call add_to_panel(j, (y - at%centre(j))*per_half_width(j), dryness, aerosol%number(i) - passed, sums)
      if (passed <= 0 .or. j == panels) cycle
      call add_to_panel(j + 1, (y - at%centre(j + 1))*per_half_width(j + 1), dryness, passed, sums)
    end do
  end subroutine add_points

  pure recursive subroutine add_to_panel(j, t, dryness, number, sums)
    integer, intent(in) :: j
    real(dp), intent(in) :: t, dryness, number
    real(dp), intent(inout) :: sums(panels, 0:4)

    sums(j, 0) = sums(j, 0) + number
    sums(j, 1) = sums(j, 1) + number*t
    sums(j, 2) = sums(j, 2) + number*t**2
    sums(j, 3) = sums(j, 3) + number*t**3
    sums(j, 4) = sums(j, 4) + number*dryness
  end subroutine add_to_panel

end module ccnq_sink_quadrature
