#include <fracheat/version.hpp>

#include "engine/mpi/message_passing.hpp"
#include "support/device.hpp"

namespace fracheat {

BuildInfo build_info() {
  const detail::InstructionSet set = detail::best_instruction_set();
  return {.version = FRACHEAT_VERSION,
          .compiler = FRACHEAT_COMPILER,
          .kokkos_version = detail::kokkos_version(),
          .kokkos_spaces = detail::kokkos_spaces(),
          .instruction_set = std::string(detail::name(set)),
          .vector_bits = 8 * detail::vector_bytes(set),
          .mpi = detail::mpi_library()};
}

}  // namespace fracheat
