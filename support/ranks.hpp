#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "support/channel.hpp"

namespace fracheat::detail {

/// The processes that solve one problem; by default this one alone, for which all is trivial.
///
/// From `together` on, each function is collective: every rank calls it, in the same order. Each
/// begins with a roll call, which a rank that has failed answers instead of leaving the others to
/// wait.
class Ranks {
 public:
  /// One list to send to each rank, or one received from each.
  template <class T>
  using Lists = std::vector<std::vector<T>>;

  Ranks() = default;
  explicit Ranks(std::shared_ptr<Channel> channel) : channel_(std::move(channel)) {}

  [[nodiscard]] bool are_several() const noexcept { return channel_ != nullptr; }
  [[nodiscard]] int rank() const noexcept { return seat().rank; }
  [[nodiscard]] int size() const noexcept { return seat().ranks; }
  [[nodiscard]] int on_this_machine() const noexcept { return seat().on_this_machine; }
  [[nodiscard]] bool allows_threads() const noexcept { return seat().allows_threads; }
  /// For exchanges, in which only the sender and the receiver take part. These two need
  /// `are_several()`.
  [[nodiscard]] Channel& channel() const noexcept { return *channel_; }
  void complete(const Exchange& exchange) const;

  /// Runs `work`, which must hold everything that can fail between collective calls. If it throws
  /// on any rank, every rank throws the error of the lowest such rank. That rank throws the
  /// original exception, and the others throw a copy.
  void together(const std::function<void()>& work) const;
  /// The same within `together`, for a caller that catches the error on all ranks and goes on.
  void attempt(const std::function<void()>& work) const;
  void call_roll() const;

  /// Over all ranks. NaN counts as infinity.
  void maximise(std::span<double> values) const;
  /// Unlike a maximum, a sum depends in its last bits on how the ranks share the terms.
  void add_up(std::span<double> values) const;
  /// These pass through a double, so a whole number must be below 2^53.
  template <class Number>
  [[nodiscard]] Number largest(Number value) const {
    auto number = static_cast<double>(value);
    maximise({&number, 1});
    return static_cast<Number>(number);
  }
  template <class Number>
  [[nodiscard]] Number total(Number value) const {
    auto number = static_cast<double>(value);
    add_up({&number, 1});
    return static_cast<Number>(number);
  }
  [[nodiscard]] double least(double value) const { return -largest(-value); }
  [[nodiscard]] bool any(bool holds) const { return largest(holds); }

  template <class T>
  [[nodiscard]] Lists<T> exchange(Lists<T> for_each) const {
    std::vector<std::span<T>> lists(for_each.begin(), for_each.end());
    return deliver(lists);
  }
  /// `share` gives every rank's list to all ranks, and `gather` gives them to the first rank alone.
  template <class T>
  [[nodiscard]] Lists<T> share(std::vector<T> own) const {
    return deliver(std::vector(size(), std::span(own)));
  }
  template <class T>
  [[nodiscard]] Lists<T> gather(std::vector<T> own) const {
    std::vector<std::span<T>> lists(size());
    lists.front() = own;
    return deliver(lists);
  }
  /// The lists of all ranks, one after the other.
  template <class T>
  [[nodiscard]] std::vector<T> joined(std::vector<T> own) const {
    std::vector<T> all;
    for (const std::vector<T>& list : share(std::move(own)))
      all.insert(all.end(), list.begin(), list.end());
    return all;
  }

 private:
  [[nodiscard]] Channel::Seat seat() const noexcept {
    return channel_ ? channel_->seat : Channel::Seat{};
  }
  /// The first rank that has failed, or size().
  [[nodiscard]] int answer_roll(bool has_failed) const;
  /// The error of rank `from`, which passes it as `own`.
  [[nodiscard]] std::exception_ptr spread(int from, const std::exception_ptr& own) const;

  template <class T>
  [[nodiscard]] Lists<T> deliver(const std::vector<std::span<T>>& for_each) const {
    Lists<T> received(size());
    received[rank()].assign(for_each[rank()].begin(), for_each[rank()].end());
    if (!channel_) return received;
    std::vector<std::uint64_t> counts;
    counts.reserve(for_each.size());
    for (const std::span<T> list : for_each) counts.push_back(list.size());
    call_roll();
    channel_->swap(counts);

    Exchange exchange;
    for (int other = 0; other < size(); ++other) {
      if (other == rank()) continue;
      received[other].resize(counts[other]);
      exchange.sends.push_back({other, std::as_writable_bytes(for_each[other])});
      exchange.receives.push_back({other, std::as_writable_bytes(std::span(received[other]))});
    }
    call_roll();  // Memory may have run out.
    complete(exchange);
    return received;
  }

  std::shared_ptr<Channel> channel_;
};

}  // namespace fracheat::detail
