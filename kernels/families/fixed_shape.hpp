// The families whose shape is known: they estimate the mean, or nothing.
#pragma once

#include "kernels/families/contract.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct KnownPoissonFamily {
  POISSONITY_FN static constexpr FamilyTraits traits() {
    return {.id = "poisson", .name = "Poisson", .mean = false, .sufficient = Sufficient::nothing};
  }
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Member<Real> fit(const Sample& /*s*/, const ClassTally<Real>& tally, const ClassNull& null) {
    return {select(tally.size > 0.0, Real(null.known_mean), Real(0.0))};
  }
  static Member<double> match_moments(const ClassNull& null, double /*mean*/, double /*excess*/) {
    return {null.known_mean};
  }
};

/// `Derived` gives shape(null).
template <class Derived>
struct FixedShapeFamily {
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Member<Real> fit(const Sample& s, const ClassTally<Real>& tally, const ClassNull& null) {
    return fit_at_shape(s, tally, Derived::shape(null), tally.size > 0.0);
  }
  static Member<double> match_moments(const ClassNull& null, double mean, double /*excess*/) {
    return {mean, Derived::shape(null)};
  }
};

struct PoissonFamily : FixedShapeFamily<PoissonFamily> {
  POISSONITY_FN static constexpr FamilyTraits traits() { return {"poisson", "Poisson"}; }
  POISSONITY_FN static double shape(const ClassNull& /*null*/) { return 0; }
};

struct GeometricFamily : FixedShapeFamily<GeometricFamily> {
  POISSONITY_FN static constexpr FamilyTraits traits() { return {"geometric", "geometric"}; }
  POISSONITY_FN static double shape(const ClassNull& /*null*/) { return 1; }
};

struct BinomialFamily : FixedShapeFamily<BinomialFamily> {
  POISSONITY_FN static constexpr FamilyTraits traits() { return {"binomial", "binomial"}; }
  POISSONITY_FN static double shape(const ClassNull& null) { return -1 / null.classes.last; }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
