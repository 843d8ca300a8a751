#include "io/problem/in_memory.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "io/data/fields/sites.hpp"
#include "io/problem/keys.hpp"
#include "io/words.hpp"
#include "operators/data/batched.hpp"
#include "operators/data/sampling.hpp"

namespace fracheat::cli {
namespace {

/// The shapes that a field may have. That of the nodes comes before that of the cells.
std::vector<Shape> shapes_on(const Grid& grid, Sampling sampling) {
  const Shape nodes = Sites{grid, false}.shape();
  const Shape cells = Sites{grid, true}.shape();
  if (sampling == Sampling::nodes_or_cells) return {nodes, cells};
  return {sampling == Sampling::nodes ? nodes : cells};
}

void require_finite_list(const Entry& entry, const std::vector<double>& values) {
  const auto bad = std::ranges::find_if_not(values, [](double x) { return std::isfinite(x); });
  if (bad == values.end()) return;
  entry.fail(fmt::format("{} has {} at index {}, but must be finite", entry.key, *bad,
                         bad - values.begin()));
}

Measurements from_columns(const Entry& times, const Entry& values, const Entry* errors) {
  Measurements rows{.times = array_as_list(times)};
  const auto column = [&](const Entry& entry) {
    std::vector<double> list = array_as_list(entry);
    if (list.size() != rows.times.size())
      entry.reject(fmt::format("as long as the times: {} numbers", rows.times.size()));
    return list;
  };
  rows.values = column(values);
  if (errors == nullptr) return rows;
  rows.errors = column(*errors);
  if (std::ranges::min(rows.errors) <= 0) errors->reject("positive throughout");
  return rows;
}

Measurements from_pair_or_rows(const Entry& entry) {
  const std::vector<Entry>& pair = entry.children;
  if (pair.size() == 2 && array_of(pair[0]) != nullptr)
    return from_columns(pair[0], pair[1], nullptr);
  const Array* array = array_of(entry);
  if (array == nullptr || array->shape.size() != 2 || array->shape[1] != 2 || array->values.empty())
    entry.reject("(times, values), or an array with rows of a time and a value");
  Measurements rows;
  for (std::size_t row = 0; row < array->shape[0]; ++row) {
    rows.times.push_back(array->values[2 * row]);
    rows.values.push_back(array->values[2 * row + 1]);
  }
  require_finite_list(entry, rows.times);
  require_finite_list(entry, rows.values);
  return rows;
}

}  // namespace

const Array* array_of(const Entry& entry) {
  return entry.in_memory && entry.in_memory->array ? &*entry.in_memory->array : nullptr;
}

bool is_function(const Entry& entry) { return entry.in_memory && entry.in_memory->function; }

bool fits_grid(const Entry& entry, const Grid& grid, Sampling sampling) {
  const Array* array = array_of(entry);
  return array != nullptr && std::ranges::any_of(shapes_on(grid, sampling), [&](const Shape& own) {
           return array->shape == own || array->shape == Shape{count_of(own)};
         });
}

std::vector<double> array_as_field(const Entry& entry, const Grid& grid, Sampling sampling) {
  if (grid.dimension() == 0) entry.reject("a number, since there is no space.x");
  if (fits_grid(entry, grid, sampling)) return array_of(entry)->values;
  std::vector<std::string> allowed;
  for (const Shape& shape : shapes_on(grid, sampling)) {
    const bool is_nodes = count_of(shape) == grid.size();
    allowed.push_back(fmt::format("{} for the {}", to_tuple(shape), is_nodes ? "nodes" : "cells"));
  }
  entry.fail(fmt::format("{} has shape {}, but must have {}", entry.key,
                         to_tuple(array_of(entry)->shape), listing(allowed, "or")));
}

std::vector<double> array_as_vector(const Entry& entry, std::size_t size) {
  const auto& [shape, values] = *array_of(entry);
  if (values.size() == size && std::ranges::count(shape, size) > 0) return values;
  entry.fail(fmt::format("{} has shape {}, but must have ({},): a value for each unknown",
                         entry.key, to_tuple(shape), size));
}

std::vector<double> array_as_list(const Entry& entry) {
  const Array* array = array_of(entry);
  if (array == nullptr || array->shape.size() != 1 || array->values.empty())
    entry.reject("a list of one number or more");
  require_finite_list(entry, array->values);
  return array->values;
}

std::optional<CsrArrays> matrix_in_memory(const Entry& entry) {
  if (!entry.in_memory) return {};
  if (entry.in_memory->matrix) return entry.in_memory->matrix;
  const Array* dense = array_of(entry);
  if (dense == nullptr || dense->shape.size() != 2) entry.reject("a matrix, or the name of a file");
  CsrArrays matrix{dense->shape[0], dense->shape[1], {0}, {}, {}};
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    for (std::size_t column = 0; column < matrix.columns; ++column) {
      const double value = dense->values[row * matrix.columns + column];
      if (value == 0) continue;
      matrix.column_indices.push_back(static_cast<int>(column));
      matrix.values.push_back(value);
    }
    matrix.row_starts.push_back(static_cast<int>(matrix.values.size()));
  }
  return matrix;
}

std::optional<Measurements> rows_in_memory(const Entry& entry, std::vector<std::string> members) {
  if (!entry.is_from_program()) return {};
  Measurements rows;
  if (entry.in_memory || entry.kind == Entry::Kind::list) {
    rows = from_pair_or_rows(entry);
  } else if (entry.find("times") != nullptr || entry.find("values") != nullptr) {
    std::ranges::replace(members, std::string("error_column"), std::string("errors"));
    members.insert(members.begin(), {"times", "values"});
    check_members(entry, members);
    rows = from_columns(entry.require("times", "an array"), entry.require("values", "an array"),
                        entry.find("errors"));
  } else {
    return {};
  }
  rows.file = "the series";
  return rows;
}

std::vector<double> cell_means(const SpaceTimeFunction::Batch& function, const Grid& grid) {
  const std::size_t pieces = grid.dimension() == 1 ? 32 : grid.dimension() == 2 ? 8 : 4;
  const Shape shape(grid.dimension(), pieces);
  const std::size_t count = count_of(shape);
  std::vector<double> means(count_of(shapes_on(grid, Sampling::cells).front()));
  std::vector<double> values(means.size());
  std::vector<Point> points(means.size());
  for (std::size_t piece = 0; piece < count; ++piece) {
    std::vector<std::vector<double>> shares;
    for (std::size_t rest = piece; shares.size() < shape.size(); rest /= pieces)
      shares.push_back({(static_cast<double>(rest % pieces) + 0.5) / static_cast<double>(pieces)});
    const detail::Sites sites = detail::within_cells(grid, shares);
    for (std::size_t cell = 0; cell < points.size(); ++cell) points[cell] = sites.position(cell);
    detail::Batched{function}(points, values);
    for (std::size_t cell = 0; cell < points.size(); ++cell)
      means[cell] += values[cell] / static_cast<double>(count);
  }
  return means;
}

}  // namespace fracheat::cli
