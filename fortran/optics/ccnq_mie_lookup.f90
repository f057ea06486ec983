!> The light of a distribution of sizes, from the tables of ccnq_mie_table.
module ccnq_mie_lookup
  use, intrinsic :: iso_fortran_env, only: int64, sp => real32
  use ccnq_base, only: dp
  use ccnq_mie_table, only: mie_tables, ccnq_max_wavelengths, size_step, size_steps, least_diameter, last_spline, &
                            core_steps, core_shares
  implicit none
  private
  public :: weigh_sizes, add_from_tables

  !> A distribution of sizes, as its weights on splines first to last. Each is repeated for the rows of the tables.
  type, public :: size_weights
    integer :: first, last
    real(sp) :: weight(4, 0:last_spline)
  end type size_weights

contains

  !> The weights of points with rising ln diameter and these shares of the volume. Beyond the tables, a small particle keeps
  !> its cross-sections per volume and a large one its efficiencies.
  pure recursive subroutine weigh_sizes(n, log_diameter, share, sizes)
    integer, intent(in) :: n
    real(dp), intent(in) :: log_diameter(n), share(n)
    type(size_weights), intent(out) :: sizes
    real(dp), parameter :: top = size_steps - 1.0e-9_dp
    !> A spline at either end with less weight is left out, and extrapolated from the next three.
    real(sp), parameter :: least_weight = 0.004_sp
    real(sp) :: weight(0:last_spline)
    ! The weights so far on the four splines of the present step.
    real(dp) :: w0, w1, w2, w3, t, s, amount
    integer :: i, step

    step = int(min(max((log_diameter(1) - log(least_diameter))*(1/size_step), 0.0_dp), top))
    sizes%first = step
    w0 = 0
    w1 = 0
    w2 = 0
    w3 = 0
    do i = 1, n
      t = max((log_diameter(i) - log(least_diameter))*(1/size_step), 0.0_dp)
      amount = share(i)*(1/6.0_dp)
      if (t > top) amount = amount*exp((top - t)*size_step)
      t = min(t, top) - step
      do while (t >= 1)
        weight(step) = real(w0, sp)
        w0 = w1
        w1 = w2
        w2 = w3
        w3 = 0
        step = step + 1
        t = t - 1
      end do
      s = 1 - t
      w0 = w0 + amount*s**3
      w1 = w1 + amount*(4 + t**2*(3*t - 6))
      w2 = w2 + amount*(4 + s**2*(3*s - 6))
      w3 = w3 + amount*t**3
    end do
    weight(step:step + 3) = real([w0, w1, w2, w3], sp)
    sizes%last = step + 3
    if (weight(sizes%first) < least_weight) then
      weight(sizes%first + 1:sizes%first + 3) = weight(sizes%first + 1:sizes%first + 3) + [3, -3, 1]*weight(sizes%first)
      sizes%first = sizes%first + 1
    end if
    if (weight(sizes%last) < least_weight .and. sizes%last > sizes%first + 2) then
      weight(step:step + 2) = weight(step:step + 2) + [1, -3, 3]*weight(sizes%last)
      sizes%last = sizes%last - 1
    end if
    do i = sizes%first, sizes%last
      sizes%weight(:, i) = weight(i)
    end do
  end subroutine weigh_sizes

  !> Adds the light of a wet volume (m3 m-3) of particles, by the rows of the tables. shell holds each material's share of
  !> the shell. The core has core_share of the volume, and is of a kind from 1, or 0 for none.
  pure recursive subroutine add_from_tables(tables, sizes, shell, kind, core_share, volume, light)
    type(mie_tables), intent(in) :: tables
    type(size_weights), intent(in) :: sizes
    real(dp), intent(in) :: shell(size(tables%place, 2)), core_share, volume
    integer, intent(in) :: kind
    real(dp), intent(inout) :: light(4, tables%bands)
    ! The table's shell below each wavelength's n and k, and how far they are towards the next.
    integer :: corner(ccnq_max_wavelengths)
    real(sp) :: along(2*ccnq_max_wavelengths), part, below, excess
    integer :: band, i, j, m

    m = tables%padded
    along(:2*m) = 0
    do j = 1, size(shell)
      if (shell(j) < 1.0e-20_dp) cycle
      part = real(shell(j), sp)
      !GCC$ vector
      !GCC$ unroll 2
      do i = 1, 8*(m/4)
        along(i) = along(i) + part*tables%place(i, j)
      end do
    end do
    !GCC$ ivdep
    !GCC$ vector
    do band = 1, 4*(m/4)
      i = int(along(band))
      along(band) = along(band) - i
      excess = along(m + band)
      j = int((sqrt(sqrt(1 + excess)) - 1)/tables%root_step(band))
      below = (1 + j*tables%root_step(band))**4
      along(m + band) = (excess - (below - 1))/((1 + (j + 1)*tables%root_step(band))**4 - below)
      corner(band) = tables%first_shell(band) + i + tables%row(band)*j
    end do
    i = count(core_shares(1:core_steps - 1) < core_share)
    part = real((core_share - core_shares(i))/(core_shares(i + 1) - core_shares(i)), sp)
    associate (values => tables%per_volume)
      call add_corners(tables%bands, size(values, 3)*(last_spline + 1), size(values, 4), values(:, :, :, :, max(kind, 1)), corner, &
                       tables%row, i*(last_spline + 1), along, along(m + 1:), part, sizes, volume, light)
    end associate
  end subroutine add_from_tables

  !> At each wavelength, sums over the sizes at the corners of a cell of the table, and interpolates between them.
  pure recursive subroutine add_corners(bands, length, shells, values, corner, row, radius, along_n, along_k, along_core, &
                                        sizes, volume, light)
    integer, value :: bands, shells
    integer, value :: length, radius  !< the splines of one shell, and how many of them lie before those of the smaller core
    integer, intent(in) :: corner(bands), row(bands)
    real(sp), intent(in) :: values(4, length*shells), along_n(bands), along_k(bands)
    real(sp), value :: along_core
    type(size_weights), intent(in) :: sizes
    real(dp), value :: volume
    real(dp), intent(inout) :: light(4, bands)
    !> From a core's splines to those of the next larger.
    integer(int64), parameter :: larger = last_spline + 1
    ! By row, the sums at the corners (n, k), (next n, k), (n, next k) and (next n, next k), and what the larger core adds.
    ! They are separate variables so that they stay in registers.
    real(sp), dimension(4) :: a, b, c, d, a2, b2, c2, d2
    integer(int64) :: at_a, at_b, at_c, at_d, s
    integer :: band

    do band = 1, bands
      at_a = (corner(band) - 1)*length + radius + 1
      at_b = at_a + length
      at_c = at_a + row(band)*length
      at_d = at_c + length
      a = 0
      b = 0
      c = 0
      d = 0
      do s = sizes%first, sizes%last
        a = a + sizes%weight(:, s)*values(:, at_a + s)
        b = b + sizes%weight(:, s)*values(:, at_b + s)
        c = c + sizes%weight(:, s)*values(:, at_c + s)
        d = d + sizes%weight(:, s)*values(:, at_d + s)
      end do
      if (along_core > 0) then
        a2 = -a
        b2 = -b
        c2 = -c
        d2 = -d
        do s = sizes%first, sizes%last
          a2 = a2 + sizes%weight(:, s)*values(:, at_a + s + larger)
          b2 = b2 + sizes%weight(:, s)*values(:, at_b + s + larger)
          c2 = c2 + sizes%weight(:, s)*values(:, at_c + s + larger)
          d2 = d2 + sizes%weight(:, s)*values(:, at_d + s + larger)
        end do
        a = a + along_core*a2
        b = b + along_core*b2
        c = c + along_core*c2
        d = d + along_core*d2
      end if
      a = a + along_k(band)*(c - a)
      b = b + along_k(band)*(d - b)
      a = (a + along_n(band)*(b - a))*([1, 1, 1, 0] + [0, 0, 0, 1]*(along_n(band)*(1 - along_n(band))))
      light(:, band) = light(:, band) + volume*a
    end do
  end subroutine add_corners

end module ccnq_mie_lookup
