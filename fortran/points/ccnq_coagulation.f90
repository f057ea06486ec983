!> Coagulation between weighted points. Each outcome of their collisions becomes a point, and recombination then
!> restores the count.
module ccnq_coagulation
  use ccnq_base, only: dp, pi, block_size
  use ccnq_brownian, only: motion, brownian_motion
  use ccnq_collisions, only: fates, outcome_rule, vector_width, max_substeps, rank_by_size, fill_kernel, next_substep, decay, &
                             collect
  use ccnq_definition, only: moment_set
  use ccnq_growth, only: grow
  use ccnq_limits, only: negligible, diameter_limits
  use ccnq_recombine, only: recombiner, recombiner_start, recombiner_add, recombiner_reduce
  implicit none
  private
  public :: coagulate

  real(dp), parameter, public :: kernel_limits(2) = [0.0_dp, 1.0_dp]  ! m3/s

  !> What sets the kernel. It is Brownian unless constant_kernel is positive.
  type, public :: collisions
    real(dp) :: temperature, pressure, density, constant_kernel
  end type collisions

  integer, parameter :: max_points = block_size
  !> The share of the number that a substep may remove.
  real(dp), parameter :: largest_loss = 0.1_dp
  type(outcome_rule), parameter :: rule = outcome_rule(kinds=3, edge=[0.02_dp, 0.2_dp, 0.5_dp], least_for_several=0.01_dp)
  integer, parameter :: several = rule%kinds + 1

contains

  !> Advances the points of a reduced pool, and leaves it reduced. in_range is false if any outgrew the limit on diameter.
  pure recursive subroutine coagulate(set, law, time_step, pool, in_range)
    type(moment_set), intent(in) :: set
    type(collisions), intent(in) :: law
    real(dp), intent(in) :: time_step
    type(recombiner), intent(inout) :: pool
    logical, intent(out) :: in_range
    real(dp), dimension(max_points) :: diameter, kappa, number, volume
    type(motion) :: moves
    type(fates) :: fate
    real(dp) :: kernel(max_points**2), left, step
    integer :: place(max_points), n, substep

    in_range = .true.
    left = time_step
    do substep = 1, max_substeps
      n = pool%points
      if (n == 0 .or. left <= 0 .or. .not. in_range) exit
      call rank_by_size(n, pool%diameter, place)
      diameter(place(:n)) = pool%diameter(:n)
      kappa(place(:n)) = pool%kappa(:n)
      number(place(:n)) = pool%number(:n)
      volume(:n) = pi/6*diameter(:n)**3
      if (law%constant_kernel > 0) then
        kernel(:n*n) = law%constant_kernel
      else
        call brownian_motion(n, diameter, law%temperature, law%pressure, law%density, moves)
        call fill_kernel(n, moves, kernel)
      end if
      step = left
      if (substep < max_substeps) step = next_substep(n, kernel, number, volume, 0.0_dp, largest_loss, left)
      left = left - step
      call decay(n, kernel, number, step, fate)
      call recombiner_start(set, pool)
      call pool_outcomes(set, n, kernel, diameter, kappa, volume, fate, pool, in_range)
      call recombiner_reduce(set, pool)
    end do
  end subroutine coagulate

  !> Hands the absorbed volume to its collectors, and puts the points that they become in the pool.
  pure recursive subroutine pool_outcomes(set, n, kernel, diameter, kappa, volume, fate, pool, in_range)
    type(moment_set), intent(in) :: set
    integer, intent(in) :: n
    real(dp), intent(in) :: kernel(n, n), diameter(n), kappa(n), volume(n)
    type(fates), intent(in) :: fate
    type(recombiner), intent(inout) :: pool
    logical, intent(inout) :: in_range
    ! A load is a volume and its kappa times volume.
    real(dp) :: load(vector_width, max_points), number(0:several), added(vector_width, 0:several)
    real(dp), dimension(block_size) :: d, k, w, dv, dkv
    integer :: i, outcome, filled

    load(:, :n) = 0
    load(1, :n) = volume
    load(2, :n) = volume*kappa
    filled = 0
    do i = 1, n
      call collect(rule, n, i, 1, kernel, volume, fate, load, number, added)
      do outcome = 0, several
        if (number(outcome) < negligible) cycle
        filled = filled + 1
        d(filled) = diameter(i)
        k(filled) = kappa(i)
        w(filled) = number(outcome)
        dv(filled) = added(1, outcome)
        dkv(filled) = added(2, outcome)
      end do
      if (i < n .and. filled + several + 1 <= block_size) cycle
      call grow(filled, dv, dkv, d, k)
      in_range = all(d(:filled) <= diameter_limits(2))
      if (.not. in_range) return
      call recombiner_add(set, pool, filled, d, k, w)
      filled = 0
    end do
  end subroutine pool_outcomes

end module ccnq_coagulation
