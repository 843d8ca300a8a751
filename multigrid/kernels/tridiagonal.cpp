#include "multigrid/kernels/tridiagonal.hpp"

#include <vector>

#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

/// The first point of a segment that is left, as the points before it are eliminated.
template <class Values, bool IsSymmetric>
struct Front {
  /// The couplings to the point before the segment and back, and what the eliminated points have
  /// left on it.
  Values anchor_coupling{};
  Values anchor_return{};
  Values anchor_sum{};
  Values anchor_load{};
  /// What they have left on the front.
  Values row_sum{};
  Values load{};
  /// anchor_coupling + row_sum. It has a recurrence of its own, because the next division waits for
  /// it.
  Values held = anchor_coupling;

  /// The eliminated point's value is own + by_anchor * anchor + by_next * next.
  struct Shares {
    Values own;
    Values by_anchor;
    Values by_next;
  };

  FRACHEAT_INLINE Shares eliminate(Values own_sum, Values own_load, Values next_coupling,
                                   Values next_return) {
    row_sum += own_sum;
    load += own_load;
    const Values inverse = 1 / (held + (own_sum + next_coupling));
    held = (held + own_sum) * next_return * inverse;
    const Shares shares{load * inverse, anchor_coupling * inverse, next_coupling * inverse};
    const Values to_anchor = IsSymmetric ? shares.by_anchor : anchor_return * inverse;
    const Values to_next = IsSymmetric ? shares.by_next : next_return * inverse;
    anchor_sum += row_sum * to_anchor;
    anchor_load += load * to_anchor;
    anchor_coupling *= to_next;
    anchor_return = IsSymmetric ? anchor_coupling : anchor_return * shares.by_next;
    row_sum *= to_next;
    load *= to_next;
    return shares;
  }
};

template <bool IsSymmetric>
struct SolveTridiagonal {
  static constexpr auto label = "fracheat::Tridiagonal::solve";
  static constexpr int segments = group_size;
  View<const double**> couplings;
  View<const double**> returns;
  View<const double**> row_sums;
  View<const double**> volumes;
  View<const double**> right;
  View<double**> u;
  View<double**> scratch;
  double shift;
  RecentSteps recent;

  /// The last points of the segments, with the couplings between each and the one before.
  struct Ring {
    double couplings[segments];
    double returns[segments];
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
    for (int s = 0; s < segments; ++s) {
      ring.couplings[s] = couplings(last, (s + segments - 1) % segments);
      ring.returns[s] = returns(last, (s + segments - 1) % segments);
    }
    Front<Pack<double, Lanes>, IsSymmetric> fronts[packs];
    FRACHEAT_UNROLL
    for (int p = 0; p < packs; ++p)
      fronts[p] = {load<Lanes>(ring.returns + p * Lanes), load<Lanes>(ring.couplings + p * Lanes)};

    Pack<double, Lanes> rights[packs];
    for (std::size_t j = 0; j < last; ++j) {
      find_right_side<Lanes>(j, rights);
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p) {
        const int s = p * Lanes;
        const auto volume = load<Lanes>(&volumes(j, s));
        const auto coupling = load<Lanes>(&couplings(j, s));
        const auto shares =
            fronts[p].eliminate(shift * volume + load<Lanes>(&row_sums(j, s)), volume * rights[p],
                                coupling, IsSymmetric ? coupling : load<Lanes>(&returns(j, s)));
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
      store<Lanes>(ring.couplings + p * Lanes, fronts[p].anchor_return);
      store<Lanes>(ring.returns + p * Lanes, fronts[p].anchor_coupling);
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
    Front<double, IsSymmetric> front{ring.returns[0], ring.couplings[0]};
    typename Front<double, IsSymmetric>::Shares shares[last];
    for (int s = 0; s < last; ++s) {
      shares[s] = front.eliminate(ring.row_sums[s], ring.loads[s], ring.couplings[s + 1],
                                  ring.returns[s + 1]);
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

/// The storage index of the point, or the padding, at position i along the line.
std::size_t index_of(std::size_t i, const Layout& layout) {
  const std::size_t length = layout.size / group_size;
  return i % length * group_size + i / length;
}

}  // namespace

Tridiagonal::Tridiagonal(const Stencil& stencil, Device& device) {
  const std::size_t points = stencil.lattice.size();
  layout_.size = round_up(points, group_size);
  for (std::size_t i = 0; i < points; ++i)
    layout_.indices.push_back(static_cast<int>(index_of(i, layout_)));
  for (std::span<double>* array : {&couplings_, &returns_, &row_sums_, &volumes_, &newton_sums_})
    *array = device.zeros<double>(layout_.size);
  scratch_ = device.allocate<double>(2 * layout_.size);
  assign(stencil);
}

void Tridiagonal::assign(const Stencil& stencil) {
  is_symmetric_ = stencil.is_symmetric;
  const std::size_t points = layout_.indices.size();
  for (std::size_t i = 0; i < points; ++i) {
    const Stencil::Equation equation = stencil.equation({0, 0, i});
    const int index = layout_.indices[i];
    volumes_[index] = equation.mass;
    row_sums_[index] = equation.row_sum;
    couplings_[index] = equation.couplings[2][high];
    (i > 0 ? returns_[layout_.indices[i - 1]] : returns_.back()) = equation.couplings[2][low];
  }
  // Padding has no volume. On a ring, its values run evenly from the last point to the first, so it
  // cuts the closing couplings into shorter ones. Otherwise it stays at 0.
  const auto pieces = static_cast<double>(layout_.size - points + 1);
  const double closing =
      std::max(couplings_[layout_.indices.back()] *= pieces, returns_.back() *= pieces);
  for (std::size_t i = points; i < layout_.size; ++i) {
    couplings_[index_of(i, layout_)] = returns_[index_of(i - 1, layout_)] = closing;
    row_sums_[index_of(i, layout_)] = closing > 0 ? 0 : 1;
  }
}

void Tridiagonal::solve(const SliceEquation& equation, Queue queue,
                        const RecentSteps& recent) const {
  const auto rows = [](std::span<double> values) { return view(values, group_size); };
  for (std::size_t i = 0; i < equation.jacobian.size(); ++i) {
    newton_sums_[i] = row_sums_[i] + volumes_[i] * equation.jacobian[i];
    equation.right[i] += equation.jacobian[i] * equation.u[i];
  }
  const auto run = [&](auto is_symmetric) {
    launch_here(queue, {0, 1},
                SolveTridiagonal<decltype(is_symmetric)::value>{
                    rows(couplings_), rows(returns_),
                    rows(equation.jacobian.empty() ? row_sums_ : newton_sums_), rows(volumes_),
                    rows(equation.right), rows(equation.u), view(scratch_, 2 * group_size),
                    equation.shift, recent});
  };
  is_symmetric_ ? run(std::true_type()) : run(std::false_type());
}

}  // namespace fracheat::detail
