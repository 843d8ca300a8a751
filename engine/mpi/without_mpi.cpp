#include <fracheat/errors.hpp>

#include "engine/mpi/message_passing.hpp"

namespace fracheat::detail {
namespace {

[[noreturn]] void refuse() {
  throw InvalidInput("this build of fracheat", "without MPI",
                     "configured with FRACHEAT_MPI=ON to take a communicator");
}

}  // namespace

std::string mpi_library() { return {}; }

std::shared_ptr<Channel> open_channel(int /*fortran_handle*/) { refuse(); }

int start_mpi() { refuse(); }

void stop_mpi() {}

}  // namespace fracheat::detail
