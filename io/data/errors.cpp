#include "io/data/errors.hpp"

#include <fmt/core.h>

#include <system_error>

#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

// Text from a file or a name must not drive the terminal that shows the message.
std::string printable(std::string_view text, std::size_t max_characters) {
  std::string shown;
  for (std::size_t count = 0; !text.empty(); ++count) {
    if (count == max_characters) return shown + "...";
    const std::string_view character = text.substr(0, character_length(text));
    if (character < " " || (character >= "\x7F" && character < "\u00A0")) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
      text.remove_prefix(1);
    } else {
      shown += character;
      text.remove_prefix(character.size());
    }
  }
  return shown;
}

std::string name_of(const std::filesystem::path& file) {
  return file.empty() ? "\"\"" : printable(file.native(), 1000);
}

}  // namespace

BadFile::BadFile(const std::filesystem::path& file, std::string_view cause)
    : Error(fmt::format("{}: {}", name_of(file), cause)) {}

BadFile::BadFile(const std::filesystem::path& file, std::size_t line, std::string_view cause)
    : Error(fmt::format("{}:{}: {}", name_of(file), line, cause)) {}

WriteFailed::WriteFailed(const std::filesystem::path& file, std::string_view cause)
    : Error(fmt::format("cannot write {}: {}", name_of(file), cause)) {}

WriteFailed::WriteFailed(const std::filesystem::path& file, int error_number)
    : WriteFailed(file, std::generic_category().message(error_number)) {}

std::string note_on(const std::filesystem::path& file, std::size_t line, std::string_view text) {
  return (line == 0 ? BadFile(file, text) : BadFile(file, line, text)).what();
}

std::string excerpt(std::string_view text) { return '"' + printable(text, 60) + '"'; }

}  // namespace fracheat::cli
