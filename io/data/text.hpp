#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace fracheat::cli {

/// The largest data file that is read.
inline constexpr std::size_t max_file_bytes = std::size_t{1} << 30;

/// The bytes of a file or pipe, unpacked if gzip packed them. Throws BadFile if it cannot be read
/// or has more than `max_bytes`, packed or not.
[[nodiscard]] std::string read_bytes(const std::filesystem::path& file,
                                     std::size_t max_bytes = max_file_bytes);

/// `bytes` as UTF-8 without a byte-order mark, and with "\n" for each line end. They may be UTF-8,
/// UTF-16 or UTF-32; other text is taken as Windows-1252. Throws BadFile, naming `file`, if they
/// are not text.
[[nodiscard]] std::string decode_text(std::string bytes, const std::filesystem::path& file);

/// decode_text of read_bytes.
[[nodiscard]] std::string read_text(const std::filesystem::path& file,
                                    std::size_t max_bytes = max_file_bytes);

}  // namespace fracheat::cli
