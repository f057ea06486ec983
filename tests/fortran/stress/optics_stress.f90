!> usage: optics_stress CELLS
!>
!> Takes seeded random sections, modes and points through optics, with random indices, and prints a tally.
program optics_stress
  use, intrinsic :: iso_fortran_env, only: int64
  use ccnquad, only: ccnq_sections, ccnq_section_count, ccnq_refraction, ccnq_define_refraction, ccnq_optics_of_sections, &
                     ccnq_optics_of_modes, ccnq_optics_of_points, ccnq_max_sections, ccnq_max_species, ccnq_ok, ccnq_bad_value, &
                     ccnq_bad_index, ccnq_bad_wavelength
  use stress_memory, only: allocations, paint_stack, stack_used
  use stress_random, only: wp, dp, seed, uniform, log_uniform, pick, chance, spoil
  use stress_section_cells, only: random_scheme, random_state, random_modes
  implicit none
  !> Set-up is dear, so it serves this many cells.
  integer, parameter :: cells_per_set_up = 100, modes = 4
  type(ccnq_sections) :: scheme
  type(ccnq_refraction) :: refraction
  real(wp) :: q(ccnq_max_sections, 0:ccnq_max_species), volume(modes, ccnq_max_species), light(5, 3), humidity, temperature
  real(wp), dimension(modes) :: number, median, sigma, kappa
  character(len=16) :: word
  logical :: spoilt, clear, exact, short
  integer(int64) :: before, allocated = 0
  integer :: cells, cell, routine, n, m, bands, status, wrong = 0, refused = 0, stack = 0, i

  call get_command_argument(1, word)
  read (word, *) cells
  do cell = 0, cells - 1
    call seed(cell + 1)
    if (modulo(cell, cells_per_set_up) == 0) call set_up()
    call random_state(scheme, q(:n, :m))
    call random_modes(number, volume(:, :m), sigma, median)
    kappa = [(merge(0.0_wp, log_uniform(1.0e-6_dp, 9.9_dp), chance(20)), i=1, modes)]
    if (chance(10)) sigma(1) = 4
    if (chance(10)) volume(2, :) = 0
    if (chance(10)) number(3) = 0
    if (chance(3) .and. .not. exact) median(4) = 0.0099_wp
    humidity = merge(real(pick(2) - 1, wp), 1 - log_uniform(1.0e-6_dp, 1.0_dp), chance(30))
    temperature = uniform(151.0_dp, 399.0_dp)
    spoilt = chance(6)
    if (spoilt) call spoil_one()
    ! Mie theory for every size is slow, and far more so for short waves.
    do routine = merge(3, 1, exact .and. (short .or. modulo(cell, 25) /= 0)), 3
      call paint_stack()
      before = allocations
      call try(light(:bands, 1), light(:bands, 2), light(:bands, 3))
      allocated = allocated + allocations - before
      stack = max(stack, stack_used())
      call require(status == merge(ccnq_bad_value, ccnq_ok, spoilt), "the status")
      call require(all(light(:bands, :2) >= 0 .and. light(:bands, :2) <= huge(light)), "finite and not negative")
      call require(all(abs(light(:bands, 3)) <= 1), "asymmetry is a mean cosine")
      if (clear) call require(all(light(:bands, 2) <= 0), "clear particles absorb nothing")
      if (spoilt) call require(all(abs(light(:bands, :)) <= 0), "a failure gives zeros")
    end do
    if (spoilt) refused = refused + 1
  end do
  print "(4(a, i0))", "wrong ", wrong, " refused ", refused, " stack ", stack, " allocations ", allocated

contains

  subroutine set_up()
    real(dp) :: wavelength(5), spoilt_wavelength(5)
    complex(dp) :: index(5, 0:ccnq_max_species), spoilt_index(5, ccnq_max_species)
    logical :: core(ccnq_max_species)
    integer :: s, band

    call random_scheme(scheme, m)
    n = ccnq_section_count(scheme)
    exact = modulo(cell/cells_per_set_up, 3) == 1
    short = modulo(cell/cells_per_set_up, 6) == 4
    clear = chance(20)
    core = .false.
    do s = 1, pick(3) - 1
      core(pick(m)) = .true.
    end do
    ! Tables for cores are large, so they get one wavelength and shells that differ little.
    bands = merge(1, pick(5), any(core))
    do band = 1, bands
      wavelength(band) = log_uniform(merge(1.1e-8_dp, merge(3.0e-4_dp, 3.0e-6_dp, exact), short), 1.9e-3_dp)
      do s = 0, m
        index(band, s) = cmplx(log_uniform(0.11_dp, 9.9_dp), log_uniform(1.0e-12_dp, 9.9_dp), dp)
        if (chance(10)) index(band, s) = 1
        if (s > 0 .and. any(core) .and. .not. (exact .or. core(max(s, 1)))) index(band, s) = index(band, 0)*uniform(1.0_dp, 1.01_dp)
        if (clear) index(band, s) = real(index(band, s))
      end do
    end do
    spoilt_wavelength = transfer(-1_int64, 1.0_dp)
    spoilt_index(:bands, :m) = index(:bands, 1:m)
    spoilt_index(bands, m) = cmplx(1.5_dp, merge(spoilt_wavelength(1), -1.0_dp, chance(50)), dp)
    routine = 0
    call ccnq_define_refraction(refraction, spoilt_wavelength(:bands), index(:bands, 1:m), index(:bands, 0), core(:m), status)
    call require(status == ccnq_bad_wavelength, "a wavelength that is NaN")
    call ccnq_define_refraction(refraction, wavelength(:bands), spoilt_index(:bands, :m), index(:bands, 0), core(:m), status)
    call require(status == ccnq_bad_index, "a spoilt index")
    call ccnq_define_refraction(refraction, wavelength(:bands), index(:bands, 1:m), index(:bands, 0), core(:m), status, exact)
    if (status /= ccnq_ok) error stop "valid indices were refused"
  end subroutine set_up

  !> So that every routine has one bad value.
  subroutine spoil_one()
    select case (pick(6))
    case (1)
      call spoil(humidity)
    case (2)
      call spoil(temperature)
    case (3)
      call spoil(number(1))
    case (4)
      call spoil(median(1))
    case (5)
      call spoil(kappa(1))
    case default
      call spoil(volume(1, pick(m)))
    end select
    call spoil(q(pick(n), pick(m + 1) - 1), signed=.true.)
  end subroutine spoil_one

  subroutine try(scattering, absorption, asymmetry)
    real(wp), intent(out) :: scattering(:), absorption(:), asymmetry(:)

    select case (routine)
    case (1)
      call ccnq_optics_of_sections(scheme, refraction, q(:n, :m), humidity, temperature, scattering, absorption, asymmetry, &
                                   status, even_soot=chance(20))
    case (2)
      call ccnq_optics_of_modes(refraction, number, median, sigma, kappa, volume(:, :m), humidity, temperature, scattering, &
                                absorption, asymmetry, status)
    case default
      call ccnq_optics_of_points(refraction, number, median, kappa, volume(:, :m), humidity, temperature, scattering, &
                                 absorption, asymmetry, status)
    end select
  end subroutine try

  subroutine require(holds, what)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: what

    if (holds) return
    wrong = wrong + 1
    if (wrong <= 10) print "(2(a, i0), 2a)", "cell ", cell, ", routine ", routine, ": ", what
  end subroutine require

end program optics_stress
