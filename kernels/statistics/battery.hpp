// From a column's id to its statistic, and the sums that a run of columns shares.
#pragma once

#include "kernels/statistics/anscombe.hpp"
#include "kernels/statistics/baringhaus_henze.hpp"
#include "kernels/statistics/cell_counts.hpp"
#include "kernels/statistics/di_noia.hpp"
#include "kernels/statistics/distribution_function.hpp"
#include "kernels/statistics/meintanis_nikitin.hpp"
#include "kernels/statistics/mixed_poisson.hpp"
#include "kernels/statistics/mixtures.hpp"
#include "kernels/statistics/puig_weiss.hpp"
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

/// The statistic of `column`, if it has these needs and is of one of the kernel classes in the set `kClasses`.
/// `given` is the shared sums, or else the column itself.
template <Needs kNeeds, unsigned kClasses = kEveryClass, class S, class Given, class Real = typename S::Real>
POISSONITY_FN Real statistic_of(const Column& column, const S& s, const Given& given) {
  switch (column.id) {
#define POISSONITY_STATISTIC_ID(name, needs, kernel)                                         \
  case StatisticId::name:                                                                    \
    if constexpr ((is_shared(kNeeds) ? Needs::needs == kNeeds : !is_shared(Needs::needs)) && \
                  (kClasses & bit_of(KernelClass::kernel)) != 0)                             \
      return name(s, given);                                                                 \
    break;
#include "kernels/statistics/list.inc"
#undef POISSONITY_STATISTIC_ID
    case StatisticId::custom:
      break;
  }
  return kUndefined;
}

/// Calls put(column, value) for each column of a run whose first needs these shared sums.
template <Needs kNeeds, class S, class Put, class Real = typename S::Real>
POISSONITY_FN void evaluate_shared(const S& s, const Column* run, Put put) {
  const Column* const end = run + run->run_length;
  const auto put_each = [&]<Needs kOwn>(const auto& sums) {
    POISSONITY_ROLLED
    for (; run != end && run->needs == kOwn; ++run) put(*run, statistic_of<kOwn>(*run, s, sums));
  };
  GapSums<Real> gaps;
  if constexpr (kNeeds == Needs::power_sums) {
    put_each.template operator()<Needs::power_sums>(PowerSums<Real>(s));
  } else if constexpr (kNeeds == Needs::gap_sums) {
    s.template for_each_cell<Reach::squares>([&](const auto& cell) { gaps.add(cell); });
    put_each.template operator()<Needs::gap_sums>(gaps);
  } else {
    MisfitSums<Real, typename S::Big> misfits(s.first(), *run);
    if (end[-1].needs == Needs::gap_sums) {
      s.template for_each_cell<Reach::squares>([&](const auto& cell) {
        gaps.add(cell);
        misfits.add(cell);
      });
    } else {
      s.template for_each_cell<Reach::observed>([&](const auto& cell) { misfits.add(cell); });
    }
    misfits.finish();
    put_each.template operator()<Needs::misfit_sums>(misfits);
    put_each.template operator()<Needs::gap_sums>(gaps);
  }
}

/// The same for any run of built-in statistics. The caller overrules them for an all-zero sample.
template <unsigned kClasses, class S, class Put>
POISSONITY_FN void evaluate_run(const S& s, const Column* run, Put put) {
  if constexpr ((kClasses & bit_of(KernelClass::light)) != 0) {
    if (run->needs == Needs::power_sums) return evaluate_shared<Needs::power_sums>(s, run, put);
    if (run->needs == Needs::gap_sums) return evaluate_shared<Needs::gap_sums>(s, run, put);
    if (run->needs == Needs::misfit_sums) return evaluate_shared<Needs::misfit_sums>(s, run, put);
  }
  put(*run, statistic_of<Needs::counts, kClasses>(*run, s, *run));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
