#include "io/formula/graph.hpp"

#include <algorithm>
#include <bit>

namespace fracheat::cli {

Graph::Graph() {
  for (Id id = 0; id < variable_names.size(); ++id) {
    nodes_.push_back({.in_space = id < time_variable,
                      .in_time = id == time_variable,
                      .in_solution = id == solution_variable});
  }
}

Graph::Id Graph::constant(double value) { return intern({.constant = value}); }

Graph::Id Graph::apply(std::string_view name, std::vector<Id> operands) {
  if (name == "pow" && equals(operands[1], 2)) {
    name = "*";
    operands[1] = operands[0];
  }
  if (name == "*" && equals(operands[0], 1)) return operands[1];
  if ((name == "*" || name == "/") && equals(operands[1], 1)) return operands[0];
  if (name == "if" && nodes_[operands[0]].is_constant()) {
    return operands[equals(operands[0], 0) ? 2 : 1];
  }
  if (name == "+" || name == "*") std::ranges::sort(operands);

  Node node{.operation = find_operation(name, operands.size())};
  Operation::Rows constants{};
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const Node& operand = nodes_[operands[i]];
    node.operands[i] = operands[i];
    node.in_space |= operand.in_space;
    node.in_time |= operand.in_time;
    node.in_solution |= operand.in_solution;
    constants[i] = &operand.constant;
  }
  if (!node.is_constant()) return intern(node);
  double value = 0;
  node.operation->apply(constants, &value, 1);
  return constant(value);
}

std::vector<Graph::Id> Graph::parts_of(Id root) const {
  std::vector<bool> needed(root + 1);
  needed[root] = true;
  std::vector<Id> parts;
  for (Id id = root + 1; id-- > 0;) {
    if (!needed[id]) continue;
    parts.push_back(id);
    const Node& node = nodes_[id];
    if (node.operation == nullptr) continue;
    for (std::size_t i = 0; i < node.operation->arity; ++i) needed[node.operands[i]] = true;
  }
  std::ranges::reverse(parts);
  return parts;
}

Graph::Id Graph::intern(const Node& node) {
  const auto [place, is_new] = known_.try_emplace(
      {node.operation, node.operands, std::bit_cast<std::uint64_t>(node.constant)}, nodes_.size());
  if (is_new) nodes_.push_back(node);
  return place->second;
}

bool Graph::equals(Id id, double value) const {
  return nodes_[id].is_constant() && nodes_[id].constant == value;
}

}  // namespace fracheat::cli
