#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace fracheat::detail {

/// Messages that begin together and are awaited together.
struct Exchange {
  struct Message {
    int rank;
    std::span<std::byte> bytes;
  };

  /// Exchanges under way at once have different tags, from 0 to most_tags - 1.
  int tag = 0;
  std::vector<Message> sends{};
  std::vector<Message> receives{};

  /// The number of tags that every MPI library must allow.
  static constexpr int most_tags = 32768;
};

/// What the layers need of MPI, which the engine supplies. Ranks is the way to use it.
class Channel {
 public:
  struct Seat {
    int rank = 0;
    int ranks = 1;
    /// The ranks that share this one's memory, itself included.
    int on_this_machine = 1;
    /// Whether MPI's thread level lets the process have more threads than one.
    bool allows_threads = true;
  };

  explicit Channel(Seat given) : seat(given) {}
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  virtual ~Channel() = default;

  /// Throws unless MPI is running, and its thread level lets this thread call it.
  virtual void check_caller() const = 0;
  /// Replaces each value by the largest that any rank has in its place.
  virtual void maximise(std::span<double> values) = 0;
  /// The same with the sum.
  virtual void add_up(std::span<double> values) = 0;
  /// Sends counts[r] to each rank r, and replaces it by what that rank sent.
  virtual void swap(std::span<std::uint64_t> counts) = 0;
  virtual void begin(const Exchange& exchange, std::size_t ticket) = 0;
  /// Advances the exchanges under way. Returns the ticket of one that has ended, if any has.
  virtual std::optional<std::size_t> poll() = 0;

  Seat seat;
  /// Whether a Ranks::together is in progress.
  bool is_guarded = false;
};

}  // namespace fracheat::detail
