#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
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

/// A .npy file from which values are read as they are asked for.
struct NpyOnDisk {
  Shape shape;
  /// Sets the values at some positions in C order. Any thread may call it. Throws BadFile.
  std::function<void(std::span<const std::size_t> positions, std::span<double> values)> read;
};

/// Nothing, unless it is an ordinary file in that format, and not packed. Throws BadFile.
[[nodiscard]] std::optional<NpyOnDisk> open_npy(const std::filesystem::path& file);

/// What precedes the values of an array of this machine's doubles in C order.
[[nodiscard]] std::string npy_header(const Shape& shape);

}  // namespace fracheat::cli
