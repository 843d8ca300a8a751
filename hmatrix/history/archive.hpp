#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

// The bytes of a saved History: a mark, a format version, a length, a payload of 64-bit words, and
// a CRC-64 of all before it. Words are little-endian.

namespace fracheat::detail {

class ArchiveWriter {
 public:
  ArchiveWriter();

  void write_count(std::uint64_t count);
  void write_real(double value);
  void write_reals(std::span<const double> values);

  [[nodiscard]] std::vector<std::byte> finish() &&;

 private:
  std::vector<std::byte> bytes_;
};

/// Every member throws InvalidInput where the bytes are not what it expects.
class ArchiveReader {
 public:
  /// Checks the mark, version, length and checksum. It refers to the bytes.
  explicit ArchiveReader(std::span<const std::byte> bytes);

  std::uint64_t read_count();
  /// The number of items to come, each of at least one word.
  std::size_t read_length();
  double read_real();
  void read_reals(std::span<double> values);
  void require(bool condition) const;
  [[nodiscard]] bool at_end() const noexcept { return rest_.empty(); }

 private:
  std::span<const std::byte> rest_;
};

}  // namespace fracheat::detail
