// From a column's id to its statistic.
#pragma once

#include "kernels/statistics/anscombe.hpp"
#include "kernels/statistics/cell_counts.hpp"
#include "kernels/statistics/di_noia.hpp"
#include "kernels/statistics/distribution_function.hpp"
#include "kernels/statistics/mixed_poisson.hpp"
#include "kernels/statistics/mixtures.hpp"
#include "kernels/statistics/weights.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class S, class Real = typename S::Real>
POISSONITY_FN Real total(const S& s, const Column& /*column*/) {
  return s.total;
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real count_at_most(const S& s, const Column& column) {
  return s.count_up_to(column.argument);
}

/// The statistic of `column`, if it is built in and of one of the kernel classes in the set `kClasses`.
/// The caller overrules it for an all-zero sample.
template <unsigned kClasses, class S, class Real = typename S::Real>
POISSONITY_FN Real built_in_statistic(const S& s, const Column& column) {
  switch (column.id) {
#define POISSONITY_STATISTIC_ID(name, needs, kernel)                                     \
  case StatisticId::name:                                                                \
    if constexpr ((kClasses & bit_of(KernelClass::kernel)) != 0) return name(s, column); \
    break;
#include "kernels/statistics/list.inc"
#undef POISSONITY_STATISTIC_ID
    case StatisticId::custom:
      break;
  }
  return kUndefined;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
