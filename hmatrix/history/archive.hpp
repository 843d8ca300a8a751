#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <fracheat/time.hpp>

// The bytes of a saved History: a mark, a format version, a length, a payload of 64-bit words, and
// a CRC-64 of all before it. Words are little-endian. Version 1 holds a history on a given mesh,
// and version 2 an adaptive one. Version 3 is for tempered orders alone. It has a word with one of
// those two numbers, and then that payload, with a list of rates after the order.

namespace fracheat::detail {

class ArchiveWriter {
 public:
  /// `kind` is the first version that held such a history.
  ArchiveWriter(std::uint64_t kind, bool is_tempered);

  void write_count(std::uint64_t count);
  void write_real(double value);
  void write_reals(std::span<const double> values);
  /// With its length.
  void write_list(std::span<const double> values);
  void write_order(const Order& order);
  void write_scheme(Scheme scheme) { write_count(scheme == Scheme::l1 ? 1 : 2); }

  [[nodiscard]] std::vector<std::byte> finish() &&;

 private:
  std::vector<std::byte> bytes_;
};

/// Every member throws InvalidInput where the bytes are not what it expects.
class ArchiveReader {
 public:
  /// Checks the mark, version, length and checksum. It refers to the bytes.
  explicit ArchiveReader(std::span<const std::byte> bytes);

  [[nodiscard]] std::uint64_t kind() const noexcept { return kind_; }
  std::uint64_t read_count();
  /// The number of items to come, each of at least one word.
  std::size_t read_length();
  double read_real();
  void read_reals(std::span<double> values);
  std::vector<double> read_list();
  Order read_order();
  Scheme read_scheme() { return read_count() == 1 ? Scheme::l1 : Scheme::l2; }
  void require(bool condition) const;
  [[nodiscard]] bool at_end() const noexcept { return rest_.empty(); }

 private:
  std::span<const std::byte> rest_;
  std::uint64_t version_ = 0;
  std::uint64_t kind_ = 0;
};

}  // namespace fracheat::detail
