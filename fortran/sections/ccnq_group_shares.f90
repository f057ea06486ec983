!> Shares the masses of a group among its sections, whose numbers are known.
!>
!> A section's edges say nearly what size its particles are. Its neighbours' numbers give the slope between the edges,
!> and so a mean volume. The means then move until they add up to the group's volume. The composition is the group's,
!> except that near the next group in the band it leans towards that group's.
module ccnq_group_shares
  use ccnq_base, only: dp, pi
  use ccnq_limits, only: negligible
  use ccnq_rough, only: rough_exp, rough_log
  use ccnq_section_groups, only: section_groups
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species
  implicit none
  private
  public :: share_groups

  ! Pairs are for the side of the smaller and of the larger particles. Unless a comment says otherwise, the values gave
  ! about the least error in the benchmark runs, in such runs with other seeds, and in days of settling dust and sea salt.
  !> A section's slope weighs the gradients across its two edges so. Particles grow, so the smaller side counts for less.
  real(dp), parameter :: gradient_weight(2) = [0.45_dp, 0.61_dp]
  !> Weighting by volume adds this to the slope. For a narrow section it is 1/2.
  real(dp), parameter :: volume_slope = 0.53_dp
  !> A neighbour counts as having at least this share of a section's density.
  real(dp), parameter :: least_contrast = 1.0e-3_dp
  !> In a gradient, an open section ends at this many times the volume at its one edge.
  real(dp), parameter :: open_end(2) = [0.23_dp, 20.0_dp]
  !> Its mean starts at this many times that volume, and may move outwards as far as the second pair.
  real(dp), parameter :: open_mean(2) = [0.38_dp, 1.5_dp], open_limit(2) = [0.13_dp, 10.0_dp]
  !> That of the largest particles may also reach 9 um, which is below the giants of ccnq_section_packing.
  real(dp), parameter :: coarsest_mean = pi/6*9.0e-6_dp**3
  !> A mean may well be larger by this many times itself: that of a closed section, and that of the largest particles.
  real(dp), parameter :: usual_excess(2) = [1.2_dp, 16.0_dp]
  !> What a group has of a species beyond this many times its share in the next finer group belongs to a coarse mode.
  !> The second value is the part of such volume that the open section takes.
  real(dp), parameter :: foreign_contrast = 6, foreign_share = 0.7_dp
  !> A mean moves by at most this share of its room before the rest is spread over all sections.
  real(dp), parameter :: first_fill = 0.8_dp
  !> A volume fraction far below this counts as none when two groups are compared.
  real(dp), parameter :: trace = 2.0e-4_dp
  !> Next to larger particles, a species is at most this many times richer or poorer than far from them. The lean falls
  !> by the second factor from each section to the next.
  real(dp), parameter :: largest_lean = 1.65_dp, lean_decay = 0.5_dp

  !> The volume of each section's mean particle, and the least and the most that it may be (m3).
  type :: mean_sizes
    real(dp), dimension(ccnq_max_sections) :: likely, least, most
  end type mean_sizes

contains

  pure recursive subroutine share_groups(scheme, groups, number, group_mass, mass)
    type(section_scheme), intent(in) :: scheme
    type(section_groups), intent(in) :: groups
    real(dp), intent(in) :: number(scheme%sections), group_mass(ccnq_max_sections, scheme%species)  !< none negative
    real(dp), intent(out) :: mass(scheme%sections, scheme%species)
    type(mean_sizes) :: means
    real(dp) :: fraction(ccnq_max_species, ccnq_max_sections), volume(ccnq_max_sections), kappa(ccnq_max_sections)
    real(dp) :: richer(ccnq_max_species), nearness(ccnq_max_sections), foreign
    integer :: g, m, first, last

    m = scheme%species
    do g = 1, groups%count
      fraction(:m, g) = group_mass(g, :)*scheme%volume(:m)
      volume(g) = sum(fraction(:m, g))
      fraction(:m, g) = fraction(:m, g)*(1/(volume(g) + 1.0e-250_dp))
      kappa(groups%last(g - 1) + 1:groups%last(g)) = sum(fraction(:m, g)*scheme%kappa(:m))
    end do
    call guess_means(scheme, scheme%sections, number, kappa, means)
    do g = 1, groups%count
      first = groups%last(g - 1) + 1
      last = groups%last(g)
      if (first == last .or. volume(g) < 1.0e-200_dp) then
        mass(first, :) = group_mass(g, :)
        mass(first + 1:last, :) = 0
        cycle
      end if
      if (first == scheme%last(scheme%band(first) - 1) + 1 .and. last < scheme%last(scheme%band(first))) then
        foreign = foreign_share*volume(g)*sum(max(fraction(:m, g) - foreign_contrast*fraction(:m, g + 1), 0.0_dp))
        means%likely(first) = min(means%likely(first) + foreign/(number(first) + negligible), means%most(first))
      end if
      call find_lean(scheme, groups, g, fraction, volume, richer, nearness)
      call share_group(scheme, first, last, number, means, volume(g), kappa(first), fraction(:, g), richer, nearness, &
                       group_mass(g, :), mass)
    end do
  end subroutine share_groups

  pure recursive subroutine guess_means(scheme, n, number, kappa, means)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: n
    real(dp), intent(in) :: number(n), kappa(n)
    type(mean_sizes), intent(out) :: means
    ! Widths are in ln volume, and gradient(i) is that of ln density across the small edge of section i.
    real(dp) :: ratio(ccnq_max_sections), width(ccnq_max_sections), gradient(0:ccnq_max_sections), own, next, x
    integer :: i, band, first, last

    !GCC$ vector
    do i = 1, n
      means%least(i) = 1/(scheme%small_edge(1, i) + scheme%small_edge(2, i)*kappa(i))
      means%most(i) = 1/(scheme%large_edge(1, i) + scheme%large_edge(2, i)*kappa(i))
      ratio(i) = means%most(i)/means%least(i)
    end do
    do band = 1, scheme%bands
      ratio(scheme%last(band)) = 1/open_end(1)
      ratio(scheme%last(band - 1) + 1) = open_end(2)
    end do
    ! Edges may be closer than the error of the logarithm.
    ratio(:n) = max(ratio(:n), 1.001_dp)
    call rough_log(n, ratio, width)
    !GCC$ vector
    do i = 1, n - 1
      own = (number(i) + negligible)*width(i + 1)
      next = (number(i + 1) + negligible)*width(i)
      ratio(i) = (own + least_contrast*next)/(next + least_contrast*own)
    end do
    call rough_log(n - 1, ratio, gradient(1:))
    !GCC$ vector
    do i = 1, n - 1
      gradient(i) = gradient(i)*2/(width(i) + width(i + 1))
    end do
    gradient(0) = 0
    gradient(n) = 0
    ! The place of a power law's mean volume is nearly a Langevin function of its slope, which is nearly x/sqrt(9 + x**2).
    !GCC$ vector
    do i = 1, n
      x = (gradient_weight(1)*gradient(i) + gradient_weight(2)*gradient(i - 1) + volume_slope)*width(i)/2
      ratio(i) = width(i)*(1 + x/sqrt(9 + x*x))/2
    end do
    call rough_exp(n, ratio, means%likely)
    means%likely(:n) = means%likely(:n)*means%least(:n)
    do band = 1, scheme%bands
      first = scheme%last(band - 1) + 1
      last = scheme%last(band)
      means%likely(first) = means%least(first)*open_mean(2)
      means%most(first) = max(means%least(first)*open_limit(2), coarsest_mean)
      means%likely(last) = means%most(last)*open_mean(1)
      means%least(last) = means%most(last)*open_limit(1)
    end do
  end subroutine guess_means

  !> Section i of the group holds 1 + nearness(i)*richer(s) times as much of species s as it would without a lean.
  pure recursive subroutine find_lean(scheme, groups, g, fraction, volume, richer, nearness)
    type(section_scheme), intent(in) :: scheme
    type(section_groups), intent(in) :: groups
    integer, intent(in) :: g
    real(dp), intent(in) :: fraction(ccnq_max_species, groups%count), volume(groups%count)
    real(dp), intent(out) :: richer(scheme%species), nearness(scheme%sections)
    integer :: i, m, first, last

    m = scheme%species
    first = groups%last(g - 1) + 1
    last = groups%last(g)
    richer = 0
    nearness(first:last) = 0
    if (last < scheme%last(scheme%band(last))) then
      ! The smallest section of a coarse group holds the tail of the fine particles. The square makes up for the
      ! pull of that section on the group's own mean.
      if (volume(g + 1) > 0) richer = ((fraction(:m, g + 1) + trace)/(fraction(:m, g) + trace))**2 - 1
      nearness(last) = 1
    else if (first > scheme%last(scheme%band(first) - 1) + 1) then
      if (volume(g - 1) > 0) richer = (fraction(:m, g - 1) + trace)/(fraction(:m, g) + trace) - 1
      richer = min(max(richer, 1/largest_lean - 1), largest_lean - 1)
      nearness(first) = 1
      do i = first + 1, last
        nearness(i) = nearness(i - 1)*lean_decay
      end do
    end if
  end subroutine find_lean

  !> Sets the masses of sections first to last. The means came from the group's kappa, and are moved to each section's own.
  pure recursive subroutine share_group(scheme, first, last, number, means, volume, kappa, fraction, richer, nearness, &
                                        group_mass, mass)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: first, last
    real(dp), intent(in) :: number(last), nearness(last), volume, kappa
    type(mean_sizes), intent(in) :: means
    real(dp), dimension(scheme%species), intent(in) :: fraction, richer
    real(dp), intent(in) :: group_mass(:)
    real(dp), intent(inout) :: mass(scheme%sections, scheme%species)
    real(dp), dimension(ccnq_max_sections) :: weight, share, room, doubt
    real(dp) :: lean(ccnq_max_species), middle, kappa_lean, excess, per_square, moved, spare, step
    integer :: i, s

    ! Mass without any number goes mostly to the largest particles.
    weight(first:last) = number(first:last) + merge(negligible, 0.0_dp, sum(number(first:last)) < negligible)
    weight(first:last) = weight(first:last)*(1/sum(weight(first:last)))
    share(first:last) = weight(first:last)*means%likely(first:last)
    middle = sum(share(first:last)*nearness(first:last))/sum(share(first:last))
    call balance_lean(scheme%species, middle, fraction, richer, lean)
    kappa_lean = sum(lean(:scheme%species)*fraction*scheme%kappa(:scheme%species))

    ! Volumes are for one particle of the group. What the likely means miss goes where they are most in doubt.
    excess = volume/max(sum(number(first:last)), negligible)
    do i = first, last
      weight(i) = weight(i)*(1 + scheme%solute_weight(i)*kappa) &
                  /(1 + scheme%solute_weight(i)*(kappa + (nearness(i) - middle)*kappa_lean))
      share(i) = weight(i)*means%likely(i)
      excess = excess - share(i)
    end do
    if (excess > 0) then
      room(first:last) = weight(first:last)*max(means%most(first:last) - means%likely(first:last), 0.0_dp)
      doubt(first:last) = usual_excess(1)*share(first:last)
      if (first == scheme%last(scheme%band(first) - 1) + 1) doubt(first) = usual_excess(2)*share(first)
      doubt(first:last) = min(doubt(first:last), room(first:last))
    else
      room(first:last) = weight(first:last)*max(means%likely(first:last) - means%least(first:last), 0.0_dp)
      doubt(first:last) = room(first:last)
    end if
    per_square = min(abs(excess), sum(room(first:last)))/(sum(doubt(first:last)**2) + 1.0e-200_dp)
    moved = 0
    do i = first, last
      step = min(per_square*doubt(i)**2, first_fill*room(i))
      share(i) = share(i) + sign(step, excess)
      room(i) = room(i) - step
      moved = moved + step
    end do
    spare = sum(room(first:last)) + 1.0e-200_dp
    share(first:last) = share(first:last) + room(first:last)*(sign(min(abs(abs(excess) - moved), spare), excess)/spare)
    share(first:last) = share(first:last)*(1/sum(share(first:last)))

    middle = sum(share(first:last)*nearness(first:last))
    call balance_lean(scheme%species, middle, fraction, richer, lean)
    do s = 1, scheme%species
      !GCC$ vector
      do i = first, last
        mass(i, s) = group_mass(s)*share(i)*max(1 + (nearness(i) - middle)*lean(s), 0.0_dp)
      end do
    end do
  end subroutine share_group

  !> A section holds 1 + (nearness - middle)*lean times its share of a species, where middle is the mean nearness by
  !> volume. So each species keeps its mass. Gains or losses are cut until they match, so each section keeps its volume.
  pure recursive subroutine balance_lean(m, middle, fraction, richer, lean)
    integer, intent(in) :: m
    real(dp), intent(in) :: middle, fraction(m), richer(m)
    real(dp), intent(out) :: lean(m)
    real(dp) :: gains, losses
    integer :: s

    gains = 1.0e-200_dp
    losses = 1.0e-200_dp
    do s = 1, m
      lean(s) = richer(s)/(1 + middle*richer(s))
      gains = gains + fraction(s)*max(lean(s), 0.0_dp)
      losses = losses - fraction(s)*min(lean(s), 0.0_dp)
    end do
    lean = max(lean, 0.0_dp)*(min(gains, losses)/gains) + min(lean, 0.0_dp)*(min(gains, losses)/losses)
  end subroutine balance_lean

end module ccnq_group_shares
