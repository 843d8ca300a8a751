#include "support/failure.hpp"

#include <new>

#include <fracheat/errors.hpp>

namespace fracheat::detail {

Failure Failure::of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InvalidInput& e) {
    return {Kind::invalid_input, {}, {e.name(), e.value(), e.allowed()}};
  } catch (const TooLarge& e) {
    return {Kind::too_large, {e.bytes_needed(), e.bytes_allowed()}};
  } catch (const NotConverged& e) {
    const bool is_inaccurate = dynamic_cast<const AccuracyNotReached*>(&e) != nullptr;
    return {is_inaccurate ? Kind::inaccurate : Kind::not_converged,
            {e.reached(), e.tolerance(), e.time(), 1.0 * e.iterations()},
            {e.advice()}};
  } catch (const BlowUp& e) {
    return {Kind::blow_up, {e.time()}};
  } catch (const Cancelled&) {
    return {Kind::cancelled};
  } catch (const SolveFailed& e) {
    return {Kind::solve_failed, {1.0 * e.code}};
  } catch (const std::bad_alloc&) {
    return {Kind::no_memory};
  } catch (const std::exception& e) {
    return {Kind::other, {}, {e.what()}};
  } catch (...) {
    return {Kind::other, {}, {"a callback threw an exception on another rank"}};
  }
}

std::exception_ptr Failure::error() const {
  const auto [a, b, c, d] = numbers;
  switch (kind) {
    case Kind::invalid_input:
      return std::make_exception_ptr(InvalidInput(texts[0], texts[1], texts[2]));
    case Kind::too_large:
      return std::make_exception_ptr(TooLarge(a, b));
    case Kind::not_converged:
      return std::make_exception_ptr(NotConverged(static_cast<int>(d), a, b, c, texts[0]));
    case Kind::inaccurate:
      return std::make_exception_ptr(AccuracyNotReached(static_cast<int>(d), a, b, c, texts[0]));
    case Kind::blow_up:
      return std::make_exception_ptr(BlowUp(a));
    case Kind::cancelled:
      return std::make_exception_ptr(Cancelled());
    case Kind::no_memory:
      return std::make_exception_ptr(std::bad_alloc());
    case Kind::solve_failed:
      return std::make_exception_ptr(SolveFailed(static_cast<int>(a)));
    default:
      return std::make_exception_ptr(Error(texts[0]));
  }
}

}  // namespace fracheat::detail
