!> The light of particles that have one dry composition and a smooth range of sizes, of which sections and modes are made.
!>
!> With tables, the water is found for the middle of a range, and ln wet diameter is taken to be linear in ln dry
!> diameter. Without them, each of many sizes has its own water and its own solution of Mie theory.
module ccnq_size_ranges
  use ccnq_base, only: dp, pi
  use ccnq_limits, only: made_diameters
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_mie_lookup, only: size_weights, weigh_sizes, add_from_tables
  use ccnq_mie_table, only: ccnq_max_wavelengths, size_step, gauss_pair
  use ccnq_particle_light, only: ccnq_refraction, mix_shell, water_of, add_particle
  use ccnq_rough, only: rough_exp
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
  !> Small particles with less than these shares of the scattering, the volume and the cores are looked up as one size.
  !> That is exact for equal mixtures in the Rayleigh limit. It saves a third of the time.
  real(dp), parameter :: pooled_shares(3) = [0.005_dp, 0.04_dp, 0.04_dp]

  !> With u from 0 to 1, ln dry diameter is start + width u, and dry volume has the density exp(slope u + curve u**2).
  type, public :: size_range
    real(dp) :: volume  !< dry, m3 m-3
    real(dp) :: kappa, start, width, slope, curve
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

  !> Sums of wet volume, of core volume, of volume times diameter cubed, and of the volume of each material in shells.
  type :: pool
    real(dp) :: volume = 0, core = 0, cubes = 0, shell(0:ccnq_max_species) = 0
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
    real(dp), dimension(queue_length) :: middle, log_dry, dry, kappa, wet, water, log_wet, volume, core, bright
    real(dp) :: place(most_points), share(most_points), shell(0:ccnq_max_species), tilt, stretch, small, most(3)
    type(pool) :: pools(0:1)
    type(size_range) :: sizes
    type(size_weights) :: weights
    integer :: i, m, points, kind

    m = refraction%species
    do i = 1, n
      ! Near the mean of u over volume.
      tilt = total%queue(i)%slope + total%queue(i)%curve
      middle(i) = 0.5_dp + tilt/(2*sqrt(38 + tilt**2))
      log_dry(i) = min(max(total%queue(i)%start + total%queue(i)%width*middle(i), log(made_diameters(1))), log(made_diameters(2)))
      kappa(i) = total%queue(i)%kappa
    end do
    call vector_exp(n, log_dry, dry)
    call water_of(n, total%kelvin, total%humidity, dry, kappa, wet, water)
    call vector_log(n, wet, log_wet)
    small = minval(refraction%wavelength(:refraction%bands))/2
    volume(:n) = total%queue(:n)%volume*(1 + water(:n))
    core(:n) = total%queue(:n)%volume*total%core_share(:n)
    bright(:n) = volume(:n)*wet(:n)**3/(small**4 + wet(:n)**4)  ! about as scattering goes, at the shortest wavelength
    most = pooled_shares*[sum(bright(:n)), sum(volume(:n)), sum(core(:n))]
    do i = 1, n
      call mix_shell(refraction, total%share(:, i), water(i), shell)
      kind = total%kind(i)
      if (wet(i) < small .and. kind <= 1 .and. bright(i) <= most(1) .and. volume(i) <= most(2) .and. core(i) <= most(3)) then
        pools(kind)%volume = pools(kind)%volume + volume(i)
        pools(kind)%core = pools(kind)%core + core(i)
        pools(kind)%cubes = pools(kind)%cubes + volume(i)*wet(i)**3*(1 + total%queue(i)%width**2/3)
        pools(kind)%shell(:m) = pools(kind)%shell(:m) + (volume(i) - core(i)*(1 - 1.0e-12_dp))*shell(:m)
        cycle
      end if
      stretch = wet_stretch(total%kelvin/wet(i), total%humidity, kappa(i), water(i))
      sizes = total%queue(i)
      sizes%slope = sizes%slope + 3*(stretch - 1)*sizes%width
      sizes%width = sizes%width*stretch
      sizes%start = log_wet(i) - sizes%width*middle(i)
      call range_points(sizes, size_step, points, place, share)
      call weigh_sizes(points, place, share, weights)
      call add_from_tables(refraction%tables, weights, shell, kind, total%core_share(i)/(1 + water(i)), volume(i), total%light)
    end do
    do kind = 0, 1
      associate (p => pools(kind))
        if (p%volume < 1.0e-200_dp) cycle
        call weigh_sizes(1, [log(p%cubes/p%volume)/3], [1.0_dp], weights)
        shell(:m) = p%shell(:m)/sum(p%shell(:m))
        call add_from_tables(refraction%tables, weights, shell, kind, p%core/p%volume, p%volume, total%light)
      end associate
    end do
  end subroutine add_by_table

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

    call range_points(sizes, exact_step, points, place, volume)
    kappa = sizes%kappa
    do p = 1, points
      dry = min(max(exp(place(p)), made_diameters(1)), made_diameters(2))
      call water_of(1, kelvin, humidity, dry, kappa, wet, water)
      call add_particle(refraction, sizes%volume*volume(p)/(pi/6*dry(1)**3), wet(1), share, water(1), light)
    end do
  end subroutine add_exactly

  !> Two Gauss points in each step of ln diameter, with their shares of the volume.
  pure recursive subroutine range_points(sizes, step, points, log_diameter, share)
    type(size_range), intent(in) :: sizes
    real(dp), intent(in) :: step
    integer, intent(out) :: points
    real(dp), intent(out) :: log_diameter(most_points), share(most_points)
    real(dp) :: exponent(most_points), u(2), per_step
    integer :: steps, i

    ! A steep density needs more steps, however narrow it is.
    steps = 1 + int(max(sizes%width/step, abs(sizes%slope + sizes%curve)/2, 1.0_dp))
    points = 2*steps
    per_step = 1.0_dp/steps
    do i = 1, steps
      u = (i - 1 + gauss_pair)*per_step
      log_diameter(2*i - 1:2*i) = sizes%start + sizes%width*u
      exponent(2*i - 1:2*i) = u*(sizes%slope + sizes%curve*u)
    end do
    call rough_exp(points, exponent, share)
    share(:points) = share(:points)*(1/sum(share(:points)))
  end subroutine range_points

end module ccnq_size_ranges
