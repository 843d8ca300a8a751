#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>
#include <tuple>
#include <vector>

#include "io/formula/operations.hpp"

namespace fracheat::cli {

/// The variables of formulas. A variable's index in this text is also its node in every Graph.
inline constexpr std::string_view variable_names = "xyztu";
inline constexpr std::size_t time_variable = variable_names.find('t');
inline constexpr std::size_t solution_variable = variable_names.find('u');

/// Expressions that share their parts. Equal expressions are one node, constant parts are folded,
/// and operands come before their users.
class Graph {
 public:
  using Id = std::size_t;

  struct Node {
    /// Null for a variable or a constant.
    const Operation* operation = nullptr;
    /// The unused ones are 0.
    std::array<Id, max_arity> operands{};
    double constant = 0;
    bool in_space = false;
    bool in_time = false;
    bool in_solution = false;

    [[nodiscard]] bool is_constant() const { return !in_space && !in_time && !in_solution; }
    [[nodiscard]] bool is(std::string_view name, std::size_t arity) const {
      return operation != nullptr && operation->name == name && operation->arity == arity;
    }
  };

  Graph();

  Id constant(double value);
  /// The operation must exist. Passes on what it throws for constant operands.
  Id apply(std::string_view name, std::vector<Id> operands);

  [[nodiscard]] Node operator[](Id id) const { return nodes_[id]; }
  /// The nodes that `root` is computed from, in order, and then `root`.
  [[nodiscard]] std::vector<Id> parts_of(Id root) const;

 private:
  Id intern(const Node& node);
  [[nodiscard]] bool equals(Id id, double value) const;

  std::vector<Node> nodes_;
  std::map<std::tuple<const Operation*, std::array<Id, max_arity>, std::uint64_t>, Id> known_;
};

}  // namespace fracheat::cli
