#pragma once

#include <cstddef>
#include <span>

#include "support/device.hpp"
#include "support/range.hpp"

// Products with a tall matrix, held as a list of long vectors. The device's memory must be the
// host's. Different items may run at once, and no sum depends on how they are shared.

namespace fracheat::detail {

/// out[k] = the sum over j of factor(j, k) in[j], for vectors of one length. Up to
/// `outputs_in_item` of them may also be inputs, if their factors in all later outputs are 0.
struct Combination {
  std::span<const double* const> in;
  std::span<double* const> out;
  std::size_t length;
  /// factor(j, k) is factors[j * in_stride + k * out_stride].
  const double* factors;
  std::size_t in_stride = 1;
  std::size_t out_stride = in.size();

  /// An item covers `entries_in_item` entries of `outputs_in_item` outputs, so that its inputs stay
  /// in the first-level cache.
  static constexpr std::size_t entries_in_item = 128;
  static constexpr std::size_t outputs_in_item = 256;

  [[nodiscard]] std::size_t items() const noexcept {
    return divide_up(length, entries_in_item) * divide_up(out.size(), outputs_in_item);
  }
  void run(Range some, Queue queue) const;
  void run(Queue queue) const { run({0, items()}, queue); }
};

/// The weighted inner products of each of some vectors with each of some others. An item is a block
/// of entries, and leaves its part of them in sums[item][other][vector].
struct InnerProducts {
  std::span<const double* const> vectors;
  std::span<const double* const> others;
  /// As long as the vectors: a multiple of 16.
  std::span<const double> weights;
  double* sums = nullptr;

  static constexpr std::size_t entries_in_item = 1024;

  [[nodiscard]] std::size_t items() const noexcept {
    return divide_up(weights.size(), entries_in_item);
  }
  void run(Range some, Queue queue) const;
};

}  // namespace fracheat::detail
