/* A host that chooses its steps as it goes, for D^0.6 u = f - u from u = 0. The source f is 1 up to
 * t = 1 and then 0, so u(10) is E_0.6(-9^0.6) - E_0.6(-10^0.6). */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <fracheat/fracheat.h>

static const double order = 0.6;
static const double switch_off = 1.0;
static const double end = 10.0;
static const double shortest = 1e-10;
static const double most_change = 1e-3;

static void check(int status) {
  if (status == FRACHEAT_OK) return;
  fprintf(stderr, "fracheat: %s\n", fracheat_error_message());
  exit(EXIT_FAILURE);
}

/* Goes on to `stop` with a constant source, and returns the number of steps that it rejected. */
static int advance(fracheat_history* history, double source, double stop) {
  double time;
  double u;
  check(fracheat_history_time(history, &time));
  check(fracheat_history_latest(history, 1, &u));
  int rejected = 0;
  double step = 1e-3;
  while (time < stop) {
    const double next = time + 1.01 * step < stop ? time + step : stop;
    double weight;
    double terms;
    check(fracheat_history_prepare_at(history, next, &weight, 1, &terms));
    const double trial = (source - terms) / (weight + 1); /* weight u + terms = source - u */
    if (fabs(trial - u) > most_change && step > 4 * shortest) {
      step /= 4;
      ++rejected;
      continue;
    }
    check(fracheat_history_commit_at(history, next, 1, &trial));
    if (fabs(trial - u) < most_change / 2) step *= 1.5;
    time = next;
    u = trial;
  }
  return rejected;
}

static double relaxation(double time) {
  double value;
  check(fracheat_mittag_leffler(order, 1.0, -pow(time, order), &value));
  return value;
}

int main(void) {
  fracheat_problem* problem;
  check(fracheat_problem_create(&problem));
  check(fracheat_problem_set_order(problem, order));
  check(fracheat_problem_set_scheme(problem, FRACHEAT_L2));
  double u = 0.0;
  fracheat_history* history;
  check(fracheat_history_create_adaptive(problem, 0.0, end, shortest, 1, &u, 1e-9, &history));
  fracheat_problem_destroy(problem);

  int rejected = advance(history, 1.0, switch_off);
  check(fracheat_history_mark_break(history));
  rejected += advance(history, 0.0, end);

  size_t size;
  size_t steps;
  size_t completed;
  check(fracheat_history_shape(history, &size, &steps, &completed));
  check(fracheat_history_latest(history, 1, &u));
  fracheat_history_destroy(history);
  const double exact = relaxation(end - switch_off) - relaxation(end);
  printf("u = %.7f, exact %.7f, in %zu steps and %d rejected\n", u, exact, completed, rejected);
  return fabs(u - exact) < 1e-5 ? EXIT_SUCCESS : EXIT_FAILURE;
}
