#include "io/data/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <type_traits>

#include "io/data/errors.hpp"
#include "io/data/gzip.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view start;
  const char* name;
};

constexpr std::string_view utf8_mark = "\uFEFF";
constexpr std::array wide_marks{
    Signature{"\xFF\xFE\0\0"sv, "UTF-32LE"}, Signature{"\0\0\xFE\xFF"sv, "UTF-32BE"},
    Signature{"\xFF\xFE", "UTF-16LE"}, Signature{"\xFE\xFF", "UTF-16BE"}};
constexpr std::array binary_formats{
    Signature{"PK\3\4", "a ZIP archive, such as .xlsx, .ods or .npz"},
    Signature{"\xD0\xCF\x11\xE0", "an Excel workbook"},
    Signature{gzip_signature, "compressed with gzip twice"},
    Signature{"BZh91AY", "compressed with bzip2"},
    Signature{"\xFD\x37zXZ", "compressed with xz"},
    Signature{"\x89PNG\r\n", "a PNG image"},
    Signature{"\xFF\xD8\xFF", "a JPEG image"},
    Signature{"II*\0"sv, "a TIFF image"},
    Signature{"MM\0*"sv, "a TIFF image"},
    Signature{"\x89HDF", "an HDF5 file"},
    Signature{"\x93NUMPY", "a NumPy array"},
    Signature{"MATLAB 5.0 MAT", "a MATLAB file"}};

// The name of the encoding if it is UTF-16 or UTF-32, or else null.
const char* wide_encoding(std::string_view bytes) {
  for (const auto& [mark, name] : wide_marks) {
    if (bytes.starts_with(mark)) return name;
  }
  // Without a mark, UTF-16 shows by the zero half of each ASCII character.
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 2048);
  std::size_t little = 0;
  std::size_t big = 0;
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    const bool first_zero = bytes[2 * pair] == 0;
    const bool second_zero = bytes[2 * pair + 1] == 0;
    if (first_zero != second_zero) ++(second_zero ? little : big);
  }
  return 2 * little > pairs ? "UTF-16LE" : 2 * big > pairs ? "UTF-16BE" : nullptr;
}

std::size_t line_at(std::string_view text, std::size_t offset) {
  return 1 + std::ranges::count(text.substr(0, offset), '\n');
}

enum class BadBytes { refuse, replace };

std::string to_utf8(std::string bytes, const char* encoding, BadBytes bad_bytes,
                    const std::filesystem::path& file) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (opened == reinterpret_cast<iconv_t>(-1)) {  // NOLINT(performance-no-int-to-ptr)
    throw BadFile(file, fmt::format("this system cannot read {}; save it as UTF-8", encoding));
  }
  const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> converter(opened,
                                                                                    iconv_close);
  std::string text;
  std::array<char, 4096> buffer{};
  char* input = bytes.data();
  std::size_t input_left = bytes.size();
  while (input_left > 0) {
    char* output = buffer.data();
    std::size_t room = buffer.size();
    const std::size_t status = iconv(converter.get(), &input, &input_left, &output, &room);
    const bool undecodable = status == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(buffer.data(), output);
    if (!undecodable) continue;
    if (bad_bytes == BadBytes::refuse) {
      throw BadFile(file, line_at(text, text.size()),
                    fmt::format("the {} text is damaged or cut short", encoding));
    }
    text += replacement_character;
    ++input;
    --input_left;
  }
  return text;
}

void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t max_bytes) {
  const auto unreadable = [&](int error) {
    return BadFile(file, "cannot be read: " + std::generic_category().message(error));
  };
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= max_bytes) return;
    throw BadFile(file, fmt::format("is larger than the limit of {} bytes", max_bytes));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rb"),
                                                               std::fclose);
  if (!stream) throw unreadable(errno);

  std::string bytes;
  std::error_code has_no_size;
  if (const auto size = std::filesystem::file_size(file, has_no_size); !has_no_size) {
    check_size(size);
    bytes.reserve(size);
  } else if (std::filesystem::is_character_file(file, has_no_size)) {
    throw BadFile(file, "is a device, not a file");
  }
  std::array<char, 1 << 16> buffer;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), stream.get())) {
    check_size(bytes.size() + count);
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(stream.get()) != 0) throw unreadable(errno);
  if (bytes.starts_with(gzip_signature)) return gunzip(bytes, file, max_bytes);
  return bytes;
}

std::string decode_text(std::string bytes, const std::filesystem::path& file) {
  for (const auto& [start, name] : binary_formats) {
    if (bytes.starts_with(start)) throw BadFile(file, fmt::format("is {}, not text", name));
  }
  if (bytes.size() > 512 && bytes.compare(256, 6, "\0ustar"sv) == 0) {
    throw BadFile(file, "is a tar archive; unpack it, and name the file in it");
  }
  std::string text = std::move(bytes);
  if (const char* encoding = wide_encoding(text)) {
    text = to_utf8(std::move(text), encoding, BadBytes::refuse, file);
  }
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    throw BadFile(file, line_at(text, zero), "holds a zero byte, so the file is not text");
  }
  if (const std::size_t valid = valid_utf8_length(text); valid < text.size()) {
    if (text.starts_with(utf8_mark)) {
      throw BadFile(file, line_at(text, valid), "is not UTF-8, though the file is marked as such");
    }
    // Code pages agree on digits and signs, so a wrong guess can only garble titles and comments.
    text = to_utf8(std::move(text), "CP1252", BadBytes::replace, file);
  }
  std::string_view unmarked = text;
  while (unmarked.starts_with(utf8_mark)) unmarked.remove_prefix(utf8_mark.size());
  text.erase(0, text.size() - unmarked.size());
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
  unify_line_ends(text);
  return text;
}

std::string read_text(const std::filesystem::path& file, std::size_t max_bytes) {
  return decode_text(read_bytes(file, max_bytes), file);
}

}  // namespace fracheat::cli
