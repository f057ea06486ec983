!> First-order loss from sections, at a rate for each of their points.
!>
!> A steep rate such as that of settling is decided by the tail of a coarse mode, which a power law does not have. So the
!> open section of a band's largest particles loses what its lognormal mode would, at rates interpolated between its points.
module ccnq_section_loss
  use ccnq_base, only: dp
  use ccnq_collisions, only: vector_width
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_section_coarse, only: coarse_modes, widths, mode_width, fit_coarse_modes, match_width
  use ccnq_section_points, only: max_slabs, slab_points
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections
  use ccnq_section_state, only: section_state, section_sizes
  implicit none
  private
  public :: remove_from_sections

  !> A mode is summed over this many sizes, out to this many widths from its medians by number and by mass.
  integer, parameter :: nodes = 32
  real(dp), parameter :: reach = 4
  !> Settling takes the tail of a mode and leaves its small particles. The width that the second section below asks for then
  !> exceeds that of the first, by a share that grows as the square of the first section's span in ln volume. The tail is
  !> narrowed by this times that share over that square, and by at most the second value. Fitted to modes of 1 to 10 um.
  real(dp), parameter :: narrowing(2) = [55.0_dp, 0.15_dp]
  !> If the second section holds this much more than the mode gives it, as a share of the first, a finer mode has the same
  !> species. The width that the first asks for is then only a bound, and the mode is no wider than that of sigma = 1.75.
  real(dp), parameter :: finer_mode = 0.3_dp, usual_place = 6.5_dp
  !> A mode that seems to have less than sigma = 1.4 may be coarse mass among the number of a finer mode of other species.
  real(dp), parameter :: least_sure_place = 3
  !> Beyond the points, a rate changes with at most this power of volume: the square of diameter.
  real(dp), parameter :: steepest = 2/3.0_dp

contains

  !> Number falls by the points' shares of number, and mass by their shares of volume. No particle changes section.
  pure recursive subroutine remove_from_sections(scheme, sizes, slabs, exponent, state)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    integer, intent(in) :: slabs
    real(dp), intent(in) :: exponent(2*slabs, sizes%count)  !< minus rate times step, for the points of each entry of sizes
    type(section_state), intent(inout) :: state
    real(dp), dimension(2*max_slabs*ccnq_max_sections) :: diameter, share, bulk, left
    real(dp) :: kept(2)
    integer :: i

    call slab_points(sizes, slabs, diameter, share, bulk)
    call vector_exp(size(exponent), exponent, left)
    ! The largest particles go first, while the sections that tell their mode are whole.
    do i = 1, sizes%count
      associate (number => state%number(sizes%section(i)), load => state%load(:vector_width*scheme%blocks, sizes%section(i)), &
                 w => share(2*slabs*(i - 1) + 1:2*slabs*i), &
                 v => bulk(2*slabs*(i - 1) + 1:2*slabs*i), e => left(2*slabs*(i - 1) + 1:2*slabs*i))
        kept = [sum(w*e)/sum(w), sum(w*v*e)/sum(w*v)]
        if (minval(exponent(:, i)) < maxval(exponent(:, i))) then
          call keep_of_mode(scheme, state, sizes%section(i), sizes%kappa(i), sizes%volume(i), 2*slabs, v, exponent(:, i), kept)
        end if
        number = number*kept(1)
        load = load*kept(2)
      end associate
    end do
  end subroutine remove_from_sections

  !> If the section is open to large particles, sets the shares of number and mass that its mode keeps.
  pure recursive subroutine keep_of_mode(scheme, state, section, kappa, mean, n, bulk, exponent, kept)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    integer, intent(in) :: section, n
    real(dp), intent(in) :: kappa, mean, bulk(n), exponent(n)
    real(dp), intent(inout) :: kept(2)
    real(dp), dimension(nodes) :: u, work, number, volume, place, left
    real(dp) :: z, width, tail_width, trust, first, last
    integer :: k

    associate (band => scheme%band(section))
      if (section /= scheme%last(band - 1) + 1 .or. section == scheme%last(band)) return
    end associate
    if (mean*(scheme%small_edge(1, section) + scheme%small_edge(2, section)*kappa) <= 1) return
    call find_mode(scheme, state, section, kappa, mean, z, width, tail_width, trust)
    first = max(z, -reach)
    last = width + sqrt(max(z - width, 0.0_dp)**2 + reach**2)
    u = [(first + (last - first)*(k - 0.5_dp)/nodes, k=1, nodes)]
    work = (max(first, 0.0_dp)**2 - u**2)/2
    call vector_exp(nodes, work, number)
    work = tail_width*(u - first)
    call vector_exp(nodes, work, volume)
    volume = volume*(sum(number)/sum(number*volume))
    call vector_log(nodes, volume, place)
    call interpolate_exponents(n, bulk, exponent, place, work)
    call vector_exp(nodes, work, left)
    kept = (1 - trust)*kept + trust*[sum(number*left)/sum(number), sum(number*volume*left)/sum(number*volume)]
  end subroutine keep_of_mode

  !> The edge's place in the mode, in widths above its median; the width in ln volume; that of the mode's tail; and how far,
  !> from 0 to 1, the mode is to be trusted. Widths are worked out as places among mode_width.
  pure recursive subroutine find_mode(scheme, state, section, kappa, mean, z, width, tail_width, trust)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    integer, intent(in) :: section
    real(dp), intent(in) :: kappa, mean
    real(dp), intent(out) :: z, width, tail_width, trust
    type(coarse_modes) :: modes
    real(dp) :: first(widths + 1), second(widths + 1), weight, place, skew, doubt, excess(2), ratio(2)
    integer :: j

    call fit_coarse_modes(scheme, section, kappa, mean, modes)
    call match_width(scheme, state, section, 1, modes, j, weight, first)
    place = j + weight
    trust = min((place - 1)/(least_sure_place - 1), 1.0_dp)
    skew = 0
    doubt = 0
    if (section + 2 <= scheme%last(scheme%band(section))) then
      call match_width(scheme, state, section, 2, modes, j, weight, second)
      skew = max(width_at(j + weight)/width_at(place) - 1, 0.0_dp)
      excess = [second(widths + 1), between(second, place)] - first(widths + 1)
      call vector_exp(2, excess, ratio)
      doubt = (min(max(ratio(1) - ratio(2), 0.0_dp), finer_mode)/finer_mode)**2
    end if
    place = place - doubt*max(place - usual_place, 0.0_dp)
    z = between(modes%z(:, 1), place)
    width = width_at(place)
    tail_width = width*(1 - (1 - doubt)*min(narrowing(1)*skew/max(modes%edge(0) - modes%edge(1), 1.0_dp)**2, narrowing(2)))
  end subroutine find_mode

  !> The logarithm of a far tail is linear in 1/width**2.
  pure recursive real(dp) function width_at(place)
    real(dp), intent(in) :: place
    real(dp), parameter :: per_square(widths) = 1/mode_width**2

    width_at = 1/sqrt(between(per_square, place))
  end function width_at

  pure recursive real(dp) function between(table, place)
    real(dp), intent(in) :: table(widths), place
    integer :: j

    j = min(int(place), widths - 1)
    between = table(j) + (place - j)*(table(j + 1) - table(j))
  end function between

  !> The exponents at rising places in ln volume, by a power law between each two of the n points.
  pure recursive subroutine interpolate_exponents(n, bulk, exponent, place, found)
    integer, intent(in) :: n
    real(dp), intent(in) :: bulk(n), exponent(n), place(nodes)
    real(dp), intent(out) :: found(nodes)
    real(dp) :: x(2*max_slabs), y(2*max_slabs), loss(2*max_slabs), logarithm(nodes), slope, inside
    integer :: k, p

    call vector_log(n, bulk, x)
    loss(:n) = max(-exponent, 1.0e-200_dp)
    call vector_log(n, loss, y)
    p = 1
    do k = 1, nodes
      do while (p < n - 1 .and. place(k) > x(p + 1))
        p = p + 1
      end do
      slope = (y(p + 1) - y(p))/max(x(p + 1) - x(p), 1.0e-12_dp)
      inside = min(max(place(k), x(p)), x(p + 1))
      logarithm(k) = y(p) + slope*(inside - x(p)) + min(max(slope, -steepest), steepest)*(place(k) - inside)
    end do
    call vector_exp(nodes, logarithm, found)
    found = -found
  end subroutine interpolate_exponents

end module ccnq_section_loss
