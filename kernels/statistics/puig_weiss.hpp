// Puig and Weiss's tests on d(t) = g(t) - g((1+t)/2)^2, which is 0 under a Poisson law. They are defined whenever T >
// 0.
#pragma once

#include "kernels/statistics/pgf_integral.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real>
struct HalvingGap {
  Real value;  ///< d(t)
  Real slope;  ///< d'(t)
};

template <class S, class Real = typename S::Real>
POISSONITY_FN HalvingGap<Real> halving_gap(const EmpiricalPgf<S>& pgf, const Real& t) {
  // Near 1 the two terms cancel, so t moves by a last bit to make their midpoint exact.
  const Real middle = 0.5 + 0.5 * t;
  const PgfPoint<Real> whole = pgf.at(select(t > 0.5, Real(2.0 * middle - 1.0), t));
  const PgfPoint<Real> half = pgf.at(middle);
  const Real from_one = (whole.value_fall - 2.0 * half.value_fall) - square(half.value_fall);
  return {select(half.value > 0.5, from_one, Real(whole.value - square(half.value))),
          select(half.value > 0.5, Real((whole.slope_fall - half.slope_fall) - half.value_fall * half.slope),
                 Real(whole.slope - half.value * half.slope))};
}

/// The integral of d t^a.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real puig_weiss_1(const S& s, const Column& column) {
  const EmpiricalPgf<S> pgf(s);
  return unit_integral(s, column.argument, column.constants,
                       [&](const Real& t, const Real&, const Real&) -> Real { return halving_gap(pgf, t).value; });
}

/// The integral of d^2 t^a.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real puig_weiss_2(const S& s, const Column& column) {
  const EmpiricalPgf<S> pgf(s);
  return unit_integral(s, column.argument, column.constants, [&](const Real& t, const Real&, const Real&) -> Real {
    return square(halving_gap(pgf, t).value);
  });
}

/// An interval of t in which d' changes sign.
template <class Real>
struct Turn {
  Real height = 0.0;  ///< an estimate of |d| there; 0 for no interval
  Real low = 0.0;
  Real high = 0.0;
  Real low_slope = 0.0;
  Real high_slope = 0.0;

  POISSONITY_FN void take(MaskOf<Real> where, const Turn& other) {
    height = select(where, other.height, height);
    low = select(where, other.low, low);
    high = select(where, other.high, high);
    low_slope = select(where, other.low_slope, low_slope);
    high_slope = select(where, other.high_slope, high_slope);
  }
};

/// Where the line through two slopes is 0, or else the second point.
template <class Real>
POISSONITY_FN Real secant_root(const Real& a, const Real& at_a, const Real& b, const Real& at_b) {
  const auto is_flat = !(abs(at_b - at_a) > 1e-290);
  return select(is_flat, b, Real(b - (b - a) * at_b / select(is_flat, Real(1.0), Real(at_b - at_a))));
}

/// |d| at the turn. Its error is the square of that in t, which five secant steps bring below 1e-6 of the interval.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real height_of(const EmpiricalPgf<S>& pgf, const Turn<Real>& turn) {
  Real before = turn.low;
  Real slope_before = turn.low_slope;
  Real t = turn.high;
  Real slope = turn.high_slope;
  Real height = 0.0;
  POISSONITY_ROLLED
  for (int step = 0; step < 5; ++step) {
    const Real next = min(max(secant_root(before, slope_before, t, slope), turn.low), turn.high);
    const HalvingGap<Real> gap = halving_gap(pgf, next);
    before = t;
    slope_before = slope;
    t = next;
    slope = gap.slope;
    height = max(height, abs(gap.value));
  }
  return height;
}

/// max |d| on [0, 1]. d may turn several times, on scales of 1 - t down to 1 / M, so a grid that closes in on 1 finds
/// every turn, and the two highest are then refined.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real puig_weiss_sup(const S& s, const Column& /*column*/) {
  const EmpiricalPgf<S> pgf(s);
  Turn<Real> highest;
  Turn<Real> second;
  HalvingGap<Real> before = halving_gap(pgf, Real(0.0));
  Real sup = abs(before.value);
  auto open = s.total > 0.0;
  POISSONITY_ROLLED
  for (double t = 0; any(open);) {
    const double low = t;
    t += min(0.06, 0.2 * (1 - t));
    const HalvingGap<Real> gap = halving_gap(pgf, Real(t));
    sup = select(open, max(sup, abs(gap.value)), sup);
    if (const auto turns = open && before.slope * gap.slope <= 0.0; any(turns)) {
      const Real root = secant_root(Real(low), before.slope, Real(t), gap.slope);
      const Real height =
          0.5 * abs(before.value + gap.value + 0.5 * (before.slope * (root - low) + gap.slope * (root - t)));
      const Turn<Real> turn{height, low, t, before.slope, gap.slope};
      second.take(turns && height > second.height, turn);
      second.take(turns && height > highest.height, highest);
      highest.take(turns && height > highest.height, turn);
    }
    before = gap;
    // Nearer to 1, d is its leading powers of 1 - t, and so is below what it reaches further out.
    open = open && (1 - t) * s.largest > 0.1;
  }
  POISSONITY_ROLLED
  for (int rank = 0; rank < 2; ++rank, highest = second) {
    const auto competes = highest.height > 0.95 * sup;
    if (any(competes)) sup = select(competes, max(sup, height_of(pgf, highest)), sup);
  }
  return sup;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
