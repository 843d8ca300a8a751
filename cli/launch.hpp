#pragma once

#include <optional>
#include <string>

#include <fracheat/communicator.hpp>

#include "cli/ranks.hpp"

namespace fracheat::cli {

/// The processes that mpirun or srun started together. MPI runs while this lives, and only if
/// there is such a launcher: on its own, starting MPI takes longer than most solves.
class Launch {
 public:
  Launch();
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;
  ~Launch();

  [[nodiscard]] const Communicator& communicator() const noexcept { return communicator_; }
  [[nodiscard]] Ranks ranks() const;
  /// This rank's share of the cores that it may run on; 0 for all of them. All ranks call it.
  [[nodiscard]] int threads() const;
  /// A note for the first of several launched processes, if the build has no MPI.
  [[nodiscard]] static std::optional<std::string> note();

 private:
  bool has_started_mpi_;
  Communicator communicator_;
};

}  // namespace fracheat::cli
