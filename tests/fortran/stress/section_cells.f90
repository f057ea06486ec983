!> Random layouts, species and states of sections, with all that advection can do to them.
module stress_section_cells
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_define_sections, ccnq_add_modes, ccnq_max_species, ccnq_ok
  use stress_random, only: wp, dp, uniform, log_uniform, normal, pick, chance
  implicit none
  private
  public :: random_scheme, random_modes, random_state

  character(len=*), parameter :: presets(4) = [character(len=8) :: "compact", "small", "standard", "large"]

contains

  subroutine random_scheme(scheme, species)
    type(ccnq_sections), intent(out) :: scheme
    integer, intent(out) :: species
    real(dp) :: density(ccnq_max_species), kappa(ccnq_max_species), kappa_edges(7), edges(63)
    logical :: lacks(64, ccnq_max_species)
    integer :: counts(8), sizes(64), groups, left, bands, band, first, i, status

    species = pick(merge(ccnq_max_species, 6, chance(10)))
    do i = 1, species
      density(i) = merge(log_uniform(10.1_dp, 0.99e5_dp), log_uniform(900.0_dp, 3000.0_dp), chance(5))
      kappa(i) = merge(0.0_wp, log_uniform(1.0e-4_dp, 1.3_dp), chance(20))
      if (chance(5)) kappa(i) = log_uniform(1.0e-30_dp, 1.0_dp)
      if (chance(3)) kappa(i) = 10
    end do
    if (chance(70)) then
      call ccnq_load_sections(scheme, presets(pick(4)), density(:species), kappa(:species), status)
    else
      bands = pick(8)
      call random_edges(1.0e-6_dp, 10.0_dp, kappa_edges(:bands - 1))
      first = 1
      do band = 1, bands
        counts(band) = merge(64/bands, pick(min(64/bands, 6)), chance(10)) - 1
        call random_edges(1.0e-4_dp, 1.0e3_dp, edges(first:first + counts(band) - 1))
        first = first + counts(band)
      end do
      groups = 0
      do band = 1, bands
        left = counts(band) + 1
        do while (left > 0)
          groups = groups + 1
          sizes(groups) = merge(1, pick(left), chance(50))
          left = left - sizes(groups)
        end do
      end do
      do i = 1, species
        lacks(:groups, i) = [(chance(20), band=1, groups)]
        lacks(pick(groups), i) = .false.
      end do
      call ccnq_define_sections(scheme, kappa_edges(:bands - 1), counts(:bands), edges(:first - 1), density(:species), &
                                kappa(:species), status, group_sizes=sizes(:groups), lacks=lacks(:groups, :species))
    end if
    if (status /= ccnq_ok) error stop "a valid scheme was refused"
  end subroutine random_scheme

  subroutine random_edges(low, high, edges)
    real(dp), intent(in) :: low, high
    real(dp), intent(out) :: edges(:)
    real(dp) :: place
    integer :: i

    place = 0
    do i = 1, size(edges)
      place = place + log_uniform(1.0e-4_dp, 1.0_dp)
      edges(i) = place
    end do
    place = place + log_uniform(1.0e-4_dp, 1.0_dp)
    edges = low*(high/low)**(edges/place)
  end subroutine random_edges

  subroutine random_modes(number, fractions, sigma, median)
    real(wp), intent(out) :: number(:), fractions(:, :), sigma(:), median(:)
    integer :: i, s

    do i = 1, size(number)
      number(i) = merge(log_uniform(1.0e-20_dp, 1.0e14_dp), log_uniform(1.0e4_dp, 1.0e11_dp), chance(10))
      median(i) = merge(log_uniform(1.1e-11_dp, 1.0e-5_dp), log_uniform(1.0e-9_dp, 1.0e-6_dp), chance(10))
      sigma(i) = merge(1.0_wp, log_uniform(1.001_dp, 2.5_dp), chance(10))
      if (median(i) > 1.0e-6_wp) number(i) = min(number(i), 1.0e9_wp)
      do s = 1, size(fractions, 2)
        fractions(i, s) = merge(0.0_wp, log_uniform(1.0e-4_dp, 1.0_dp), chance(50))
      end do
      fractions(i, pick(size(fractions, 2))) = 1
    end do
  end subroutine random_modes

  subroutine random_state(scheme, q)
    type(ccnq_sections), intent(in) :: scheme
    real(wp), intent(out) :: q(:, :)
    real(wp) :: number(5), fractions(5, ccnq_max_species), sigma(5), median(5), noise
    integer :: modes, i, s, status

    q = 0
    modes = pick(6) - 1
    associate (mix => fractions(:modes, :size(q, 2) - 1))
      call random_modes(number(:modes), mix, sigma(:modes), median(:modes))
      call ccnq_add_modes(scheme, q, number(:modes), mix, sigma(:modes), status, median(:modes))
    end associate
    if (status /= ccnq_ok) error stop "valid modes were refused"
    if (chance(30)) return
    noise = log_uniform(1.0e-6_dp, 2.0_dp)
    do s = 1, size(q, 2)
      do i = 1, size(q, 1)
        q(i, s) = q(i, s)*exp(noise*normal())
        if (chance(2)) q(i, s) = -q(i, s)*log_uniform(1.0e-9_dp, 2.0_dp)
      end do
    end do
    do i = 1, size(q, 1)
      if (chance(3)) q(i, 1) = 0
      if (chance(3)) q(i, 2:) = 0
      if (chance(3)) q(i, 1) = q(i, 1)*log_uniform(1.0e-30_dp, 1.0e3_dp)
      if (chance(3)) q(i, 2:) = q(i, 2:)*log_uniform(1.0e-30_dp, 1.0_dp)
    end do
    if (chance(5)) q = real(q*10.0_dp**uniform(-320.0_dp, 0.0_dp), wp)
  end subroutine random_state

end module stress_section_cells
