!> Mie theory at the host's wavelengths, tabulated for sums over smooth distributions of size.
!>
!> Cross-sections per wet volume are held as cubic B-splines in ln diameter. They are fitted to means over size, not to
!> samples, so the ripple of Mie theory is averaged and not aliased. A distribution then becomes weights on the splines,
!> which serve every wavelength. The other axes are interpolated linearly: the shell's n and k, and the core's share.
!> Scattering is far from linear in n, so its second difference is held too. That keeps the tables within the cache.
module ccnq_mie_table
  use, intrinsic :: iso_fortran_env, only: sp => real32
  use ccnq_base, only: dp, pi, ccnq_ok, ccnq_no_memory
  use ccnq_mie, only: mie_efficiencies, scattered
  implicit none
  private
  public :: make_tables

  integer, parameter, public :: ccnq_max_wavelengths = 64
  !> The row that follows those of ccnq_mie: the second difference of scattering in n.
  integer, parameter, public :: bend_in_n = 4

  ! Each step trades accuracy against time and memory. benchmarks/optics_cost.py measures all three.
  !> The splines' step in ln diameter, and the diameter (m) at which they start. They end near 70 um.
  real(dp), parameter, public :: size_step = 0.18_dp, least_diameter = 2.0e-9_dp
  integer, parameter, public :: size_steps = 58, last_spline = size_steps + 2
  real(dp), parameter :: n_step = 0.08_dp
  !> The step in (1 + k/scale)**(1/4). The scale is the k/wavelength (m-1) at which coarse particles begin to shade their
  !> inside, and a share of the least k, beside which smaller differences count for little.
  real(dp), parameter :: k_step = 0.2_dp, shading = 200, of_least_k = 0.4_dp
  !> Small particles are nearly linear in k. They skip to every third node, which keeps far less of the tables in use,
  !> if the widest such step is below the first value, and times their size parameter below the second.
  integer, parameter, public :: k_skip = 3
  real(dp), parameter :: skip_limits(2) = [0.025_dp, 0.05_dp]
  !> Where indices differ so much that a wavelength would have more shells than this, without cores and with them,
  !> both steps are widened. That holds a wavelength's table to about 3 MB for each kind of core.
  integer, parameter :: most_shells(2) = [1000, 150]
  !> The core's share of the radius, and of the volume.
  real(dp), parameter :: core_radii(*) = [0.03_dp, 0.055_dp, 0.085_dp, 0.12_dp, 0.16_dp, 0.21_dp, 0.27_dp, 0.34_dp, 0.42_dp, &
                                          0.5_dp, 0.58_dp, 0.66_dp, 0.74_dp, 0.81_dp, 0.88_dp, 0.94_dp, 1.0_dp]
  integer, parameter, public :: core_steps = size(core_radii)
  real(dp), parameter, public :: core_shares(0:core_steps) = [0.0_dp, core_radii**3]
  !> The two-point Gauss rule on [0, 1].
  real(dp), parameter, public :: gauss_pair(2) = 0.5_dp + [-0.5_dp, 0.5_dp]/sqrt(3.0_dp)

  !> A wavelength has the shells first_shell + i + row j, with n = least n + i step and
  !> k = least k + ((1 + j root_step)**4 - 1) scale. Arrays by wavelength are padded to whole vectors.
  type, public :: mie_tables
    integer :: bands = 0, padded = 0
    integer, dimension(ccnq_max_wavelengths) :: first_shell = 0, row = 0
    real(sp) :: skip_below(ccnq_max_wavelengths) = 0  !< the spline up to which sizes skip
    real(sp) :: root_step(ccnq_max_wavelengths) = 1
    !> For each material of a shell: i at each wavelength, and then (k - least k)/scale at each. Both mix by volume.
    real(sp), allocatable :: place(:, :)
    !> In m-1, by row, spline, shell, core radius and kind of core. Without cores there is one radius and one kind.
    real(sp), allocatable :: per_volume(:, :, :, :, :)
  end type mie_tables

contains

  !> index is by wavelength and material. A shell is any mixture of the materials that are not core.
  pure recursive subroutine make_tables(tables, wavelength, index, core, status)
    type(mie_tables), intent(out) :: tables
    real(dp), intent(in) :: wavelength(:)
    complex(dp), intent(in) :: index(:, :)
    logical, intent(in) :: core(:)
    integer, intent(out) :: status
    !> Keeps every mixture below the last node in spite of rounding, and gives each axis two ends.
    real(dp), parameter :: margin = 1.0e-4_dp
    real(dp), dimension(ccnq_max_wavelengths) :: least_n, least_k, step, scale
    real(dp) :: n_range, root_range, widening, widest
    integer :: last_j(ccnq_max_wavelengths), band, shells, i, j

    tables%bands = size(wavelength)
    tables%padded = 4*((tables%bands + 3)/4)
    shells = 0
    do band = 1, tables%bands
      least_n(band) = minval(real(index(band, :)), .not. core)
      least_k(band) = minval(aimag(index(band, :)), .not. core)
      scale(band) = shading*wavelength(band) + of_least_k*least_k(band)
      n_range = maxval(real(index(band, :)), .not. core) - least_n(band) + margin
      root_range = (1 + (maxval(aimag(index(band, :)), .not. core) - least_k(band))/scale(band))**0.25_dp - 1 + margin
      widening = max(sqrt((n_range/n_step + 2)*(root_range/k_step + 1)/most_shells(merge(2, 1, any(core)))), 1.0_dp)
      tables%row(band) = 1 + max(ceiling(n_range/(n_step*widening)), 2)
      last_j(band) = ceiling(root_range/(k_step*widening))
      widest = scale(band)*((1 + root_range)**4 - (1 + root_range*(1 - real(k_skip, dp)/last_j(band)))**4)
      if (widest < skip_limits(1) .and. last_j(band) >= k_skip) then
        last_j(band) = k_skip*((last_j(band) + k_skip - 1)/k_skip)
        tables%skip_below(band) = real(log(skip_limits(2)*wavelength(band)/(pi*widest*least_diameter))/size_step + 2, sp)
      end if
      step(band) = n_range/(tables%row(band) - 1)
      tables%root_step(band) = real(root_range/last_j(band), sp)
      tables%first_shell(band) = shells + 1
      shells = shells + tables%row(band)*(last_j(band) + 1)
    end do
    allocate (tables%per_volume(4, 0:last_spline, shells, 0:merge(core_steps, 0, any(core)), max(count(core), 1)), stat=status)
    if (status == 0) allocate (tables%place(2*tables%padded, size(core)), source=0.0_sp, stat=status)
    if (status /= 0) status = ccnq_no_memory
    if (status /= ccnq_ok) return
    do band = 1, tables%bands
      where (.not. core)
        tables%place(band, :) = real((real(index(band, :)) - least_n(band))/step(band), sp)
        tables%place(tables%padded + band, :) = real((aimag(index(band, :)) - least_k(band))/scale(band), sp)
      end where
      associate (n => [(least_n(band) + i*step(band), i=0, tables%row(band) - 1)], cores => pack(index(band, :), core), &
                 k => [(least_k(band) + ((1 + j*real(tables%root_step(band), dp))**4 - 1)*scale(band), j=0, last_j(band))])
        do i = 1, size(tables%per_volume, 5)
          call fill_table(wavelength(band), n, k, cores(i:min(i, size(cores))), &
                          tables%per_volume(:, :, tables%first_shell(band):, :, i))
        end do
      end associate
    end do
  end subroutine make_tables

  !> One wavelength's table, for one core or none.
  pure recursive subroutine fill_table(wavelength, n, k, core, values)
    real(dp), intent(in) :: wavelength, n(:), k(:)
    complex(dp), intent(in) :: core(:)
    real(sp), intent(inout) :: values(:, :, :, 0:)  !< by row, spline, shell and core radius; further shells may follow
    integer :: i, j, r, shell, last

    last = size(n)*size(k)
    do shell = 1, last
      associate (index => cmplx(n(1 + modulo(shell - 1, size(n))), k(1 + (shell - 1)/size(n)), dp))
        call fit_splines(wavelength, 0.0_dp, index, index, values(:, :, shell, 0))
        do r = 1, ubound(values, 4)
          if (r == core_steps .and. shell > 1) then
            values(:, :, shell, r) = values(:, :, 1, r)  ! no shell is left
          else
            call fit_splines(wavelength, core_radii(r), index, core(1), values(:, :, shell, r), values(:, :, shell, 0))
          end if
        end do
      end associate
      call centre_chords(core_shares, values(:, :, shell, :))
    end do
    do i = 1, size(n)
      do r = 0, ubound(values, 4)
        call centre_chords(k, values(:, :, i:last:size(n), r))
      end do
    end do
    do shell = 1, last
      i = modulo(shell - 1, size(n))
      j = shell - i + min(max(i, 1), size(n) - 2)
      values(bend_in_n, :, shell, :) = values(scattered, :, j - 1, :) - 2*values(scattered, :, j, :) &
                                       + values(scattered, :, j + 1, :)
    end do
  end subroutine fill_table

  !> A chord lies all on one side of a curve. This moves the inner nodes of an axis so that chords are right on average.
  pure recursive subroutine centre_chords(place, values)
    real(dp), intent(in) :: place(:)
    real(sp), intent(inout) :: values(:, :, :)
    real(sp), dimension(4, 0:last_spline) :: before, after
    real(sp) :: step(2)
    integer :: i

    do i = 2, size(values, 3) - 1
      step = real(place(i:i + 1) - place(i - 1:i), sp)
      if (i == 2) before = (values(:, :, 2) - values(:, :, 1))/step(1)
      after = (values(:, :, i + 1) - values(:, :, i))/step(2)
      values(:, :, i) = values(:, :, i) - (after - before)*(product(step)/(6*sum(step)))
      before = after
    end do
  end subroutine centre_chords

  !> The splines of one shell and core. A core comes with the splines of its shell alone.
  pure recursive subroutine fit_splines(wavelength, core_radius, shell, core, splines, bare)
    real(dp), intent(in) :: wavelength, core_radius
    complex(dp), intent(in) :: shell, core
    real(sp), intent(out) :: splines(4, 0:last_spline)
    real(sp), intent(in), optional :: bare(4, 0:last_spline)
    !> The splines' Gram matrix is 1 + d/3 + d**2/40 + d**3/5040 in the second difference d. This is the series of its inverse.
    !> The whole inverse would carry errors from large particles down to small ones, which scatter far less.
    real(dp), parameter :: sharpening(0:4) = [1.0_dp, -1/3.0_dp, 0.0861111_dp, -0.0205688_dp, 0.0047696_dp]
    !> The steps beyond either end that the splines and that series reach.
    integer, parameter :: margin = 3 + ubound(sharpening, 1)
    !> Without a core and with one: the most pairs of samples in a step, which are taken at ripple_sizes,
    !> and the size parameter above which efficiencies, or what a core adds to them, count as constant.
    real(dp), parameter :: most_pairs(2) = [12, 3], ripple_sizes(2) = [6, 30], largest_size(2) = [2000, 55]
    !> A shell that absorbs has less ripple, and needs fewer samples: half where k x is one over this.
    real(dp), parameter :: damping = 5
    real(dp) :: mean(3, -margin:last_spline + margin), efficiency(3), x, along, diameter, basis(0:3)
    integer :: step, pairs, sample, k, cored, last

    cored = merge(2, 1, present(bare))
    last = 0
    mean = 0
    efficiency = 0
    do step = -margin, size_steps + margin - 1
      x = pi*least_diameter*exp((step + 0.5_dp)*size_step)/wavelength
      pairs = ceiling(most_pairs(cored)*min(x/ripple_sizes(1), 1.0_dp, ripple_sizes(2)/x)/(1 + damping*aimag(shell)*x))
      do sample = 0, 2*pairs - 1
        along = (sample/2 + gauss_pair(modulo(sample, 2) + 1))/pairs
        diameter = least_diameter*exp((step + along)*size_step)
        if (step < size_steps .and. x < largest_size(cored)) then
          last = max(step, 0)
          efficiency = mie_efficiencies(pi*diameter/wavelength, core_radius, shell, core)
        end if
        basis = spline_basis(along)*(1.5_dp/(diameter*2*pairs))
        do k = 0, 3
          mean(:, step + k) = mean(:, step + k) + basis(k)*efficiency
        end do
      end do
    end do
    splines = 0
    do k = 0, ubound(sharpening, 1)
      splines(:3, :) = splines(:3, :) + real(sharpening(k)*mean(:, 0:last_spline), sp)
      mean = eoshift(mean, 1, dim=2) - 2*mean + eoshift(mean, -1, dim=2)
    end do
    ! Beyond the largest size that was solved, follow the shell alone.
    do k = last + 1, merge(last_spline, 0, present(bare) .and. last < size_steps - 1)
      splines(:, k) = splines(:, k - 1)*real(exp(-size_step), sp) &
                      + real(1 - core_radius**2, sp)*(bare(:, k) - bare(:, k - 1)*real(exp(-size_step), sp))
    end do
  end subroutine fit_splines

  !> The four splines that are not zero within a step, at a place from 0 to 1 along it.
  pure recursive function spline_basis(t) result(basis)
    real(dp), intent(in) :: t
    real(dp) :: basis(4)

    basis = [1, 4, 1, 0]/6.0_dp + t*([-1, 0, 1, 0]/2.0_dp + t*([1, -2, 1, 0]/2.0_dp + t*([-1, 3, -3, 1]/6.0_dp)))
  end function spline_basis

end module ccnq_mie_table
