#include "engine/krylov/expansion.hpp"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/dense.hpp"
#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

/// Vectors of one length for a task's own use.
class Slices {
 public:
  Slices(std::size_t count, std::size_t length) : memory_(count * pitch(length) + line) {
    double* first = memory_.data() + -reinterpret_cast<std::uintptr_t>(memory_.data()) / 8 % line;
    for (std::size_t k = 0; k < count; ++k) each_.push_back(first + k * pitch(length));
  }

  [[nodiscard]] std::span<double* const> first(std::size_t count) const {
    return std::span(each_).first(count);
  }

 private:
  static constexpr std::size_t line = 8;
  /// An odd number of cache lines keeps them off the same sets.
  static std::size_t pitch(std::size_t length) { return round_up(length, 2 * line) + line; }

  Scratch memory_;
  std::vector<double*> each_;
};

/// out = factors in
Combination product_of(const Eigen::MatrixXd& factors, std::span<const double* const> in,
                       std::span<double* const> out, std::size_t length) {
  return {in, out, length, factors.data(), out.size(), 1};
}

/// Over a short run of steps, u has a far lower rank than over all: y = in_time * in_basis.
struct CrossApproximation {
  Eigen::MatrixXd in_time;
  Eigen::MatrixXd in_basis;

  CrossApproximation() = default;
  /// Gaussian elimination with complete pivoting. With the `sizes` of the vectors of V, the
  /// remainders of the columns add up to a bound on the error of u.
  CrossApproximation(Eigen::MatrixXd y, const Eigen::RowVectorXd& sizes, double tolerance,
                     double magnitude)
      : in_time(y.rows(), y.cols()), in_basis(y.cols(), y.cols()) {
    Eigen::RowVectorXd largest = y.cwiseAbs().colwise().maxCoeff().cwiseProduct(sizes);
    const double allowed = tolerance * std::min(magnitude, largest.sum());
    Eigen::Index rank = 0;
    for (; rank < y.cols() && largest.sum() > allowed; ++rank) {
      Eigen::Index step = 0;
      Eigen::Index vector = 0;
      largest.maxCoeff(&vector);
      y.col(vector).cwiseAbs().maxCoeff(&step);
      in_time.col(rank) = y.col(vector);
      in_basis.row(rank) = y.row(step) / y(step, vector);
      for (Eigen::Index j = 0; j < y.cols(); ++j) {
        y.col(j) -= in_basis(rank, j) * in_time.col(rank);
        largest[j] = sizes[j] * y.col(j).cwiseAbs().maxCoeff();
      }
    }
    in_time.conservativeResize(Eigen::NoChange, rank);
    in_basis.conservativeResize(rank, Eigen::NoChange);
  }
};

void expand_all(const SolverContext& solver, const Basis& basis, const Projection& projection,
                const Recorder& recorder, const Job& job) {
  constexpr std::size_t steps_in_run = 128;
  constexpr std::size_t runs_in_tile = 4;
  constexpr std::size_t nodes_in_cache = 2200;
  const std::size_t steps = solver.caputo.steps();
  Eigen::RowVectorXd sizes = Eigen::RowVectorXd::Zero(basis.size());
  const auto points = static_cast<Eigen::Index>(basis.rows().size());
  Phase(job.context, "recompress").loop(points > 0 ? sizes.size() : 0, 1, [&](Range some) {
    for (std::size_t j = some.first; j < some.end; ++j)
      sizes.data()[j] = Eigen::VectorXd::Map(basis.vectors()[j], points).cwiseAbs().maxCoeff();
  });
  std::vector<CrossApproximation> runs(divide_up(steps, steps_in_run));
  solver.run_tiles(job.context, "recompress", runs.size(), 1, [&](Range some, Queue queue) {
    for (std::size_t r = some.first; r < some.end; ++r) {
      runs[r] = {projection.values(nth_part(r, steps_in_run, steps), queue), sizes,
                 solver.options.tolerance / 10, job.windows.magnitude()};
    }
  });

  const std::size_t nodes = recorder.nodes();
  if (nodes == 0) return;
  const std::size_t blocks = solver.is_tiled() ? divide_up(nodes, nodes_in_cache) : 1;
  // A tile of whole slices does better to fault in its own pages, which are then in its cache.
  if (blocks > 1 || !solver.is_tiled())
    solver.device.touch_new_fields(job.out, Phase(job.context, "first touch"));
  const std::size_t width = round_up(divide_up(nodes, blocks), 32);
  const auto size = static_cast<std::size_t>(basis.size());
  const auto run = [&](Range tiles, Queue queue) {
    const Slices at_nodes(size, width);
    const Slices recompressed(size, width);
    std::vector<double*> out;
    for (std::size_t tile = tiles.first; tile < tiles.end; ++tile) {
      const Range own = nth_part(tile % divide_up(nodes, width), width, nodes);
      const std::span indices = recorder.indices().subspan(own.first, own.size());
      for (std::size_t j = 0; j < size; ++j) {
        std::ranges::transform(indices, at_nodes.first(size)[j],
                               [vector = basis.vectors()[j]](int i) { return vector[i]; });
      }
      const Range some = nth_part(tile / divide_up(nodes, width), runs_in_tile, runs.size());
      for (std::size_t r = some.first; r < some.end; ++r) {
        const std::span few = recompressed.first(runs[r].in_basis.rows());
        product_of(runs[r].in_basis, at_nodes.first(size), few, own.size()).run(queue);
        out.resize(runs[r].in_time.rows());
        for (std::size_t m = 0; m < out.size(); ++m)
          out[m] = &job.out[(1 + r * steps_in_run + m) * nodes + own.first];
        product_of(runs[r].in_time, few, out, own.size()).run(queue);
      }
    }
  };
  const std::size_t tiles = divide_up(nodes, width) * divide_up(runs.size(), runs_in_tile);
  job.report.tasks += solver.run_tiles(job.context, "record", tiles, 1, run);
}

/// Forms the steps around a few kept times at once, and lets the recorder interpolate.
void expand_some(const SolverContext& solver, const Basis& basis, const Projection& projection,
                 const Recorder& recorder, const Job& job) {
  constexpr std::size_t enough_steps = 16;
  const Caputo& caputo = solver.caputo;
  const std::vector<double>& times = recorder.times();
  const std::size_t points = basis.rows().size();
  const Slices memory(enough_steps + 8, points);
  solver.device.touch_new_fields(job.out, Phase(job.context, "first touch"));
  const Phase phase(job.context, "record");
  for (std::size_t k = recorder.first_kept_from(1); k < times.size();) {
    Range falling_in{caputo.mesh().step_at(times[k]), 0};
    std::vector<std::size_t> steps;
    for (; k < times.size(); ++k) {
      const std::size_t step = caputo.mesh().step_at(times[k]);
      if (step >= falling_in.end && steps.size() >= enough_steps) break;
      falling_in.end = step + 1;
      for (const std::size_t around : caputo.interpolate(times[k]).steps) {
        if (around > 0 && std::ranges::count(steps, around) == 0) steps.push_back(around);
      }
    }
    Eigen::MatrixXd y(std::ssize(steps), basis.size());
    for (Eigen::Index i = 0; i < y.rows(); ++i)
      y.row(i) = projection.values({steps[i] - 1, steps[i]}, job.context.queue);
    const std::span slices = memory.first(steps.size());
    solver.run_tiles(job.context, "record", product_of(y, basis.vectors(), slices, points), 8);
    const auto source = [&](std::size_t step) -> Recorder::Source {
      const auto found = std::ranges::find(steps, step);
      return {found == steps.end() ? job.initial.data() : slices[found - steps.begin()], 1};
    };
    phase.loop(recorder.nodes(), light_grain / 8,
               [&](Range nodes) { recorder.record(falling_in, nodes, source, job.out); });
  }
}

void expand_probes(const SolverContext& solver, const Basis& basis, const Projection& projection,
                   const Recorder& recorder, const Job& job) {
  constexpr std::size_t steps_in_run = 1024;
  Probes& probes = job.probes;
  const Eigen::Index count = std::ssize(probes.nodes);
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(count + std::ssize(probes.sums), basis.size());
  if (rows.size() == 0) return;
  for (Eigen::Index j = 0; j < rows.cols(); ++j) {
    const auto at = [&](std::size_t node) { return basis.vectors()[j][recorder.indices()[node]]; };
    for (Eigen::Index p = 0; p < count; ++p) rows(p, j) = at(probes.nodes[p]);
    for (Eigen::Index p = count; p < rows.rows(); ++p) {
      const auto& [nodes, weights] = probes.sums[p - count];
      for (std::size_t i = 0; i < nodes.size(); ++i) rows(p, j) += weights[i] * at(nodes[i]);
    }
  }
  const std::size_t steps = solver.caputo.steps();
  const auto run = [&](Range runs, Queue queue) {
    for (std::size_t r = runs.first; r < runs.end; ++r) {
      const Range some = nth_part(r, steps_in_run, steps);
      const Eigen::MatrixXd y = projection.values(some, queue);
      std::vector<const double*> in;
      std::vector<double*> out;
      for (const auto column : y.colwise()) in.push_back(column.data());
      for (auto* lines : {&probes.lines, &probes.sum_lines}) {
        for (std::vector<double>& line : *lines) out.push_back(&line[1 + some.first]);
      }
      product_of(rows, in, out, some.size()).run(queue);
    }
  };
  solver.run_tiles(job.context, "record", divide_up(steps, steps_in_run), 1, run);
}

}  // namespace

void expand(const SolverContext& solver, const Basis& basis, const Projection& projection,
            const Recorder& recorder, const Job& job) {
  (recorder.keeps_all() ? expand_all : expand_some)(solver, basis, projection, recorder, job);
  expand_probes(solver, basis, projection, recorder, job);
}

}  // namespace fracheat::detail
