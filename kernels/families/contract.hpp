// What a family of nulls must define. Classes and truncation wrap any of them; see classes/.
#pragma once

#include <concepts>

#include "kernels/classes/mean_fit.hpp"
#include "kernels/data/sparse_histogram.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// What single values below an open class tell of the fit, beside n and that class's count.
enum class Sufficient : std::uint8_t { nothing, total, total_and_zeros, histogram };

struct FamilyTraits {
  const char* id;    ///< as it is typed
  const char* name;  ///< as reports give it
  /// The parameters that it estimates.
  bool mean = true;
  bool shape = false;
  bool inflation = false;
  Sufficient sufficient = Sufficient::total;

  [[nodiscard]] POISSONITY_FN constexpr int estimated() const {
    return (mean ? 1 : 0) + (shape ? 1 : 0) + (inflation ? 1 : 0);
  }
};

template <class F>
concept NullFamily = requires(const ClassSample<double, SparseHistogram>& sample, const ClassTally<double>& tally,
                              const ClassNull& null, double number) {
  { F::traits() } -> std::same_as<FamilyTraits>;
  /// By maximum likelihood. A lane's fit must not depend on its neighbours.
  { F::fit(sample, tally, null) } -> std::same_as<Member<double>>;
  /// The only member that could have this mean and this variance / mean - 1.
  { F::match_moments(null, number, number) } -> std::same_as<Member<double>>;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
