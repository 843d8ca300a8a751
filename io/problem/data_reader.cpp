#include "io/problem/data_reader.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "io/problem/data_files.hpp"
#include "io/problem/keys.hpp"
#include "operators/data/batched.hpp"
#include "operators/time/time_mesh.hpp"
#include "support/memory.hpp"

namespace fracheat::cli {

std::string coordinates_of(const Problem& problem) {
  return std::string(variable_names.substr(0, problem.grid.dimension()));
}

Extent extent_of(const Problem& problem) {
  Extent extent{};
  for (std::size_t a = 0; a < problem.grid.dimension(); ++a) {
    const Axis& axis = problem.grid.axes()[a];
    extent[a] = {axis[0], axis[axis.cells()]};
  }
  extent[time_variable] = detail::span_of(problem.time);
  return extent;
}

bool is_tabulated(const Entry& entry) {
  const bool has_arrays = std::ranges::any_of(
      entry.children, [](const Entry& member) { return array_of(member) != nullptr; });
  return entry.kind == Entry::Kind::table || array_of(entry) != nullptr || has_arrays;
}

void DataReader::hand_over(ProblemFile& file, const std::vector<Extent>& parts) {
  std::vector<double>& breaks = file.problem.time.breaks;
  breaks.insert(breaks.end(), breaks_.begin(), breaks_.end());
  for (const auto& [key, read] : formulas_) {
    for (const Extent& part : parts) {
      const std::vector<double> found =
          find_breaks(file.formulas.emplace_back(SampledFormula{key, read, part}));
      breaks.insert(breaks.end(), found.begin(), found.end());
    }
  }
  breaks_.clear();
  formulas_.clear();
}

Formula DataReader::any_formula(const Entry& entry, std::string_view variables) {
  Formula read = reader_.formula(entry, variables);
  if (entry.kind == Entry::Kind::text) formulas_.emplace_back(entry.key, read);
  return read;
}

Formula DataReader::recorded(const Entry& entry, const BoundFunction& function) {
  return formulas_.emplace_back(entry.key, reader_.formula(entry, function)).second;
}

SpaceFunction DataReader::steady(const BoundFunction& function) const {
  const detail::Batched batched{function.batch};
  if (function.variables.empty()) return batched(Point{});
  return batched;
}

SpaceFunction DataReader::in_space(const Entry& entry, Sampling sampling) {
  if (is_function(entry)) return steady(reader_.function(entry, coordinates_of(problem_)));
  if (entry.kind != Entry::Kind::table && array_of(entry) == nullptr)
    return formula(entry, coordinates_of(problem_)).in_space();
  return matrices_ ? read_vector(reader_, entry, matrices_->stiffness.rows)
                   : read_field(reader_, entry, problem_.grid, sampling);
}

SpaceFunction DataReader::as_table(const Entry& entry, Sampling sampling) {
  const Grid& grid = problem_.grid;
  if (!is_function(entry) || grid.dimension() == 0) return in_space(entry, sampling);
  const BoundFunction function = reader_.function(entry, coordinates_of(problem_));
  detail::require_memory(static_cast<double>(grid.size()) * (sizeof(Point) + 2 * sizeof(double)));
  if (sampling != Sampling::nodes) return cell_means(function.batch, grid);
  std::vector<Point> points(grid.size());
  for (std::size_t node = 0; node < points.size(); ++node) points[node] = grid.point(node);
  std::vector<double> values(points.size());
  detail::Batched{function.batch}(points, values);
  return values;
}

DataReader::Terms DataReader::terms(const Entry& entry, std::string_view variables, char single) {
  const std::string all = coordinates_of(problem_).append(variables);
  const auto split = [&](const Formula& sum) -> Terms {
    // With matrices, a source is a load and a nonlinear one a rate. One formula cannot be both.
    if (NonlinearSource rate = matrices_ ? sum.as_nonlinear() : NonlinearSource{}; rate.value)
      return {.with_u = std::move(rate)};
    return {sum.in_space_and_time(), sum.in_solution()};
  };
  if (!is_function(entry)) return split(any_formula(entry, all));

  const BoundFunction function =
      reader_.function(entry, all, single, matrices_ ? matrices_->stiffness.rows : 0);
  if (function.takes('u')) return split(recorded(entry, function));
  // A function of space alone or of time alone becomes a product, which is sampled once and which
  // every method supports.
  if (matrices_ || (function.takes('t') && function.variables.size() > 1))
    return {SpaceTimeFunction::sum({}, function.batch)};
  if (function.takes('t')) return {SpaceTimeFunction::sum({{detail::Batched{function.batch}}})};
  return {SpaceTimeFunction::sum({{Formula(1).in_time(), steady(function)}})};
}

std::function<double(double)> DataReader::in_time(const Entry& entry) {
  if (is_function(entry)) return detail::Batched{reader_.function(entry, "t").batch};
  if (!is_tabulated(entry)) return formula(entry, "t").in_time();
  const Interval span = detail::span_of(problem_.time);
  Series series = read_series(reader_, entry, span);
  const std::vector<double> found =
      find_breaks(series, span, problem_.time.accuracy.value_or(0.01) / 10);
  breaks_.insert(breaks_.end(), found.begin(), found.end());
  return series;
}

SpaceTimeFunction DataReader::sum_of_products(const Entry& entry) {
  if (array_of(entry) != nullptr)
    return SpaceTimeFunction::sum({{Formula(1).in_time(), in_space(entry)}});
  std::vector<SpaceTimeFunction::Product> products;
  for (const Entry* term : entry.as_list()) {
    if (term->kind != Entry::Kind::table || term->children.empty() ||
        term->find("file") != nullptr) {
      term->reject("a product { time = ..., space = ... }, whose factors may be files");
    }
    check_members(*term, {"time", "space"});
    const Entry* time = term->find("time");
    const Entry* space = term->find("space");
    products.push_back({time != nullptr ? in_time(*time) : Formula(1).in_time(),
                        space != nullptr ? in_space(*space) : 1.0});
  }
  return SpaceTimeFunction::sum(std::move(products));
}

StateFunction DataReader::coefficient(const Entry& entry, std::string_view variables) {
  if (is_tabulated(entry)) return in_space(entry, Sampling::nodes_or_cells);
  const std::string all = coordinates_of(problem_).append(variables);
  if (!is_function(entry)) return formula(entry, all).as_coefficient();
  const BoundFunction function = reader_.function(entry, all);
  if (function.takes('t') || function.takes('u')) return recorded(entry, function).as_coefficient();
  return steady(function);
}

std::vector<StateFunction> DataReader::coefficients(const Entry& entry,
                                                    std::string_view variables) {
  const bool is_by_axis = entry.children.size() == problem_.grid.dimension() &&
                          !fits_grid(entry, problem_.grid, Sampling::nodes_or_cells);
  if (array_of(entry) != nullptr && !is_by_axis) return {coefficient(entry, variables)};
  if (entry.kind == Entry::Kind::list && !is_by_axis)
    entry.reject(fmt::format("a list of {}: one entry for each axis", problem_.grid.dimension()));
  std::vector<StateFunction> list;
  for (const Entry* member : entry.as_list()) list.push_back(coefficient(*member, variables));
  return list;
}

void DataReader::refuse_bare_file(const Entry& entry) {
  if (is_function(entry)) return;
  const bool names_file =
      entry.text.ends_with(".csv") || entry.text.ends_with(".npy") || entry.text.ends_with(".mtx");
  if (names_file || (entry.kind != Entry::Kind::number && entry.kind != Entry::Kind::text)) {
    entry.reject(R"(a number, a formula in quotes, or { file = "name" })");
  }
}

Formula DataReader::formula(const Entry& entry, std::string_view variables) {
  refuse_bare_file(entry);
  return any_formula(entry, variables);
}

}  // namespace fracheat::cli
