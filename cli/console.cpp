#include "cli/console.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <utility>

#include <fmt/core.h>

#include "io/data/errors.hpp"

namespace fracheat::cli {
namespace {

bool is_silent = false;

void replace_line(const std::string& text) { std::fputs(("\r" + text + "\x1b[K").c_str(), stderr); }

}  // namespace

void fall_silent() { is_silent = true; }

void print(std::string_view text) {
  if (is_silent) return;
  if (std::fwrite(text.data(), 1, text.size(), stdout) < text.size() || std::fflush(stdout) != 0) {
    throw WriteFailed("standard output", errno);
  }
}

void print_notes(std::span<const std::string> notes) {
  if (is_silent) return;
  for (const std::string& note : notes) std::fprintf(stderr, "fracheat: note: %s\n", note.c_str());
}

ProgressLine::ProgressLine(std::string label, bool quiet)
    : label_(std::move(label)), visible_(!quiet && !is_silent && isatty(STDERR_FILENO) != 0) {
  if (visible_) replace_line(label_ + ": setting up");
}

ProgressLine::~ProgressLine() {
  if (visible_) replace_line("");
}

Options ProgressLine::attached_to(Options options) {
  if (!visible_) return options;
  options.progress = [this](const Progress& progress) {
    show(progress);
    return true;
  };
  return options;
}

void ProgressLine::show(std::string_view state) {
  constexpr double seconds_between_updates = 0.1;
  const double seconds = running_.seconds();
  if (!visible_ || seconds < next_update_) return;
  next_update_ = seconds + seconds_between_updates;
  replace_line(fmt::format("{}: {}  {:.1f} s", label_, state, seconds));
}

void ProgressLine::show(const Progress& progress) {
  constexpr double width = 30;
  if (running_.seconds() < next_update_) return;
  const double fraction = progress.fraction > 0 ? std::min(progress.fraction, 1.0) : 0;
  std::string bar(static_cast<std::size_t>(fraction * width), '#');
  bar.resize(static_cast<std::size_t>(width), '.');
  show(fmt::format("[{}] {:3.0f}%", bar, 100 * fraction));
}

}  // namespace fracheat::cli
