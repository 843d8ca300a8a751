#pragma once

#include "fracheat/time.hpp"

// Scales that follow from the Laplace symbol of the time derivative D.

namespace fracheat::detail {

/// About what D multiplies a solution by, if that changes on the scale of this duration.
double rate_over(const Order& order, double duration);
/// The duration for which rate_over gives `rate`. With several terms, this is an estimate.
double duration_at(const Order& order, double rate);
/// The largest order of a term, as it acts over a duration. Once a tempered memory has faded, that
/// is 1.
double order_over(const Order& order, double duration);

}  // namespace fracheat::detail
