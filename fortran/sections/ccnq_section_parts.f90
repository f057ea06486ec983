!> The shares of each section's number and mass that lie above a size.
!>
!> A section's sizes are a lognormal mode that is cut off at its edges and has its mean volume. The open section of a band's
!> largest particles may hold a whole coarse mode, so there the width is fitted: to put as much of the mode's material into
!> the next section as is found there. Edges are in critical supersaturation, so a spread of kappa blurs them in size.
module ccnq_section_parts
  use ccnq_base, only: dp
  use ccnq_kohler, only: kelvin_diameter
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_normal, only: normal_tail
  use ccnq_section_coarse, only: coarse_modes, widths, mode_width, fit_coarse_modes, match_width
  use ccnq_section_points, only: cube_root
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, rows_before_species, volume_row
  use ccnq_section_state, only: section_state, section_sizes
  implicit none
  private
  public :: dry_cuts, shares_above

  !> The width in ln volume between two edges: sigma = 1.5. From 1.5 to 1.7 it hardly matters.
  real(dp), parameter :: usual_width = 1.2_dp
  !> The variance of kappa in a section, as a share of the most that it could be. This leaves no bias in the number above
  !> 100 nm on two PartMC-MOSAIC days; with none it is 5 % too high. Gauss and Hermite's rule of three points stands for it.
  real(dp), parameter :: unmixed_share = 0.12_dp
  integer, parameter :: kappas = 3
  !> Cunningham's slip correction is 1 + this over the diameter: 2.514 mean free paths of air at sea level, m.
  real(dp), parameter :: slip_length = 2.514_dp*6.6e-8_dp
  !> Of the sphere that an aerodynamic diameter refers to, kg m-3.
  real(dp), parameter :: unit_density = 1000

contains

  !> For each entry, the dry diameter (m) of the particle that has this diameter with its water, or that settles like it.
  pure recursive subroutine dry_cuts(scheme, state, sizes, diameter, humidity, temperature, aerodynamic, cut)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: diameter, humidity, temperature
    logical, intent(in) :: aerodynamic
    real(dp), intent(out) :: cut(sizes%count)
    ! The wet size moves the density only through Kelvin's effect, so few passes settle it.
    integer, parameter :: passes = 4
    real(dp), dimension(ccnq_max_sections) :: wet, work, activity, dry_share, density
    integer :: n, i, pass

    n = sizes%count
    do i = 1, n
      associate (load => state%load(:, sizes%section(i)))
        density(i) = unit_density
        if (load(volume_row) > 0) density(i) = sum(load(rows_before_species + 1:rows_before_species + scheme%species)) &
                                               /load(volume_row)
      end associate
    end do
    wet(:n) = diameter
    do pass = 1, merge(passes, 1, aerodynamic)
      work(:n) = -kelvin_diameter(scheme%constants, temperature)/wet(:n)
      call vector_exp(n, work, activity)
      activity(:n) = humidity*activity(:n)
      dry_share(:n) = (1 - activity(:n))/(1 - activity(:n) + sizes%kappa(:n)*activity(:n))
      if (.not. aerodynamic) exit
      ! Equal settling speeds: density times D (D + slip_length) is the same for both.
      work(:n) = diameter*(diameter + slip_length)*unit_density &
                 /(dry_share(:n)*density(:n) + (1 - dry_share(:n))*scheme%constants%water_density)
      wet(:n) = 2*work(:n)/(slip_length + sqrt(slip_length**2 + 4*work(:n)))
    end do
    call cube_root(n, dry_share, cut)
    cut = cut*wet(:n)
  end subroutine dry_cuts

  !> For each entry, the shares of number and of mass in particles whose dry diameter is above its cut.
  pure recursive subroutine shares_above(scheme, state, sizes, cut, number, mass)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    type(section_sizes), intent(in) :: sizes
    real(dp), intent(in) :: cut(sizes%count)
    real(dp), intent(out) :: number(sizes%count), mass(sizes%count)
    real(dp), parameter :: node(kappas) = [-sqrt(3.0_dp), 0.0_dp, sqrt(3.0_dp)], weight(kappas) = [1, 4, 1]/6.0_dp
    real(dp) :: ratio(4), logarithm(4), shift(kappas), bulk(kappas), above_mean(kappas), share(kappas, 2)
    integer :: i

    do i = 1, sizes%count
      associate (section => sizes%section(i), band => scheme%band(sizes%section(i)), kappa => sizes%kappa(i))
        ratio(1) = cut(i)/sizes%diameter(i)
        ratio(2) = 1 + volume_variance(scheme, state, section, kappa)
        ratio(3) = sizes%volume(i)*(scheme%small_edge(1, section) + scheme%small_edge(2, section)*kappa)
        ratio(4) = sizes%volume(i)*(scheme%large_edge(1, section) + scheme%large_edge(2, section)*kappa)
        call vector_log(4, ratio, logarithm)
        shift = sqrt(logarithm(2))*node - logarithm(2)/2
        call vector_exp(kappas, shift, bulk)
        above_mean = 3*logarithm(1) - shift
        if (section == scheme%last(band - 1) + 1 .and. section < scheme%last(band) .and. logarithm(3) > 0) then
          call coarse_shares(scheme, state, section, kappa, sizes%volume(i), above_mean, share)
        else
          call bounded_shares(logarithm(3), -logarithm(4), above_mean, share)
        end if
      end associate
      number(i) = min(sum(weight*share(:, 1))/sum(weight), 1.0_dp)
      mass(i) = min(max(sum(weight*bulk*share(:, 2))/sum(weight*bulk), number(i)), 1.0_dp)
    end do
  end subroutine shares_above

  !> The relative variance of volume among a section's particles of one critical supersaturation.
  pure recursive real(dp) function volume_variance(scheme, state, section, kappa) result(variance)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    integer, intent(in) :: section
    real(dp), intent(in) :: kappa
    real(dp) :: unmixed

    associate (m => scheme%species, band => scheme%band(section), load => state%load(:, section))
      ! Kappa varies most if every particle is of one species, and no more than its band allows.
      unmixed = sum(load(rows_before_species + 1:rows_before_species + m)*scheme%volume(:m)*(scheme%kappa(:m) - kappa)**2) &
                /max(load(volume_row), 1.0e-250_dp)
      variance = min(unmixed, max((kappa - max(scheme%kappa_edge(band - 1), 0.0_dp))*(scheme%kappa_edge(band) - kappa), 0.0_dp))
    end associate
    variance = unmixed_share*variance/(kappa + 1/scheme%solute_weight(section))**2
  end function volume_variance

  !> The shares of number and mass between edges that lie this far below and above the mean, in ln volume.
  pure recursive subroutine bounded_shares(below, above, above_mean, share)
    real(dp), intent(in) :: below, above, above_mean(kappas)
    real(dp), intent(out) :: share(kappas, 2)
    integer, parameter :: slabs = 24, steps = 4
    !> Sizes reach at most four widths from the mean, and at most this many times as far on one side as on the other.
    real(dp), parameter :: longest_reach = 4*usual_width, longest_tail = 6, least_reach = 1.0e-6_dp
    real(dp), dimension(slabs) :: x, volume, work, number
    real(dp) :: reach(2), thickness, tilt, mean(1), misfit(1)
    integer :: j

    reach = min(max([below, above], least_reach), longest_reach)
    reach = min(reach, longest_tail*reach(2:1:-1))
    do j = 1, kappas
      share(j, :) = merge(1, 0, above_mean(j) <= -reach(1))
    end do
    if (all(above_mean <= -reach(1) .or. above_mean >= reach(2))) return
    thickness = sum(reach)/slabs
    x = [(thickness*(j - 0.5_dp) - reach(1), j=1, slabs)]
    call vector_exp(slabs, x, volume)
    ! Newton's method tilts the bell until the mean volume is the section's.
    tilt = -0.5_dp
    do j = 0, steps
      work = x*(tilt - x/(2*usual_width**2))
      call vector_exp(slabs, work, number)
      number = number/sum(number)
      mean = sum(number*volume)
      call vector_log(1, mean, misfit)
      tilt = tilt - misfit(1)/(sum(number*x*volume)/mean(1) - sum(number*x))
    end do
    do j = 1, kappas
      if (above_mean(j) <= -reach(1)) cycle
      work = number*min(max((x - above_mean(j))/thickness + 0.5_dp, 0.0_dp), 1.0_dp)
      share(j, :) = [sum(work), sum(work*volume)/mean(1)]
    end do
  end subroutine bounded_shares

  !> The shares of number and mass in an open section, whose mean lies above its edge.
  pure recursive subroutine coarse_shares(scheme, state, section, kappa, mean, above_mean, share)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    integer, intent(in) :: section
    real(dp), intent(in) :: kappa, mean, above_mean(kappas)  !< the cuts in ln volume
    real(dp), intent(out) :: share(kappas, 2)
    type(coarse_modes) :: modes
    real(dp), dimension(widths, 2) :: density, beyond, work
    real(dp) :: weight
    integer :: j, k

    call fit_coarse_modes(scheme, section, kappa, mean, modes)
    call match_width(scheme, state, section, 1, modes, j, weight)
    share = 1
    do k = 1, kappas
      if (above_mean(k) <= modes%edge(0)) cycle
      work(:, 1) = modes%z(:, 1) + (above_mean(k) - modes%edge(0))/mode_width
      work(:, 2) = work(:, 1) - mode_width
      call normal_tail(2*widths, work, beyond, density)
      share(k, :) = (1 - weight)*beyond(j, :)/modes%tail(j, :) + weight*beyond(j + 1, :)/modes%tail(j + 1, :)
    end do
  end subroutine coarse_shares

end module ccnq_section_parts
