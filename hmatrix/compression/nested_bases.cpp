#include <algorithm>
#include <cmath>

#include "hmatrix/compression/decays.hpp"
#include "hmatrix/compression/exponential_sum.hpp"
#include "hmatrix/compression/far_field.hpp"

namespace fracheat::detail {
namespace {

/// The far field as a semiseparable matrix. The block of all rows after a leaf and all columns up
/// to it has the modes of an ExponentialSum as its basis, and each basis follows from the one
/// before: the modes decay, the dead ones leave, and now and then slow ones become fast.
class NestedBases final : public FarField {
 public:
  NestedBases(const Caputo& caputo, double accuracy, std::size_t delay)
      : FarField(caputo, delay),
        sum_(caputo.order(), accuracy, shortest_gap(), mesh().between(0, mesh().steps())),
        has_memory_(sum_.has_memory() && tree().leaves() > delay + 1) {
    for (std::size_t leaf = 0; leaf < tree().leaves(); ++leaf) {
      const ActiveModes modes = modes_of(leaf);
      fast_slots_ = std::max(fast_slots_, std::max(modes.read_end, modes.write_end) - modes.first);
    }
  }

  [[nodiscard]] int slots() const override { return basis_size() + fast_slots_; }
  [[nodiscard]] int basis_size() const override { return has_memory_ ? sum_.slow_modes() : 0; }
  [[nodiscard]] int max_rank() const override { return slots(); }

  [[nodiscard]] LeafParts<int> count_rows(std::size_t leaf) const override {
    const ActiveModes modes = modes_of(leaf);
    const auto count = [&](bool any, int end) {
      return any ? basis_size() + end - modes.first : 0;
    };
    return {count(modes.rebases(), modes.rebase_end()), count(modes.reads, modes.read_end),
            count(modes.writes, modes.write_end)};
  }

  void add_rows(std::size_t leaf, LeafParts<SlotRows>& parts) const override {
    const ActiveModes modes = modes_of(leaf);
    if (modes.rebases()) {
      for_each_mode(modes.first, modes.rebase_end(), modes, [&](const Mode& mode) {
        sum_.interpolate(modes.first_before, mode.rate, parts.rebase.add(mode.slot, basis_size()));
      });
    }
    if (modes.reads) {
      const Decays::Values widths = widths_from(tree().rows(leaf).first);
      for_each_mode(modes.first, modes.read_end, modes, [&](const Mode& mode) {
        fill_read(gap(leaf), widths, mode, parts.read.add(mode.slot, leaf_size));
      });
    }
    if (modes.writes) {
      const std::size_t column = leaf - delay();
      const Decays::Values widths = widths_from(column * leaf_size);
      for_each_mode(modes.first, modes.write_end, modes, [&](const Mode& mode) {
        fill_write(column, widths, mode, parts.write.add(mode.slot, window_size + 1));
      });
    }
  }

 private:
  /// The fast modes of one leaf. All ranges begin at `first`.
  struct ActiveModes {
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

  [[nodiscard]] ActiveModes modes_of(std::size_t leaf) const {
    if (!has_memory_ || leaf < delay()) return {};
    const auto first_fast = [&](std::size_t of) {
      return sum_.first_fast(mesh().between(0, tree().rows(of).end - 1));
    };
    ActiveModes modes{.reads = leaf > delay(), .writes = leaf + 1 < tree().leaves()};
    modes.first = first_fast(leaf);
    modes.first_before = modes.reads ? first_fast(leaf - 1) : modes.first;
    modes.read_end = std::max(modes.first, modes.reads ? sum_.first_dead(gap(leaf)) : 0);
    modes.write_end = std::max(modes.first, modes.writes ? sum_.first_dead(gap(leaf + 1)) : 0);
    return modes;
  }

  /// Visits the slow modes, and the fast ones from `first` to `end`.
  template <class Visit>
  void for_each_mode(int first, int end, const ActiveModes& modes, Visit visit) const {
    for (int i = 0; i < basis_size(); ++i) {
      visit({i, sum_.slow_rate(first, i), sum_.slow_mass(first, i), modes.reads});
    }
    for (int k = first; k < end; ++k) {
      visit({basis_size() + k % fast_slots_, sum_.rate(k), sum_.mass(k), k < modes.read_end});
    }
  }

  /// The lengths of leaf_size steps, with 0 for those outside the mesh.
  [[nodiscard]] Decays::Values widths_from(std::size_t first) const {
    Decays::Values widths = Decays::Values::Zero();
    const std::size_t end = std::min(first + leaf_size, mesh().steps() + 1);
    for (auto j = std::max<std::size_t>(first, 1); j < end; ++j)
      widths[static_cast<int>(j - first)] = mesh().step(j);
    return widths;
  }

  static void fill_read(double gap, const Decays::Values& widths, const Mode& mode,
                        std::span<double> row) {
    const Decays decays(mode.rate, widths);
    double value = row[0] = mode.mass * std::exp(-mode.rate * gap);
    for (int i = 1; i < leaf_size && widths[i] > 0; ++i) row[i] = value *= decays.factor[i];
  }

  void fill_write(std::size_t column, const Decays::Values& widths, const Mode& mode,
                  std::span<double> row) const {
    const Decays decays(mode.rate, widths);
    const bool has_first_moment = caputo().scheme() == Scheme::l2;
    double decayed = 1;
    for (int i = leaf_size - 1; i >= 0 && widths[i] > 0 && decayed > 1e-20; --i) {
      const std::size_t j = column * leaf_size + i;
      const double first_moment =
          has_first_moment ? decays.first_moment(i, mode.rate * widths[i]) : 0;
      caputo().add_step(j, {decayed * decays.mean[i], decayed * first_moment},
                        entries_of_step(row, column, j));
      decayed *= decays.factor[i];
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
