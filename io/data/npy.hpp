#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "io/data/table.hpp"

// NumPy's format for one array.

namespace fracheat::cli {

inline constexpr std::string_view npy_signature = "\x93NUMPY";

/// The integer in up to eight bytes.
[[nodiscard]] std::uint64_t read_unsigned(std::string_view bytes, bool big_endian);

/// Whether `bytes`, the content of `file`, are meant as such an array.
[[nodiscard]] bool is_npy(std::string_view bytes, const std::filesystem::path& file);

/// An array of real numbers, integers or booleans, in either order. Throws BadFile.
[[nodiscard]] Table parse_npy(std::string_view bytes, const std::filesystem::path& file);

/// What precedes the values of an array of this machine's doubles in C order.
[[nodiscard]] std::string npy_header(const Shape& shape);

}  // namespace fracheat::cli
