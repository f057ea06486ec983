!> What becomes of weighted points that collide for a while. Points and sections both coagulate by this.
!>
!> In a collision the larger particle absorbs the smaller. So a point loses number only to larger points
!> and to itself, and going from the largest down, each point's decay has a closed form. It is positive
!> for any step, and exact for a constant kernel. Going back up, the absorbed load is handed to the
!> collectors, whose survivors have met a Poisson number of partners of each kind. They split into
!> outcomes: those that met none, one of each kind, or several.
!>
!> Points come sorted from small to large, and kernel(j, i) is filled for j <= i.
module ccnq_collisions
  use ccnq_base, only: dp
  use ccnq_brownian, only: motion, brownian_kernel, max_colliders
  implicit none
  private
  public :: rank_by_size, fill_kernel, next_substep, decay, collect

  !> A load, which is what a particle holds, has a multiple of this many amounts, so that it fills whole vectors.
  integer, parameter, public :: vector_width = 8
  integer, parameter, public :: max_kinds = 3
  !> Enough for number to fall by 40 decades. The last one takes all the time that is left.
  integer, parameter, public :: max_substeps = 1000

  !> How finely the outcomes are told apart. They run from 0, for no partner, through the kinds to kinds + 1, for several.
  type, public :: outcome_rule
    integer :: kinds
    !> Partners are of one kind if their volumes lie between the same two of these shares of the collector's.
    !> Those below the first are many and small: all survivors grow by their mean.
    real(dp) :: edge(max_kinds)
    !> With fewer partners than this on average, too few meet several to be worth an outcome.
    real(dp) :: least_for_several
  end type outcome_rule

  !> What becomes of each point's particles in a substep.
  type, public :: fates
    real(dp), dimension(max_colliders) :: survivors, absorbed  !< m-3
    real(dp) :: exposure(max_colliders)  !< the integral of number over time, s m-3
    real(dp) :: taken(max_colliders)  !< absorbed number per unit of the decay's exponent, m-3
    real(dp) :: captured(max_colliders)  !< absorbed by larger points, m-3
    real(dp) :: lifetime(max_colliders)  !< of those absorbed, as a share of the substep
  end type fates

contains

  !> The place of each point when they are sorted. Equal ones keep their order.
  pure recursive subroutine rank_by_size(n, diameter, place)
    integer, intent(in) :: n
    real(dp), intent(in) :: diameter(n)
    integer, intent(out) :: place(n)
    integer :: order(max_colliders), i, j

    do i = 1, n
      do j = i - 1, 1, -1
        if (diameter(order(j)) <= diameter(i)) exit
        order(j + 1) = order(j)
      end do
      order(j + 1) = i
    end do
    do i = 1, n
      place(order(i)) = i
    end do
  end subroutine rank_by_size

  pure recursive subroutine fill_kernel(n, moves, kernel)
    integer, intent(in) :: n
    type(motion), intent(in) :: moves
    real(dp), intent(inout) :: kernel(n, n)
    integer :: i, last

    do i = 1, n
      ! A whole vector costs no more than part of one.
      last = min(4*((i + 3)/4), n)
      call brownian_kernel(moves, i, moves, 1, last, kernel(:last, i))
    end do
  end subroutine fill_kernel

  !> Particles keep their sizes during a substep, so one may remove only the share largest_loss of the number.
  !> Partners below the share least_partner of their collector's volume do not count.
  pure recursive real(dp) function next_substep(n, kernel, number, volume, least_partner, largest_loss, left) result(step)
    integer, intent(in) :: n
    real(dp), intent(in) :: kernel(n, n), number(n), volume(n), least_partner, largest_loss, left
    real(dp) :: rate
    integer :: i, first

    rate = 0
    first = 1
    do i = 1, n
      do while (volume(first) < least_partner*volume(i))
        first = first + 1
      end do
      rate = rate + number(i)*(sum(kernel(first:i - 1, i)*number(first:i - 1)) + kernel(i, i)*number(i)/2)
    end do
    rate = rate/sum(number)
    step = left
    if (rate*left > largest_loss) step = min(largest_loss/rate, left/2)
  end function next_substep

  !> Solves dw/dt = -w (L + K w/2), where L is the loss rate to larger points and K the point's kernel with itself.
  !>
  !> With y = the integral of L, and a = K w step exp(-y/2)/2, a share exp(-y)/(1 + a) survives.
  !> Point i then absorbs kernel(j, i)*exposure(i)*taken(j) of point j, and half of that if i = j.
  pure recursive subroutine decay(n, kernel, number, step, fate)
    integer, intent(in) :: n
    real(dp), intent(in) :: kernel(n, n), number(n), step
    type(fates), intent(out) :: fate
    real(dp) :: exponent(max_colliders), y, half, a, own, lost
    integer :: i, j

    exponent(:n) = 0
    do i = n, 1, -1
      y = exponent(i)
      half = exp(-min(y, 200.0_dp)/2)
      a = min(kernel(i, i)*number(i)*step*half/2, 1.0e6_dp)
      ! ln(1 + a) and 1 - exp(-y), by their series where they would cancel.
      if (a < 1.0e-3_dp) then
        own = a*(1 - a*(0.5_dp - a*(1/3.0_dp - a/4)))
      else
        own = log(1 + a)
      end if
      lost = merge(y*(1 - y/2*(1 - y/3*(1 - y/4))), 1 - half**2, y < 1.0e-3_dp)
      fate%exposure(i) = own*(2/kernel(i, i))
      fate%survivors(i) = number(i)*half**2/(1 + a)
      fate%absorbed(i) = number(i)*(lost + a)/(1 + a)
      fate%taken(i) = fate%absorbed(i)/max(y + own, 1.0e-200_dp)
      fate%captured(i) = fate%taken(i)*y
      fate%lifetime(i) = 1/(2 + y + own)
      !GCC$ vector
      do j = 1, i - 1
        exponent(j) = exponent(j) + kernel(j, i)*fate%exposure(i)
      end do
    end do
  end subroutine decay

  !> Hands point i what it absorbs. Call it for each point, from the smallest up.
  pure recursive subroutine collect(rule, n, i, blocks, kernel, volume, fate, load, number, added)
    type(outcome_rule), intent(in) :: rule
    integer, intent(in) :: n, i, blocks
    real(dp), intent(in) :: kernel(n, n), volume(n)
    type(fates), intent(in) :: fate
    !> Of one particle of each point. Point i's becomes what an absorbed one passes on.
    real(dp), intent(inout) :: load(vector_width, blocks, n)
    real(dp), intent(out) :: number(0:rule%kinds + 1)  !< of survivors with each outcome, m-3
    real(dp), intent(out) :: added(vector_width, blocks, 0:rule%kinds + 1)  !< to the load of one of them
    real(dp) :: hits(0:max_kinds), per_hit(max_kinds), gathered(vector_width), whole(vector_width)
    real(dp) :: collectors, per_collector, met, own_hits, kept, mean, unmet, of_several, least
    integer :: j, kind, last, b, slot

    ! Unrolled by more than 4, the loops over a vector's slots would stay scalar.
    last = rule%kinds
    collectors = fate%survivors(i) + fate%lifetime(i)*fate%absorbed(i)
    per_collector = fate%exposure(i)/collectors
    own_hits = kernel(i, i)*fate%taken(i)*per_collector/2
    kept = collectors/(fate%survivors(i) + fate%lifetime(i)*fate%captured(i))
    do b = 1, blocks
      whole = 0
      j = i - 1
      do kind = last, 0, -1
        gathered = 0
        mean = 0
        least = 0
        if (kind > 0) least = rule%edge(kind)*volume(i)
        do while (j > 0)
          if (volume(j) < least) exit
          met = kernel(j, i)*fate%taken(j)
          mean = mean + met
          !GCC$ unroll 4
          do slot = 1, vector_width
            gathered(slot) = gathered(slot) + met*load(slot, b, j)
          end do
          j = j - 1
        end do
        hits(kind) = mean*per_collector
        !GCC$ unroll 4
        do slot = 1, vector_width
          added(slot, b, kind) = gathered(slot)*per_collector
          whole(slot) = whole(slot) + gathered(slot)*per_collector
        end do
      end do
      ! An absorbed particle passes on what it collected in its lifetime, from its own point too.
      !GCC$ unroll 4
      do slot = 1, vector_width
        load(slot, b, i) = (load(slot, b, i) + fate%lifetime(i)*whole(slot))*kept
        added(slot, b, last) = added(slot, b, last) + own_hits*load(slot, b, i)
      end do
    end do
    hits(last) = hits(last) + own_hits

    mean = sum(hits(1:last))
    if (mean < rule%least_for_several) then
      unmet = 1
      number(0) = fate%survivors(i)*(1 - mean)
      number(last + 1) = 0
      of_several = 0
    else
      unmet = exp(-min(mean, 200.0_dp))
      number(0) = fate%survivors(i)*unmet
      number(last + 1) = fate%survivors(i)*(1 - unmet*(1 + mean))
      of_several = (1 - unmet)/(1 - unmet*(1 + mean))
    end if
    do kind = 1, last
      number(kind) = fate%survivors(i)*unmet*hits(kind)
      per_hit(kind) = 1/max(hits(kind), 1.0e-200_dp)
    end do
    do b = 1, blocks
      whole = 0
      gathered = added(:, b, 0)
      do kind = 1, last
        !GCC$ unroll 4
        do slot = 1, vector_width
          whole(slot) = whole(slot) + added(slot, b, kind)
          added(slot, b, kind) = gathered(slot) + added(slot, b, kind)*per_hit(kind)
        end do
      end do
      !GCC$ unroll 4
      do slot = 1, vector_width
        added(slot, b, last + 1) = gathered(slot) + whole(slot)*of_several
      end do
    end do
  end subroutine collect

end module ccnq_collisions
