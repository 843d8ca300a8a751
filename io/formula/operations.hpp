#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string_view>

namespace fracheat::cli {

inline constexpr std::size_t max_arity = 3;

/// An operator or a function of formulas.
struct Operation {
  using Rows = std::array<const double*, max_arity>;

  std::string_view name;
  std::size_t arity;
  /// Sets results[i] from operands[0][i], operands[1][i], ... for each i below `count`.
  void (*apply)(const Rows& operands, double* results, std::size_t count);
};

/// Operators stand under their signs, and `c ? a : b` under "if".
[[nodiscard]] std::span<const Operation> operations();

/// Null if there is none.
[[nodiscard]] const Operation* find_operation(std::string_view name, std::size_t arity);

}  // namespace fracheat::cli
