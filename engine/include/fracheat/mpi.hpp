#pragma once

/// @file
/// The host's MPI communicator as an option. Link `MPI::MPI_CXX` to use this header.

#include <mpi.h>

#include <fracheat/communicator.hpp>

namespace fracheat {

/// Duplicates an MPI communicator, for Options::communicator. MPI must be running, and all ranks
/// must call this. Throws as Communicator::from_fortran_handle does.
[[nodiscard]] inline Communicator as_communicator(MPI_Comm communicator) {
  return Communicator::from_fortran_handle(MPI_Comm_c2f(communicator));
}

}  // namespace fracheat
