#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "io/data/errors.hpp"
#include "io/formula/formula.hpp"

namespace fracheat::cli {

void run_eval(std::span<const std::string> formulas) {
  if (formulas.empty()) throw BadFormula("eval needs a formula, such as \"ml(0.5, -1)\"");
  std::string values;
  for (const std::string& text : formulas) {
    try {
      values += fmt::format("{:.17g}\n", Formula(text, {})());
    } catch (const BadFormula& error) {
      throw BadFormula(fmt::format("{}: {}", excerpt(text), error.what()));
    }
  }
  print(values);
}

}  // namespace fracheat::cli
