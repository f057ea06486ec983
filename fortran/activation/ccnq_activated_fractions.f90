!> The exact fractions of number and dry mass that activate in lognormal modes, size bins or points.
module ccnq_activated_fractions
  use ccnq_activation, only: updraft_peaks, most_updrafts
  use ccnq_air_parcel, only: parcel
  use ccnq_base, only: dp, block_size
  use ccnq_kohler, only: critical_supersaturation, log_activation_diameter
  use ccnq_limits, only: negligible
  use ccnq_math, only: vector_expm1, vector_log
  use ccnq_normal, only: normal_tail
  use ccnq_parcel_aerosol, only: parcel_aerosol, aerosol_start, aerosol_add_mode, aerosol_add_bins, aerosol_add_points, &
                                 aerosol_finish
  use ccnq_peak, only: find_peaks, most_parcels
  implicit none
  private
  public :: measure_classes, fractions_of_each, add_classes, peaks_of_modes, fractions_at_levels, fractions_in_updrafts

  integer, parameter, public :: as_modes = 1, as_bins = 2, as_points = 3

  !> One block of modes, bins or points. Each has one kappa, and one with no number has fractions of zero.
  type, public :: size_classes
    integer :: shape, n
    real(dp) :: kelvin
    real(dp), dimension(block_size) :: number, kappa
    real(dp) :: diameter(block_size)  !< a mode's median, a bin's upper edge or a point's own
    real(dp) :: width(block_size)  !< a mode's sigma, or a bin's upper edge over its lower
    real(dp), dimension(block_size) :: log_diameter, log_width  !< the diameter is over the Kelvin diameter
  end type size_classes

contains

  !> Fills in the logarithms of modes or bins, given one over the Kelvin diameter of each.
  pure recursive subroutine measure_classes(c, per_kelvin, widths)
    type(size_classes), intent(inout) :: c
    real(dp), intent(in) :: per_kelvin(c%n)
    integer, intent(in) :: widths  !< c%n, or 1 if all have the first
    real(dp), parameter :: narrowest = 1.0e-12_dp
    real(dp) :: ratio(block_size)
    integer :: i

    !GCC$ vector
    do i = 1, c%n
      ratio(i) = c%diameter(i)*per_kelvin(i)
    end do
    call vector_log(c%n, ratio, c%log_diameter)
    call vector_log(widths, c%width, c%log_width)
    c%log_width(:widths) = max(c%log_width(:widths), narrowest)
    if (widths == 1) c%log_width = c%log_width(1)
  end subroutine measure_classes

  pure recursive subroutine add_classes(aerosol, c)
    type(parcel_aerosol), intent(inout) :: aerosol
    type(size_classes), intent(in) :: c
    real(dp) :: lower(block_size)
    integer :: i

    select case (c%shape)
    case (as_modes)
      do i = 1, c%n
        call aerosol_add_mode(aerosol, c%number(i), c%log_diameter(i), c%log_width(i), c%kappa(i))
      end do
    case (as_bins)
      lower(:c%n) = c%diameter(:c%n)/c%width(:c%n)
      call aerosol_add_bins(aerosol, c%kelvin, c%n, lower, c%diameter, c%kappa, c%number)
    case default
      call aerosol_add_points(aerosol, c%kelvin, c%n, c%diameter, c%kappa, c%number)
    end select
  end subroutine add_classes

  !> The peaks in percent of a block of n cells, each in one updraft. Each of `modes` holds one mode of every cell.
  pure recursive subroutine peaks_of_modes(n, p, modes, updraft, peak)
    integer, intent(in) :: n
    type(parcel), intent(in) :: p(n)
    type(size_classes), intent(in) :: modes(:)
    real(dp), intent(in) :: updraft(n)
    real(dp), intent(out) :: peak(n)
    type(parcel_aerosol) :: aerosols(most_parcels)
    type(parcel) :: air(most_parcels)
    real(dp) :: w(most_parcels), found(most_parcels)
    integer :: rising(most_parcels), count, i, m
    integer, parameter :: in_order(most_parcels) = [(i, i=1, most_parcels)]

    peak = 0
    count = 0
    do i = 1, n
      if (updraft(i) > 0) then
        count = count + 1
        rising(count) = i
        air(count) = p(i)
        w(count) = updraft(i)
        call aerosol_start(aerosols(count))
        do m = 1, size(modes)
          associate (c => modes(m))
            call aerosol_add_mode(aerosols(count), c%number(i), c%log_diameter(i), c%log_width(i), c%kappa(i))
          end associate
        end do
      end if
      if (count < merge(1, most_parcels, i == n)) cycle
      call aerosol_finish(count, aerosols)
      call find_peaks(count, in_order, air, aerosols, w, found)
      do m = 1, count
        peak(rising(m)) = found(m)
      end do
      count = 0
    end do
  end subroutine peaks_of_modes

  !> For modes or bins, at no more levels than fill a block together with them. The classes vary fastest in the results.
  pure recursive subroutine fractions_at_levels(c, levels, supersaturation, with_mass, ccn, of_number, of_mass)
    type(size_classes), intent(in) :: c
    integer, intent(in) :: levels
    real(dp), intent(in) :: supersaturation(levels)
    logical, intent(in) :: with_mass
    real(dp), dimension(c%n*levels), intent(out) :: ccn, of_number, of_mass
    type(size_classes) :: pairs
    real(dp) :: s(block_size)
    integer :: i, j, k

    pairs%shape = c%shape
    pairs%n = c%n*levels
    do i = 1, c%n
      do j = 1, levels
        k = i + (j - 1)*c%n
        s(k) = supersaturation(j)
        pairs%number(k) = c%number(i)
        pairs%kappa(k) = c%kappa(i)
        pairs%log_diameter(k) = c%log_diameter(i)
        pairs%log_width(k) = c%log_width(i)
      end do
    end do
    call fractions_of_each(pairs, s, with_mass, ccn, of_number, of_mass)
  end subroutine fractions_at_levels

  !> For modes or bins, each at a supersaturation of its own. The mass fraction is set only if wanted.
  pure recursive subroutine fractions_of_each(c, supersaturation, with_mass, ccn, of_number, of_mass)
    type(size_classes), intent(in) :: c
    real(dp), intent(in) :: supersaturation(c%n)  !< percent
    logical, intent(in) :: with_mass
    real(dp), dimension(c%n), intent(out) :: ccn, of_number, of_mass
    real(dp), parameter :: out_of_reach = 1.0e20_dp
    real(dp), dimension(block_size) :: z, work, whole
    integer :: i, n

    n = c%n
    call log_activation_diameter(n, supersaturation, c%kappa, z)
    !GCC$ vector
    do i = 1, n
      z(i) = (z(i) - c%log_diameter(i))/c%log_width(i) + out_of_reach*(1 + sign(1.0_dp, negligible/2 - c%number(i)))
    end do
    if (c%shape == as_modes) then
      call normal_tail(n, z, of_number, work)
    else
      of_number = min(max(0 - z(:n), 0.0_dp), 1.0_dp)
    end if
    !GCC$ vector
    do i = 1, n
      ccn(i) = c%number(i)*of_number(i)
    end do
    if (.not. with_mass) return
    if (c%shape == as_modes) then
      z(:n) = z(:n) - 3*c%log_width(:n)
      call normal_tail(n, z, of_mass, work)
    else
      z(:n) = -3*c%log_width(:n)
      call vector_expm1(n, z, whole)
      z(:n) = z(:n)*of_number
      call vector_expm1(n, z, work)
      of_mass = min(abs(work(:n)/whole(:n)), 1.0_dp)
    end if
  end subroutine fractions_of_each

  !> Means over the updrafts of each class's fractions, and of those times the updraft. Column 1 is number and 2 is mass.
  pure recursive subroutine fractions_in_updrafts(c, peaks, with_mass, droplets, mean, flux)
    type(size_classes), intent(in) :: c
    type(updraft_peaks), intent(in) :: peaks
    logical, intent(in) :: with_mass
    real(dp), intent(out) :: droplets(c%n)  !< m-3
    real(dp), intent(out) :: mean(block_size, 2), flux(block_size, 2)
    real(dp) :: fraction(block_size, 2), unwanted(block_size)
    integer :: done, levels, j, k

    mean(:c%n, :) = 0
    flux(:c%n, :) = 0
    if (c%shape == as_points) then
      call points_in_updrafts(c, peaks, mean(:, 1), flux(:, 1))
      mean(:c%n, 2) = mean(:c%n, 1)
      flux(:c%n, 2) = flux(:c%n, 1)
      droplets = c%number(:c%n)*mean(:c%n, 1)
      return
    end if
    do done = 0, peaks%n - 1, block_size/c%n
      levels = min(block_size/c%n, peaks%n - done)
      call fractions_at_levels(c, levels, peaks%peak(done + 1:done + levels), with_mass, unwanted, fraction(:, 1), fraction(:, 2))
      do k = 1, merge(2, 1, with_mass)
        do j = 1, levels
          associate (part => fraction((j - 1)*c%n + 1:j*c%n, k), share => peaks%share(done + j))
            mean(:c%n, k) = min(mean(:c%n, k) + share*part, 1.0_dp)
            flux(:c%n, k) = flux(:c%n, k) + share*peaks%updraft(done + j)*part
          end associate
        end do
      end do
    end do
    droplets = c%number(:c%n)*mean(:c%n, 1)
  end subroutine fractions_in_updrafts

  !> A point activates whole in every updraft whose peak reaches its s_c. Each updraft of a spread stands for
  !> the peaks halfway to its neighbours, so that a point's mean fraction changes smoothly.
  pure recursive subroutine points_in_updrafts(c, peaks, mean, flux)
    type(size_classes), intent(in) :: c
    type(updraft_peaks), intent(in) :: peaks
    real(dp), intent(inout) :: mean(c%n), flux(c%n)
    real(dp) :: critical(block_size), part(block_size), bound(0:most_updrafts)
    integer :: j

    call critical_supersaturation(c%n, c%kelvin, c%diameter, c%kappa, critical)
    associate (n => peaks%n)
      bound(0) = peaks%peak(1)
      bound(1:n - 1) = (peaks%peak(:n - 1) + peaks%peak(2:n))/2
      bound(n) = peaks%peak(n)
    end associate
    do j = 1, peaks%n
      part(:c%n) = min(max(1 + (bound(j - 1) - critical(:c%n))/max(bound(j) - bound(j - 1), 1.0e-100_dp), 0.0_dp), 1.0_dp)
      part(:c%n) = merge(peaks%share(j)*part(:c%n), 0.0_dp, c%number(:c%n) > 0)
      mean = min(mean + part(:c%n), 1.0_dp)
      flux = flux + peaks%updraft(j)*part(:c%n)
    end do
  end subroutine points_in_updrafts

end module ccnq_activated_fractions
