!> usage: activation CELLS
!>
!> Takes seeded random batches through exact CCN, droplets and wet size, and then each of their cells alone.
!> A cell must give the same bits either way, and a sound result or, if its input was spoilt, ccnq_bad_value.
program activation
  use, intrinsic :: iso_fortran_env, only: int64
  use ccnquad, only: ccnq_set, ccnq_load_preset, ccnq_moment_count, ccnq_moments_from_points, ccnq_bad_value, &
                     ccnq_failed, ccnq_ccn_from_modes, ccnq_ccn_from_bins, ccnq_activate_modes, ccnq_activate_bins, &
                     ccnq_activate_points, ccnq_activate_moments, ccnq_wet_diameter, ccnq_aerosol_water
  use checks, only: identical
  use stress_memory, only: allocations, paint_stack, stack_used
  use stress_random, only: wp, dp, seed, uniform, log_uniform, pick, chance, spoil
  implicit none
  integer, parameter :: pcols = 41, pver = 2, most = 300, levels = 6, measured_batches = 20
  real(wp), parameter :: untouched = -7
  type(ccnq_set) :: set
  real(wp), dimension(pcols, pver, most) :: number, diameter, kappa
  real(wp), dimension(pcols, pver) :: updraft, spread, temperature, pressure, humidity, cloud_number, cloud_water
  real(wp) :: sigma(most), edges(most + 1), s(levels), accommodation, range(2)
  logical :: spoilt(pcols, pver), measuring, clip
  integer :: cells, done, batch, ncol, n, threads, status(pcols, pver), one_status, wrong, refused, cloudy, stack
  integer(int64) :: heap, heap_before
  character(len=32) :: word

  call get_command_argument(1, word)
  read (word, *) cells
  allocations = 0
  call ccnq_load_preset(set, "spectrum", one_status)
  if (allocations == 0) error stop "set-up allocates, so the heap is not being watched"
  done = 0
  batch = 0
  wrong = 0
  refused = 0
  cloudy = 0
  stack = 0
  heap = 0
  measuring = .true.
  do while (done < cells)
    batch = batch + 1
    call seed(batch)
    select case (modulo(batch, 8))
    case (0:3)
      call draw(pick(7))
      call exact_ccn("modes")
      call droplets("modes")
      if (modulo(batch, 2) == 0) call modes_in_one_updraft()
    case (4:5)
      call draw(pick(merge(80, 15, chance(20))))
      call exact_ccn("bins")
      call droplets("bins")
    case (6)
      call draw(pick(merge(most, 12, chance(20))))
      call droplets("points")
      call water()
    case default
      call draw(pick(30))
      call from_moments()
    end select
    done = done + ncol*pver
  end do
  print "(6(a, i0))", "cells ", done, " cloudy ", cloudy, " refused ", refused, " wrong ", wrong, " allocations ", heap, &
    " stack ", stack

contains

  !> Three batches in four are air on Earth. The others span all that the library accepts. Padding is never valid.
  subroutine draw(classes)
    integer, intent(in) :: classes
    logical :: wild, faulty
    integer :: i, k, j

    n = classes
    ncol = pick(pcols - 1)
    threads = merge(2, 1, chance(3))
    wild = chance(25)
    faulty = chance(30)
    clip = chance(30)
    accommodation = merge(log_uniform(1.1e-6_dp, 1.0_dp), log_uniform(0.03_dp, 1.0_dp), wild)
    range = [0.0_wp, 1000.0_wp]
    if (chance(30)) range = real(uniform(-1.0_dp, 1.0_dp), wp) + [0.0_wp, log_uniform(1.0e-6_dp, 100.0_dp)]
    edges(1) = merge(1.1e-11_wp, 3.0e-9_wp, wild)
    do j = 1, n
      sigma(j) = real(merge(uniform(1.0_dp, 4.0_dp), uniform(1.2_dp, 2.2_dp), wild), wp)
      if (chance(3)) sigma(j) = 1
      edges(j + 1) = edges(j)*real(exp(merge(0.0_dp, uniform(0.0_dp, merge(20.0_dp, 11.0_dp, wild))/n, chance(3))), wp)
    end do
    do j = 1, levels
      s(j) = merge(log_uniform(1.0e-30_dp, 1.0e30_dp), log_uniform(0.01_dp, 15.0_dp), wild)
    end do
    if (chance(10)) s(1) = 0
    do k = 1, pver
      do i = 1, ncol
        do j = 1, n
          call draw_class(wild, number(i, k, j), diameter(i, k, j), kappa(i, k, j))
        end do
        updraft(i, k) = merge(log_uniform(1.0e-30_dp, 999.0_dp), log_uniform(0.01_dp, 20.0_dp), wild .and. chance(50))
        if (chance(10)) updraft(i, k) = merge(0.0_wp, -updraft(i, k), chance(30))
        spread(i, k) = 0
        if (chance(15)) spread(i, k) = merge(log_uniform(1.0e-8_dp, 999.0_dp), log_uniform(0.05_dp, 3.0_dp), wild)
        temperature(i, k) = real(merge(uniform(150.0_dp, 400.0_dp), uniform(240.0_dp, 305.0_dp), wild), wp)
        pressure(i, k) = merge(log_uniform(0.011_dp, 0.99e7_dp), log_uniform(3.0e4_dp, 1.05e5_dp), wild)
        humidity(i, k) = real(min(max(uniform(-0.1_dp, 1.1_dp), 0.0_dp), 1.0_dp), wp)
        cloud_number(i, k) = merge(log_uniform(1.0e-30_dp, 1.0e29_dp), log_uniform(1.0e6_dp, 3.0e9_dp), wild)
        cloud_water(i, k) = merge(log_uniform(1.0e-30_dp, 0.099_dp), log_uniform(1.0e-6_dp, 3.0e-3_dp), wild)
        if (chance(60)) cloud_water(i, k) = 0
        spoilt(i, k) = chance(10) .and. faulty
        if (.not. spoilt(i, k)) cycle
        j = pick(n)
        number(i, k, j) = 1
        diameter(i, k, j) = 1.0e-7_wp
        if (chance(50)) then
          call spoil(kappa(i, k, j))
        else
          call spoil(temperature(i, k))
        end if
      end do
      do i = ncol + 1, pcols
        call spoil(number(i, k, 1))
        call spoil(temperature(i, k))
      end do
    end do
  end subroutine draw

  subroutine draw_class(wild, count, size, hygroscopicity)
    logical, intent(in) :: wild
    real(wp), intent(out) :: count, size, hygroscopicity

    size = merge(log_uniform(1.1e-11_dp, 0.99e-2_dp), log_uniform(3.0e-9_dp, 3.0e-6_dp), wild)
    count = merge(log_uniform(real(tiny(count), dp), 1.0e29_dp), log_uniform(1.0e3_dp, 1.0e10_dp), wild)
    if (chance(10)) count = 0
    hygroscopicity = merge(log_uniform(1.0e-35_dp, 9.9_dp), log_uniform(1.0e-3_dp, 1.3_dp), wild)
    if (chance(10)) hygroscopicity = 0
  end subroutine draw_class

  subroutine exact_ccn(shape)
    character(len=*), intent(in) :: shape
    real(wp) :: ccn(pcols, pver, levels), fn(pcols, pver, n, levels), fm(pcols, pver, n, levels)
    real(wp) :: one(levels), one_fn(n, levels), one_fm(n, levels)
    integer :: i, k

    ccn = untouched
    if (shape == "modes") then
      call ccnq_ccn_from_modes(ncol, number(:, :, :n), diameter(:, :, :n), sigma(:n), kappa(:, :, :n), temperature, s, ccn, &
                               status, fn, fm, threads=threads)
    else
      call ccnq_ccn_from_bins(ncol, edges(:n + 1), number(:, :, :n), kappa(:, :, :n), temperature, s, ccn, status, fn, fm, &
                              threads=threads)
    end if
    call require(all(same(ccn(ncol + 1:, :, :), untouched)), "padding was written")
    do k = 1, pver
      do i = 1, ncol
        call before()
        if (shape == "modes") then
          call ccnq_ccn_from_modes(number(i, k, :n), diameter(i, k, :n), sigma(:n), kappa(i, k, :n), temperature(i, k), s, &
                                   one, one_status, one_fn, one_fm)
        else
          call ccnq_ccn_from_bins(edges(:n + 1), number(i, k, :n), kappa(i, k, :n), temperature(i, k), s, one, one_status, &
                                  one_fn, one_fm)
        end if
        call after(i, k, one)
        call require(all(same(one, ccn(i, k, :))) .and. all(same(one_fn, fn(i, k, :, :))) &
                     .and. all(same(one_fm, fm(i, k, :, :))), "CCN differs from the batch's")
        call require(all(one_fn >= 0 .and. one_fm >= one_fn - 1.0e-6_wp .and. one_fm <= 1), "fractions of CCN")
      end do
    end do
  end subroutine exact_ccn

  subroutine droplets(shape)
    character(len=*), intent(in) :: shape
    real(wp) :: cloud(pcols, pver, 3), each(pcols, pver, n, 4), one(3), one_each(n, 4)
    integer :: i, k

    cloud = untouched
    associate (w => number(:, :, :n), d => diameter(:, :, :n), h => kappa(:, :, :n), t => temperature, p => pressure)
      select case (shape)
      case ("modes")
        call ccnq_activate_modes(ncol, w, d, sigma(:n), h, updraft, t, p, cloud(:, :, 1), cloud(:, :, 2), status, &
                                 each(:, :, :, 1), each(:, :, :, 2), spread, range, each(:, :, :, 3), each(:, :, :, 4), &
                                 cloud(:, :, 3), accommodation, cloud_number=cloud_number, cloud_water=cloud_water, &
                                 threads=threads)
      case ("bins")
        call ccnq_activate_bins(ncol, edges(:n + 1), w, h, updraft, t, p, cloud(:, :, 1), cloud(:, :, 2), status, &
                                each(:, :, :, 1), each(:, :, :, 2), spread, range, each(:, :, :, 3), each(:, :, :, 4), &
                                cloud(:, :, 3), accommodation, cloud_number=cloud_number, cloud_water=cloud_water, &
                                 threads=threads)
      case default
        call ccnq_activate_points(ncol, d, h, w, updraft, t, p, cloud(:, :, 1), cloud(:, :, 2), status, &
                                  each(:, :, :, 1), each(:, :, :, 2), spread, range, each(:, :, :, 3), each(:, :, :, 4), &
                                  cloud(:, :, 3), accommodation, cloud_number=cloud_number, cloud_water=cloud_water, &
                                 threads=threads)
      end select
      call require(all(same(cloud(ncol + 1:, :, :), untouched)), "padding was written")
      do k = 1, pver
        do i = 1, ncol
          call before()
          select case (shape)
          case ("modes")
            call ccnq_activate_modes(w(i, k, :), d(i, k, :), sigma(:n), h(i, k, :), updraft(i, k), t(i, k), p(i, k), one(1), &
                                     one(2), one_status, one_each(:, 1), one_each(:, 2), spread(i, k), range, &
                                     one_each(:, 3), one_each(:, 4), one(3), accommodation, &
                                     cloud_number=cloud_number(i, k), cloud_water=cloud_water(i, k))
          case ("bins")
            call ccnq_activate_bins(edges(:n + 1), w(i, k, :), h(i, k, :), updraft(i, k), t(i, k), p(i, k), one(1), &
                                    one(2), one_status, one_each(:, 1), one_each(:, 2), spread(i, k), range, &
                                    one_each(:, 3), one_each(:, 4), one(3), accommodation, &
                                     cloud_number=cloud_number(i, k), cloud_water=cloud_water(i, k))
          case default
            call ccnq_activate_points(d(i, k, :), h(i, k, :), w(i, k, :), updraft(i, k), t(i, k), p(i, k), one(1), &
                                      one(2), one_status, one_each(:, 1), one_each(:, 2), spread(i, k), range, &
                                      one_each(:, 3), one_each(:, 4), one(3), accommodation, &
                                     cloud_number=cloud_number(i, k), cloud_water=cloud_water(i, k))
          end select
          call after(i, k, one)
          call require(all(same(one, cloud(i, k, :))) .and. all(same(one_each, each(i, k, :, :))), "differs from the batch")
          call require(all(one_each >= 0) .and. all(one_each(:, :2) <= 1), "fractions of droplets")
          call require(all(one_each(:, 3:) <= 1.0001_wp*one(3)), "a flux above that of the air")
          call require(one(2) <= 1.0001_dp*sum(real(w(i, k, :), dp)), "more droplets than particles")
          if (updraft(i, k) <= 0 .and. spread(i, k) <= 0) call require(all(one <= 0), "droplets in a downdraft")
          if (one(2) > 0) cloudy = cloudy + 1
        end do
      end do
    end associate
  end subroutine droplets

  !> A batch with no spread takes a path of its own. Some batches have negative numbers, which must count as zero.
  subroutine modes_in_one_updraft()
    real(wp) :: cloud(pcols, pver, 3), each(pcols, pver, n, 4), one(3), one_each(n, 4), advected(pcols, pver, n)
    integer :: i, k

    cloud = untouched
    advected = number(:, :, :n)
    if (clip) where (advected(:ncol, :, :) <= 0) advected(:ncol, :, :) = -1.0e3_wp
    call ccnq_activate_modes(ncol, advected, diameter(:, :, :n), sigma(:n), kappa(:, :, :n), updraft, temperature, pressure, &
                             cloud(:, :, 1), cloud(:, :, 2), status, each(:, :, :, 1), each(:, :, :, 2), &
                             number_flux=each(:, :, :, 3), mass_flux=each(:, :, :, 4), upward_flux=cloud(:, :, 3), &
                             accommodation=accommodation, cloud_number=cloud_number, cloud_water=cloud_water, &
                             clip_negative=clip, threads=threads)
    call require(all(same(cloud(ncol + 1:, :, :), untouched)), "padding was written")
    do k = 1, pver
      do i = 1, ncol
        call before()
        call ccnq_activate_modes(number(i, k, :n), diameter(i, k, :n), sigma(:n), kappa(i, k, :n), updraft(i, k), &
                                 temperature(i, k), pressure(i, k), one(1), one(2), one_status, one_each(:, 1), one_each(:, 2), &
                                 number_flux=one_each(:, 3), mass_flux=one_each(:, 4), upward_flux=one(3), &
                                 accommodation=accommodation, cloud_number=cloud_number(i, k), cloud_water=cloud_water(i, k))
        call after(i, k, one)
        call require(all(same(one, cloud(i, k, :))) .and. all(same(one_each, each(i, k, :, :))), "one updraft differs")
      end do
    end do
  end subroutine modes_in_one_updraft

  !> Half of the cells have noise on their moments, as after transport.
  subroutine from_moments()
    real(wp) :: moments(pcols, pver, ccnq_moment_count(set)), cloud(pcols, pver, 3), one(3)
    integer :: i, k, j

    call ccnq_moments_from_points(set, ncol, diameter(:, :, :n), kappa(:, :, :n), number(:, :, :n), moments, status)
    do k = 1, pver
      do i = 1, ncol
        if (chance(50)) moments(i, k, :) = moments(i, k, :)*[(real(uniform(0.9_dp, 1.1_dp), wp), j=1, size(moments, 3))]
        if (spoilt(i, k)) call spoil(moments(i, k, 1), signed=.true.)
      end do
    end do
    call ccnq_activate_moments(set, ncol, moments, updraft, temperature, pressure, cloud(:, :, 1), cloud(:, :, 2), status, &
                               spread, range, cloud(:, :, 3), accommodation, cloud_number=cloud_number, cloud_water=cloud_water, &
                                 threads=threads)
    do k = 1, pver
      do i = 1, ncol
        call before()
        call ccnq_activate_moments(set, moments(i, k, :), updraft(i, k), temperature(i, k), pressure(i, k), one(1), one(2), &
                                   one_status, spread(i, k), range, one(3), accommodation, &
                                     cloud_number=cloud_number(i, k), cloud_water=cloud_water(i, k))
        call after(i, k, one)
        call require(all(same(one, cloud(i, k, :))), "droplets from moments differ from the batch's")
        if (one(2) > 0) cloudy = cloudy + 1
      end do
    end do
  end subroutine from_moments

  subroutine water()
    real(wp) :: wet(pcols, pver, n), mass(pcols, pver), one(n), one_mass(1)
    integer :: i, k

    call ccnq_wet_diameter(ncol, diameter(:, :, :n), kappa(:, :, :n), humidity, temperature, wet, status, threads=threads)
    call ccnq_aerosol_water(ncol, diameter(:, :, :n), kappa(:, :, :n), number(:, :, :n), humidity, temperature, mass, status, &
                            threads=threads)
    do k = 1, pver
      do i = 1, ncol
        call before()
        call ccnq_wet_diameter(diameter(i, k, :n), kappa(i, k, :n), humidity(i, k), temperature(i, k), one, one_status)
        call after(i, k, one)
        call before()
        call ccnq_aerosol_water(diameter(i, k, :n), kappa(i, k, :n), number(i, k, :n), humidity(i, k), temperature(i, k), &
                                one_mass(1), one_status)
        call after(i, k, one_mass)
        call require(all(same(one, wet(i, k, :))) .and. same(one_mass(1), mass(i, k)), "water differs from the batch's")
        if (.not. spoilt(i, k)) call require(all(one >= diameter(i, k, :n)), "a particle shrank")
      end do
    end do
  end subroutine water

  subroutine before()
    if (measuring) call paint_stack()
    heap_before = allocations
  end subroutine before

  subroutine after(i, k, results)
    integer, intent(in) :: i, k
    real(wp), intent(in) :: results(:)

    heap = heap + allocations - heap_before
    if (measuring) stack = max(stack, stack_used())
    measuring = batch <= measured_batches .and. i == 1
    call require(one_status == status(i, k), "the status differs from the batch's")
    call require(all(results >= 0 .and. results <= huge(results)), "a result is negative or not finite")
    if (spoilt(i, k)) then
      refused = refused + 1
      call require(one_status == ccnq_bad_value .and. all(results <= 0), "bad input was not refused")
    else
      call require(.not. ccnq_failed(one_status), "good input was refused")
    end if
  end subroutine after

  subroutine require(holds, fault)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: fault

    if (holds) return
    wrong = wrong + 1
    if (wrong <= 10) print "(a, i0, 2a)", "batch ", batch, ": ", fault
  end subroutine require

  elemental logical function same(a, b)
    real(wp), intent(in) :: a, b

    same = identical(real(a, dp), real(b, dp))
  end function same

end program activation
