#pragma once

namespace fracheat {

/// The Mittag-Leffler function E_{alpha,beta}(z), the sum of z^k / Gamma(alpha k + beta) over
/// k >= 0, to about 1e-13 of its value; near a zero, of the values around it.
///
/// Gives NaN if an argument is NaN, and an infinity on overflow. Any thread may call it. Throws
/// InvalidInput unless alpha is positive and finite, and |beta| <= 1000.
[[nodiscard]] double mittag_leffler(double alpha, double beta, double z);

/// E_alpha(z) = E_{alpha,1}(z). E_delta(-t^delta) solves D^delta u = -u from u = 1.
[[nodiscard]] double mittag_leffler(double alpha, double z);

}  // namespace fracheat
