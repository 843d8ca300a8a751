#pragma once

#include <array>
#include <exception>
#include <string>

#include <fracheat/errors.hpp>

namespace fracheat::detail {

/// In the C interface, the host's linear solve returned a code other than 0.
class SolveFailed : public Error {
 public:
  explicit SolveFailed(int returned)
      : Error("the host's linear solve returned " + std::to_string(returned)), code(returned) {}

  int code;
};

/// An exception in a form that can be sent to another rank.
struct Failure {
  enum class Kind {
    other,
    invalid_input,
    too_large,
    not_converged,
    inaccurate,
    blow_up,
    cancelled,
    no_memory,
    solve_failed
  };

  Kind kind = Kind::other;
  std::array<double, 4> numbers{};
  std::array<std::string, 3> texts{};

  static Failure of(const std::exception_ptr& error);
  /// One that is not fracheat's comes back as an Error with its message.
  [[nodiscard]] std::exception_ptr error() const;
};

}  // namespace fracheat::detail
