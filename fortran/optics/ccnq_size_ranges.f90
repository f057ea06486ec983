!> The light of particles that have one dry composition and a smooth range of sizes, of which sections and modes are made.
!>
!> With tables, the water is found for the middle of a range, and ln wet diameter is taken to be quadratic in ln dry
!> diameter. Without them, each of many sizes has its own water and its own solution of Mie theory.
module ccnq_size_ranges
  use, intrinsic :: iso_fortran_env, only: sp => real32
  use ccnq_base, only: dp, pi
  use ccnq_limits, only: made_diameters
  use ccnq_mie_lookup, only: size_weights, weigh_sizes, add_from_tables
  use ccnq_mie_table, only: ccnq_max_wavelengths, size_step, gauss_pair
  use ccnq_particle_light, only: ccnq_refraction, mix_shell, water_of, add_particle
  use ccnq_rough, only: rough_exp, rough_log
  use ccnq_section_scheme, only: ccnq_max_species
  implicit none
  private
  public :: open_ranges, add_range, close_ranges

  !> A range is at most this wide in ln diameter, so that its water changes little.
  real(dp), parameter, public :: widest_range = 1.5_dp
  !> The exact sum takes two sizes in each such step of ln diameter, which resolves the ripple of Mie theory.
  real(dp), parameter :: exact_step = 0.008_dp
  integer, parameter :: most_points = 2*ceiling(widest_range/exact_step) + 2
  !> Ranges wait in a queue of this length, so that their water is found in vectors.
  integer, parameter :: queue_length = 48
  !> Small particles are pooled and looked up as two sizes, if they have less than these shares of the short waves'
  !> scattering, the volume, the absorption and the long waves' scattering.
  real(dp), parameter :: pooled_shares(4) = [0.07_dp, 0.3_dp, 0.08_dp, 0.05_dp]
  real(dp), parameter :: largest_pooled = 1.15e-7_dp  ! m, wet
  !> The pools are of particles without a core, with less than this share of core, and with more: a coating is a lens.
  real(dp), parameter :: thin_coating = 0.15_dp
  !> Any particles with less than this part of each of those shares are left out.
  real(dp), parameter :: faint = 0.005_dp

  !> With u from 0 to 1, ln dry diameter is ln(first_cube)/3 + width u,
  !> and dry volume has the density exp(slope u + curve u**2).
  type, public :: size_range
    real(dp) :: volume  !< dry, m3 m-3
    real(dp) :: kappa, first_cube, width, slope, curve
  end type size_range

  type, public :: range_sum
    real(dp) :: kelvin, humidity
    real(dp) :: light(4, ccnq_max_wavelengths)
    integer :: waiting
    type(size_range) :: queue(queue_length)
    real(dp) :: share(ccnq_max_species, queue_length)  !< of the dry volume
    real(dp) :: core_share(queue_length)
    integer :: kind(queue_length)  !< of the core, or 0
  end type range_sum

  !> Sums of wet volume, of core volume, of volume times the first three powers of diameter,
  !> and of the volume of each material in shells.
  type :: pool
    real(dp) :: volume = 0, core = 0, powers(3) = 0, shell(0:ccnq_max_species) = 0
  end type pool

contains

  pure recursive subroutine open_ranges(refraction, kelvin, humidity, total)
    type(ccnq_refraction), intent(in) :: refraction
    real(dp), intent(in) :: kelvin, humidity
    type(range_sum), intent(out) :: total

    total%kelvin = kelvin
    total%humidity = humidity
    total%light(:, :refraction%bands) = 0
    total%waiting = 0
  end subroutine open_ranges

  !> A particle has one species in its core, so several take their shares of the particles.
  pure recursive subroutine add_range(refraction, sizes, share, total)
    type(ccnq_refraction), intent(in) :: refraction
    type(size_range), intent(in) :: sizes
    real(dp), intent(in) :: share(refraction%species)
    type(range_sum), intent(inout) :: total
    real(dp) :: core_share
    integer :: s

    associate (m => refraction%species, i => total%waiting)
      core_share = sum(share, mask=refraction%core_kind(:m) > 0)
      do s = merge(1, 0, core_share > 0), merge(m, 0, core_share > 0)
        if (s > 0) then
          if (refraction%core_kind(s) == 0 .or. share(s) <= 0) cycle
        end if
        if (i == queue_length) call close_ranges(refraction, total)
        i = i + 1
        total%queue(i) = sizes
        total%share(:m, i) = merge(share, 0.0_dp, refraction%core_kind(:m) == 0)
        total%core_share(i) = core_share
        total%kind(i) = 0
        if (s == 0) cycle
        total%kind(i) = refraction%core_kind(s)
        total%share(s, i) = core_share
        total%queue(i)%volume = sizes%volume*(share(s)/core_share)
      end do
    end associate
  end subroutine add_range

  !> Adds the ranges that wait to the light.
  pure recursive subroutine close_ranges(refraction, total)
    type(ccnq_refraction), intent(in) :: refraction
    type(range_sum), intent(inout) :: total
    integer :: i

    if (.not. refraction%exact) then
      call add_by_table(refraction, total%waiting, total)
    else
      do i = 1, total%waiting
        call add_exactly(refraction, total%queue(i), total%share(:, i), total%kelvin, total%humidity, total%light)
      end do
    end if
    total%waiting = 0
  end subroutine close_ranges

  pure recursive subroutine add_by_table(refraction, n, total)
    type(ccnq_refraction), intent(in) :: refraction
    integer, intent(in) :: n
    type(range_sum), intent(inout) :: total
    real(dp), dimension(queue_length) :: middle, variance, cube, logarithm, dry, kappa, wet, water, stretch, volume, bright, dark
    real(dp) :: place(most_points), share(most_points), shell(0:ccnq_max_species), tilt, swelling, small, whole, most(4)
    real(sp) :: light(4, ccnq_max_wavelengths)  ! for each unit of the whole volume
    type(pool) :: pools(0:2)
    type(size_weights) :: weights
    integer :: i, m, points, kind, shortest

    m = refraction%species
    shortest = minloc(refraction%wavelength(:refraction%bands), 1)
    small = refraction%wavelength(shortest)/2
    cube(:n) = total%queue(:n)%first_cube
    call rough_log(n, cube, logarithm)
    do i = 1, n
      ! Near the mean of u over volume, and the variance of ln diameter.
      tilt = total%queue(i)%slope + total%queue(i)%curve
      middle(i) = 0.5_dp + tilt/(2*sqrt(38 + tilt**2))
      variance(i) = total%queue(i)%width**2/(12 + 0.7_dp*tilt**2)
      logarithm(i) = min(max(logarithm(i)/3 + total%queue(i)%width*middle(i), log(made_diameters(1))), log(made_diameters(2)))
      kappa(i) = total%queue(i)%kappa
      dark(i) = total%queue(i)%volume*sum(total%share(:m, i)*aimag(refraction%index(shortest, 1:)))
    end do
    call rough_exp(n, logarithm, dry)
    call water_of(n, total%kelvin, total%humidity, dry, kappa, wet, water)
    call rough_log(n, wet, logarithm)
    ! Kelvin's effect falls as 1/diameter, so a range holds a little less water than its middle does.
    do i = 1, n
      stretch(i) = wet_stretch(total%kelvin/wet(i), total%humidity, kappa(i), water(i))
      water(i) = max(water(i) - 1.5_dp*(stretch(i) - 1)*variance(i)*(1 + water(i)), water(i)/2)
    end do
    volume(:n) = total%queue(:n)%volume*(1 + water(:n))
    bright(:n) = volume(:n)*wet(:n)**3/(small**4 + wet(:n)**4)  ! about as scattering goes, at the shortest wavelength
    cube(:n) = volume(:n)*wet(:n)**3  ! and at the longest
    whole = sum(volume(:n))
    if (whole < 1.0e-200_dp) return
    most = pooled_shares*[sum(bright(:n)), whole, sum(dark(:n)), sum(cube(:n))]
    light(:, :refraction%bands) = 0

    do i = 1, n
      if (all([bright(i), volume(i), dark(i), cube(i)] <= faint*most)) cycle
      call mix_shell(refraction, total%share(:, i), water(i), shell)
      kind = total%kind(i)
      associate (r => total%queue(i), core => total%core_share(i)/(1 + water(i)))
        if (wet(i) < min(small, largest_pooled) .and. kind <= 1 .and. all([bright(i), volume(i), dark(i), cube(i)] <= most)) then
          call add_to_pool(m, volume(i), core, wet(i), variance(i), shell, pools(merge(2, kind, core > thin_coating)))
          cycle
        end if
        swelling = 3*(stretch(i) - 1)*r%width
        call range_points(-r%width*middle(i), r%width, r%slope + swelling*(1 + r%width*middle(i)), r%curve - swelling*r%width/2, &
                          2*size_step, points, place, share)
        place(:points) = logarithm(i) + place(:points)*(stretch(i) - (stretch(i) - 1)*place(:points)/2)
        call weigh_sizes(points, place, share, weights)
        call add_from_tables(refraction%tables, weights, shell, kind, core, volume(i)/whole, light)
      end associate
    end do
    do kind = 0, 2
      associate (p => pools(kind))
        if (p%volume < 1.0e-200_dp) cycle
        call weigh_pool(p, weights)
        shell(:m) = p%shell(:m)/sum(p%shell(:m))
        call add_from_tables(refraction%tables, weights, shell, min(kind, 1), p%core/p%volume, p%volume/whole, light)
      end associate
    end do
    total%light(:, :refraction%bands) = total%light(:, :refraction%bands) + whole*light(:, :refraction%bands)
  end subroutine add_by_table

  !> Adds a wet volume of particles whose ln diameter has this variance.
  pure recursive subroutine add_to_pool(species, volume, core, diameter, variance, shell, pooled)
    integer, intent(in) :: species
    real(dp), intent(in) :: volume, core, diameter, variance, shell(0:species)
    type(pool), intent(inout) :: pooled
    real(dp) :: spread(3)

    spread = [1, 4, 9]*variance/2
    pooled%volume = pooled%volume + volume
    pooled%core = pooled%core + volume*core
    pooled%powers = pooled%powers + volume*[diameter, diameter**2, diameter**3]*(1 + spread*(1 + spread/2))
    pooled%shell(:species) = pooled%shell(:species) + volume*max(1 - core, 1.0e-12_dp)*shell
  end subroutine add_to_pool

  !> By the Gauss rule of two points in diameter.
  pure recursive subroutine weigh_pool(pooled, weights)
    type(pool), intent(in) :: pooled
    type(size_weights), intent(out) :: weights
    real(dp) :: mean, variance, lean, root

    mean = pooled%powers(1)/pooled%volume
    variance = max(pooled%powers(2)/pooled%volume/mean**2 - 1, 1.0e-6_dp)
    lean = (pooled%powers(3)/pooled%volume/mean**3 - 1 - 3*variance)/(2*variance)
    root = sqrt(lean**2 + variance)
    call weigh_sizes(2, log(mean*max(1 + lean + [-root, root], 0.1_dp)), root + [lean, -lean], weights)
  end subroutine weigh_pool

  !> d ln wet diameter/d ln dry diameter, from the equation of ccnq_water_uptake. The curvature is A over the wet diameter.
  pure recursive real(dp) function wet_stretch(curvature, humidity, kappa, water) result(stretch)
    real(dp), intent(in) :: curvature, humidity, kappa, water
    real(dp) :: kelvin_part, solute_part

    kelvin_part = curvature*water*(humidity*(water + kappa))
    solute_part = 3*(1 + water)*kappa*humidity
    stretch = 1 + kelvin_part/max(solute_part - kelvin_part, 2*kelvin_part, tiny(1.0_dp))
  end function wet_stretch

  pure recursive subroutine add_exactly(refraction, sizes, share, kelvin, humidity, light)
    type(ccnq_refraction), intent(in) :: refraction
    type(size_range), intent(in) :: sizes
    real(dp), intent(in) :: share(refraction%species), kelvin, humidity
    real(dp), intent(inout) :: light(4, refraction%bands)
    real(dp) :: place(most_points), volume(most_points), dry(1), kappa(1), wet(1), water(1)
    integer :: points, p

    call range_points(log(sizes%first_cube)/3, sizes%width, sizes%slope, sizes%curve, exact_step, points, place, volume)
    volume(:points) = volume(:points)/sum(volume(:points))
    kappa = sizes%kappa
    do p = 1, points
      dry = min(max(exp(place(p)), made_diameters(1)), made_diameters(2))
      call water_of(1, kelvin, humidity, dry, kappa, wet, water)
      call add_particle(refraction, sizes%volume*volume(p)/(pi/6*dry(1)**3), wet(1), share, water(1), light)
    end do
  end subroutine add_exactly

  !> Two Gauss points in each step of ln diameter, with their proportions of the volume.
  pure recursive subroutine range_points(start, width, slope, curve, step, points, log_diameter, share)
    real(dp), value :: start, width, slope, curve, step
    integer, intent(out) :: points
    real(dp), intent(out) :: log_diameter(most_points), share(most_points)
    integer :: i
    real(dp), parameter :: place(most_points) = [(i + gauss_pair, i=0, most_points/2 - 1)]
    real(dp) :: exponent(most_points), u, per_step

    ! A steep density needs more steps, however narrow it is.
    points = 2*(1 + int(max(width/step, abs(slope + curve)/3)))
    per_step = 2.0_dp/points
    !GCC$ vector
    do i = 1, 2*(points/2)
      u = place(i)*per_step
      log_diameter(i) = start + width*u
      exponent(i) = u*(slope + curve*u) - max(slope + curve, 0.0_dp)
    end do
    call rough_exp(points, exponent, share)
  end subroutine range_points

end module ccnq_size_ranges
