!> The working precision, the sizes of scratch space, and the status codes.
module ccnq_base
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private
  public :: dp, ccnq_failed, ccnq_status_message

  real(dp), parameter, public :: pi = 3.14159265358979323846_dp

  !> Whether TRANSFER compiles to a plain move. Flang calls its run-time library, which allocates, and is known here
  !> by its 16-bit real of kind 3. Both choices give the same results, so a wrong guess only costs time.
  logical, parameter, public :: cheap_transfer = selected_real_kind(2, 30) /= 3

  !> Points are worked on in blocks of this many, so that scratch space has a fixed size.
  integer, parameter, public :: block_size = 64
  !> Most moments in a set, and most points in a quadrature.
  integer, parameter, public :: ccnq_max_moments = 64
  !> Highest degree of an activation kernel, and highest absolute order of a Legendre polynomial.
  integer, parameter, public :: max_order = 16
  !> Most nodes in a set's (diameter, kappa) grid.
  integer, parameter, public :: max_nodes = 8192

  ! Codes below 10 come with a usable result. With the others, results are zero.
  integer, parameter, public :: ccnq_ok = 0
  integer, parameter, public :: ccnq_adjusted = 1
  integer, parameter, public :: ccnq_outside_domain = 2
  integer, parameter, public :: ccnq_volume_not_kept = 3
  integer, parameter, public :: ccnq_left_over = 4
  integer, parameter, public :: ccnq_bad_value = 10
  integer, parameter, public :: ccnq_bad_size = 11
  integer, parameter, public :: ccnq_bad_set = 12
  integer, parameter, public :: ccnq_unknown_preset = 13
  integer, parameter, public :: ccnq_not_converged = 14
  integer, parameter, public :: ccnq_pole_in_domain = 15
  integer, parameter, public :: ccnq_no_memory = 16
  integer, parameter, public :: ccnq_bad_wavelength = 17
  integer, parameter, public :: ccnq_bad_index = 18

contains

  !> Whether a status means that there is no result.
  elemental logical function ccnq_failed(status)
    integer, intent(in) :: status

    ccnq_failed = status >= ccnq_bad_value
  end function ccnq_failed

  !> A status in words, padded with blanks.
  pure recursive function ccnq_status_message(status) result(message)
    integer, intent(in) :: status
    character(len=96) :: message

    select case (status)
    case (ccnq_ok)
      message = "success"
    case (ccnq_adjusted)
      message = "no population was found with exactly these moments; the result is the nearest"
    case (ccnq_outside_domain)
      message = "particles outside the moment set's domain were counted at its edge"
    case (ccnq_volume_not_kept)
      message = "the moment set lacks volume or kappa times volume, so this step does not conserve it"
    case (ccnq_left_over)
      message = "some of the amount had no particles to condense on, or was not there to evaporate"
    case (ccnq_bad_value)
      message = "an input is NaN, infinite, negative or outside its range"
    case (ccnq_bad_size)
      message = "the sizes of the arrays do not agree"
    case (ccnq_bad_set)
      message = "the moment set is not set up, or its definition is invalid; or the same of sections or optics"
    case (ccnq_unknown_preset)
      message = "no preset has this name"
    case (ccnq_not_converged)
      message = "the solver did not converge"
    case (ccnq_pole_in_domain)
      message = "a Legendre kernel of negative order has its pole inside the moment set's domain"
    case (ccnq_no_memory)
      message = "there is not enough memory for the moment set's grid, or for the tables of optics"
    case (ccnq_bad_wavelength)
      message = "a wavelength is not from 1e-8 to 2e-3 m; give it in metres"
    case (ccnq_bad_index)
      message = "a refractive index n + ik needs n from 0.1 to 10 and k from 0 to 10; what absorbs has k > 0"
    case default
      message = "unknown status"
    end select
  end function ccnq_status_message

end module ccnq_base
