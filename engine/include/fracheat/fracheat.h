#ifndef FRACHEAT_FRACHEAT_H
#define FRACHEAT_FRACHEAT_H

/* The C interface. The C++ headers say more of what each setting means.
 *
 * A function that can fail returns a status. One that fails leaves its handles as they were, and
 * sets a handle that it should have made to NULL. No pointer may be NULL unless that is said, but
 * `user`, which is only passed on. Arguments are copied unless that is said. Whoever makes a handle
 * destroys it, in any order; destroying NULL does nothing. A handle serves one thread at a time. */

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Errors */

enum {
  FRACHEAT_OK = 0,
  FRACHEAT_INVALID_INPUT = 1,
  FRACHEAT_TOO_LARGE = 2,     /* Values: "bytes_needed", "bytes_allowed", where they are known. */
  FRACHEAT_NOT_CONVERGED = 3, /* Values: "iterations", "reached", "time". */
  FRACHEAT_BLOW_UP = 4,       /* Value: "time". */
  FRACHEAT_CANCELLED = 5,
  FRACHEAT_SOLVE_FAILED = 6, /* The host's linear solve. Value: "code", which it returned. */
  FRACHEAT_OTHER_ERROR = 7
};

/* The message of this thread's latest failure, or "". The library owns it, until the next one. */
const char* fracheat_error_message(void);
/* A value of that failure, or NaN if it has none of this name. */
double fracheat_error_value(const char* name);

/* Data */

typedef struct fracheat_function fracheat_function;
/* x has three coordinates; with the host's matrices x[0] is the unknown's index, from 0. t is 0 for
 * a quantity of space alone. Callbacks for data may run on several threads at once. */
typedef double (*fracheat_field)(const double* x, double t, void* user);
typedef double (*fracheat_factor)(double t, void* user);
typedef double (*fracheat_nonlinear)(const double* x, double t, double u, void* user);

int fracheat_function_constant(double value, fracheat_function** function);
int fracheat_function_callback(fracheat_field field, void* user, fracheat_function** function);
/* Coefficients that change during a solve, which the method march takes: a velocity, a diffusivity
 * or Robin's k that depends on t, and a diffusivity that depends on u. */
int fracheat_function_of_time(fracheat_field field, void* user, fracheat_function** function);
int fracheat_function_of_u(fracheat_nonlinear field, void* user, fracheat_function** function);
/* One value for each node, as in a C array [x][y][z]. A coefficient may have one for each cell. */
int fracheat_function_values(size_t count, const double* values, fracheat_function** function);
/* The same without a copy. The values must outlive every solve that uses them. */
int fracheat_function_view(size_t count, const double* values, fracheat_function** function);
/* Adds factor(t) * space(x), which is far cheaper than a callback in both. For sources and faces.
 */
int fracheat_function_add_product(fracheat_function* function, fracheat_factor factor, void* user,
                                  const fracheat_function* space);
void fracheat_function_destroy(fracheat_function* function);

/* Problems. Most values are checked when a solver or a history is made. */

typedef struct fracheat_problem fracheat_problem;
enum { FRACHEAT_L1 = 1, FRACHEAT_L2 = 2 };

int fracheat_problem_create(fracheat_problem** problem);
void fracheat_problem_destroy(fracheat_problem* problem);
int fracheat_problem_set_order(fracheat_problem* problem, double order);
int fracheat_problem_set_orders(fracheat_problem* problem, size_t count, const double* orders,
                                const double* weights);
/* One rate for all orders, or one for each. Set those first. */
int fracheat_problem_set_tempering(fracheat_problem* problem, size_t count, const double* rates);
/* A grading of 0 stands for the optimal one. */
int fracheat_problem_set_time(fracheat_problem* problem, double start, double end, size_t steps,
                              double grading);
int fracheat_problem_set_time_nodes(fracheat_problem* problem, size_t count, const double* nodes);
/* The solver chooses the steps, for this error in time. FRACHEAT_L2 needs far fewer of them. An
 * accuracy that cannot be reached is FRACHEAT_NOT_CONVERGED. */
int fracheat_problem_set_accuracy(fracheat_problem* problem, double start, double end,
                                  double accuracy);
/* Times at which the data jump, kink or have a short pulse. With a count of 0, it may be NULL. */
int fracheat_problem_set_breaks(fracheat_problem* problem, size_t count, const double* breaks);
int fracheat_problem_set_scheme(fracheat_problem* problem, int scheme);
int fracheat_problem_set_initial(fracheat_problem* problem, const fracheat_function* initial);
int fracheat_problem_set_source(fracheat_problem* problem, const fracheat_function* source);
/* `derivative`, with respect to u, may be NULL. */
int fracheat_problem_set_nonlinear_source(fracheat_problem* problem, fracheat_nonlinear value,
                                          fracheat_nonlinear derivative, void* user);

/* Problems on a box, or with no axis an ordinary equation:
 * capacity D u + div(velocity u - diffusivity grad u) + reaction u = source + nonlinear source. */

enum {
  FRACHEAT_X_MIN = 0,
  FRACHEAT_X_MAX = 1,
  FRACHEAT_Y_MIN = 2,
  FRACHEAT_Y_MAX = 3,
  FRACHEAT_Z_MIN = 4,
  FRACHEAT_Z_MAX = 5,
  FRACHEAT_WALLS = 6
};
enum {
  FRACHEAT_DIRICHLET = 0,
  FRACHEAT_NEUMANN = 1,
  FRACHEAT_ROBIN = 2,
  FRACHEAT_PERIODIC = 3,
  FRACHEAT_FLUX = 4
};
enum { FRACHEAT_CARTESIAN = 0, FRACHEAT_CYLINDRICAL = 1, FRACHEAT_SPHERICAL = 2 };

/* Each adds the next of the axes x, y and z. */
int fracheat_problem_add_axis(fracheat_problem* problem, double low, double high, size_t cells);
int fracheat_problem_add_axis_nodes(fracheat_problem* problem, size_t count, const double* nodes);
int fracheat_problem_set_diffusivity(fracheat_problem* problem,
                                     const fracheat_function* diffusivity);
int fracheat_problem_set_reaction(fracheat_problem* problem, const fracheat_function* reaction);
int fracheat_problem_set_capacity(fracheat_problem* problem, const fracheat_function* capacity);
/* Each takes one function for each axis. */
int fracheat_problem_set_velocity(fracheat_problem* problem, size_t count,
                                  const fracheat_function* const* velocity);
int fracheat_problem_set_diffusivities(fracheat_problem* problem, size_t count,
                                       const fracheat_function* const* diffusivities);
int fracheat_problem_set_geometry(fracheat_problem* problem, int geometry);
/* The domain is the cells in which `active` is not 0. A list has one value for each cell. */
int fracheat_problem_set_active(fracheat_problem* problem, const fracheat_function* active);
/* `transfer` is Robin's k, and 0 for the other kinds. `value` may be NULL, for 0. */
int fracheat_problem_set_face(fracheat_problem* problem, int face, int kind, double transfer,
                              const fracheat_function* value);

/* Robin's condition with a k that may vary. If `is_ambient` is not 0, `value` is the u of the
 * surroundings, and g is k times that. */
int fracheat_problem_set_robin(fracheat_problem* problem, int face,
                               const fracheat_function* transfer, const fracheat_function* value,
                               int is_ambient);
/* Adds a term in u to the g of a face that has been set. `derivative` may be NULL. */
int fracheat_problem_set_nonlinear_flux(fracheat_problem* problem, int face,
                                        fracheat_nonlinear value, fracheat_nonlinear derivative,
                                        void* user);

/* With the host's matrices: mass D u + stiffness u = source + mass nonlinear source. */

/* Sets u, which holds a guess, to the solution of (weight mass + stiffness) u = right, and returns
 * 0. Any other code ends the solve. It runs on the thread that called fracheat_solver_solve. */
typedef int (*fracheat_linear_solve)(double weight, size_t size, const double* right, double* u,
                                     void* user);

/* Square matrices in compressed rows, with size + 1 starts. Starts and indices count from `base`,
 * which is 0 or 1. The mass is the identity unless it is set. */
int fracheat_problem_set_stiffness(fracheat_problem* problem, size_t size, int base,
                                   const int* starts, const int* indices, const double* values);
int fracheat_problem_set_mass(fracheat_problem* problem, size_t size, int base, const int* starts,
                              const int* indices, const double* values);
/* The host's own solver, which takes the place of the stiffness matrix. The method krylov needs
 * that too: set it first. */
int fracheat_problem_set_linear_solve(fracheat_problem* problem, size_t size,
                                      fracheat_linear_solve solve, void* user);

/* The same three across ranks, each of which gives its own `rows`, or none, from `first_row`. The
 * rows of all must cover the `size` rows of the matrix once. `starts` has rows + 1 entries, and
 * `indices` numbers the columns of the whole matrix. Both count from `base`, as `first_row` does.
 * With no rows, the arrays may be NULL. A fault in them is reported by fracheat_solver_create, on
 * all ranks. The linear solve is called on all ranks together, each with its own rows. */
int fracheat_problem_set_stiffness_rows(fracheat_problem* problem, int64_t size, int64_t first_row,
                                        size_t rows, int base, const int64_t* starts,
                                        const int64_t* indices, const double* values);
int fracheat_problem_set_mass_rows(fracheat_problem* problem, int64_t size, int64_t first_row,
                                   size_t rows, int base, const int64_t* starts,
                                   const int64_t* indices, const double* values);
int fracheat_problem_set_linear_solve_rows(fracheat_problem* problem, int64_t size,
                                           int64_t first_row, size_t rows, int base,
                                           fracheat_linear_solve solve, void* user);

/* Options */

typedef struct fracheat_options fracheat_options;
/* Returns 0 to go on, or else cancels. It runs on the thread that called fracheat_solver_solve. */
typedef int (*fracheat_progress)(double fraction, size_t count, double estimate, void* user);

int fracheat_options_create(fracheat_options** options);
void fracheat_options_destroy(fracheat_options* options);
/* "tolerance", "max_iterations", "threads", "rank", "grain", "pre", "post", "plan_for",
 * or "check_steps" and "keeps_field", which are 0 or 1. */
int fracheat_options_set_number(fracheat_options* options, const char* name, double value);
/* "method": auto, wrmg, march or krylov. "cycle": V, W or F. "stop": error or residual. "guess":
 * auto, zero or random. "compression": nested or taylor. "backend": tbb or kokkos. */
int fracheat_options_set_word(fracheat_options* options, const char* name, const char* word);
/* With a count of 0, `times` may be NULL, and every time of the mesh is kept. */
int fracheat_options_set_output_times(fracheat_options* options, size_t count, const double* times);
/* Each adds a curve. A point has three coordinates. The `kind` of a weighted one is "mean",
 * "total", or with the host's matrices also "sum". A flux is all that flows out through a face. */
int fracheat_options_observe_point(fracheat_options* options, const char* name, const double x[3]);
int fracheat_options_observe_weighted(fracheat_options* options, const char* name, const char* kind,
                                      const fracheat_function* weight);
int fracheat_options_observe_flux(fracheat_options* options, const char* name, int face);
/* With a count of 0, `times` may be NULL, and the curves have every time of the mesh. */
int fracheat_options_set_curve_times(fracheat_options* options, size_t count, const double* times);
/* `progress` may be NULL, for none. */
int fracheat_options_set_progress(fracheat_options* options, fracheat_progress progress,
                                  void* user);
/* Splits the work among the ranks of a communicator: MPI_Comm_c2f(comm) in C, and comm in Fortran.
 * All ranks then make this call together, as they do each call that makes, changes or runs a
 * solver. */
int fracheat_options_set_communicator(fracheat_options* options, int communicator);

/* Solvers */

typedef struct fracheat_solver fracheat_solver;

/* `options` may be NULL, for the defaults. */
int fracheat_solver_create(const fracheat_problem* problem, const fracheat_options* options,
                           fracheat_solver** solver);
void fracheat_solver_destroy(fracheat_solver* solver);
/* New data for the solves to come. */
int fracheat_solver_set_initial(fracheat_solver* solver, const fracheat_function* initial);
int fracheat_solver_set_source(fracheat_solver* solver, const fracheat_function* source);
int fracheat_solver_set_face(fracheat_solver* solver, int face, const fracheat_function* value);
/* The number of kept times, and of the nodes or unknowns that this rank gets at each. */
int fracheat_solver_shape(const fracheat_solver* solver, size_t* times, size_t* nodes);
/* Those nodes: along each of x, y and z, shape[axis] of them from first[axis], which counts from 0.
 */
int fracheat_solver_part(const fracheat_solver* solver, size_t first[3], size_t shape[3]);
int fracheat_solver_times(const fracheat_solver* solver, size_t count, double* times);
/* Fills u[time][node], of size times * nodes. A failure leaves u unspecified, and no report. */
int fracheat_solver_solve(fracheat_solver* solver, size_t size, double* u);
/* The curves of the latest solve: their length, and one by its name. "t" gives their times. */
int fracheat_solver_curve_size(const fracheat_solver* solver, size_t* count);
int fracheat_solver_curve(const fracheat_solver* solver, const char* name, size_t count,
                          double* values);
/* Of the latest solve: "iterations", "convergence_factor", "unknowns", "levels", "factorisations",
 * "ranks", "threads", "tasks", "traffic.messages", "traffic.bytes", "hmatrix.bytes",
 * "hmatrix.max_rank", "seconds.setup", "seconds.solve", "time.steps", "time.shortest",
 * "time.longest", "time.seconds", or "time.error", which is NaN where there is no estimate. */
int fracheat_solver_report_number(const fracheat_solver* solver, const char* name, double* value);
/* Its summary, with the method and any notes. The solver owns the text, until its next solve. */
int fracheat_solver_report_text(const fracheat_solver* solver, const char** text);

/* The history alone, for a host with a time loop of its own */

typedef struct fracheat_history fracheat_history;

/* Takes the problem's order, time and scheme, and nothing else. A tolerance of 1e-9 serves. */
int fracheat_history_create(const fracheat_problem* problem, size_t size, const double* initial,
                            double tolerance, fracheat_history** history);
/* For a host that chooses its steps. It takes the problem's order and scheme alone. No step may be
 * shorter than `shortest`, but for the one that reaches the end. */
int fracheat_history_create_adaptive(const fracheat_problem* problem, double start, double end,
                                     double shortest, size_t size, const double* initial,
                                     double tolerance, fracheat_history** history);
void fracheat_history_destroy(fracheat_history* history);
/* The length of u, the number of steps, and the number of those that have been committed. */
int fracheat_history_shape(const fracheat_history* history, size_t* size, size_t* steps,
                           size_t* completed);
/* Gives D u = weight * u + terms at the next step, which counts from 1. */
int fracheat_history_prepare(fracheat_history* history, size_t step, double* time, double* weight,
                             size_t size, double* terms);
int fracheat_history_commit(fracheat_history* history, size_t step, size_t size, const double* u);
/* The same for an adaptive history. Preparing changes nothing: to reject a step, prepare another.
 */
int fracheat_history_prepare_at(fracheat_history* history, double time, double* weight, size_t size,
                                double* terms);
int fracheat_history_commit_at(fracheat_history* history, double time, size_t size,
                               const double* u);
/* Tells an adaptive history that the data jump or kink at its latest time. */
int fracheat_history_mark_break(fracheat_history* history);
/* The time and the u that were committed last, or the initial ones. */
int fracheat_history_time(const fracheat_history* history, double* time);
int fracheat_history_latest(const fracheat_history* history, size_t size, double* u);
/* Sets `length` to the number of bytes. Writes them too, unless `bytes` is NULL and `capacity` 0.
 */
int fracheat_history_save(const fracheat_history* history, size_t capacity, void* bytes,
                          size_t* length);
int fracheat_history_restore(size_t length, const void* bytes, fracheat_history** history);

/* The derivative of series sampled at increasing times, by the problem's order and scheme. Both
 * `values` and `derivative` are [samples][series], and may be the same array. */
int fracheat_caputo_derivative(const fracheat_problem* problem, size_t samples, const double* times,
                               size_t series, const double* values, double* derivative);

/* The Mittag-Leffler function E_{alpha,beta}(z). */
int fracheat_mittag_leffler(double alpha, double beta, double z, double* value);

#ifdef __cplusplus
}
#endif

#endif
