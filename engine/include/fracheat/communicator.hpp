#pragma once

#include <memory>

namespace fracheat {

namespace detail {
class Channel;
class Ranks;
}  // namespace detail

/// The MPI processes that solve a problem together; by default this process alone.
///
/// With several, they all give the same problem and options, and make every call that can throw
/// together. An exception on one, a callback's included, is then thrown by all. fracheat calls MPI
/// only on the thread that calls it, and a communicator and its copies serve one thread at a time.
/// The last copy, which may be that in a Solver or Solution, frees the duplicate if MPI still runs.
class Communicator {
 public:
  Communicator() = default;

  /// Duplicates a communicator, for which all its ranks call this. <fracheat/mpi.hpp> has the same
  /// for an MPI_Comm. Throws InvalidInput if fracheat was built without MPI, if MPI is not running,
  /// if this thread may not call it, or for a null or an inter-communicator.
  [[nodiscard]] static Communicator from_fortran_handle(int handle);

 private:
  friend detail::Ranks ranks_of(const Communicator& communicator);

  std::shared_ptr<detail::Channel> channel_;
};

}  // namespace fracheat
