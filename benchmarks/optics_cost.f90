!> Times the optics of sections beside the modal diagnostic. optics_cost.py writes the cells and prints the results.
!> Each chunk is timed by its best round, and the two take turns, so that other processes disturb little.
program optics_cost
  use, intrinsic :: iso_fortran_env, only: dp => real64, int32, int64
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_refraction, ccnq_define_refraction, ccnq_optics_of_sections, &
                     ccnq_failed
  use modal_peer, only: modal_ccn
  implicit none
  integer, parameter :: pcols = 16, pver = 4, modes = 4, species = 6, bands = 14, rounds = 150
  real(dp), parameter :: s(6) = [0.02_dp, 0.05_dp, 0.1_dp, 0.2_dp, 0.5_dp, 1.0_dp]
  type(ccnq_sections) :: scheme
  type(ccnq_refraction) :: refraction
  real(dp), allocatable :: q(:, :, :, :, :), air(:, :, :, :), four(:, :, :, :, :), best(:, :)
  real(dp) :: sigma(modes), density(species), kappa(species), wavelength(bands), light(pcols, pver, bands, 3), ccn(pcols, pver, 6)
  real(dp) :: start, finish
  complex(dp) :: index(bands, 0:species)
  character(len=32) :: layout
  integer(int32) :: chunks, sections
  integer(int64) :: ticks(0:3), rate
  integer :: unit, status(pcols, pver), round, i, j, k

  call get_command_argument(1, layout)
  open (newunit=unit, file="cells", access="stream", action="read")
  read (unit) chunks, sections, sigma, density, kappa, wavelength, index
  allocate (q(pcols, pver, sections, 1 + species, chunks), air(pcols, pver, 2, chunks), four(pcols, pver, modes, 3, chunks))
  read (unit) q, air, four
  close (unit)
  call ccnq_load_sections(scheme, layout, density, kappa, status(1, 1))
  call cpu_time(start)
  call ccnq_define_refraction(refraction, wavelength, index(:, 1:), index(:, 0), [(i == species, i=1, species)], status(2, 1))
  call cpu_time(finish)
  if (any(ccnq_failed(status(:2, 1)))) error stop "set-up failed"

  allocate (best(3, chunks), source=huge(start))
  do round = 1, rounds
    do i = 1, chunks
      call system_clock(ticks(0), rate)
      call ccnq_optics_of_sections(scheme, refraction, pcols, q(:, :, :, :, i), air(:, :, 1, i), air(:, :, 2, i), &
                                   light(:, :, :, 1), light(:, :, :, 2), light(:, :, :, 3), status)
      call system_clock(ticks(1))
      call modal_ccn(pcols, four(:, :, :, 1, i), four(:, :, :, 2, i), sigma, four(:, :, :, 3, i), air(:, :, 2, i), s, .false., ccn)
      call system_clock(ticks(2))
      ! A host's neighbouring cells are alike, and share the cache. Here each of a few cells is repeated.
      do j = 1, size(status)
        k = 1 + (j - 1)/pcols
        call ccnq_optics_of_sections(scheme, refraction, q(k, 1, :, :, i), air(k, 1, 1, i), air(k, 1, 2, i), light(1, 1, :, 1), &
                                     light(1, 1, :, 2), light(1, 1, :, 3), status(1, 1))
      end do
      call system_clock(ticks(3))
      if (any(ccnq_failed(status))) error stop "a cell failed"
      best(:, i) = min(best(:, i), real(ticks(1:) - ticks(:2), dp)/rate/size(status))
    end do
  end do
  print *, finish - start, sum(best, 2)/chunks, 4.0e-6_dp*size(refraction%tables%per_volume)
end program optics_cost
