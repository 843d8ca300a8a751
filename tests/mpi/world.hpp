#pragma once

#include <fracheat/fracheat.hpp>
#include <fracheat/mpi.hpp>

// Every rank runs every test. None may ASSERT, which would take one rank out of step.

namespace fracheat::test {

inline int rank() {
  int value = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &value);
  return value;
}

inline int ranks() {
  int value = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &value);
  return value;
}

inline bool is_last() { return rank() + 1 == ranks(); }

inline Options everywhere(Options options = {.threads = 1}) {
  options.communicator = as_communicator(MPI_COMM_WORLD);
  return options;
}

}  // namespace fracheat::test
