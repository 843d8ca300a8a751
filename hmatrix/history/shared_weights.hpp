#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

#include <fracheat/time.hpp>

#include "hmatrix/sweep/hmatrix.hpp"

namespace fracheat::detail {

/// The H-matrix of every History with one order, time mesh and tolerance. A finite element code may
/// keep a History for each element. Any thread may use it.
class SharedWeights {
 public:
  struct Definition {
    Order order;
    Time time;
    double tolerance;
  };

  /// The weights that are already in use for this definition, or else new ones. Throws InvalidInput
  /// or TooLarge.
  static std::shared_ptr<const SharedWeights> of(const Definition& definition);

  explicit SharedWeights(Definition definition);

  [[nodiscard]] const Definition& definition() const noexcept { return definition_; }
  [[nodiscard]] const Caputo& caputo() const noexcept { return caputo_; }
  [[nodiscard]] const FarField& far_field() const noexcept { return *far_field_; }
  /// A leaf and the next. They are built when first asked for, and kept while anyone holds them.
  [[nodiscard]] std::shared_ptr<const HMatrixPart> part_from(std::size_t leaf) const;

 private:
  Definition definition_;
  Caputo caputo_;
  std::unique_ptr<FarField> far_field_;
  mutable std::mutex mutex_;
  mutable std::vector<std::weak_ptr<const HMatrixPart>> parts_;
};

}  // namespace fracheat::detail
