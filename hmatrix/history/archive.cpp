#include "hmatrix/history/archive.hpp"

#include <array>
#include <bit>
#include <string>
#include <utility>

#include <fracheat/errors.hpp>

namespace fracheat::detail {
namespace {

constexpr std::size_t word = 8;
constexpr std::uint64_t mark = 0x5453494843415246;  // "FRACHIST"
constexpr std::uint64_t tempered_version = 3;
constexpr std::uint64_t latest_version = 3;
constexpr std::size_t header_words = 3;

std::uint64_t get(std::span<const std::byte> bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < word; ++i) value |= std::to_integer<std::uint64_t>(bytes[i]) << 8 * i;
  return value;
}

void put(std::span<std::byte> bytes, std::uint64_t value) {
  for (std::size_t i = 0; i < word; ++i) bytes[i] = static_cast<std::byte>(value >> 8 * i);
}

/// CRC-64/XZ.
std::uint64_t checksum(std::span<const std::byte> bytes) {
  static constexpr auto table = [] {
    std::array<std::uint64_t, 256> entries{};
    for (std::size_t i = 0; i < entries.size(); ++i) {
      entries[i] = i;
      for (int bit = 0; bit < 8; ++bit)
        entries[i] = entries[i] >> 1 ^ (entries[i] & 1) * 0xC96C5795D7870F42;
    }
    return entries;
  }();
  std::uint64_t sum = ~std::uint64_t{0};
  for (const std::byte byte : bytes)
    sum = table[(sum ^ std::to_integer<std::uint64_t>(byte)) & 255] ^ sum >> 8;
  return ~sum;
}

[[noreturn]] void refuse(const std::string& value,
                         const std::string& allowed = "whole and unchanged") {
  throw InvalidInput("the saved history", value, allowed);
}

}  // namespace

ArchiveWriter::ArchiveWriter(std::uint64_t kind, bool is_tempered) {
  const std::uint64_t version = is_tempered ? tempered_version : kind;
  for (const std::uint64_t value : {mark, version, std::uint64_t{0}}) write_count(value);
  if (is_tempered) write_count(kind);
}

void ArchiveWriter::write_count(std::uint64_t count) {
  bytes_.resize(bytes_.size() + word);
  put(std::span(bytes_).last(word), count);
}

void ArchiveWriter::write_real(double value) { write_count(std::bit_cast<std::uint64_t>(value)); }

void ArchiveWriter::write_reals(std::span<const double> values) {
  for (const double value : values) write_real(value);
}

void ArchiveWriter::write_list(std::span<const double> values) {
  write_count(values.size());
  write_reals(values);
}

void ArchiveWriter::write_order(const Order& order) {
  write_count(order.terms().size());
  for (const auto [delta, weight] : order.terms()) write_reals(std::array{delta, weight});
  if (order.is_tempered()) write_list(order.tempering());
}

std::vector<std::byte> ArchiveWriter::finish() && {
  put(std::span(bytes_).subspan(2 * word), bytes_.size() + word);
  write_count(checksum(bytes_));
  return std::move(bytes_);
}

ArchiveReader::ArchiveReader(std::span<const std::byte> bytes) : rest_(bytes) {
  const std::string size = std::to_string(bytes.size()) + " bytes";
  if (bytes.size() < (header_words + 1) * word || read_count() != mark) {
    refuse(size + " of something else", "what History::save gave");
  }
  version_ = read_count();
  if (version_ < 1 || version_ > latest_version) {
    refuse("of format version " + std::to_string(version_),
           "of version 1 to " + std::to_string(latest_version));
  }
  if (const std::uint64_t length = read_count(); length != bytes.size()) {
    refuse(size + " long", std::to_string(length) + ", as it was saved");
  }
  if (get(bytes.last(word)) != checksum(bytes.first(bytes.size() - word)))
    refuse("damaged (its checksum differs)");
  rest_ = rest_.first(rest_.size() - word);
  kind_ = version_ == tempered_version ? read_count() : version_;
}

void ArchiveReader::require(bool condition) const {
  if (!condition) refuse("inconsistent, " + std::to_string(rest_.size()) + " bytes before its end");
}

std::uint64_t ArchiveReader::read_count() {
  require(rest_.size() >= word);
  return get(std::exchange(rest_, rest_.subspan(word)));
}

std::size_t ArchiveReader::read_length() {
  const std::uint64_t length = read_count();
  require(length <= rest_.size() / word);
  return length;
}

double ArchiveReader::read_real() { return std::bit_cast<double>(read_count()); }

void ArchiveReader::read_reals(std::span<double> values) {
  for (double& value : values) value = read_real();
}

std::vector<double> ArchiveReader::read_list() {
  std::vector<double> values(read_length());
  read_reals(values);
  return values;
}

Order ArchiveReader::read_order() {
  std::vector<Order::Term> terms(read_length());
  for (Order::Term& term : terms) term = {read_real(), read_real()};
  const Order order = Order::sum(std::move(terms));
  return version_ == tempered_version ? order.tempered(read_list()) : order;
}

}  // namespace fracheat::detail
