#pragma once

#include <span>

#include <fracheat/report.hpp>

#include "engine/discretisation.hpp"
#include "operators/time/caputo.hpp"

namespace fracheat::detail {

/// Adds a note to the report if the error in time of u[time][node], which was solved for with
/// `caputo`, is likely above 1%. All ranks call it, within Team::execute.
///
/// A rule of thumb on the steps and the data clears most meshes at next to no cost. Only one that
/// it doubts is compared with another solve. A failure of that solve is not the caller's.
void check_steps(const Discretisation& given, const Options& options, const Caputo& caputo,
                 std::span<const double> times, std::span<const double> u, Report& report);

}  // namespace fracheat::detail
