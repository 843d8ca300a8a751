#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "hmatrix/tree/cluster_tree.hpp"
#include "operators/time/caputo.hpp"

namespace fracheat::detail {

/// Rows of a small matrix, each tied to one slot of the state.
struct SlotRows {
  std::vector<int> slots;
  std::vector<double> values;

  /// Adds a row of zeros.
  std::span<double> add(int slot, std::size_t length) {
    slots.push_back(slot);
    values.resize(values.size() + length);
    return std::span(values).last(length);
  }
};

/// What one leaf does with the state, in this order.
template <class Part>
struct LeafParts {
  /// A change of basis: state[slot] = row . (the first basis_size() slots).
  Part rebase{};
  /// The history of the leaf's steps: the sum of row * state[slot], with rows of leaf_size.
  Part read{};
  /// state[slot] = row[window_size] * state[slot] + row . (a window of u).
  Part write{};
};

/// The blocks of the time operator off its diagonal, compressed.
///
/// Every block is a product A B^T. The numbers B^T u are the *state*: they are summed as the leaves
/// of the block's columns go by, and read by the leaves of its rows. So no kernel needs a past
/// value of u, and a stage can work on early times while the stage before it is at late ones.
///
/// With a `delay`, leaf n writes the window of leaf n - delay, and the leaves between belong to the
/// dense near field.
class FarField {
 public:
  FarField(const Caputo& caputo, std::size_t delay)
      : caputo_(&caputo), tree_(caputo.steps()), delay_(delay) {}
  FarField(const FarField&) = delete;
  FarField& operator=(const FarField&) = delete;
  virtual ~FarField() = default;

  [[nodiscard]] const Caputo& caputo() const noexcept { return *caputo_; }
  [[nodiscard]] const ClusterTree& tree() const noexcept { return tree_; }
  [[nodiscard]] std::size_t delay() const noexcept { return delay_; }

  /// The size of the state of one grid point.
  [[nodiscard]] virtual int slots() const = 0;
  [[nodiscard]] virtual int basis_size() const = 0;
  [[nodiscard]] virtual int max_rank() const = 0;
  [[nodiscard]] virtual LeafParts<int> count_rows(std::size_t leaf) const = 0;
  virtual void add_rows(std::size_t leaf, LeafParts<SlotRows>& parts) const = 0;

  /// An admissible block that has slots of its own for its B^T u.
  struct SeparateBlock {
    Cluster columns;
    Range slots;
  };
  [[nodiscard]] virtual std::vector<SeparateBlock> separate_blocks() const { return {}; }

 protected:
  /// The entries of a written row that belong to step j, in the window of leaf `column`.
  static std::span<double, 3> entries_of_step(std::span<double> row, std::size_t column,
                                              std::size_t j) {
    return row.subspan(j - column * leaf_size).first<3>();
  }

 private:
  const Caputo* caputo_;
  ClusterTree tree_;
  std::size_t delay_;
};

inline constexpr int max_basis_size = 16;

/// Nested bases, in which each weight has a relative error of about `accuracy` at most.
std::unique_ptr<FarField> nested_bases(const Caputo& caputo, double accuracy, std::size_t delay);

/// The paper's Taylor blocks. Throws InvalidInput for the L2 scheme, and for tempering.
std::unique_ptr<FarField> taylor_blocks(const Caputo& caputo, int rank, std::size_t delay);

}  // namespace fracheat::detail
