#pragma once

/// @file
/// The MPI ranks that share a solve, in a form that does not need mpi.h.

#include <memory>

namespace fracheat {

namespace detail {
class Channel;
class Ranks;
}  // namespace detail

/// The MPI processes that solve a problem together.
///
/// All ranks must give the same problem and options, and must make every call that can throw
/// together. If one rank throws, even from a callback, all of them do. fracheat calls MPI only on
/// the thread that called it. Use a communicator and its copies from one thread at a time.
///
/// It holds a duplicate of the host's communicator. The last copy to be destroyed, which may be the
/// one in a Solver or Solution, frees that duplicate if MPI is still running.
class Communicator {
 public:
  /// This process alone.
  Communicator() = default;

  /// Duplicates the communicator that has this Fortran handle. All its ranks must call this.
  /// as_communicator() in mpi.hpp does the same for an `MPI_Comm`.
  ///
  /// Throws InvalidInput if fracheat was built without MPI, if MPI is not running, if this thread
  /// may not call MPI, or for a null communicator or an inter-communicator.
  [[nodiscard]] static Communicator from_fortran_handle(int handle);

 private:
  friend detail::Ranks ranks_of(const Communicator& communicator);

  std::shared_ptr<detail::Channel> channel_;
};

}  // namespace fracheat
