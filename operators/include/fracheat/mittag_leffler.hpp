#pragma once

/// @file
/// The Mittag-Leffler function, which appears in exact solutions.

namespace fracheat {

/// The Mittag-Leffler function `E_{alpha,beta}(z)`, the sum of `z^k / Gamma(alpha k + beta)` over
/// `k >= 0`. The error is about 1e-13 of the value or, near a zero, of the values around it.
///
/// It gives NaN if an argument is NaN, and an infinity on overflow. Any thread may call it. Throws
/// InvalidInput unless alpha is positive and finite, and `|beta| <= 1000`.
[[nodiscard]] double mittag_leffler(double alpha, double beta, double z);

/// The Mittag-Leffler function with beta = 1. `E_delta(-t^delta)` solves `D^delta u = -u`, starting
/// from u = 1.
[[nodiscard]] double mittag_leffler(double alpha, double z);

}  // namespace fracheat
