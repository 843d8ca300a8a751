#pragma once

/// @file
/// The exceptions that fracheat throws.

#include <cstddef>
#include <stdexcept>
#include <string>

namespace fracheat {

/// The base of every exception that fracheat throws. An exception from one of the host's callbacks
/// passes through unchanged.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A value that cannot be used. The message reads "NAME is VALUE, but must be ALLOWED".
class InvalidInput : public Error {
 public:
  /// Builds the message from its three parts.
  InvalidInput(std::string name, std::string value, std::string allowed);
  /// Builds the message for a value that is a number.
  InvalidInput(std::string name, double value, std::string allowed);

  /// The name of the input. If it has a key in problem files, this is that key, such as
  /// "time.steps".
  [[nodiscard]] const std::string& name() const noexcept { return name_; }
  /// The value that was given, as text.
  [[nodiscard]] const std::string& value() const noexcept { return value_; }
  /// A description of the values that are allowed.
  [[nodiscard]] const std::string& allowed() const noexcept { return allowed_; }

 private:
  std::string name_;
  std::string value_;
  std::string allowed_;
};

/// A problem that needs more memory than the process may use. If the need can be foreseen, this is
/// thrown before allocating. If an allocation has failed instead, both sizes are NaN.
class TooLarge : public Error {
 public:
  /// Builds the message from the two sizes.
  TooLarge(double bytes_needed, double bytes_allowed);

  /// The memory that the problem needs.
  [[nodiscard]] double bytes_needed() const noexcept { return needed_; }
  /// The memory that the process may use.
  [[nodiscard]] double bytes_allowed() const noexcept { return allowed_; }

 private:
  double needed_;
  double allowed_;
};

/// An iteration that did not reach its tolerance.
class NotConverged : public Error {
 public:
  /// Builds the message from the state of the iteration.
  NotConverged(int iterations, double reached, double tolerance, double time);
  /// Also ends the message with advice on the cause and its remedy.
  NotConverged(int iterations, double reached, double tolerance, double time, std::string advice);

  /// The number of iterations that were made.
  [[nodiscard]] int iterations() const noexcept { return iterations_; }
  /// The measure that the tolerance bounds, after the last iteration.
  [[nodiscard]] double reached() const noexcept { return reached_; }
  /// The tolerance that was not reached.
  [[nodiscard]] double tolerance() const noexcept { return tolerance_; }
  /// The last time of the steps that were being solved.
  [[nodiscard]] double time() const noexcept { return time_; }
  /// The likely cause and its remedy, or an empty string.
  [[nodiscard]] const std::string& advice() const noexcept { return advice_; }

 protected:
  /// For a derived class with a message of its own.
  NotConverged(const std::string& message, int iterations, double reached, double tolerance,
               double time, std::string advice);

 private:
  int iterations_;
  double reached_;
  double tolerance_;
  double time_;
  std::string advice_;
};

/// A Time::accuracy for which no mesh was found. Here iterations() counts the meshes that were
/// tried, tolerance() is the accuracy, and time() is where the error is largest.
class AccuracyNotReached : public NotConverged {
 public:
  /// Builds the message from the state of the search.
  AccuracyNotReached(int meshes, double reached, double accuracy, double time,
                     const std::string& advice);
};

/// A solution that overflows, or that cannot be continued to the next step.
class BlowUp : public Error {
 public:
  /// Builds the message from the time of the failure.
  explicit BlowUp(double time);

  /// The first time at which no finite solution was found.
  [[nodiscard]] double time() const noexcept { return time_; }

 private:
  double time_;
};

/// A solve that stopped because Options::progress returned false.
class Cancelled : public Error {
 public:
  Cancelled() : Error("the solve was cancelled") {}
};

}  // namespace fracheat
