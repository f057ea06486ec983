!> What a cloud-resolving model does with the aerosol of one cell. It holds two states of sections, per m3 of air:
!> the interstitial particles, and those inside droplets.
module cloud_aerosol
  use ccnquad, only: ccnq_sections, ccnq_activate_sections, ccnq_activated, ccnq_condense, ccnq_failed
  implicit none
  private
  public :: activate, add_sulfate, release

  integer, parameter, public :: species = 2, sulfate = 1  ! and sea salt

contains

  subroutine activate(scheme, interstitial, cloud_borne, updraft, temperature, pressure, cloud_number, cloud_water, status)
    type(ccnq_sections), intent(in) :: scheme
    real, intent(inout) :: interstitial(:, :), cloud_borne(:, :)  ! (section, 1 + species)
    real, intent(in) :: updraft, temperature, pressure  ! m s-1, K, Pa
    real, intent(inout) :: cloud_number  ! m-3
    real, intent(in) :: cloud_water  ! kg m-3
    integer, intent(out) :: status
    real, dimension(size(interstitial, 1), 1 + species) :: part, whole
    real :: peak, droplets, missing

    call ccnq_activate_sections(scheme, interstitial, updraft, temperature, pressure, peak, droplets, status, &
                                cloud_number=max(cloud_number, 0.0), cloud_water=max(cloud_water, 0.0))
    if (ccnq_failed(status) .or. droplets <= 0) return

    call ccnq_activated(scheme, interstitial + cloud_borne, peak, temperature, whole, status)
    missing = sum(whole(:, 1)) - sum(cloud_borne(:, 1))
    if (ccnq_failed(status) .or. missing <= 0) return
    call ccnq_activated(scheme, interstitial, peak, temperature, part, status)
    part = part*(missing/max(missing, sum(part(:, 1))))
    interstitial = interstitial - part
    cloud_borne = cloud_borne + part
    cloud_number = cloud_number + sum(part(:, 1))
  end subroutine activate

  subroutine add_sulfate(scheme, cloud_borne, made, status)
    type(ccnq_sections), intent(in) :: scheme
    real, intent(inout) :: cloud_borne(:, :)
    real, intent(in) :: made  ! by the host's chemistry in the droplets, kg m-3
    integer, intent(out) :: status
    real :: amount(size(cloud_borne, 1), species)

    amount = 0
    amount(:, sulfate) = max(cloud_borne(:, 1), 0.0)
    amount = made*(amount/max(sum(amount), tiny(made)))
    call ccnq_condense(scheme, cloud_borne, amount, status)
  end subroutine add_sulfate

  subroutine release(interstitial, cloud_borne, evaporated)
    real, intent(inout) :: interstitial(:, :), cloud_borne(:, :)
    real, intent(in) :: evaporated  ! the share of the droplets that are gone

    interstitial = interstitial + evaporated*cloud_borne
    cloud_borne = (1 - evaporated)*cloud_borne
  end subroutine release

end module cloud_aerosol

!> Marine air through the life of one cloud.
program cloud_model
  use ccnquad, only: ccnq_sections, ccnq_load_sections, ccnq_section_count, ccnq_add_modes, ccnq_ccn_from_sections, &
                     ccnq_failed, ccnq_status_message
  use cloud_aerosol, only: activate, add_sulfate, release, species, sulfate
  implicit none
  real, parameter :: temperature = 285, pressure = 9.0e4
  ! Aitken and accumulation modes of sulfate, and a coarse mode of sea salt, kg m-3.
  real, parameter :: mass(3, species) = reshape([3.7e-11, 6.9e-10, 0.0, 0.0, 0.0, 1.1e-8], [3, species])
  type(ccnq_sections) :: scheme
  real, allocatable :: interstitial(:, :), cloud_borne(:, :)
  real :: cloud_number
  integer :: status, step

  call ccnq_load_sections(scheme, "standard", density=[1770.0, 2200.0], kappa=[0.6, 1.16], status=status)
  call check()
  allocate (interstitial(ccnq_section_count(scheme), 1 + species), source=0.0)
  cloud_borne = interstitial
  call ccnq_add_modes(scheme, interstitial, [3.0e8, 1.0e8, 2.0e6], mass, [1.5, 1.6, 1.8], status)
  cloud_number = 0
  print "(a16, 5a13)", "", "droplets", "cloud-borne", "all", "CCN 0.1 %", "sulfate"
  call show("clear air")

  call activate(scheme, interstitial, cloud_borne, 0.3, temperature, pressure, cloud_number, 0.0, status)
  call show("cloud base")
  do step = 1, 100
    call activate(scheme, interstitial, cloud_borne, 0.3, temperature, pressure, cloud_number, 1.0e-4, status)
    call check()
  end do
  call show("steady updraft")
  do step = 1, 100
    call activate(scheme, interstitial, cloud_borne, 5.0, temperature, pressure, cloud_number, 5.0e-4, status)
    call check()
  end do
  call show("strong updraft")
  call add_sulfate(scheme, cloud_borne, 5.0e-10, status)
  call show("sulfate made")
  call release(interstitial, cloud_borne, 1.0)
  cloud_number = 0
  call show("evaporated")

contains

  !> Numbers in cm-3, and sulfate in ug m-3.
  subroutine show(stage)
    character(len=*), intent(in) :: stage
    real :: both(size(interstitial, 1), 1 + species), ccn(1)

    call check()
    both = interstitial + cloud_borne
    call ccnq_ccn_from_sections(scheme, both, temperature, [0.1], ccn, status)
    call check()
    print "(a16, 5f13.3)", stage//":", 1.0e-6*[cloud_number, sum(cloud_borne(:, 1)), sum(both(:, 1)), ccn], &
      1.0e9*sum(both(:, 1 + sulfate))
  end subroutine show

  subroutine check()
    if (.not. ccnq_failed(status)) return
    print "(a)", trim(ccnq_status_message(status))
    error stop 1
  end subroutine check

end program cloud_model
