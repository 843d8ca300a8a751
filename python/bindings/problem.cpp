#include "python/bindings/problem.hpp"

#include <algorithm>

#include "io/data/text.hpp"
#include "io/problem/document.hpp"
#include "io/problem/overrides.hpp"
#include "operators/terms/terms.hpp"

namespace fracheat::python {
namespace {

cli::ProblemFile with_settings(cli::Entry root, const Settings& settings,
                               std::shared_ptr<cli::FileCache> cache) {
  for (const auto& [key, value] : settings) cli::apply_value(root, key, value);
  return cli::problem_of(std::move(root), std::move(cache));
}

bool names_file(const cli::Entry& entry) {
  return entry.name == "file" || std::ranges::any_of(entry.children, names_file);
}

bool differ_in_value_alone(const Condition* a, const Condition* b) {
  const auto transfer = [](const Condition* face) {
    return detail::if_constant(detail::transfer_of(*face));
  };
  return a->kind == b->kind && a->is_ambient == b->is_ambient && transfer(a) &&
         transfer(a) == transfer(b) && !a->nonlinear_value.value && !b->nonlinear_value.value;
}

}  // namespace

cli::ProblemFile read_problem(const std::optional<std::filesystem::path>& file,
                              const Settings& settings, std::shared_ptr<cli::FileCache> cache) {
  std::string text = file ? cli::read_text(*file, cli::max_problem_bytes) : "";
  cli::ProblemFile result = with_settings(
      cli::parse_document(text, file.value_or(cli::program_origin)), settings, std::move(cache));
  if (settings.empty()) result.text = std::move(text);
  return result;
}

cli::ProblemFile changed(const cli::ProblemFile& file, const Settings& settings,
                         std::shared_ptr<cli::FileCache> cache) {
  const bool is_fresh = std::ranges::any_of(settings, [](const auto& setting) {
    return setting.first.ends_with(".file") || (setting.second && names_file(*setting.second));
  });
  return with_settings(file.root, settings, is_fresh ? nullptr : std::move(cache));
}

bool keeps_set_up(const Problem& before, const Problem& after, const Settings& settings) {
  // A mesh that is chosen for an accuracy has a node on each break of the data.
  if (before.time.accuracy && before.time.breaks != after.time.breaks) return false;
  return std::ranges::all_of(settings, [&](const auto& setting) {
    const std::string& key = setting.first;
    if (key == "equation.source")
      return !before.nonlinear_source.value && !after.nonlinear_source.value;
    if (key.starts_with("boundary.")) {
      return std::ranges::equal(detail::faces_of(before.boundary), detail::faces_of(after.boundary),
                                differ_in_value_alone);
    }
    return key == "equation.initial" || key == "equation.exact";
  });
}

}  // namespace fracheat::python
