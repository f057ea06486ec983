!> What f90wrap wraps: plain-array calls into the stable module. Private to the Python package.
!>
!> A field of cells arrives as (inner, item, outer), which is any C-ordered array seen around its item
!> axis, so nothing is copied. One population is a field of one cell.
module ccnq_binding
  use, intrinsic :: iso_fortran_env, only: real64
  use ccnquad, only: ccnq_set, ccnq_set_options, ccnq_constants, ccnq_define_set, ccnq_point_count, ccnq_node_count, &
                     ccnq_projected_count, ccnq_status_message, ccnq_failed, ccnq_critical_supersaturation, &
                     ccnq_activation_diameter, ccnq_grid, ccnq_kernel_values, ccnq_bivariate_density, ccnq_project, &
                     ccnq_moments_from_points, ccnq_points_from_moments, ccnq_compress, ccnq_ccn_from_points, &
                     ccnq_ccn_from_moments, ccnq_activated_share, ccnq_points_from_modes, ccnq_mix_air, ccnq_remove, &
                     ccnq_condense, ccnq_coagulate, ccnq_brownian_kernel
  implicit none
  private
  public :: handle, define, message, kohler, grid, kernel_values, bivariate_density, project, spectrum, activated_share
  public :: moments_from_points, points_from_moments, compress, ccn_from_points, ccn_from_moments
  public :: mode_points, mix_air, remove, condense, condense_by_uptake, coagulate, brownian_kernel

  type :: handle
    private
    type(ccnq_set) :: set
  end type handle

contains

  subroutine define(this, kernels, constants, reals, integers, points, nodes, projected, status)
    type(handle), intent(inout) :: this
    integer, intent(in) :: kernels(:, :)
    real(real64), intent(in) :: constants(:), reals(:)
    integer, intent(in) :: integers(:)
    integer, intent(out) :: points, nodes, projected, status

    call ccnq_define_set(this%set, kernels, status, ccnq_set_options( &
                         constants=ccnq_constants(constants(1), constants(2), constants(3), constants(4)), &
                         reference_temperature=reals(1), activation_centre=reals(2), activation_width=reals(3), &
                         size_centre=reals(4), size_width=reals(5), kappa_centre=reals(6), diameter_unit=reals(7), &
                         supersaturation_unit=reals(8), diameter_range=reals(9:10), kappa_range=reals(11:12), &
                         supersaturation_range=reals(13:14), grid=integers(1:2), reconstruction_degree=integers(3), &
                         reconstruction_orders=integers(4:)))
    points = ccnq_point_count(this%set)
    nodes = ccnq_node_count(this%set)
    projected = ccnq_projected_count(this%set)
  end subroutine define

  subroutine message(status, text)
    integer, intent(in) :: status
    character(len=96), intent(out) :: text

    text = ccnq_status_message(status)
  end subroutine message

  !> wanted is 1 for s_c, 2 for the critical wet diameter and 3 for the activation diameter.
  !> There is one temperature for all, or one each.
  subroutine kohler(wanted, given, kappa, temperature, constants, answer, status)
    integer, intent(in) :: wanted
    real(real64), intent(in) :: given(:), kappa(:), temperature(:), constants(:)
    real(real64), intent(inout) :: answer(:)
    integer, intent(out) :: status
    integer, parameter :: longest = 1024
    real(real64) :: unwanted(longest)
    type(ccnq_constants) :: c
    integer :: i, j

    c = ccnq_constants(constants(1), constants(2), constants(3), constants(4))
    status = 0
    j = 0
    do while (j < size(given) .and. .not. ccnq_failed(status))
      i = j + 1
      j = merge(min(j + longest, size(given)), i, size(temperature) == 1)
      associate (t => temperature(min(i, size(temperature))))
        select case (wanted)
        case (1)
          call ccnq_critical_supersaturation(given(i:j), kappa(i:j), t, answer(i:j), status, c)
        case (2)
          call ccnq_critical_supersaturation(given(i:j), kappa(i:j), t, unwanted(:j - i + 1), status, c, answer(i:j))
        case default
          call ccnq_activation_diameter(given(i:j), kappa(i:j), t, answer(i:j), status, c)
        end select
      end associate
    end do
  end subroutine kohler

  subroutine grid(this, diameter, kappa, status)
    type(handle), intent(in) :: this
    real(real64), intent(inout) :: diameter(:), kappa(:)
    integer, intent(out) :: status

    call ccnq_grid(this%set, diameter, kappa, status)
  end subroutine grid

  subroutine kernel_values(this, diameter, kappa, table, status)
    type(handle), intent(in) :: this
    real(real64), intent(in) :: diameter(:), kappa(:)
    real(real64), intent(inout) :: table(:, :)
    integer, intent(out) :: status

    call ccnq_kernel_values(this%set, diameter, kappa, table, status)
  end subroutine kernel_values

  subroutine bivariate_density(this, moments, number, multiplier, residual, status)
    type(handle), intent(in) :: this
    real(real64), intent(in) :: moments(:)
    real(real64), intent(inout) :: number(:), multiplier(:)
    real(real64), intent(out) :: residual
    integer, intent(out) :: status

    call ccnq_bivariate_density(this%set, moments, number, multiplier, status, residual)
  end subroutine bivariate_density

  subroutine project(this, diameter, kappa, number, temperature, projected, status)
    type(handle), intent(in) :: this
    real(real64), intent(in) :: diameter(:), kappa(:), number(:), temperature
    real(real64), intent(inout) :: projected(:)
    integer, intent(out) :: status

    call ccnq_project(this%set, diameter, kappa, number, temperature, projected, status)
  end subroutine project

  subroutine spectrum(this, diameter, kappa, number, temperature, supersaturation, ccn, density, residual, status)
    type(handle), intent(in) :: this
    real(real64), intent(in) :: diameter(:), kappa(:), number(:), temperature, supersaturation(:)
    real(real64), intent(inout) :: ccn(:), density(:)
    real(real64), intent(out) :: residual
    integer, intent(out) :: status

    call ccnq_ccn_from_points(this%set, diameter, kappa, number, temperature, supersaturation, ccn, status, residual, density)
  end subroutine spectrum

  subroutine activated_share(this, diameter, kappa, number, temperature, supersaturation, share, status)
    type(handle), intent(in) :: this
    real(real64), intent(in) :: diameter(:), kappa(:), number(:), temperature, supersaturation
    real(real64), intent(inout) :: share(:)
    integer, intent(out) :: status

    call ccnq_activated_share(this%set, diameter, kappa, number, temperature, supersaturation, share, status)
  end subroutine activated_share

  ! The routines of the aerosol step hold points as the columns diameter, kappa and number of one array.

  subroutine mode_points(number, median, sigma, kappa, points, status)
    real(real64), intent(in) :: number(:), median(:), sigma(:), kappa(:)
    real(real64), intent(inout) :: points(:, :)
    integer, intent(out) :: status

    call ccnq_points_from_modes(number, median, sigma, kappa, points(:, 1), points(:, 2), points(:, 3), status)
  end subroutine mode_points

  subroutine mix_air(this, points, other, status)
    type(handle), intent(in) :: this
    real(real64), intent(inout) :: points(:, :)
    real(real64), intent(in) :: other(:, :)
    integer, intent(out) :: status

    call ccnq_mix_air(this%set, points(:, 1), points(:, 2), points(:, 3), 1.0_real64, other(:, 1), other(:, 2), other(:, 3), &
                      1.0_real64, status)
  end subroutine mix_air

  subroutine remove(points, rate, time_step, status)
    real(real64), intent(inout) :: points(:, :)
    real(real64), intent(in) :: rate(:), time_step
    integer, intent(out) :: status

    call ccnq_remove(points(:, 3), rate, time_step, status)
  end subroutine remove

  subroutine condense(points, volume, kappa, accommodation, mean_free_path, status)
    real(real64), intent(inout) :: points(:, :)
    real(real64), intent(in) :: volume, kappa, accommodation, mean_free_path
    integer, intent(out) :: status

    call ccnq_condense(points(:, 1), points(:, 2), points(:, 3), volume, kappa, status, accommodation=accommodation, &
                       mean_free_path=mean_free_path)
  end subroutine condense

  subroutine condense_by_uptake(points, volume, kappa, uptake, status)
    real(real64), intent(inout) :: points(:, :)
    real(real64), intent(in) :: volume, kappa, uptake(:)
    integer, intent(out) :: status

    call ccnq_condense(points(:, 1), points(:, 2), points(:, 3), volume, kappa, status, uptake)
  end subroutine condense_by_uptake

  !> A negative constant_kernel means the Brownian kernel.
  subroutine coagulate(this, points, temperature, pressure, time_step, density, constant_kernel, status)
    type(handle), intent(in) :: this
    real(real64), intent(inout) :: points(:, :)
    real(real64), intent(in) :: temperature, pressure, time_step, density, constant_kernel
    integer, intent(out) :: status

    if (constant_kernel < 0) then
      call ccnq_coagulate(this%set, points(:, 1), points(:, 2), points(:, 3), temperature, pressure, time_step, status, density)
    else
      call ccnq_coagulate(this%set, points(:, 1), points(:, 2), points(:, 3), temperature, pressure, time_step, status, density, &
                          constant_kernel)
    end if
  end subroutine coagulate

  subroutine brownian_kernel(diameter, other_diameter, temperature, pressure, density, kernel, status)
    real(real64), intent(in) :: diameter(:), other_diameter(:), temperature, pressure, density
    real(real64), intent(inout) :: kernel(:)
    integer, intent(out) :: status

    call ccnq_brownian_kernel(diameter, other_diameter, temperature, pressure, kernel, status, density)
  end subroutine brownian_kernel

  ! The routines below work on cells first to last, counted from zero with inner varying fastest.

  subroutine moments_from_points(this, first, last, diameter, kappa, number, moments, status)
    type(handle), intent(in) :: this
    integer, intent(in) :: first, last
    real(real64), intent(in) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
    real(real64), intent(inout) :: moments(:, :, :)
    integer, intent(inout) :: status(:, :)
    integer :: cell, i, k

    do cell = first, last
      call locate(cell, status, i, k)
      call ccnq_moments_from_points(this%set, diameter(i, :, k), kappa(i, :, k), number(i, :, k), moments(i, :, k), status(i, k))
    end do
  end subroutine moments_from_points

  subroutine points_from_moments(this, first, last, moments, diameter, kappa, number, residual, status)
    type(handle), intent(in) :: this
    integer, intent(in) :: first, last
    real(real64), intent(in) :: moments(:, :, :)
    real(real64), intent(inout) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :), residual(:, :)
    integer, intent(inout) :: status(:, :)
    integer :: cell, i, k

    do cell = first, last
      call locate(cell, status, i, k)
      call ccnq_points_from_moments(this%set, moments(i, :, k), diameter(i, :, k), kappa(i, :, k), number(i, :, k), &
                                    status(i, k), residual(i, k))
    end do
  end subroutine points_from_moments

  subroutine compress(this, first, last, diameter, kappa, number, new_diameter, new_kappa, new_number, status)
    type(handle), intent(in) :: this
    integer, intent(in) :: first, last
    real(real64), intent(in) :: diameter(:, :, :), kappa(:, :, :), number(:, :, :)
    real(real64), intent(inout) :: new_diameter(:, :, :), new_kappa(:, :, :), new_number(:, :, :)
    integer, intent(inout) :: status(:, :)
    integer :: cell, i, k

    do cell = first, last
      call locate(cell, status, i, k)
      call ccnq_compress(this%set, diameter(i, :, k), kappa(i, :, k), number(i, :, k), &
                         new_diameter(i, :, k), new_kappa(i, :, k), new_number(i, :, k), status(i, k))
    end do
  end subroutine compress

  subroutine ccn_from_points(this, first, last, supersaturation, diameter, kappa, number, temperature, ccn, status)
    type(handle), intent(in) :: this
    integer, intent(in) :: first, last
    real(real64), intent(in) :: supersaturation(:), diameter(:, :, :), kappa(:, :, :), number(:, :, :), temperature(:, :)
    real(real64), intent(inout) :: ccn(:, :, :)
    integer, intent(inout) :: status(:, :)
    integer :: cell, i, k

    do cell = first, last
      call locate(cell, status, i, k)
      call ccnq_ccn_from_points(this%set, diameter(i, :, k), kappa(i, :, k), number(i, :, k), at(temperature, i, k), &
                                supersaturation, ccn(i, :, k), status(i, k))
    end do
  end subroutine ccn_from_points

  subroutine ccn_from_moments(this, first, last, supersaturation, noise, moments, temperature, ccn, status)
    type(handle), intent(in) :: this
    integer, intent(in) :: first, last
    real(real64), intent(in) :: supersaturation(:), noise, moments(:, :, :), temperature(:, :)
    real(real64), intent(inout) :: ccn(:, :, :)
    integer, intent(inout) :: status(:, :)
    integer :: cell, i, k

    do cell = first, last
      call locate(cell, status, i, k)
      call ccnq_ccn_from_moments(this%set, moments(i, :, k), at(temperature, i, k), supersaturation, ccn(i, :, k), &
                                 status(i, k), noise=noise)
    end do
  end subroutine ccn_from_moments

  !> A cell's value, from a field or from one value for all.
  pure real(real64) function at(field, i, k)
    real(real64), intent(in) :: field(:, :)
    integer, intent(in) :: i, k

    at = field(min(i, size(field, 1)), min(k, size(field, 2)))
  end function at

  pure subroutine locate(cell, status, i, k)
    integer, intent(in) :: cell, status(:, :)
    integer, intent(out) :: i, k

    i = 1 + modulo(cell, size(status, 1))
    k = 1 + cell/size(status, 1)
  end subroutine locate

end module ccnq_binding
