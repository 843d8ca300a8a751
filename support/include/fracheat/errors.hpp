#pragma once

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
  InvalidInput(std::string name, std::string value, std::string allowed);
  InvalidInput(std::string name, double value, std::string allowed);

  /// What is wrong, under its problem-file key where it has one, such as "time.steps".
  [[nodiscard]] const std::string& name() const noexcept { return name_; }
  [[nodiscard]] const std::string& value() const noexcept { return value_; }
  [[nodiscard]] const std::string& allowed() const noexcept { return allowed_; }

 private:
  std::string name_;
  std::string value_;
  std::string allowed_;
};

/// A problem that needs more memory than the process may use. It is thrown before allocating where
/// the need can be foreseen. Where an allocation has failed instead, both sizes are NaN.
class TooLarge : public Error {
 public:
  TooLarge(double bytes_needed, double bytes_allowed);

  [[nodiscard]] double bytes_needed() const noexcept { return needed_; }
  [[nodiscard]] double bytes_allowed() const noexcept { return allowed_; }

 private:
  double needed_;
  double allowed_;
};

/// An iteration that did not reach its tolerance.
class NotConverged : public Error {
 public:
  NotConverged(int iterations, double reached, double tolerance, double time);
  /// With the cause and its remedy, which end the message.
  NotConverged(int iterations, double reached, double tolerance, double time, std::string advice);

  [[nodiscard]] int iterations() const noexcept { return iterations_; }
  /// The stopping rule's measure after the last iteration.
  [[nodiscard]] double reached() const noexcept { return reached_; }
  [[nodiscard]] double tolerance() const noexcept { return tolerance_; }
  /// The last time of the steps that were being solved.
  [[nodiscard]] double time() const noexcept { return time_; }
  [[nodiscard]] const std::string& advice() const noexcept { return advice_; }

 protected:
  NotConverged(const std::string& message, int iterations, double reached, double tolerance,
               double time, std::string advice);

 private:
  int iterations_;
  double reached_;
  double tolerance_;
  double time_;
  std::string advice_;
};

/// A Time::accuracy for which no mesh was found. The iterations are the meshes that were tried, the
/// tolerance is the accuracy, and the time is where the error is largest.
class AccuracyNotReached : public NotConverged {
 public:
  AccuracyNotReached(int meshes, double reached, double accuracy, double time,
                     const std::string& advice);
};

/// A solution that overflows or has no continuation.
class BlowUp : public Error {
 public:
  explicit BlowUp(double time);

  /// The first time at which no finite solution was found.
  [[nodiscard]] double time() const noexcept { return time_; }

 private:
  double time_;
};

/// The progress callback asked to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("the solve was cancelled") {}
};

}  // namespace fracheat
