!> An aerosol as a rising parcel sees it: number along y = ln ln S_c, where S_c is the critical saturation ratio.
!>
!> Particles with the same S_c grow almost alike, whatever their kappa. What differs is carried along as their
!> mean dryness (see ccnq_kohler), so one quadrature in y serves any mixture.
module ccnq_parcel_aerosol
  use ccnq_base, only: dp, block_size
  use ccnq_kohler, only: log_critical_saturation, critical_dryness
  use ccnq_limits, only: negligible
  use ccnq_math, only: vector_log
  implicit none
  private
  public :: aerosol_start, aerosol_set_modes, aerosol_add_points, aerosol_add_bins, aerosol_add_critical

  !> Points are kept as they come until there are more than this. From then on they merge in as many narrow cells of y.
  integer, parameter :: capacity = 256
  real(dp), parameter :: lowest_cell = -14, cells_per_unit = 16
  !> A bin is cut into points no further apart than this in y.
  real(dp), parameter :: bin_spacing = 0.125_dp

  !> A coarse count at rungs evenly spaced in y, from 0.002 % up, serves to guess the peak.
  integer, parameter, public :: rungs = 16
  real(dp), parameter, public :: rung_spacing = 0.7_dp, lowest_rung = log(2.0e-5_dp)
  real(dp), parameter, public :: rung_y(rungs) = lowest_rung + rung_spacing*[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]

  type, public :: parcel_aerosol
    integer :: modes, points
    logical :: merged
    real(dp) :: total  !< m-3
    real(dp), dimension(block_size) :: mode_number, log_median, log_sigma, kappa  !< the median is over the Kelvin diameter
    real(dp), dimension(capacity) :: number, number_y, number_dryness  !< sums of number, and of it times y and dryness
    real(dp) :: at_rung(rungs)  !< the number that activates between the rung below and this one, roughly
  end type parcel_aerosol

contains

  pure recursive subroutine aerosol_start(aerosol)
    type(parcel_aerosol), intent(out) :: aerosol

    aerosol%modes = 0
    aerosol%points = 0
    aerosol%merged = .false.
    aerosol%total = 0
    aerosol%at_rung = 0
  end subroutine aerosol_start

  !> Gives an aerosol that has none yet one block of lognormal modes.
  pure recursive subroutine aerosol_set_modes(aerosol, n, number, log_median, log_sigma, kappa)
    type(parcel_aerosol), intent(inout) :: aerosol
    integer, intent(in) :: n
    real(dp), intent(in) :: number(n), log_median(n), log_sigma(n), kappa(n)
    !> Narrower modes are widened to these: in the quadrature to keep its arithmetic sound, and on the rungs to span them.
    real(dp), parameter :: narrowest = 1.0e-4_dp, narrowest_on_rungs = 0.08_dp
    real(dp) :: solute(block_size), log_solute(block_size), below(rungs), t(rungs), bump(rungs), dilute, per_width
    integer :: i, k, m

    solute(:n) = 6.75_dp*kappa + 1.0e-30_dp
    call vector_log(n, solute, log_solute)
    below = 0
    m = 0
    do i = 1, n
      if (number(i) < negligible) cycle
      m = m + 1
      aerosol%mode_number(m) = number(i)
      aerosol%log_median(m) = log_median(i)
      aerosol%log_sigma(m) = max(log_sigma(i), narrowest)
      aerosol%kappa(m) = kappa(i)
      aerosol%total = aerosol%total + number(i)
      ! ln D of activation is the lesser of its dilute and insoluble limits, less a bump where they cross.
      ! The normal tail above z is close to (1 - t**2)**16, with t = (z + 1.6)/7.9 held within 0 and 1.
      per_width = 1/(7.9_dp*max(log_sigma(i), narrowest_on_rungs))
      !GCC$ vector
      do k = 1, rungs
        dilute = -(log_solute(i) + 2*rung_y(k))*(1.0_dp/3)
        bump(k) = max(1 - 0.4_dp*abs(dilute + rung_y(k)), 0.0_dp)
        t(k) = min(dilute, -rung_y(k)) - log_median(i)
      end do
      t = min(max((t - 0.36_dp*bump**3)*per_width + 1.6_dp/7.9_dp, 0.0_dp), 1.0_dp)
      below = below + number(i)*((((1 - t**2)**2)**2)**2)**2
    end do
    aerosol%modes = m
    aerosol%at_rung(1) = aerosol%at_rung(1) + below(1)
    do k = 2, rungs
      aerosol%at_rung(k) = aerosol%at_rung(k) + max(below(k) - below(k - 1), 0.0_dp)
    end do
  end subroutine aerosol_set_modes

  !> Adds one block of points.
  pure recursive subroutine aerosol_add_points(aerosol, kelvin, n, diameter, kappa, number)
    type(parcel_aerosol), intent(inout) :: aerosol
    integer, intent(in) :: n
    real(dp), intent(in) :: kelvin, diameter(n), kappa(n), number(n)
    real(dp) :: log_saturation(block_size)

    call log_critical_saturation(n, kelvin, diameter, kappa, log_saturation)
    call aerosol_add_critical(aerosol, n, log_saturation, kappa, number)
  end subroutine aerosol_add_points

  !> Adds one block of points that are given by ln S_c.
  pure recursive subroutine aerosol_add_critical(aerosol, n, log_saturation, kappa, number)
    type(parcel_aerosol), intent(inout) :: aerosol
    integer, intent(in) :: n
    real(dp), intent(in) :: log_saturation(n), kappa(n), number(n)
    real(dp) :: y(block_size), dryness(block_size)
    integer :: i

    call vector_log(n, log_saturation, y)
    call critical_dryness(n, log_saturation, kappa, dryness)
    do i = 1, n
      if (number(i) >= negligible) call add_point(aerosol, y(i), dryness(i), number(i))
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
