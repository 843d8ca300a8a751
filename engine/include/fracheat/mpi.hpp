#pragma once

#include <mpi.h>

#include <fracheat/communicator.hpp>

// The host's MPI communicator as an option. Link MPI::MPI_CXX to use this header.

namespace fracheat {

/// See Communicator::from_fortran_handle. MPI must be running.
[[nodiscard]] inline Communicator as_communicator(MPI_Comm communicator) {
  return Communicator::from_fortran_handle(MPI_Comm_c2f(communicator));
}

}  // namespace fracheat
