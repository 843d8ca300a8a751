#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fracheat/fracheat.h>
#include <fracheat/errors.hpp>
#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "support/checks.hpp"
#include "support/failure.hpp"
#include "support/guest.hpp"
#include "support/range.hpp"

// What the sources of the C interface share.

namespace fracheat::detail {

/// Keeps the message and the values of the exception being handled, and gives its status.
int record_failure() noexcept;

template <class Body>
int guarded(Body body) noexcept {
  try {
    as_guest(body);
    return FRACHEAT_OK;
  } catch (...) {
    return record_failure();
  }
}

[[noreturn]] void refuse_null(const char* name);

template <class T>
T& required(const char* name, T* pointer) {
  if (pointer == nullptr) refuse_null(name);
  return *pointer;
}

/// Sets a new handle to what `make` returns, or to null if that fails.
template <class Handle, class Make>
int create(Handle** handle, Make make) noexcept {
  return guarded([&] {
    required("the place for the handle", handle) = nullptr;
    *handle = new Handle(make());
  });
}

template <class T>
std::span<T> required_array(const char* name, std::size_t count, T* first) {
  if (count > 0 && first == nullptr) refuse_null(name);
  if (count > PTRDIFF_MAX / sizeof(T)) {
    require_count(std::string("the size of ") + name, count);
    throw InvalidInput(std::string("the size of ") + name, std::to_string(count),
                       "that of an array");
  }
  return {first, count};
}

template <class T>
std::vector<T> copy_of(const char* name, std::size_t count, const T* first) {
  const std::span values = required_array(name, count, first);
  return {values.begin(), values.end()};
}

template <class T>
T choose(const char* name, const char* word,
         std::initializer_list<std::pair<std::string_view, T>> choices) {
  required(name, word);
  std::string allowed;
  for (const auto& [known, value] : choices) {
    if (known == word) return value;
    allowed.append(allowed.empty() ? "one of " : ", ").append(known);
  }
  throw InvalidInput(name, '"' + std::string(word) + '"', allowed);
}

/// Some rows of a square matrix, in arrays of their own that count from 0.
struct OwnedCsr {
  std::size_t size = 0;
  Range rows{};
  std::vector<std::int64_t> starts{};
  std::vector<std::int64_t> indices{};
  std::vector<double> values{};
  /// What was wrong with the host's, to be thrown once all ranks can hear of it.
  std::exception_ptr fault{};

  [[nodiscard]] CsrMatrix view() const {
    if (fault) std::rethrow_exception(fault);
    return {.rows = rows.size(),
            .columns = size,
            .values = values,
            .first_row = rows.first,
            .starts64 = starts,
            .indices64 = indices};
  }
};

const SpaceFunction& in_space(const char* name, const fracheat_function* function);
const SpaceTimeFunction& in_space_and_time(const char* name, const fracheat_function* function);
StateFunction as_coefficient(const char* name, const fracheat_function* function);
NonlinearSource::Function with_user(fracheat_nonlinear callback, void* user);
Condition& face_of(Boundary& boundary, int face);

}  // namespace fracheat::detail

struct fracheat_options : fracheat::Options {};

struct fracheat_function {
  /// Unset where it depends on t or u.
  std::optional<fracheat::SpaceFunction> in_space;
  /// Unset for a function of u.
  std::optional<fracheat::SpaceTimeFunction> in_space_and_time;
  /// Set for a coefficient that changes.
  std::optional<fracheat::StateFunction> changing{};
};

struct fracheat_problem {
  /// Its order, time, initial value and source serve the matrices too.
  fracheat::Problem box;
  /// The latest setting that only a box has.
  const char* box_setting = nullptr;
  std::optional<fracheat::detail::OwnedCsr> stiffness;
  std::optional<fracheat::detail::OwnedCsr> mass;
  fracheat::MatrixProblem::Solve solve;
  /// As OwnedCsr::fault.
  std::exception_ptr fault_of_solve;
};
