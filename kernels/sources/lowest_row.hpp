// The value at which a dense histogram starts. A sample with a lower count is drawn again as a sparse histogram.
#pragma once

#include "kernels/models/models.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

POISSONITY_FN int lowest_poisson_row(double mean) { return PoissonModel::lowest_row(PoissonModel::of_mean(mean)); }

POISSONITY_FN int lowest_row(const Source& source, double n) {
  switch (source.kind) {
    case SourceKind::table:
      return source.table.values[0];
    case SourceKind::given:
    case SourceKind::listed:
      return static_cast<int>(min(source.numbers[0], 1e9));
    case SourceKind::conditional:
      return lowest_poisson_row(source.total / n);
    case SourceKind::model:
      return with_model(source.model, [&]<class M>(M) { return M::lowest_row(source.parameters); });
    case SourceKind::mixture:
    case SourceKind::rates:
      break;
  }
  return 0;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
