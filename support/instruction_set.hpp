#pragma once

#include <string_view>

// Kernels for wider vectors are compiled beside the baseline ones, and chosen at run time.
#if defined(__x86_64__) && !defined(__CUDACC__) && !defined(__HIPCC__)
#define FRACHEAT_X86_DISPATCH
#endif

namespace fracheat::detail {

enum class InstructionSet { baseline, avx2, avx512 };

/// The widest that this build and processor have, or the narrower one that FRACHEAT_ISA names.
/// Throws InvalidInput for another name.
InstructionSet best_instruction_set();

std::string_view name(InstructionSet set);

constexpr int vector_bytes(InstructionSet set) {
  return set == InstructionSet::avx512 ? 64 : set == InstructionSet::avx2 ? 32 : 16;
}

}  // namespace fracheat::detail
