!> Uses every public name as a host may: by position and by keyword, per cell and in a batch.
!>
!> This program is a promise. Add to it when the interface grows, and never change what is here:
!> if it stops compiling or passing, so would some host.
program frozen
  use, intrinsic :: iso_fortran_env, only: dp => real64, wp => WORKING_KIND
  use ccnquad, only: ccnq_set, ccnq_set_options, ccnq_constants, ccnq_define_set, ccnq_load_preset, &
                     ccnq_moment_count, ccnq_point_count, ccnq_projected_count, ccnq_node_count, &
                     ccnq_max_moments, ccnq_points_per_mode, ccnq_points_per_bin, &
                     ccnq_number_kernel, ccnq_volume_kernel, ccnq_kappa_volume_kernel, ccnq_legendre_kernel, &
                     ccnq_activation_kernel, ccnq_ok, ccnq_adjusted, ccnq_outside_domain, ccnq_bad_value, ccnq_bad_size, &
                     ccnq_bad_set, ccnq_unknown_preset, ccnq_not_converged, ccnq_pole_in_domain, ccnq_no_memory, &
                     ccnq_failed, ccnq_status_message, ccnq_grid, ccnq_kernel_values, ccnq_bivariate_density, &
                     ccnq_critical_supersaturation, ccnq_activation_diameter, ccnq_mix_species, ccnq_points_from_modes, &
                     ccnq_points_from_bins, ccnq_moments_from_points, ccnq_points_from_moments, ccnq_compress, &
                     ccnq_project, ccnq_ccn_from_points, ccnq_ccn_from_moments, ccnq_activated_share, &
                     ccnq_mix_air, ccnq_remove, ccnq_condense, ccnq_coagulate, ccnq_brownian_kernel
  use checks, only: check, identical, finish
  implicit none
  ! Each routine is called four ways on the same cell, and must give the same result each time.
  integer, parameter :: cell_position = 1, cell_keyword = 2, batch_position = 3, batch_keyword = 4
  integer, parameter :: n = 2*ccnq_points_per_mode
  real(wp), parameter :: s(2) = [0.1_wp, 0.5_wp], sigma(2) = [1.8_wp, 1.6_wp], t(1, 1) = 280
  real(wp), parameter :: mode_n(1, 1, 2) = reshape([3.0e8_wp, 1.0e9_wp], [1, 1, 2])
  real(wp), parameter :: mode_d(1, 1, 2) = reshape([1.1e-7_wp, 2.6e-8_wp], [1, 1, 2])
  real(wp), parameter :: mode_k(1, 1, 2) = reshape([0.5_wp, 0.3_wp], [1, 1, 2])
  type(ccnq_constants), parameter :: water = ccnq_constants(0.076_dp, 0.01802_dp, 997.0_dp, 8.314_dp)
  type(ccnq_set) :: set
  real(wp), dimension(1, 1, n) :: d, k, w, a, b, c
  real(wp) :: mu(1, 1, 9), r(1, 1)
  real(dp), allocatable :: first(:)
  integer :: way, status(1, 1)

  call constants_and_types()
  call ccnq_load_preset(set, "ccn8", status(1, 1))
  call ccnq_points_from_modes(1, mode_n, mode_d, sigma, mode_k, d, k, w, status)
  call ccnq_moments_from_points(set, 1, d, k, w, mu, status)
  call set_up()
  call inside_the_method()
  call per_cell_only()
  call to_points()
  call points_and_moments()
  call to_ccn()
  call dynamics()
  call finish()

contains

  !> Compares what a call gave with what the first way gave, and clears the outputs for the next.
  subroutine agree(name, more)
    character(len=*), intent(in) :: name
    real(dp), intent(in), optional :: more(:)
    real(dp), allocatable :: found(:)

    allocate (found, source=real([a, b, c, r], dp))
    if (present(more)) found = [found, more]
    if (way == cell_position) first = found
    call check(status(1, 1) == ccnq_ok .and. any(found > 0) .and. all(identical(found, first)), name)
    call clear()
  end subroutine agree

  subroutine clear()
    a = 0
    b = 0
    c = 0
    r = 0
    status = -1
  end subroutine clear

  subroutine constants_and_types()
    character(len=*), parameter :: presets(4) = [character(len=10) :: "ccn8", "ccn10", "fierce2017", "dynamic"]
    type(ccnq_constants) :: named
    integer :: i

    call check(all([ccnq_ok, ccnq_adjusted, ccnq_outside_domain] == [0, 1, 2]), "codes with a result")
    call check(all([ccnq_bad_value, ccnq_bad_size, ccnq_bad_set, ccnq_unknown_preset, ccnq_not_converged, &
                    ccnq_pole_in_domain, ccnq_no_memory] == [10, 11, 12, 13, 14, 15, 16]), "codes without one")
    call check(all([ccnq_number_kernel, ccnq_volume_kernel, ccnq_kappa_volume_kernel, ccnq_legendre_kernel, &
                    ccnq_activation_kernel] == [1, 2, 3, 4, 5]), "kernel codes")
    call check(ccnq_max_moments >= 64, "ccnq_max_moments")
    call check(ccnq_failed(10) .and. .not. any(ccnq_failed(status=[0, 1, 2])), "ccnq_failed")
    call check(ccnq_status_message(10) == ccnq_status_message(status=10), "ccnq_status_message")
    named = ccnq_constants(surface_tension=0.076_dp, water_molar_mass=0.01802_dp, water_density=997.0_dp, gas_constant=8.314_dp)
    call check(all(identical(transfer(named, [0.0_dp]), transfer(water, [0.0_dp]))), "ccnq_constants")
    do i = 1, size(presets)
      call ccnq_load_preset(set, presets(i), status(1, 1))
      call check(status(1, 1) == ccnq_ok, presets(i))
    end do
  end subroutine constants_and_types

  subroutine set_up()
    integer, parameter :: kernels(5, 3) = reshape([1, 0, 0, 0, 0, 2, 0, 0, 0, 0, 5, 1, 2, 1, 1], [5, 3])
    type(ccnq_set) :: other
    type(ccnq_set_options) :: options

    options = ccnq_set_options(constants=water, reference_temperature=290.0_dp, activation_centre=0.3_dp, &
                               activation_width=1.1_dp, size_centre=1.0e-7_dp, size_width=0.8_dp, kappa_centre=0.2_dp, &
                               diameter_unit=1.0e-6_dp, diameter_range=[1.0e-9_dp, 1.0e-5_dp], kappa_range=[0.01_dp, 1.0_dp], &
                               grid=[20, 5], reconstruction_degree=4, reconstruction_orders=0, supersaturation_unit=1.0_dp, &
                               supersaturation_range=[0.01_dp, 10.0_dp])
    call clear()
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_define_set(other, kernels, status(1, 1), options)
      if (way == cell_keyword) call ccnq_define_set(set=other, kernels=kernels, status=status(1, 1), options=options)
      call ccnq_moments_from_points(other, 1, d, k, w, a(:, :, :3), status)
      call agree("ccnq_define_set")
    end do
    call check(all([ccnq_moment_count(other), ccnq_point_count(other), ccnq_projected_count(other), ccnq_node_count(other)] &
                   == [3, 7, 5, 100]), "counts by position")
    call check(all([ccnq_moment_count(set=other), ccnq_point_count(set=other), ccnq_projected_count(set=other), &
                    ccnq_node_count(set=other)] == [3, 7, 5, 100]), "counts by keyword")
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_load_preset(other, "ccn8", status(1, 1), water)
      if (way == cell_keyword) call ccnq_load_preset(set=other, name="ccn8", status=status(1, 1), constants=water)
      call ccnq_moments_from_points(other, 1, d, k, w, a(:, :, :9), status)
      call agree("ccnq_load_preset")
    end do
  end subroutine set_up

  subroutine inside_the_method()
    real(dp) :: x(ccnq_node_count(set)), y(ccnq_node_count(set)), values(2, 9), moments(9), misfit

    moments = mu(1, 1, :)
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_grid(set, x, y, status(1, 1))
      if (way == cell_keyword) call ccnq_grid(set=set, diameter=x, kappa=y, status=status(1, 1))
      call agree("ccnq_grid", [x, y])
    end do
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_kernel_values(set, x(:2), y(:2), values, status(1, 1))
      if (way == cell_keyword) call ccnq_kernel_values(set=set, diameter=x(:2), kappa=y(:2), values=values, &
                                                       status=status(1, 1))
      call agree("ccnq_kernel_values", [values])
    end do
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_bivariate_density(set, moments, x, y(:9), status(1, 1), misfit)
      if (way == cell_keyword) call ccnq_bivariate_density(set=set, moments=moments, number=x, multiplier=y(:9), &
                                                           status=status(1, 1), residual=misfit)
      call agree("ccnq_bivariate_density", [x, y(:9), misfit])
    end do
  end subroutine inside_the_method

  subroutine per_cell_only()
    real(wp) :: dc(n), kc(n)

    dc = d(1, 1, :)
    kc = k(1, 1, :)
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_critical_supersaturation(dc, kc, t(1, 1), a(1, 1, :), status(1, 1), water, b(1, 1, :))
      if (way == cell_keyword) call ccnq_critical_supersaturation(diameter=dc, kappa=kc, temperature=t(1, 1), &
                                      supersaturation=a(1, 1, :), status=status(1, 1), constants=water, wet_diameter=b(1, 1, :))
      call agree("ccnq_critical_supersaturation")
    end do
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_activation_diameter(s, kc(:2), t(1, 1), a(1, 1, :2), status(1, 1), water)
      if (way == cell_keyword) call ccnq_activation_diameter(supersaturation=s, kappa=kc(:2), temperature=t(1, 1), &
                                      diameter=a(1, 1, :2), status=status(1, 1), constants=water)
      call agree("ccnq_activation_diameter")
    end do
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_project(set, dc, kc, w(1, 1, :), t(1, 1), a(1, 1, :7), status(1, 1))
      if (way == cell_keyword) call ccnq_project(set=set, diameter=dc, kappa=kc, number=w(1, 1, :), temperature=t(1, 1), &
                                      projected=a(1, 1, :7), status=status(1, 1))
      call agree("ccnq_project")
    end do
    do way = cell_position, cell_keyword
      if (way == cell_position) call ccnq_brownian_kernel(dc(:2), dc(3:4), t(1, 1), 9.0e4_wp, a(1, 1, :2), status(1, 1), 1700.0_wp)
      if (way == cell_keyword) call ccnq_brownian_kernel(diameter=dc(:2), other_diameter=dc(3:4), temperature=t(1, 1), &
                                      pressure=9.0e4_wp, kernel=a(1, 1, :2), status=status(1, 1), density=1700.0_wp)
      call agree("ccnq_brownian_kernel")
    end do
  end subroutine per_cell_only

  subroutine to_points()
    real(wp), parameter :: mass(1, 1, 2, 2) = reshape([1.0e-9_wp, 2.0e-11_wp, 3.0e-10_wp, 4.0e-11_wp], [1, 1, 2, 2])
    real(wp), parameter :: rho(2) = [1770, 1000], hygroscopicity(2) = [0.5_wp, 0.1_wp], edges(3) = [1.0e-8_wp, 5.0e-8_wp, 3.0e-7_wp]
    integer, parameter :: m = 2*ccnq_points_per_bin

    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_mix_species(mode_n(1, 1, :), mass(1, 1, :, :), rho, hygroscopicity, a(1, 1, :2), b(1, 1, :2), status(1, 1), sigma)
      case (cell_keyword)
        call ccnq_mix_species(number=mode_n(1, 1, :), mass=mass(1, 1, :, :), density=rho, species_kappa=hygroscopicity, &
                              diameter=a(1, 1, :2), kappa=b(1, 1, :2), status=status(1, 1), sigma=sigma)
      case (batch_position)
        call ccnq_mix_species(1, mode_n, mass, rho, hygroscopicity, a(:, :, :2), b(:, :, :2), status, sigma, 2)
      case default
        call ccnq_mix_species(ncol=1, number=mode_n, mass=mass, density=rho, species_kappa=hygroscopicity, &
                              diameter=a(:, :, :2), kappa=b(:, :, :2), status=status, sigma=sigma, threads=2)
      end select
      call agree("ccnq_mix_species")
    end do
    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_points_from_modes(mode_n(1, 1, :), mode_d(1, 1, :), sigma, mode_k(1, 1, :), a(1, 1, :), b(1, 1, :), &
                                    c(1, 1, :), status(1, 1))
      case (cell_keyword)
        call ccnq_points_from_modes(mode_number=mode_n(1, 1, :), median=mode_d(1, 1, :), sigma=sigma, mode_kappa=mode_k(1, 1, :), &
                                    diameter=a(1, 1, :), kappa=b(1, 1, :), number=c(1, 1, :), status=status(1, 1))
      case (batch_position)
        call ccnq_points_from_modes(1, mode_n, mode_d, sigma, mode_k, a, b, c, status, 2)
      case default
        call ccnq_points_from_modes(ncol=1, mode_number=mode_n, median=mode_d, sigma=sigma, mode_kappa=mode_k, &
                                    diameter=a, kappa=b, number=c, status=status, threads=2)
      end select
      call agree("ccnq_points_from_modes")
    end do
    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_points_from_bins(edges, mode_n(1, 1, :), mode_k(1, 1, :), a(1, 1, :m), b(1, 1, :m), c(1, 1, :m), status(1, 1))
      case (cell_keyword)
        call ccnq_points_from_bins(edges=edges, bin_number=mode_n(1, 1, :), bin_kappa=mode_k(1, 1, :), &
                                   diameter=a(1, 1, :m), kappa=b(1, 1, :m), number=c(1, 1, :m), status=status(1, 1))
      case (batch_position)
        call ccnq_points_from_bins(1, edges, mode_n, mode_k, a(:, :, :m), b(:, :, :m), c(:, :, :m), status, 2)
      case default
        call ccnq_points_from_bins(ncol=1, edges=edges, bin_number=mode_n, bin_kappa=mode_k, diameter=a(:, :, :m), &
                                   kappa=b(:, :, :m), number=c(:, :, :m), status=status, threads=2)
      end select
      call agree("ccnq_points_from_bins")
    end do
  end subroutine to_points

  subroutine points_and_moments()
    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_moments_from_points(set, d(1, 1, :), k(1, 1, :), w(1, 1, :), a(1, 1, :9), status(1, 1))
      case (cell_keyword)
        call ccnq_moments_from_points(set=set, diameter=d(1, 1, :), kappa=k(1, 1, :), number=w(1, 1, :), moments=a(1, 1, :9), &
                                      status=status(1, 1))
      case (batch_position)
        call ccnq_moments_from_points(set, 1, d, k, w, a(:, :, :9), status, 2)
      case default
        call ccnq_moments_from_points(set=set, ncol=1, diameter=d, kappa=k, number=w, moments=a(:, :, :9), status=status, threads=2)
      end select
      call agree("ccnq_moments_from_points")
    end do
    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_points_from_moments(set, mu(1, 1, :), a(1, 1, :), b(1, 1, :), c(1, 1, :), status(1, 1), r(1, 1))
      case (cell_keyword)
        call ccnq_points_from_moments(set=set, moments=mu(1, 1, :), diameter=a(1, 1, :), kappa=b(1, 1, :), number=c(1, 1, :), &
                                      status=status(1, 1), residual=r(1, 1))
      case (batch_position)
        call ccnq_points_from_moments(set, 1, mu, a, b, c, status, r, 2)
      case default
        call ccnq_points_from_moments(set=set, ncol=1, moments=mu, diameter=a, kappa=b, number=c, status=status, residual=r, &
                                      threads=2)
      end select
      call agree("ccnq_points_from_moments")
    end do
    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_compress(set, d(1, 1, :), k(1, 1, :), w(1, 1, :), a(1, 1, :), b(1, 1, :), c(1, 1, :), status(1, 1))
      case (cell_keyword)
        call ccnq_compress(set=set, diameter=d(1, 1, :), kappa=k(1, 1, :), number=w(1, 1, :), new_diameter=a(1, 1, :), &
                           new_kappa=b(1, 1, :), new_number=c(1, 1, :), status=status(1, 1))
      case (batch_position)
        call ccnq_compress(set, 1, d, k, w, a, b, c, status, 2)
      case default
        call ccnq_compress(set=set, ncol=1, diameter=d, kappa=k, number=w, new_diameter=a, new_kappa=b, new_number=c, &
                           status=status, threads=2)
      end select
      call agree("ccnq_compress")
    end do
  end subroutine points_and_moments

  subroutine to_ccn()
    real(wp), parameter :: peak(1, 1) = 0.3_wp

    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_ccn_from_points(set, d(1, 1, :), k(1, 1, :), w(1, 1, :), t(1, 1), s, a(1, 1, :2), status(1, 1), r(1, 1), &
                                  b(1, 1, :2))
      case (cell_keyword)
        call ccnq_ccn_from_points(set=set, diameter=d(1, 1, :), kappa=k(1, 1, :), number=w(1, 1, :), temperature=t(1, 1), &
                                  supersaturation=s, ccn=a(1, 1, :2), status=status(1, 1), residual=r(1, 1), density=b(1, 1, :2))
      case (batch_position)
        call ccnq_ccn_from_points(set, 1, d, k, w, t, s, a(:, :, :2), status, r, 2)
      case default
        call ccnq_ccn_from_points(set=set, ncol=1, diameter=d, kappa=k, number=w, temperature=t, supersaturation=s, &
                                  ccn=a(:, :, :2), status=status, residual=r, threads=2)
      end select
      b = 0  ! a batch has no density
      call agree("ccnq_ccn_from_points")
    end do
    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_ccn_from_moments(set, mu(1, 1, :), t(1, 1), s, a(1, 1, :2), status(1, 1), r(1, 1), 0.01_wp)
      case (cell_keyword)
        call ccnq_ccn_from_moments(set=set, moments=mu(1, 1, :), temperature=t(1, 1), supersaturation=s, ccn=a(1, 1, :2), &
                                   status=status(1, 1), residual=r(1, 1), noise=0.01_wp)
      case (batch_position)
        call ccnq_ccn_from_moments(set, 1, mu, t, s, a(:, :, :2), status, r, 0.01_wp, 2)
      case default
        call ccnq_ccn_from_moments(set=set, ncol=1, moments=mu, temperature=t, supersaturation=s, ccn=a(:, :, :2), &
                                   status=status, residual=r, noise=0.01_wp, threads=2)
      end select
      call agree("ccnq_ccn_from_moments")
    end do
    do way = cell_position, batch_keyword
      select case (way)
      case (cell_position)
        call ccnq_activated_share(set, d(1, 1, :), k(1, 1, :), w(1, 1, :), t(1, 1), peak(1, 1), a(1, 1, :), status(1, 1))
      case (cell_keyword)
        call ccnq_activated_share(set=set, diameter=d(1, 1, :), kappa=k(1, 1, :), number=w(1, 1, :), temperature=t(1, 1), &
                                  supersaturation=peak(1, 1), share=a(1, 1, :), status=status(1, 1))
      case (batch_position)
        call ccnq_activated_share(set, 1, d, k, w, t, peak, a, status, 2)
      case default
        call ccnq_activated_share(set=set, ncol=1, diameter=d, kappa=k, number=w, temperature=t, supersaturation=peak, &
                                  share=a, status=status, threads=2)
      end select
      call agree("ccnq_activated_share")
    end do
  end subroutine to_ccn

  subroutine start_state()
    a = d
    b = k
    c = w
  end subroutine start_state

  subroutine dynamics()
    real(wp), parameter :: keep(1, 1) = 0.9_wp, add(1, 1) = 0.2_wp, rate(1, 1, n) = 1.0e-4_wp, p(1, 1) = 9.0e4_wp
    real(wp), parameter :: volume(1, 1) = 1.0e-14_wp, volume_kappa(1, 1) = 0.6_wp, path(1, 1) = 7.0e-8_wp

    do way = cell_position, batch_keyword
      call start_state()
      select case (way)
      case (cell_position)
        call ccnq_mix_air(set, a(1, 1, :), b(1, 1, :), c(1, 1, :), keep(1, 1), mode_d(1, 1, :), mode_k(1, 1, :), &
                          mode_n(1, 1, :), add(1, 1), status(1, 1))
      case (cell_keyword)
        call ccnq_mix_air(set=set, diameter=a(1, 1, :), kappa=b(1, 1, :), number=c(1, 1, :), keep=keep(1, 1), &
                          other_diameter=mode_d(1, 1, :), other_kappa=mode_k(1, 1, :), other_number=mode_n(1, 1, :), &
                          add=add(1, 1), status=status(1, 1))
      case (batch_position)
        call ccnq_mix_air(set, 1, a, b, c, keep, mode_d, mode_k, mode_n, add, status, 2)
      case default
        call ccnq_mix_air(set=set, ncol=1, diameter=a, kappa=b, number=c, keep=keep, other_diameter=mode_d, &
                          other_kappa=mode_k, other_number=mode_n, add=add, status=status, threads=2)
      end select
      call agree("ccnq_mix_air")
    end do
    do way = cell_position, batch_keyword
      call start_state()
      select case (way)
      case (cell_position)
        call ccnq_remove(c(1, 1, :), rate(1, 1, :), 600.0_wp, status(1, 1))
      case (cell_keyword)
        call ccnq_remove(number=c(1, 1, :), rate=rate(1, 1, :), time_step=600.0_wp, status=status(1, 1))
      case (batch_position)
        call ccnq_remove(1, c, rate, 600.0_wp, status, 2)
      case default
        call ccnq_remove(ncol=1, number=c, rate=rate, time_step=600.0_wp, status=status, threads=2)
      end select
      call agree("ccnq_remove")
    end do
    do way = cell_position, batch_keyword
      call start_state()
      select case (way)
      case (cell_position)
        call ccnq_condense(a(1, 1, :), b(1, 1, :), c(1, 1, :), volume(1, 1), volume_kappa(1, 1), status(1, 1), d(1, 1, :), &
                           0.5_wp, path(1, 1))
      case (cell_keyword)
        call ccnq_condense(diameter=a(1, 1, :), kappa=b(1, 1, :), number=c(1, 1, :), volume=volume(1, 1), &
                           volume_kappa=volume_kappa(1, 1), status=status(1, 1), uptake=d(1, 1, :), accommodation=0.5_wp, &
                           mean_free_path=path(1, 1))
      case (batch_position)
        call ccnq_condense(1, a, b, c, volume, volume_kappa, status, d, 0.5_wp, path, 2)
      case default
        call ccnq_condense(ncol=1, diameter=a, kappa=b, number=c, volume=volume, volume_kappa=volume_kappa, status=status, &
                           uptake=d, accommodation=0.5_wp, mean_free_path=path, threads=2)
      end select
      call agree("ccnq_condense")
    end do
    do way = cell_position, batch_keyword
      call start_state()
      select case (way)
      case (cell_position)
        call ccnq_coagulate(set, a(1, 1, :), b(1, 1, :), c(1, 1, :), t(1, 1), p(1, 1), 600.0_wp, status(1, 1), &
                            1700.0_wp, 1.0e-14_wp)
      case (cell_keyword)
        call ccnq_coagulate(set=set, diameter=a(1, 1, :), kappa=b(1, 1, :), number=c(1, 1, :), temperature=t(1, 1), &
                            pressure=p(1, 1), time_step=600.0_wp, status=status(1, 1), density=1700.0_wp, &
                            constant_kernel=1.0e-14_wp)
      case (batch_position)
        call ccnq_coagulate(set, 1, a, b, c, t, p, 600.0_wp, status, 1700.0_wp, 1.0e-14_wp, 2)
      case default
        call ccnq_coagulate(set=set, ncol=1, diameter=a, kappa=b, number=c, temperature=t, pressure=p, time_step=600.0_wp, &
                            status=status, density=1700.0_wp, constant_kernel=1.0e-14_wp, threads=2)
      end select
      call agree("ccnq_coagulate")
    end do
  end subroutine dynamics

end program frozen
