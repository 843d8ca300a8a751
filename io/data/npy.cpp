#include "io/data/npy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <limits>
#include <utility>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_header_bytes = 10000;
constexpr std::size_t max_extents = 32;

double half_to_double(std::uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 0x1F);
  const auto fraction = static_cast<double>(bits & 0x3FF);
  if (exponent == 0x1F) return std::numeric_limits<double>::quiet_NaN();
  const double magnitude =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  return (bits & 0x8000) != 0 ? -magnitude : magnitude;
}

struct ElementType {
  bool big_endian;
  char kind;
  std::size_t size;

  [[nodiscard]] double read(std::string_view bytes) const {
    const std::uint64_t bits = read_unsigned(bytes, big_endian);
    if (kind == 'i') {
      const std::size_t unused = 64 - 8 * size;
      return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
    }
    if (kind != 'f') return static_cast<double>(bits);
    if (size == 2) return half_to_double(bits);
    if (size == 4) return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    return std::bit_cast<double>(bits);
  }
};

// The text of a Python dict with the keys descr, fortran_order and shape.
class NpyHeader {
 public:
  NpyHeader(std::string_view text, const std::filesystem::path& file) : text_(text), file_(file) {}

  [[nodiscard]] ElementType type() const {
    constexpr std::array<std::string_view, 12> known{"f2", "f4", "f8", "i1", "i2", "i4",
                                                     "i8", "u1", "u2", "u4", "u8", "b1"};
    std::string_view name = after("descr");
    if (name.starts_with('[')) {
      throw BadFile(file_, "holds records with named fields; save a plain array of numbers");
    }
    name = name.substr(1, name.find(name[0], 1) - 1);
    if (name.find_first_of("<>|") != 0 || std::ranges::count(known, name.substr(1)) == 0) {
      throw BadFile(file_, fmt::format("has the type {}, but must have real numbers, integers or "
                                       "booleans of up to 64 bits; save array.astype(float)",
                                       excerpt(name)));
    }
    return {name[0] == '>', name[1], static_cast<std::size_t>(name[2] - '0')};
  }

  [[nodiscard]] bool fortran_order() const {
    const std::string_view value = after("fortran_order");
    if (!value.starts_with("True") && !value.starts_with("False")) refuse();
    return value.starts_with("True");
  }

  [[nodiscard]] Shape shape() const {
    std::string_view rest = after("shape");
    if (!rest.starts_with('(')) refuse();
    Shape extents;
    for (rest = trimmed(rest.substr(1)); !rest.starts_with(')');) {
      const char* last = rest.data() + rest.size();
      const auto [end, error] = std::from_chars(rest.data(), last, extents.emplace_back());
      if (error != std::errc() || extents.size() > max_extents) refuse();
      rest = {end, last};
      // Python 2 wrote long integers as 3L.
      rest.remove_prefix(std::min(rest.find_first_not_of("L, "), rest.size()));
    }
    return extents;
  }

 private:
  // The rest of the header from the value of `key` on, which is not empty.
  [[nodiscard]] std::string_view after(std::string_view key) const {
    const std::size_t colon = text_.find(':', text_.find(key));
    if (colon == std::string_view::npos || trimmed(text_.substr(colon + 1)).empty()) refuse();
    return trimmed(text_.substr(colon + 1));
  }

  [[noreturn]] void refuse() const {
    throw BadFile(file_, "has a damaged .npy header: " + excerpt(text_));
  }

  std::string_view text_;
  const std::filesystem::path& file_;
};

// Removes the signature, the version and the header from `bytes`, and returns the header.
NpyHeader take_header(std::string_view& bytes, const std::filesystem::path& file) {
  if (!bytes.starts_with(npy_signature) || bytes.size() < 12) {
    throw BadFile(file, "is not a .npy file; write it with numpy.save");
  }
  const int version = static_cast<unsigned char>(bytes[6]);
  if (version < 1 || version > 3) {
    throw BadFile(file, fmt::format("has .npy version {}, but must have 1, 2 or 3", version));
  }
  const std::size_t start = version == 1 ? 10 : 12;
  const std::size_t length = read_unsigned(bytes.substr(8, start - 8), false);
  if (length > max_header_bytes) {
    throw BadFile(file, fmt::format("has a header above the limit of {} bytes", max_header_bytes));
  }
  if (start + length > bytes.size()) throw BadFile(file, "is cut short within its header");
  const NpyHeader header(bytes.substr(start, length), file);
  bytes.remove_prefix(start + length);
  return header;
}

// How the values lie in a file.
struct Storage {
  ElementType type;
  bool fortran_order;
  Shape shape;
  std::size_t count = 1;

  // `bytes` is the size of what follows the header.
  Storage(const NpyHeader& header, std::size_t bytes, std::size_t most_values,
          const std::filesystem::path& file)
      : type(header.type()), fortran_order(header.fortran_order()), shape(header.shape()) {
    for (const std::size_t extent : shape) {
      if (extent == 0 || extent > most_values / count) {
        throw BadFile(file, fmt::format("has shape {}, but must have from 1 to {} values",
                                        to_tuple(shape), most_values));
      }
      count *= extent;
    }
    if (bytes != count * type.size) {
      throw BadFile(file, fmt::format("has {} bytes of values, but shape {} needs {}", bytes,
                                      to_tuple(shape), count * type.size));
    }
  }

  // The first byte of the value at a position in C order.
  [[nodiscard]] std::size_t offset(std::size_t position) const {
    return (fortran_order ? in_fortran_order(position, shape) : position) * type.size;
  }

  // The value at a position, with which `bytes` begin.
  [[nodiscard]] double value(std::string_view bytes, std::size_t position,
                             const std::filesystem::path& file) const {
    const double number = type.read(bytes.substr(0, type.size));
    if (std::isfinite(number)) return number;
    Shape index(shape.size());
    for (std::size_t a = shape.size(); a-- > 0; position /= shape[a])
      index[a] = position % shape[a];
    throw BadFile(file, fmt::format("the value at index {} is not finite", to_tuple(index)));
  }
};

// Reads no other bytes than those of the values. Neighbours in the file are read at once.
void read_values(const std::filesystem::path& file, const Storage& storage, std::size_t start,
                 std::span<const std::size_t> positions, std::span<double> values) {
  constexpr std::size_t longest_read = 1 << 20;
  std::vector<std::pair<std::size_t, std::size_t>> wanted;
  wanted.reserve(positions.size());
  for (const std::size_t position : positions)
    wanted.emplace_back(storage.offset(position), wanted.size());
  if (!std::ranges::is_sorted(wanted)) std::ranges::sort(wanted);

  std::ifstream stream;
  stream.rdbuf()->pubsetbuf(nullptr, 0);
  stream.open(file, std::ios::binary);
  std::string bytes;
  for (auto next = wanted.begin(); next != wanted.end();) {
    const std::size_t first = next->first;
    auto last = next;
    while (last + 1 != wanted.end() &&
           last[1].first <= std::min(last->first + storage.type.size, first + longest_read))
      ++last;
    bytes.resize(last->first + storage.type.size - first);
    if (!stream.seekg(static_cast<std::streamoff>(start + first))
             .read(bytes.data(), std::ssize(bytes)))
      throw BadFile(file, "cannot be read to its end; it must stay as it is during the run");
    for (; next != last + 1; ++next) {
      const auto [offset, k] = *next;
      values[k] = storage.value(std::string_view(bytes).substr(offset - first), positions[k], file);
    }
  }
}

}  // namespace

std::uint64_t read_unsigned(std::string_view bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bits = bits << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return bits;
}

bool is_npy(std::string_view bytes, const std::filesystem::path& file) {
  return bytes.starts_with(npy_signature) || file.extension() == ".npy";
}

Table parse_npy(std::string_view bytes, const std::filesystem::path& file) {
  const NpyHeader header = take_header(bytes, file);
  const Storage storage(header, bytes.size(), max_values, file);
  Table table{.file = file, .shape = storage.shape};
  table.values.reserve(storage.count);
  for (std::size_t i = 0; i < storage.count; ++i)
    table.values.push_back(storage.value(bytes.substr(storage.offset(i)), i, file));
  return table;
}

std::optional<NpyOnDisk> open_npy(const std::filesystem::path& file) {
  std::error_code has_no_size;
  const std::size_t size = std::filesystem::file_size(file, has_no_size);
  if (has_no_size) return std::nullopt;
  std::string beginning(std::min(size, max_header_bytes + 12), 0);
  if (!std::ifstream(file, std::ios::binary).read(beginning.data(), std::ssize(beginning)) ||
      !beginning.starts_with(npy_signature))
    return std::nullopt;
  std::string_view rest = beginning;
  const NpyHeader header = take_header(rest, file);
  const std::size_t start = beginning.size() - rest.size();
  const Storage storage(header, size - start, std::size_t{1} << 52, file);
  return NpyOnDisk{storage.shape, std::bind_front(read_values, file, storage, start)};
}

std::string npy_header(const Shape& shape) {
  std::string header =
      fmt::format("{{'descr': '{}f8', 'fortran_order': False, 'shape': {}, }}",
                  std::endian::native == std::endian::big ? '>' : '<', to_tuple(shape));
  // With the ten bytes before it and its newline, the header fills a multiple of 64 bytes.
  header.append(63 - (10 + header.size()) % 64, ' ').push_back('\n');
  const std::string version_and_length{1, 0, static_cast<char>(header.size() & 0xFF),
                                       static_cast<char>(header.size() >> 8)};
  return std::string(npy_signature) + version_and_length + header;
}

}  // namespace fracheat::cli
