! D^(1/2) u + K u = 0 through the C interface, with K the second difference in compressed rows that
! count from 1. From an eigenvector of K, u(1) is that vector times erfc_scaled(its eigenvalue).

module fracheat
  use, intrinsic :: iso_c_binding
  implicit none

  interface
    integer(c_int) function fracheat_function_values(count, values, handle) bind(c)
      import
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: values(*)
      type(c_ptr), intent(out) :: handle
    end function

    integer(c_int) function fracheat_problem_create(problem) bind(c)
      import
      type(c_ptr), intent(out) :: problem
    end function

    integer(c_int) function fracheat_problem_set_order(problem, order) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), value :: order
    end function

    integer(c_int) function fracheat_problem_set_time(problem, first, last, steps, grading) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), value :: first, last, grading
      integer(c_size_t), value :: steps
    end function

    integer(c_int) function fracheat_problem_set_initial(problem, initial) bind(c)
      import
      type(c_ptr), value :: problem, initial
    end function

    integer(c_int) function fracheat_problem_set_stiffness(problem, rows, base, starts, indices, &
                                                           values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_size_t), value :: rows
      integer(c_int), value :: base
      integer(c_int), intent(in) :: starts(*), indices(*)
      real(c_double), intent(in) :: values(*)
    end function

    integer(c_int) function fracheat_solver_create(problem, options, solver) bind(c)
      import
      type(c_ptr), value :: problem, options
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function fracheat_solver_solve(solver, count, u) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      real(c_double), intent(out) :: u(*)
    end function

    subroutine fracheat_function_destroy(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end subroutine

    subroutine fracheat_problem_destroy(problem) bind(c)
      import
      type(c_ptr), value :: problem
    end subroutine

    subroutine fracheat_solver_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    type(c_ptr) function fracheat_error_message() bind(c)
      import
    end function

    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    character(kind=c_char), pointer :: message(:)

    if (status == 0) return
    call c_f_pointer(fracheat_error_message(), message, [strlen(fracheat_error_message())])
    print '(*(a))', 'fracheat: ', message
    error stop 1
  end subroutine
end module

program from_fortran
  use fracheat
  implicit none

  integer, parameter :: n = 31, steps = 512
  real(c_double), parameter :: h = acos(-1d0) / (n + 1)
  integer(c_int) :: starts(n + 1), indices(3 * n), i, j, next
  real(c_double) :: values(3 * n), mode(n), error
  real(c_double), allocatable :: u(:, :)
  type(c_ptr) :: initial, problem, solver

  next = 1
  do i = 1, n
    mode(i) = sin(i * h)
    starts(i) = next
    do j = max(i - 1, 1), min(i + 1, n)
      indices(next) = j
      values(next) = merge(2, -1, i == j) / h**2
      next = next + 1
    end do
  end do
  starts(n + 1) = next

  call check(fracheat_function_values(size(mode, kind=c_size_t), mode, initial))
  call check(fracheat_problem_create(problem))
  call check(fracheat_problem_set_order(problem, 0.5d0))
  call check(fracheat_problem_set_time(problem, 0d0, 1d0, int(steps, c_size_t), 0d0))
  call check(fracheat_problem_set_stiffness(problem, int(n, c_size_t), 1, starts, indices, values))
  call check(fracheat_problem_set_initial(problem, initial))
  call check(fracheat_solver_create(problem, c_null_ptr, solver))
  call fracheat_problem_destroy(problem)
  call fracheat_function_destroy(initial)

  allocate (u(n, 0:steps))  ! C's u[time][node].
  call check(fracheat_solver_solve(solver, size(u, kind=c_size_t), u))
  call fracheat_solver_destroy(solver)

  error = maxval(abs(u(:, steps) - erfc_scaled((2 * sin(h / 2) / h)**2) * mode))
  print '(a, es8.2)', 'error at t = 1: ', error
  if (.not. error < 1d-4) error stop 1
end program
