!> Gathers the fields on the first rank, which writes ccn.csv and budget.csv and prints the budget.
!> Sums over the slice are taken there, in one order, so they too are the same on any number of ranks.
module host_output
  use, intrinsic :: iso_fortran_env, only: dp => real64
  !$ use omp_lib, only: omp_get_max_threads
  use ccnquad, only: ccnq_failed
  use host_aerosol, only: supersaturation, nsections, ntracers, nterms, initial, emitted, condensed, deposited, rained_out
  use host_inventory, only: nspecies, ngases, species_names
  use host_options, only: layout
  use host_ranks, only: add_on_root, rank, ranks
  use host_state, only: diagnose, first, last, tracers, precursor, vapour, budget, worst
  use host_transport, only: nx, nz, dx, dz
  implicit none
  private
  public :: write_output

  !> The columns of ccn.csv after x and z. The CCN come first, the species follow droplets, and the gases follow masses.
  integer, parameter :: ns = size(supersaturation), number = ns + 1, residual = ns + 2, status = ns + 3, droplets = ns + 4
  integer, parameter :: masses = droplets + nspecies, gases = masses + ngases, extinction = gases + 1, depth = gases + 2
  integer, parameter :: nfields = depth

contains

  subroutine write_output()
    real(dp), allocatable :: own(:, :, :), fields(:, :, :), terms(:, :, :)
    integer :: threads, k

    allocate (own(first:last, nz, nfields))
    call diagnose(own(:, :, :ns), own(:, :, droplets), own(:, :, droplets + 1:masses), own(:, :, extinction), &
                  own(:, :, residual))
    own(:, :, number) = sum(tracers(first:last, :, :nsections), dim=3)
    own(:, :, status) = worst
    own(:, :, masses + 1:gases) = precursor(first:last, :, :) + vapour(first:last, :, :)
    do k = 1, nz
      own(:, k, depth) = dz*sum(own(:, k:, extinction), dim=2)
    end do
    call gather(own, fields)
    call gather(reshape(budget, [last - first + 1, nz, nspecies*nterms]), terms)
    if (rank /= 0) return

    call write_fields(fields)
    call write_budget(reshape(mean_burden(terms), [nspecies, nterms]), mean_burden(fields(:, :, droplets + 1:masses)))
    threads = 1
    !$ threads = omp_get_max_threads()
    print "(/, 3a, 6(i0, :, a))", "Wrote ccn.csv and budget.csv. layout: ", layout, ", sections: ", nsections, &
      ", tracers: ", ntracers, ", ranks: ", ranks, ", threads: ", threads, ", cells: ", nx*nz, &
      ", failed: ", count(ccnq_failed(nint(fields(:, :, status))))
  end subroutine write_output

  subroutine gather(own, whole)
    real(dp), intent(in) :: own(:, :, :)
    real(dp), allocatable, intent(out) :: whole(:, :, :)
    real(dp), allocatable :: part(:, :, :)

    allocate (part(nx, nz, size(own, 3)), whole(nx, nz, size(own, 3)), source=0.0_dp)
    part(first:last, :, :) = own
    call add_on_root(part, whole)
  end subroutine gather

  !> Each field's mass over a square metre of ground, as a mean along the slice.
  pure function mean_burden(fields)
    real(dp), intent(in) :: fields(:, :, :)
    real(dp) :: mean_burden(size(fields, 3))

    mean_burden = sum(sum(fields, dim=1), dim=1)*dz/nx
  end function mean_burden

  subroutine write_fields(fields)
    real(dp), intent(in) :: fields(:, :, :)
    integer :: unit, i, k

    open (newunit=unit, file="ccn.csv", action="write", status="replace")
    write (unit, "(a, *(a, f4.2, a, :))", advance="no") "x_m,z_m", (",ccn_", supersaturation(i), "_per_m3", i=1, ns)
    write (unit, "(*(a))") ",number_per_m3,residual,status,droplets_per_m3", &
      (",", trim(species_names(i)), "_kg_per_m3", i=1, nspecies), (",", trim(species_names(i)), "_gas_kg_per_m3", i=1, ngases), &
      ",extinction_per_m,optical_depth"
    do k = 1, nz
      do i = 1, nx
        write (unit, "(i0, ',', i0)", advance="no") nint(dx*(i - 0.5_dp)), nint(dz*(k - 0.5_dp))
        write (unit, "(*(',', es24.16e3, :))", advance="no") fields(i, k, :status - 1)
        write (unit, "(',', i0, *(',', es24.16e3, :))") nint(fields(i, k, status)), fields(i, k, status + 1:)
      end do
    end do
    close (unit)
  end subroutine write_fields

  !> Transport and coagulation have no term, so whatever they gain or lose shows in the imbalance.
  subroutine write_budget(terms, final)
    real(dp), intent(in) :: terms(nspecies, nterms), final(nspecies)  !< kg m-2
    real(dp) :: gained, imbalance
    integer :: unit, s

    open (newunit=unit, file="budget.csv", action="write", status="replace")
    write (unit, "(2a)") "species,initial_kg_per_m2,emitted_kg_per_m2,condensed_kg_per_m2,deposited_kg_per_m2,", &
      "rained_out_kg_per_m2,final_kg_per_m2"
    print "(a8, 7a11)", "mg/m2   ", "initial", "emitted", "condensed", "deposited", "rained out", "final", "imbalance"
    do s = 1, nspecies
      write (unit, "(a, *(',', es24.16e3, :))") trim(species_names(s)), terms(s, :), final(s)
      gained = terms(s, initial) + terms(s, emitted) + terms(s, condensed)
      imbalance = (final(s) + terms(s, deposited) + terms(s, rained_out) - gained)/max(gained, tiny(gained))
      print "(a8, 6f11.4, es11.1)", species_names(s), 1.0e6_dp*terms(s, :), 1.0e6_dp*final(s), imbalance
    end do
    close (unit)
  end subroutine write_budget

end module host_output
