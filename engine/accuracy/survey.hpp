#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "engine/accuracy/signals.hpp"

namespace fracheat::detail {

/// What the data do in time, as far as samples can tell. They are dense wherever a signal bends.
/// Sizes are relative to the range of each function. All ranks make it, and find the same.
class Survey {
 public:
  struct Effort {
    /// The intervals to begin with, and the samples to stop at.
    std::size_t intervals;
    std::size_t most_samples;
    /// The smallest jump to look for.
    double jump;
  };

  /// Samples each piece of the span between the `breaks` that are known.
  Survey(const Signals& signals, Interval span, std::vector<double> breaks, Effort effort);

  /// Within the span, in increasing order: those that were known, and the jumps that were found.
  [[nodiscard]] const std::vector<double>& breaks() const noexcept { return breaks_; }
  /// Whether many signals jump each at a time of its own, as where an edge moves over the nodes.
  [[nodiscard]] bool has_moving_jump() const noexcept { return jumping_signals_.size() >= 24; }
  /// Times between which, and the breaks, straight lines follow every signal to this tolerance.
  [[nodiscard]] std::vector<double> outline(double tolerance) const;
  /// For each step between some increasing times, how far the signals move up and down in it.
  [[nodiscard]] std::vector<double> variations(std::span<const double> times) const;
  /// The largest magnitude of a signal at about these times, which increase.
  [[nodiscard]] double height(std::span<const double> times) const;
  /// The first break, or the start, at which a signal is so singular that more than this share of
  /// its integral lies closer to it than rounding lets a mesh go. All ranks call it.
  [[nodiscard]] std::optional<double> find_singularity(double share) const;
  /// At most `count` of each function's signals: those that move most.
  [[nodiscard]] std::vector<std::size_t> liveliest(std::size_t count) const;

 private:
  /// Two samples with none between.
  struct Gap {
    std::size_t from;
    std::size_t to;
    /// How far the signals lay off their chord at the middle of the parent gap, of which this is
    /// one half.
    double bend_above;
  };

  [[nodiscard]] double value(std::size_t sample, std::size_t s) const noexcept {
    return values_[sample * signals_->size() + s];
  }
  /// The largest difference of a signal at a sample from its mean at two others.
  [[nodiscard]] double distance(std::size_t sample, std::size_t a, std::size_t b) const;
  void take(std::span<const double> times);
  void widen_ranges(std::size_t first_sample);
  std::vector<Gap> sample_pieces(std::size_t intervals);
  /// Halves the gaps that bend for as long as they can be, and returns those that cannot.
  std::vector<Gap> bisect(std::vector<Gap> gaps, Effort effort);
  void add_jumps(std::vector<Gap> gaps, double smallest);

  const Signals* signals_;
  Interval span_;
  std::vector<double> breaks_;
  std::vector<double> times_;
  /// [sample][signal].
  std::vector<double> values_;
  /// The samples by their times.
  std::vector<std::size_t> in_order_;
  /// For each signal, its own range and the size of its function's.
  std::vector<Interval> ranges_;
  std::vector<double> scales_;
  /// For each jump that was found, the signal that jumps most.
  std::set<std::size_t> jumping_signals_;
};

}  // namespace fracheat::detail
