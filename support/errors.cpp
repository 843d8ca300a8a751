#include <fracheat/errors.hpp>

#include <cmath>
#include <utility>

#include "support/text.hpp"

namespace fracheat {

using detail::bytes_to_text;
using detail::to_brief_text;
using detail::to_text;

InvalidInput::InvalidInput(std::string name, std::string value, std::string allowed)
    : Error(name + " is " + value + ", but must be " + allowed),
      name_(std::move(name)),
      value_(std::move(value)),
      allowed_(std::move(allowed)) {}

InvalidInput::InvalidInput(std::string name, double value, std::string allowed)
    : InvalidInput(std::move(name), to_text(value), std::move(allowed)) {}

TooLarge::TooLarge(double bytes_needed, double bytes_allowed)
    : Error((std::isnan(bytes_needed)
                 ? "the problem needs more memory than is allowed"
                 : "the problem needs " + bytes_to_text(bytes_needed) + " of memory, but only " +
                       bytes_to_text(bytes_allowed) + " is allowed") +
            "; take fewer points or steps, or march in one process and keep only output.times"),
      needed_(bytes_needed),
      allowed_(bytes_allowed) {}

NotConverged::NotConverged(int iterations, double reached, double tolerance, double time)
    : NotConverged(iterations, reached, tolerance, time,
                   "raise solver.max_iterations, or take shorter steps") {}

NotConverged::NotConverged(
    int iterations, double reached, double tolerance, double time,
    std::string advice)  // NOLINT(performance-unnecessary-value-param): as released.
    : NotConverged("no convergence up to t = " + to_text(time) + " after " +
                       std::to_string(iterations) +
                       (iterations == 1 ? " iteration" : " iterations") + ": reached " +
                       to_brief_text(reached) + " where solver.tolerance asks for " +
                       to_brief_text(tolerance) + "; " + advice,
                   iterations, reached, tolerance, time, advice) {}

NotConverged::NotConverged(const std::string& message, int iterations, double reached,
                           double tolerance, double time, std::string advice)
    : Error(message),
      iterations_(iterations),
      reached_(reached),
      tolerance_(tolerance),
      time_(time),
      advice_(std::move(advice)) {}

AccuracyNotReached::AccuracyNotReached(int meshes, double reached, double accuracy, double time,
                                       const std::string& advice)
    : NotConverged("time.accuracy of " + to_brief_text(accuracy) + " cannot be reached: " +
                       (meshes == 0 ? ""
                                    : "the error is still about " + to_brief_text(reached) +
                                          " of the largest u at t = " + to_text(time) + "; ") +
                       advice,
                   meshes, reached, accuracy, time, advice) {}

BlowUp::BlowUp(double time)
    : Error("the solution blows up: no finite value was found at t = " + to_text(time) +
            "; if it should not, take shorter steps"),
      time_(time) {}

}  // namespace fracheat
