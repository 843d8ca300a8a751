#include "operators/ranks.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <new>
#include <string>

#include <fracheat/errors.hpp>

namespace fracheat::detail {
namespace {

/// Carries another rank's error out to Ranks::together, past every handler on the way.
struct FailureElsewhere {
  std::exception_ptr error;
};

/// An exception in a form that can be sent.
struct Failure {
  enum class Kind { other, invalid_input, too_large, not_converged, blow_up, cancelled, no_memory };

  Kind kind = Kind::other;
  std::array<double, 4> numbers{};
  std::array<std::string, 3> texts{};

  static Failure of(const std::exception_ptr& error) {
    try {
      std::rethrow_exception(error);
    } catch (const InvalidInput& e) {
      return {Kind::invalid_input, {}, {e.name(), e.value(), e.allowed()}};
    } catch (const TooLarge& e) {
      return {Kind::too_large, {e.bytes_needed(), e.bytes_allowed()}};
    } catch (const NotConverged& e) {
      return {Kind::not_converged, {e.reached(), e.tolerance(), e.time(), 1.0 * e.iterations()}};
    } catch (const BlowUp& e) {
      return {Kind::blow_up, {e.time()}};
    } catch (const Cancelled&) {
      return {Kind::cancelled};
    } catch (const std::bad_alloc&) {
      return {Kind::no_memory};
    } catch (const std::exception& e) {
      return {Kind::other, {}, {e.what()}};
    } catch (...) {
      return {Kind::other, {}, {"a callback threw an exception on another rank"}};
    }
  }

  [[nodiscard]] std::exception_ptr error() const {
    const auto [a, b, c, d] = numbers;
    switch (kind) {
      case Kind::invalid_input:
        return std::make_exception_ptr(InvalidInput(texts[0], texts[1], texts[2]));
      case Kind::too_large:
        return std::make_exception_ptr(TooLarge(a, b));
      case Kind::not_converged:
        return std::make_exception_ptr(NotConverged(static_cast<int>(d), a, b, c));
      case Kind::blow_up:
        return std::make_exception_ptr(BlowUp(a));
      case Kind::cancelled:
        return std::make_exception_ptr(Cancelled());
      case Kind::no_memory:
        return std::make_exception_ptr(std::bad_alloc());
      default:
        return std::make_exception_ptr(Error(texts[0]));
    }
  }
};

}  // namespace

void Ranks::complete(const Transfer& transfer) const {
  channel_->begin(transfer, 0);
  while (!channel_->poll()) {
  }
}

void Ranks::together(const std::function<void()>& work) const {
  if (!channel_ || std::exchange(channel_->is_guarded, true)) return work();
  std::exception_ptr error;
  try {
    work();
    call_roll();
  } catch (const FailureElsewhere& failure) {
    error = failure.error;
  } catch (...) {
    error = spread(answer_roll(true), std::current_exception());
  }
  channel_->is_guarded = false;
  if (error) std::rethrow_exception(error);
}

void Ranks::call_roll() const {
  if (!channel_) return;
  const int failed = answer_roll(false);
  if (failed < size()) throw FailureElsewhere{spread(failed, nullptr)};
}

int Ranks::answer_roll(bool has_failed) const {
  double first = has_failed ? -rank() : -size();
  channel_->maximise({&first, 1});
  return -static_cast<int>(first);
}

std::exception_ptr Ranks::spread(int from, const std::exception_ptr& own) const {
  const auto broadcast = [&](auto* values, std::size_t count) {
    const auto bytes = std::as_writable_bytes(std::span(values, count));
    Transfer transfer;
    if (rank() != from) transfer.receives.push_back({from, bytes});
    for (int other = 0; other < size() && rank() == from; ++other) {
      if (other != from) transfer.sends.push_back({other, bytes});
    }
    complete(transfer);
  };
  Failure failure = rank() == from ? Failure::of(own) : Failure{};
  broadcast(&failure.kind, 1);
  broadcast(&failure.numbers, 1);
  for (std::string& text : failure.texts) {
    std::size_t length = text.size();
    broadcast(&length, 1);
    text.resize(length);
    broadcast(text.data(), length);
  }
  return rank() == from ? own : failure.error();
}

void Ranks::maximise(std::span<double> values) const {
  if (!channel_) return;
  for (double& value : values) {
    if (std::isnan(value)) value = std::numeric_limits<double>::infinity();
  }
  call_roll();
  channel_->maximise(values);
}

}  // namespace fracheat::detail
