!> A chain through every batch routine gives each cell the bits that the cell gets alone, whatever
!> the padding holds, whichever other cells are bad, and on any number of threads.
program batches
  use, intrinsic :: iso_fortran_env, only: dp => real64, wp => WORKING_KIND
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_signaling_nan
  ! allow(use-all)
  use ccnquad
  use checks, only: check, identical, finish
  implicit none
  integer, parameter :: pcols = 16, ncol = 13, pver = 11, n = 2*ccnq_points_per_mode, steps = 9
  ! Where each result starts along the last dimension of the output.
  integer, parameter :: median = 1, mode_k = 3, d = 5, k = d + n, w = k + n, mu = w + n, ccn = mu + 9, share = ccn + 4, &
                        points = share + n, residual = points + 54 + 6*ccnq_points_per_bin, last = residual + 2
  real(wp), parameter :: untouched = -7, sigma(2) = [1.8_wp, 1.6_wp], s(2) = [0.1_wp, 0.5_wp]
  type(ccnq_set) :: set
  real(wp) :: number(pcols, pver, 2), mass(pcols, pver, 2, 2), temperature(pcols, pver), peak(pcols, pver), nan
  real(wp), allocatable :: alone(:, :, :), found(:, :, :)
  integer :: alone_status(pcols, pver, steps), status(pcols, pver, steps), i, j

  call ccnq_load_preset(set, "ccn8", i)
  nan = ieee_value(0.0_wp, ieee_signaling_nan)
  number = nan
  mass = nan
  temperature = nan
  peak = nan
  allocate (alone(pcols, pver, last), found(pcols, pver, last), source=untouched)
  alone_status = -1
  do j = 1, pver
    do i = 1, ncol
      number(i, j, :) = [1.0e8_wp*(i - 1), 3.0e8_wp*(j - 1)]
      mass(i, j, :, :) = reshape([1.0e-10_wp*i, 1.0e-11_wp*j, 2.0e-10_wp*j, 1.0e-12_wp*i], [2, 2])
      temperature(i, j) = 220 + 5*j + i
      peak(i, j) = 0.05_wp*i
      call chain(1, i, i, j, j, alone, alone_status, 1)
    end do
  end do
  call check(all(alone_status(:ncol, :, :) == ccnq_ok) .and. all(alone(:ncol, :, :) >= 0), "every cell has every result")

  call whole_batch(pcols, 1, "padding is not written")
  call whole_batch(pcols, 2, "two threads")
  call whole_batch(ncol, 1, "padding is not read: the inputs have none, and bounds are checked")

  number(5, 3, 1) = nan
  mass(6, 3, 1, 1) = -1
  temperature(7, 4) = nan
  call chain(ncol, 1, pcols, 1, pver, found, status, 2)
  call check(all([status(5:6, 3, 1), status(7, 4, 5:7)] == ccnq_bad_value), "bad cells say so")
  found(5:6, 3, :) = alone(5:6, 3, :)
  found(7, 4, :) = alone(7, 4, :)
  status(5:6, 3, :) = ccnq_ok
  status(7, 4, :) = ccnq_ok
  call check(same(), "and spoil no other")

  found = untouched
  status = -1
  call chain(0, 1, pcols, 1, pver, found, status, 2)
  call check(all(status == -1) .and. all(found <= untouched), "no columns")
  call chain(pcols + 1, 1, pcols, 1, pver, found, status, 2)
  call check(all(status == ccnq_bad_size) .and. all(found <= untouched), "more columns than there is room for")
  call chain(-1, 1, pcols, 1, pver, found, status, 2)
  call check(all(status == ccnq_bad_size) .and. all(found <= untouched), "a negative count of columns")
  status = -1
  call ccnq_ccn_from_moments(set, ncol, alone(:, 2:, mu:mu + 8), temperature, s, found(:, :, :2), status(:, :, 1))
  call check(all(status(:ncol, :, 1) == ccnq_bad_size) .and. all(status(ncol + 1:, :, 1) == -1), "levels that disagree")
  call finish()

contains

  logical function same()
    same = all(identical(real(found, dp), real(alone, dp))) .and. all(status == alone_status)
  end function same

  subroutine whole_batch(width, threads, what)
    integer, intent(in) :: width, threads
    character(len=*), intent(in) :: what

    found = untouched
    status = -1
    call chain(ncol, 1, width, 1, pver, found, status, threads)
    call check(same(), what)
  end subroutine whole_batch

  !> Runs the first `columns` columns of the block (i1:i2, j1:j2).
  subroutine chain(columns, i1, i2, j1, j2, output, codes, threads)
    integer, intent(in) :: columns, i1, i2, j1, j2, threads
    real(wp), intent(inout) :: output(:, :, :)
    integer, intent(inout) :: codes(:, :, :)
    integer, parameter :: p = points, b = points + 54, m = 2*ccnq_points_per_bin

    associate (o => output(i1:i2, j1:j2, :), code => codes(i1:i2, j1:j2, :), t => temperature(i1:i2, j1:j2), &
               mode_n => number(i1:i2, j1:j2, :))
      associate (x => o(:, :, d:k - 1), y => o(:, :, k:w - 1), z => o(:, :, w:mu - 1), moments => o(:, :, mu:ccn - 1), &
                 sizes => o(:, :, median:median + 1), kappas => o(:, :, mode_k:mode_k + 1))
        call ccnq_mix_species(columns, mode_n, mass(i1:i2, j1:j2, :, :), [1770.0_wp, 1000.0_wp], [0.5_wp, 0.1_wp], &
                              sizes, kappas, code(:, :, 1), sigma, threads)
        call ccnq_points_from_modes(columns, mode_n, sizes, sigma, kappas, x, y, z, code(:, :, 2), threads)
        call ccnq_points_from_bins(columns, [1.0e-8_wp, 1.0e-7_wp, 1.0e-6_wp], mode_n, kappas, o(:, :, b:b + m - 1), &
                                   o(:, :, b + m:b + 2*m - 1), o(:, :, b + 2*m:b + 3*m - 1), code(:, :, 3), threads)
        call ccnq_moments_from_points(set, columns, x, y, z, moments, code(:, :, 4), threads)
        call ccnq_ccn_from_points(set, columns, x, y, z, t, s, o(:, :, ccn:ccn + 1), code(:, :, 5), o(:, :, residual), threads)
        call ccnq_ccn_from_moments(set, columns, moments, t, s, o(:, :, ccn + 2:ccn + 3), code(:, :, 6), &
                                   o(:, :, residual + 1), threads=threads)
        call ccnq_activated_share(set, columns, x, y, z, t, peak(i1:i2, j1:j2), o(:, :, share:p - 1), code(:, :, 7), threads)
        call ccnq_compress(set, columns, x, y, z, o(:, :, p:p + 8), o(:, :, p + 9:p + 17), o(:, :, p + 18:p + 26), &
                           code(:, :, 8), threads)
        call ccnq_points_from_moments(set, columns, moments, o(:, :, p + 27:p + 35), o(:, :, p + 36:p + 44), &
                                      o(:, :, p + 45:p + 53), code(:, :, 9), o(:, :, residual + 2), threads)
      end associate
    end associate
  end subroutine chain

end program batches
