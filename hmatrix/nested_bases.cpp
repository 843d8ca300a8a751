#include <algorithm>
#include <cmath>

#include "hmatrix/exponential_sum.hpp"
#include "hmatrix/far_field.hpp"

namespace fracheat::detail {
namespace {

/// A mode over a step that spans z of its decay times.
struct Decay {
  /// exp(-z).
  double factor;
  /// The mean of exp(-x) over [0, z].
  double mean;

  explicit Decay(double z) {
    if (z < 0.125) {  // As most are, and a series costs a fraction of expm1.
      mean = 1;
      for (int n = 10; n > 1; --n) mean = 1 - z * (1.0 / n) * mean;
      factor = 1 - z * mean;
    } else {
      factor = std::exp(-z);
      mean = (1 - factor) / z;
    }
  }

  [[nodiscard]] double tilt(double z) const {
    if (z > 1) return (1 + factor - 2 * mean) / z;
    double sum = 1;
    for (int n = 13; n > 1; n -= 2) sum = 1 + z * z * (0.25 / ((n - 1) * (n + 2))) * sum;
    return std::sqrt(factor) * z / 6 * sum;
  }
};

/// The far field as a semiseparable matrix. The block of all rows after a leaf and all columns up
/// to it has the modes of an ExponentialSum as its basis, and each basis follows from the one
/// before: the modes decay, the dead ones leave, and now and then slow ones become fast.
class NestedBases final : public FarField {
 public:
  NestedBases(const Caputo& caputo, double accuracy, std::size_t delay)
      : FarField(caputo, delay),
        sum_(caputo.terms(), accuracy, shortest_gap(), mesh().between(0, mesh().steps())),
        has_memory_(sum_.mass(0) > 0 && tree().leaves() > delay + 1) {
    for (std::size_t leaf = 0; leaf < tree().leaves(); ++leaf) {
      const Modes modes = modes_of(leaf);
      fast_slots_ = std::max(fast_slots_, std::max(modes.read_end, modes.write_end) - modes.first);
    }
  }

  [[nodiscard]] int slots() const override { return basis_size() + fast_slots_; }
  [[nodiscard]] int basis_size() const override { return has_memory_ ? sum_.slow_modes() : 0; }
  [[nodiscard]] int max_rank() const override { return slots(); }

  [[nodiscard]] LeafParts<int> count_rows(std::size_t leaf) const override {
    const Modes modes = modes_of(leaf);
    const auto count = [&](bool any, int end) {
      return any ? basis_size() + end - modes.first : 0;
    };
    return {count(modes.rebases(), modes.rebase_end()), count(modes.reads, modes.read_end),
            count(modes.writes, modes.write_end)};
  }

  void add_rows(std::size_t leaf, LeafParts<SlotRows>& parts) const override {
    const Modes modes = modes_of(leaf);
    if (modes.rebases()) {
      for_each_mode(modes.first, modes.rebase_end(), modes, [&](const Mode& mode) {
        sum_.interpolate(modes.first_before, mode.rate, parts.rebase.add(mode.slot, basis_size()));
      });
    }
    if (modes.reads) {
      for_each_mode(modes.first, modes.read_end, modes, [&](const Mode& mode) {
        fill_read(leaf, mode, parts.read.add(mode.slot, leaf_size));
      });
    }
    if (modes.writes) {
      for_each_mode(modes.first, modes.write_end, modes, [&](const Mode& mode) {
        fill_write(leaf - delay(), mode, parts.write.add(mode.slot, window_size + 1));
      });
    }
  }

 private:
  /// The fast modes of one leaf. All ranges begin at `first`.
  struct Modes {
    bool reads = false;
    bool writes = false;
    int first = 0;
    int first_before = 0;
    int read_end = 0;
    int write_end = 0;

    [[nodiscard]] bool rebases() const { return reads && first < first_before; }
    [[nodiscard]] int rebase_end() const { return std::min(first_before, read_end); }
  };

  struct Mode {
    int slot;
    double rate;
    double mass;
    /// Whether its slot holds the history so far, and not another mode's.
    bool continues;
  };

  [[nodiscard]] const TimeMesh& mesh() const { return caputo().mesh(); }

  /// The step at whose end the modes stand when `leaf` reads them.
  [[nodiscard]] std::size_t summed_to(std::size_t leaf) const {
    return (leaf - delay()) * leaf_size - 1;
  }
  [[nodiscard]] double gap(std::size_t leaf) const {
    return mesh().between(summed_to(leaf), tree().rows(leaf).first);
  }
  [[nodiscard]] double shortest_gap() const {
    double shortest = mesh().between(0, tree().rows(0).end - 1);
    for (auto leaf = delay() + 1; leaf < tree().leaves(); ++leaf)
      shortest = std::min(shortest, gap(leaf));
    return shortest;
  }

  [[nodiscard]] Modes modes_of(std::size_t leaf) const {
    if (!has_memory_ || leaf < delay()) return {};
    const auto first_fast = [&](std::size_t of) {
      return sum_.first_fast(mesh().between(0, tree().rows(of).end - 1));
    };
    Modes modes{.reads = leaf > delay(), .writes = leaf + 1 < tree().leaves()};
    modes.first = first_fast(leaf);
    modes.first_before = modes.reads ? first_fast(leaf - 1) : modes.first;
    modes.read_end = std::max(modes.first, modes.reads ? sum_.first_dead(gap(leaf)) : 0);
    modes.write_end = std::max(modes.first, modes.writes ? sum_.first_dead(gap(leaf + 1)) : 0);
    return modes;
  }

  /// Visits the slow modes, and the fast ones from `first` to `end`.
  template <class Visit>
  void for_each_mode(int first, int end, const Modes& modes, Visit visit) const {
    for (int i = 0; i < basis_size(); ++i) {
      visit({i, sum_.slow_rate(first, i), sum_.slow_mass(first, i), modes.reads});
    }
    for (int k = first; k < end; ++k) {
      visit({basis_size() + k % fast_slots_, sum_.rate(k), sum_.mass(k), k < modes.read_end});
    }
  }

  void fill_read(std::size_t leaf, const Mode& mode, std::span<double> row) const {
    const Range rows = tree().rows(leaf);
    for (std::size_t m = rows.first; m < rows.end; ++m) {
      row[m - rows.first] = mode.mass * std::exp(-mode.rate * mesh().between(summed_to(leaf), m));
    }
  }

  void fill_write(std::size_t column, const Mode& mode, std::span<double> row) const {
    const Range steps = ClusterTree::columns({column, column + 1});
    double decayed = 1;
    for (std::size_t j = steps.end - 1; j >= steps.first && decayed > 1e-20; --j) {
      const double z = mode.rate * mesh().step(j);
      const Decay decay(z);
      const double tilt = caputo().scheme() == Scheme::l2 ? decay.tilt(z) : 0;
      caputo().add_step(j, {decayed * decay.mean, decayed * tilt}, entries_of_step(row, column, j));
      decayed *= decay.factor;
    }
    row[window_size] = mode.continues && decayed > 1e-20 ? decayed : 0;
  }

  ExponentialSum sum_;
  bool has_memory_;
  int fast_slots_ = 0;
};

}  // namespace

std::unique_ptr<FarField> nested_bases(const Caputo& caputo, double accuracy, std::size_t delay) {
  return std::make_unique<NestedBases>(caputo, accuracy, delay);
}

}  // namespace fracheat::detail
