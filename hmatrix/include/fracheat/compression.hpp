#pragma once

/// @file
/// The kinds of compression of the time operator.

namespace fracheat {

/// How the H-matrix holds the blocks of the time operator that lie off its diagonal.
enum class Compression {
  nested,  ///< Nested bases, accurate to the tolerance.
  taylor,  ///< The paper's Taylor blocks of a fixed rank.
};

}  // namespace fracheat
