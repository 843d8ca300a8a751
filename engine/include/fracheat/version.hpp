#pragma once

#include <string>
#include <vector>

namespace fracheat {

/// What this build of the library is made of, and what it uses on this processor.
struct BuildInfo {
  std::string version;
  std::string compiler;
  std::string kokkos_version;
  /// Kokkos's execution spaces, the default one first.
  std::vector<std::string> kokkos_spaces;
  /// "avx512", "avx2" or "baseline". The variable FRACHEAT_ISA can name a narrower one.
  std::string instruction_set;
  int vector_bits = 0;
  /// The MPI library; empty for a build without one.
  std::string mpi;
};

[[nodiscard]] BuildInfo build_info();

}  // namespace fracheat
