// Tests on moments and cumulants (Karlis and Xekalaki 2000, corrected).
// Notation: T the total, L the mean, m_k the central moments, S2 the unbiased variance.
#pragma once

#include "kernels/numbers/scaled.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Sums of (x - c)^k about the whole number c nearest the mean. They are whole numbers, so the
/// differences built from them are exact wherever ties are likely.
template <class Real>
struct PowerSums {
  Real centre;
  Real s1;
  Real s2 = 0.0;
  Real s3 = 0.0;
  Real s4 = 0.0;

  template <class S>
  POISSONITY_FN explicit PowerSums(const S& s) : centre(floor(Real(s.mean + 0.5))), s1(s.total - s.n * centre) {
    s.for_each_count([&](double x, const Real& count) {
      const Real d = x - centre;
      const Real term = count * d * d;
      s2 = s2 + term;
      s3 = mul_add(term, d, s3);
      s4 = mul_add(term * d, d, s4);
    });
  }
};

/// n^2 m2 - (n - lost) T, which is 0 when the variance with divisor n - lost equals the mean.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real excess_variance(const S& s, const PowerSums<Real>& p, double lost) {
  return SnappedSum<Real>().add(s.n * (p.s2 - s.total)).add(-square(p.s1)).add(lost * s.total).value();
}

/// Fisher's index n m2 / L. Undefined if n < 2, as are all but deviance and smooth in this file.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real dispersion(const S& s, const PowerSums<Real>& p) {
  if (s.n < 2) return kUndefined;
  return (s.n * p.s2 - square(p.s1)) / s.total;
}

/// sqrt((n-1)/2) (S2/L - 1).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real bohning(const S& s, const PowerSums<Real>& p) {
  if (s.n < 2) return kUndefined;
  return excess_variance(s, p, 1) / (s.total * sqrt(2 * (s.n - 1)));
}

/// (n m2 / L - n) / sqrt(2n).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real zelterman(const S& s, const PowerSums<Real>& p) {
  if (s.n < 2) return kUndefined;
  return excess_variance(s, p, 0) / (s.total * sqrt(2 * s.n));
}

/// (n/2) (S2/L - 1)^2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real rayner_mcintyre(const S& s, const PowerSums<Real>& p) {
  if (s.n < 2) return kUndefined;
  return 0.5 * s.n * square(Real(excess_variance(s, p, 1) / (s.total * (s.n - 1))));
}

/// (k - L) / sqrt(factor v), with v = T (T-1) / (n^2 (n-1)). Undefined if T < 2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real standardised_cumulant(const S& s, const Real& excess, const Real& factor) {
  const Real variance = factor * s.total * (s.total - 1.0) * (1 / (s.n * s.n * (s.n - 1)));
  return select(s.total >= 2.0, excess / sqrt(variance), Real(kUndefined));
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real cumulant2(const S& s, const PowerSums<Real>& p) {
  if (s.n < 2) return kUndefined;
  return standardised_cumulant<S, Real>(s, excess_variance(s, p, 1) * (1 / (s.n * (s.n - 1))), 2.0);
}

/// Fisher's k3 against the mean. Undefined if n < 3.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real cumulant3(const S& s, const PowerSums<Real>& p) {
  const double n = s.n;
  if (n < 3) return kUndefined;
  SnappedSum<Real> excess;
  excess.add(n * n * (p.s3 - s.total))
      .add(-3 * n * p.s1 * p.s2)
      .add(2.0 * p.s1 * square(p.s1))
      .add((3 * n - 2) * s.total);
  return standardised_cumulant<S, Real>(s, excess.value() * (1 / (n * (n - 1) * (n - 2))),
                                        18.0 + (s.total - 2.0) * (6 / (n - 2)));
}

/// Fisher's k4 against the mean. Undefined if n < 4.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real cumulant4(const S& s, const PowerSums<Real>& p) {
  const double n = s.n;
  if (n < 4) return kUndefined;
  SnappedSum<Real> excess;
  excess.add(n * n * n * (p.s4 - s.total)).add(n * n * p.s4).add((6 * n * n - 11 * n + 6) * s.total);
  excess.add(-4 * n * (n + 1) * p.s3 * p.s1).add(-3 * n * (n - 1) * square(p.s2));
  excess.add(12 * n * p.s2 * square(p.s1)).add(-6.0 * square(square(p.s1)));
  const Real b4 = 49.0 + (s.total - 2.0) * (1 / (n - 2)) * (108.0 + (s.total - 3.0) * (12 * (n + 1) / (n * (n - 3))));
  return standardised_cumulant<S, Real>(s, excess.value() * (1 / (n * (n - 1) * (n - 2) * (n - 3))), 2.0 * b4);
}

/// Estimates kappa2 kappa4 - kappa3^2: sqrt(n / (2 + 24 L + 6 L^2)) (m2 (m4 - 3 m2^2) - m3^2) / (2 L^2).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real gupta(const S& s, const PowerSums<Real>& p) {
  if (s.n < 2) return kUndefined;
  const double n = s.n;
  // n^4 times the contrast, in power sums. The terms in n^2 are kept apart because they cancel at small means.
  SnappedSum<Real> contrast;
  contrast.add(n * n * SnappedSum<Real>().add(p.s2 * p.s4).add(-square(p.s3)).value());
  contrast.add(-3 * n * p.s2 * square(p.s2)).add(2 * n * p.s1 * p.s2 * p.s3).add(-n * square(p.s1) * p.s4);
  contrast.add(6.0 * square(Real(p.s1 * p.s2))).add(-6 / n * square(square(p.s1)) * p.s2);
  contrast.add(2 / (n * n) * square(Real(p.s1 * square(p.s1))));
  const Real scale = sqrt(Real(n / (2.0 + s.mean * (24.0 + 6.0 * s.mean))));
  return scale * contrast.value() / (2 * n * n * square(s.total));
}

/// (sum e)^2 / sum e^2 with e = (x - L)^2 - x. Undefined if every e is 0, as for 1, 1, 4.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real rescaled_dispersion(const S& s, const PowerSums<Real>& p) {
  if (s.n < 2) return kUndefined;
  Real squares = 0.0;
  s.for_each_count([&](double x, const Real& count) {
    // n^2 e. If every e is 0 the mean is whole, so that this is exactly 0 too.
    const Real d = x - p.centre;
    const Real whole = mul_add(mul_add(d, d, Real(-x)), Real(s.n * s.n), p.s1 * mul_add(d, Real(-2 * s.n), p.s1));
    squares = mul_add(count * whole, whole, squares);
  });
  return select(squares > 0.0, square(Real(s.n * excess_variance(s, p, 0))) / squares, Real(kUndefined));
}

/// 2 sum x ln(x / L). The constants are x ln x.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real deviance(const S& s, const Column& column) {
  Real tabulated = 0.0;
  auto precise = s.largest < static_cast<double>(kTabulatedCounts);
  if (any(precise)) {
    s.for_each_count([&](double x, const Real& count) {
      if (x < kTabulatedCounts) tabulated = mul_add(count, Real(column.constants[static_cast<int>(x)]), tabulated);
    });
    const Real fitted = s.total * log(s.mean);
    tabulated = tabulated - fitted;
    precise = s.total == 0.0 || (precise && tabulated > 0x1p-12 * fitted);
    if (all(precise)) return 2.0 * tabulated;
  }
  // Where that difference cancels, the terms x ln(x / L) - (x - L) are summed, which are never negative.
  const Real inverse_mean = 1.0 / s.mean;
  Real sum = 0.0;
  s.for_each_count([&](double x, const Real& count) {
    const Real term = x == 0 ? s.mean : x * log1p(Real((x - s.mean) * inverse_mean)) - (x - s.mean);
    sum = mul_add(count, term, sum);
  });
  return 2.0 * select(precise, tabulated, sum);
}

/// Neyman's smooth test of order k, the argument: the squared sums of the orthonormal Charlier polynomials 2..k, over
/// n.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real smooth(const S& s, const Column& column) {
  // Unnormalised polynomials are whole numbers when L is. The highest order keeps them within a double.
  const int order = static_cast<int>(column.argument);
  Real sum = 0.0;
  Real norm = s.n * s.mean;
  POISSONITY_ROLLED
  for (int degree = 2; degree <= order; ++degree) {
    SnappedSum<Real> component;
    s.for_each_count([&](double x, const Real& count) {
      // Past degree x the recurrence is unstable. There the polynomials' duality swaps degree and argument.
      const int steps = x < degree ? static_cast<int>(x) : degree;
      const double argument = x < degree ? degree : x;
      Real lower = 0.0;
      Real current = 1.0;
      Real size = 1.0;
      POISSONITY_ROLLED
      for (int i = 0; i < steps; ++i) {
        const Real lead = ((argument - i) - s.mean) * current;
        const Real lag = static_cast<double>(i) * s.mean * lower;
        size = abs(lead) + abs(lag);
        lower = current;
        current = lead - lag;
      }
      Real factor = count;
      POISSONITY_ROLLED
      for (int i = steps; i < degree; ++i) factor = factor * -s.mean;
      component.add(factor * current, abs(factor) * size);
    });
    norm = norm * s.mean * static_cast<double>(degree);
    sum = sum + component.value() * (component.value() / norm);
  }
  return sum;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
