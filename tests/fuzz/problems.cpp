// Whatever the text, a formula or a problem file is refused with one clean line, or can be used.

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "io/data/errors.hpp"
#include "io/data/text.hpp"
#include "io/formula/formula.hpp"
#include "io/formula/parse.hpp"
#include "io/formula/program.hpp"
#include "io/problem/document.hpp"
#include "io/problem/problem_file.hpp"
#include "tests/fuzz/require.hpp"
#include "tests/io/sampled.hpp"

namespace fracheat::cli {
namespace {

constexpr std::array times{0.0, 0.7};
constexpr std::array<Point, 3> points{{{0, 0, 0}, {0.3, -0.6, 2}, {-1, 0.5, 0.25}}};

/// Hoisting changes no bit. Splitting may, and by any amount if the formula is ill-conditioned, so
/// the split form need only run.
void evaluate(std::string_view text) {
  const Scope scope{"xyzt"};
  Graph graph;
  const Program program(graph, parse(text, scope, graph));
  std::array<double, times.size() * points.size()> values{};
  program(times, points, values);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double alone = program(points[i % points.size()], times[i / points.size()]);
    require(alone == values[i] || (std::isnan(alone) && std::isnan(values[i])));
  }
  sampled(Formula(text, scope).in_space_and_time(), times, points);
}

}  // namespace

extern "C" int fuzz_formula(const char* bytes, std::size_t size) {
  try {
    evaluate({bytes, size});
  } catch (const BadFormula& error) {
    require_clean(error.what());
  } catch (const InvalidInput& error) {
    require_clean(error.what());
  }
  return 0;
}

extern "C" int fuzz_problem(const char* bytes, std::size_t size) {
  const std::filesystem::path file = "absent-folder/p.toml";
  try {
    std::string text = decode_text({bytes, size}, file);
    // Without a slash, no data file can be named outside the absent folder.
    for (const char* slash : {"/", "\\u", "\\U"}) {
      if (text.find(slash) != std::string::npos) return 0;
    }
    std::vector<std::string> settings;
    if (const std::size_t mark = text.rfind("--set "); mark != std::string::npos) {
      settings.push_back(text.substr(mark + 6));
      text.resize(mark);
    }
    const ProblemFile read = parse_problem(text, file, settings);
    require(to_toml(parse_document(read.text, file)).size() == to_toml(read.root).size());
  } catch (const BadFile& error) {
    require_clean(error.what());
  } catch (const InvalidInput& error) {
    require(error.name() == "--set");
  }
  return 0;
}

}  // namespace fracheat::cli
