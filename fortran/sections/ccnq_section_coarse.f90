!> The lognormal mode in the open section of a band's largest particles, which may hold a whole coarse mode.
!>
!> Modes of several widths are cut off at the section's edge and given its mean volume. The right one puts as much of the
!> section's main species into a following section as is found there. Other modes mostly lack that species.
module ccnq_section_coarse
  use ccnq_base, only: dp
  use ccnq_math, only: vector_log
  use ccnq_normal, only: normal_tail
  use ccnq_section_scheme, only: section_scheme, rows_before_species
  use ccnq_section_state, only: section_state
  implicit none
  private
  public :: fit_coarse_modes, match_width

  !> The widths between which a coarse mode is interpolated: sigma from 1.2, CAM's narrowest, to 2.4. In ln volume.
  integer, parameter, public :: widths = 12
  real(dp), parameter, public :: mode_width(widths) = 3*log([1.2_dp, 1.3_dp, 1.4_dp, 1.5_dp, 1.6_dp, 1.7_dp, 1.8_dp, 1.9_dp, &
                                                             2.0_dp, 2.1_dp, 2.25_dp, 2.4_dp])

  !> Where sections share their masses, those in the next section are only a guess. The mode then has sigma = 1.8.
  integer, parameter :: shared_width = 7

  !> One mode for each width. Columns are for number and for mass.
  type, public :: coarse_modes
    real(dp) :: edge(0:2)  !< the small edges of the section and of the next two, in ln volume from its mean
    real(dp) :: z(widths, 2)  !< the first edge's place in the mode, in widths above the median
    real(dp) :: tail(widths, 2)  !< the share of the mode above it
  end type coarse_modes

contains

  !> For an open section whose mean volume (m3) lies above its edge.
  pure recursive subroutine fit_coarse_modes(scheme, section, kappa, mean, modes)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: section
    real(dp), intent(in) :: kappa, mean
    type(coarse_modes), intent(out) :: modes
    ! Newton's steps rise steadily to the root. An edge further out than this many widths leaves all particles just above it.
    integer, parameter :: steps = 12
    real(dp), parameter :: furthest = 20, tolerance = 1.0e-5_dp
    real(dp) :: density(widths, 2), ratio(widths), logarithm(widths), last(widths)
    integer :: step, i, k

    do k = 0, 2
      i = min(section + k, scheme%last(scheme%band(section)))
      ratio(k + 1) = 1/(mean*(scheme%small_edge(1, i) + scheme%small_edge(2, i)*kappa))
    end do
    call vector_log(3, ratio, modes%edge)
    associate (z => modes%z, tail => modes%tail, edge => modes%edge(0))
      z(:, 1) = edge/mode_width + mode_width/2
      last = z(:, 1) - 1
      do step = 0, steps
        z(:, 2) = z(:, 1) - mode_width
        call normal_tail(2*widths, z, tail, density)
        if (step == steps .or. all(z(:, 1) < last + tolerance)) exit
        ratio = tail(:, 2)/tail(:, 1)
        call vector_log(widths, ratio, logarithm)
        last = z(:, 1)
        z(:, 1) = min(last + (edge + mode_width*(mode_width/2 - last) + logarithm) &
                      /(mode_width + density(:, 2)/tail(:, 2) - density(:, 1)/tail(:, 1)), furthest)
      end do
    end associate
  end subroutine fit_coarse_modes

  !> The section that lies 1 or 2 further on asks for the mode that is the share weight of the way from mode j to the next.
  pure recursive subroutine match_width(scheme, state, section, further, modes, j, weight, volumes)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(in) :: state
    integer, intent(in) :: section, further
    type(coarse_modes), intent(in) :: modes
    integer, intent(out) :: j
    real(dp), intent(out) :: weight
    real(dp), intent(out), optional :: volumes(widths + 1)  !< ln of each mode's there over the open section's; last, that found
    real(dp), dimension(widths, 2) :: place, below, density
    real(dp) :: ratio(widths + 1), logarithm(widths + 1)
    integer :: row

    place(:, 1) = (modes%edge(0) - modes%edge(further - 1))/mode_width - modes%z(:, 2)
    place(:, 2) = (modes%edge(0) - modes%edge(further))/mode_width - modes%z(:, 2)
    call normal_tail(2*widths, place, below, density)
    ratio(:widths) = (below(:, 1) - below(:, 2))/modes%tail(:, 2)
    row = rows_before_species + maxloc(state%load(rows_before_species + 1:rows_before_species + scheme%species, section), 1)
    ratio(widths + 1) = state%load(row, section + further)/max(state%load(row, section), 1.0e-200_dp)
    if (scheme%shares_masses) ratio(widths + 1) = ratio(shared_width)
    ratio = max(ratio, 1.0e-200_dp)
    call vector_log(widths + 1, ratio, logarithm)
    j = max(count(logarithm(:widths - 1) < logarithm(widths + 1)), 1)
    weight = min(max((logarithm(widths + 1) - logarithm(j))/max(logarithm(j + 1) - logarithm(j), 1.0e-9_dp), 0.0_dp), 1.0_dp)
    if (present(volumes)) volumes = logarithm
  end subroutine match_width

end module ccnq_section_coarse
