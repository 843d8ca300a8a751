#include <array>
#include <cstdio>
#include <limits>
#include <new>
#include <string_view>

#include "engine/c_api/interface.hpp"

namespace fracheat::detail {
namespace {

struct Value {
  std::string_view name;
  double number = 0;
};
using Values = std::array<Value, 3>;

/// Of a fixed size, so that running out of memory can be reported too.
struct Failure {
  std::array<char, 1024> message{};
  Values values{};
};

thread_local Failure latest;

int record(int status, const char* message, const Values& values = {}) {
  std::snprintf(latest.message.data(), latest.message.size(), "%s", message);
  latest.values = values;
  return status;
}

}  // namespace

int record_failure() noexcept {
  try {
    throw;
  } catch (const InvalidInput& error) {
    return record(FRACHEAT_INVALID_INPUT, error.what());
  } catch (const TooLarge& error) {
    return record(
        FRACHEAT_TOO_LARGE, error.what(),
        {{{"bytes_needed", error.bytes_needed()}, {"bytes_allowed", error.bytes_allowed()}}});
  } catch (const NotConverged& error) {
    return record(FRACHEAT_NOT_CONVERGED, error.what(),
                  {{{"iterations", static_cast<double>(error.iterations())},
                    {"reached", error.reached()},
                    {"time", error.time()}}});
  } catch (const BlowUp& error) {
    return record(FRACHEAT_BLOW_UP, error.what(), {{{"time", error.time()}}});
  } catch (const Cancelled& error) {
    return record(FRACHEAT_CANCELLED, error.what());
  } catch (const SolveFailed& error) {
    return record(FRACHEAT_SOLVE_FAILED, error.what(),
                  {{{"code", static_cast<double>(error.code)}}});
  } catch (const std::bad_alloc&) {  // Even TooLarge's message did not fit.
    return record(FRACHEAT_TOO_LARGE, "there is not enough memory");
  } catch (const std::exception& error) {
    return record(FRACHEAT_OTHER_ERROR, error.what());
  } catch (...) {
    return record(FRACHEAT_OTHER_ERROR, "a callback threw something that is no std::exception");
  }
}

void refuse_null(const char* name) { throw InvalidInput(name, "a null pointer", "given"); }

}  // namespace fracheat::detail

const char* fracheat_error_message() { return fracheat::detail::latest.message.data(); }

double fracheat_error_value(const char* name) {
  for (const auto& value : fracheat::detail::latest.values) {
    if (name != nullptr && !value.name.empty() && value.name == name) return value.number;
  }
  return std::numeric_limits<double>::quiet_NaN();
}
