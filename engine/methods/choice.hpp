#pragma once

#include <optional>
#include <string>

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "engine/methods/integrator.hpp"

// What Method::automatic stands for. A host's matrices count as a problem with no grid.

namespace fracheat::detail {

/// The key of an option that is set and that only waveform relaxation has.
std::optional<std::string> option_of_wrmg(const Options& options);

/// The method that is asked for, or else Method::wrmg or Method::march, which serve any data.
/// Throws InvalidInput for one that cannot take a changing operator.
Method choose_method(const Problem& problem, const Options& options, const Ranks& ranks,
                     bool on_host);

/// Throws InvalidInput unless Method::krylov can solve the problem with its present data.
void require_low_rank(const Problem& problem, const Domain& domain);
/// Whether Method::krylov can solve the problem, the options leave the choice open, and it would be
/// the fastest method. All ranks call it.
bool krylov_pays(const Problem& problem, const SolverContext& solver, const Domain& domain,
                 std::size_t steps);

}  // namespace fracheat::detail
