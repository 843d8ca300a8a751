#include "multigrid/kernels/tridiagonal.hpp"

#include <vector>

#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

/// The first point of a segment that is left, as the points before it are eliminated.
template <class Values>
struct Front {
  /// The coupling to the point before the segment, and what the eliminated points have left on it.
  Values anchor_coupling{};
  Values anchor_sum{};
  Values anchor_load{};
  /// What they have left on the front.
  Values row_sum{};
  Values load{};
  /// anchor_link + row sum, kept apart because the next division waits for it.
  Values held = anchor_coupling;

  /// The eliminated point's value is own + by_anchor * anchor + by_next * next.
  struct Shares {
    Values own;
    Values by_anchor;
    Values by_next;
  };

  FRACHEAT_INLINE Shares eliminate(Values own_sum, Values own_load, Values next_coupling) {
    row_sum += own_sum;
    load += own_load;
    const Values inverse = 1 / (held + (own_sum + next_coupling));
    held = (held + own_sum) * next_coupling * inverse;
    const Shares shares{load * inverse, anchor_coupling * inverse, next_coupling * inverse};
    anchor_sum += row_sum * shares.by_anchor;
    anchor_load += load * shares.by_anchor;
    anchor_coupling *= shares.by_next;
    row_sum *= shares.by_next;
    load *= shares.by_next;
    return shares;
  }
};

struct SolveTridiagonal {
  static constexpr auto label = "fracheat::Tridiagonal::solve";
  static constexpr int segments = group_size;
  View<const double**> couplings;
  View<const double**> row_sums;
  View<const double**> volumes;
  View<const double**> right;
  View<double**> u;
  View<double**> scratch;
  double shift;
  RecentSteps recent;

  /// The last points of the segments, with the couplings that lead into each.
  struct Ring {
    double couplings[segments];
    double row_sums[segments];
    double loads[segments];
  };

  template <int Bytes>
  FRACHEAT_INLINE void run(Range /*one*/) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    solve_ring(eliminate<lanes>(), &u(u.extent(0) - 1, 0));
    substitute<lanes>();
  }

 private:
  template <int Lanes>
  FRACHEAT_INLINE void find_right_side(std::size_t j, Pack<double, Lanes>* sums) const {
    constexpr int packs = segments / Lanes;
    FRACHEAT_UNROLL
    for (int p = 0; p < packs; ++p) sums[p] = load<Lanes>(&right(j, p * Lanes));
    for (int back = 0; back < recent.count; ++back) {
      const double* past = recent.slices[back] + j * segments;
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p)
        sums[p] -= recent.weights[back] * load<Lanes>(past + p * Lanes);
    }
  }

  template <int Lanes>
  FRACHEAT_INLINE Ring eliminate() const {
    constexpr int packs = segments / Lanes;
    const std::size_t last = u.extent(0) - 1;
    Ring ring{};
    for (int s = 0; s < segments; ++s)
      ring.couplings[s] = couplings(last, (s + segments - 1) % segments);
    Front<Pack<double, Lanes>> fronts[packs];
    FRACHEAT_UNROLL
    for (int p = 0; p < packs; ++p) fronts[p] = {load<Lanes>(ring.couplings + p * Lanes)};

    Pack<double, Lanes> rights[packs];
    for (std::size_t j = 0; j < last; ++j) {
      find_right_side<Lanes>(j, rights);
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p) {
        const int s = p * Lanes;
        const auto volume = load<Lanes>(&volumes(j, s));
        const auto shares = fronts[p].eliminate(shift * volume + load<Lanes>(&row_sums(j, s)),
                                                volume * rights[p], load<Lanes>(&couplings(j, s)));
        store<Lanes>(&u(j, s), shares.own);
        store<Lanes>(&scratch(j, s), shares.by_anchor);
        store<Lanes>(&scratch(j, segments + s), shares.by_next);
      }
    }

    find_right_side<Lanes>(last, rights);
    double anchor_sums[segments];
    double anchor_loads[segments];
    FRACHEAT_UNROLL
    for (int p = 0; p < packs; ++p) {
      store<Lanes>(ring.couplings + p * Lanes, fronts[p].anchor_coupling);
      store<Lanes>(ring.row_sums + p * Lanes, fronts[p].row_sum);
      store<Lanes>(ring.loads + p * Lanes,
                   fronts[p].load + load<Lanes>(&volumes(last, p * Lanes)) * rights[p]);
      store<Lanes>(anchor_sums + p * Lanes, fronts[p].anchor_sum);
      store<Lanes>(anchor_loads + p * Lanes, fronts[p].anchor_load);
    }
    for (int s = 0; s < segments; ++s) {
      ring.row_sums[s] +=
          shift * volumes(last, s) + row_sums(last, s) + anchor_sums[(s + 1) % segments];
      ring.loads[s] += anchor_loads[(s + 1) % segments];
    }
    return ring;
  }

  /// One segment whose anchor is its own last point.
  FRACHEAT_INLINE static void solve_ring(const Ring& ring, double* x) {
    constexpr int last = segments - 1;
    Front<double> front{ring.couplings[0]};
    Front<double>::Shares shares[last];
    for (int s = 0; s < last; ++s) {
      shares[s] = front.eliminate(ring.row_sums[s], ring.loads[s], ring.couplings[s + 1]);
    }
    x[last] = (ring.loads[last] + front.load + front.anchor_load) /
              (ring.row_sums[last] + front.row_sum + front.anchor_sum);
    for (int s = last; s-- > 0;) {
      x[s] = shares[s].own + shares[s].by_anchor * x[last] + shares[s].by_next * x[s + 1];
    }
  }

  template <int Lanes>
  FRACHEAT_INLINE void substitute() const {
    constexpr int packs = segments / Lanes;
    const std::size_t last = u.extent(0) - 1;
    double anchors[segments];
    for (int s = 0; s < segments; ++s) anchors[s] = u(last, (s + segments - 1) % segments);
    Pack<double, Lanes> next[packs];
    FRACHEAT_UNROLL
    for (int p = 0; p < packs; ++p) next[p] = load<Lanes>(&u(last, p * Lanes));
    for (std::size_t j = last; j-- > 0;) {
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p) {
        const int s = p * Lanes;
        const auto known =
            load<Lanes>(&u(j, s)) + load<Lanes>(&scratch(j, s)) * load<Lanes>(anchors + s);
        next[p] = known + load<Lanes>(&scratch(j, segments + s)) * next[p];
        store<Lanes>(&u(j, s), next[p]);
      }
    }
  }
};

}  // namespace

Tridiagonal::Tridiagonal(const Stencil& stencil, Device& device) {
  const Line& line = stencil.lattice.lines[2];
  const std::size_t points = line.points();
  const std::size_t length = divide_up(points, group_size);
  layout_.size = length * group_size;
  const auto index = [&](std::size_t i) { return i % length * group_size + i / length; };

  std::vector<double> couplings(layout_.size);
  std::vector<double> row_sums(layout_.size);
  std::vector<double> volumes(layout_.size);
  for (std::size_t i = 0; i < points; ++i) {
    const Stencil::Equation equation = stencil.equation({0, 0, i});
    layout_.indices.push_back(static_cast<int>(index(i)));
    volumes[index(i)] = equation.mass;
    row_sums[index(i)] = equation.row_sum;
    couplings[index(i)] = equation.couplings[2][high];
  }
  // Padding has no volume. It cuts the coupling that closes a periodic ring into shorter ones, or
  // else hangs from the last point.
  const double closing = line.periodic() ? couplings[index(points - 1)] *
                                               static_cast<double>(layout_.size - points + 1)
                                         : stencil.conductance({0, 0, points - 1}, 2, low);
  for (std::size_t i = points - 1; i < layout_.size; ++i) couplings[index(i)] = closing;
  if (!line.periodic()) couplings.back() = 0;

  couplings_ = device.upload(couplings);
  newton_sums_ = device.allocate<double>(layout_.size);
  row_sums_ = device.upload(row_sums);
  volumes_ = device.upload(volumes);
  scratch_ = device.allocate<double>(2 * layout_.size);
}

void Tridiagonal::solve(const SliceEquation& equation, Queue queue,
                        const RecentSteps& recent) const {
  const auto rows = [](std::span<double> values) { return view(values, group_size); };
  for (std::size_t i = 0; i < equation.jacobian.size(); ++i) {
    newton_sums_[i] = row_sums_[i] + volumes_[i] * equation.jacobian[i];
    equation.right[i] += equation.jacobian[i] * equation.u[i];
  }
  launch_here(
      queue, {0, 1},
      SolveTridiagonal{rows(couplings_), rows(equation.jacobian.empty() ? row_sums_ : newton_sums_),
                       rows(volumes_), rows(equation.right), rows(equation.u),
                       view(scratch_, 2 * group_size), equation.shift, recent});
}

}  // namespace fracheat::detail
