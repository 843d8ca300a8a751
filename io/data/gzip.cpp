#include "io/data/gzip.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <memory>
#include <new>
#include <vector>

#include "io/data/errors.hpp"

namespace fracheat::cli {

std::string gunzip(std::string_view packed, const std::filesystem::path& file,
                   std::size_t max_bytes) {
  constexpr int gzip_only = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_only) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = static_cast<uInt>(packed.size());

  std::string bytes;
  std::vector<char> buffer(std::size_t{1} << 16);
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = static_cast<uInt>(buffer.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) throw BadFile(file, "is a gzip file that is cut short");
    if (status != Z_OK && status != Z_STREAM_END) {
      throw BadFile(file, fmt::format("is a damaged gzip file: {}",
                                      stream.msg != nullptr ? stream.msg : zError(status)));
    }
    const std::size_t count = buffer.size() - stream.avail_out;
    if (bytes.size() + count > max_bytes) {
      throw BadFile(file, fmt::format("unpacks to more than the limit of {} bytes", max_bytes));
    }
    bytes.append(buffer.data(), count);
    if (status != Z_STREAM_END) continue;
    // Appending to a gzip file adds a member, and some programs pad the last one with zeros.
    const std::string_view rest = packed.substr(packed.size() - stream.avail_in);
    if (rest.find_first_not_of('\0') == std::string_view::npos) return bytes;
    inflateReset(&stream);
  }
}

}  // namespace fracheat::cli
