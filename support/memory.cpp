#include "support/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <limits>
#include <new>
#include <optional>
#include <string>

#include <fracheat/errors.hpp>

#include "support/range.hpp"

namespace fracheat::detail {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number after `key` in a file of keys and values, or the file's first word for an empty key.
std::optional<double> read_number(const std::filesystem::path& path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) {
  }
  double number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

double free_in_machine() {
  if (const auto kilobytes = read_number("/proc/meminfo", "MemAvailable:")) {
    return 1024 * *kilobytes;
  }
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

double in_use(const std::string& key) {
  return 1024 * read_number("/proc/self/status", key).value_or(0);
}

/// The least limit of the process's control groups and their parents, in either version.
double control_group_limit() {
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    auto group = std::filesystem::path(line.substr(line.find('/'))).relative_path();
    for (bool at_root = false; !at_root; group = group.parent_path()) {
      const auto file = root / group / (unified ? "memory.max" : "memory.limit_in_bytes");
      limit = std::min(limit, read_number(file).value_or(unlimited));
      at_root = group.empty();
    }
  }
  return limit;
}

template <class Resource>
double process_limit(Resource resource) {
  rlimit limit{};
  const bool limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return limited ? static_cast<double>(limit.rlim_cur) : unlimited;
}

double memory_allowed(int processes) {
  return std::min({free_in_machine() / processes,
                   control_group_limit() / processes - in_use("VmRSS:"),
                   process_limit(RLIMIT_AS) - in_use("VmSize:"),
                   process_limit(RLIMIT_DATA) - in_use("VmData:")});
}

/// Where the system cannot do this, the pages are faulted in as they are written.
void populate([[maybe_unused]] std::span<std::byte> memory) {
#ifdef MADV_POPULATE_WRITE
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  void* first = memory.data();
  std::size_t bytes = memory.size();
  if (std::align(page, page, first, bytes) != nullptr) madvise(first, bytes, MADV_POPULATE_WRITE);
#endif
}

}  // namespace

bool fits_in_memory(double bytes, int processes) {
  constexpr double not_worth_asking = 16e6;
  return bytes < not_worth_asking || bytes <= memory_allowed(processes);
}

bool has_address_limit() {
  return std::min(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)) < unlimited;
}

void require_memory(double bytes, int processes) {
  if (!fits_in_memory(bytes, processes))
    throw TooLarge(bytes, std::max(memory_allowed(processes), 0.0));
}

void fail_for_memory() {
  constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
  throw TooLarge(unknown, unknown);
}

void advise_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, memory, bytes) != nullptr)
    madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
#endif
}

void touch_pages(const std::vector<std::span<std::byte>>& arrays, const ForRanges& for_ranges) {
  // Two threads that fault in the same huge page wait for each other, so each huge page is one
  // piece of work. The ends of an array lie on ordinary pages, of which a few dozen take as long as
  // a huge one.
  constexpr std::size_t ordinary = huge_page / 8;
  std::vector<std::span<std::byte>> pieces;
  for (std::span<std::byte> rest : arrays) {
    while (!rest.empty()) {
      const std::size_t offset = reinterpret_cast<std::uintptr_t>(rest.data()) % huge_page;
      const bool is_huge = offset == 0 && rest.size() >= huge_page;
      const std::size_t bytes = is_huge ? huge_page : ordinary - offset % ordinary;
      pieces.push_back(rest.first(std::min(bytes, rest.size())));
      rest = rest.subspan(pieces.back().size());
    }
  }
  for_ranges(pieces.size(), 1, [&](Range some) {
    for (std::size_t p = some.first; p < some.end; ++p) populate(pieces[p]);
  });
}

std::shared_ptr<double> allocate_doubles(std::size_t count) {
  const bool large = count * sizeof(double) >= huge_page / 2;
  const std::size_t unit = large ? huge_page : 64;
  const std::size_t bytes = round_up(count * sizeof(double), unit);
  const std::align_val_t alignment{unit};
  void* memory = ::operator new(bytes, alignment);
  if (large) advise_huge_pages(memory, bytes);
  return {static_cast<double*>(memory),
          [alignment](double* p) { ::operator delete(p, alignment); }};
}

void release_pages(std::span<double> unused) {
  void* first = unused.data();
  std::size_t bytes = unused.size_bytes();
  if (std::align(huge_page, huge_page, first, bytes) != nullptr)
    madvise(first, bytes / huge_page * huge_page, MADV_DONTNEED);
}

}  // namespace fracheat::detail
