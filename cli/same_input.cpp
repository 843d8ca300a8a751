#include "cli/same_input.hpp"

#include <fmt/format.h>

#include <fstream>
#include <functional>
#include <string>

#include "io/data/errors.hpp"
#include "io/data/npy.hpp"

namespace fracheat::cli {
namespace {

bool differs(const std::string& text, const Ranks& ranks) {
  const std::size_t digest = std::hash<std::string>{}(text) % 1'000'000'007;
  return ranks.any(ranks.largest(digest) != digest);
}

/// A digest of a file's content. No rank reads all of a large .npy file, so that is hashed only by
/// its size and by samples.
std::string fingerprint(const std::filesystem::path& file) {
  constexpr std::size_t samples = 256;
  const std::size_t size = file_size(file);
  const bool is_sampled = size > (1 << 20) && open_npy(file);
  const std::size_t stride = is_sampled ? size / samples : 1 << 20;
  std::ifstream stream;
  stream.rdbuf()->pubsetbuf(nullptr, 0);
  stream.open(file, std::ios::binary);
  std::string digests = std::to_string(size);
  std::string piece;
  for (std::size_t start = 0; start < size; start += stride) {
    piece.resize(std::min(is_sampled ? 256 : stride, size - start));
    stream.seekg(static_cast<std::streamoff>(start)).read(piece.data(), std::ssize(piece));
    digests += fmt::format(" {}", std::hash<std::string>{}(piece));
  }
  return digests;
}

}  // namespace

void require_same_command(const Arguments& arguments, const Ranks& ranks) {
  const auto [in_time, in_space, levels, between_levels] = arguments.converge;
  const std::string outline = fmt::format(
      "{} {} {} {} {} {} {}", static_cast<int>(arguments.command), arguments.solve.results.size(),
      arguments.solve.trace.empty(), in_time, in_space, levels, between_levels);
  if (differs(outline, ranks))
    throw BadUsage("the ranks have different commands or outputs; give all the same arguments");
}

void require_same_files(const ProblemFile& file, const CommonArguments& common,
                        const Ranks& ranks) {
  if (!ranks.are_several()) return;
  const auto require_same = [&](const std::filesystem::path& path, const std::string& content) {
    if (differs(content, ranks))
      throw BadFile(path, "it differs from rank to rank; all must see the same file and settings");
  };
  require_same(common.file, file.text);
  for (const auto& path : file.inputs)
    require_same(path, is_regular_file(path) ? fingerprint(path) : "");
}

}  // namespace fracheat::cli
