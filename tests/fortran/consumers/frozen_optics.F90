!> Frozen: add to this program, and never change what it does. The optics of sections, modes and points.
program frozen_optics
  use, intrinsic :: iso_fortran_env, only: wp => WORKING_KIND, dp => real64
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_add_modes, ccnq_refraction, ccnq_define_refraction, &
                     ccnq_optics_of_sections, ccnq_optics_of_modes, ccnq_optics_of_points, ccnq_max_wavelengths, ccnq_ok, &
                     ccnq_bad_wavelength, ccnq_bad_index, ccnq_bad_set, ccnq_bad_size, ccnq_status_message
  use checks, only: check, check_close, finish
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp), wavelength(1) = 1.0e-5_dp
  complex(dp), parameter :: water(1) = (1.33_dp, 0.0_dp), indices(1, 2) = reshape([(1.5_dp, 0.0_dp), (1.85_dp, 0.71_dp)], [1, 2])
  logical, parameter :: core(2) = [.false., .true.]
  type(ccnq_sections) :: scheme
  type(ccnq_refraction) :: refraction
  real(wp) :: q(12, 3), scattering(1), absorption(1), asymmetry(1), humidity, temperature, light(2, 1, 1, 3)
  real(dp) :: per_volume
  integer :: status, statuses(2, 1)

  humidity = 0.8_wp
  temperature = 285
  call ccnq_load_sections(scheme, "small", [1800.0_wp, 1800.0_wp], [0.65_wp, 0.0_wp], status)
  q = 0
  call ccnq_add_modes(scheme, q, [1.0e9_wp], reshape([0.0_wp, 1.0_wp], [1, 2]), [1.3_wp], status, [5.0e-8_wp])
  call ccnq_define_refraction(refraction, wavelength, indices, water, core, status)
  call ccnq_optics_of_sections(scheme, refraction, q, humidity, temperature, scattering, absorption, asymmetry, status)
  ! Rayleigh's absorption by small spheres.
  per_volume = 6*pi/wavelength(1)*aimag((indices(1, 2)**2 - 1)/(indices(1, 2)**2 + 2))
  call check_close(real(absorption(1), dp), per_volume*sum(q(:, 3))/1800, 0.005_dp, "sections of soot")

  call ccnq_optics_of_sections(scheme, refraction, 2, spread(spread(q, 1, 1), 1, 2), spread([humidity], 1, 2), &
                               spread([temperature], 1, 2), light(:, :, :, 1), light(:, :, :, 2), light(:, :, :, 3), statuses, &
                               even_soot=.true.)
  call check_close(real(light(:, 1, 1, 2), dp), real([absorption, absorption], dp), 1.0e-5_dp, "a batch, with even soot")
  call ccnq_optics_of_modes(refraction, [1.0e9_wp], [5.0e-8_wp], [1.3_wp], [0.0_wp], reshape([0.0_wp, 2.0_wp], [1, 2]), humidity, &
                            temperature, scattering, absorption, asymmetry, status)
  call check_close(real(absorption(1), dp), per_volume*sum(q(:, 3))/1800, 0.005_dp, "a mode of soot")

  call ccnq_define_refraction(refraction, wavelength, indices, water, core, status, exact=.true.)
  call ccnq_optics_of_points(refraction, [1.0e9_wp], [1.0e-8_wp], [0.0_wp], reshape([0.0_wp, 1.0_wp], [1, 2]), humidity, &
                             temperature, scattering, absorption, asymmetry, status)
  call check(status == ccnq_ok .and. ccnq_max_wavelengths >= 64, "points")
  call check_close(real(absorption(1), dp), per_volume*1.0e9_dp*pi/6*1.0e-24_dp, 1.0e-4_dp, "points of soot")

  call ccnq_define_refraction(refraction, [0.55_dp], indices, water, core, status)
  call check(status == ccnq_bad_wavelength .and. index(ccnq_status_message(status), "metres") > 0, "micrometres")
  call ccnq_define_refraction(refraction, wavelength, conjg(indices), water, core, status)
  call check(status == ccnq_bad_index .and. index(ccnq_status_message(status), "k > 0") > 0, "the wrong sign")
  call ccnq_optics_of_sections(scheme, refraction, q, humidity, temperature, scattering, absorption, asymmetry, status)
  call check(status == ccnq_bad_set, "a failed set-up")
  call ccnq_define_refraction(refraction, wavelength, indices(:, :1), water, core(:1), status, exact=.true.)
  call ccnq_optics_of_sections(scheme, refraction, q, humidity, temperature, scattering, absorption, asymmetry, status)
  call check(status == ccnq_bad_size, "a missing species")
  call finish()
end program frozen_optics
