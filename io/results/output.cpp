#include "io/results/output.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <optional>
#include <tuple>
#include <utility>

#include "io/data/errors.hpp"

namespace fracheat::cli {
namespace {

namespace fs = std::filesystem;

// The status of the file that `path` will replace, if there is one. Throws where writing to it in
// place would fail, although a rename might not, and where the rename would fail.
std::optional<struct stat> replaced_file(const fs::path& path, const fs::path& target) {
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) {
    if (errno == ENOENT) return std::nullopt;
    throw WriteFailed(path, errno);
  }
  if (S_ISDIR(file.st_mode)) throw WriteFailed(path, EISDIR);
  if (!S_ISREG(file.st_mode)) throw WriteFailed(path, "it is not a regular file");
  if (access(path.c_str(), W_OK) != 0) throw WriteFailed(path, errno);
  struct stat folder {};
  const uid_t user = geteuid();
  if (stat(target.parent_path().c_str(), &folder) == 0 && (folder.st_mode & S_ISVTX) != 0 &&
      user != 0 && user != file.st_uid && user != folder.st_uid) {
    throw WriteFailed(path, "it belongs to another user, in a shared folder");
  }
  return file;
}

}  // namespace

fs::path output_target(const fs::path& path) {
  if (path.empty()) throw WriteFailed(path, "the name is empty");
  constexpr int max_links = 40;
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  // Link by link, since the last may point to a file that does not exist yet.
  for (int links = 0; fs::is_symlink(target, error); ++links) {
    if (links == max_links) throw WriteFailed(path, ELOOP);
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  const fs::path folder = fs::canonical(target.parent_path(), error);
  if (error == std::errc::no_such_file_or_directory) {
    throw WriteFailed(path, "its folder does not exist");
  }
  if (error) throw WriteFailed(path, error.value());
  return folder / target.filename();
}

void check_output_path(const fs::path& path) { const OutputFile trial(path); }

OutputFile::OutputFile(fs::path path) : path_(std::move(path)), target_(output_target(path_)) {
  const auto older = replaced_file(path_, target_);
  static std::atomic<unsigned> serial;
  while (descriptor_ < 0) {
    // In the target's folder, since only a rename within one file system is atomic.
    temporary_ = target_.parent_path() / fmt::format(".fracheat-{}-{}.tmp", getpid(), serial++);
    int error = 0;
    {
      const SignalsHeld held;
      descriptor_ =
          open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, older ? 0600 : 0666);
      error = errno;
      if (descriptor_ >= 0) removal_.set(temporary_.c_str(), held);
    }
    if (descriptor_ < 0 && error != EEXIST) throw WriteFailed(path_, error);
  }
  if (older) {
    // As far as the user and the file system allow.
    std::ignore = fchown(descriptor_, static_cast<uid_t>(-1), older->st_gid);
    std::ignore = fchown(descriptor_, older->st_uid, static_cast<gid_t>(-1));
    fchmod(descriptor_, older->st_mode & 0777);
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  unlink(temporary_.c_str());
}

void OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    // In pieces, since a signal is not handled before the call returns.
    const std::string_view piece = bytes.substr(0, std::size_t{1} << 24);
    const ssize_t written = ::write(descriptor_, piece.data(), piece.size());
    if (written < 0 && errno != EINTR) throw WriteFailed(path_, errno);
    if (written > 0) bytes.remove_prefix(written);
  }
}

void OutputFile::write_if_long(std::string& gathered) {
  if (gathered.size() < std::size_t{1} << 18) return;
  write(gathered);
  gathered.clear();
}

void OutputFiles::commit() {
  for (OutputFile& file : files_) {
    // A network file system may report a full disk only now.
    if (close(std::exchange(file.descriptor_, -1)) != 0) throw WriteFailed(file.path_, errno);
    replaced_file(file.path_, file.target_);
  }
  auto file = files_.begin();
  int error = 0;
  {
    const SignalsHeld held;
    while (file != files_.end() && rename(file->temporary_.c_str(), file->target_.c_str()) == 0) {
      ++file;
    }
    error = errno;
  }
  if (file != files_.end()) throw WriteFailed(file->path_, error);
  files_.clear();
}

}  // namespace fracheat::cli
