#include "support/instruction_set.hpp"

#include <algorithm>
#include <cstdlib>
#include <string>

#include <fracheat/errors.hpp>

namespace fracheat::detail {
namespace {

InstructionSet widest() {
#ifdef FRACHEAT_X86_DISPATCH
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    return InstructionSet::avx512;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return InstructionSet::avx2;
#endif
  return InstructionSet::baseline;
}

}  // namespace

InstructionSet best_instruction_set() {
  using enum InstructionSet;
  const char* wanted = std::getenv("FRACHEAT_ISA");  // NOLINT(concurrency-mt-unsafe)
  if (wanted == nullptr || *wanted == 0) return widest();
  for (const InstructionSet set : {baseline, avx2, avx512}) {
    if (name(set) == wanted) return std::min(set, widest());
  }
  throw InvalidInput("FRACHEAT_ISA", wanted, "baseline, avx2 or avx512");
}

std::string_view name(InstructionSet set) {
  if (set == InstructionSet::avx512) return "avx512";
  return set == InstructionSet::avx2 ? "avx2" : "baseline";
}

}  // namespace fracheat::detail
