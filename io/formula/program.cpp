#include "io/formula/program.hpp"

#include <algorithm>
#include <atomic>

namespace fracheat::cli {
namespace {

/// Points evaluated together: enough to hide the dispatch, few enough to stay in the first cache.
constexpr std::size_t lanes = 128;

std::atomic<std::uint64_t> programs_made;

}  // namespace

/// A row of values for each node of a program, in memory that is kept from call to call.
class Program::Sheet {
 public:
  Sheet(const Program& program, std::size_t width, std::vector<double>& memory) : width_(width) {
    if (memory.size() < program.rows_ * width) memory.resize(program.rows_ * width);
    values_ = memory.data();
    for (const auto& [index, value] : program.constants_) std::fill_n(row(index), width, value);
  }

  double* row(std::size_t index) { return values_ + index * width_; }

  void set_points(std::span<const Point> points) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      row(0)[i] = points[i].x;
      row(1)[i] = points[i].y;
      row(2)[i] = points[i].z;
    }
  }

  void run(const std::vector<Step>& steps, std::size_t count) {
    for (const auto& [operation, operands, result] : steps) {
      operation->apply({row(operands[0]), row(operands[1]), row(operands[2])}, row(result), count);
    }
  }

 private:
  std::size_t width_;
  double* values_;
};

Program::Program(const Graph& graph, Graph::Id root) : serial_(++programs_made) {
  std::vector<std::size_t> row_of(root + 1);
  const auto hoist = [&](Graph::Id id) {
    if (graph[id].in_time && !graph[id].in_space) hoisted_.push_back(row_of[id]);
  };
  for (const Graph::Id id : graph.parts_of(root)) {
    const Graph::Node node = graph[id];
    row_of[id] = id < variable_names.size() ? id : rows_++;
    if (node.is_constant()) constants_.emplace_back(row_of[id], node.constant);
    if (node.operation == nullptr) continue;

    Step step{node.operation, {}, row_of[id]};
    for (std::size_t i = 0; i < node.operation->arity; ++i) {
      step.operands[i] = row_of[node.operands[i]];
      if (node.in_space) hoist(node.operands[i]);
    }
    const bool is_mixed = node.in_solution || (node.in_space && node.in_time);
    (is_mixed ? mixed_steps_ : node.in_time ? time_steps_ : space_steps_).push_back(step);
  }
  result_ = row_of[root];
  hoist(root);
  std::ranges::sort(hoisted_);
  hoisted_.erase(std::unique(hoisted_.begin(), hoisted_.end()), hoisted_.end());
}

double Program::operator()(Point point, double time, double u) const {
  thread_local std::vector<double> memory;
  // The program whose values are in `memory`. It is 0 while the steps run, since one may throw.
  thread_local std::uint64_t owner = 0;
  const bool is_new = std::exchange(owner, 0) != serial_;
  Sheet sheet(*this, 1, memory);
  if (is_new || *sheet.row(time_variable) != time) {
    *sheet.row(time_variable) = time;
    sheet.run(time_steps_, 1);
  }
  if (is_new || *sheet.row(0) != point.x || *sheet.row(1) != point.y || *sheet.row(2) != point.z) {
    sheet.set_points({&point, 1});
    sheet.run(space_steps_, 1);
  }
  *sheet.row(solution_variable) = u;
  sheet.run(mixed_steps_, 1);
  owner = serial_;
  return *sheet.row(result_);
}

void Program::operator()(std::span<const double> times, std::span<const Point> points,
                         std::span<double> values) const {
  thread_local std::vector<double> time_memory;
  Sheet by_time(*this, times.size(), time_memory);
  std::ranges::copy(times, by_time.row(time_variable));
  by_time.run(time_steps_, times.size());

  thread_local std::vector<double> point_memory;
  Sheet by_point(*this, std::min(lanes, points.size()), point_memory);
  for (std::size_t first = 0; first < points.size(); first += lanes) {
    const std::size_t count = std::min(lanes, points.size() - first);
    by_point.set_points(points.subspan(first, count));
    by_point.run(space_steps_, count);
    for (std::size_t m = 0; m < times.size(); ++m) {
      for (const std::size_t index : hoisted_) {
        std::fill_n(by_point.row(index), count, by_time.row(index)[m]);
      }
      by_point.run(mixed_steps_, count);
      std::copy_n(by_point.row(result_), count, &values[m * points.size() + first]);
    }
  }
}

}  // namespace fracheat::cli
