! Column-first batches of the routines in ccnq_dynamics.inc, under the rules of ccnq_batch.inc.

subroutine batch_mix_air(set, ncol, diameter, kappa, number, keep, other_diameter, other_kappa, other_number, add, status, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  real(wp), intent(in) :: keep(:, :), other_diameter(:, :, :), other_kappa(:, :, :), other_number(:, :, :), add(:, :)
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), shape(keep), plane(other_diameter), plane(other_kappa), &
                   plane(other_number), shape(add)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_mix_air(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), keep(i, k), other_diameter(i, k, :), &
                        other_kappa(i, k, :), other_number(i, k, :), add(i, k), status(i, k))
    end do
  end do
end subroutine batch_mix_air

subroutine batch_remove(ncol, number, rate, time_step, status, threads)
  integer, intent(in) :: ncol
  real(wp), intent(inout) :: number(:, :, :)
  real(wp), intent(in) :: rate(:, :, :), time_step
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(number), plane(rate)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_remove(number(i, k, :), rate(i, k, :), time_step, status(i, k))
    end do
  end do
end subroutine batch_remove

subroutine batch_condense(ncol, diameter, kappa, number, volume, volume_kappa, status, uptake, accommodation, mean_free_path, &
                          threads)
  integer, intent(in) :: ncol
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :)
  real(wp), intent(in) :: number(:, :, :), volume(:, :), volume_kappa(:, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(in), optional :: uptake(:, :, :), accommodation, mean_free_path(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), shape(volume), shape(volume_kappa)], status, agree)
  if (agree .and. present(uptake)) call check_batch(ncol, plane(uptake), status, agree)
  if (agree .and. present(mean_free_path)) call check_batch(ncol, shape(mean_free_path), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      if (present(uptake)) then
        call cell_condense(diameter(i, k, :), kappa(i, k, :), number(i, k, :), volume(i, k), volume_kappa(i, k), status(i, k), &
                           uptake(i, k, :))
      else if (present(mean_free_path)) then
        call cell_condense(diameter(i, k, :), kappa(i, k, :), number(i, k, :), volume(i, k), volume_kappa(i, k), status(i, k), &
                           accommodation=accommodation, mean_free_path=mean_free_path(i, k))
      else
        call cell_condense(diameter(i, k, :), kappa(i, k, :), number(i, k, :), volume(i, k), volume_kappa(i, k), status(i, k), &
                           accommodation=accommodation)
      end if
    end do
  end do
end subroutine batch_condense

subroutine batch_coagulate(set, ncol, diameter, kappa, number, temperature, pressure, time_step, status, density, constant_kernel, &
                           threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  real(wp), intent(in) :: temperature(:, :), pressure(:, :), time_step
  integer, intent(inout) :: status(:, :)
  real(wp), intent(in), optional :: density, constant_kernel
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), shape(temperature), shape(pressure)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_coagulate(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), pressure(i, k), time_step, &
                          status(i, k), density, constant_kernel)
    end do
  end do
end subroutine batch_coagulate
