#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

#include "hmatrix/compression/far_field.hpp"
#include "hmatrix/tree/block_tree.hpp"

namespace fracheat::detail {
namespace {

/// The paper's section 3. An admissible block expands K about the middle of its rows, in powers of
/// the distance over the rows' radius, so that neither factor overflows. A dense block has A = I.
class TaylorBlocks final : public FarField {
 public:
  TaylorBlocks(const Caputo& caputo, int rank, std::size_t delay)
      : FarField(caputo, delay),
        rank_(rank),
        blocks_(far_blocks(caputo.mesh(), delay)),
        first_slots_(blocks_.size()),
        read_by_(tree().leaves()),
        written_by_(tree().leaves()) {
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      const auto [rows, columns, admissible] = blocks_[b];
      for (auto leaf = rows.first; leaf < rows.end; ++leaf) read_by_[leaf].push_back(b);
      for (auto leaf = columns.first; leaf < columns.end; ++leaf)
        written_by_[leaf + delay].push_back(b);
    }
    assign_slots();
  }

  [[nodiscard]] int slots() const override { return slots_; }
  [[nodiscard]] int basis_size() const override { return 0; }
  [[nodiscard]] int max_rank() const override {
    return std::ranges::any_of(blocks_, &Block::admissible) ? rank_ : 0;
  }

  [[nodiscard]] LeafParts<int> count_rows(std::size_t leaf) const override {
    LeafParts<int> counts;
    for (const std::size_t b : read_by_[leaf]) counts.read += rank_of(b);
    for (const std::size_t b : written_by_[leaf]) counts.write += rank_of(b);
    return counts;
  }

  void add_rows(std::size_t leaf, LeafParts<SlotRows>& parts) const override {
    for (const std::size_t b : read_by_[leaf]) {
      for (int nu = 0; nu < rank_of(b); ++nu) {
        fill_read(blocks_[b], leaf, nu, parts.read.add(first_slots_[b] + nu, leaf_size));
      }
    }
    for (const std::size_t b : written_by_[leaf]) {
      const std::size_t column = leaf - delay();
      for (int nu = 0; nu < rank_of(b); ++nu) {
        const auto row = parts.write.add(first_slots_[b] + nu, window_size + 1);
        fill_write(blocks_[b], column, nu, row);
        row[window_size] = column == blocks_[b].columns.first ? 0 : 1;
      }
    }
  }

  [[nodiscard]] std::vector<SeparateBlock> separate_blocks() const override {
    std::vector<SeparateBlock> result;
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      const std::size_t first = first_slots_[b];
      if (blocks_[b].admissible) result.push_back({blocks_[b].columns, {first, first + rank_}});
    }
    return result;
  }

 private:
  [[nodiscard]] const TimeMesh& mesh() const { return caputo().mesh(); }
  [[nodiscard]] int rank_of(std::size_t b) const {
    return blocks_[b].admissible ? rank_ : static_cast<int>(tree().rows(blocks_[b].rows).size());
  }
  [[nodiscard]] double radius(Range rows) const {
    return mesh().between(rows.first, rows.end - 1) / 2;
  }

  /// A block holds its slots from its first column to its last row.
  void assign_slots() {
    std::vector<int> unused;
    for (std::size_t leaf = 0; leaf < tree().leaves(); ++leaf) {
      for (const std::size_t b : read_by_[leaf]) {
        if (blocks_[b].rows.end == leaf + 1) unused.push_back(first_slots_[b]);
      }
      for (const std::size_t b : written_by_[leaf]) {
        if (blocks_[b].columns.first + delay() != leaf) continue;
        if (unused.empty()) {
          unused.push_back(slots_);
          slots_ += std::max(rank_, leaf_size);
        }
        first_slots_[b] = unused.back();
        unused.pop_back();
      }
    }
  }

  /// Column nu of the paper's A.
  void fill_read(const Block& block, std::size_t leaf, int nu, std::span<double> row) const {
    const Range all = tree().rows(block.rows);
    const Range own = tree().rows(leaf);
    for (std::size_t m = own.first; m < own.end; ++m) {
      const double offset = all.size() > 1 ? mesh().between(all.first, m) / radius(all) - 1 : 0;
      const bool on_diagonal = m == own.first + nu;
      row[m - own.first] = block.admissible ? std::pow(offset, nu) : on_diagonal ? 1 : 0;
    }
  }

  /// Column nu of the paper's B.
  void fill_write(const Block& block, std::size_t column, int nu, std::span<double> row) const {
    const Range rows = tree().rows(block.rows);
    const Range steps = ClusterTree::columns({column, column + 1});
    for (std::size_t j = steps.first; j < steps.end; ++j) {
      const Moments moments = block.admissible ? Moments{mean_of_term(rows, j, nu)}
                                               : caputo().moments(rows.first + nu, j);
      caputo().add_step(j, moments, entries_of_step(row, column, j));
    }
  }

  /// The mean over step j of radius^nu q_nu(s), with the paper's q.
  [[nodiscard]] double mean_of_term(Range rows, std::size_t j, int nu) const {
    const double near = mesh().between(j, rows.first) + radius(rows);
    const double ratio = mesh().step(j) / near;
    double sum = 0;
    for (const auto [order, weight] : caputo().terms()) {
      if (order == 1) continue;
      double term = weight * std::pow(near, -order) / std::tgamma(1 - order);
      for (int l = 1; l <= nu; ++l) term *= (1 - order - l) / l * radius(rows) / near;
      const double power = 1 - order - nu;
      sum += term * std::expm1(power * std::log1p(ratio)) / (power * ratio);
    }
    return sum;
  }

  int rank_;
  int slots_ = 0;
  std::vector<Block> blocks_;
  std::vector<int> first_slots_;
  /// For each leaf, its blocks.
  std::vector<std::vector<std::size_t>> read_by_;
  std::vector<std::vector<std::size_t>> written_by_;
};

}  // namespace

std::unique_ptr<FarField> taylor_blocks(const Caputo& caputo, int rank, std::size_t delay) {
  if (caputo.scheme() != Scheme::l1) {
    throw InvalidInput("solver.compression", "taylor", "nested where time.scheme is l2");
  }
  if (caputo.order().is_tempered())
    throw InvalidInput("solver.compression", "taylor", "nested where equation.tempering is set");
  return std::make_unique<TaylorBlocks>(caputo, rank, delay);
}

}  // namespace fracheat::detail
