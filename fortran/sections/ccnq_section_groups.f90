!> The tracers that a host carries for a layout: each section's number, and masses for groups of sections.
!>
!> A group is a run of sections in one band. In a layout that names no groups, each section is a group. The tracers
!> are the numbers, and then species by species the masses of the groups that hold that species.
module ccnq_section_groups
  use ccnq_base, only: dp, ccnq_ok, ccnq_bad_set, ccnq_bad_size
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections, ccnq_max_species
  implicit none
  private
  public :: define_groups, two_digits

  integer, parameter, public :: max_tracers = ccnq_max_sections*(1 + ccnq_max_species), group_name_length = 16
  !> Masses are carried in femtograms, about the mass of a particle of 100 nm, so that they are as large as numbers.
  !> A WENO scheme compares squared differences with a fixed epsilon, and would limit numbers but not kilograms.
  real(dp), parameter, public :: ccnq_tracers_per_kilogram = 1.0e18_dp

  type, public :: section_groups
    integer :: count = 0, tracers = 0
    !> Group g holds sections last(g - 1) + 1 to last(g).
    integer :: last(0:ccnq_max_sections) = 0
    character(len=group_name_length) :: name(ccnq_max_sections) = ""
    logical :: holds(ccnq_max_sections, ccnq_max_species) = .false.
    !> The tracer that takes a group's mass of a species: its own, or that of the nearest group that holds the species.
    integer :: tracer(ccnq_max_sections, ccnq_max_species) = 0
  end type section_groups

contains

  !> Without sizes each section is a group, and without names a group is named by its place.
  pure recursive subroutine define_groups(scheme, groups, status, sizes, names, lacks)
    type(section_scheme), intent(inout) :: scheme
    type(section_groups), intent(out) :: groups
    integer, intent(out) :: status
    integer, intent(in), optional :: sizes(:)
    character(len=*), intent(in), optional :: names(:)
    logical, intent(in), optional :: lacks(:, :)  !< (group, species)
    integer :: n, g, s

    status = ccnq_bad_set
    n = scheme%sections
    if (present(sizes)) then
      if (any(sizes < 1 .or. sizes > n)) return
      if (sum(sizes) /= n) return
      n = size(sizes)
    end if
    do g = 1, n
      groups%last(g) = g
      if (present(sizes)) groups%last(g) = sum(sizes(:g))
      if (scheme%band(groups%last(g - 1) + 1) /= scheme%band(groups%last(g))) return
      scheme%group(groups%last(g - 1) + 1:groups%last(g)) = g
      groups%name(g) = two_digits(g)
    end do
    if (present(names)) then
      if (size(names) /= n .or. any(len_trim(names) < 1 .or. len_trim(names) > group_name_length)) return
      do g = 1, n
        if (count(names == names(g)) > 1) return
      end do
      groups%name(:n) = names
    end if
    groups%holds(:n, :scheme%species) = .true.
    if (present(lacks)) then
      if (size(lacks, 1) /= n .or. size(lacks, 2) /= scheme%species) then
        status = ccnq_bad_size
        return
      end if
      if (any(all(lacks, dim=1))) return
      groups%holds(:n, :scheme%species) = .not. lacks
    end if

    scheme%shares_masses = n < scheme%sections
    groups%count = n
    groups%tracers = scheme%sections
    do s = 1, scheme%species
      do g = 1, n
        groups%tracer(g, s) = groups%tracers + count(groups%holds(:nearest_holder(scheme, groups, g, s), s))
      end do
      groups%tracers = groups%tracers + count(groups%holds(:n, s))
    end do
    status = ccnq_ok
  end subroutine define_groups

  !> Among the groups that hold a species in the nearest band, the one whose middle is nearest in supersaturation.
  pure recursive integer function nearest_holder(scheme, groups, group, species) result(nearest)
    type(section_scheme), intent(in) :: scheme
    type(section_groups), intent(in) :: groups
    integer, intent(in) :: group, species
    !> Greater than any distance in ln supersaturation.
    real(dp), parameter :: band_apart = 100
    real(dp) :: distance(ccnq_max_sections)
    integer :: own, other, g

    nearest = group
    if (groups%holds(group, species)) return
    own = (groups%last(group - 1) + 1 + groups%last(group))/2
    do g = 1, groups%count
      other = (groups%last(g - 1) + 1 + groups%last(g))/2
      ! A section's solute weight is inversely proportional to its supersaturation.
      distance(g) = band_apart*abs(scheme%band(other) - scheme%band(own)) &
                    + abs(log(scheme%solute_weight(other)/scheme%solute_weight(own)))
    end do
    nearest = minloc(distance(:groups%count), dim=1, mask=groups%holds(:groups%count, species))
  end function nearest_holder

  pure recursive character(len=2) function two_digits(number)
    integer, intent(in) :: number

    two_digits = achar(iachar("0") + number/10)//achar(iachar("0") + modulo(number, 10))
  end function two_digits

end module ccnq_section_groups
