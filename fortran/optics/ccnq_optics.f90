!> The light that particles, lognormal modes and sections scatter and absorb in moist air.
!> The kelvin diameter is A of Koehler theory (m), and light is that of ccnq_particle_light.
module ccnq_optics
  use ccnq_base, only: dp, pi
  use ccnq_limits, only: negligible, kappa_limits
  use ccnq_normal, only: normal_tail
  use ccnq_particle_light, only: ccnq_refraction, water_of, add_particle
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species, volume_row, rows_before_species
  use ccnq_section_split, only: section_matter, section_split, split_sections, insoluble_kappa
  use ccnq_section_state, only: section_state, section_sizes
  use ccnq_size_ranges, only: size_range, range_sum, add_range, widest_range
  implicit none
  private
  public :: add_point, add_mode, add_sections

  !> A mode is followed for this many standard deviations beyond the sizes that matter most: below its median surface,
  !> and above the median of diameter**6, by which small particles scatter.
  real(dp), parameter :: mode_reach = 3.8_dp
  !> A part of a section with less of its volume is left out.
  real(dp), parameter :: least_part = 1.0e-20_dp

contains

  !> Particles of one dry diameter, always by Mie theory itself. share is each species' share of the dry volume.
  pure recursive subroutine add_point(refraction, number, diameter, kappa, share, total)
    type(ccnq_refraction), intent(in) :: refraction
    real(dp), intent(in) :: number, diameter, kappa, share(refraction%species)
    type(range_sum), intent(inout) :: total
    real(dp) :: wet(1), water(1)

    if (number < negligible) return
    call water_of(1, total%kelvin, total%humidity, [diameter], [kappa], wet, water)
    call add_particle(refraction, number, wet(1), share, water(1), total%light)
  end subroutine add_point

  !> A lognormal mode whose particles all have the same dry composition.
  pure recursive subroutine add_mode(refraction, number, median, sigma, kappa, share, total)
    type(ccnq_refraction), intent(in) :: refraction
    real(dp), intent(in) :: number, median, sigma, kappa, share(refraction%species)
    type(range_sum), intent(inout) :: total
    real(dp) :: spread, volume, step, z(2), tail(2), density(2)
    integer :: ranges, i

    if (number < negligible) return
    spread = log(sigma)
    volume = number*pi/6*median**3*exp(4.5_dp*spread**2)
    ! z counts standard deviations from the median of volume.
    step = 2*mode_reach + 4*spread
    ranges = max(ceiling(step*spread/widest_range), 4)
    step = step/ranges
    do i = 1, ranges
      z = [i - 1, i]*step - (mode_reach + spread)
      call normal_tail(2, z, tail, density)
      call add_range(refraction, size_range(volume*(tail(1) - tail(2)), kappa, median**3*exp(3*spread*(3*spread + z(1))), &
                                            spread*step, -z(1)*step, -step**2/2), share, total)
    end do
  end subroutine add_mode

  !> Sections, whose particles differ in soot and kappa, unless they are said to be even. The shapes in sizes may change.
  pure recursive subroutine add_sections(refraction, scheme, state, sizes, even_soot, total)
    type(ccnq_refraction), intent(in) :: refraction
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    type(section_sizes), intent(inout) :: sizes
    logical, intent(in) :: even_soot
    type(range_sum), intent(inout) :: total
    real(dp) :: share(ccnq_max_species, ccnq_max_sections), sooty(ccnq_max_species)
    type(section_matter) :: matter(ccnq_max_sections)
    type(section_split) :: split(ccnq_max_sections)
    logical :: soot(ccnq_max_species), insoluble(ccnq_max_species)
    integer :: i, n, m

    n = sizes%count
    m = scheme%species
    if (n == 0) return
    soot(:m) = refraction%core_kind(:m) > 0
    insoluble(:m) = scheme%kappa(:m) <= insoluble_kappa
    do i = 1, n
      associate (load => state%load(:, sizes%section(i)))
        share(:m, i) = load(rows_before_species + 1:rows_before_species + m)*scheme%volume(:m)*(1/(load(volume_row) + 1.0e-250_dp))
      end associate
      matter(i) = matter_of(share(:m, i))
    end do
    if (.not. even_soot) call split_sections(scheme, matter, sizes, split)
    do i = 1, n
      if (even_soot) then
        call add_part(i, share(:m, i), 1.0_dp, total)
      else if (matter(i)%soot <= 0) then
        call add_part(i, share(:m, i), split(i)%bulk(2), total)
      else
        sooty(:m) = share(:m, i)*merge(1.0_dp, merge(split(i)%of_insoluble, split(i)%of_soluble, insoluble(:m)), soot(:m))
        call add_part(i, sooty, split(i)%bulk(1), total)
        sooty(:m) = max(share(:m, i) - sooty(:m), 0.0_dp)
        call add_part(i, sooty, split(i)%bulk(2), total)
      end if
    end do

  contains

    pure recursive type(section_matter) function matter_of(part) result(matter)
      real(dp), intent(in) :: part(m)
      integer :: s

      matter = section_matter()
      do s = 1, m
        if (soot(s)) then
          matter%soot = matter%soot + part(s)
          matter%soot_kappa = matter%soot_kappa + part(s)*scheme%kappa(s)
        else if (insoluble(s)) then
          matter%insoluble = matter%insoluble + part(s)
          matter%insoluble_kappa = matter%insoluble_kappa + part(s)*scheme%kappa(s)
        else
          matter%soluble = matter%soluble + part(s)
          matter%soluble_kappa = matter%soluble_kappa + part(s)*scheme%kappa(s)
        end if
      end do
    end function matter_of

    !> The particles that hold these shares of the volume of entry i. They have the section's critical supersaturations,
    !> so the lower their kappa is, the larger they are. bulk is a further factor on each one's volume.
    pure recursive subroutine add_part(i, part, bulk, total)
      integer, intent(in) :: i
      real(dp), intent(in) :: part(m), bulk
      type(range_sum), intent(inout) :: total
      type(size_range) :: piece
      real(dp) :: own(ccnq_max_species), whole
      integer :: pieces, p

      whole = sum(part)
      if (whole < least_part) return
      own(:m) = part*(1/whole)
      piece%kappa = min(sum(own(:m)*scheme%kappa(:m)), kappa_limits(2))
      associate (weight => scheme%solute_weight(sizes%section(i)))
        piece%first_cube = 6/pi*bulk*sizes%volume(i)*sizes%smallest(i)*(1 + weight*sizes%kappa(i))/(1 + weight*piece%kappa)
      end associate
      pieces = 1 + int(sizes%span(i)/(3*widest_range))
      piece%width = sizes%span(i)/(3*pieces)
      piece%slope = (sizes%slope(i) + sizes%span(i))/pieces
      piece%curve = 0
      piece%volume = whole*state%load(volume_row, sizes%section(i))
      if (pieces > 1) piece%volume = piece%volume*(exp(piece%slope) - 1)/(exp(pieces*piece%slope) - 1)
      do p = 1, pieces
        if (p > 1) piece%first_cube = piece%first_cube*exp(3*piece%width)
        if (p > 1) piece%volume = piece%volume*exp(piece%slope)
        call add_range(refraction, piece, own, total)
      end do
    end subroutine add_part

  end subroutine add_sections

end module ccnq_optics
