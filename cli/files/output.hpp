#pragma once

#include <filesystem>
#include <list>
#include <string_view>

namespace fracheat::cli {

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

  /// The name that the user gave.
  [[nodiscard]] const std::filesystem::path& path() const noexcept { return path_; }

 private:
  friend class OutputFiles;

  std::filesystem::path path_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;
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

/// From now on SIGINT, SIGTERM and SIGHUP remove the files that are not committed and end the
/// process at once with status 128 + signal, and a limit on file size gives WriteFailed.
void exit_cleanly_on_signals();

}  // namespace fracheat::cli
