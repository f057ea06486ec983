!> The host's word on how its species partition.
module ccnq_host_partitioning
  use, intrinsic :: iso_fortran_env, only: real32
  use ccnq_base, only: dp, ccnq_ok, ccnq_bad_value, ccnq_bad_size, ccnq_bad_set
  use ccnq_host_sections, only: ccnq_sections
  use ccnq_partitioning, only: ccnq_involatile, ccnq_neutralising, molar_mass_limits, charge_limits
  use ccnq_screen, only: all_within, widen
  use ccnq_section_scheme, only: ccnq_max_species
  implicit none
  private
  public :: ccnq_set_partitioning

  interface ccnq_set_partitioning
    module procedure set_real64, set_real32
  end interface ccnq_set_partitioning

contains

  !> Part of set-up, after the layout. Each array has a value for each species. A failure leaves the scheme as it was.
  pure recursive subroutine set_real64(scheme, partitioning, molar_mass, charge, status)
    type(ccnq_sections), intent(inout) :: scheme
    integer, intent(in) :: partitioning(:), charge(:)
    real(dp), intent(in) :: molar_mass(:)  !< kg/mol
    integer, intent(out) :: status
    integer :: m

    m = scheme%internal%species
    status = ccnq_bad_set
    if (scheme%internal%sections == 0) return
    status = ccnq_bad_size
    if (size(partitioning) /= m .or. size(molar_mass) /= m .or. size(charge) /= m) return
    status = ccnq_bad_value
    if (any(partitioning < ccnq_involatile .or. partitioning > ccnq_neutralising)) return
    if (any(charge < charge_limits(1) .or. charge > charge_limits(2))) return
    if (any(partitioning == ccnq_neutralising .and. charge <= 0)) return
    if (.not. all_within(m, molar_mass, molar_mass_limits)) return
    scheme%internal%partitioning(:m) = partitioning
    scheme%internal%molar_mass(:m) = molar_mass
    scheme%internal%charge(:m) = charge
    status = ccnq_ok
  end subroutine set_real64

  pure recursive subroutine set_real32(scheme, partitioning, molar_mass, charge, status)
    type(ccnq_sections), intent(inout) :: scheme
    integer, intent(in) :: partitioning(:), charge(:)
    real(real32), intent(in) :: molar_mass(:)
    integer, intent(out) :: status
    real(dp) :: wide(ccnq_max_species)

    status = ccnq_bad_size
    if (size(molar_mass) > ccnq_max_species) return
    call widen(molar_mass, wide)
    call set_real64(scheme, partitioning, wide(:size(molar_mass)), charge, status)
  end subroutine set_real32

end module ccnq_host_partitioning
