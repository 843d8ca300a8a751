#pragma once

/// @file
/// The version and configuration of the library.

#include <string>
#include <vector>

namespace fracheat {

/// How the library was built, and which instructions it uses on this processor.
struct BuildInfo {
  /// The version of fracheat.
  std::string version;
  /// The compiler and its version.
  std::string compiler;
  /// The version of Kokkos.
  std::string kokkos_version;
  /// Kokkos's execution spaces, the default one first.
  std::vector<std::string> kokkos_spaces;
  /// The instruction set in use: "avx512", "avx2" or "baseline". The environment variable
  /// `FRACHEAT_ISA` can force a narrower one than the processor has.
  std::string instruction_set;
  /// The width of a SIMD vector in that instruction set.
  int vector_bits = 0;
  /// The MPI library; empty for a build without one.
  std::string mpi;
};

/// Describes the library that the program is linked with.
[[nodiscard]] BuildInfo build_info();

}  // namespace fracheat
