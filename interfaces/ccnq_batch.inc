! Column-first batches: every per-cell array gains the leading dimensions (pcols, pver), and columns
! past ncol are neither read nor written. Each cell goes through its per-cell routine alone, so results
! do not depend on the batch. With threads > 1 and OpenMP, that many threads share the cells.

!> Whether the arrays agree on (pcols, pver). If not, every status says so and nothing else is written.
pure subroutine check_batch(ncol, shapes, status, agree)
  integer, intent(in) :: ncol, shapes(:)  !< the first two extents of each array, one array after another
  integer, intent(inout) :: status(:, :)
  logical, intent(out) :: agree

  agree = ncol >= 0 .and. ncol <= size(status, 1) .and. all(shapes(1::2) >= ncol) .and. all(shapes(2::2) == size(status, 2))
  if (.not. agree) status(:merge(min(ncol, size(status, 1)), size(status, 1), ncol >= 0), :) = ccnq_bad_size
end subroutine check_batch

pure function plane(field)
  real(wp), intent(in) :: field(:, :, :)
  integer :: plane(2)

  plane = [size(field, 1), size(field, 2)]
end function plane

pure integer function team(threads)
  integer, intent(in), optional :: threads

  team = 1
  if (present(threads)) team = max(threads, 1)
end function team

subroutine batch_mix_species(ncol, number, mass, density, species_kappa, diameter, kappa, status, sigma, threads)
  integer, intent(in) :: ncol
  real(wp), intent(in) :: number(:, :, :), mass(:, :, :, :), density(:), species_kappa(:)
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(in), optional :: sigma(:)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(number), size(mass, 1), size(mass, 2), plane(diameter), plane(kappa)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_mix_species(number(i, k, :), mass(i, k, :, :), density, species_kappa, diameter(i, k, :), kappa(i, k, :), &
                            status(i, k), sigma)
    end do
  end do
end subroutine batch_mix_species

subroutine batch_points_from_modes(ncol, mode_number, median, sigma, mode_kappa, diameter, kappa, number, status, threads)
  integer, intent(in) :: ncol
  real(wp), intent(in) :: mode_number(:, :, :), median(:, :, :), sigma(:), mode_kappa(:, :, :)
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(mode_number), plane(median), plane(mode_kappa), plane(diameter), plane(kappa), plane(number)], &
                   status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_points_from_modes(mode_number(i, k, :), median(i, k, :), sigma, mode_kappa(i, k, :), diameter(i, k, :), &
                                  kappa(i, k, :), number(i, k, :), status(i, k))
    end do
  end do
end subroutine batch_points_from_modes

subroutine batch_points_from_bins(ncol, edges, bin_number, bin_kappa, diameter, kappa, number, status, threads)
  integer, intent(in) :: ncol
  real(wp), intent(in) :: edges(:), bin_number(:, :, :), bin_kappa(:, :, :)
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(bin_number), plane(bin_kappa), plane(diameter), plane(kappa), plane(number)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_points_from_bins(edges, bin_number(i, k, :), bin_kappa(i, k, :), diameter(i, k, :), kappa(i, k, :), &
                                 number(i, k, :), status(i, k))
    end do
  end do
end subroutine batch_points_from_bins

subroutine batch_moments_from_points(set, ncol, diameter, kappa, number, moments, status, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(in) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  real(wp), intent(inout) :: moments(:, :, :)
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), plane(moments)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_moments_from_points(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), moments(i, k, :), status(i, k))
    end do
  end do
end subroutine batch_moments_from_points

subroutine batch_points_from_moments(set, ncol, moments, diameter, kappa, number, status, residual, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(in) :: moments(:, :, :)
  real(wp), intent(inout) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional :: residual(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(moments), plane(diameter), plane(kappa), plane(number)], status, agree)
  if (agree .and. present(residual)) call check_batch(ncol, shape(residual), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      if (present(residual)) then
        call cell_points_from_moments(set, moments(i, k, :), diameter(i, k, :), kappa(i, k, :), number(i, k, :), status(i, k), &
                                      residual(i, k))
      else
        call cell_points_from_moments(set, moments(i, k, :), diameter(i, k, :), kappa(i, k, :), number(i, k, :), status(i, k))
      end if
    end do
  end do
end subroutine batch_points_from_moments

subroutine batch_compress(set, ncol, diameter, kappa, number, new_diameter, new_kappa, new_number, status, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(in) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
  real(wp), intent(inout) :: new_diameter(:, :, :), new_kappa(:, :, :), new_number(:, :, :)
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), plane(new_diameter), plane(new_kappa), &
                   plane(new_number)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_compress(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), new_diameter(i, k, :), new_kappa(i, k, :), &
                         new_number(i, k, :), status(i, k))
    end do
  end do
end subroutine batch_compress

subroutine batch_ccn_from_points(set, ncol, diameter, kappa, number, temperature, supersaturation, ccn, status, residual, &
                                 threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(in) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :), temperature(:, :), supersaturation(:)
  real(wp), intent(inout) :: ccn(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional :: residual(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), shape(temperature), plane(ccn)], status, agree)
  if (agree .and. present(residual)) call check_batch(ncol, shape(residual), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      if (present(residual)) then
        call cell_ccn_from_points(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), supersaturation, &
                                  ccn(i, k, :), status(i, k), residual(i, k))
      else
        call cell_ccn_from_points(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), supersaturation, &
                                  ccn(i, k, :), status(i, k))
      end if
    end do
  end do
end subroutine batch_ccn_from_points

subroutine batch_ccn_from_moments(set, ncol, moments, temperature, supersaturation, ccn, status, residual, noise, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(in) :: moments(:, :, :), temperature(:, :), supersaturation(:)
  real(wp), intent(inout) :: ccn(:, :, :)
  integer, intent(inout) :: status(:, :)
  real(wp), intent(inout), optional :: residual(:, :)
  real(wp), intent(in), optional :: noise
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(moments), shape(temperature), plane(ccn)], status, agree)
  if (agree .and. present(residual)) call check_batch(ncol, shape(residual), status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      if (present(residual)) then
        call cell_ccn_from_moments(set, moments(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
                                   residual(i, k), noise)
      else
        call cell_ccn_from_moments(set, moments(i, k, :), temperature(i, k), supersaturation, ccn(i, k, :), status(i, k), &
                                   noise=noise)
      end if
    end do
  end do
end subroutine batch_ccn_from_moments

subroutine batch_activated_share(set, ncol, diameter, kappa, number, temperature, supersaturation, share, status, threads)
  type(ccnq_set), intent(in) :: set
  integer, intent(in) :: ncol
  real(wp), intent(in) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :), temperature(:, :), supersaturation(:, :)
  real(wp), intent(inout) :: share(:, :, :)
  integer, intent(inout) :: status(:, :)
  integer, intent(in), optional :: threads
  integer :: i, k
  logical :: agree

  call check_batch(ncol, [plane(diameter), plane(kappa), plane(number), shape(temperature), shape(supersaturation), &
                   plane(share)], status, agree)
  if (.not. agree) return
  !$omp parallel do collapse(2) schedule(dynamic, 64) num_threads(team(threads))
  do k = 1, size(status, 2)
    do i = 1, ncol
      call cell_activated_share(set, diameter(i, k, :), kappa(i, k, :), number(i, k, :), temperature(i, k), &
                                supersaturation(i, k), share(i, k, :), status(i, k))
    end do
  end do
end subroutine batch_activated_share
