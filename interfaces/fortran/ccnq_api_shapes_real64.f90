! Generated from interfaces/routines/shapes.fypp by `make generated`. Do not edit.
module ccnq_api_shapes_real64
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_api_arguments_real64, only: check_batch, clear_points, take, thread_count
  use ccnq_base, only: ccnq_adjusted, ccnq_bad_size, ccnq_failed, ccnq_ok, dp, pi
  use ccnq_brownian, only: density_limits
  use ccnq_host_shapes, only: bin_diameters, bin_share, ccnq_points_per_bin, ccnq_points_per_mode, mode_diameters, mode_share, &
      sigma_limits
  use ccnq_limits, only: any_amount, diameter_limits, kappa_limits, made_diameters, negligible, number_limits, unused_diameter
  use ccnq_screen, only: within
  implicit none
  private

  public :: ccnq_mix_species
  interface ccnq_mix_species
    module procedure cell_mix_species, batch_mix_species
  end interface ccnq_mix_species
  public :: ccnq_points_from_modes
  interface ccnq_points_from_modes
    module procedure cell_points_from_modes, batch_points_from_modes
  end interface ccnq_points_from_modes
  public :: ccnq_points_from_bins
  interface ccnq_points_from_bins
    module procedure cell_points_from_bins, batch_points_from_bins
  end interface ccnq_points_from_bins

contains

  !> The mean dry diameter and volume-weighted κ of each mode or bin, from its masses.
  pure recursive subroutine cell_mix_species(number, mass, density, species_kappa, diameter, kappa, status, sigma)
    real(wp), intent(in) :: number(:)  !< (class) m⁻³
    real(wp), intent(in) :: mass(:, :)  !< (class, component) kg/m³
    real(wp), intent(in) :: density(:)  !< (component) kg/m³
    real(wp), intent(in) :: species_kappa(:)  !< (component)
    real(wp), intent(out) :: diameter(:)  !< (class) m
    real(wp), intent(out) :: kappa(:)  !< (class)
    integer, intent(out) :: status
    real(wp), intent(in), optional :: sigma(:)  !< (class)
    real(dp) :: w, m, rho, k, volume, kappa_volume, d, width
    integer :: i, j

    status = merge(ccnq_ok, ccnq_bad_size, size(mass, 1) == size(number, 1) .and. size(density, 1) == size(mass, 2) &
        .and. size(species_kappa, 1) == size(mass, 2) .and. size(diameter, 1) == size(number, 1) .and. size(kappa, &
        1) == size(number, 1))
    if (present(sigma)) then
      if (.not. (size(sigma, 1) == size(number, 1))) status = ccnq_bad_size
    end if
    work: block
      if (ccnq_failed(status)) exit work
      diameter = real(unused_diameter, wp)
      kappa = 0
      do i = 1, size(number)
        call take(number(i), number_limits, w, status)
        if (w < negligible) cycle
        volume = 0
        kappa_volume = 0
        do j = 1, size(density)
          call take(mass(i, j), any_amount, m, status)
          call take(density(j), density_limits, rho, status)
          call take(species_kappa(j), kappa_limits, k, status)
          volume = volume + m/rho
          kappa_volume = kappa_volume + k*(m/rho)
        end do
        d = (6/pi*volume/w)**(1.0_dp/3)
        if (present(sigma)) then
          call take(sigma(i), sigma_limits, width, status)
          d = d*exp(-1.5_dp*log(width)**2)
        end if
        ! Transport can leave number without mass in a nearly empty mode. That is routine, not an error.
        if (.not. within(d, diameter_limits)) status = max(status, ccnq_adjusted)
        diameter(i) = real(min(max(d, made_diameters(1)), made_diameters(2)), wp)
        if (volume > 0) kappa(i) = real(min(kappa_volume/volume, kappa_limits(2)), wp)
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    diameter = 0
    kappa = 0
  end subroutine cell_mix_species

  !> cell_mix_species for each cell of a batch.
  recursive subroutine batch_mix_species(ncol, number, mass, density, species_kappa, diameter, kappa, status, sigma, threads)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: number(:, :, :)  !< (pcols, pver, class) m⁻³
    real(wp), intent(in) :: mass(:, :, :, :)  !< (pcols, pver, class, component) kg/m³
    real(wp), intent(in) :: density(:)  !< (component) kg/m³
    real(wp), intent(in) :: species_kappa(:)  !< (component)
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, class) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, class)
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    real(wp), intent(in), optional :: sigma(:)  !< (class)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(number, 1), size(number, 2), size(mass, 1), size(mass, 2), size(diameter, 1), size(diameter, 2), &
        size(kappa, 1), size(kappa, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_mix_species(number(i, k, :), mass(i, k, :, :), density, species_kappa, diameter(i, k, :), kappa(i, k, :), &
            status(i, k), sigma)
      end do
    end do
  end subroutine batch_mix_species

  !> `ccnq_points_per_mode` points for each mode in turn, with its number and volume.
  pure recursive subroutine cell_points_from_modes(mode_number, median, sigma, mode_kappa, diameter, kappa, number, status)
    real(wp), intent(in) :: mode_number(:)  !< (mode) m⁻³
    real(wp), intent(in) :: median(:)  !< (mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: mode_kappa(:)  !< (mode)
    real(wp), intent(out) :: diameter(:)  !< (point) m
    real(wp), intent(out) :: kappa(:)  !< (point)
    real(wp), intent(out) :: number(:)  !< (point) m⁻³
    integer, intent(out) :: status
    integer, parameter :: n = ccnq_points_per_mode
    real(dp) :: d(n), w, centre, width, k
    integer :: i

    status = merge(ccnq_ok, ccnq_bad_size, size(number) >= ccnq_points_per_mode*size(median) .and. size(median, &
        1) == size(mode_number, 1) .and. size(sigma, 1) == size(mode_number, 1) .and. size(mode_kappa, 1) == size(mode_number, &
        1) .and. size(kappa, 1) == size(diameter, 1) .and. size(number, 1) == size(diameter, 1))
    work: block
      if (ccnq_failed(status)) exit work
      call clear_points(diameter, kappa, number)
      do i = 1, size(median)
        call take(mode_number(i), number_limits, w, status)
        if (w < negligible) cycle
        call take(median(i), diameter_limits, centre, status)
        call take(sigma(i), sigma_limits, width, status)
        call take(mode_kappa(i), kappa_limits, k, status)
        call mode_diameters(centre, width, d)
        diameter(n*(i - 1) + 1:n*i) = real(d, wp)
        kappa(n*(i - 1) + 1:n*i) = real(k, wp)
        number(n*(i - 1) + 1:n*i) = real(w*mode_share, wp)
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    diameter = real(unused_diameter, wp)
    kappa = 0
    number = 0
  end subroutine cell_points_from_modes

  !> cell_points_from_modes for each cell of a batch.
  recursive subroutine batch_points_from_modes(ncol, mode_number, median, sigma, mode_kappa, diameter, kappa, number, status, &
      threads)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: mode_number(:, :, :)  !< (pcols, pver, mode) m⁻³
    real(wp), intent(in) :: median(:, :, :)  !< (pcols, pver, mode) m
    real(wp), intent(in) :: sigma(:)  !< (mode)
    real(wp), intent(in) :: mode_kappa(:, :, :)  !< (pcols, pver, mode)
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(inout) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(mode_number, 1), size(mode_number, 2), size(median, 1), size(median, 2), size(mode_kappa, 1), &
        size(mode_kappa, 2), size(diameter, 1), size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, &
        2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_points_from_modes(mode_number(i, k, :), median(i, k, :), sigma, mode_kappa(i, k, :), diameter(i, k, :), kappa(i, &
            k, :), number(i, k, :), status(i, k))
      end do
    end do
  end subroutine batch_points_from_modes

  !> `ccnq_points_per_bin` points for each bin in turn, whose number is spread evenly in ln D.
  pure recursive subroutine cell_points_from_bins(edges, bin_number, bin_kappa, diameter, kappa, number, status)
    real(wp), intent(in) :: edges(:)  !< (bin + 1) m
    real(wp), intent(in) :: bin_number(:)  !< (bin) m⁻³
    real(wp), intent(in) :: bin_kappa(:)  !< (bin)
    real(wp), intent(out) :: diameter(:)  !< (point) m
    real(wp), intent(out) :: kappa(:)  !< (point)
    real(wp), intent(out) :: number(:)  !< (point) m⁻³
    integer, intent(out) :: status
    integer, parameter :: n = ccnq_points_per_bin
    real(dp) :: d(n), w, lower, upper, k
    integer :: i

    status = merge(ccnq_ok, ccnq_bad_size, size(number) >= ccnq_points_per_bin*size(bin_number) .and. size(bin_number, &
        1) == size(edges, 1) - 1 .and. size(bin_kappa, 1) == size(edges, 1) - 1 .and. size(kappa, 1) == size(diameter, 1) &
        .and. size(number, 1) == size(diameter, 1))
    work: block
      if (ccnq_failed(status)) exit work
      call clear_points(diameter, kappa, number)
      do i = 1, size(bin_number)
        call take(edges(i), diameter_limits, lower, status)
        call take(edges(i + 1), [lower, diameter_limits(2)], upper, status)
        call take(bin_number(i), number_limits, w, status)
        if (w < negligible) cycle
        call take(bin_kappa(i), kappa_limits, k, status)
        call bin_diameters(lower, upper, d)
        diameter(n*(i - 1) + 1:n*i) = real(d, wp)
        kappa(n*(i - 1) + 1:n*i) = real(k, wp)
        number(n*(i - 1) + 1:n*i) = real(w*bin_share, wp)
      end do
    end block work
    if (.not. ccnq_failed(status)) return
    diameter = real(unused_diameter, wp)
    kappa = 0
    number = 0
  end subroutine cell_points_from_bins

  !> cell_points_from_bins for each cell of a batch.
  recursive subroutine batch_points_from_bins(ncol, edges, bin_number, bin_kappa, diameter, kappa, number, status, threads)
    integer, intent(in) :: ncol  !< columns in use
    real(wp), intent(in) :: edges(:)  !< (bin + 1) m
    real(wp), intent(in) :: bin_number(:, :, :)  !< (pcols, pver, bin) m⁻³
    real(wp), intent(in) :: bin_kappa(:, :, :)  !< (pcols, pver, bin)
    real(wp), intent(inout) :: diameter(:, :, :)  !< (pcols, pver, point) m
    real(wp), intent(inout) :: kappa(:, :, :)  !< (pcols, pver, point)
    real(wp), intent(inout) :: number(:, :, :)  !< (pcols, pver, point) m⁻³
    integer, intent(inout) :: status(:, :)  !< (pcols, pver)
    integer, intent(in), optional :: threads  !< that share the cells
    integer :: i, k
    logical :: agree

    call check_batch(ncol, [size(bin_number, 1), size(bin_number, 2), size(bin_kappa, 1), size(bin_kappa, 2), size(diameter, 1), &
        size(diameter, 2), size(kappa, 1), size(kappa, 2), size(number, 1), size(number, 2)], status, agree)
    if (.not. agree) return
    !$omp parallel do collapse(2) schedule(dynamic, 16) num_threads(thread_count(threads))
    do k = 1, size(status, 2)
      do i = 1, ncol
        call cell_points_from_bins(edges, bin_number(i, k, :), bin_kappa(i, k, :), diameter(i, k, :), kappa(i, k, :), number(i, k, &
            :), status(i, k))
      end do
    end do
  end subroutine batch_points_from_bins

end module ccnq_api_shapes_real64
