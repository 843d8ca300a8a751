#include "io/formula/separate.hpp"

#include <cmath>

namespace fracheat::cli {
namespace {

using Id = Graph::Id;
using Product = Separation::Product;

/// The solver keeps each factor in space as a field, so their number is limited.
constexpr std::size_t max_products = 32;
/// In a higher power one factor could overflow while the other underflows.
constexpr double max_exponent = 8;

bool is_single(const Separation& sum) { return sum.products.size() == 1 && !sum.rest; }

/// Separates the parts of an expression, operands first.
class Separator {
 public:
  explicit Separator(Graph& graph) : graph_(graph), one_(graph.constant(1)) {}

  Separation run(Id root) {
    done_.resize(root + 1);
    for (const Id id : graph_.parts_of(root)) done_[id] = separate(id);
    return done_[root];
  }

 private:
  Separation separate(Id id) {
    const Graph::Node node = graph_[id];
    if (!node.in_space) return {{{id, one_}}};
    // Products in space are opened too, so that 2*sin(x) and -sin(x) share their factor.
    const bool scales = node.is("*", 2) || node.is("/", 2) || node.is("-", 1);
    if (!node.in_time && !scales) return {{{one_, id}}};
    const std::optional<Separation> sum = by_rule(node);
    if (sum && sum->products.size() <= max_products) return *sum;
    return {{}, id};
  }

  std::optional<Separation> by_rule(const Graph::Node& node) {
    const Separation& a = done_[node.operands[0]];
    const Separation& b = done_[node.operands[1]];
    if (node.is("-", 1)) return negated(a);
    if (node.is("+", 2)) return added(a, b);
    if (node.is("-", 2)) return added(a, negated(b));
    if (a.rest && !node.is("if", 3)) return {};
    if (node.is("*", 2) && is_single(a) && !b.rest) return combined("*", b, a.products[0]);
    if (node.is("*", 2) && is_single(b)) return combined("*", a, b.products[0]);
    if (node.is("/", 2) && is_single(b)) return combined("/", a, b.products[0]);
    if (node.is("pow", 2) && is_single(a) && is_small_integer(node.operands[1])) {
      return combined("pow", a, {node.operands[1], node.operands[1]});
    }
    if (node.is("if", 3)) return chosen(node.operands[0], b, done_[node.operands[2]]);
    return {};
  }

  [[nodiscard]] bool is_small_integer(Id id) const {
    const Graph::Node node = graph_[id];
    return node.is_constant() && node.constant == std::trunc(node.constant) &&
           std::abs(node.constant) <= max_exponent;
  }

  Separation negated(Separation sum) {
    for (Product& product : sum.products) product.time = graph_.apply("-", {product.time});
    if (sum.rest) sum.rest = graph_.apply("-", {*sum.rest});
    return sum;
  }

  Separation added(Separation sum, const Separation& other) {
    for (const Product& product : other.products) add(sum.products, product);
    if (other.rest) sum.rest = sum.rest ? graph_.apply("+", {*sum.rest, *other.rest}) : other.rest;
    return sum;
  }

  /// Joins `product` to one that shares a factor with it, or else appends it.
  void add(std::vector<Product>& products, Product product) {
    for (auto& [time, space] : products) {
      if (space == product.space) {
        time = graph_.apply("+", {time, product.time});
        return;
      }
    }
    for (auto& [time, space] : products) {
      if (time == product.time) {
        space = graph_.apply("+", {space, product.space});
        return;
      }
    }
    products.push_back(product);
  }

  /// Each product of `sum`, combined with `other` factor by factor.
  Separation combined(std::string_view operation, Separation sum, Product other) {
    for (auto& [time, space] : sum.products) {
      time = graph_.apply(operation, {time, other.time});
      space = graph_.apply(operation, {space, other.space});
    }
    return sum;
  }

  /// A condition in time alone or in space alone switches the factors of its own kind.
  std::optional<Separation> chosen(Id condition, const Separation& yes, const Separation& no) {
    const Graph::Node node = graph_[condition];
    if ((node.in_time && node.in_space) || yes.rest || no.rest) return {};
    const Id zero = graph_.constant(0);
    Separation sum;
    for (const bool holds : {true, false}) {
      for (Product product : (holds ? yes : no).products) {
        if (product.time == zero) continue;
        Id& factor = node.in_time ? product.time : product.space;
        factor = graph_.apply("if", {condition, holds ? factor : zero, holds ? zero : factor});
        add(sum.products, product);
      }
    }
    return sum;
  }

  Graph& graph_;
  Id one_;
  std::vector<Separation> done_;
};

}  // namespace

Terms sort_terms(Graph& graph, Graph::Id root) {
  const Id zero = graph.constant(0);
  const auto joined = [&](std::string_view sign, Id a, Id b) {
    if (b == zero) return a;
    if (a == zero) return sign == "+" ? b : graph.apply("-", {b});
    return graph.apply(sign, {a, b});
  };
  std::vector<Terms> done(root + 1);
  for (const Id id : graph.parts_of(root)) {
    const Graph::Node node = graph[id];
    if (!node.in_solution) {
      done[id] = {id, zero};
    } else if (node.is("+", 2) || node.is("-", 2) || node.is("-", 1)) {
      const auto [name, arity, apply] = *node.operation;
      const Terms a = arity == 2 ? done[node.operands[0]] : Terms{zero, zero};
      const Terms b = done[node.operands[arity - 1]];
      done[id] = {joined(name, a.without_solution, b.without_solution),
                  joined(name, a.with_solution, b.with_solution)};
    } else {
      done[id] = {zero, id};
    }
  }
  return done[root];
}

Separation separate(Graph& graph, Graph::Id root) { return Separator(graph).run(root); }

}  // namespace fracheat::cli
