!> The light of a distribution of sizes, from the tables of ccnq_mie_table.
module ccnq_mie_lookup
  use, intrinsic :: iso_fortran_env, only: sp => real32
  use ccnq_base, only: dp
  use ccnq_mie_table, only: mie_tables, ccnq_max_wavelengths, size_step, size_steps, least_diameter, last_spline, &
                            core_steps, core_shares, k_skip
  implicit none
  private
  public :: weigh_sizes, add_from_tables

  !> A distribution of sizes, as its weights on splines first to last.
  type, public :: size_weights
    integer :: first, last
    real(sp) :: weight(0:last_spline), per_whole  !< whose product is a share of the volume
  end type size_weights

contains

  !> The weights of points with rising ln diameter and these proportions of the volume. Beyond the tables, a small particle keeps
  !> its cross-sections per volume and a large one its efficiencies.
  pure recursive subroutine weigh_sizes(n, log_diameter, share, sizes)
    integer, intent(in) :: n
    real(dp), intent(in) :: log_diameter(n), share(n)
    type(size_weights), intent(out) :: sizes
    real(dp), parameter :: top = size_steps - 1.0e-9_dp
    !> The first and the last spline are extrapolated from the next three if they have less weight. The second value is
    !> lower since small particles scatter forward as the eighth power of their diameter.
    real(sp), parameter :: least_weight(2) = [0.008_sp, 0.0006_sp]
    ! The weights so far on the four splines of the present step.
    real(dp) :: w0, w1, w2, w3, t, s, amount, whole
    integer :: i, step

    step = int(min(max((log_diameter(1) - log(least_diameter))*(1/size_step), 0.0_dp), top))
    sizes%first = step
    w0 = 0
    w1 = 0
    w2 = 0
    w3 = 0
    whole = 0
    do i = 1, n
      t = max((log_diameter(i) - log(least_diameter))*(1/size_step), 0.0_dp)
      amount = share(i)
      whole = whole + 6*amount
      if (t > top) amount = amount*exp((top - t)*size_step)
      t = min(t, top) - step
      do while (t >= 1)
        sizes%weight(step) = real(w0, sp)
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
    associate (w => sizes%weight, first => sizes%first, last => sizes%last)
      w(step:step + 3) = real([w0, w1, w2, w3], sp)
      last = step + 3
      sizes%per_whole = real(1/whole, sp)
      if (w(first) < least_weight(1)*whole) then
        w(first + 1:first + 3) = w(first + 1:first + 3) + [3, -3, 1]*w(first)
        first = first + 1
      end if
      if (w(last) < least_weight(2)*whole .and. last > first + 2) then
        w(step:step + 2) = w(step:step + 2) + [1, -3, 3]*w(last)
        last = last - 1
      end if
    end associate
  end subroutine weigh_sizes

  !> Adds the light of some wet volume of particles, by the rows of the tables. shell holds each material's share of
  !> the shell. The core has core_share of the volume, and is of a kind from 1, or 0 for none.
  pure recursive subroutine add_from_tables(tables, sizes, shell, kind, core_share, volume, light)
    type(mie_tables), intent(in) :: tables
    type(size_weights), intent(in) :: sizes
    real(dp), intent(in) :: shell(size(tables%place, 2)), core_share, volume
    integer, intent(in) :: kind
    real(sp), intent(inout) :: light(4, tables%bands)
    ! At each wavelength: the table's shells below n at the lower and the higher k, and how far n and k are from the first.
    integer, dimension(ccnq_max_wavelengths) :: lower, higher
    real(sp) :: along(2*ccnq_max_wavelengths), weight(4, 2, 0:last_spline), part, skip, step, below, scale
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
      skip = 1 + (k_skip - 1)*(0.5_sp + sign(0.5_sp, tables%skip_below(band) - sizes%last))
      step = skip*tables%root_step(band)
      j = int((sqrt(sqrt(1 + along(m + band))) - 1)/step)
      below = (1 + j*step)**4
      along(m + band) = (along(m + band) - (below - 1))/((1 + (j + 1)*step)**4 - below)
      lower(band) = tables%first_shell(band) + i + int(tables%row(band)*skip*j)
      higher(band) = lower(band) + int(tables%row(band)*skip)
    end do
    i = count(core_shares(1:core_steps - 1) < core_share)
    part = real((core_share - core_shares(i))/(core_shares(i + 1) - core_shares(i)), sp)
    scale = real(volume, sp)*sizes%per_whole
    do j = sizes%first, sizes%last
      weight(:, 1, j) = sizes%weight(j)*(scale*(1 - part))
      weight(:, 2, j) = sizes%weight(j)*(scale*part)
    end do
    associate (values => tables%per_volume, cores => 1 + min(kind, 1))
      call add_corners(tables%bands, size(values, 3), cores, values(:, :, :, i:i + cores - 1, max(kind, 1)), lower, higher, &
                       along, along(m + 1:), sizes%first, sizes%last, weight, light)
    end associate
  end subroutine add_from_tables

  !> At each wavelength, sums over the sizes and one or two radii of core at four shells, and interpolates between those.
  pure recursive subroutine add_corners(bands, shells, cores, values, lower, higher, along_n, along_k, first, last, weight, light)
    integer, value :: bands, shells, cores, first, last
    integer, intent(in) :: lower(bands), higher(bands)
    real(sp), intent(in) :: values(4, 0:last_spline, shells, cores), along_n(bands), along_k(bands), weight(4, 2, 0:last_spline)
    real(sp), intent(inout) :: light(4, bands)
    ! The sums at (n, k), (next n, k), (n, next k) and (next n, next k), kept apart so that they stay in registers.
    real(sp), dimension(4) :: a, b, c, d, u
    integer :: band, s

    do band = 1, bands
      a = 0
      b = 0
      c = 0
      d = 0
      associate (i => lower(band), j => higher(band))
        if (cores == 1) then
          do s = first, last
            a = a + weight(:, 1, s)*values(:, s, i, 1)
            b = b + weight(:, 1, s)*values(:, s, i + 1, 1)
            c = c + weight(:, 1, s)*values(:, s, j, 1)
            d = d + weight(:, 1, s)*values(:, s, j + 1, 1)
          end do
        else
          do s = first, last
            a = a + (weight(:, 1, s)*values(:, s, i, 1) + weight(:, 2, s)*values(:, s, i, 2))
            b = b + (weight(:, 1, s)*values(:, s, i + 1, 1) + weight(:, 2, s)*values(:, s, i + 1, 2))
            c = c + (weight(:, 1, s)*values(:, s, j, 1) + weight(:, 2, s)*values(:, s, j, 2))
            d = d + (weight(:, 1, s)*values(:, s, j + 1, 1) + weight(:, 2, s)*values(:, s, j + 1, 2))
          end do
        end if
      end associate
      a = a + along_k(band)*(c - a)
      b = b + along_k(band)*(d - b)
      ! The second difference counts by u (1 - u).
      u = along_n(band)
      light(:, band) = light(:, band) + (a + u*(b - a))*([1, 1, 1, 0] + [0, 0, 0, 1]*u*(1 - u))
    end do
  end subroutine add_corners

end module ccnq_mie_lookup
