#include "hmatrix/sweep/hmatrix.hpp"

#include <algorithm>
#include <vector>

namespace fracheat::detail {
namespace {

std::size_t count_behind(const FarField& far) { return overlap + far.delay() * leaf_size; }

/// One record for each leaf, and one more that marks the ends of the arrays.
std::vector<LeafRecord> lay_out(const FarField& far, Cluster leaves) {
  std::vector<LeafRecord> records;
  records.reserve(leaves.size() + 1);
  LeafRecord next{};
  for (std::size_t leaf = leaves.first; leaf < leaves.end; ++leaf) {
    const auto [rebase, read, write] = next.rows = far.count_rows(leaf);
    records.push_back(next);
    next.first_slot += rebase + read + write;
    next.first_value += (count_behind(far) + leaf_size + read) * leaf_size;
    next.first_value += rebase * far.basis_size() + write * (window_size + 1);
  }
  records.push_back(next);
  return records;
}

/// The exact entries that the far field leaves. Rows past the last step repeat its diagonal and are
/// otherwise zero, so that kernels can treat every leaf as full.
template <class Real>
void fill_near(const FarField& far, std::size_t leaf, double scale, std::span<Real> near) {
  const std::size_t behind = count_behind(far);
  const Range rows = far.tree().rows(leaf);
  const std::size_t first_step = leaf > far.delay() ? (leaf - far.delay()) * leaf_size : 0;
  const std::size_t absent = first_step + behind - 1 - rows.first;
  std::vector<double> row(behind + leaf_size);
  for (std::size_t i = 0; i < leaf_size; ++i) {
    const double diagonal_before = row[behind + i - 1];
    std::ranges::fill(row, 0);
    if (const std::size_t m = rows.first + i; m < rows.end) {
      far.caputo().add_steps(m, first_step, m, std::span(row).subspan(absent));
    } else {
      row[behind + i] = diagonal_before;
    }
    for (std::size_t j = 0; j < row.size(); ++j) {
      near[j * leaf_size + i] = static_cast<Real>(scale * row[j]);
    }
  }
}

template <class Real>
void fill_leaves(const FarField& far, Range leaves, double scale,
                 std::span<const LeafRecord> records, std::span<int> slots,
                 std::span<Real> values) {
  const std::size_t near_size = (count_behind(far) + leaf_size) * leaf_size;
  LeafParts<SlotRows> parts;
  for (std::size_t leaf = leaves.first; leaf < leaves.end; ++leaf) {
    const LeafRecord& record = records[leaf - leaves.first];
    fill_near(far, leaf, scale, values.subspan(record.first_value, near_size));
    far.add_rows(leaf, parts);
    int* slot = slots.data() + record.first_slot;
    Real* value = values.data() + record.first_value + near_size;
    for (SlotRows* part : {&parts.rebase, &parts.read, &parts.write}) {
      const double factor = part == &parts.read ? scale : 1;
      slot = std::ranges::copy(part->slots, slot).out;
      for (const double x : part->values) *value++ = static_cast<Real>(factor * x);
      part->slots.clear();
      part->values.clear();
    }
  }
}

template <class Real>
HMatrix<Real> assemble(const FarField& far, Cluster leaves, std::span<const LeafRecord> records,
                       std::span<int> slots, std::span<Real> values) {
  return {.leaves = records.first(leaves.size()),
          .slots = slots,
          .values = values,
          .steps = far.caputo().steps(),
          .columns_behind = static_cast<int>(count_behind(far)),
          .state_slots = far.slots(),
          .basis_size = far.basis_size(),
          .max_rank = far.max_rank(),
          .first_leaf = leaves.first};
}

}  // namespace

template <class Real>
HMatrix<Real> HMatrix<Real>::build(const FarField& far, double scale, Device& device,
                                   const ForRanges& for_ranges) {
  const std::vector<LeafRecord> records = lay_out(far, far.tree().root());
  const auto slots = device.allocate<int>(records.back().first_slot);
  const auto values = device.allocate<Real>(records.back().first_value);
  device.write(slots, [&](std::span<int> host_slots) {
    device.write(values, [&](std::span<Real> host_values) {
      for_ranges(far.tree().leaves(), 4, [&](Range leaves) {
        fill_leaves(far, leaves, scale, std::span(records).subspan(leaves.first), host_slots,
                    host_values);
      });
    });
  });
  return assemble(far, far.tree().root(), device.upload(records), slots, values);
}

HMatrixPart::HMatrixPart(const FarField& far, Cluster leaves)
    : records_(lay_out(far, leaves)),
      slots_(records_.back().first_slot),
      values_(records_.back().first_value),
      matrix_(assemble<double>(far, leaves, records_, slots_, values_)) {
  fill_leaves<double>(far, leaves, 1, records_, slots_, values_);
}

template struct HMatrix<float>;
template struct HMatrix<double>;

}  // namespace fracheat::detail
