#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace fracheat::cli {

inline constexpr std::string_view gzip_signature = "\x1F\x8B";

/// What the gzip file `packed` holds. Throws BadFile if it is damaged, or as soon as it unpacks to
/// more than `max_bytes`.
[[nodiscard]] std::string gunzip(std::string_view packed, const std::filesystem::path& file,
                                 std::size_t max_bytes);

}  // namespace fracheat::cli
