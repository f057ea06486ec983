!> A cell's sections, and the sizes of the particles within each.
!> A section has one composition, and its sizes have the shape of ccnq_section_shapes.
module ccnq_section_state
  use ccnq_base, only: dp, pi
  use ccnq_collisions, only: vector_width
  use ccnq_limits, only: negligible, kappa_limits
  use ccnq_math, only: vector_exp, vector_log
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, max_rows, volume_row, solute_row
  use ccnq_section_shapes, only: fit_shapes
  implicit none
  private
  public :: clear_state, fill_negatives, describe, typical_volume

  !> Limit on the mass of a species in a section, a mode or a particle, kg m-3 or kg.
  real(dp), parameter, public :: mass_limits(2) = [0.0_dp, 1.0e6_dp], signed_mass_limits(2) = [-mass_limits(2), mass_limits(2)]

  !> What each section holds in a cubic metre of air. Nothing is negative.
  type, public :: section_state
    real(dp) :: number(ccnq_max_sections)
    real(dp) :: load(max_rows, ccnq_max_sections)
  end type section_state

  !> An entry for each section that holds particles.
  type, public :: section_sizes
    integer :: count
    integer :: section(ccnq_max_sections)
    real(dp), dimension(ccnq_max_sections) :: number, kappa
    real(dp), dimension(ccnq_max_sections) :: volume, diameter  !< of the particle of mean volume, m3 and m
    real(dp), dimension(ccnq_max_sections) :: rise, span, slope, bend  !< of the power law; see ccnq_power_law
    real(dp), dimension(ccnq_max_sections) :: smallest, largest  !< its ends, as multiples of the mean volume
    real(dp) :: room(ccnq_max_sections, 2)  !< from the mean to the small and the large edge, in ln volume
    real(dp) :: edge_odds(ccnq_max_sections)  !< a factor on the odds that a particle passes an edge in a transfer
  end type section_sizes

  !> Number without mass counts as particles of the first volume (0.1 nm), which carry no mass.
  !> A mean above the second (1 mm) counts as mass without number.
  real(dp), parameter, public :: mean_volumes(2) = pi/6*[1.0e-10_dp, 1.0e-3_dp]**3
  !> Given to mass without number where no edge tells its size (100 nm).
  real(dp), parameter, public :: ordinary_volume = pi/6*1.0e-7_dp**3

contains

  pure recursive subroutine clear_state(scheme, state)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(out) :: state
    integer :: i, b

    state%number(:scheme%sections) = 0
    do b = 1, scheme%blocks
      do i = 1, scheme%sections
        state%load(vector_width*b - vector_width + 1:vector_width*b, i) = 0
      end do
    end do
  end subroutine clear_state

  !> Fills the negative values of a tracer from its positive ones, in proportion, which keeps its total.
  pure recursive subroutine fill_negatives(n, tracer, unfilled)
    integer, intent(in) :: n
    real(dp), intent(inout) :: tracer(n)
    real(dp), intent(out) :: unfilled  !< the share of each negative value that the others cannot fill
    real(dp) :: debt, credit

    debt = -sum(min(tracer, 0.0_dp))
    tracer = max(tracer, 0.0_dp)
    credit = sum(tracer)
    unfilled = 0
    if (credit > debt) then
      tracer = tracer*(1 - debt/credit)
    else if (debt > 0) then
      tracer = 0
      unfilled = 1 - credit/debt
    end if
  end subroutine fill_negatives

  !> Finds the sizes in each section. Mass without number is first given the number that suits its section.
  pure recursive subroutine describe(scheme, state, sizes)
    type(section_scheme), intent(in) :: scheme
    type(section_state), intent(inout) :: state
    type(section_sizes), intent(out) :: sizes
    ! Three runs of n: the mean over the small edge, the large edge over the mean, and the mean's diameter cubed.
    real(dp) :: ratio(3*ccnq_max_sections), reach(3*ccnq_max_sections), volume, solute, mean, kappa
    integer :: i, n

    n = 0
    do i = 1, scheme%sections
      volume = state%load(volume_row, i)
      solute = state%load(solute_row, i)
      if (volume > state%number(i)*mean_volumes(2)) state%number(i) = volume/typical_volume(scheme, i, solute/volume)
      if (state%number(i) < negligible) cycle
      n = n + 1
      sizes%section(n) = i
      sizes%number(n) = state%number(i)
      sizes%volume(n) = max(volume/state%number(i), mean_volumes(1))
      sizes%kappa(n) = min(solute/(volume + 1.0e-250_dp), kappa_limits(2))
    end do
    sizes%count = n
    do i = 1, n
      mean = sizes%volume(i)
      kappa = sizes%kappa(i)
      ratio(i) = mean*(scheme%small_edge(1, sizes%section(i)) + scheme%small_edge(2, sizes%section(i))*kappa)
      ratio(n + i) = 1/(mean*(scheme%large_edge(1, sizes%section(i)) + scheme%large_edge(2, sizes%section(i))*kappa))
      ratio(2*n + i) = mean*(6/pi)
    end do
    call vector_log(3*n, ratio, reach)
    sizes%room(:n, 1) = reach(:n)
    sizes%room(:n, 2) = reach(n + 1:2*n)
    sizes%edge_odds(:n) = 1
    call fit_shapes(scheme, n, sizes%section, sizes%number, reach(2*n + 1:3*n), reach(:n), reach(n + 1:2*n), sizes%rise, &
                    sizes%span, sizes%slope, sizes%bend)
    !GCC$ vector
    do i = 1, n
      ratio(i) = -sizes%rise(i)
      ratio(n + i) = sizes%span(i) - sizes%rise(i)
      ratio(2*n + i) = reach(2*n + i)*(1/3.0_dp)
    end do
    call vector_exp(3*n, ratio, reach)
    sizes%smallest(:n) = reach(:n)
    sizes%largest(:n) = reach(n + 1:2*n)
    sizes%diameter(:n) = reach(2*n + 1:3*n)
  end subroutine describe

  !> The middle of a section, or e times beyond the edge of one with an open end.
  pure recursive real(dp) function typical_volume(scheme, section, kappa) result(volume)
    type(section_scheme), intent(in) :: scheme
    integer, intent(in) :: section
    real(dp), intent(in) :: kappa
    real(dp) :: small, large
    logical :: open_below

    small = 1/(scheme%small_edge(1, section) + scheme%small_edge(2, section)*kappa)
    large = 1/(scheme%large_edge(1, section) + scheme%large_edge(2, section)*kappa)
    open_below = section == scheme%last(scheme%band(section))
    if (section == scheme%last(scheme%band(section) - 1) + 1) then
      volume = merge(ordinary_volume, small*exp(1.0_dp), open_below)
    else
      volume = merge(large*exp(-1.0_dp), sqrt(small*large), open_below)
    end if
    volume = min(volume, mean_volumes(2)/2)
  end function typical_volume

end module ccnq_section_state
