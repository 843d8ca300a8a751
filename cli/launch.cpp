#include "cli/launch.hpp"

#include <algorithm>
#include <cstdlib>
#include <initializer_list>
#include <thread>

#include "engine/message_passing.hpp"
#include "engine/team.hpp"

namespace fracheat::cli {
namespace {

/// The value of the first of these variables that is set.
std::optional<std::string> variable(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets one.
    if (const char* value = std::getenv(name)) return value;
  }
  return std::nullopt;
}

std::optional<std::string> launched_rank() {
  return variable({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"});
}

}  // namespace

Launch::Launch() : has_started_mpi_(launched_rank() && !detail::mpi_library().empty()) {
  if (has_started_mpi_) communicator_ = Communicator::from_fortran_handle(detail::start_mpi());
}

Launch::~Launch() {
  communicator_ = {};
  if (has_started_mpi_) detail::stop_mpi();
}

Ranks Launch::ranks() const { return ranks_of(communicator_); }

int Launch::threads() const {
  const int sharing = ranks().on_this_machine();
  if (sharing == 1) return 0;
  // The launcher may have bound this rank to fewer.
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / sharing;
  return std::clamp(share, 1, detail::Team::threads());
}

std::optional<std::string> Launch::note() {
  const std::string size = variable({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}).value_or("1");
  if (size == "1" || launched_rank() != "0" || !detail::mpi_library().empty()) return std::nullopt;
  return "this build has no MPI, so each of the " + size +
         " processes solves the whole problem; build the preset mpi to split it";
}

}  // namespace fracheat::cli
