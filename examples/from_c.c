/* Subdiffusion of order 1/2 from u = sin(x), through the C interface. At t = 1 and x = pi / 2 the
 * exact solution is e erfc(1). */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <fracheat/fracheat.h>

enum { CELLS = 256 };

static void check(int status) {
  if (status == FRACHEAT_OK) return;
  fprintf(stderr, "fracheat: %s\n", fracheat_error_message());
  exit(EXIT_FAILURE);
}

static double sine(const double* x, double t, void* user) {
  (void)t;
  (void)user;
  return sin(x[0]);
}

int main(void) {
  const double end = 1.0;
  fracheat_function* initial;
  check(fracheat_function_callback(sine, NULL, &initial));

  fracheat_problem* problem;
  check(fracheat_problem_create(&problem));
  check(fracheat_problem_set_order(problem, 0.5));
  check(fracheat_problem_add_axis(problem, 0.0, acos(-1.0), CELLS));
  check(fracheat_problem_set_accuracy(problem, 0.0, end, 1e-5));
  check(fracheat_problem_set_scheme(problem, FRACHEAT_L2));
  check(fracheat_problem_set_initial(problem, initial));

  fracheat_options* options;
  check(fracheat_options_create(&options));
  check(fracheat_options_set_output_times(options, 1, &end));

  fracheat_solver* solver;
  check(fracheat_solver_create(problem, options, &solver));
  fracheat_options_destroy(options);
  fracheat_problem_destroy(problem);
  fracheat_function_destroy(initial);

  double u[CELLS + 1];
  const char* report;
  check(fracheat_solver_solve(solver, CELLS + 1, u));
  check(fracheat_solver_report_text(solver, &report));
  const double exact = exp(1.0) * erfc(1.0);
  printf("u = %.6f, exact %.6f\n%s", u[CELLS / 2], exact, report);
  fracheat_solver_destroy(solver);
  return fabs(u[CELLS / 2] - exact) < 1e-4 ? EXIT_SUCCESS : EXIT_FAILURE;
}
