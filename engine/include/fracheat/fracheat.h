#ifndef FRACHEAT_FRACHEAT_H
#define FRACHEAT_FRACHEAT_H

/** @file
 * The C interface, which Fortran can call too. The C++ headers say more about each setting.
 *
 * - A function that can fail returns a status. If it fails, it leaves its handles as they were, and
 *   sets any handle that it should have made to NULL.
 * - No pointer may be NULL unless its function says so. The exception is `user`, which is only
 *   passed on to a callback.
 * - Arguments are copied unless their function says otherwise.
 * - Destroy every handle that you make, in any order. Destroying NULL does nothing.
 * - Use a handle from one thread at a time. */

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup c_errors Errors in C
 * @{ */

/** The status that a function returns. For a failure, fracheat_error_value() gives the values
 * that are named here. */
enum {
  FRACHEAT_OK = 0,            /**< Success. */
  FRACHEAT_INVALID_INPUT = 1, /**< A value cannot be used. */
  FRACHEAT_TOO_LARGE = 2,     /**< Out of memory: "bytes_needed" and "bytes_allowed", if known. */
  FRACHEAT_NOT_CONVERGED = 3, /**< No convergence: "iterations", "reached" and "time". */
  FRACHEAT_BLOW_UP = 4,       /**< The solution blew up: "time". */
  FRACHEAT_CANCELLED = 5,     /**< The progress callback cancelled the solve. */
  FRACHEAT_SOLVE_FAILED = 6,  /**< The host's linear solver failed: "code", which it returned. */
  FRACHEAT_OTHER_ERROR = 7    /**< Any other failure. */
};

/** The message of this thread's latest failure, or "". The library owns it, and it is valid
 * until the next failure. */
const char* fracheat_error_message(void);
/** A value of this thread's latest failure, or NaN if that has no value of this name. */
double fracheat_error_value(const char* name);

/** @} */

/** @defgroup c_data Data in C
 * @{ */

/** A handle for data: a constant, a list or a callback, plus any products that are added to it. */
typedef struct fracheat_function fracheat_function;
/** A callback for a function of position and time. `x` has three coordinates. With the host's
 * matrices, `x[0]` is the index of the unknown, from 0. For a quantity of space alone, `t` is
 * 0. Callbacks for data may run on several threads at once. */
typedef double (*fracheat_field)(const double* x, double t, void* user);
/** A callback for a function of time. */
typedef double (*fracheat_factor)(double t, void* user);
/** A callback for a function of position, time and u. */
typedef double (*fracheat_nonlinear)(const double* x, double t, double u, void* user);

/** Makes a constant. */
int fracheat_function_constant(double value, fracheat_function** function);
/** Makes a function that calls `field`. */
int fracheat_function_callback(fracheat_field field, void* user, fracheat_function** function);
/** Makes a velocity, a diffusivity or a Robin coefficient that depends on t. Only the method
 * march supports it. */
int fracheat_function_of_time(fracheat_field field, void* user, fracheat_function** function);
/** Makes a diffusivity that depends on u. Only the method march supports it. */
int fracheat_function_of_u(fracheat_nonlinear field, void* user, fracheat_function** function);
/** Makes a list with a value for each node, ordered as a C array `[x][y][z]`. A coefficient may
 * have a value for each cell instead. */
int fracheat_function_values(size_t count, const double* values, fracheat_function** function);
/** Makes such a list without a copy. The values must outlive every solve that uses them. */
int fracheat_function_view(size_t count, const double* values, fracheat_function** function);
/** Adds `factor(t) * space(x)` to a source or a boundary value. This is far cheaper than a
 * callback in both position and time. */
int fracheat_function_add_product(fracheat_function* function, fracheat_factor factor, void* user,
                                  const fracheat_function* space);
/** Destroys a function. */
void fracheat_function_destroy(fracheat_function* function);

/** @} */

/** @defgroup c_problems Problems in C
 * @{ */

/** A handle for a problem. Most of its values are checked only when a solver or a history is
 * made from it. */
typedef struct fracheat_problem fracheat_problem;
/** The time schemes: L1 is piecewise linear, and L2 is piecewise quadratic. */
enum { FRACHEAT_L1 = 1, FRACHEAT_L2 = 2 };

/** Makes an empty problem. */
int fracheat_problem_create(fracheat_problem** problem);
/** Destroys a problem. */
void fracheat_problem_destroy(fracheat_problem* problem);
/** Sets a single derivative, with an order in (0, 1]. */
int fracheat_problem_set_order(fracheat_problem* problem, double order);
/** Sets a weighted sum of `count` derivatives. */
int fracheat_problem_set_orders(fracheat_problem* problem, size_t count, const double* orders,
                                const double* weights);
/** Tempers the derivatives, at one rate for all or one rate for each. Set the orders first. */
int fracheat_problem_set_tempering(fracheat_problem* problem, size_t count, const double* rates);
/** Sets a graded time mesh. A grading of 1 gives equal steps, and 0 selects the optimal grading. */
int fracheat_problem_set_time(fracheat_problem* problem, double start, double end, size_t steps,
                              double grading);
/** Sets the time mesh to increasing times, of which the first is the initial time. */
int fracheat_problem_set_time_nodes(fracheat_problem* problem, size_t count, const double* nodes);
/** Lets the solver choose the steps, for this relative error in time. FRACHEAT_L2 needs far
 * fewer steps than FRACHEAT_L1. An accuracy that cannot be reached gives
 * FRACHEAT_NOT_CONVERGED. */
int fracheat_problem_set_accuracy(fracheat_problem* problem, double start, double end,
                                  double accuracy);
/** Sets the times at which the data jump, have a kink or have a short pulse. If `count` is 0,
 * `breaks` may be NULL. */
int fracheat_problem_set_breaks(fracheat_problem* problem, size_t count, const double* breaks);
/** Sets the time scheme to FRACHEAT_L1, which is the default, or FRACHEAT_L2. */
int fracheat_problem_set_scheme(fracheat_problem* problem, int scheme);
/** Sets the initial value. */
int fracheat_problem_set_initial(fracheat_problem* problem, const fracheat_function* initial);
/** Sets the part of the source that does not depend on u. */
int fracheat_problem_set_source(fracheat_problem* problem, const fracheat_function* source);
/** Sets the part of the source that depends on u. `derivative` is with respect to u, and may be
 * NULL. */
int fracheat_problem_set_nonlinear_source(fracheat_problem* problem, fracheat_nonlinear value,
                                          fracheat_nonlinear derivative, void* user);

/** @} */

/** @defgroup c_boxes Problems on a box in C
 * The equation is
 * `capacity D u + div(velocity u - diffusivity grad u) + reaction u = source + nonlinear source`.
 * With no axis, it is an ordinary fractional differential equation.
 * @{ */

/** The faces of the box, and the walls of a shape. */
enum {
  FRACHEAT_X_MIN = 0,
  FRACHEAT_X_MAX = 1,
  FRACHEAT_Y_MIN = 2,
  FRACHEAT_Y_MAX = 3,
  FRACHEAT_Z_MIN = 4,
  FRACHEAT_Z_MAX = 5,
  FRACHEAT_WALLS = 6
};
/** The kinds of boundary condition, as in fracheat::Condition. */
enum {
  FRACHEAT_DIRICHLET = 0,
  FRACHEAT_NEUMANN = 1,
  FRACHEAT_ROBIN = 2,
  FRACHEAT_PERIODIC = 3,
  FRACHEAT_FLUX = 4
};
/** The geometries, as in fracheat::Geometry. */
enum { FRACHEAT_CARTESIAN = 0, FRACHEAT_CYLINDRICAL = 1, FRACHEAT_SPHERICAL = 2 };

/** Adds the next of the axes x, y and z, with equal cells. */
int fracheat_problem_add_axis(fracheat_problem* problem, double low, double high, size_t cells);
/** Adds the next of the axes x, y and z, with given nodes. */
int fracheat_problem_add_axis_nodes(fracheat_problem* problem, size_t count, const double* nodes);
/** Sets the diffusivity, which is 1 by default. */
int fracheat_problem_set_diffusivity(fracheat_problem* problem,
                                     const fracheat_function* diffusivity);
/** Sets the reaction coefficient, which is 0 by default. */
int fracheat_problem_set_reaction(fracheat_problem* problem, const fracheat_function* reaction);
/** Sets the capacity, which is 1 by default. */
int fracheat_problem_set_capacity(fracheat_problem* problem, const fracheat_function* capacity);
/** Sets the velocity, with one function for each axis. */
int fracheat_problem_set_velocity(fracheat_problem* problem, size_t count,
                                  const fracheat_function* const* velocity);
/** Sets a diffusivity for each axis, or with a `count` of 1 the same for all. */
int fracheat_problem_set_diffusivities(fracheat_problem* problem, size_t count,
                                       const fracheat_function* const* diffusivities);
/** Sets the geometry, which is FRACHEAT_CARTESIAN by default. */
int fracheat_problem_set_geometry(fracheat_problem* problem, int geometry);
/** Restricts the domain to the cells in which `active` is not 0. A list has a value for each
 * cell. */
int fracheat_problem_set_active(fracheat_problem* problem, const fracheat_function* active);
/** Sets the boundary condition on a face. `transfer` is Robin's k, and must be 0 for the other
 * kinds. `value` is the right-hand side g, or NULL for 0. */
int fracheat_problem_set_face(fracheat_problem* problem, int face, int kind, double transfer,
                              const fracheat_function* value);

/** Sets a Robin condition whose k may vary. If `is_ambient` is not 0, `value` is the u of the
 * surroundings, and g is k times that. */
int fracheat_problem_set_robin(fracheat_problem* problem, int face,
                               const fracheat_function* transfer, const fracheat_function* value,
                               int is_ambient);
/** Adds a term that depends on u to the g of a face. Set the face first. `derivative` may be
 * NULL. */
int fracheat_problem_set_nonlinear_flux(fracheat_problem* problem, int face,
                                        fracheat_nonlinear value, fracheat_nonlinear derivative,
                                        void* user);

/** @} */

/** @defgroup c_matrices Problems with the host's matrices in C
 * The equation is `mass D u + stiffness u = source + mass nonlinear source`.
 * @{ */

/** A callback for the host's own linear solver. It must set `u`, which holds a guess, to the
 * solution of `(weight mass + stiffness) u = right`, and return 0. Any other code ends the
 * solve. It runs on the thread that called fracheat_solver_solve(). */
typedef int (*fracheat_linear_solve)(double weight, size_t size, const double* right, double* u,
                                     void* user);

/** Sets the stiffness matrix, which is square and in compressed rows. `starts` has `size + 1`
 * entries. Starts and indices count from `base`, which is 0 or 1. */
int fracheat_problem_set_stiffness(fracheat_problem* problem, size_t size, int base,
                                   const int* starts, const int* indices, const double* values);
/** Sets the mass matrix, in the same form as the stiffness matrix. The default is the identity. */
int fracheat_problem_set_mass(fracheat_problem* problem, size_t size, int base, const int* starts,
                              const int* indices, const double* values);
/** Sets the host's own linear solver, which replaces the stiffness matrix. The method krylov
 * needs that matrix as well, so for krylov set it first. */
int fracheat_problem_set_linear_solve(fracheat_problem* problem, size_t size,
                                      fracheat_linear_solve solve, void* user);

/** Sets this rank's rows of the stiffness matrix. Each rank gives `rows` consecutive rows, or
 * none, starting at `first_row`. Each of the `size` rows of the matrix must belong to exactly
 * one rank.
 *
 * `starts` has `rows + 1` entries, and `indices` numbers the columns of the whole matrix. Both
 * count from `base`, as `first_row` does. With no rows, the arrays may be NULL. A fault in them
 * is reported by fracheat_solver_create(), on all ranks. */
int fracheat_problem_set_stiffness_rows(fracheat_problem* problem, int64_t size, int64_t first_row,
                                        size_t rows, int base, const int64_t* starts,
                                        const int64_t* indices, const double* values);
/** Sets this rank's rows of the mass matrix, as fracheat_problem_set_stiffness_rows() does. */
int fracheat_problem_set_mass_rows(fracheat_problem* problem, int64_t size, int64_t first_row,
                                   size_t rows, int base, const int64_t* starts,
                                   const int64_t* indices, const double* values);
/** Sets the host's own linear solver across ranks. It is called on all ranks together, each with
 * its own rows, which are given as for fracheat_problem_set_stiffness_rows(). */
int fracheat_problem_set_linear_solve_rows(fracheat_problem* problem, int64_t size,
                                           int64_t first_row, size_t rows, int base,
                                           fracheat_linear_solve solve, void* user);

/** @} */

/** @defgroup c_options Options in C
 * @{ */

/** A handle for the options of a solver, as in fracheat::Options. */
typedef struct fracheat_options fracheat_options;
/** A callback for progress, with the values of fracheat::Progress. It returns 0 to continue, or
 * anything else to cancel. It runs on the thread that called fracheat_solver_solve(). */
typedef int (*fracheat_progress)(double fraction, size_t count, double estimate, void* user);

/** Makes the default options. */
int fracheat_options_create(fracheat_options** options);
/** Destroys options. */
void fracheat_options_destroy(fracheat_options* options);
/** Sets a numeric option by name. The names are "tolerance", "max_iterations", "threads",
 * "rank", "grain", "pre", "post" and "plan_for", and the switches "check_steps" and
 * "keeps_field", which are 0 or 1. */
int fracheat_options_set_number(fracheat_options* options, const char* name, double value);
/** Sets an option whose value is a word. "method" is auto, wrmg, march or krylov. "cycle" is V,
 * W or F. "stop" is error or residual. "guess" is auto, zero or random. "compression" is nested
 * or taylor. "backend" is tbb or kokkos. */
int fracheat_options_set_word(fracheat_options* options, const char* name, const char* word);
/** Sets the times to keep. If `count` is 0, `times` may be NULL, and every time of the mesh is
 * kept. */
int fracheat_options_set_output_times(fracheat_options* options, size_t count, const double* times);
/** Adds a curve of u at the point `x`. */
int fracheat_options_observe_point(fracheat_options* options, const char* name, const double x[3]);
/** Adds a curve of a weighted integral of u. `kind` is "mean" or "total", or with the host's
 * matrices also "sum", as in fracheat::Observation. */
int fracheat_options_observe_weighted(fracheat_options* options, const char* name, const char* kind,
                                      const fracheat_function* weight);
/** Adds a curve of the total outflow through a face. */
int fracheat_options_observe_flux(fracheat_options* options, const char* name, int face);
/** Sets the times to interpolate the curves to. If `count` is 0, `times` may be NULL, and the
 * curves have every time of the mesh. */
int fracheat_options_set_curve_times(fracheat_options* options, size_t count, const double* times);
/** Sets the progress callback, or removes it if `progress` is NULL. */
int fracheat_options_set_progress(fracheat_options* options, fracheat_progress progress,
                                  void* user);
/** Splits the problem among the ranks of an MPI communicator. Pass `MPI_Comm_c2f(comm)` in C,
 * and `comm` in Fortran. All ranks must make this call together, and also every call that
 * makes, changes or runs a solver. */
int fracheat_options_set_communicator(fracheat_options* options, int communicator);

/** @} */

/** @defgroup c_solvers Solvers in C
 * @{ */

/** A handle for a solver and its latest report, as in fracheat::Solver. */
typedef struct fracheat_solver fracheat_solver;

/** Checks a problem and sets up a solver for it. `options` may be NULL, for the defaults. */
int fracheat_solver_create(const fracheat_problem* problem, const fracheat_options* options,
                           fracheat_solver** solver);
/** Destroys a solver. */
void fracheat_solver_destroy(fracheat_solver* solver);
/** Sets the initial value for later solves. */
int fracheat_solver_set_initial(fracheat_solver* solver, const fracheat_function* initial);
/** Sets the source for later solves. */
int fracheat_solver_set_source(fracheat_solver* solver, const fracheat_function* source);
/** Sets the boundary value of a face for later solves. */
int fracheat_solver_set_face(fracheat_solver* solver, int face, const fracheat_function* value);
/** Sets the times at which the new data jump or kink. With a count of 0, `breaks` may be NULL. */
int fracheat_solver_set_breaks(fracheat_solver* solver, size_t count, const double* breaks);
/** Gives the number of kept times, and the number of nodes or unknowns that this rank holds. */
int fracheat_solver_shape(const fracheat_solver* solver, size_t* times, size_t* nodes);
/** Gives this rank's block of nodes. Along each of x, y and z it has `shape[axis]` nodes,
 * starting at the index `first[axis]`, which counts from 0. */
int fracheat_solver_part(const fracheat_solver* solver, size_t first[3], size_t shape[3]);
/** Copies the kept times, of which there must be `count`. */
int fracheat_solver_times(const fracheat_solver* solver, size_t count, double* times);
/** Solves, and fills `u[time][node]`. `size` must be the product of the two numbers from
 * fracheat_solver_shape(). After a failure, `u` is unspecified and there is no report. */
int fracheat_solver_solve(fracheat_solver* solver, size_t size, double* u);
/** Gives the number of values in each curve of the latest solve. */
int fracheat_solver_curve_size(const fracheat_solver* solver, size_t* count);
/** Copies the named curve of the latest solve. The name "t" gives the times of the curves. */
int fracheat_solver_curve(const fracheat_solver* solver, const char* name, size_t count,
                          double* values);
/** Gives a number from the fracheat::Report of the latest solve. The names are "iterations",
 * "convergence_factor", "unknowns", "levels", "factorisations", "ranks", "threads", "tasks",
 * "traffic.messages", "traffic.bytes", "hmatrix.bytes", "hmatrix.max_rank", "seconds.setup",
 * "seconds.solve", "time.steps", "time.shortest", "time.longest", "time.seconds" and
 * "time.error". The last is NaN if there is no estimate. */
int fracheat_solver_report_number(const fracheat_solver* solver, const char* name, double* value);
/** Gives a summary of the latest solve, with the method and any notes. The solver owns the text,
 * and it is valid until the next solve. */
int fracheat_solver_report_text(const fracheat_solver* solver, const char** text);

/** @} */

/** @defgroup c_history Your own time loop in C
 * @{ */

/** A handle for the memory of a fractional derivative, as in fracheat::History. */
typedef struct fracheat_history fracheat_history;

/** Makes a history on a given mesh, for a u of `size` values. It uses only the order, time mesh
 * and scheme of the problem. A tolerance of 1e-9 suits most uses. */
int fracheat_history_create(const fracheat_problem* problem, size_t size, const double* initial,
                            double tolerance, fracheat_history** history);
/** Makes a history for steps that the host chooses as it goes. It uses only the order and scheme
 * of the problem. Only the step that reaches the end may be shorter than `shortest`. */
int fracheat_history_create_adaptive(const fracheat_problem* problem, double start, double end,
                                     double shortest, size_t size, const double* initial,
                                     double tolerance, fracheat_history** history);
/** Destroys a history. */
void fracheat_history_destroy(fracheat_history* history);
/** Gives the length of u, the number of steps, and the number of steps that have been committed. */
int fracheat_history_shape(const fracheat_history* history, size_t* size, size_t* steps,
                           size_t* completed);
/** Gives the derivative at the next step, as `D u = weight * u + terms`. Steps count from 1. */
int fracheat_history_prepare(fracheat_history* history, size_t step, double* time, double* weight,
                             size_t size, double* terms);
/** Records the solution of the next step. */
int fracheat_history_commit(fracheat_history* history, size_t step, size_t size, const double* u);
/** Gives the derivative for a step that ends at `time`, in an adaptive history. Preparing
 * changes nothing, so to reject a step, prepare another. */
int fracheat_history_prepare_at(fracheat_history* history, double time, double* weight, size_t size,
                                double* terms);
/** Records the solution at `time`, in an adaptive history. */
int fracheat_history_commit_at(fracheat_history* history, double time, size_t size,
                               const double* u);
/** Tells an adaptive history that the data jump or have a kink at its latest time. */
int fracheat_history_mark_break(fracheat_history* history);
/** Gives the time of the last committed step, or the initial time. */
int fracheat_history_time(const fracheat_history* history, double* time);
/** Copies the last committed u, or the initial value. */
int fracheat_history_latest(const fracheat_history* history, size_t size, double* u);
/** Writes a checkpoint to `bytes`, and sets `length` to its size. To get only the size, pass
 * NULL for `bytes` and 0 for `capacity`. */
int fracheat_history_save(const fracheat_history* history, size_t capacity, void* bytes,
                          size_t* length);
/** Makes a history from a checkpoint. */
int fracheat_history_restore(size_t length, const void* bytes, fracheat_history** history);

/** @} */

/** @defgroup c_functions Mathematical functions in C
 * @{ */

/** Differentiates series that are sampled at increasing times, with the order and scheme of the
 * problem. Both `values` and `derivative` are indexed `[samples][series]`, and they may be the
 * same array. */
int fracheat_caputo_derivative(const fracheat_problem* problem, size_t samples, const double* times,
                               size_t series, const double* values, double* derivative);

/** Evaluates the Mittag-Leffler function `E_{alpha,beta}(z)`. */
int fracheat_mittag_leffler(double alpha, double beta, double z, double* value);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
