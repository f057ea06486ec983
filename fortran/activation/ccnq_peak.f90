!> The peak supersaturations that aerosols allow, each in one updraft. A few are found together, which is faster.
module ccnq_peak
  use ccnq_air_parcel, only: parcel
  use ccnq_ascent, only: ascend, lanes_for
  use ccnq_ascent_particles, only: loaded_parcels, most_parcels
  use ccnq_base, only: dp
  use ccnq_expected_peak, only: guess_peaks, crowding_at, crowding_between, lowest_expected, highest_peak
  use ccnq_limits, only: negligible
  use ccnq_parcel_aerosol, only: parcel_aerosol
  use ccnq_single, only: sp
  use ccnq_sink_quadrature, only: sink_particles
  implicit none
  private
  public :: find_peaks, most_parcels

  !> Below this updraft no parcel is lifted, and the peak falls to zero as its square root.
  real(dp), parameter :: slowest_updraft = 2.0_dp**(-16)
  !> The parcel starts in equilibrium at this S. It matters because coarse particles lag behind the humidity from then on.
  real(sp), parameter :: start = -0.01_sp
  !> The coefficients are those at the peak. On the way up the air was warmer, by an amount that goes with the peak,
  !> and droplets grew faster. G rises by this times the peak, as a test against a parcel that cools requires.
  real(dp), parameter :: warmer_below = 0.25_dp
  !> Among droplets S only creeps up to where their uptake alone balances the cooling. The ascent ends at this share of that.
  real(dp), parameter :: near_balance = 0.998_dp
  ! An ascent is repeated about its own peak if that was far from the expected one, and with a zoom if CCN rise steeply there.
  ! They then stop the parcel abruptly, and multiply any error of the peak in the droplet number. A repeat counts for nothing
  ! at the first number of each pair, and fully from the second.
  real(sp), parameter :: misses(2) = [1.5_sp, 2.0_sp]  !< of the peak, as a factor; with a zoom, less in proportion
  real(sp), parameter :: farthest_miss = 6  !< a factor beyond which an ascent tells only the direction
  real(sp), parameter :: multiples(2) = [5.0_sp, 12.0_sp]  !< of CCN across the two narrowest panels
  real(sp), parameter :: zoom_step = 0.347_sp  !< fitted: the factor on the zoom, which is as close as the peak is known
  integer, parameter :: most_ascents = 5
  !> Near a crowd, the updrafts from slowest_updraft to its inverse are halved this often in their logarithm, to 19 % apart.
  integer, parameter :: halvings = 7

contains

  !> In percent, for up to most_parcels updrafts, of which the k-th lifts p(cell(k)) and aerosols(cell(k)).
  !> Zero for no updraft, a downdraft, or neither aerosol nor droplets.
  pure recursive subroutine find_peaks(n, cell, p, aerosols, updraft, peak)
    integer, intent(in) :: n, cell(n)
    type(parcel), intent(in) :: p(:)
    type(parcel_aerosol), intent(in) :: aerosols(:)
    real(dp), intent(in) :: updraft(n)
    real(dp), intent(out) :: peak(n)
    real(dp), dimension(most_parcels) :: lifting, found
    integer, dimension(most_parcels) :: plain, plain_cell
    integer :: plains, k
    logical :: done

    peak = 0
    plains = 0
    do k = 1, n
      associate (air => p(cell(k)), aerosol => aerosols(cell(k)))
        if (updraft(k) <= 0 .or. air%growth <= 0 .or. max(aerosol%total, air%cloud_uptake) <= 0) cycle
        lifting(plains + 1) = max(updraft(k), slowest_updraft)
        done = .false.
        if (aerosol%crowded) call peak_near_crowd(cell(k), p, aerosols, lifting(plains + 1), peak(k), done)
      end associate
      if (done) cycle
      plains = plains + 1
      plain(plains) = k
      plain_cell(plains) = cell(k)
    end do
    if (plains > 0) call solve(plains, plain_cell, p, aerosols, lifting, found)
    do k = 1, plains
      peak(plain(k)) = found(k)
    end do
    do k = 1, n
      associate (air => p(cell(k)), aerosol => aerosols(cell(k)))
        if (updraft(k) <= 0 .or. air%growth <= 0) cycle
        if (updraft(k) < slowest_updraft) peak(k) = peak(k)*sqrt(updraft(k)/slowest_updraft)
        ! Haze cannot stop the rise, so the first particles must activate unless droplets hold S below them.
        if (aerosol%crowded) peak(k) = max(peak(k), aerosol%first_critical)
        peak(k) = 100*min(peak(k), ceiling_of(air%cloud_uptake*air%growth/max(updraft(k), negligible)))
      end associate
    end do
  end subroutine find_peaks

  !> The highest that a peak can be, as a fraction, given G times the uptake by droplets.
  pure recursive real(dp) function ceiling_of(uptake)
    real(dp), intent(in) :: uptake

    ceiling_of = highest_peak
    if (uptake*highest_peak > near_balance) ceiling_of = near_balance/uptake
  end function ceiling_of

  !> A crowd of like particles holds the peak so nearly still that its errors could make it fall as the updraft rises.
  !>
  !> So parcels are lifted only at fixed updrafts: the middle of all there are, the middle of the half that holds the updraft,
  !> and so on. Each peak is held between the two that enclose it, and the last two are interpolated. Whatever the errors,
  !> that cannot fall. Nothing is done if no crowd is near within the updraft's octave.
  pure recursive subroutine peak_near_crowd(cell, p, aerosols, updraft, peak, done)
    integer, intent(in) :: cell
    type(parcel), intent(in) :: p(:)
    type(parcel_aerosol), intent(in) :: aerosols(:)
    real(dp), intent(in) :: updraft
    real(dp), intent(inout) :: peak
    logical, intent(out) :: done
    real(dp) :: fixed(halvings), found(halvings), ends(2), bounds(2), growth(2)
    real(sp) :: guess(2)
    integer :: cells(halvings), moved(halvings), k

    cells = cell
    growth = p(cell)%growth/scale([0.5_dp, 1.0_dp], exponent(updraft))
    call guess_peaks(2, cells, p, aerosols, growth, guess)
    done = crowding_between(aerosols(cell), guess(1), guess(2))
    if (.not. done) return
    ends = [slowest_updraft, 1/slowest_updraft]
    do k = 1, halvings
      fixed(k) = sqrt(ends(1)*ends(2))
      moved(k) = merge(1, 2, updraft >= fixed(k))
      ends(moved(k)) = fixed(k)
    end do
    call solve(halvings, cells, p, aerosols, fixed, found)
    bounds = [0.0_sp, highest_peak]
    do k = 1, halvings
      bounds(moved(k)) = min(max(found(k), bounds(1)), bounds(2))
    end do
    peak = bounds(1) + (bounds(2) - bounds(1))*(updraft - ends(1))/(ends(2) - ends(1))
  end subroutine peak_near_crowd

  !> Peaks as fractions. Most take one ascent. Each further one is blended with the last, so that the result does not jump.
  pure recursive subroutine solve(n, cell, p, aerosols, updraft, peak)
    integer, intent(in) :: n, cell(n)
    type(parcel), intent(in) :: p(:)
    type(parcel_aerosol), intent(in) :: aerosols(:)
    real(dp), intent(in) :: updraft(n)
    real(dp), intent(out) :: peak(n)
    real(dp) :: growth(most_parcels)
    real(sp), dimension(most_parcels) :: expected, zoom, weight, found, multiple
    real(sp) :: missed, steep
    integer :: left(most_parcels), count, ascent, j, k

    do k = 1, n
      growth(k) = p(cell(k))%growth/updraft(k)
      left(k) = k
      zoom(k) = 1
      weight(k) = 1
    end do
    call guess_peaks(n, cell, p, aerosols, growth, expected)
    peak = expected(:n)
    count = n
    do ascent = 1, most_ascents
      call lift(count, left, cell, p, aerosols, growth, expected, zoom, found, multiple)
      k = 0
      do j = 1, count
        associate (i => left(j))
          found(j) = max(found(j), expected(i)/farthest_miss, lowest_expected)
          peak(i) = peak(i) + weight(i)*(real(found(j), dp) - expected(i))
          missed = ramp(1 + abs(found(j) - expected(i))/(min(found(j), expected(i))*zoom(i)), misses)
          steep = 0
          if (multiple(j) > multiples(1)) steep = ramp(log(multiple(j)), log(multiples))
          if (ascent == 1 .and. aerosols(cell(i))%crowded) steep = max(steep, crowding_at(aerosols(cell(i)), found(j)))
          weight(i) = weight(i)*max(missed, steep)
          zoom(i) = zoom(i)*(zoom_step + (1 - zoom_step)*missed)
          expected(i) = found(j)
          if (weight(i) <= 0) cycle
        end associate
        k = k + 1
        left(k) = left(j)
      end do
      count = k
      if (count == 0) exit
    end do
  end subroutine solve

  !> 0 up to the first of the ends, and 1 from the second.
  pure recursive real(sp) function ramp(x, ends)
    real(sp), intent(in) :: x, ends(2)

    ramp = min(max((x - ends(1))*(1/(ends(2) - ends(1))), 0.0_sp), 1.0_sp)
  end function ramp

  !> One ascent for each of n tasks. The results are in the order of the list.
  pure recursive subroutine lift(n, tasks, cell, p, aerosols, growth, expected, zoom, peak, multiple)
    integer, intent(in) :: n, tasks(n), cell(:)
    type(parcel), intent(in) :: p(:)
    type(parcel_aerosol), intent(in) :: aerosols(:)
    real(dp), intent(in) :: growth(most_parcels)
    real(sp), intent(in) :: expected(most_parcels), zoom(most_parcels)
    real(sp), intent(out) :: peak(n), multiple(most_parcels)  !< see sink_particles
    !> Bounds in the ascent's units, which keep its products within real32. Air on Earth is far inside them.
    real(dp), parameter :: least_growth = 1.0e-12_dp, most_growth = 1.0e12_dp, longest_length = 1.0e6_dp, most_uptake = 1.0e3_dp
    type(loaded_parcels) :: parcels
    real(sp) :: unit(most_parcels)
    real(dp) :: weight(most_parcels), e
    integer :: its_cell(most_parcels), j, k

    do j = 1, lanes_for(n)
      k = tasks(min(j, n))
      its_cell(j) = cell(k)
      unit(j) = expected(k)
      e = expected(k)
      weight(j) = p(cell(k))%depletion/e**4
      parcels%growth(j) = real(min(max(growth(k)*(1 + warmer_below*e)*e**4, least_growth), most_growth), sp)
      parcels%kinetic_length(j) = real(min(p(cell(k))%kinetic_length*e, longest_length), sp)
      parcels%cloud_uptake(j) = real(min(p(cell(k))%cloud_uptake*growth(k)*e, most_uptake), sp)
      parcels%start(j) = start/unit(j)
      parcels%highest(j) = min(real(ceiling_of(p(cell(k))%cloud_uptake*growth(k))/e, sp), farthest_miss)
      parcels%zoom(j) = zoom(k)
    end do
    call sink_particles(n, its_cell, aerosols, unit, weight, parcels, multiple)
    call ascend(n, parcels, peak)
    peak = peak*unit(:n)
  end subroutine lift

end module ccnq_peak
