#include <limits>

#include "io/data/lists.hpp"
#include "io/problem/sections.hpp"

namespace fracheat::cli {
namespace {

/// Sets `value` and returns true, if the document has `key`.
bool read_integer(Reader& reader, std::string_view key, int& value, std::size_t lowest) {
  const Entry* entry = reader.root().find(key);
  if (entry == nullptr) return false;
  value = static_cast<int>(reader.count(*entry, lowest, std::numeric_limits<int>::max()));
  return true;
}

std::optional<Cycle> read_cycle(Reader& reader) {
  using enum Cycle::Shape;
  Cycle cycle;
  read_keyword(reader.root(), "solver.cycle", cycle.shape, {{"V", V}, {"W", W}, {"F", F}});
  const bool has_pre = read_integer(reader, "solver.pre", cycle.pre, 0);
  const bool has_post = read_integer(reader, "solver.post", cycle.post, 0);
  if (has_pre || has_post || reader.root().find("solver.cycle") != nullptr) return cycle;
  return {};
}

}  // namespace

Options read_options(Reader& reader) {
  const Entry& root = reader.root();
  Options options;
  read_keyword(root, "solver.method", options.method,
               {{"auto", Method::automatic},
                {"wrmg", Method::wrmg},
                {"march", Method::march},
                {"krylov", Method::krylov}});
  read_keyword(root, "solver.stop", options.stop,
               {{"error", Stop::error}, {"residual", Stop::residual}});
  read_keyword(root, "solver.guess", options.guess,
               {{"auto", Guess::automatic}, {"zero", Guess::zero}, {"random", Guess::random}});
  read_keyword(root, "solver.compression", options.compression,
               {{"nested", Compression::nested}, {"taylor", Compression::taylor}});
  options.cycle = read_cycle(reader);
  read_integer(reader, "solver.max_iterations", options.max_iterations, 1);
  read_integer(reader, "solver.rank", options.rank, 1);
  if (const Entry* entry = root.find("solver.tolerance")) options.tolerance = reader.number(*entry);
  if (const Entry* entry = root.find("solver.grain")) options.grain = reader.count(*entry, 0);
  if (const Entry* entry = root.find("solver.check_steps")) {
    if (entry->text != "true" && entry->text != "false") entry->reject("true or false");
    options.check_steps = entry->text == "true";
  }
  if (const Entry* times = root.find("output.times")) {
    options.output_times = times->kind == Entry::Kind::table ? reader.from_file(*times, read_times)
                                                             : reader.numbers(*times);
  }
  return options;
}

}  // namespace fracheat::cli
