!> From a state of sections to the tracers that a host carries, and back.
!> A state here is q(section, 0:species): number, and then each species' mass.
module ccnq_section_packing
  use ccnq_base, only: dp, pi
  use ccnq_group_shares, only: share_groups
  use ccnq_limits, only: negligible
  use ccnq_section_groups, only: section_groups, max_tracers, ccnq_tracers_per_kilogram
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species, band_of, section_of
  use ccnq_section_state, only: fill_negatives, typical_volume
  implicit none
  private
  public :: pack_tracers, unpack_tracers, misplaced_share

  ! Transport that parts number from mass can leave a section any mean size. These say which sizes are believed.
  !> The most that a mean may be, over the volume at the section's large edge: four times the diameter.
  real(dp), parameter :: furthest_mean = 64
  !> A mean above 10 um is more than any of MAM4's modes has. It is believed within a section's two edges, and up to the
  !> second number of times the volume at its small edge.
  real(dp), parameter :: giant_volume = pi/6*1.0e-5_dp**3, giant_beyond_edge = 12
  !> A cell is in doubt if a section with more than a trace of its volume has a mean of twice that at its large edge.
  !> The giants then start at 3.3 um, the mean from which an open section reaches 20 um.
  real(dp), parameter :: doubtful_mean = 2, trace = 1.0e-6_dp, doubted_volume = pi/6*3.3e-6_dp**3

contains

  !> Linear, so that mixing tracers is mixing air.
  pure recursive subroutine pack_tracers(scheme, groups, q, tracers)
    type(section_scheme), intent(in) :: scheme
    type(section_groups), intent(in) :: groups
    real(dp), intent(in) :: q(scheme%sections, 0:scheme%species)
    real(dp), intent(out) :: tracers(groups%tracers)
    integer :: g, s

    tracers(:scheme%sections) = q(:, 0)
    tracers(scheme%sections + 1:) = 0
    do s = 1, scheme%species
      do g = 1, groups%count
        associate (tracer => tracers(groups%tracer(g, s)))
          tracer = tracer + sum(q(groups%last(g - 1) + 1:groups%last(g), s))*ccnq_tracers_per_kilogram
        end associate
      end do
    end do
  end subroutine pack_tracers

  !> Negative tracers are filled from the others of their species, or from the other numbers. A species whose total is
  !> negative stays so, which keeps its mass. Mass with too few particles is given the number that suits its section.
  pure recursive subroutine unpack_tracers(scheme, groups, tracers, q)
    type(section_scheme), intent(in) :: scheme
    type(section_groups), intent(in) :: groups
    real(dp), intent(in) :: tracers(groups%tracers)
    real(dp), intent(out) :: q(scheme%sections, 0:scheme%species)
    real(dp), parameter :: kilograms = 1/ccnq_tracers_per_kilogram
    real(dp) :: group_mass(ccnq_max_sections, ccnq_max_species), unfilled(0:ccnq_max_species)
    integer :: g, s, n

    q(:, 0) = tracers(:scheme%sections)
    if (any(q(:, 0) < 0)) call fill_negatives(scheme%sections, q(:, 0), unfilled(0))
    n = groups%count
    do s = 1, scheme%species
      do g = 1, n
        group_mass(g, s) = merge(tracers(groups%tracer(g, s))*kilograms, 0.0_dp, groups%holds(g, s))
      end do
      unfilled(s) = 0
      if (any(group_mass(:n, s) < 0)) call fill_negatives(n, group_mass(:, s), unfilled(s))
    end do
    if (n == scheme%sections) then
      q(:, 1:) = group_mass(:n, :scheme%species)
    else
      call share_groups(scheme, groups, q(:, 0), group_mass, q(:, 1:))
    end if
    call split_giants(scheme, q)
    do s = 1, scheme%species
      if (unfilled(s) <= 0) cycle
      do g = 1, n
        if (groups%holds(g, s)) q(groups%last(g), s) = unfilled(s)*min(tracers(groups%tracer(g, s)), 0.0_dp)*kilograms
      end do
    end do
  end subroutine unpack_tracers

  pure recursive subroutine split_giants(scheme, q)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(inout) :: q(scheme%sections, 0:scheme%species)
    ! at_edge is the number of particles that a section's mass would make at its large edge.
    real(dp), dimension(ccnq_max_sections) :: volume, solute, at_edge
    logical :: in_doubt
    integer :: i, n

    n = scheme%sections
    call add_up(scheme, q, volume, solute)
    do i = 1, n
      ! The edges lie at much larger sizes for a kappa below the band.
      solute(i) = max(solute(i), scheme%kappa_edge(scheme%band(i) - 1)*volume(i))
      at_edge(i) = scheme%large_edge(1, i)*volume(i) + scheme%large_edge(2, i)*solute(i)
    end do
    in_doubt = any(at_edge(:n) > doubtful_mean*q(:, 0) .and. volume(:n) > trace*sum(volume(:n)))
    do i = 1, n
      if (at_edge(i) <= furthest_mean*q(i, 0)) then
        if (volume(i) <= merge(doubted_volume, giant_volume, in_doubt)*q(i, 0)) cycle
        if (at_edge(i) <= q(i, 0) .and. i > scheme%last(scheme%band(i) - 1) + 1) cycle
        if (.not. in_doubt .and. &
            scheme%small_edge(1, i)*volume(i) + scheme%small_edge(2, i)*solute(i) <= giant_beyond_edge*q(i, 0)) cycle
      end if
      q(i, 0) = max(q(i, 0), volume(i)/typical_volume(scheme, i, solute(i)/volume(i)))
    end do
  end subroutine split_giants

  pure recursive subroutine add_up(scheme, q, volume, solute)
    type(section_scheme), intent(in) :: scheme
    real(dp), intent(in) :: q(scheme%sections, 0:scheme%species)
    real(dp), dimension(scheme%sections), intent(out) :: volume, solute
    integer :: i, s

    volume = 0
    solute = 0
    do s = 1, scheme%species
      !GCC$ vector
      do i = 1, scheme%sections
        volume(i) = volume(i) + q(i, s)*scheme%volume(s)
        solute(i) = solute(i) + q(i, s)*scheme%solute(s)
      end do
    end do
  end subroutine add_up

  !> The share of a cell's particles that no mixture of air could have. They are those of a negative number, of a group
  !> whose kappa lies beyond its band, and of a section whose mean size lies beyond its edges or that needed more particles.
  pure recursive real(dp) function misplaced_share(scheme, groups, tracers) result(share)
    type(section_scheme), intent(in) :: scheme
    type(section_groups), intent(in) :: groups
    real(dp), intent(in) :: tracers(groups%tracers)
    real(dp) :: q(max_tracers)  ! starts with the numbers
    real(dp) :: volume(ccnq_max_sections), solute(ccnq_max_sections), counted, particles
    logical :: in_band, placed
    integer :: g, i, band

    call unpack_tracers(scheme, groups, tracers, q)
    i = scheme%sections*(1 + scheme%species)
    q(:i) = max(q(:i), 0.0_dp)
    call add_up(scheme, q, volume, solute)
    share = 0
    counted = 0
    do g = 1, groups%count
      associate (first => groups%last(g - 1) + 1, last => groups%last(g))
        band = scheme%band(first)
        in_band = band_of(scheme, band, sum(volume(first:last)), sum(solute(first:last))) == band
        do i = first, last
          particles = max(q(i), abs(tracers(i)))
          counted = counted + particles
          placed = in_band .and. q(i) >= negligible .and. q(i) <= tracers(i)
          if (placed) placed = section_of(scheme, band, i, volume(i)/q(i), solute(i)/q(i)) == i
          if (.not. placed) share = share + particles
        end do
      end associate
    end do
    share = share/(counted + negligible)
  end function misplaced_share

end module ccnq_section_packing
