#pragma once

#include <optional>
#include <string>

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "operators/caputo.hpp"
#include "operators/stencil.hpp"

// What is checked and decided before anything large is allocated.

namespace fracheat::detail {

/// Throws InvalidInput for a value out of range or for options that contradict each other.
void check_options(const Options& options, const Time& time);

/// The key of an option that is set and that only waveform relaxation has.
std::optional<std::string> option_of_wrmg(const Options& options);

/// About the bytes that a solve by `method` takes, the solution included.
double bytes_needed(const Problem& problem, const Options& options, Method method);

/// Throws TooLarge unless a method that the options allow fits in memory.
void check_size(const Problem& problem, const Options& options);

/// Throws InvalidInput where growth is too fast for the steps, whose equations may then be
/// singular.
void check_reaction(const Stencil& stencil, const Caputo& caputo);

/// Method::wrmg or Method::march.
Method choose_method(const Problem& problem, const Options& options, const Stencil& stencil,
                     bool on_host);

}  // namespace fracheat::detail
