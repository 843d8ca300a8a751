// hypre_stepper amg|pfmg STIFFNESS MASS INITIAL STEPS ORDER
//
// The baseline for a host's matrices: L1 time stepping on the graded mesh of (0, 1], with hypre on
// one core. Prints its seconds and the sum of the last u.
//
// Each step is conjugate gradients from an extrapolated guess, to a relative residual of 1e-9. One
// V-cycle of BoomerAMG preconditions it, or of PFMG for a five-point matrix on a square. The cycle
// is set up again when the weight of the step has fallen fourfold. The history is not timed.

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <HYPRE_struct_ls.h>

#include <Eigen/SparseCore>

#include <array>
#include <cmath>
#include <cstdio>
#include <deque>
#include <exception>
#include <memory>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include <fracheat/history.hpp>

#include "io/data/lists.hpp"
#include "io/data/matrix_market.hpp"
#include "perf/arguments.hpp"
#include "support/stopwatch.hpp"

namespace fracheat::perf {
namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;

Matrix read_matrix(const char* file) {
  const cli::CsrArrays csr = cli::read_matrix_market(file);
  const auto size = static_cast<Eigen::Index>(csr.rows);
  return Eigen::Map<const Matrix>(size, size, std::ssize(csr.values), csr.row_starts.data(),
                                  csr.column_indices.data(), csr.values.data());
}

class Preconditioner {
 public:
  virtual ~Preconditioner() = default;
  /// Replaces a residual by its correction.
  virtual void apply(Vector& x) = 0;
};

class BoomerAmg final : public Preconditioner {
 public:
  explicit BoomerAmg(const Matrix& a) : size_(static_cast<int>(a.rows())), rows_(size_) {
    std::iota(rows_.begin(), rows_.end(), 0);
    std::vector<int> lengths(size_);
    for (const int i : rows_) lengths[i] = a.outerIndexPtr()[i + 1] - a.outerIndexPtr()[i];
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, size_ - 1, 0, size_ - 1, &matrix_);
    HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(matrix_, lengths.data());
    HYPRE_IJMatrixInitialize(matrix_);
    HYPRE_IJMatrixSetValues(matrix_, size_, lengths.data(), rows_.data(), a.innerIndexPtr(),
                            a.valuePtr());
    HYPRE_IJMatrixAssemble(matrix_);
    for (HYPRE_IJVector* vector : {&right_, &correction_}) {
      HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, size_ - 1, vector);
      HYPRE_IJVectorSetObjectType(*vector, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(*vector);
    }
    HYPRE_BoomerAMGCreate(&solver_);
    HYPRE_BoomerAMGSetTol(solver_, 0);
    HYPRE_BoomerAMGSetMaxIter(solver_, 1);
    HYPRE_BoomerAMGSetup(solver_, object(matrix_), object(right_), object(correction_));
  }
  ~BoomerAmg() override {
    HYPRE_BoomerAMGDestroy(solver_);
    HYPRE_IJVectorDestroy(correction_);
    HYPRE_IJVectorDestroy(right_);
    HYPRE_IJMatrixDestroy(matrix_);
  }

  void apply(Vector& x) override {
    HYPRE_IJVectorSetValues(right_, size_, nullptr, x.data());
    HYPRE_ParVectorSetConstantValues(object(correction_), 0);
    HYPRE_BoomerAMGSolve(solver_, object(matrix_), object(right_), object(correction_));
    HYPRE_IJVectorGetValues(correction_, size_, rows_.data(), x.data());
  }

 private:
  static HYPRE_ParCSRMatrix object(HYPRE_IJMatrix matrix) {
    void* found = nullptr;
    HYPRE_IJMatrixGetObject(matrix, &found);
    return static_cast<HYPRE_ParCSRMatrix>(found);
  }
  static HYPRE_ParVector object(HYPRE_IJVector vector) {
    void* found = nullptr;
    HYPRE_IJVectorGetObject(vector, &found);
    return static_cast<HYPRE_ParVector>(found);
  }

  int size_;
  std::vector<int> rows_;
  HYPRE_IJMatrix matrix_ = nullptr;
  HYPRE_IJVector right_ = nullptr;
  HYPRE_IJVector correction_ = nullptr;
  HYPRE_Solver solver_ = nullptr;
};

class Pfmg final : public Preconditioner {
 public:
  explicit Pfmg(const Matrix& a) {
    const auto side = static_cast<int>(std::lround(std::sqrt(a.rows())));
    last_.fill(side - 1);
    HYPRE_StructGridCreate(MPI_COMM_SELF, 2, &grid_);
    HYPRE_StructGridSetExtents(grid_, first_.data(), last_.data());
    HYPRE_StructGridAssemble(grid_);
    HYPRE_StructStencilCreate(2, 3, &stencil_);
    std::array<std::array<int, 2>, 3> offsets{{{0, 0}, {-1, 0}, {0, -1}}};
    for (int k = 0; k < 3; ++k) HYPRE_StructStencilSetElement(stencil_, k, offsets[k].data());
    HYPRE_StructMatrixCreate(MPI_COMM_SELF, grid_, stencil_, &matrix_);
    HYPRE_StructMatrixSetSymmetric(matrix_, 1);
    HYPRE_StructMatrixInitialize(matrix_);
    for (int k = 0; k < 3; ++k) {
      const int distance = -offsets[k][0] - side * offsets[k][1];
      Vector values = Vector::Zero(a.rows());
      for (int i = distance; i < a.rows(); ++i) values[i] = a.coeff(i, i - distance);
      HYPRE_StructMatrixSetBoxValues(matrix_, first_.data(), last_.data(), 1, &k, values.data());
    }
    HYPRE_StructMatrixAssemble(matrix_);
    for (HYPRE_StructVector* vector : {&right_, &correction_}) {
      HYPRE_StructVectorCreate(MPI_COMM_SELF, grid_, vector);
      HYPRE_StructVectorInitialize(*vector);
      HYPRE_StructVectorAssemble(*vector);
    }
    HYPRE_StructPFMGCreate(MPI_COMM_SELF, &solver_);
    HYPRE_StructPFMGSetTol(solver_, 0);
    HYPRE_StructPFMGSetMaxIter(solver_, 1);
    HYPRE_StructPFMGSetZeroGuess(solver_);
    HYPRE_StructPFMGSetup(solver_, matrix_, right_, correction_);
  }
  ~Pfmg() override {
    HYPRE_StructPFMGDestroy(solver_);
    HYPRE_StructVectorDestroy(correction_);
    HYPRE_StructVectorDestroy(right_);
    HYPRE_StructMatrixDestroy(matrix_);
    HYPRE_StructStencilDestroy(stencil_);
    HYPRE_StructGridDestroy(grid_);
  }

  void apply(Vector& x) override {
    HYPRE_StructVectorSetBoxValues(right_, first_.data(), last_.data(), x.data());
    HYPRE_StructVectorSetConstantValues(correction_, 0);
    HYPRE_StructPFMGSolve(solver_, matrix_, right_, correction_);
    HYPRE_StructVectorGetBoxValues(correction_, first_.data(), last_.data(), x.data());
  }

 private:
  std::array<int, 2> first_{};
  std::array<int, 2> last_{};
  HYPRE_StructGrid grid_ = nullptr;
  HYPRE_StructStencil stencil_ = nullptr;
  HYPRE_StructMatrix matrix_ = nullptr;
  HYPRE_StructVector right_ = nullptr;
  HYPRE_StructVector correction_ = nullptr;
  HYPRE_StructSolver solver_ = nullptr;
};

void solve(const Matrix& a, Preconditioner& cycle, const Vector& load, Vector& u) {
  const double goal = 1e-18 * load.squaredNorm();
  Vector residual = load - a * u;
  Vector direction = Vector::Zero(u.size());
  Vector work(u.size());
  double energy = 1;
  while (residual.squaredNorm() > goal) {
    cycle.apply(work = residual);
    const double earlier = std::exchange(energy, residual.dot(work));
    direction = work + (energy / earlier) * direction;
    work.noalias() = a * direction;
    const double length = energy / direction.dot(work);
    u += length * direction;
    residual -= length * work;
  }
}

void run(bool is_structured, char** files, std::size_t steps, double order) {
  const Matrix stiffness = read_matrix(files[0]);
  const Matrix mass = read_matrix(files[1]);
  const std::vector<double> initial = cli::read_vector(files[2], stiffness.rows());
  const auto vector_of = [&](const double* values) {
    return Eigen::Map<const Vector>(values, mass.rows());
  };

  History history(order, {.end = 1, .steps = steps}, initial);
  std::deque<Vector> latest{vector_of(initial.data())};
  std::unique_ptr<Preconditioner> cycle;
  double weight_of_cycle = 0;
  double seconds = 0;
  for (std::size_t m = 1; m <= steps; ++m) {
    const History::Step step = history.prepare(m);
    const detail::Stopwatch stopwatch;
    const Matrix a = step.weight * mass + stiffness;
    if (!cycle || step.weight < weight_of_cycle / 4) {
      cycle.reset(is_structured ? static_cast<Preconditioner*>(new Pfmg(a)) : new BoomerAmg(a));
      weight_of_cycle = step.weight;
    }
    Vector u = latest[0];
    if (m > 4) u = 4 * (latest[0] + latest[2]) - 6 * latest[1] - latest[3];
    solve(a, *cycle, -(mass * vector_of(step.history.data())), u);
    seconds += stopwatch.seconds();
    history.commit(m, {u.data(), initial.size()});
    latest.push_front(std::move(u));
    latest.resize(4);
  }
  std::printf("%.4f %.10e\n", seconds, latest[0].sum());
}

}  // namespace
}  // namespace fracheat::perf

int main(int argc, char** argv) try {
  const std::string_view name = argc == 7 ? argv[1] : "";
  if (name != "amg" && name != "pfmg") {
    std::fputs("usage: hypre_stepper amg|pfmg STIFFNESS MASS INITIAL STEPS ORDER\n", stderr);
    return 2;
  }
  using fracheat::perf::parse;
  const std::size_t steps = parse("STEPS", argv[5], 1, 1 << 30);
  const double order = parse("ORDER", argv[6], 1e-3, 1.0);
  MPI_Init(nullptr, nullptr);
  HYPRE_Init();
  fracheat::perf::run(name == "pfmg", argv + 2, steps, order);
  HYPRE_Finalize();
  MPI_Finalize();
} catch (const std::exception& error) {
  std::fprintf(stderr, "hypre_stepper: %s\n", error.what());
  return 2;
}
