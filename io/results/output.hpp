#pragma once

#include <filesystem>
#include <list>
#include <string>
#include <string_view>

#include "io/results/signals.hpp"

namespace fracheat::cli {

/// The file that writing to `path` makes or replaces: an absolute path without symbolic links.
/// Throws WriteFailed if its folder does not exist.
[[nodiscard]] std::filesystem::path output_target(const std::filesystem::path& path);

/// Throws WriteFailed unless an OutputFile can be written at `path`. Leaves nothing behind.
void check_output_path(const std::filesystem::path& path);

/// A file being written under a temporary name, which is removed unless the file is committed.
class OutputFile {
 public:
  /// Throws WriteFailed, as write() does.
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Appends `bytes`. Each call goes to the system, so gather small pieces first.
  void write(std::string_view bytes);
  /// Writes and clears `gathered` once it is long enough to be worth a call.
  void write_if_long(std::string& gathered);

  /// The name that the user gave.
  [[nodiscard]] const std::filesystem::path& path() const noexcept { return path_; }
  /// Where the file is until it is committed, for a library that opens files by name.
  [[nodiscard]] const std::filesystem::path& temporary() const noexcept { return temporary_; }

 private:
  friend class OutputFiles;

  std::filesystem::path path_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  RemovedOnSignal removal_;
  int descriptor_ = -1;
};

/// The files of one run. None appears, and no older file changes, before commit().
class OutputFiles {
 public:
  /// Starts the file that will stand at `path`. Throws WriteFailed.
  OutputFile& add(const std::filesystem::path& path) { return files_.emplace_back(path); }

  /// Completes every file, then gives each its name. Throws WriteFailed.
  void commit();

 private:
  std::list<OutputFile> files_;
};

}  // namespace fracheat::cli
