#include "io/problem/data_reader.hpp"

#include <fmt/format.h>

#include "io/problem/keys.hpp"
#include "operators/time/time_mesh.hpp"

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

SpaceFunction DataReader::in_space(const Entry& entry, Sampling sampling) {
  if (entry.kind != Entry::Kind::table) return formula(entry, coordinates_of(problem_)).in_space();
  return matrices_ ? read_vector(reader_, entry, matrices_->stiffness.rows)
                   : read_field(reader_, entry, problem_.grid, sampling);
}

std::function<double(double)> DataReader::in_time(const Entry& entry) {
  if (entry.kind != Entry::Kind::table) return formula(entry, "t").in_time();
  const Interval span = detail::span_of(problem_.time);
  Series series = read_series(reader_, entry, span);
  const std::vector<double> found =
      find_breaks(series, span, problem_.time.accuracy.value_or(0.01) / 10);
  breaks_.insert(breaks_.end(), found.begin(), found.end());
  return series;
}

SpaceTimeFunction DataReader::sum_of_products(const Entry& entry) {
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
  if (entry.kind == Entry::Kind::table) return in_space(entry, Sampling::nodes_or_cells);
  return formula(entry, coordinates_of(problem_).append(variables)).as_coefficient();
}

std::vector<StateFunction> DataReader::coefficients(const Entry& entry,
                                                    std::string_view variables) {
  if (entry.kind == Entry::Kind::list && entry.children.size() != problem_.grid.dimension())
    entry.reject(fmt::format("a list of {}: one entry for each axis", problem_.grid.dimension()));
  std::vector<StateFunction> list;
  for (const Entry* member : entry.as_list()) list.push_back(coefficient(*member, variables));
  return list;
}

Formula DataReader::formula(const Entry& entry, std::string_view variables) {
  const bool names_file =
      entry.text.ends_with(".csv") || entry.text.ends_with(".npy") || entry.text.ends_with(".mtx");
  if (names_file || (entry.kind != Entry::Kind::number && entry.kind != Entry::Kind::text)) {
    entry.reject(R"(a number, a formula in quotes, or { file = "name" })");
  }
  return any_formula(entry, variables);
}

}  // namespace fracheat::cli
