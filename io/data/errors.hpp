#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <fracheat/errors.hpp>

namespace fracheat::cli {

/// A file, or a file's name, that cannot be used: bad input. The message reads "FILE:LINE: CAUSE".
class BadFile : public Error {
 public:
  BadFile(const std::filesystem::path& file, std::string_view cause);
  BadFile(const std::filesystem::path& file, std::size_t line, std::string_view cause);
};

/// A file that cannot be written: a failed run. The message reads "cannot write FILE: CAUSE".
class WriteFailed : public Error {
 public:
  WriteFailed(const std::filesystem::path& file, std::string_view cause);
  /// The cause is a value of errno.
  WriteFailed(const std::filesystem::path& file, int error_number);
};

/// What the user should know about files that could be used.
using Notes = std::vector<std::string>;

/// "FILE:LINE: TEXT", or "FILE: TEXT" for line 0.
[[nodiscard]] std::string note_on(const std::filesystem::path& file, std::size_t line,
                                  std::string_view text);

/// A user's text for a message: in quotes, cut short if long, with control characters escaped.
[[nodiscard]] std::string excerpt(std::string_view text);

}  // namespace fracheat::cli
