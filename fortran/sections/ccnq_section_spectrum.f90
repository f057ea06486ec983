!> The CCN in sections. Within each, y = ln ln S_c is taken to be linear in ln volume, with its value and slope at the
!> mean volume. The power law then gives the activated shares in closed form.
module ccnq_section_spectrum
  use ccnq_activation, only: updraft_peaks, most_updrafts
  use ccnq_base, only: dp, block_size
  use ccnq_kohler, only: log_critical_saturation, critical_dryness
  use ccnq_math, only: vector_exp, vector_log, vector_log1p, dot
  use ccnq_parcel_aerosol, only: parcel_aerosol, aerosol_add_critical
  use ccnq_power_law, only: bend_places
  use ccnq_rough, only: rough_exp
  use ccnq_section_scheme, only: ccnq_max_sections
  use ccnq_section_state, only: section_sizes
  implicit none
  private
  public :: find_spectrum, count_ccn, activated_fractions, mean_fractions, aerosol_add_sections

  !> Most supersaturations that are worked on at once.
  integer, parameter :: together = most_updrafts

  !> For each entry of a section_sizes.
  type, public :: section_spectrum
    real(dp) :: first(ccnq_max_sections)  !< y of the largest particles
    real(dp) :: per_width(ccnq_max_sections)  !< one over the distance from there to the smallest
    real(dp) :: centre(ccnq_max_sections)  !< the share of that distance at which the mean volume lies
    real(dp) :: fall(ccnq_max_sections)  !< the density of number at the smallest over that at the largest
  end type section_spectrum

contains

  pure recursive subroutine find_spectrum(sizes, kelvin, spectrum)
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: kelvin
    type(section_spectrum), intent(out) :: spectrum
    real(dp), dimension(ccnq_max_sections) :: log_saturation, y, dryness, exponent
    integer :: n, i

    n = sizes%count
    call log_critical_saturation(n, kelvin, sizes%diameter, sizes%kappa, log_saturation)
    call vector_log(n, log_saturation, y)
    call critical_dryness(n, log_saturation, sizes%kappa, dryness)
    exponent(:n) = -sizes%slope(:n)
    call vector_exp(n, exponent, spectrum%fall)
    ! dy/d ln D = -1/dryness.
    !GCC$ vector
    do i = 1, n
      spectrum%first(i) = y(i) - (sizes%span(i) - sizes%rise(i))/(3*dryness(i))
      spectrum%per_width(i) = 3*dryness(i)/sizes%span(i)
      spectrum%centre(i) = 1 - sizes%rise(i)/sizes%span(i)
    end do
  end subroutine find_spectrum

  !> The CCN (m-3) at supersaturations in percent.
  pure recursive subroutine count_ccn(sizes, spectrum, n, supersaturation, ccn)
    type(section_sizes), intent(in) :: sizes
    type(section_spectrum), intent(in) :: spectrum
    integer, intent(in) :: n
    real(dp), intent(in) :: supersaturation(n)
    real(dp), intent(out) :: ccn(n)
    real(dp) :: fraction(ccnq_max_sections, together)
    integer :: done, levels, j

    do done = 0, n - 1, together
      levels = min(together, n - done)
      call activated_fractions(sizes, spectrum, levels, supersaturation(done + 1:done + levels), fraction)
      do j = 1, levels
        ccn(done + j) = dot(sizes%count, fraction(:, j), sizes%number)
      end do
    end do
  end subroutine count_ccn

  !> Means over the updrafts of the droplets (m-3), of each entry's fractions, and of those times the updraft.
  !> Column 1 is number and 2 is mass, which is set only if wanted.
  pure recursive subroutine mean_fractions(sizes, spectrum, peaks, with_mass, droplets, mean, flux)
    type(section_sizes), intent(in) :: sizes
    type(section_spectrum), intent(in) :: spectrum
    type(updraft_peaks), intent(in) :: peaks
    logical, intent(in) :: with_mass
    real(dp), intent(out) :: droplets, mean(ccnq_max_sections, 2), flux(ccnq_max_sections, 2)
    real(dp) :: fraction(ccnq_max_sections, together, 2), area, upward
    integer :: i, j, k

    if (with_mass) then
      call activated_fractions(sizes, spectrum, peaks%n, peaks%peak, fraction(:, :, 1), fraction(:, :, 2))
    else
      call activated_fractions(sizes, spectrum, peaks%n, peaks%peak, fraction(:, :, 1))
    end if
    do k = 1, merge(2, 1, with_mass)
      mean(:sizes%count, k) = 0
      flux(:sizes%count, k) = 0
      do j = 1, peaks%n
        area = peaks%share(j)
        upward = area*peaks%updraft(j)
        !GCC$ vector
        do i = 1, sizes%count
          flux(i, k) = flux(i, k) + upward*fraction(i, j, k)
          mean(i, k) = min(mean(i, k) + area*fraction(i, j, k), 1.0_dp)
        end do
      end do
    end do
    droplets = dot(sizes%count, mean(:, 1), sizes%number)
  end subroutine mean_fractions

  !> The shares of each entry's number and mass that activate at a few supersaturations in percent.
  !> Only the one or two sections of a band that a level cuts need an exponential.
  pure recursive subroutine activated_fractions(sizes, spectrum, levels, supersaturation, number, mass)
    type(section_sizes), intent(in) :: sizes
    type(section_spectrum), intent(in) :: spectrum
    integer, intent(in) :: levels
    real(dp), intent(in) :: supersaturation(levels)
    real(dp), intent(out) :: number(ccnq_max_sections, levels)
    real(dp), intent(out), optional :: mass(ccnq_max_sections, levels)
    real(dp), dimension(together) :: excess, log_saturation, y
    real(dp), dimension(ccnq_max_sections*together) :: place, bend, centre, exponent, part
    integer, dimension(ccnq_max_sections*together) :: entry, level
    integer :: i, j, k, cuts

    excess(:levels) = max(supersaturation, 1.0e-30_dp)/100
    call vector_log1p(levels, excess, log_saturation, y)
    call vector_log(levels, log_saturation, y)
    cuts = 0
    do j = 1, levels
      !GCC$ vector
      do i = 1, sizes%count
        number(i, j) = min(max((y(j) - spectrum%first(i))*spectrum%per_width(i), 0.0_dp), 1.0_dp)
      end do
      do i = 1, sizes%count
        entry(cuts + 1) = i
        level(cuts + 1) = j
        cuts = cuts + merge(1, 0, number(i, j)*(1 - number(i, j)) > 0)
      end do
      if (present(mass)) mass(:sizes%count, j) = number(:sizes%count, j)
    end do
    do k = 1, cuts
      i = entry(k)
      place(k) = number(i, level(k))
      bend(k) = sizes%bend(i)
      centre(k) = spectrum%centre(i)
    end do
    call bend_places(cuts, bend, centre, place)
    do k = 1, cuts
      exponent(k) = -sizes%slope(entry(k))*place(k)
    end do
    call vector_exp(cuts, exponent, part)
    do k = 1, cuts
      number(entry(k), level(k)) = min(abs((1 - part(k))/(1 - spectrum%fall(entry(k)))), 1.0_dp)
    end do
    if (.not. present(mass)) return
    do k = 1, cuts
      exponent(k) = exponent(k) - sizes%span(entry(k))*place(k)
    end do
    call vector_exp(cuts, exponent, part)
    do k = 1, cuts
      i = entry(k)
      part(k) = (1 - part(k))/(1 - spectrum%fall(i)*sizes%smallest(i)/sizes%largest(i))
      mass(i, level(k)) = min(max(part(k), number(i, level(k))), 1.0_dp)
    end do
  end subroutine activated_fractions

  !> The sections as a parcel sees them: a Gauss-Legendre rule in y for each, weighted by its power law.
  pure recursive subroutine aerosol_add_sections(sizes, spectrum, aerosol)
    type(section_sizes), intent(in) :: sizes
    type(section_spectrum), intent(in) :: spectrum
    type(parcel_aerosol), intent(inout) :: aerosol
    !> Sections narrower than this in y take two points, and the others three.
    real(dp), parameter :: narrow = 0.75_dp
    real(dp), parameter :: node(3, 2:3) = 0.5_dp + reshape([[-1, 1, 0]*sqrt(1/12.0_dp), [-1, 0, 1]*sqrt(0.15_dp)], [3, 2])
    real(dp), parameter :: weight(3, 2:3) = reshape([1, 1, 0, 5, 8, 5], [3, 2])
    real(dp), dimension(3*ccnq_max_sections) :: exponent, y, density, log_saturation, kappa, number
    integer :: first(ccnq_max_sections), points(ccnq_max_sections), i, n, done

    n = 0
    do i = 1, sizes%count
      first(i) = n + 1
      points(i) = merge(2, 3, narrow*spectrum%per_width(i) > 1)
      exponent(n + 1:n + 3) = -sizes%slope(i)*node(:, points(i))
      y(n + 1:n + 3) = spectrum%first(i) + node(:, points(i))*(1/spectrum%per_width(i))
      kappa(n + 1:n + 3) = sizes%kappa(i)
      n = n + points(i)
    end do
    call rough_exp(n, exponent, density)
    call rough_exp(n, y, log_saturation)
    if (n < size(density)) density(n + 1) = 0
    do i = 1, sizes%count
      associate (w => weight(:, points(i)), p => density(first(i):first(i) + 2))
        number(first(i):first(i) + 2) = w*p*(sizes%number(i)/sum(w*p))
      end associate
    end do
    do done = 0, n - 1, block_size
      call aerosol_add_critical(aerosol, min(block_size, n - done), log_saturation(done + 1:), kappa(done + 1:), number(done + 1:))
    end do
  end subroutine aerosol_add_sections

end module ccnq_section_spectrum
