#pragma once

/// @file
/// Includes the whole C++ interface, except the adapters in kokkos.hpp, eigen.hpp and mpi.hpp.

#include <fracheat/convergence_factor.hpp>
#include <fracheat/errors.hpp>
#include <fracheat/history.hpp>
#include <fracheat/mittag_leffler.hpp>
#include <fracheat/mode_analysis.hpp>
#include <fracheat/solver.hpp>
#include <fracheat/version.hpp>
