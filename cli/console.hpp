#pragma once

#include <span>
#include <string>
#include <string_view>

#include <fracheat/options.hpp>

#include "support/stopwatch.hpp"

namespace fracheat::cli {

/// Turns off the output, the notes and the progress line. All ranks but the first call it.
void fall_silent();

/// Writes to standard output at once. Throws WriteFailed.
void print(std::string_view text);

/// Writes each note to standard error.
void print_notes(std::span<const std::string> notes);

/// A line on standard error that follows a solve or a fit, and is erased at the end. It shows only
/// on a terminal.
class ProgressLine {
 public:
  ProgressLine(std::string label, bool quiet);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  /// `options` with a callback to this line, which must outlive their use.
  [[nodiscard]] Options attached_to(Options options);
  /// Shows `state` and the seconds so far, unless the line has only just changed.
  void show(std::string_view state);

 private:
  void show(const Progress& progress);

  std::string label_;
  bool visible_;
  detail::Stopwatch running_;
  double next_update_ = 0;
};

}  // namespace fracheat::cli
