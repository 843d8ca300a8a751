#pragma once

#include <memory>
#include <string>

#include <fracheat/communicator.hpp>

#include "support/ranks.hpp"

namespace fracheat {

detail::Ranks ranks_of(const Communicator& communicator);

namespace detail {

// Defined by with_mpi.cpp or by without_mpi.cpp, whichever is built.

/// The name and version of the MPI library; empty without one.
std::string mpi_library();
std::shared_ptr<Channel> open_channel(int fortran_handle);

/// For a program that is its own host. Returns the Fortran handle of all its processes.
int start_mpi();
void stop_mpi();

}  // namespace detail
}  // namespace fracheat
