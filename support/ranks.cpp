#include "support/ranks.hpp"

#include <cmath>
#include <limits>
#include <string>

#include "support/failure.hpp"

namespace fracheat::detail {
namespace {

/// Carries another rank's error out to Ranks::together, past every handler on the way.
struct FailureElsewhere {
  std::exception_ptr error;
};

}  // namespace

void Ranks::complete(const Exchange& exchange) const {
  channel_->begin(exchange, 0);
  while (!channel_->poll()) {
  }
}

void Ranks::together(const std::function<void()>& work) const {
  if (channel_) channel_->check_caller();
  if (!channel_ || std::exchange(channel_->is_guarded, true)) {
    work();
    return call_roll();
  }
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

void Ranks::attempt(const std::function<void()>& work) const {
  if (!channel_) return work();
  call_roll();  // An earlier failure is not this caller's to catch.
  const bool was_guarded = std::exchange(channel_->is_guarded, false);
  try {
    together(work);
  } catch (...) {
    channel_->is_guarded = was_guarded;
    throw;
  }
  channel_->is_guarded = was_guarded;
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
    Exchange exchange;
    if (rank() != from) exchange.receives.push_back({from, bytes});
    for (int other = 0; other < size() && rank() == from; ++other) {
      if (other != from) exchange.sends.push_back({other, bytes});
    }
    complete(exchange);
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

void Ranks::add_up(std::span<double> values) const {
  call_roll();
  if (channel_) channel_->add_up(values);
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
