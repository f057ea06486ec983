!> Mixing, loss, condensation and coagulation under the host rules.
program aerosol_step
  use, intrinsic :: iso_fortran_env, only: dp => real64, sp => real32, int64
  use ccnquad, only: ccnq_set, ccnq_load_preset, ccnq_mix_air, ccnq_remove, ccnq_condense, ccnq_coagulate, ccnq_brownian_kernel, &
                     ccnq_ok, ccnq_bad_value, ccnq_bad_size, ccnq_bad_set
  use checks, only: check, check_close, identical, finish
  implicit none

  integer, parameter :: slots = 70
  real(dp), parameter :: pi = acos(-1.0_dp)
  integer(int64), volatile :: signalling = int(z"7FF4000000000000", int64)
  integer(int64) :: seed = 2017
  type(ccnq_set) :: set
  integer :: status

  call ccnq_load_preset(set, "dynamic", status)
  call check(status == ccnq_ok, "the preset loads")
  call stress()
  call bad_input()
  call batches()
  call single_precision()
  call finish()

contains

  !> Between low and high, evenly in the logarithm. The generator is the same for every compiler.
  real(dp) function draw(low, high)
    real(dp), intent(in) :: low, high

    seed = modulo(48271*seed, 2147483647_int64)
    draw = low*(high/low)**(real(seed, dp)/2147483647)
  end function draw

  real(dp) function nan()
    nan = transfer(signalling, nan)
  end function nan

  !> Columns of diameter, kappa and number. Some slots are unused, and hold signalling NaNs.
  subroutine fill(p, extreme)
    real(dp), intent(out) :: p(:, :)
    logical, intent(in) :: extreme
    real(dp) :: used, most
    integer :: i

    used = draw(1.0_dp, 3.0_dp)
    most = draw(1.0e-20_dp, 1.0e28_dp)
    do i = 1, size(p, 1)
      p(i, :) = [draw(3.0e-9_dp, 3.0e-6_dp), draw(1.0e-3_dp, 1.3_dp), draw(1.0e2_dp, 1.0e10_dp)]
      if (extreme) p(i, :) = [draw(1.0e-11_dp, 1.0e-2_dp), draw(1.0e-30_dp, 10.0_dp), most*draw(1.0e-60_dp, 1.0_dp)]
      if (modulo(i, 5) == 0) p(i, 2) = 0
      if (draw(1.0_dp, 2.0_dp) > used .and. i > 1) p(i, :) = [nan(), nan(), 0.0_dp]
    end do
  end subroutine fill

  !> Number, dry volume and kappa times volume.
  function totals(p)
    real(dp), intent(in) :: p(:, :)
    real(dp) :: totals(3)
    integer :: i

    totals = 0
    do i = 1, size(p, 1)
      if (p(i, 3) > 0) totals = totals + p(i, 3)*[1.0_dp, pi/6*p(i, 1)**3, pi/6*p(i, 1)**3*p(i, 2)]
    end do
  end function totals

  !> Each update either closes its budgets, or fails and changes nothing. Only extreme input may fail.
  subroutine stress()
    real(dp) :: p(slots, 3), old(slots, 3), other(150, 3), rate(slots), expected(3), found(3), a, b
    integer :: trial, process, i, done
    logical :: extreme

    done = 0
    do trial = 1, 120
      extreme = modulo(trial, 2) == 0
      call fill(p, extreme)
      call fill(other, extreme)
      do process = 0, 7
        old = p
        expected = totals(p)
        a = draw(1.0e-6_dp, 1.0_dp)
        b = draw(1.0e-3_dp, 1.0e5_dp)
        if (extreme) b = draw(1.0e-30_dp, 1.0e30_dp)
        do i = 1, slots
          rate(i) = nan()
          if (p(i, 3) > 0) rate(i) = draw(1.0e-8_dp, 10.0_dp)/max(b, 1.0_dp)
        end do
        select case (modulo(trial/2 + process, 5))
        case (0)
          call ccnq_mix_air(set, p(:, 1), p(:, 2), p(:, 3), a, other(:, 1), other(:, 2), other(:, 3), b, status)
          expected = a*expected + b*totals(other)
        case (1)
          other(:slots, :) = p
          where (p(:, 3) > 0) other(:slots, 3) = p(:, 3)*exp(-b*rate)
          expected = totals(other(:slots, :))
          call ccnq_remove(p(:, 3), rate, b, status)
        case (2)
          call ccnq_condense(p(:, 1), p(:, 2), p(:, 3), min(a*expected(2), 1.0_dp), 0.6_dp, status, accommodation=a)
          expected = expected + min(a*expected(2), 1.0_dp)*[0.0_dp, 1.0_dp, 0.6_dp]
        case (3)
          call ccnq_condense(p(:, 1), p(:, 2), p(:, 3), 1.0e-12_dp*a, 10.0_dp, status, rate)
          expected = expected + 1.0e-12_dp*a*[0.0_dp, 1.0_dp, 10.0_dp]
        case default
          call ccnq_coagulate(set, p(:, 1), p(:, 2), p(:, 3), draw(150.0_dp, 400.0_dp), draw(merge(0.01_dp, 1.0e3_dp, extreme), &
                              1.0e7_dp), b, status, density=draw(10.0_dp, 1.0e5_dp))
          expected(1) = min(expected(1), sum(p(:, 3)))
        end select
        if (status == ccnq_ok) then
          found = totals(p)
          call check_close(found, expected, 1.0e-11_dp, "budgets close")
          call check(all(p(:, 3) >= 0), "numbers are not negative")
          done = done + 1
        else
          call check(extreme .and. status == ccnq_bad_value .and. all(identical(p, old)), "a failure changes nothing")
        end if
      end do
    end do
    call check(done > 800, "most updates succeed")
  end subroutine stress

  !> Each argument in turn is NaN, negative or too large, in the last slot so that earlier blocks could have been written.
  subroutine bad_input()
    real(dp) :: good(slots, 3), p(slots, 3), old(slots, 3), other(slots, 3), rate(slots), x(8), kernel(slots), bad(3)
    type(ccnq_set) :: unset
    integer :: which, place

    call fill(good, .false.)
    good(slots, :) = [1.0e-7_dp, 0.5_dp, 1.0e8_dp]
    bad = [nan(), -1.0_dp, 1.0e300_dp]
    do which = 1, size(bad)
      do place = 1, 15
        p = good
        other = good
        rate = 1.0e-3_dp
        x = [0.5_dp, 0.5_dp, 280.0_dp, 1.0e5_dp, 60.0_dp, 1500.0_dp, 1.0e-15_dp, 1.0e-7_dp]
        if (place <= 3) p(slots, place) = bad(which)
        if (place > 3 .and. place <= 6) other(slots, place - 3) = bad(which)
        if (place == 7) rate(slots) = bad(which)
        if (place > 7) x(place - 7) = bad(which)
        old = p
        if (any(place == [1, 2, 3, 4, 5, 6, 8, 9])) then
          call ccnq_mix_air(set, p(:, 1), p(:, 2), p(:, 3), x(1), other(:, 1), other(:, 2), other(:, 3), x(2), status)
          call check(status == ccnq_bad_value, "mixing refuses a bad value")
        end if
        if (any(place == [3, 7, 12])) then
          call ccnq_remove(p(:, 3), rate, x(5), status)
          call check(status == ccnq_bad_value, "loss refuses a bad value")
        end if
        if (any(place == [1, 2, 3, 7, 8, 9, 14, 15])) then
          call ccnq_condense(p(:, 1), p(:, 2), p(:, 3), x(7), x(1), status, rate, x(2), x(8))
          call check(status == ccnq_bad_value, "condensation refuses a bad value")
        end if
        if (any(place == [1, 2, 3, 10, 11, 12, 13, 14])) then
          call ccnq_coagulate(set, p(:, 1), p(:, 2), p(:, 3), x(3), x(4), x(5), status, x(6), x(7))
          call check(status == ccnq_bad_value, "coagulation refuses a bad value")
        end if
        if (any(place == [1, 4, 10, 11, 13])) then
          call ccnq_brownian_kernel(p(slots:, 1), other(slots:, 1), x(3), x(4), kernel(:1), status, x(6))
          call check(status == ccnq_bad_value .and. kernel(1) <= 0, "the kernel refuses a bad value")
        end if
        call check(all(identical(p, old)), "bad input changes nothing")
      end do
    end do

    p = good
    call ccnq_mix_air(set, p(:9, 1), p(:9, 2), p(:9, 3), 1.0_dp, good(:, 1), good(:, 2), good(:, 3), 1.0_dp, status)
    call check(status == ccnq_bad_size, "mixing needs a slot per moment")
    call ccnq_coagulate(set, p(:9, 1), p(:9, 2), p(:9, 3), 280.0_dp, 1.0e5_dp, 60.0_dp, status)
    call check(status == ccnq_bad_size, "coagulation needs a slot per moment")
    call ccnq_coagulate(unset, p(:, 1), p(:, 2), p(:, 3), 280.0_dp, 1.0e5_dp, 60.0_dp, status)
    call check(status == ccnq_bad_set, "coagulation needs a set")
    call ccnq_remove(p(:, 3), rate(2:), 60.0_dp, status)
    call check(status == ccnq_bad_size, "loss needs a rate per point")
    call ccnq_condense(p(:, 1), p(:, 2), p(:, 3), 1.0e-12_dp, 0.5_dp, status, rate(2:))
    call check(status == ccnq_bad_size, "condensation needs an uptake per point")
    call check(all(identical(p, good)), "bad sizes change nothing")

    p(:, 3) = 0
    call ccnq_condense(p(:, 1), p(:, 2), p(:, 3), 1.0e-12_dp, 0.5_dp, status)
    call check(status == ccnq_bad_value, "a volume cannot condense in an empty cell")
    call ccnq_condense(p(:, 1), p(:, 2), p(:, 3), 0.0_dp, 0.5_dp, status)
    call check(status == ccnq_ok, "no volume can")
    call ccnq_coagulate(set, p(:, 1), p(:, 2), p(:, 3), 280.0_dp, 1.0e5_dp, 60.0_dp, status)
    call check(status == ccnq_ok .and. all(p(:, 3) <= 0), "an empty cell stays empty")
  end subroutine bad_input

  !> A threaded batch has the bits of its cells, leaves padding alone, and keeps a bad cell's failure to itself.
  subroutine batches()
    integer, parameter :: pcols = 40, ncol = 35, pver = 2
    real(dp), allocatable, dimension(:, :, :, :) :: p, q, other
    real(dp) :: rate(pcols, pver, slots), share(pcols, pver), t(pcols, pver), pressure(pcols, pver), small(pcols, pver)
    integer :: codes(pcols, pver, 6), expected(pcols, pver, 6), i, k

    allocate (p(pcols, pver, slots, 3), other(pcols, pver, 12, 3))
    p = nan()
    other = nan()
    do k = 1, pver
      do i = 1, ncol
        call fill(p(i, k, :, :), .false.)
        call fill(other(i, k, :, :), .false.)
        rate(i, k, :) = draw(1.0e-6_dp, 1.0e-3_dp)
        share(i, k) = draw(0.1_dp, 1.0_dp)
        t(i, k) = draw(220.0_dp, 300.0_dp)
        pressure(i, k) = draw(1.0e4_dp, 1.0e5_dp)
        small(i, k) = draw(1.0e-10_dp, 1.0e-9_dp)
      end do
    end do
    p(2, 2, 1, 3) = nan()
    allocate (q, source=p)
    codes = -1
    expected = -1

    call ccnq_mix_air(set, ncol, p(:, :, :, 1), p(:, :, :, 2), p(:, :, :, 3), share, other(:, :, :, 1), other(:, :, :, 2), &
                      other(:, :, :, 3), t, codes(:, :, 1), threads=2)
    call ccnq_remove(ncol, p(:, :, :, 3), rate, 600.0_dp, codes(:, :, 2), threads=2)
    call ccnq_condense(ncol, p(:, :, :, 1), p(:, :, :, 2), p(:, :, :, 3), small, share, codes(:, :, 3), accommodation=0.5_dp)
    call ccnq_condense(ncol, p(:, :, :, 1), p(:, :, :, 2), p(:, :, :, 3), small, share, codes(:, :, 4), uptake=rate, threads=2)
    call ccnq_condense(ncol, p(:, :, :, 1), p(:, :, :, 2), p(:, :, :, 3), small, share, codes(:, :, 5), mean_free_path=small)
    call ccnq_coagulate(set, ncol, p(:, :, :, 1), p(:, :, :, 2), p(:, :, :, 3), t, pressure, 0.01_dp, codes(:, :, 6), &
                        density=1800.0_dp, threads=2)
    do k = pver, 1, -1
      do i = ncol, 1, -1
        associate (d => q(i, k, :, 1), kappa => q(i, k, :, 2), w => q(i, k, :, 3), code => expected(i, k, :))
          call ccnq_mix_air(set, d, kappa, w, share(i, k), other(i, k, :, 1), other(i, k, :, 2), other(i, k, :, 3), t(i, k), &
                            code(1))
          call ccnq_remove(w, rate(i, k, :), 600.0_dp, code(2))
          call ccnq_condense(d, kappa, w, small(i, k), share(i, k), code(3), accommodation=0.5_dp)
          call ccnq_condense(d, kappa, w, small(i, k), share(i, k), code(4), uptake=rate(i, k, :))
          call ccnq_condense(d, kappa, w, small(i, k), share(i, k), code(5), mean_free_path=small(i, k))
          call ccnq_coagulate(set, d, kappa, w, t(i, k), pressure(i, k), 0.01_dp, code(6), density=1800.0_dp)
        end associate
      end do
    end do
    call check(all(identical(p, q)) .and. all(codes == expected), "a batch has the bits of its cells")
    call check(all(codes(2, 2, :) == ccnq_bad_value) .and. count(codes == ccnq_ok) == 6*(ncol*pver - 1), "one cell fails alone")
    call ccnq_remove(ncol, p(:, :, :, 3), rate(:, :1, :), 600.0_dp, codes(:, :, 1))
    call check(all(codes(:ncol, :, 1) == ccnq_bad_size) .and. all(identical(p, q)), "a batch refuses shapes that differ")
  end subroutine batches

  !> Smoluchowski's number and the volume budget, after a mix, a loss and a condensation.
  subroutine single_precision()
    real(sp) :: p(slots, 3), rate(slots)
    real(dp) :: wide(slots, 3), found(3), number, volume
    integer :: codes(4)

    p = 0
    rate = 1.0e-3_sp
    call ccnq_mix_air(set, p(:, 1), p(:, 2), p(:, 3), 1.0_sp, [5.0e-8_sp], [0.0_sp], [1.0e9_sp], 600.0_sp, codes(1))
    call ccnq_remove(p(:, 3), rate, 600.0_sp, codes(2))
    call ccnq_condense(p(:, 1), p(:, 2), p(:, 3), 1.0e-11_sp, 0.5_sp, codes(3))
    call ccnq_coagulate(set, p(:, 1), p(:, 2), p(:, 3), 280.0_sp, 1.0e5_sp, 3600.0_sp, codes(4), constant_kernel=1.0e-14_sp)
    call check(all(codes == ccnq_ok), "real32 updates succeed")
    number = 6.0e11_dp*exp(-0.6_dp)
    volume = number*pi/6*5.0e-8_dp**3 + 1.0e-11_dp
    wide = p
    found = totals(wide)
    call check_close(found, [number/(1 + 1.0e-14_dp*number*1800), volume, 5.0e-12_dp], 1.0e-6_dp, "real32 budgets close")
  end subroutine single_precision

end program aerosol_step
