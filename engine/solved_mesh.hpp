#pragma once

#include <vector>

#include <fracheat/options.hpp>

#include "operators/time/time_mesh.hpp"

struct fracheat::SolvedMesh {
  detail::TimeMesh steps;
  /// The anchors of the problem that was solved on it.
  std::vector<double> anchors;
};

namespace fracheat::detail {

/// The start, the breaks after it and the end.
std::vector<double> anchors_of(const Time& time);

/// Options::mesh, moved to fit `time`. Throws InvalidInput if it ends before a time that is wanted.
TimeMesh reused_mesh(const Options& options, const Time& time);

}  // namespace fracheat::detail
