#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/history.hpp>

#include "hmatrix/history/archive.hpp"
#include "hmatrix/history/shared_weights.hpp"
#include "hmatrix/sweep/slice_history.hpp"

namespace fracheat::detail {

/// A History on a mesh that is known beforehand, and so has an H-matrix.
class GivenSteps {
 public:
  static constexpr int format_version = 1;

  GivenSteps(const SharedWeights::Definition& definition, std::span<const double> initial);
  explicit GivenSteps(ArchiveReader& archive);
  void write(ArchiveWriter& archive) const;

  [[nodiscard]] const Order& order() const { return weights_->caputo().order(); }
  [[nodiscard]] std::size_t steps() const { return weights_->caputo().steps(); }
  [[nodiscard]] std::size_t completed() const { return completed_; }
  [[nodiscard]] double time() const { return weights_->caputo().mesh().time(completed_); }
  [[nodiscard]] std::span<const double> latest() const {
    return slices_.slice(completed_).first(size_);
  }

  /// Throws InvalidInput unless `prepare` and `commit` may be called for this step.
  void require_next(std::size_t step) const;
  History::Step prepare();
  void commit(std::span<const double> u);

 private:
  GivenSteps(const SharedWeights::Definition& definition, ArchiveReader& archive);

  [[nodiscard]] Range everything() const { return {0, slices_.blocks()}; }
  /// The storage indices that a slice needs. Throws TooLarge.
  [[nodiscard]] std::size_t checked_indices() const;
  void use_leaf(std::size_t leaf);
  void enter_leaf();
  template <class Visit>
  void for_each_array(Visit visit) const;

  std::size_t size_;
  std::size_t completed_ = 0;
  Device device_{Device::Kind::plain};
  std::shared_ptr<const SharedWeights> weights_;
  std::shared_ptr<const HMatrixPart> part_;
  SliceHistory slices_;
  std::vector<double> terms_;
};

}  // namespace fracheat::detail
