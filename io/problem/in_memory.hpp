#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>

#include "io/data/fields/field.hpp"
#include "io/data/matrix_market.hpp"
#include "io/data/series/measurements.hpp"
#include "io/data/table.hpp"
#include "io/formula/syntax.hpp"
#include "io/problem/entry.hpp"

// What an entry can hold in place of a file or a formula, where a program gives it. The functions
// throw BadFile.

namespace fracheat::cli {

/// Numbers in C order.
struct Array {
  Shape shape;
  std::vector<double> values;
};

/// A program's function, once it is known which variables it takes.
struct BoundFunction {
  /// Some of the letters x, y, z, t and u.
  std::string variables;
  /// The parameters that it takes besides.
  std::vector<std::string> parameters;
  /// Its values, if it does not take u. Any thread may call it.
  SpaceTimeFunction::Batch batch;
  /// Gives the text of a formula with the same values. The library evaluates functions of u, and
  /// coefficients that change, one point at a time, which would be too slow through `batch`.
  std::function<std::string()> record;

  [[nodiscard]] bool takes(char variable) const {
    return variables.find(variable) != std::string::npos;
  }
};

/// The variables and parameters that a function may take under one key.
struct Offer {
  std::string key;
  Scope scope;
  /// Which variable a lone argument stands for, unless it is named after one. 0 means the first.
  char single = 0;
  /// With matrices, a function of t may give a value for each of so many unknowns. Else 0.
  std::size_t unknowns = 0;
};

struct InMemory {
  std::optional<Array> array{};
  std::optional<CsrArrays> matrix{};
  std::function<BoundFunction(const Offer&)> function{};
};

/// Null unless the entry holds one.
[[nodiscard]] const Array* array_of(const Entry& entry);
[[nodiscard]] bool is_function(const Entry& entry);

/// Whether the entry is an array with a value for each node or each cell, flat or in their shape.
[[nodiscard]] bool fits_grid(const Entry& entry, const Grid& grid, Sampling sampling);

/// These take an entry that holds an array.
[[nodiscard]] std::vector<double> array_as_field(const Entry& entry, const Grid& grid,
                                                 Sampling sampling);
[[nodiscard]] std::vector<double> array_as_vector(const Entry& entry, std::size_t size);
[[nodiscard]] std::vector<double> array_as_list(const Entry& entry);

/// From a sparse matrix or a dense one. None for any other entry.
[[nodiscard]] std::optional<CsrArrays> matrix_in_memory(const Entry& entry);

/// From (times, values), from rows of a time and a value, or from a table with the arrays `times`
/// and `values`, which may have `members` too. None for any other entry.
[[nodiscard]] std::optional<Measurements> rows_in_memory(const Entry& entry,
                                                         std::vector<std::string> members);

/// The mean of a function of space over each cell, by the midpoint rule on a few pieces of it.
[[nodiscard]] std::vector<double> cell_means(const SpaceTimeFunction::Batch& function,
                                             const Grid& grid);

}  // namespace fracheat::cli
