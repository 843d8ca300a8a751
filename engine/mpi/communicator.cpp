#include "engine/mpi/message_passing.hpp"

namespace fracheat {

Communicator Communicator::from_fortran_handle(int handle) {
  Communicator result;
  result.channel_ = detail::open_channel(handle);
  if (result.channel_->seat.ranks == 1) result.channel_.reset();
  return result;
}

detail::Ranks ranks_of(const Communicator& communicator) {
  return detail::Ranks(communicator.channel_);
}

}  // namespace fracheat
