#pragma once

#include "engine/krylov/projection.hpp"

namespace fracheat::detail {

/// Writes u = V y at the kept times after the initial one. No other step is formed.
void expand(const SolverContext& solver, const Basis& basis, const Projection& projection,
            const Recorder& recorder, const Job& job);

}  // namespace fracheat::detail
