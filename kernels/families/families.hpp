// From a family's name to its type. All code reaches the families through with_family(), so none can be forgotten.
#pragma once

#include "kernels/families/fixed_shape.hpp"
#include "kernels/families/negative_binomial.hpp"
#include "kernels/families/zero_inflated_poisson.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

#define POISSONITY_FAMILY(name, stream_tag, Type) static_assert(NullFamily<Type>);
#include "kernels/families/list.inc"
#undef POISSONITY_FAMILY

#define POISSONITY_FAMILY(name, stream_tag, Type) Family::name,
constexpr Family kEveryFamily[] = {
#include "kernels/families/list.inc"
};
#undef POISSONITY_FAMILY

/// Calls `visit` with an object of the family's type.
template <class Visit>
POISSONITY_FN auto with_family(Family family, Visit visit) {
  switch (family) {
#define POISSONITY_FAMILY(name, stream_tag, Type) \
  case Family::name:                              \
    return visit(Type());
#include "kernels/families/list.inc"
#undef POISSONITY_FAMILY
  }
  __builtin_unreachable();
}

[[nodiscard]] POISSONITY_FN FamilyTraits traits_of(Family family) {
  return with_family(family, []<class F>(F) { return F::traits(); });
}

/// A law whose tail falls more slowly than this cannot be walked to its end, unless an open class takes that tail.
constexpr double kHighestWalkedIndex = 1e7;

template <class Sample, class Real = typename Sample::Real>
POISSONITY_OUTLINED Member<Real> fit_family(const Sample& s, const ClassTally<Real>& tally, const ClassNull& null) {
  Member<Real> fit = with_family(null.family, [&]<class F>(F) { return F::fit(s, tally, null); });
  if (null.classes.open_from == kInfinity)
    fit.mean = select(fit.shape * fit.mean <= kHighestWalkedIndex, fit.mean, Real(0.0));
  return fit;
}

/// The radices of summary_key(): 1 for a part that the fit does not depend on.
struct SummaryRadices {
  double open = 1;
  double zeros = 1;
  POISSONITY_FN SummaryRadices(const ClassNull& null, double n)
      : open(null.classes.open_from < kInfinity ? n + 1 : 1),
        zeros(traits_of(null.family).sufficient == Sufficient::total_and_zeros ? n + 1 : 1) {}
};

/// The sufficient summary of a sample without groups as one whole number: its total below the open class, that class's
/// count, and its zeros. The host sees to it that this stays exact.
template <class Real>
POISSONITY_FN Real summary_key(const ClassTally<Real>& tally, const ClassNull& null, double n) {
  const SummaryRadices radices(null, n);
  return (tally.single_total * radices.open + (tally.size - tally.singles)) * radices.zeros +
         (radices.zeros > 1 ? tally.in_first : Real(0.0));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
