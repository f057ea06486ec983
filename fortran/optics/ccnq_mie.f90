!> Mie theory for a sphere with a concentric core (Aden & Kerker 1951), in the logarithmic derivatives of Yang (2003).
!>
!> With the Riccati-Bessel functions psi and xi, D = psi'/psi comes from the downward recurrence and E = xi'/xi from the
!> upward one, which are the stable directions. Two things depart from the usual form. psi itself is taken from the
!> Wronskian, psi xi = i/(E - D), so that its zeros do no harm. And absorption is summed directly, since extinction less
!> scattering would cancel. An index is n + ik, with k >= 0.
module ccnq_mie
  use ccnq_base, only: dp
  implicit none
  private
  public :: mie_efficiencies

  !> The rows of a result. The last is scattering times the asymmetry parameter, which adds over particles as the others do.
  integer, parameter, public :: scattered = 1, absorbed = 2, forward = 3

  !> A larger sphere has the efficiencies of this size parameter: 1 mm in visible light. Time grows as its square.
  real(dp), parameter :: largest_size = 5000
  !> A core with less of the radius, and so 1e-24 of the volume, counts as none.
  real(dp), parameter :: least_core = 1.0e-8_dp
  !> Orders are taken in runs of this many, so that scratch space has a fixed size.
  integer, parameter :: run = 1024
  !> The arguments of the Bessel functions: on either side of the surface, and on either side of the core's surface.
  integer, parameter :: air = 1, shell_top = 2, shell_base = 3, core_top = 4
  complex(dp), parameter :: i_unit = (0.0_dp, 1.0_dp)

contains

  !> Cross-sections over the geometric one, for the size parameter pi D/wavelength and the core's share of the radius.
  pure recursive function mie_efficiencies(size_parameter, core_radius, shell, core) result(efficiency)
    real(dp), intent(in) :: size_parameter, core_radius
    complex(dp), intent(in) :: shell, core
    real(dp) :: efficiency(3)
    complex(dp) :: z(4), per_z(4), d(4, run), e(3), fall(3), outer, per_outer
    complex(dp) :: per_xi, depth, inside(2), coefficient(2), previous(2), per_gap(2), weight
    real(dp) :: x
    integer :: orders, first, n, k, used

    x = min(size_parameter, largest_size)
    used = merge(core_top, shell_top, core_radius > least_core .and. core_radius < 1)
    outer = merge(core, shell, core_radius >= 1)
    per_outer = inverse(outer)
    z = x*[(1.0_dp, 0.0_dp), outer, core_radius*shell, core_radius*core]
    per_z = inverse(z)
    ! Wiscombe's (1980) count, and a margin for the resonances that absorb just beyond it.
    orders = int(x + 5*x**(1/3.0_dp)) + 3
    e = i_unit
    per_xi = i_unit*exp(-i_unit*x)
    depth = exp(i_unit*(z(shell_top) - z(shell_base)))  ! xi(shell_top)/xi(shell_base)
    previous = 0
    efficiency = 0
    do first = 1, orders, run
      call psi_derivatives(z(:used), per_z(:used), first, min(first + run - 1, orders), d)
      do n = first, min(first + run - 1, orders)
        k = n - first + 1
        ! The field of this order, and of every higher one, no longer reaches the core.
        if (squared(depth) < 1.0e-60_dp) used = shell_top
        fall(air) = inverse(n*per_z(air) - e(air))  ! xi(n - 1)/xi(n)
        e(air) = fall(air) - n*per_z(air)
        per_xi = per_xi*fall(air)
        inside = d(shell_top, k)
        if (used == core_top) then
          fall(2:) = n*per_z(2:3) - e(2:)
          depth = depth*fall(shell_top)
          fall(2:) = inverse(fall(2:))
          depth = depth*fall(shell_base)
          e(2:) = fall(2:) - n*per_z(2:3)
          weight = depth**2*(e(shell_top) - d(shell_top, k))*inverse(e(shell_base) - d(shell_base, k))
          inside = inside + core_term([shell, core]*d(core_top, k), [core, shell])
        end if
        ! The electric and the magnetic wave: a(n) and b(n).
        inside = inside*[per_outer, outer]
        per_gap = inverse(inside - e(air))
        coefficient = i_unit*per_xi**2*inverse(e(air) - d(air, k))*(inside - d(air, k))*per_gap
        efficiency(scattered) = efficiency(scattered) + (2*n + 1)*sum(squared(coefficient))
        efficiency(absorbed) = efficiency(absorbed) - (2*n + 1)*squared(per_xi)*sum(aimag(inside)*squared(per_gap))
        efficiency(forward) = efficiency(forward) + 2*((n*n - 1.0_dp)*sum(real(previous*conjg(coefficient))) &
                                                       + (2*n + 1)*real(coefficient(1)*conjg(coefficient(2)))/(n + 1))/n
        previous = coefficient
      end do
    end do
    efficiency = efficiency*(2/x**2)
    ! Between clear materials, what is left is rounding.
    if (efficiency(absorbed) <= 0 .or. aimag(outer) + aimag(z(core_top)) <= 0) efficiency(absorbed) = 0

  contains

    !> What the core adds to the logarithmic derivative of a wave at the top of the shell.
    pure recursive function core_term(from_core, index) result(term)
      complex(dp), intent(in) :: from_core(2), index(2)
      complex(dp) :: term(2)

      term = weight*(from_core - index*d(shell_base, k))
      term = (d(shell_top, k) - e(shell_top))*term*inverse(from_core - index*e(shell_base) - term)
    end function core_term

  end function mie_efficiencies

  !> psi'/psi of orders first to last. The recurrence starts so far above them and z that its start is forgotten.
  pure recursive subroutine psi_derivatives(z, per_z, first, last, d)
    complex(dp), intent(in) :: z(:), per_z(:)
    integer, intent(in) :: first, last
    complex(dp), intent(out) :: d(4, first:last)
    ! Real and imaginary parts are kept apart, so that the arguments share vectors.
    real(dp), dimension(4) :: per_re, per_im, re, im, scale
    real(dp) :: reach
    integer :: n

    per_re = 1
    per_im = 0
    per_re(:size(z)) = real(per_z)
    per_im(:size(z)) = aimag(per_z)
    reach = sqrt(maxval(squared(z)))
    re = 0
    im = 0
    do n = max(last, int(reach + 7*reach**(1/3.0_dp))) + 4, first, -1
      if (n <= last) d(:, n) = cmplx(re, im, dp)
      re = re + n*per_re
      im = im + n*per_im
      scale = 1/(re**2 + im**2 + 1.0e-200_dp)
      re = n*per_re - re*scale
      im = n*per_im + im*scale
    end do
  end subroutine psi_derivatives

  elemental real(dp) function squared(z)
    complex(dp), intent(in) :: z

    squared = real(z)**2 + aimag(z)**2
  end function squared

  !> 1/z with one division, and no trap at zero.
  elemental complex(dp) function inverse(z)
    complex(dp), intent(in) :: z
    real(dp) :: scale

    scale = 1/(squared(z) + 1.0e-200_dp)
    inverse = cmplx(real(z)*scale, -aimag(z)*scale, dp)
  end function inverse

end module ccnq_mie
