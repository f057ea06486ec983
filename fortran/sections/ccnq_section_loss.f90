!> First-order loss from sections, at a rate for each of their points.
module ccnq_section_loss
  use ccnq_base, only: dp
  use ccnq_collisions, only: vector_width
  use ccnq_math, only: vector_exp
  use ccnq_section_points, only: max_slabs, slab_points
  use ccnq_section_scheme, only: section_scheme, ccnq_max_sections
  use ccnq_section_state, only: section_state, section_sizes
  implicit none
  private
  public :: remove_from_sections

contains

  !> Number falls by the points' shares of number, and mass by their shares of volume. No particle changes section.
  pure recursive subroutine remove_from_sections(scheme, sizes, slabs, exponent, state)
    type(section_scheme), intent(in) :: scheme
    type(section_sizes), intent(in) :: sizes
    integer, intent(in) :: slabs
    real(dp), intent(in) :: exponent(2*slabs*sizes%count)  !< minus rate times step, for the points of each entry of sizes
    type(section_state), intent(inout) :: state
    real(dp), dimension(2*max_slabs*ccnq_max_sections) :: diameter, share, bulk, left
    integer :: i

    call slab_points(sizes, slabs, diameter, share, bulk)
    call vector_exp(size(exponent), exponent, left)
    do i = 1, sizes%count
      associate (number => state%number(sizes%section(i)), load => state%load(:vector_width*scheme%blocks, sizes%section(i)), &
                 w => share(2*slabs*(i - 1) + 1:2*slabs*i), &
                 v => bulk(2*slabs*(i - 1) + 1:2*slabs*i), e => left(2*slabs*(i - 1) + 1:2*slabs*i))
        number = number*(sum(w*e)/sum(w))
        load = load*(sum(w*v*e)/sum(w*v))
      end associate
    end do
  end subroutine remove_from_sections

end module ccnq_section_loss
