// What users' formulas need beyond the engine's own vocabulary. docs/own-statistics.md lists it all.
#pragma once

#include "kernels/simd/lanes.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

// These are templates, so that they give way to a user's own functions of the same names.

/// lgamma would write a global sign.
template <class = void>
POISSONITY_FN double log_gamma(double x) {
#if defined(__CUDACC__)
  return ::lgamma(x);
#else
  int sign = 0;
  return ::lgamma_r(x, &sign);
#endif
}

template <class = void>
POISSONITY_FN double normal_cdf(double x) {
  return 0.5 * ::erfc(-x / kRoot2);
}
template <class = void>
POISSONITY_FN bool is_undefined(double x) {
  return !(x <= kInfinity);
}

#if defined(POISSONITY_VECTOR)
POISSONITY_FN Reals& operator+=(Reals& a, const Reals& b) { return a = a + b; }
POISSONITY_FN Reals& operator-=(Reals& a, const Reals& b) { return a = a - b; }
POISSONITY_FN Reals& operator*=(Reals& a, const Reals& b) { return a = a * b; }
POISSONITY_FN Reals& operator/=(Reals& a, const Reals& b) { return a = a / b; }
POISSONITY_FN Reals operator+(const Reals& a) { return a; }

// A condition on x or on a parameter is a plain bool, and holds for all lanes or for none.
POISSONITY_FN Masks in_each_lane(bool holds) { return Reals(holds ? 1.0 : 0.0) > 0.0; }
POISSONITY_FN Masks operator&&(bool a, const Masks& b) { return in_each_lane(a) && b; }
POISSONITY_FN Masks operator&&(const Masks& a, bool b) { return a && in_each_lane(b); }
POISSONITY_FN Masks operator||(bool a, const Masks& b) { return in_each_lane(a) || b; }
POISSONITY_FN Masks operator||(const Masks& a, bool b) { return a || in_each_lane(b); }
POISSONITY_FN Reals select(bool holds, const Reals& yes, const Reals& no) { return holds ? yes : no; }

POISSONITY_FN Masks is_undefined(const Reals& x) { return x != x; }  // NOLINT(misc-redundant-expression): NaN
POISSONITY_FN Reals ceil(const Reals& x) { return -floor(-x); }
POISSONITY_FN Reals fabs(const Reals& x) { return abs(x); }

template <class Function>
POISSONITY_FN Reals lane_by_lane(const Reals& x, const Reals& y, Function function) {
  double first[kWidth<Reals>];
  double second[kWidth<Reals>];
  store(x, first);
  store(y, second);
  for (int lane = 0; lane < kWidth<Reals>; ++lane) first[lane] = function(first[lane], second[lane]);
  Reals result;
  load(result, first);
  return result;
}

#define POISSONITY_BY_LANE(name, scalar)                                       \
  POISSONITY_FN Reals name(const Reals& x) {                                   \
    return lane_by_lane(x, x, [](double own, double) { return scalar(own); }); \
  }
POISSONITY_BY_LANE(round, ::round)
POISSONITY_BY_LANE(sin, ::sin)
POISSONITY_BY_LANE(cos, ::cos)
POISSONITY_BY_LANE(atan, ::atan)
POISSONITY_BY_LANE(tanh, ::tanh)
POISSONITY_BY_LANE(erf, ::erf)
POISSONITY_BY_LANE(erfc, ::erfc)
POISSONITY_BY_LANE(log_gamma, log_gamma)
POISSONITY_BY_LANE(normal_cdf, normal_cdf)
#undef POISSONITY_BY_LANE

POISSONITY_FN Reals pow(const Reals& x, const Reals& y) {
  const Reals exponent = y * log(x);
  const Masks is_usual = abs(exponent) < kInfinity;
  if (all(is_usual)) return exp(exponent);
  return select(is_usual, exp(exponent),
                lane_by_lane(x, y, [](double base, double power) { return ::pow(base, power); }));
}

POISSONITY_FN Reals pow(const Reals& x, double y) {
  if (!(y >= 0 && y <= 1024) || y != floor(y)) return pow(x, Reals(y));
  Reals result = 1.0;
  Reals factor = x;
  for (auto bits = static_cast<unsigned>(y); bits != 0; bits >>= 1U, factor *= factor) {
    if ((bits & 1U) != 0) result *= factor;
  }
  return result;
}
#endif

template <class Real>
POISSONITY_FN Real sign(const Real& x) {
  return select(x > 0.0, Real(1.0), select(x < 0.0, Real(-1.0), x));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
