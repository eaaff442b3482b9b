// Where a dense histogram's window starts. A draw below it is not lost: that sample is redone sparsely.
#pragma once

#include "kernels/numbers/scalar.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Eight standard deviations below a Poisson mean.
POISSONITY_FN int window_start(double mean) {
  return mean <= 64 ? 0 : static_cast<int>(min(mean - 8 * sqrt(mean), 1e9));
}

POISSONITY_FN int window_start(const Source& source, double n) {
  if (source.kind == SourceKind::table) return source.table.values[0];
  if (source.kind == SourceKind::given) return static_cast<int>(min(source.numbers[0], 1e9));
  if (source.kind == SourceKind::conditional) return window_start(source.a / n);
  return source.kind == SourceKind::parametric && source.family == Family::poisson ? window_start(source.a) : 0;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
