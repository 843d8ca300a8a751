#include "io/data/fields/image.hpp"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>
#include <string>
#include <vector>

#include "io/data/errors.hpp"
#include "io/data/npy.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::string_view png_signature = "\x89PNG\r\n\x1A\n";
constexpr std::string_view pgm_spaces = " \t\r\n\v\f";

// `level` gives each pixel in turn, row by row from the top.
Table to_array(const Shape& shape, const std::filesystem::path& file, auto level) {
  const std::size_t width = shape[0];
  const std::size_t height = shape[1];
  Table table{.file = file, .shape = shape, .values = std::vector<double>(width * height)};
  for (std::size_t row = 0; row < height; ++row) {
    for (std::size_t x = 0; x < width; ++x) {
      table.values[x * height + (height - 1 - row)] = level(row * width + x);
    }
  }
  return table;
}

// libpng's simplified interface turns levels into sRGB. Without the chunks that describe colours,
// it takes them for sRGB already and leaves them alone.
std::string without_ancillary_chunks(std::string_view bytes) {
  constexpr std::size_t frame = 12;  // a chunk's length, name and checksum
  std::string kept(png_signature);
  for (bytes.remove_prefix(kept.size()); bytes.size() >= frame;) {
    const std::string_view chunk = bytes.substr(0, frame + read_unsigned(bytes.substr(0, 4), true));
    if ((chunk[4] & 0x20) == 0) kept += chunk;
    bytes.remove_prefix(chunk.size());
  }
  return kept;
}

template <class Sample>
Table finish_png(png_image& image, unsigned scale, const std::filesystem::path& file) {
  const std::size_t channels = PNG_IMAGE_PIXEL_CHANNELS(image.format);
  const Shape shape{image.width, image.height};
  std::vector<Sample> samples(shape[0] * shape[1] * channels);
  std::array<png_byte, 4 * 256> palette{};
  if (png_image_finish_read(&image, nullptr, samples.data(), 0, palette.data()) == 0) {
    throw BadFile(file, "is a damaged PNG image: " + excerpt(image.message));
  }
  const std::size_t colours = channels >= 3 ? 3 : 1;
  return to_array(shape, file, [&](std::size_t pixel) {
    const Sample* first = &samples[pixel * channels];
    // At 16 bits, libpng has multiplied the levels by their opacity.
    if (sizeof(Sample) == 2 && channels > colours && first[colours] + 1 != 1 << 16) {
      throw BadFile(file, "has 16 bits and transparent pixels; save it without transparency");
    }
    const unsigned level = *std::max_element(first, first + colours) / scale;
    return level;
  });
}

Table parse_png(std::string_view bytes, const std::filesystem::path& file) {
  const std::string plain = without_ancillary_chunks(bytes);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, void (*)(png_imagep)> closer(&image, png_image_free);
  if (png_image_begin_read_from_memory(&image, plain.data(), plain.size()) == 0) {
    throw BadFile(file, "is a damaged PNG image: " + excerpt(image.message));
  }
  if ((image.format & PNG_FORMAT_FLAG_LINEAR) != 0) return finish_png<png_uint_16>(image, 1, file);
  // Grey of 1, 2 or 4 bits comes stretched to 255.
  const int depth = bytes[24];
  const bool has_palette = (image.format & PNG_FORMAT_FLAG_COLORMAP) != 0;
  return finish_png<png_byte>(image, has_palette ? 1 : 255 / ((1U << depth) - 1), file);
}

std::size_t take_pgm_number(std::string_view& bytes, std::string_view name, std::size_t low,
                            std::size_t high, const std::filesystem::path& file) {
  for (bool in_comment = false; !bytes.empty(); bytes.remove_prefix(1)) {
    in_comment = bytes[0] == '#' || (in_comment && bytes[0] != '\n' && bytes[0] != '\r');
    if (!in_comment && pgm_spaces.find(bytes[0]) == std::string_view::npos) break;
  }
  if (bytes.empty()) throw BadFile(file, "is a PGM image that is cut short");
  const std::string_view word = bytes.substr(0, bytes.find_first_of(" \t\r\n\v\f#"));
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size() || value < low || value > high) {
    throw BadFile(file, fmt::format("{} is {}, but must be a whole number from {} to {}", name,
                                    excerpt(word), low, high));
  }
  bytes.remove_prefix(word.size());
  return value;
}

Shape take_pgm_shape(std::string_view& bytes, const std::filesystem::path& file) {
  bytes.remove_prefix(2);
  return {take_pgm_number(bytes, "the width", 1, max_values, file),
          take_pgm_number(bytes, "the height", 1, max_values, file)};
}

Table parse_pgm(std::string_view bytes, const std::filesystem::path& file) {
  const bool is_text = bytes[1] == '2';
  const Shape shape = take_pgm_shape(bytes, file);
  const std::size_t white = take_pgm_number(bytes, "the largest level", 1, 65535, file);
  const std::size_t size = white > 255 && !is_text ? 2 : 1;
  const std::size_t needed = shape[0] * shape[1] * size;
  if (bytes.size() <= needed) throw BadFile(file, "is a PGM image that is cut short");
  bytes.remove_prefix(!is_text && bytes.starts_with("\r\n") && bytes.size() == needed + 2 ? 2 : 1);
  Table table = to_array(shape, file, [&](std::size_t pixel) {
    return static_cast<double>(is_text ? take_pgm_number(bytes, "a level", 0, white, file)
                                       : read_unsigned(bytes.substr(pixel * size, size), true));
  });
  if (bytes.find_first_not_of(pgm_spaces, is_text ? 0 : needed) != std::string_view::npos) {
    throw BadFile(
        file, fmt::format("goes on after the {} by {} pixels of its header", shape[0], shape[1]));
  }
  return table;
}

// P2 is also a likely title for a list, but no list starts with two numbers and then one.
bool has_pgm_header(std::string_view bytes) {
  Lines lines(bytes.substr(0, 4096));
  for (const std::size_t expected : {1, 2, 1}) {
    auto line = lines.next();
    while (line && line->starts_with('#')) line = lines.next();
    std::string_view rest = line.value_or("");
    std::size_t words = 0;
    while (!take_word(rest).empty()) ++words;
    if (words != expected) return false;
  }
  return true;
}

}  // namespace

bool is_image(std::string_view bytes, const std::filesystem::path& file) {
  if (bytes.starts_with(png_signature)) return true;
  if (!bytes.starts_with("P2") && !bytes.starts_with("P5")) return false;
  const std::string name = lowercase(file.filename().native());
  return name.ends_with(".pgm") || name.ends_with(".pgm.gz") ||
         (bytes.find_first_of("\r\n") == 2 && has_pgm_header(bytes));
}

Shape image_shape(std::string_view bytes, const std::filesystem::path& file) {
  Shape shape;
  if (!bytes.starts_with(png_signature)) {
    shape = take_pgm_shape(bytes, file);
  } else if (bytes.size() > 24 && bytes.substr(12, 4) == "IHDR") {
    shape = {read_unsigned(bytes.substr(16, 4), true), read_unsigned(bytes.substr(20, 4), true)};
  } else {
    throw BadFile(file, "is a PNG image with a damaged header");
  }
  if (shape[0] * shape[1] > max_values) {
    throw BadFile(file, fmt::format("has {} by {} pixels, above the limit of {} values", shape[0],
                                    shape[1], max_values));
  }
  return shape;
}

Table parse_image(std::string_view bytes, const std::filesystem::path& file) {
  (void)image_shape(bytes, file);
  return bytes.starts_with(png_signature) ? parse_png(bytes, file) : parse_pgm(bytes, file);
}

}  // namespace fracheat::cli
