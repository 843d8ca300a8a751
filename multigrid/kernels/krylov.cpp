#include "multigrid/kernels/krylov.hpp"

#include <algorithm>
#include <cmath>

#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

constexpr int depth = KrylovSpace::depth;
constexpr std::size_t block_size = KrylovSpace::block_size;

template <class Real>
struct KrylovVectors {
  View<const Real*> e;
  /// [slot][y or s - y][index]
  View<Real***> vectors;
  /// The slots in use.
  int count;

  KrylovVectors(std::span<const Real> correction, std::span<Real> all, int steps)
      : e(view(correction)),
        vectors(all.data(), depth, 2, all.size() / (2 * depth)),
        count(std::min(steps, depth)) {}

  [[nodiscard]] FRACHEAT_INLINE std::size_t end_of(std::size_t block) const {
    return nth_part(block, block_size, e.size()).end;
  }
};

/// Completes the newest slot, and finds the products.
template <class Real>
struct KrylovMultiply : KrylovVectors<Real> {
  static constexpr auto label = "fracheat::Krylov::multiply";
  int newest;
  View<KrylovSpace::Products*> products;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range blocks) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    const auto& v = this->vectors;
    for (std::size_t block = blocks.first; block < blocks.end; ++block) {
      Pack<Real, lanes> sums[2 * depth]{};
      for (std::size_t i = block * block_size; i < this->end_of(block); i += lanes) {
        const auto correction = load<lanes>(&this->e(i));
        const auto y = load<lanes>(&v(newest, 0, i)) - correction;
        store<lanes>(&v(newest, 0, i), y);
        store<lanes>(&v(newest, 1, i), load<lanes>(&v(newest, 1, i)) - y);
        FRACHEAT_UNROLL
        for (int j = 0; j < depth; ++j) {
          if (j >= this->count) break;
          sums[j] += load<lanes>(&v(j, 0, i)) * y;
          sums[depth + j] += load<lanes>(&v(j, 0, i)) * correction;
        }
      }
      for (int j = 0; j < 2 * depth; ++j) {
        Real terms[lanes];
        store<lanes>(terms, sums[j]);
        double sum = 0;
        for (const Real term : terms) sum += term;
        products(block)[j] = sum;
      }
    }
  }
};

/// Takes the step, and keeps it with e in the next slot.
template <class Real>
struct KrylovAdvance : KrylovVectors<Real> {
  static constexpr auto label = "fracheat::Krylov::advance";
  int next;
  std::array<double, depth> weights;
  double unit;
  View<double*> u;
  View<Norms*> norms;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range blocks) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    const auto& v = this->vectors;
    Largest<double, lanes> change;
    Largest<double, lanes> solution;
    for (std::size_t i = blocks.first * block_size; i < this->end_of(blocks.end - 1); i += lanes) {
      const auto correction = convert<double, lanes>(load<lanes>(&this->e(i)));
      auto step = correction;
      for (int j = 0; j < this->count; ++j)
        step += weights[j] * convert<double, lanes>(load<lanes>(&v(j, 1, i)));
      const auto sum = load<lanes>(&u(i)) + unit * step;
      store<lanes>(&u(i), sum);
      store<lanes>(&v(next, 0, i), correction);
      store<lanes>(&v(next, 1, i), step);
      change.add(correction);
      change.add(step);
      solution.add(sum);
    }
    norms(blocks.first) = {unit * change.value(), solution.value()};
  }
};

/// Solves the normal equations by elimination. A vector that the others nearly span gets no weight.
std::array<double, depth> least_squares(std::array<std::array<double, depth>, depth> gram,
                                        std::array<double, depth> right, int count) {
  const auto original = gram;
  const auto is_usable = [&](int j) { return gram[j][j] > 1e-4 * original[j][j]; };
  for (int j = 0; j < count; ++j) {
    for (int i = j + 1; i < count && is_usable(j); ++i) {
      const double factor = gram[i][j] / gram[j][j];
      for (int k = j; k < count; ++k) gram[i][k] -= factor * gram[j][k];
      right[i] -= factor * right[j];
    }
  }
  std::array<double, depth> weights{};
  for (int j = count; j-- > 0;) {
    for (int k = j + 1; k < count; ++k) right[j] -= gram[j][k] * weights[k];
    const double weight = is_usable(j) ? right[j] / gram[j][j] : 0;
    weights[j] = std::isfinite(weight) ? weight : 0;
  }
  return weights;
}

}  // namespace

KrylovSpace::KrylovSpace(Correction e, Device& device) : e_(e) {
  std::visit(
      [&]<class Real>(std::span<const Real> values) {
        // The extra line keeps the vectors off the same cache sets.
        vectors_ = device.allocate<Real>(2 * depth * (values.size() + 16));
        products_ = device.allocate<Products>(divide_up(values.size(), block_size));
      },
      e);
  norms_ = device.zeros<Norms>(products_.size());
}

void KrylovSpace::multiply(Range blocks, Queue queue) const {
  std::visit(
      [&]<class Real>(std::span<const Real> e) {
        launch(queue, blocks,
               KrylovMultiply<Real>{{e, std::get<std::span<Real>>(vectors_), steps_ + 1},
                                    steps_ % depth,
                                    view(products_)});
      },
      e_);
}

void KrylovSpace::choose(const Ranks& ranks) {
  if (++steps_ == 0) return;
  Products sums{};
  for (const Products& block : products_) {
    for (int j = 0; j < 2 * depth; ++j) sums[j] += block[j];
  }
  ranks.add_up(sums);
  const int newest = (steps_ - 1) % depth;
  std::array<double, depth> right{};
  for (int j = 0; j < depth; ++j) {
    gram_[j][newest] = gram_[newest][j] = sums[j];
    right[j] = sums[depth + j];
  }
  weights_ = least_squares(gram_, right, std::min(steps_, depth));
}

void KrylovSpace::advance(Range blocks, double unit, std::span<double> u, Queue queue) const {
  std::visit(
      [&]<class Real>(std::span<const Real> e) {
        launch(queue, blocks,
               KrylovAdvance<Real>{{e, std::get<std::span<Real>>(vectors_), steps_},
                                   steps_ % depth,
                                   weights_,
                                   unit,
                                   view(u),
                                   view(norms_)});
      },
      e_);
}

}  // namespace fracheat::detail
