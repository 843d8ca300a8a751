#pragma once

#include <cstddef>

#include "support/range.hpp"

namespace fracheat::cli {

/// Which of several ranks reads a problem. It then leaves the others' parts of large files unread.
struct Share {
  std::size_t rank = 0;
  std::size_t ranks = 1;

  /// This rank's rows of a matrix with `rows` in all.
  [[nodiscard]] detail::Range of(std::size_t rows) const noexcept {
    return {rows * rank / ranks, rows * (rank + 1) / ranks};
  }
};

}  // namespace fracheat::cli
