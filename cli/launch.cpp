#include "cli/launch.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <vector>

#include "engine/graph/team.hpp"
#include "engine/mpi/message_passing.hpp"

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
  if (!variable({"FRACHEAT_NO_MPI"}).value_or("").empty()) return std::nullopt;
  return variable({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"});
}

/// A hash that is equal for processes that may run on the same cores of one machine.
std::size_t digest_of_cores() {
  std::array<char, 256> machine{};
  gethostname(machine.data(), machine.size() - 1);
  std::ifstream status("/proc/self/status");
  std::string line;
  while (std::getline(status, line) && !line.starts_with("Cpus_allowed:")) {
  }
  return std::hash<std::string>{}(machine.data() + line);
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
  if (!ranks().are_several()) return 0;
  const std::size_t own = digest_of_cores();
  const auto sharing = std::ranges::count(ranks().share(std::vector{own}), std::vector{own});
  return sharing == 1 ? 0 : std::max(detail::Team::threads() / static_cast<int>(sharing), 1);
}

std::optional<std::string> Launch::note() {
  const std::string size = variable({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}).value_or("1");
  if (size == "1" || launched_rank() != "0" || !detail::mpi_library().empty()) return std::nullopt;
  return "this build has no MPI, so each of the " + size +
         " processes solves the whole problem; build the preset mpi to split it";
}

}  // namespace fracheat::cli
