! Generated from interfaces/routines/dynamics.fypp by `make generated`. Do not edit.
module ccnq_api_dynamics_real32
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use ccnq_api_arguments_real32, only: add_to_pool, check, check_batch, put_points, take, take_numbers, take_where_used, &
      thread_count
  use ccnq_base, only: block_size, ccnq_bad_set, ccnq_bad_size, ccnq_bad_value, ccnq_failed, ccnq_ok, ccnq_volume_not_kept, dp
  use ccnq_brownian, only: brownian_kernel, brownian_motion, default_density, density_limits, motion, pressure_limits
  use ccnq_coagulation, only: kernel_limits
  use ccnq_growth, only: accommodation_limits, default_accommodation, default_free_path, free_path_limits, grow, transition_uptake
  use ccnq_host_set, only: ccnq_moment_count, ccnq_set
  use ccnq_limits, only: any_amount, condensed_volume_limits, diameter_limits, kappa_limits, negligible, number_limits, &
      temperature_limits
  use ccnq_math, only: dot, vector_exp
  use ccnq_recombine, only: recombiner, recombiner_reduce, recombiner_start
  use ccnq_screen, only: all_within, widen
  use ccnq_coagulation, only: coagulate, collisions
  implicit none
  private

  public :: ccnq_mix_air
  interface ccnq_mix_air
    module procedure cell_mix_air, batch_mix_air
  end interface ccnq_mix_air
  public :: ccnq_remove
  interface ccnq_remove
    module procedure cell_remove, batch_remove
  end interface ccnq_remove
  public :: ccnq_condense
  interface ccnq_condense
    module procedure cell_condense, batch_condense
  end interface ccnq_condense
  public :: ccnq_coagulate
  interface ccnq_coagulate
    module procedure cell_coagulate, batch_coagulate
  end interface ccnq_coagulate
  public :: ccnq_brownian_kernel
  interface ccnq_brownian_kernel
    module procedure cell_brownian_kernel
  end interface ccnq_brownian_kernel

contains

  !> Leaves `keep` × the points + `add` × the other points, compressed and reordered. Needs room for `ccnq_moment_count` points.
  pure recursive subroutine cell_mix_air(set, diameter, kappa, number, keep, other_diameter, other_kappa, other_number, add, status)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(inout) :: diameter(:)  !< (point) m
    real(wp), intent(inout) :: kappa(:)  !< (point)
    real(wp), intent(inout) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: keep
    real(wp), intent(in) :: other_diameter(:)  !< (other) m
    real(wp), intent(in) :: other_kappa(:)  !< (other)
    real(wp), intent(in) :: other_number(:)  !< (other) m⁻³
    real(wp), intent(in) :: add
    integer, intent(out) :: status
    real(dp) :: keep64
    real(dp) :: add64
    type(recombiner) :: pool

    status = merge(ccnq_ok, ccnq_bad_size, size(number) >= ccnq_moment_count(set) .and. size(kappa, 1) == size(diameter, 1) &
        .and. size(number, 1) == size(diameter, 1) .and. size(other_kappa, 1) == size(other_diameter, 1) .and. size(other_number, &
        1) == size(other_diameter, 1))
    if (set%internal%moments == 0) status = ccnq_bad_set
    call take(keep, real(real(any_amount, wp), dp), keep64, status)
    call take(add, real(real(any_amount, wp), dp), add64, status)
    if (ccnq_failed(status)) return
    call recombiner_start(set%internal, pool)
    call add_to_pool(set, diameter, kappa, number, keep64, pool, status)
    call add_to_pool(set, other_diameter, other_kappa, other_number, add64, pool, status)
    if (ccnq_failed(status)) return
    call recombiner_reduce(set%internal, pool)
    call put_pool(set, pool, diameter, kappa, number, status)
  end subroutine cell_mix_air

  !> cell_mix_air for each cell of a batch.
  recursive subroutine batch_mix_air(set, ncol, diameter, kappa, number, keep, other_diameter, other_kappa, other_number, add, &
      status, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(inout) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: keep(:, :)  !< (pcols, pver)
    real(wp), intent(in) :: other_diameter(:, :, :)  !< (pcols, pver, other) m
    real(wp), intent(in) :: other_kappa(:, :, :)  !< (pcols, pver, other)
    real(wp), intent(in) :: other_number(:, :, :)  !< (pcols, pver, other) m⁻³
    real(wp), intent(in) :: add(:, :)  !< (pcols, pver)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(keep, 1), size(keep, 2), size(other_diameter, 1), size(other_diameter, 2), size(other_kappa, 1), &
        size(other_kappa, 2), size(other_number, 1), size(other_number, 2), size(add, 1), size(add, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_mix_air(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), keep(i, k), other_diameter(i, k, :), &
            other_kappa(i, k, :), other_number(i, k, :), add(i, k), status(i, k))
      end do
    end do
  end subroutine batch_mix_air

  !> Each point's number falls by exp(−rate × step).
  pure recursive subroutine cell_remove(number, rate, time_step, status)
    real(wp), intent(inout) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: rate(:)  !< (point) s⁻¹
    real(wp), intent(in) :: time_step  !< s
    integer, intent(out) :: status
    real(dp) :: time_step64
    real(dp) :: w(block_size), exponent(block_size), left(block_size)
    integer :: pass, done, n

    status = merge(ccnq_ok, ccnq_bad_size, size(rate, 1) == size(number, 1))
    call take(time_step, real(real(any_amount, wp), dp), time_step64, status)
    if (ccnq_failed(status)) return
    ! The first pass only checks.
    do pass = 1, 2
      do done = 0, size(number) - 1, block_size
        if (ccnq_failed(status)) return
        n = min(block_size, size(number) - done)
        call take_numbers(number(done + 1:done + n), w, status)
        call take_where_used(rate(done + 1:done + n), w, any_amount, exponent, status)
        if (pass == 1) cycle
        exponent(:n) = -time_step64*exponent(:n)
        call vector_exp(n, exponent, left)
        w(:n) = w(:n)*left(:n)
        number(done + 1:done + n) = real(merge(w(:n), 0.0_dp, w(:n) >= negligible), wp)
      end do
    end do
  end subroutine cell_remove

  !> cell_remove for each cell of a batch.
  recursive subroutine batch_remove(ncol, number, rate, time_step, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(inout) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: rate(:, :, :)  !< (pcols, pver, point) s⁻¹
    real(wp), intent(in) :: time_step  !< s
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(number, 1), size(number, 2), size(rate, 1), size(rate, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_remove(number(i, k, :), rate(i, k, :), time_step, status(i, k))
      end do
    end do
  end subroutine batch_remove

  !> Shares a volume among the points by their uptake. It fails if there is nothing to condense on, or a diameter would pass 1 cm.
  pure recursive subroutine cell_condense(diameter, kappa, number, volume, volume_kappa, status, uptake, accommodation, &
      mean_free_path)
    real(wp), intent(inout) :: diameter(:)  !< (point) m
    real(wp), intent(inout) :: kappa(:)  !< (point)
    real(wp), intent(in) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: volume  !< m³/m³
    real(wp), intent(in) :: volume_kappa
    integer, intent(out) :: status
    real(wp), intent(in), optional :: uptake(:)  !< (point)
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional :: mean_free_path  !< m
    real(dp) :: volume64
    real(dp) :: volume_kappa64
    real(dp) :: accommodation64
    real(dp) :: mean_free_path64
    real(dp), dimension(block_size) :: d, k, w, gain, kappa_gain
    real(dp) :: sink
    integer :: pass, done, n, i

    status = merge(ccnq_ok, ccnq_bad_size, size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1))
    if (present(uptake)) then
      if (.not. (size(uptake, 1) == size(diameter, 1))) status = ccnq_bad_size
    end if
    call take(volume, real(real(condensed_volume_limits, wp), dp), volume64, status)
    call take(volume_kappa, real(real(kappa_limits, wp), dp), volume_kappa64, status)
    accommodation64 = default_accommodation
    if (present(accommodation)) call take(accommodation, real(real(accommodation_limits, wp), dp), accommodation64, status)
    mean_free_path64 = default_free_path
    if (present(mean_free_path)) call take(mean_free_path, real(real(free_path_limits, wp), dp), mean_free_path64, status)
    if (ccnq_failed(status)) return
    sink = 0
    ! The passes sum the uptake, check the grown points, and store them.
    do pass = 1, 3
      do done = 0, size(number) - 1, block_size
        if (ccnq_failed(status)) return
        n = min(block_size, size(number) - done)
        call take_numbers(number(done + 1:done + n), w, status)
        call take_where_used(diameter(done + 1:done + n), w, diameter_limits, d, status)
        call take_where_used(kappa(done + 1:done + n), w, kappa_limits, k, status)
        if (present(uptake)) then
          call take_where_used(uptake(done + 1:done + n), w, any_amount, gain, status)
        else
          gain(:n) = merge(transition_uptake(d(:n), accommodation64, mean_free_path64), 0.0_dp, w(:n) > 0)
        end if
        if (pass == 1) then
          sink = sink + dot(n, w, gain)
          cycle
        end if
        gain(:n) = volume64*(gain(:n)/sink)
        kappa_gain(:n) = volume_kappa64*gain(:n)
        call grow(n, gain, kappa_gain, d, k)
        if (.not. all_within(n, d, diameter_limits)) status = ccnq_bad_value
        if (pass == 2) cycle
        do i = 1, n
          if (w(i) <= 0) cycle
          diameter(done + i) = real(d(i), wp)
          kappa(done + i) = real(k(i), wp)
        end do
      end do
      if (ccnq_failed(status) .or. volume64 <= 0) return
      ! With nothing to condense on, the volume stays with the host.
      if (sink < tiny(sink)) status = ccnq_bad_value
    end do
  end subroutine cell_condense

  !> cell_condense for each cell of a batch.
  recursive subroutine batch_condense(ncol, diameter, kappa, number, volume, volume_kappa, status, uptake, accommodation, &
      mean_free_path, threads)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: volume(:, :)  !< (pcols, pver) m³/m³
    real(wp), intent(in) :: volume_kappa(:, :)  !< (pcols, pver)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional, target :: uptake(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(in), optional :: accommodation
    real(wp), intent(in), optional, target :: mean_free_path(:, :)  !< (pcols, pver) m
    integer, intent(in), optional :: threads  !< that share the cells
    real(wp), pointer :: uptake_here(:)
    real(wp), pointer :: mean_free_path_here
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(volume, 1), size(volume, 2), size(volume_kappa, 1), size(volume_kappa, 2)], status, agree)
    if (agree .and. present(uptake)) call check_batch(ncol, [size(uptake, 1), size(uptake, 2)], status, agree)
    if (agree .and. present(mean_free_path)) call check_batch(ncol, [size(mean_free_path, 1), size(mean_free_path, 2)], status, &
        agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads)) private(uptake_here, mean_free_path_here)
    do k = 1, size(status, 2)
      do i = 1, ncol
        nullify (uptake_here, mean_free_path_here)  ! a null pointer passes as an absent argument
        if (present(uptake)) uptake_here => uptake(i, k, :)
        if (present(mean_free_path)) mean_free_path_here => mean_free_path(i, k)
        call cell_condense(diameter(i, k, :), kappa(i, k, :), number(i, k, :), volume(i, k), volume_kappa(i, k), status(i, k), &
            uptake_here, accommodation, mean_free_path_here)
      end do
    end do
  end subroutine batch_condense

  !> Brownian coagulation over a step of any length. The points come back as from `ccnq_mix_air`.
  pure recursive subroutine cell_coagulate(set, diameter, kappa, number, temperature, pressure, time_step, status, density, &
      constant_kernel)
    type(ccnq_set), intent(in) :: set
    real(wp), intent(inout) :: diameter(:)  !< (point) m
    real(wp), intent(inout) :: kappa(:)  !< (point)
    real(wp), intent(inout) :: number(:)  !< (point) m⁻³
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(in) :: time_step  !< s
    integer, intent(out) :: status
    real(wp), intent(in), optional :: density  !< kg/m³
    real(wp), intent(in), optional :: constant_kernel  !< m³/s
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: time_step64
    real(dp) :: density64
    real(dp) :: constant_kernel64
    type(recombiner) :: pool
    logical :: in_range

    status = merge(ccnq_ok, ccnq_bad_size, size(number) >= ccnq_moment_count(set) .and. size(kappa, 1) == size(diameter, 1) &
        .and. size(number, 1) == size(diameter, 1))
    if (set%internal%moments == 0) status = ccnq_bad_set
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    call take(time_step, real(real(any_amount, wp), dp), time_step64, status)
    density64 = default_density
    if (present(density)) call take(density, real(real(density_limits, wp), dp), density64, status)
    constant_kernel64 = 0
    if (present(constant_kernel)) call take(constant_kernel, real(real(kernel_limits, wp), dp), constant_kernel64, status)
    if (ccnq_failed(status)) return
    if (present(constant_kernel) .and. constant_kernel64 <= 0) time_step64 = 0
    call recombiner_start(set%internal, pool)
    call add_to_pool(set, diameter, kappa, number, 1.0_dp, pool, status)
    if (ccnq_failed(status)) return
    call recombiner_reduce(set%internal, pool)
    call coagulate(set%internal, collisions(temperature=temperature64, pressure=pressure64, density=density64, &
                                            constant_kernel=constant_kernel64), time_step64, pool, in_range)
    if (.not. in_range) status = ccnq_bad_value
    call put_pool(set, pool, diameter, kappa, number, status)
  end subroutine cell_coagulate

  !> cell_coagulate for each cell of a batch.
  recursive subroutine batch_coagulate(set, ncol, diameter, kappa, number, temperature, pressure, time_step, status, density, &
      constant_kernel, threads)
    integer, intent(in) :: ncol  !< columns in use
    type(ccnq_set), intent(in) :: set
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(inout) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    real(wp), intent(in) :: temperature(:, :)  !< (pcols, pver) K
    real(wp), intent(in) :: pressure(:, :)  !< (pcols, pver) Pa
    real(wp), intent(in) :: time_step  !< s
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional :: density  !< kg/m³
    real(wp), intent(in), optional :: constant_kernel  !< m³/s
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2), size(temperature, 1), size(temperature, 2), size(pressure, 1), size(pressure, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_coagulate(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), pressure(i, k), time_step, &
            status(i, k), density, constant_kernel)
      end do
    end do
  end subroutine batch_coagulate

  !> The kernel that `ccnq_coagulate` uses, for each pair.
  pure recursive subroutine cell_brownian_kernel(diameter, other_diameter, temperature, pressure, kernel, status, density)
    real(wp), intent(in) :: diameter(:)  !< (pair) m
    real(wp), intent(in) :: other_diameter(:)  !< (pair) m
    real(wp), intent(in) :: temperature  !< K
    real(wp), intent(in) :: pressure  !< Pa
    real(wp), intent(out) :: kernel(:)  !< (pair) m³/s
    integer, intent(out) :: status
    real(wp), intent(in), optional :: density  !< kg/m³
    real(dp) :: temperature64
    real(dp) :: pressure64
    real(dp) :: density64
    real(dp), dimension(block_size) :: d, values
    type(motion) :: one, other
    integer :: done, n, i

    status = merge(ccnq_ok, ccnq_bad_size, size(other_diameter, 1) == size(diameter, 1) .and. size(kernel, 1) == size(diameter, 1))
    call check(diameter, real(real(diameter_limits, wp), dp), status)
    call check(other_diameter, real(real(diameter_limits, wp), dp), status)
    call take(temperature, real(real(temperature_limits, wp), dp), temperature64, status)
    call take(pressure, real(real(pressure_limits, wp), dp), pressure64, status)
    density64 = default_density
    if (present(density)) call take(density, real(real(density_limits, wp), dp), density64, status)
    work: block
      if (ccnq_failed(status)) exit work
      do done = 0, size(kernel) - 1, block_size
        n = min(block_size, size(kernel) - done)
        call widen(diameter(done + 1:done + n), d)
        call brownian_motion(n, d, temperature64, pressure64, density64, one)
        call widen(other_diameter(done + 1:done + n), d)
        call brownian_motion(n, d, temperature64, pressure64, density64, other)
        do i = 1, n
          call brownian_kernel(one, i, other, i, i, values(i:i))
        end do
        kernel(done + 1:done + n) = real(values(:n), wp)
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    kernel = 0
  end subroutine cell_brownian_kernel

  !> Stores a reduced pool, unless the update has failed or the next routine would refuse its numbers.
  pure recursive subroutine put_pool(set, pool, diameter, kappa, number, status)
    type(ccnq_set), intent(in) :: set
    type(recombiner), intent(in) :: pool
    real(wp), intent(inout) :: diameter(:), kappa(:), number(:)
    integer, intent(inout) :: status

    if (status == ccnq_ok .and. min(set%internal%volume_row, set%internal%kappa_volume_row) == 0) status = ccnq_volume_not_kept
    if (any(pool%number(:pool%points) > number_limits(2)*(1 - epsilon(number)))) status = ccnq_bad_value
    if (.not. ccnq_failed(status)) call put_points(pool%points, pool%diameter, pool%kappa, pool%number, diameter, kappa, number)
  end subroutine put_pool

end module ccnq_api_dynamics_real32
