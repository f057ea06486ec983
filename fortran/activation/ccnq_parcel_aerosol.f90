!> An aerosol as a rising parcel sees it: number along y = ln ln S_c, where S_c is the critical saturation ratio.
!>
!> Particles with the same S_c grow almost alike, whatever their kappa. What differs is carried along as their
!> mean dryness (see ccnq_kohler), so one quadrature in y serves any mixture.
module ccnq_parcel_aerosol
  use ccnq_base, only: dp, block_size
  use ccnq_kohler, only: log_critical_saturation, critical_dryness
  use ccnq_limits, only: negligible
  use ccnq_math, only: vector_log
  use ccnq_single, only: sp, single_log
  implicit none
  private
  public :: aerosol_start, aerosol_add_mode, aerosol_finish, aerosol_add_points, aerosol_add_bins, aerosol_add_critical

  !> Points are kept as they come until there are more than this. From then on they merge in as many narrow cells of y.
  integer, parameter :: capacity = 256
  real(dp), parameter :: lowest_cell = -14, cells_per_unit = 16
  !> A bin is cut into points no further apart than this in y.
  real(dp), parameter :: bin_spacing = 0.125_dp

  !> A rough count at rungs evenly spaced in y, from 0.0004 % to 30 %, serves to guess the peak.
  integer, parameter, public :: rungs = 16
  real(sp), parameter, public :: rung_spacing = 0.75_sp, lowest_rung = log(4.0e-6_sp)
  real(sp), parameter, public :: rung_y(rungs) = lowest_rung + rung_spacing*[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]

  !> Narrower modes are widened to this ln sigma, to keep the arithmetic of the quadrature sound.
  real(dp), parameter :: narrowest_mode = 1.0e-3_dp
  !> By this much, ln D of activation is below both its dilute and its insoluble limit where they cross.
  real(sp), parameter :: corner = 0.33_sp

  ! A crowd is many like particles, which hold the peak nearly still while the updraft rises. ccnq_peak treats it with care.
  ! These limits are a little wider than where droplet number was seen to dip without that.
  !> Modes and bins that are narrower than this in y count more and more as particles of one size.
  real(dp), parameter :: crowd_width = 0.4_dp
  !> One over the fewest (m-3) that can hold back a parcel at 0.01 m/s. Small particles grow fast once they activate.
  real(sp), parameter :: per_fewest(rungs) = (1 + (exp(rung_y)/5.0e-4_sp)**2)/2.0e7_sp
  !> Those are a crowd from the first share of the CCN about them, and fully so from the second.
  real(sp), parameter :: crowd_shares(2) = [0.1_sp, 0.5_sp]
  !> So is the edge of a bin or section, by the factor by which CCN rise from one rung to the next.
  real(sp), parameter :: edge_multiples(2) = [20.0_sp, 60.0_sp]

  !> Call aerosol_start, add to it, and call aerosol_finish.
  type, public :: parcel_aerosol
    integer :: modes, points
    logical :: merged
    real(dp) :: total  !< m-3
    real(dp) :: lowest_y  !< of the points, and at most 1
    real(dp) :: mode_number(block_size)
    real(sp), dimension(block_size) :: log_median, per_log_sigma, kappa  !< the median is over the Kelvin diameter
    real(dp), dimension(capacity) :: number, number_y, number_dryness  !< sums of number, and of it times y and dryness
    real(dp) :: at_rung(rungs)  !< the number of points that activate between the rung below and this one, roughly
    real(dp) :: crowd(rungs)  !< the most particles of one size near each rung
    ! What aerosol_finish makes of these.
    real(sp) :: ccn(rungs)  !< the share of the total that activates
    real(sp) :: swelling(rungs)  !< their mean (S/S_c)**(2/3)
    real(sp) :: crowding(rungs)  !< from 0 to 1
    real(dp) :: first_critical  !< just above the lowest S_c, as a fraction
    logical :: crowded  !< anywhere; if not, the last two are undefined
  end type parcel_aerosol

contains

  pure recursive subroutine aerosol_start(aerosol)
    type(parcel_aerosol), intent(out) :: aerosol

    aerosol%modes = 0
    aerosol%points = 0
    aerosol%merged = .false.
    aerosol%crowded = .false.
    aerosol%total = 0
    aerosol%lowest_y = 1
  end subroutine aerosol_start

  !> Adds one of at most block_size lognormal modes.
  pure recursive subroutine aerosol_add_mode(aerosol, number, log_median, log_sigma, kappa)
    type(parcel_aerosol), intent(inout) :: aerosol
    real(dp), intent(in) :: number, log_median, log_sigma, kappa
    real(dp) :: log_solute, y(3)
    integer :: m

    if (number < negligible) return
    m = aerosol%modes + 1
    aerosol%modes = m
    aerosol%mode_number(m) = number
    aerosol%log_median(m) = real(log_median, sp)
    aerosol%per_log_sigma(m) = 1/real(max(log_sigma, narrowest_mode), sp)
    aerosol%kappa(m) = real(max(kappa, 1.0e-30_dp), sp)
    aerosol%total = aerosol%total + number
    if (log_sigma >= crowd_width) return
    ! The inverse of the lines in count_modes. dy/d ln D goes from -3/2 on the first to -1 on the second.
    log_solute = log(6.75_dp*aerosol%kappa(m))
    y = [-1.5_dp*log_median - log_solute/2, -log_median, -1.2_dp*(log_median + log_solute/6 + corner)]
    call add_crowd(aerosol, minval(y), log_sigma*min(max(1.25_dp + (y(2) - y(1))/8, 1.0_dp), 1.5_dp), number)
  end subroutine aerosol_add_mode

  !> Notes like particles, of this width in y, on the rungs about them.
  pure recursive subroutine add_crowd(aerosol, y, width, number)
    type(parcel_aerosol), intent(inout) :: aerosol
    real(dp), intent(in) :: y, width, number
    real(dp) :: place, alike
    integer :: i

    place = min(max((y - lowest_rung)*(1/rung_spacing) + 1, 1.0_dp), real(rungs, dp))
    i = min(int(place), rungs - 1)
    alike = number*(1 - width*(1/crowd_width))
    if (alike*per_fewest(i + 1) <= 1) return
    if (.not. aerosol%crowded) aerosol%crowd = 0
    aerosol%crowded = .true.
    aerosol%crowd(i) = max(aerosol%crowd(i), alike*min(2*(i + 1 - place), 1.0_dp))
    aerosol%crowd(i + 1) = max(aerosol%crowd(i + 1), alike*min(2*(place - i), 1.0_dp))
  end subroutine add_crowd

  !> Counts up to most_parcels aerosols on the rungs.
  pure recursive subroutine aerosol_finish(n, aerosols)
    integer, intent(in) :: n
    type(parcel_aerosol), intent(inout) :: aerosols(n)
    !> From one rung to the next, (S/S_c)**(2/3) grows by this squared.
    real(sp), parameter :: half_step = exp(rung_spacing/3)
    real(sp), parameter :: trace = 1.0e-13_sp  !< of the total is put on every rung, so that there is a mean
    real(sp) :: swollen
    real(dp) :: per_total, so_far
    integer :: i, k

    do i = 1, n
      associate (a => aerosols(i))
        per_total = 1/max(a%total, negligible)
        a%ccn = trace
        if (a%modes > 0) call count_modes(a, per_total)
        if (a%points > 0) then
          so_far = 0
          do k = 1, rungs
            so_far = so_far + a%at_rung(k)
            a%ccn(k) = a%ccn(k) + real(so_far*per_total, sp)
          end do
        end if
      end associate
    end do
    do i = 1, n
      associate (a => aerosols(i))
        ! Those that a rung adds are half a step below it. Summed by parts, that needs no differences.
        swollen = 0
        !GCC$ unroll 16
        do k = 1, rungs
          a%swelling(k) = swollen
          swollen = half_step**2*swollen + a%ccn(k)
        end do
      end associate
    end do
    do i = 1, n
      associate (a => aerosols(i))
        a%swelling = half_step + (half_step**3 - half_step)*a%swelling/a%ccn
        if (a%crowded .or. a%points > 0) call find_crowds(a)
      end associate
    end do
  end subroutine aerosol_finish

  pure recursive subroutine find_crowds(a)
    type(parcel_aerosol), intent(inout) :: a
    real(sp) :: share(rungs), edge(0:rungs)

    a%crowding = 0
    if (a%crowded) then
      share = real(a%crowd/max(a%total, negligible), sp)
      share(:rungs - 2) = share(:rungs - 2)/a%ccn(3:)
      share(rungs - 1:) = share(rungs - 1:)/a%ccn(rungs)
      a%crowding = (share - crowd_shares(1))/(crowd_shares(2) - crowd_shares(1))
      a%crowding = min(a%crowding, real(min(a%crowd*per_fewest, 2.0_dp), sp) - 1)
    end if
    if (a%points > 0) then
      edge = 0
      edge(1:rungs - 1) = (a%ccn(2:)/a%ccn(:rungs - 1) - edge_multiples(1))/(edge_multiples(2) - edge_multiples(1))
      edge(1:rungs - 1) = min(edge(1:rungs - 1), real(min(a%total, 1.0e25_dp), sp)*a%ccn(2:)*per_fewest(2:) - 1)
      a%crowding = max(a%crowding, edge(:rungs - 1), edge(1:))
    end if
    a%crowding = min(max(a%crowding, 0.0_sp), 1.0_sp)
    a%crowded = any(a%crowding > 0)
    if (a%crowded) a%first_critical = first_critical(a)
  end subroutine find_crowds

  !> A mode begins five standard deviations above its median.
  pure recursive real(dp) function first_critical(aerosol)
    type(parcel_aerosol), intent(in) :: aerosol
    !> Covers the rounding to real32, and the width that the narrowest modes are given.
    real(dp), parameter :: margin = 1.0e-4_dp
    real(dp) :: diameter(block_size), kappa(block_size), log_saturation(block_size), lowest
    integer :: n

    n = aerosol%modes
    diameter(:n) = exp(aerosol%log_median(:n) + max(5/real(aerosol%per_log_sigma(:n), dp) - 5*narrowest_mode, 0.0_dp))
    kappa(:n) = aerosol%kappa(:n)
    call log_critical_saturation(n, 1.0_dp, diameter, kappa, log_saturation)
    lowest = min(minval(log_saturation(:n)), exp(aerosol%lowest_y))
    first_critical = (1 + margin)*(exp(lowest) - 1)
  end function first_critical

  !> ln D of activation is the least of its dilute and insoluble limits and of a line that cuts their corner.
  !> The normal tail above z is close to (1 - t**2)**16, with t = (z + 1.6)/7.9 held within 0 and 1.
  pure recursive subroutine count_modes(aerosol, per_total)
    type(parcel_aerosol), intent(inout) :: aerosol
    real(dp), intent(in) :: per_total
    !> Narrower modes are widened to this ln sigma, to span the rungs.
    real(sp), parameter :: narrowest = 0.08_sp
    real(sp), parameter :: dilute(rungs) = -rung_y*2/3, insoluble(rungs) = -rung_y, between(rungs) = -rung_y*5/6 - corner
    real(sp) :: log_solute(block_size), t(rungs), per_width, offset, share
    integer :: m, k

    do m = 1, aerosol%modes
      log_solute(m) = 6.75_sp*aerosol%kappa(m)
    end do
    call single_log(aerosol%modes, log_solute)
    do m = 1, aerosol%modes
      per_width = min(aerosol%per_log_sigma(m), 1/narrowest)*(1/7.9_sp)
      offset = 1.6_sp/7.9_sp - aerosol%log_median(m)*per_width
      share = real(aerosol%mode_number(m)*per_total, sp)
      !GCC$ unroll 4
      do k = 1, rungs
        t(k) = min(dilute(k) - log_solute(m)*(1.0_sp/3), insoluble(k), between(k) - log_solute(m)*(1.0_sp/6))
        t(k) = min(max(t(k)*per_width + offset, 0.0_sp), 0.97_sp)
      end do
      !GCC$ unroll 4
      do k = 1, rungs
        aerosol%ccn(k) = aerosol%ccn(k) + share*((((1 - t(k)**2)**2)**2)**2)**2
      end do
    end do
  end subroutine count_modes

  !> Adds one block of points.
  pure recursive subroutine aerosol_add_points(aerosol, kelvin, n, diameter, kappa, number)
    type(parcel_aerosol), intent(inout) :: aerosol
    integer, intent(in) :: n
    real(dp), intent(in) :: kelvin, diameter(n), kappa(n), number(n)
    real(dp) :: log_saturation(block_size)

    call log_critical_saturation(n, kelvin, diameter, kappa, log_saturation)
    call aerosol_add_critical(aerosol, n, log_saturation, kappa, number, single_sizes=.true.)
  end subroutine aerosol_add_points

  !> Adds one block of points that are given by ln S_c.
  pure recursive subroutine aerosol_add_critical(aerosol, n, log_saturation, kappa, number, single_sizes)
    type(parcel_aerosol), intent(inout) :: aerosol
    integer, intent(in) :: n
    real(dp), intent(in) :: log_saturation(n), kappa(n), number(n)
    logical, intent(in), optional :: single_sizes  !< if given, the points are real, and no quadrature of something smooth
    real(dp) :: y(block_size), dryness(block_size)
    integer :: i

    call vector_log(n, log_saturation, y)
    call critical_dryness(n, log_saturation, kappa, dryness)
    do i = 1, n
      if (number(i) < negligible) cycle
      call add_point(aerosol, y(i), dryness(i), number(i))
      if (present(single_sizes)) call add_crowd(aerosol, y(i), 0.0_dp, number(i))
    end do
  end subroutine aerosol_add_critical

  !> Adds one block of bins, each spread evenly in ln D.
  pure recursive subroutine aerosol_add_bins(aerosol, kelvin, n, lower, upper, kappa, number)
    type(parcel_aerosol), intent(inout) :: aerosol
    integer, intent(in) :: n
    real(dp), intent(in) :: kelvin, lower(n), upper(n), kappa(n), number(n)
    real(dp) :: diameter(block_size), s(block_size), y(block_size, 3), dryness(block_size, 3), t, weight(3)
    integer :: i, j, pieces

    ! Within a bin, y and dryness follow parabolas through their values at its ends and middle.
    do j = 1, 3
      if (j == 1) diameter(:n) = lower
      if (j == 2) diameter(:n) = sqrt(lower*upper)
      if (j == 3) diameter(:n) = upper
      call log_critical_saturation(n, kelvin, diameter, kappa, s)
      call vector_log(n, s, y(:, j))
      call critical_dryness(n, s, kappa, dryness(:, j))
    end do
    do i = 1, n
      if (number(i) < negligible) cycle
      call add_crowd(aerosol, y(i, 2), abs(y(i, 1) - y(i, 3)), number(i))
      pieces = 1 + int(abs(y(i, 1) - y(i, 3))/bin_spacing)
      do j = 1, pieces
        t = real(2*j - 1, dp)/pieces - 1
        weight = [t*(t - 1)/2, 1 - t**2, t*(t + 1)/2]
        call add_point(aerosol, sum(weight*y(i, :)), sum(weight*dryness(i, :)), number(i)/pieces)
      end do
    end do
  end subroutine aerosol_add_bins

  pure recursive subroutine add_point(aerosol, y, dryness, number)
    type(parcel_aerosol), intent(inout) :: aerosol
    real(dp), intent(in) :: y, dryness, number
    real(dp) :: place
    integer :: i

    if (aerosol%points == 0) aerosol%at_rung = 0
    if (aerosol%points == capacity) then
      if (.not. aerosol%merged) call merge_points(aerosol)
      i = cell_of(y)
      aerosol%number(i) = aerosol%number(i) + number
      aerosol%number_y(i) = aerosol%number_y(i) + number*y
      aerosol%number_dryness(i) = aerosol%number_dryness(i) + number*dryness
    else
      i = aerosol%points + 1
      aerosol%points = i
      aerosol%number(i) = number
      aerosol%number_y(i) = number*y
      aerosol%number_dryness(i) = number*dryness
    end if
    aerosol%total = aerosol%total + number
    aerosol%lowest_y = min(aerosol%lowest_y, y)
    place = min(max((y - lowest_rung)*(1/rung_spacing) + 1.5_dp, 1.0_dp), real(rungs, dp))
    i = min(int(place), rungs - 1)
    aerosol%at_rung(i) = aerosol%at_rung(i) + number*(i + 1 - place)
    aerosol%at_rung(i + 1) = aerosol%at_rung(i + 1) + number*(place - i)
  end subroutine add_point

  pure recursive subroutine merge_points(aerosol)
    type(parcel_aerosol), intent(inout) :: aerosol
    real(dp), dimension(capacity) :: number, number_y, number_dryness
    integer :: i, cell

    number = 0
    number_y = 0
    number_dryness = 0
    do i = 1, capacity
      cell = cell_of(aerosol%number_y(i)/aerosol%number(i))
      number(cell) = number(cell) + aerosol%number(i)
      number_y(cell) = number_y(cell) + aerosol%number_y(i)
      number_dryness(cell) = number_dryness(cell) + aerosol%number_dryness(i)
    end do
    aerosol%number = number
    aerosol%number_y = number_y
    aerosol%number_dryness = number_dryness
    aerosol%merged = .true.
  end subroutine merge_points

  pure recursive integer function cell_of(y)
    real(dp), intent(in) :: y

    cell_of = min(max(1 + int((y - lowest_cell)*cells_per_unit), 1), capacity)
  end function cell_of

end module ccnq_parcel_aerosol
