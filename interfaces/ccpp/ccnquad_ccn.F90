!> \file ccnquad_ccn.F90
!! A CCPP scheme that diagnoses CCN from a host's lognormal aerosol modes.
! allow(assumed-size-character-intent)
module ccnquad_ccn
#ifdef CCNQUAD_CCPP_KINDS
  use ccpp_kinds, only: kind_phys
#else
  use machine, only: kind_phys
#endif
  use ccnquad, only: ccnq_set, ccnq_constants, ccnq_load_preset, ccnq_points_from_modes, ccnq_ccn_from_points, &
                     ccnq_points_per_mode, ccnq_failed, ccnq_status_message
  implicit none
  private
  public :: ccnquad_ccn_init, ccnquad_ccn_run

  !> Written by the init phase alone, and independent of the host's decomposition.
  type(ccnq_set) :: set

contains

!> \section arg_table_ccnquad_ccn_init Argument Table
!! \htmlinclude ccnquad_ccn_init.html
!!
  subroutine ccnquad_ccn_init(preset, surface_tension, water_density, vapor_gas_constant, errmsg, errflg)
    character(len=*), intent(in) :: preset
    real(kind_phys), intent(in) :: surface_tension
    real(kind_phys), intent(in) :: water_density
    real(kind_phys), intent(in) :: vapor_gas_constant
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    type(ccnq_constants) :: constants

    constants%surface_tension = surface_tension
    constants%water_density = water_density
    ! Only the ratio of these two enters, and that ratio is the gas constant of water vapour.
    constants%gas_constant = vapor_gas_constant
    constants%water_molar_mass = 1
    call ccnq_load_preset(set, preset, errflg, constants)
    errmsg = ""
    if (errflg /= 0) errmsg = "ccnquad_ccn_init: " // ccnq_status_message(errflg)
  end subroutine ccnquad_ccn_init

!> A cell with bad input gets no CCN, and the first such cell is reported. All other cells are still computed.
!> \section arg_table_ccnquad_ccn_run Argument Table
!! \htmlinclude ccnquad_ccn_run.html
!!
  subroutine ccnquad_ccn_run(ncol, nlev, temperature, mode_number, median, sigma, mode_kappa, supersaturation, &
                             ccn, errmsg, errflg)
    integer, intent(in) :: ncol
    integer, intent(in) :: nlev
    real(kind_phys), intent(in) :: temperature(:, :)
    real(kind_phys), intent(in) :: mode_number(:, :, :)
    real(kind_phys), intent(in) :: median(:, :, :)
    real(kind_phys), intent(in) :: sigma(:)
    real(kind_phys), intent(in) :: mode_kappa(:, :, :)
    real(kind_phys), intent(in) :: supersaturation(:)
    real(kind_phys), intent(out) :: ccn(:, :, :)
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    real(kind_phys), dimension(ccnq_points_per_mode*size(sigma)) :: diameter, kappa, number
    character(len=64) :: place
    integer :: i, k, status

    errmsg = ""
    errflg = 0
    ccn = 0
    do k = 1, nlev
      do i = 1, ncol
        call ccnq_points_from_modes(mode_number(i, k, :), median(i, k, :), sigma, mode_kappa(i, k, :), &
                                    diameter, kappa, number, status)
        if (.not. ccnq_failed(status)) then
          call ccnq_ccn_from_points(set, diameter, kappa, number, temperature(i, k), supersaturation, &
                                    ccn(i, k, :), status)
        end if
        if (ccnq_failed(status) .and. errflg == 0) then
          errflg = status
          write (place, "(a, i0, a, i0)") "ccnquad_ccn_run: column ", i, ", level ", k
          errmsg = trim(place) // ": " // ccnq_status_message(status)
        end if
      end do
    end do
  end subroutine ccnquad_ccn_run

end module ccnquad_ccn
