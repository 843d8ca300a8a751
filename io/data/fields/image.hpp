#pragma once

#include <filesystem>
#include <string_view>

#include "io/data/table.hpp"

// PNG and PGM images, as arrays a[x][y]: the columns run along x, and the top row is the largest y.

namespace fracheat::cli {

/// Whether `bytes`, the content of `file`, are meant as an image.
[[nodiscard]] bool is_image(std::string_view bytes, const std::filesystem::path& file);

/// The width and the height, from the header alone. Throws BadFile, also above the limit of values.
[[nodiscard]] Shape image_shape(std::string_view bytes, const std::filesystem::path& file);

/// Grey levels or palette indices as they are stored; of a colour, its largest component. Throws
/// BadFile.
[[nodiscard]] Table parse_image(std::string_view bytes, const std::filesystem::path& file);

}  // namespace fracheat::cli
