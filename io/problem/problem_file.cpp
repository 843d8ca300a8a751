#include "io/problem/problem_file.hpp"

#include <algorithm>
#include <utility>

#include "io/data/text.hpp"
#include "io/problem/document.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/overrides.hpp"
#include "io/problem/sections.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

/// Any name is a valid parameter, so a misspelt one in --set would otherwise pass in silence.
std::vector<std::string> notes_on_settings(const Reader& reader) {
  std::vector<std::string> notes;
  const Entry* parameters = reader.root().find("parameters");
  if (parameters == nullptr) return notes;
  for (const Entry& parameter : parameters->children) {
    if (parameter.line == 0 && !reader.has_used(parameter.name)) {
      notes.push_back((parameter.is_from_program() ? "" : "--set ") + parameter.key +
                      " has no effect, since no formula uses it");
    }
  }
  return notes;
}

/// The steps and the accuracy exclude each other, so one from --set displaces the file's other.
void displace_time_keys(Entry& root) {
  const auto time = std::ranges::find(root.children, "time", &Entry::name);
  if (time == root.children.end()) return;
  const auto displace = [&](const char* by, const std::vector<std::string>& names) {
    const Entry* setting = time->find(by);
    if (setting == nullptr || setting->line != 0) return;
    std::erase_if(time->children,
                  [&](const Entry& entry) { return entry.line != 0 && has(names, entry.name); });
  };
  displace("accuracy", {"steps", "grading"});
  displace("steps", {"accuracy"});
}

/// Only a fit reads the measurements, but no command may write over them.
void add_measurements_to_inputs(ProblemFile& file) {
  const Entry* data = file.root.find("fit.data");
  if (data == nullptr) return;
  for (const Entry& curve : data->children) {
    const Entry* name = curve.kind == Entry::Kind::table ? curve.find("file") : &curve;
    if (name != nullptr && name->kind == Entry::Kind::text)
      file.inputs.push_back(name->file->parent_path() / name->text);
  }
}

void read_tables(ProblemFile& file, std::shared_ptr<FileCache> cache) {
  Reader reader(file.root, std::move(cache), file.share);
  file.matrices = read_matrices(reader);
  if (!file.matrices) file.problem.grid = read_grid(reader);
  file.problem.time = read_time(reader);
  file.options = read_options(reader);
  read_equation(reader, file);
  read_boundary(reader, file);
  file.options.observe = read_observations(reader, file);
  file.exact = read_exact(reader, file);
  file.inputs = reader.files();
  file.inputs.push_back(*file.root.file);
  add_measurements_to_inputs(file);
  file.notes = concatenated(notes_on_settings(reader), reader.notes());
  for (std::string& note : notes_on_grid(file.formulas, file.problem.grid))
    file.notes.push_back(std::move(note));
  if (file.root.find("solver.rank") != nullptr && file.options.compression != Compression::taylor) {
    file.notes.emplace_back(R"(solver.rank has no effect unless solver.compression is "taylor")");
  }
}

void read_document(ProblemFile& file, std::shared_ptr<FileCache> cache) {
  check_keys(file.root);
  displace_time_keys(file.root);
  try {
    read_tables(file, std::move(cache));
  } catch (const InvalidInput& error) {
    fail_at_key(file.root, error);
  }
}

}  // namespace

ProblemFile read_problem(const std::filesystem::path& file, std::span<const std::string> settings,
                         Share share) {
  return parse_problem(read_text(file, max_problem_bytes), file, settings, share);
}

ProblemFile parse_problem(std::string text, const std::filesystem::path& file,
                          std::span<const std::string> settings, Share share) {
  ProblemFile result;
  result.share = share;
  result.root = parse_document(text, file);
  for (const std::string& setting : settings) apply_setting(result.root, setting);
  read_document(result, nullptr);
  result.text = settings.empty() ? std::move(text) : to_toml(result.root);
  return result;
}

ProblemFile problem_of(Entry root, std::shared_ptr<FileCache> cache) {
  ProblemFile result;
  result.root = std::move(root);
  read_document(result, std::move(cache));
  result.text = to_toml(result.root);
  return result;
}

ProblemFile with_parameters(const ProblemFile& file,
                            std::span<const std::pair<std::string, double>> values,
                            std::shared_ptr<FileCache> cache) {
  ProblemFile result;
  result.root = file.root;
  result.share = file.share;
  for (Entry& table : result.root.children) {
    if (table.name != "parameters") continue;
    for (Entry& parameter : table.children) {
      for (const auto& [name, value] : values) {
        if (name != parameter.name) continue;
        parameter.kind = Entry::Kind::number;
        parameter.number = value;
      }
    }
  }
  read_document(result, std::move(cache));
  return result;
}

}  // namespace fracheat::cli
