!> Advection and eddy mixing in a vertical slice, periodic in x and closed at the ground and the top.
!> It moves each tracer on its own, and knows nothing of aerosol. The air has one density everywhere.
module host_transport
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use host_ranks, only: pass_along, rank, ranks
  implicit none
  private
  public :: own_columns, stream_function, transport

  integer, parameter, public :: nx = 64, nz = 20
  !> WENO looks this many columns beyond a rank's own, and the flux limiter one fewer.
  integer, parameter, public :: halo = 3
  real(dp), parameter, public :: dx = 2000, dz = 100, dt = 60  ! m, m, s

  !> Eddies mix the lowest levels, with this diffusivity in m2 s-1.
  integer, parameter :: mixed_levels = 8
  real(dp), parameter :: eddy_diffusivity = 10
  !> WENO takes a tracer as smooth where its squared differences are below this, whatever the tracer's unit.
  real(dp), parameter :: weno_epsilon = 1.0e-20_dp

contains

  !> The run of columns that this rank holds.
  subroutine own_columns(first, last)
    integer, intent(out) :: first, last

    first = rank*nx/ranks + 1
    last = (rank + 1)*nx/ranks
  end subroutine own_columns

  !> At the cells' corners, in cell volumes per step: a wind of 5 m/s and a pair of overturning rolls.
  !> Every rank computes all of it, because a vectorised sine may round by its place in the loop.
  function stream_function() result(psi)
    real(dp) :: psi(0:nx, 0:nz)
    real(dp), parameter :: pi = acos(-1.0_dp)
    integer :: i, k

    do k = 0, nz
      do i = 0, nx
        psi(i, k) = 5*dt/dx*(k + 0.45_dp*nz*sin(2*pi*i/nx)*sin(pi*k/nz))
      end do
    end do
    psi(nx, :) = psi(0, :)
  end function stream_function

  !> One step for this rank's columns, with van Leer's flux limiter or else with fifth-order WENO.
  subroutine transport(psi, tracers, weno)
    real(dp), intent(in) :: psi(0:, 0:)  !< at the corners of those columns
    real(dp), intent(inout), contiguous :: tracers(1 - halo:, :, :)  !< (column, level, tracer), with halos
    logical, intent(in) :: weno
    !> The share of the step's start in each stage of Shu and Osher's third-order Runge-Kutta scheme.
    real(dp), parameter :: of_start(3) = [0.0_dp, 0.75_dp, 1/3.0_dp]
    real(dp) :: eastward(0:ubound(psi, 1), nz), upward(ubound(psi, 1), 0:nz)
    real(dp), allocatable :: start(:, :, :)
    integer :: n, m, stage, reach

    n = ubound(psi, 1)
    eastward = psi(:, 1:) - psi(:, :nz - 1)
    upward = psi(:n - 1, :) - psi(1:, :)
    reach = merge(halo, halo - 1, weno)
    if (weno) start = tracers(1:n, :, :)
    do stage = 1, merge(size(of_start), 1, weno)
      call pass_along(tracers(n - reach + 1:n, :, :), tracers(1 - reach:0, :, :), 1)
      call pass_along(tracers(1:reach, :, :), tracers(n + 1:n + reach, :, :), -1)
      !$omp parallel do
      do m = 1, size(tracers, 3)
        call move_tracer(n, eastward, upward, weno, tracers(:, :, m))
        if (stage > 1) tracers(1:n, :, m) = tracers(1:n, :, m) + of_start(stage)*(start(:, :, m) - tracers(1:n, :, m))
      end do
    end do
  end subroutine transport

  pure recursive subroutine move_tracer(n, eastward, upward, weno, c)
    integer, intent(in) :: n
    real(dp), intent(in) :: eastward(0:n, nz), upward(n, 0:nz)  !< Courant numbers at the faces
    logical, intent(in) :: weno
    real(dp), intent(inout) :: c(1 - halo:n + halo, nz)
    real(dp) :: slope(0:n + 1, nz), east(0:n, nz), up(n, 0:nz)
    integer :: k

    if (weno) then
      east = weno_flux(eastward, c(-2:n - 2, :), c(-1:n - 1, :), c(0:n, :), c(1:n + 1, :), c(2:n + 2, :), c(3:n + 3, :))
      do k = 1, nz - 1
        up(:, k) = weno_flux(upward(:, k), c(1:n, max(k - 2, 1)), c(1:n, max(k - 1, 1)), c(1:n, k), &
                             c(1:n, k + 1), c(1:n, min(k + 2, nz)), c(1:n, min(k + 3, nz)))
      end do
    else
      slope = half_slope(c(-1:n, :), c(0:n + 1, :), c(1:n + 2, :))
      east = flux(eastward, c(0:n, :), slope(0:n, :), c(1:n + 1, :), slope(1:n + 1, :))
      slope(:, [1, nz]) = 0
      slope(1:n, 2:nz - 1) = half_slope(c(1:n, :nz - 2), c(1:n, 2:nz - 1), c(1:n, 3:))
      up(:, 1:nz - 1) = flux(upward(:, 1:nz - 1), c(1:n, :nz - 1), slope(1:n, :nz - 1), c(1:n, 2:), slope(1:n, 2:))
    end if
    up(:, [0, nz]) = 0
    up(:, 1:mixed_levels - 1) = up(:, 1:mixed_levels - 1) &
                                - eddy_diffusivity*dt/dz**2*(c(1:n, 2:mixed_levels) - c(1:n, :mixed_levels - 1))

    c(1:n, :) = c(1:n, :) - (east(1:, :) - east(:n - 1, :)) - (up(:, 1:) - up(:, :nz - 1))
  end subroutine move_tracer

  !> What crosses the face between two cells, from the one that lies upwind: Lax-Wendroff with limited slopes.
  elemental real(dp) function flux(courant, before, slope_before, after, slope_after)
    real(dp), intent(in) :: courant, before, slope_before, after, slope_after
    real(dp) :: forward, backward

    forward = (courant + abs(courant))/2
    backward = courant - forward
    flux = forward*(before + (1 - courant)*slope_before) + backward*(after - (1 + courant)*slope_after)
  end function flux

  !> Half the change across the middle one of three cells, by van Leer's limiter. Without branches it vectorises.
  elemental real(dp) function half_slope(a, b, c)
    real(dp), intent(in) :: a, b, c

    half_slope = ((b - a)*abs(c - b) + abs(b - a)*(c - b))/(2*(abs(b - a) + abs(c - b)) + tiny(a))
  end function half_slope

  !> What crosses the face in the middle of six cells.
  elemental real(dp) function weno_flux(courant, a, b, c, d, e, f)
    real(dp), intent(in) :: courant, a, b, c, d, e, f

    if (courant > 0) then
      weno_flux = courant*weno_face(a, b, c, d, e)
    else
      weno_flux = courant*weno_face(f, e, d, c, b)
    end if
  end function weno_flux

  !> The value between c and d: three parabolas, each weighted by its smoothness as in Jiang and Shu's scheme.
  elemental real(dp) function weno_face(a, b, c, d, e)
    real(dp), intent(in) :: a, b, c, d, e
    real(dp) :: upwind, centred, downwind

    upwind = 0.1_dp/(weno_epsilon + 13*(a - 2*b + c)**2/12 + (a - 4*b + 3*c)**2/4)**2
    centred = 0.6_dp/(weno_epsilon + 13*(b - 2*c + d)**2/12 + (b - d)**2/4)**2
    downwind = 0.3_dp/(weno_epsilon + 13*(c - 2*d + e)**2/12 + (3*c - 4*d + e)**2/4)**2
    weno_face = (upwind*(2*a - 7*b + 11*c) + centred*(5*c + 2*d - b) + downwind*(2*c + 5*d - e))/(6*(upwind + centred + downwind))
  end function weno_face

end module host_transport
