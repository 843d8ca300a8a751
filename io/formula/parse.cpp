#include "io/formula/parse.hpp"

#include <array>
#include <cstdlib>
#include <span>
#include <string>
#include <vector>

#include <fmt/core.h>
#include <muParser.h>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/words.hpp"

// muparser reads the grammar, and its bytecode is turned into a Graph. It evaluates nothing: its
// evaluator serves one thread and one point at a time.

namespace fracheat::cli {
namespace {

constexpr const char* malformed = "the formula is malformed";
constexpr const char* stray_comma =
    "a comma may only stand between the arguments of a function; write decimals as 0.5";
constexpr const char* broken_choice = "a choice must read CONDITION ? VALUE : VALUE";

/// The operations of mu::cmLE to mu::cmLOR.
constexpr std::array binary_names{"<=", ">=", "!=", "==",  "<",  ">", "+",
                                  "-",  "*",  "/",  "pow", "&&", "||"};
static_assert(binary_names.size() == mu::cmLOR + 1);

double negation(double a) { return -a; }
double identity(double a) { return a; }
/// Stands in for every function. The bytecode keeps the first argument, which points to its name.
double placeholder(void* /*name*/, const double* /*arguments*/, int /*count*/) { return 0; }

/// Runs bytecode on a stack of nodes.
class Builder {
 public:
  Builder(Graph& graph, const double* variables) : graph_(graph), variables_(variables) {}

  Graph::Id run(const mu::ParserByteCode& code) {
    for (const mu::SToken& token : std::span(code.GetBase(), code.GetSize())) {
      step(token);
      is_comparison_.resize(stack_.size());
      if (!stack_.empty()) is_comparison_.back() = token.Cmd <= mu::cmGT;
    }
    if (stack_.size() != 1) throw BadFormula(stray_comma);
    return stack_.back();
  }

 private:
  void step(const mu::SToken& token) {
    switch (token.Cmd) {
      case mu::cmVAL:
        return stack_.push_back(graph_.constant(token.Val.data2));
      case mu::cmVAR:
        // A word that muparser cannot place becomes a variable without an address.
        if (token.Val.ptr == nullptr) throw BadFormula(malformed);
        return stack_.push_back(static_cast<Graph::Id>(token.Val.ptr - variables_));
      case mu::cmFUNC:
        return call(token.Fun.cb, static_cast<std::size_t>(std::abs(token.Fun.argc)));
      case mu::cmIF:
        return choices_.push_back(stack_.size());
      case mu::cmELSE:
        return require_branches(1);
      case mu::cmENDIF:
        require_branches(2);
        choices_.pop_back();
        return apply("if", 3);
      case mu::cmASSIGN:
        throw BadFormula("= cannot stand in a formula; write == to compare");
      case mu::cmEND:
        return;
      default:
        return binary(token.Cmd);
    }
  }

  void binary(mu::ECmdCode code) {
    const bool orders = code <= mu::cmGT && code != mu::cmEQ && code != mu::cmNEQ;
    if (orders && stack_.size() >= 2 && is_comparison_[stack_.size() - 2]) {
      throw BadFormula("comparisons do not chain; write a < x && x < b");
    }
    apply(binary_names.at(code), 2);
  }

  void call(mu::generic_callable_type callback, std::size_t count) {
    if (callback._pUserData == nullptr) {
      if (callback.call_fun<1>(1.0) < 0) apply("-", 1);
      return;
    }
    const std::string& name = *static_cast<const std::string*>(callback._pUserData);
    const bool folds = name == "min" || name == "max";
    for (; folds && count > 2; --count) apply(name, 2);
    if (find_operation(name, count) != nullptr) return apply(name, count);

    std::vector<std::string> counts;
    for (const Operation& operation : operations()) {
      if (operation.name == name) counts.push_back(std::to_string(operation.arity));
    }
    if (folds) counts.emplace_back("more");
    throw BadFormula(fmt::format("{} takes {} argument{}, not {}", name, listing(counts, "or"),
                                 counts.back() == "1" ? "" : "s", count));
  }

  void apply(std::string_view name, std::size_t arity) {
    if (stack_.size() < arity) throw BadFormula("an operator lacks a value");
    const std::span operands = std::span(stack_).last(arity);
    const Graph::Id result = graph_.apply(name, {operands.begin(), operands.end()});
    stack_.resize(stack_.size() - arity);
    stack_.push_back(result);
  }

  void require_branches(std::size_t count) const {
    if (choices_.empty() || stack_.size() != choices_.back() + count) {
      throw BadFormula(broken_choice);
    }
  }

  Graph& graph_;
  const double* variables_;
  std::vector<Graph::Id> stack_;
  /// For each node of the stack, whether a comparison gave it.
  std::vector<bool> is_comparison_;
  /// The height of the stack at each ? that is still open.
  std::vector<std::size_t> choices_;
};

std::string cause_of(const mu::ParserError& error) {
  const std::string token = excerpt(trimmed(error.GetToken()));
  switch (error.GetCode()) {
    case mu::ecUNEXPECTED_EOF:
      return "the formula ends where a value should follow";
    case mu::ecMISSING_PARENS:
      return "a bracket is not closed";
    case mu::ecUNEXPECTED_ARG:
    case mu::ecUNEXPECTED_ARG_SEP:
      return stray_comma;
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      return "an operator such as * is missing before " + token;
    case mu::ecUNEXPECTED_CONDITIONAL:
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON:
      return broken_choice;
    case mu::ecTOO_FEW_PARAMS:
      return "a function has no argument";
    case mu::ecUNEXPECTED_OPERATOR:
    case mu::ecUNEXPECTED_PARENS:
    case mu::ecUNASSIGNABLE_TOKEN:
      return fmt::format("{} is out of place near character {}", token, error.GetPos() + 1);
    default:
      return malformed;
  }
}

}  // namespace

Graph::Id parse(std::string_view formula, const Scope& scope, Graph& graph) {
  const Spelling spelling = spell(formula);
  if (trimmed(spelling.text).empty()) throw BadFormula("the formula is empty");
  check_names(spelling, scope);

  std::array<double, variable_names.size()> variables{};
  std::vector<std::string> functions(spelling.functions.begin(), spelling.functions.end());
  try {
    mu::Parser parser;
    parser.EnableOptimizer(false);
    parser.ClearConst();
    parser.ClearFun();
    parser.DefineInfixOprt("-", negation);
    parser.DefineInfixOprt("+", identity);
    for (std::string& name : functions) parser.DefineFunUserData(name, placeholder, &name);
    for (const std::string& name : spelling.names) {
      if (const auto constant = scope.constants.find(name); constant != scope.constants.end()) {
        parser.DefineConst(name, constant->second);
      } else {
        parser.DefineVar(name, &variables.at(variable_names.find(name)));
      }
    }
    parser.SetExpr(spelling.text);
    parser.GetUsedVar();  // The one call that makes the bytecode without running it.
    return Builder(graph, variables.data()).run(parser.GetByteCode());
  } catch (const mu::ParserError& error) {
    throw BadFormula(cause_of(error));
  } catch (const InvalidInput& error) {
    throw BadFormula(error.what());
  }
}

}  // namespace fracheat::cli
