!> The few particles that stand for an aerosol in a parcel: a two-point Gauss rule in each of six panels of y.
!>
!> The panels move with the expected peak and are narrowest just below it, where the uptake of water changes fastest
!> with y. Those below hold coarse particles, and those above hold haze, which delays the rise to the peak.
module ccnq_sink_quadrature
  use ccnq_ascent, only: lanes_for
  use ccnq_ascent_particles, only: loaded_parcels, particle_count, most_parcels
  use ccnq_base, only: dp
  use ccnq_parcel_aerosol, only: parcel_aerosol
  use ccnq_single, only: sp, single_exp, single_log, single_normal
  implicit none
  private
  public :: sink_particles

  integer, parameter :: panels = particle_count/2, places = panels*most_parcels
  !> The whole vectors that hold the panels of one parcel.
  integer, parameter :: one_parcel = 8
  !> In y less that of the expected peak. The first panel also takes all that lies below it, and haze above the last
  !> holds little water.
  real(sp), parameter :: usual_edge(0:panels) = [-7.5_sp, -5.1_sp, -1.42_sp, -0.338_sp, -0.131_sp, 0.1_sp, 1.3_sp]  !< fitted
  real(sp), parameter :: zoom_reach = 1.43_sp  !< fitted: zooming narrows the panels that are much nearer than this to the peak
  !> In y. Panels overlap by about the distance between the points of a section, or by the narrower's width if that is less.
  real(sp), parameter :: widest_overlap = 0.3_sp
  !> A particle's ln S_c is held below this, which is above any peak, so that its radius stays well above zero.
  real(sp), parameter :: never_reached = 3
  !> The lowest and highest place of a particle, in half widths from its panel's centre.
  real(sp), parameter :: lowest_place = -3, highest_place = 2
  !> Bounds on a particle's number in the ascent's units, which keep its products within real32.
  real(sp), parameter :: fewest = 1.0e-20_sp, most = 1.0e13_sp

  !> Lists over the panels of all parcels, in which the parcels vary fastest. t runs from -1 to 1 in a panel.
  type :: panel_sums
    integer :: lanes, length  !< parcels, and panels up to a whole vector
    real(sp), dimension(places) :: top, half_width  !< in y, less that of the expected peak
    real(sp), dimension(places) :: level, s  !< ln S at the expected peak, and at the top
    real(sp) :: sums(places, 0:4)  !< of number times t**0 to t**3, and times dryness
  end type panel_sums

contains

  !> Puts particles into n parcels. Parcel k holds aerosols(cell(k)), with its numbers times weight(k).
  !> Vectors run across the parcels, so all lanes need an expected peak and a zoom. Spare ones stay empty.
  pure recursive subroutine sink_particles(n, cell, aerosols, expected, weight, parcels, multiple)
    integer, intent(in) :: n, cell(n)
    type(parcel_aerosol), intent(in) :: aerosols(:)
    real(sp), intent(in) :: expected(most_parcels)  !< peak, as a fraction
    real(dp), intent(in) :: weight(n)
    type(loaded_parcels), intent(inout) :: parcels
    real(sp), intent(out) :: multiple(most_parcels)  !< the CCN at the top of the two narrowest panels over those at their bottom
    type(panel_sums) :: at
    integer :: lanes, k

    lanes = lanes_for(n)
    call lay_panels(lanes, expected, parcels%zoom, at)
    call add_modes(n, cell, aerosols, weight, at)
    do k = 1, n
      if (aerosols(cell(k))%points > 0) call add_points(aerosols(cell(k)), weight(k), k, at)
    end do
    !GCC$ vector
    do k = 1, lanes
      multiple(k) = 1 + (at%sums(k + 3*lanes, 0) + at%sums(k + 4*lanes, 0)) &
                    /(abs(at%sums(k, 0) + at%sums(k + lanes, 0) + at%sums(k + 2*lanes, 0)) + fewest)
    end do
    call gauss_rule(at, expected, parcels)
  end subroutine sink_particles

  !> A value of each parcel, for each of its panels.
  pure recursive subroutine for_panels(at, values, list)
    type(panel_sums), intent(in) :: at
    real(sp), intent(in) :: values(at%lanes)
    real(sp), intent(out) :: list(places)
    integer :: j, k

    if (at%lanes == 1) then
      list(:one_parcel) = values(1)
      return
    end if
    do k = 0, at%lanes - 1, 8
      !GCC$ unroll 6
      do j = k, k + (panels - 1)*at%lanes, at%lanes
        list(j + 1:j + 8) = values(k + 1:k + 8)
      end do
    end do
  end subroutine for_panels

  pure recursive subroutine lay_panels(lanes, expected, zoom, at)
    integer, intent(in) :: lanes
    real(sp), intent(in) :: expected(lanes), zoom(lanes)
    type(panel_sums), intent(out) :: at
    real(sp) :: narrowing(0:panels), level(most_parcels)
    integer :: i, j, k

    at%lanes = lanes
    at%length = max(lanes*panels, one_parcel)
    at%top(:one_parcel) = 0
    at%half_width(:one_parcel) = 1
    narrowing = usual_edge*max(1 - (usual_edge/zoom_reach)**2, 0.0_sp)
    do j = 1, panels
      !GCC$ vector
      do k = 1, lanes
        i = k + (j - 1)*lanes
        at%top(i) = usual_edge(j) - narrowing(j)*(1 - zoom(k))
        at%half_width(i) = (at%top(i) - (usual_edge(j - 1) - narrowing(j - 1)*(1 - zoom(k))))/2
      end do
    end do
    ! S/sqrt(1 + S) is close to ln(1 + S).
    !GCC$ vector
    do k = 1, lanes
      level(k) = expected(k)/sqrt(1 + expected(k))
    end do
    call for_panels(at, level, at%level)
    at%s(:at%length) = at%top(:at%length)
    call single_exp(at%length, at%s)
    !GCC$ vector
    do i = 1, at%length
      at%s(i) = at%s(i)*at%level(i)
      at%sums(i, :) = 0
    end do
  end subroutine lay_panels

  !> The two particles of each panel that have its first four moments.
  pure recursive subroutine gauss_rule(at, expected, parcels)
    type(panel_sums), intent(in) :: at
    real(sp), intent(in) :: expected(at%lanes)
    type(loaded_parcels), intent(inout) :: parcels
    real(sp), dimension(places) :: total, mean, variance, skew, dryness, unit
    real(sp) :: s(places, 2), number(places, 2), per_total, reach
    integer :: side, i, j, k

    !GCC$ vector
    do i = 1, at%length
      total(i) = abs(at%sums(i, 0)) + fewest
      ! Where the sums are only rounding, this keeps their ratios within bounds.
      per_total = 1/max(total(i), 1.0e-4_sp*(abs(at%sums(i, 1)) + abs(at%sums(i, 2)) + abs(at%sums(i, 3))))
      variance(i) = at%sums(i, 2)*per_total
      skew(i) = at%sums(i, 3)*per_total
      dryness(i) = at%sums(i, 4)*per_total
      mean(i) = min(max(at%sums(i, 1)*per_total, lowest_place), highest_place)
    end do
    !GCC$ vector
    do i = 1, at%length
      skew(i) = skew(i) - mean(i)*(3*variance(i) - 2*mean(i)**2)
      variance(i) = min(max(variance(i) - mean(i)**2, 1.0e-6_sp), 9.0_sp)
    end do
    ! The third moment of a narrow crowd is mostly rounding.
    !GCC$ vector
    do i = 1, at%length
      skew(i) = min(max(skew(i)/(2*variance(i) + 1.0e-3_sp), -3.0_sp), 3.0_sp)
    end do
    !GCC$ vector
    do i = 1, at%length
      reach = sqrt(skew(i)**2 + variance(i))
      number(i, 1) = total(i)*(0.5_sp + 0.5_sp*skew(i)/reach)
      number(i, 2) = total(i)*(0.5_sp - 0.5_sp*skew(i)/reach)
      s(i, 1) = at%top(i) + at%half_width(i)*(min(max(mean(i) + skew(i) - reach, lowest_place), highest_place) - 1)
      s(i, 2) = at%top(i) + at%half_width(i)*(min(max(mean(i) + skew(i) + reach, lowest_place), highest_place) - 1)
    end do
    call for_panels(at, expected, unit)
    do side = 1, 2
      call single_exp(at%length, s(:, side))
      !GCC$ vector
      do i = 1, at%length
        s(i, side) = min(at%level(i)*s(i, side), never_reached)
      end do
      !GCC$ vector
      do i = 1, at%length
        s(i, side) = s(i, side)*(1 + s(i, side)*(0.5_sp + s(i, side)*(1.0_sp/6)))/unit(i)
      end do
      do j = 1, panels
        !GCC$ vector
        do k = 1, at%lanes
          i = k + (j - 1)*at%lanes
          parcels%critical(k, j + (side - 1)*panels) = s(i, side)
          parcels%number(k, j + (side - 1)*panels) = number(i, side)
          parcels%dryness(k, j + (side - 1)*panels) = dryness(i)
        end do
      end do
    end do
  end subroutine gauss_rule

  !> A parcel that has no more modes gets one with no particles.
  pure recursive subroutine add_modes(n, cell, aerosols, weight, at)
    integer, intent(in) :: n, cell(n)
    type(parcel_aerosol), intent(in) :: aerosols(:)
    real(dp), intent(in) :: weight(n)
    type(panel_sums), intent(inout) :: at
    real(sp) :: given(most_parcels, 4), listed(places, 4)
    integer :: m, j, k

    do m = 1, maxval(aerosols(cell)%modes)
      given(:, 1) = 0
      given(:, 2:) = 1
      do k = 1, n
        associate (aerosol => aerosols(cell(k)))
          if (m > aerosol%modes) cycle
          given(k, 1) = real(min(weight(k)*aerosol%mode_number(m), real(most, dp)), sp)
          given(k, 2) = aerosol%kappa(m)
          given(k, 3) = aerosol%log_median(m)
          given(k, 4) = aerosol%per_log_sigma(m)
        end associate
      end do
      do j = 1, 4
        call for_panels(at, given(:, j), listed(:, j))
      end do
      call add_mode(at%lanes, at%length, listed(:, 1), listed(:, 2), listed(:, 3), listed(:, 4), at)
    end do
  end subroutine add_modes

  !> Within a panel y is linear in ln D, so a mode's moments there are those of a truncated normal distribution.
  !> The diameters at the tops are those of closed_activation_diameter in ccnq_kohler, without its small last term.
  pure recursive subroutine add_mode(lanes, n, number, kappa, log_median, per_log_sigma, at)
    integer, intent(in) :: lanes, n
    real(sp), dimension(n), intent(in) :: number, kappa, log_median, per_log_sigma
    type(panel_sums), intent(inout) :: at
    !> Less solute than this times ln S moves a diameter by under 1e-4.
    real(sp), parameter :: least_kappa = 3.0e-8_sp
    real(sp), parameter :: narrow = 0.5_sp  !< a panel's width in z
    !> At the panels' tops, after the bottoms of the first. z is the normal score, and wetness is 1 less the dryness.
    real(sp), dimension(1 - most_parcels:places) :: z, tail, density, wetness
    real(sp) :: rough(places), ratio, middle, half, per_half, rise, m0, m1, m2, m3
    integer :: i

    !GCC$ vector
    do i = 1, n
      ratio = 3*at%s(i)/(kappa(i) + least_kappa*at%s(i))
      wetness(i) = 1/(2 + sqrt(abs(1 + ratio - 1.5_sp*at%s(i))))
      z(i) = ratio*((1 - wetness(i))*wetness(i))**2/at%s(i)**3
    end do
    call single_log(n, z(1:))
    !GCC$ vector
    do i = 1, n
      z(i) = (z(i)*(1.0_sp/3) - log_median(i))*per_log_sigma(i)
    end do
    call single_normal(n, z(1:), tail(1:), density(1:))
    !GCC$ ivdep
    !GCC$ vector
    do i = 1, lanes
      z(i - lanes) = z(i) + (z(i) - z(i + lanes))*at%half_width(i)/at%half_width(i + lanes)
      tail(i - lanes) = sign(0.5_sp, z(i - lanes)) - 0.5_sp
      density(i - lanes) = 0
      wetness(i - lanes) = wetness(i)
    end do
    ! The spare places of one parcel get any width.
    if (lanes == 1) z(panels + 1:n) = z(panels) - [1, 2]
    !GCC$ vector
    do i = 1, n
      rough(i) = max(1 - ((z(i - lanes) - z(i))*(1/narrow))**4, 0.0_sp)
    end do
    !GCC$ vector
    do i = 1, n
      middle = (z(i - lanes) + z(i))/2
      half = z(i - lanes) - middle
      per_half = 1/half
      rise = density(i) - density(i - lanes)
      m0 = (tail(i) - tail(i - lanes)) + (sign(0.5_sp, z(i - lanes)) - sign(0.5_sp, z(i)))
      m1 = rise - middle*m0
      m2 = m0 - middle*m1 - half*(density(i) + density(i - lanes))
      m3 = 2*m1 - middle*m2 + half**2*rise
      m1 = m1*per_half
      m2 = m2*per_half**2
      m3 = m3*per_half**3
      ! In a narrow panel the last two are mostly rounding, and give way to those of a density that is exponential.
      m2 = m2 + rough(i)*(m0*(1.0_sp/3 + (2.0_sp/45)*(middle*half)**2) - m2)
      m3 = m3 + rough(i)*(0.6_sp*m1 - m3)
      at%sums(i, 0) = at%sums(i, 0) + number(i)*m0
      at%sums(i, 1) = at%sums(i, 1) - number(i)*m1
      at%sums(i, 2) = at%sums(i, 2) + number(i)*m2
      at%sums(i, 3) = at%sums(i, 3) - number(i)*m3
      at%sums(i, 4) = at%sums(i, 4) + number(i)*m0*(1 - 0.5_sp*(wetness(i - lanes) + wetness(i)))
    end do
  end subroutine add_mode

  pure recursive subroutine add_points(aerosol, weight, lane, at)
    type(parcel_aerosol), intent(in) :: aerosol
    real(dp), intent(in) :: weight
    integer, intent(in) :: lane
    type(panel_sums), intent(inout) :: at
    real(sp) :: edge(0:panels), centre(panels), per_half_width(panels), per_overlap(panels), own(0:4, panels)
    real(sp) :: expected_y, lowest_y, y, number, dryness, passed
    real(dp) :: per_number
    integer :: i, j

    do j = 1, panels
      i = lane + (j - 1)*at%lanes
      edge(j) = at%top(i)
      centre(j) = at%top(i) - at%half_width(i)
      per_half_width(j) = 1/at%half_width(i)
    end do
    lowest_y = centre(1) + lowest_place/per_half_width(1)
    edge(0) = -huge(y)
    per_overlap = max(per_half_width/2, 1/widest_overlap)
    per_overlap(:panels - 1) = max(per_overlap(:panels - 1), per_half_width(2:)/2)
    edge(1:) = edge(1:) + 0.5_sp/per_overlap
    expected_y = log(at%level(lane))
    own = 0
    j = 1
    do i = 1, aerosol%points
      if (aerosol%number(i) <= 0) cycle
      per_number = 1/aerosol%number(i)
      y = max(real(aerosol%number_y(i)*per_number, sp) - expected_y, lowest_y)
      if (y >= edge(panels)) cycle
      dryness = real(aerosol%number_dryness(i)*per_number, sp)
      number = real(min(weight*aerosol%number(i), real(most, dp)), sp)
      ! Points mostly come in order, so the search starts from the last one's panel.
      do while (y > edge(j))
        j = j + 1
      end do
      do while (y <= edge(j - 1))
        j = j - 1
      end do
      ! A point passes to the next panel gradually, in its own place, so that nothing jumps as the panels move.
      passed = max(1 + (y - edge(j))*per_overlap(j), 0.0_sp)*number
      call add_to_panel((y - centre(j))*per_half_width(j), dryness, number - passed, own(:, j))
      if (passed <= 0 .or. j == panels) cycle
      call add_to_panel((y - centre(j + 1))*per_half_width(j + 1), dryness, passed, own(:, j + 1))
    end do
    do j = 1, panels
      i = lane + (j - 1)*at%lanes
      at%sums(i, :) = at%sums(i, :) + own(:, j)
    end do
  end subroutine add_points

  pure recursive subroutine add_to_panel(t, dryness, number, sums)
    real(sp), intent(in) :: t, dryness, number
    real(sp), intent(inout) :: sums(0:4)

    sums = sums + number*[1.0_sp, t, t**2, t**3, dryness]
  end subroutine add_to_panel

end module ccnq_sink_quadrature
