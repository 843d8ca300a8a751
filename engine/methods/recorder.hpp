#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "operators/time/caputo.hpp"
#include "support/range.hpp"

namespace fracheat::detail {

/// A weighted sum over some nodes of the rank's part, whose values must be unknown ones. They lie
/// in one block, so that one task has them all and its sum does not depend on the threads.
struct NodeSum {
  static constexpr std::size_t block_size = 4096;

  std::vector<std::size_t> nodes{};
  std::vector<double> weights{};
};

/// The values of a few nodes, and some sums, at every step, kept or not.
struct Probes {
  /// Positions in the rank's part. No boundary condition may fix their values.
  std::vector<std::size_t> nodes{};
  /// [probe][step], from step 0.
  std::vector<std::vector<double>> lines{};
  std::span<const NodeSum> sums{};
  std::vector<std::vector<double>> sum_lines{};
};

/// Copies the solution from a method's layout into the user's array [kept time][node].
class Recorder {
 public:
  /// The values of one step: that of a storage index is at values[index * stride], which is 1 or a
  /// leaf.
  struct Source {
    const double* values;
    std::size_t stride;
  };

  /// `indices` gives each node's storage index; for a node whose value is given, any. With no
  /// `times`, every step is kept. It refers to `caputo`.
  Recorder(const Caputo& caputo, std::vector<double> times, Buffer<int> indices);

  [[nodiscard]] const std::vector<double>& times() const noexcept { return times_; }
  [[nodiscard]] bool keeps_all() const noexcept { return keeps_all_; }
  [[nodiscard]] std::size_t nodes() const noexcept { return indices_.size(); }
  [[nodiscard]] std::span<const int> indices() const noexcept { return indices_; }

  /// A range that holds the storage indices of some nodes.
  [[nodiscard]] Range indices_read(Range nodes) const;
  /// The first kept time that falls in this step or a later one.
  [[nodiscard]] std::size_t first_kept_from(std::size_t step) const;

  /// Writes some nodes of the kept times that fall in `steps`, from those and the three before.
  void record(Range steps, Range nodes, const std::function<Source(std::size_t)>& source,
              std::span<double> out) const;
  /// Writes `steps` of the probes that are among some nodes, and of the sums that begin among them.
  void record(Range steps, Range nodes, const std::function<Source(std::size_t)>& source,
              Probes& probes) const;

 private:
  const Caputo* caputo_;
  bool keeps_all_;
  std::vector<double> times_;
  Buffer<int> indices_;
};

}  // namespace fracheat::detail
