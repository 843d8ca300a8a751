#pragma once

#include "hmatrix/sweep/line_kernels.hpp"
#include "hmatrix/sweep/tree_passes.hpp"

namespace fracheat::detail {

/// The arithmetic of TreePasses, for `Lanes` points from a storage index.
class TreeView {
 public:
  TreeView() = default;
  /// Both arrays are [TreeStorage::index and group][carried][group_size].
  TreeView(const TreePasses& tree, int basis_size, const SpaceTimeArray<double>& states,
           const SpaceTimeArray<double>& moments)
      : storage_(tree.storage),
        leaves_(tree.leaves),
        groups_(states.extents[0] / tree.storage.size()),
        carried_(static_cast<int>(tree.carried)),
        basis_size_(basis_size),
        sums_ahead_(tree.sums_ahead),
        diagonals_(view(tree.propagators.diagonals)),
        dense_parts_(view(tree.propagators.dense_parts)),
        dense_(view(tree.propagators.dense)),
        states_(view(states)),
        moments_(view(moments)) {}

  [[nodiscard]] FRACHEAT_INLINE bool is_used() const { return leaves_ > 0; }

  /// The product on one leaf is that of these lines, followed by `after_product`.
  template <int Lanes>
  [[nodiscard]] FRACHEAT_INLINE TimeLines<double, Lanes> lines(std::size_t leaf,
                                                               std::size_t index) const {
    return {at(states_, leaf, index), sums_along(leaf) ? at(moments_, leaf + 1, index) : nullptr,
            carried_};
  }

  /// Goes up from the leaf as far as its subtree allows, and down to the next leaf.
  template <int Lanes>
  FRACHEAT_INLINE void after_product(const HMatrixView<double>& matrix, std::size_t leaf,
                                     std::size_t index) const {
    if (!sums_along(leaf)) return;
    const std::size_t size = climb<Lanes>(matrix, leaf, index);
    if (size < storage_.span()) hand_down<Lanes>({leaf + 1 - size, leaf + 1}, index);
  }

  /// The upward pass on one leaf, from its window of u. Within a subtree it takes all `slots`.
  template <int Lanes>
  FRACHEAT_INLINE void sum_moments(const HMatrixView<double>& matrix, std::size_t leaf,
                                   std::size_t index, const Pack<double, Lanes>* window,
                                   Range slots) const {
    double* own = at(moments_, leaf + 1, index);
    for (std::size_t s = slots.first; s < slots.end; ++s)
      store<Lanes>(own + s * group_size,
                   s < overlap ? window[leaf_size + s] : Pack<double, Lanes>{});
    const auto [targets, values, rows] = matrix[leaf].far.write;
    for (int first = 0, end = 0; first < rows; first = ++end) {
      while (end < rows && slots.contains(overlap + targets[end])) ++end;
      far_field<Lanes>(own).absorb(
          {targets + first, values + first * (window_size + 1), end - first}, window);
    }
    climb<Lanes>(matrix, leaf, index);
  }

  /// The upward pass at the node whose late child this is.
  template <int Lanes>
  FRACHEAT_INLINE void merge(Cluster late, std::size_t index, Range slots) const {
    double* own = at(moments_, late.end, index);
    propagate<Lanes>(late, at(moments_, late.first, index), own, own, slots);
  }

  /// The downward pass at the node whose early child this is. The far field begins from zero.
  template <int Lanes>
  FRACHEAT_INLINE void hand_down(Cluster early, std::size_t index) const {
    propagate<Lanes>(early, early.first > 0 ? at(states_, early.first, index) : nullptr,
                     at(moments_, early.end, index), at(states_, early.end, index), all_slots());
  }

 private:
  [[nodiscard]] FRACHEAT_INLINE double* at(const View<double***>& vectors, std::size_t position,
                                           std::size_t index) const {
    return &vectors(storage_.index(position) * groups_ + index / group_size, 0, index % group_size);
  }
  template <int Lanes>
  FRACHEAT_INLINE static State<double, Lanes> far_field(double* vector) {
    return {vector + overlap * group_size, 0};
  }
  [[nodiscard]] FRACHEAT_INLINE Range all_slots() const {
    return {0, static_cast<std::size_t>(carried_)};
  }

  /// Whether the product on a leaf finds its moments too.
  [[nodiscard]] FRACHEAT_INLINE bool sums_along(std::size_t leaf) const {
    return leaf + 1 < leaves_ && !(sums_ahead_ && ((leaf + 1) & (storage_.span() - 1)) == 0);
  }

  /// Merges the nodes of the subtree that end with a leaf, and returns the size of the highest.
  template <int Lanes>
  FRACHEAT_INLINE std::size_t climb(const HMatrixView<double>& matrix, std::size_t leaf,
                                    std::size_t index) const {
    const std::size_t end = leaf + 1;
    far_field<Lanes>(at(moments_, end, index)).rebase(matrix[end]);
    std::size_t size = 1;
    for (; (end & size) == 0 && size < storage_.span(); size *= 2)
      merge<Lanes>({end - size, end}, index, all_slots());
    return size;
  }

  /// out = propagator(node) in + moments. The last values of u are the node's own.
  template <int Lanes>
  FRACHEAT_INLINE void propagate(Cluster node, const double* in, const double* moments, double* out,
                                 Range slots) const {
    const std::size_t number = Propagators::number(node);
    const std::size_t count = carried_ - overlap;
    const auto of = [](const double* vector, std::size_t slot)
                        FRACHEAT_INLINE_LAMBDA { return load<Lanes>(vector + slot * group_size); };
    std::size_t s = slots.first;
    for (; s < slots.end && (s < overlap || in == nullptr); ++s)
      store<Lanes>(out + s * group_size, of(moments, s));
    const std::size_t first = s;
    const double* diagonal = diagonals_.data() + number * count;
    for (; s < slots.end; ++s)
      store<Lanes>(out + s * group_size, of(moments, s) + diagonal[s - overlap] * of(in, s));

    const int part = dense_parts_(number);
    for (s = first; s < slots.end && part >= 0; ++s) {
      const double* row = &dense_((part * count + s - overlap) * basis_size_);
      Pack<double, Lanes> sum = of(out, s);
      for (int i = 0; i < basis_size_; ++i) sum += row[i] * of(in, overlap + i);
      store<Lanes>(out + s * group_size, sum);
    }
  }

  TreeStorage storage_;
  std::size_t leaves_ = 0;
  std::size_t groups_ = 0;
  int carried_ = 0;
  int basis_size_ = 0;
  bool sums_ahead_ = false;
  View<const double*> diagonals_;
  View<const int*> dense_parts_;
  View<const double*> dense_;
  View<double***> states_;
  View<double***> moments_;
};

}  // namespace fracheat::detail
