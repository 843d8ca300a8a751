#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace fracheat::cli {

struct InMemory;

/// Stands as the file of the entries that a program gives, and so begins their messages.
inline constexpr std::string_view program_origin = "<keywords>";

/// A value of a problem file, which knows where it stands so that errors can say so.
struct Entry {
  enum class Kind { table, list, number, text, other };

  Kind kind = Kind::table;
  /// The name within its table, and the whole key, such as "steps" and "time.steps".
  std::string name{};
  std::string key{};
  std::shared_ptr<const std::filesystem::path> file{};
  /// 0 for a value from --set or from a program.
  std::size_t line = 0;

  double number = 0;
  /// The characters of a text; for Kind::other, how TOML writes the value.
  std::string text{};
  /// The members of a table or a list.
  std::vector<Entry> children{};
  /// A program's array, matrix or function. The entry is then of Kind::other, and `text` describes
  /// it. A short array is a list besides.
  std::shared_ptr<const InMemory> in_memory{};

  [[nodiscard]] bool is_from_program() const { return file->native() == program_origin; }

  /// The entry that a dotted path leads to through tables, or null.
  [[nodiscard]] const Entry* find(std::string_view path) const;
  /// The same. Throws BadFile, saying that it must be `allowed`, if it is missing.
  [[nodiscard]] const Entry& require(std::string_view path, std::string_view allowed) const;
  /// The members of a list; of anything else, itself.
  [[nodiscard]] std::vector<const Entry*> as_list() const;

  /// The value as a message shows it.
  [[nodiscard]] std::string shown() const;
  /// Throws BadFile with the place of this entry.
  [[noreturn]] void fail(std::string_view cause) const;
  /// Fails with "KEY is VALUE, but must be ALLOWED".
  [[noreturn]] void reject(std::string_view allowed) const;
};

}  // namespace fracheat::cli
