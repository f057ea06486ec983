!> The shorter route, for CCN alone: six hours of the same winds and sources of particles, carried as the moments of the
!> preset `spectrum`. Nothing condenses, coagulates or deposits. It runs as one process, and writes moments_ccn.csv.
program moments_host
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use ccnquad, only: ccnq_set, ccnq_load_preset, ccnq_moment_count, ccnq_points_per_mode, ccnq_points_from_modes, &
                     ccnq_moments_from_points, ccnq_ccn_from_moments, ccnq_failed, ccnq_status_message
  use host_inventory, only: mode, background, sources, density, kappa
  use host_transport, only: stream_function, transport, nx, nz, halo, dx, dz, dt
  use host_weather, only: air_fields, temperature
  implicit none
  integer, parameter :: steps = 360
  real(dp), parameter :: supersaturation(6) = [0.02_dp, 0.05_dp, 0.1_dp, 0.2_dp, 0.5_dp, 1.0_dp]  ! percent
  type(ccnq_set) :: set
  real(dp), allocatable :: moments(:, :, :), emission(:, :, :), air(:, :, :)
  real(dp) :: psi(0:nx, 0:nz), ccn(nx, nz, size(supersaturation)), residual(nx, nz)
  integer :: set_status, status(nx, nz), step, j

  call ccnq_load_preset(set, "spectrum", set_status)
  call check(set_status)
  allocate (moments(1 - halo:nx + halo, nz, ccnq_moment_count(set)), emission(nx, nz, ccnq_moment_count(set)), source=0.0_dp)
  call add_mode(background, moments)
  do j = 1, size(sources)
    call add_mode(sources(j)%particles, emission(sources(j)%west:sources(j)%east, sources(j)%level:sources(j)%level, :))
  end do
  psi = stream_function()
  air = air_fields(psi)

  do step = 1, steps
    moments(1:nx, :, :) = moments(1:nx, :, :) + dt*emission
    call transport(psi, moments, weno=.false.)
  end do
  call ccnq_ccn_from_moments(set, nx, moments(1:nx, :, :), air(:, :, temperature), supersaturation, ccn, status, residual=residual)
  call check(maxval(status))
  call write_ccn()

contains

  !> Adds one mode's moments to each of these cells.
  subroutine add_mode(particles, cells)
    type(mode), intent(in) :: particles
    real(dp), intent(inout) :: cells(:, :, :)
    real(dp), dimension(ccnq_points_per_mode) :: diameter, point_kappa, number
    real(dp) :: mode_moments(size(cells, 3)), mode_kappa
    integer :: status, m

    mode_kappa = sum(kappa*particles%mass_fraction/density)/sum(particles%mass_fraction/density)
    call ccnq_points_from_modes([particles%number], [particles%median], [particles%sigma], [mode_kappa], &
                                diameter, point_kappa, number, status)
    call check(status)
    call ccnq_moments_from_points(set, diameter, point_kappa, number, mode_moments, status)
    call check(status)
    do m = 1, size(mode_moments)
      cells(:, :, m) = cells(:, :, m) + mode_moments(m)
    end do
  end subroutine add_mode

  subroutine check(status)
    integer, intent(in) :: status

    if (.not. ccnq_failed(status)) return
    write (error_unit, "(2a)") "moments_host: ", trim(ccnq_status_message(status))
    error stop 1
  end subroutine check

  subroutine write_ccn()
    integer :: unit, i, k

    open (newunit=unit, file="moments_ccn.csv", action="write", status="replace")
    write (unit, "(a, *(a, f4.2, a, :))", advance="no") "x_m,z_m", (",ccn_", supersaturation(i), "_per_m3", i=1, size(ccn, 3))
    write (unit, "(a)") ",residual,status"
    do k = 1, nz
      do i = 1, nx
        write (unit, "(*(g0, :, ','))") nint(dx*(i - 0.5_dp)), nint(dz*(k - 0.5_dp)), ccn(i, k, :), residual(i, k), status(i, k)
      end do
    end do
    close (unit)
    print "(a)", "Wrote moments_ccn.csv."
  end subroutine write_ccn

end program moments_host
