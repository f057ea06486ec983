! Generated from interfaces/routines/section_chemistry.fypp by `make generated`. Do not edit.
module ccnq_loops_section_chemistry
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter
  use ccnq_api_section_chemistry_real64, only: ccnq_exchange, ccnq_condensation_sink, ccnq_coagulation_sink, ccnq_add_nuclei
  use ccnq_base, only: block_size
  use ccnq_host_sections, only: ccnq_sections
  implicit none
  private
  public :: loop_exchange, loop_condensation_sink, loop_coagulation_sink, loop_add_nuclei

contains

  subroutine loop_exchange(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: amount(:)
    real(wp), pointer :: vapour(:)
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: humidity
    real(wp), pointer :: time_step
    real(wp), pointer :: left_over(:)
    real(wp), pointer :: accommodation
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, amount)
      call view(given(4), cells, vapour)
      call view(given(5), cells, temperature)
      call view(given(6), cells, pressure)
      call view(given(7), cells, humidity)
      call view(given(8), cells, time_step)
      call view(given(9), cells, left_over)
      call view(given(10), cells, accommodation)
      call ccnq_exchange(scheme, q, amount, vapour, temperature, pressure, humidity, time_step, status(done + 1), left_over, &
          accommodation)
      call store(given(2), cells)
    end do
  end subroutine loop_exchange

  subroutine loop_condensation_sink(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: humidity
    real(wp), pointer :: sink
    real(wp), pointer :: accommodation
    real(wp), pointer :: molar_mass
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, temperature)
      call view(given(4), cells, pressure)
      call view(given(5), cells, humidity)
      call view(given(6), cells, sink)
      call view(given(7), cells, accommodation)
      call view(given(8), cells, molar_mass)
      call ccnq_condensation_sink(scheme, q, temperature, pressure, humidity, sink, status(done + 1), accommodation, molar_mass)
    end do
  end subroutine loop_condensation_sink

  subroutine loop_coagulation_sink(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: diameter
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: humidity
    real(wp), pointer :: sink
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, diameter)
      call view(given(4), cells, temperature)
      call view(given(5), cells, pressure)
      call view(given(6), cells, humidity)
      call view(given(7), cells, sink)
      call ccnq_coagulation_sink(scheme, q, diameter, temperature, pressure, humidity, sink, status(done + 1))
    end do
  end subroutine loop_coagulation_sink

  subroutine loop_add_nuclei(given, cells, status)
    type(field), intent(inout), target :: given(:)
    type(cell_walk), intent(inout) :: cells
    integer, intent(inout) :: status(:)
    type(ccnq_sections), pointer :: scheme
    real(wp), pointer :: q(:, :)
    real(wp), pointer :: number
    real(wp), pointer :: proportions(:)
    real(wp), pointer :: formed_diameter
    real(wp), pointer :: diameter
    real(wp), pointer :: growth_rate
    real(wp), pointer :: temperature
    real(wp), pointer :: pressure
    real(wp), pointer :: humidity
    real(wp), pointer :: added(:)
    integer :: done

    nullify (scheme)
    if (given(1)%present) call c_f_pointer(given(1)%address, scheme)
    do done = 0, size(status) - 1
      call walk_on(cells, 1)
      call view(given(2), cells, q)
      call view(given(3), cells, number)
      call view(given(4), cells, proportions)
      call view(given(5), cells, formed_diameter)
      call view(given(6), cells, diameter)
      call view(given(7), cells, growth_rate)
      call view(given(8), cells, temperature)
      call view(given(9), cells, pressure)
      call view(given(10), cells, humidity)
      call view(given(11), cells, added)
      call ccnq_add_nuclei(scheme, q, number, proportions, formed_diameter, diameter, growth_rate, temperature, pressure, &
          humidity, status(done + 1), added)
      call store(given(2), cells)
    end do
  end subroutine loop_add_nuclei

end module ccnq_loops_section_chemistry
