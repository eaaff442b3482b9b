// The empirical generating function g(t) = mean t^X, and integrals over (0, 1) of its contrasts, with the weight
// t^gamma. Closed forms exist, but cost O(W^2) and cancel badly at large means.
#pragma once

#include <cstddef>

#include "kernels/numbers/scalar.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real>
struct PgfPoint {
  Real rest;        ///< 1 - t
  Real value;       ///< g(t)
  Real slope;       ///< g'(t)
  Real value_fall;  ///< g(t) - 1, without cancellation at small means
  Real slope_fall;  ///< g'(t) - L, likewise
};

template <class S, class Real = typename S::Real>
class EmpiricalPgf {
 public:
  POISSONITY_FN explicit EmpiricalPgf(const S& s)
      : s_(s),
        zeros_(s.count_up_to(0)),
        ones_(s.count_up_to(1) - zeros_),
        far_from_zero_(any(s.smallest > kWalkedFrom)) {}

  /// Horner's rule over the values from 2 up.
  [[nodiscard]] POISSONITY_FN PgfPoint<Real> at(const Real& t, const Real& log_t, const Real& rest) const {
    Real values = 0.0;
    Real slopes = 0.0;
    double previous = -1;
    const auto take = [&](const Real& factor, double x, const Real& count) {
      values = mul_add(values, factor, count);
      slopes = mul_add(slopes, factor, count * x);
      previous = x;
    };
    const Real end = far_from_zero_ ? select(s_.smallest > kWalkedFrom, s_.smallest, Real(2.0)) : Real(2.0);
    if (kWidth<Real> != 1 && !far_from_zero_) {
      s_.for_each_row_downward([&](double x, const Real& count) { take(t, x, count); }, 2);
    } else {
      s_.for_each_row_downward(
          [&](double x, const Real& count) {
            const Real step = previous - x <= 1 ? t : exp(Real((previous - x) * log_t));
            take(select(end <= x, step, Real(1.0)), x, count);
          },
          2);
    }
    POISSONITY_ROLLED
    while (previous > 2 && previous <= kWalkedFrom) take(select(end < previous, t, Real(1.0)), previous - 1, 0.0);
    Real lift = t;
    if (far_from_zero_ || previous > 2) {
      const Real lowest = max(end, Real(previous));
      lift = select(lowest > 2.0, exp(Real((lowest - 1.0) * log_t)), t);
    }
    values = values * lift * t;
    slopes = slopes * lift;
    const double unit = 1 / s_.n;
    return {rest, (zeros_ + ones_ * t + values) * unit, (ones_ + slopes) * unit,
            (values - (s_.n - zeros_ - ones_) - ones_ * rest) * unit, (slopes - (s_.total - ones_)) * unit};
  }

  /// The same for t in [0, 1], taking its logarithm only if that is needed.
  [[nodiscard]] POISSONITY_FN PgfPoint<Real> at(const Real& t) const {
    const bool needs_log = kWidth<Real> == 1 || far_from_zero_;
    return at(t, needs_log ? log(max(t, Real(1e-300))) : t, 1.0 - t);
  }

 private:
  /// From a smallest value up to this, walking down to 2 is cheaper than an exponential.
  static constexpr double kWalkedFrom = 16;

  const S& s_;
  Real zeros_;
  Real ones_;
  bool far_from_zero_;
};

/// The step of the trapezoid rule in ln u, for t = e^-u. Its error is below 1e-11.
constexpr double kTrapezoidStep = 0.2;
constexpr double kTrapezoidGrowth = 1.2214027581601698339;  // e^kTrapezoidStep

/// The sum over that rule's nodes from u = `start`, before the step, of integrand(t, ln t, 1 - t). `exact_rest` keeps
/// 1 - t true to u, for a singular integrand; otherwise it is true to the rounded t, as cancellation needs.
template <class Real, class Integrand>
POISSONITY_FN Real trapezoid_sum(double gamma, const Real& start, bool exact_rest, MaskOf<Real> open,
                                 Integrand integrand) {
  Real sum = 0.0;
  POISSONITY_ROLLED
  for (Real u = start; any(open); u = u * kTrapezoidGrowth) {
    const Real t = exp(Real(-u));
    const Real rest = exact_rest ? -expm1(Real(-u)) : 1.0 - t;
    const Real log_t = exact_rest ? -u : select(u < 0.5, log1p(Real(-rest)), -u);
    sum = select(open, mul_add(integrand(t, log_t, rest), u * exp(Real(-(gamma + 1) * u)), sum), sum);
    open = open && u * (gamma + 1) < 45.0;
  }
  return sum;
}

/// For a smooth integrand, and counts of any size. Unless `kVanishes`, it need not have a double zero at t = 1.
template <bool kVanishes = true, class S, class Integrand, class Real = typename S::Real>
POISSONITY_FN Real steep_integral(const S& s, double gamma, MaskOf<Real> open, Integrand integrand) {
  // With that zero, what lies below this start is of the order of its cube.
  const Real start = 4e-5 / (s.largest + (1 + gamma));
  Real sum = trapezoid_sum(gamma, start, false, open, integrand);
  if constexpr (!kVanishes) {
    // The nodes below the start are a geometric series, taken at their centre of mass.
    const Real u = start * (1 / (kTrapezoidGrowth + 1));
    const Real t = exp(Real(-u));
    sum = sum +
          integrand(t, Real(-u), Real(1.0 - t)) * exp(Real(-(gamma + 1) * u)) * start * (1 / (kTrapezoidGrowth - 1));
  }
  return kTrapezoidStep * sum;
}

/// For the same integrands. They fall like e^(-c (1-t)) at worst, with c = 2 M + 4 L, and a Gauss rule of N nodes
/// resolves that to 1e-12 while c < N^2 / 9. Only a user's integral may lack `rules`.
template <bool kVanishes = true, class S, class Integrand, class Real = typename S::Real>
POISSONITY_FN Real unit_integral(const S& s, double gamma, const double* rules, Integrand integrand) {
  const Real steepness = 2.0 * s.largest + 4.0 * s.mean;
  Real integral = 0.0;
  auto open = s.total > 0.0;
  POISSONITY_ROLLED
  for (int nodes = kSmallRuleNodes; nodes <= kLargeRuleNodes && (kVanishes || rules != nullptr); nodes *= 2) {
    const auto resolved = open && steepness < nodes * nodes / 9.0;
    const double* end = rules + static_cast<std::ptrdiff_t>(3) * nodes;
    POISSONITY_ROLLED
    for (const double* node = rules; node != end && any(resolved); node += 3) {
      const Real value = integrand(Real(node[0]), Real(node[1]), Real(1 - node[0]));
      integral = select(resolved, mul_add(value, Real(node[2]), integral), integral);
    }
    open = open && !resolved;
    rules = end;
  }
  return any(open) ? select(open, steep_integral<kVanishes>(s, gamma, open, integrand), integral) : integral;
}

/// The integrand that is the square of contrast(PgfPoint).
template <class S, class Contrast, class Real = typename S::Real>
POISSONITY_FN auto squared_contrast(const S& s, Contrast contrast) {
  return [pgf = EmpiricalPgf<S>(s), contrast](const Real& t, const Real& log_t, const Real& rest) -> Real {
    const Real value = contrast(pgf.at(t, log_t, rest));
    return value * value;
  };
}

/// n times the integral of the square of a contrast that vanishes at t = 1.
template <class S, class Contrast, class Real = typename S::Real>
POISSONITY_FN Real pgf_integral(const S& s, double gamma, const double* rules, Contrast contrast) {
  return s.n * unit_integral(s, gamma, rules, squared_contrast(s, contrast));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
