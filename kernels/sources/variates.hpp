// Exact samplers of single numbers. Each lane retries on its own counter, so that what it draws does
// not depend on its neighbours. A lane that is not `wanted` gets 0.
#pragma once

#include "kernels/numbers/reciprocal.hpp"
#include "kernels/numbers/reproducible.hpp"
#include "kernels/sources/philox.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Hoermann's (1993) transformed-rejection constants hold from this mean on.
constexpr double kRejectionFromMean = 10;

/// Inversion of a pmf with p(0) = `pmf` and p(k+1) / p(k) = (a + b k) / (k + 1), whose mean is below 10.
template <class Real>
POISSONITY_FN Real invert_small(Real u, Real pmf, const Real& a, const Real& b, MaskOf<Real> wanted) {
  Real result = 0.0;
  for (int k = 0;; ++k) {
    // The last condition ends the search if rounding leaves the sum of the pmf below u.
    wanted = wanted && u > pmf && pmf > 0x1p-70;
    if (!any(wanted)) return result;
    result = select(wanted, result + 1.0, result);
    u = u - pmf;
    pmf = pmf * ((a + b * static_cast<double>(k)) * reciprocal(k + 1));
  }
}

/// ln f(k) - ln f(mode) for the binomial pmf f, by Stirling's formula in a form that does not cancel at large n.
template <class Real>
POISSONITY_FN Real binomial_log_ratio(const Real& n, const Real& p, const Real& mode, const Real& k) {
  using reproducible::log_ratio;
  using reproducible::stirling_remainder;
  Real sum = (mode + 0.5) * log_ratio(Real(mode + 1.0), Real(k + 1.0));
  sum = sum + (n - mode + 0.5) * log_ratio(Real(n - mode + 1.0), Real(n - k + 1.0));
  sum = sum + (k - mode) * log_ratio(Real(p * (n - k + 1.0)), Real((1.0 - p) * (k + 1.0)));
  sum = sum + (stirling_remainder(mode) - stirling_remainder(k));
  return sum + (stirling_remainder(Real(n - mode)) - stirling_remainder(Real(n - k)));
}

/// BTRS, for p <= 1/2 and n p >= 10.
template <class Real>
POISSONITY_FN Real binomial_by_rejection(const Stream<Real>& stream, Purpose purpose, int position, const Real& n,
                                         const Real& p, MaskOf<Real> wanted) {
  const Real variance = n * p * (1.0 - p);
  const Real inverse_variance = 1.0 / variance;
  const Real spread = sqrt(variance);
  const Real b = 1.15 + 2.53 * spread;
  const Real a = 0.0248 * b + 0.01 * p - 0.0873;
  const Real inverse_b = 1.0 / b;
  const Real mode = floor(Real((n + 1.0) * p));
  Real result = 0.0;
  for (int attempt = 0; any(wanted); ++attempt) {
    const auto quad = stream.quad(purpose, position, attempt);
    const Real u = uniform(quad, 0) - 0.5;
    const Real v = uniform(quad, 1);
    const Real edge = 0.5 - abs(u);
    const Real k = floor(Real((2.0 * a / edge + b) * u + (n * p + 0.5)));
    const auto possible = wanted && k >= 0.0 && k <= n;
    auto accepted = possible && edge >= 0.07 && v <= 0.92 - 4.2 * inverse_b;
    if (any(possible && !accepted)) {
      const Real height =
          reproducible::log_ratio(Real(v * (2.83 + 5.1 * inverse_b) * spread * edge * edge), Real(a + b * edge * edge));
      // Near the mode the log pmf is within `slack` of a parabola (Kachitvichyanukul and Schmeiser 1988).
      const Real distance = abs(Real(k - mode));
      const Real parabola = -0.5 * distance * distance * inverse_variance;
      const Real slack = distance * inverse_variance *
                         ((distance * (distance * (1.0 / 3) + 0.625) + 1.0 / 6) * inverse_variance + 0.5);
      const auto near = distance < 0.5 * variance - 1.0;
      accepted = accepted || (possible && near && height < parabola - slack);
      const auto doubtful = possible && !accepted && !(near && height > parabola + slack);
      if (any(doubtful))
        accepted = accepted || (doubtful && height <= binomial_log_ratio(n, p, mode, select(doubtful, k, mode)));
    }
    result = select(accepted, k, result);
    wanted = wanted && !accepted;
  }
  return result;
}

/// Binomial(n, p); n = 0 is how a lane opts out.
template <class Real>
POISSONITY_OUTLINED Real binomial(Stream<Real> stream, Purpose purpose, int position, Real n, Real p) {
  const auto mirrored = p > 0.5;
  const Real rare = max(select(mirrored, 1.0 - p, p), Real(0.0));
  const auto large = n * rare >= kRejectionFromMean;
  const auto small = !large && n * rare > 0.0;
  Real result = 0.0;
  if (any(small)) {
    const Real odds = rare / (1.0 - rare);
    const Real none = reproducible::exp(Real(n * reproducible::log1p(Real(-rare))));
    result = min(invert_small<Real>(uniform(stream.quad(purpose, position), 0), none, n * odds, -odds, small), n);
  }
  if (any(large)) {
    result = result + binomial_by_rejection(stream, purpose, position, select(large, n, Real(100.0)),
                                            select(large, rare, Real(0.5)), large);
  }
  return select(mirrored, n - result, result);
}

/// PTRS, for a mean of at least 10.
template <class Real>
POISSONITY_FN Real poisson_by_rejection(const Stream<Real>& stream, int position, const Real& mean,
                                        MaskOf<Real> wanted) {
  const Real b = 0.931 + 2.53 * sqrt(mean);
  const Real a = 0.02483 * b - 0.059;
  const Real squeeze = 0.9277 - 3.6224 / (b - 2.0);
  const Real hat = 1.1239 + 1.1328 / (b - 3.4);
  const Real whole = floor(mean);
  Real result = 0.0;
  for (int attempt = 0; any(wanted); ++attempt) {
    const auto quad = stream.quad(Purpose::count, position, attempt);
    const Real u = uniform(quad, 0) - 0.5;
    const Real v = uniform(quad, 1);
    const Real edge = 0.5 - abs(u);
    const Real proposal = whole + floor(Real((2.0 * a / edge + b) * u + (mean - whole + 0.43)));
    const auto possible = wanted && proposal >= 0.0 && (edge >= 0.013 || v <= edge);
    auto accepted = possible && edge >= 0.07 && v <= squeeze;
    if (any(possible && !accepted)) {
      const Real height = reproducible::log_ratio(Real(v * hat * edge * edge), Real(a + b * edge * edge));
      accepted =
          accepted || (possible && height <= reproducible::log_poisson_pmf(select(possible, proposal, whole), mean));
    }
    result = select(accepted, proposal, result);
    wanted = wanted && !accepted;
  }
  return result;
}

/// Poisson(mean); a mean of 0 is how a lane opts out.
template <class Real>
POISSONITY_OUTLINED Real poisson(Stream<Real> stream, int position, Real mean) {
  const auto large = mean >= kRejectionFromMean;
  const auto small = !large && mean > 0.0;
  Real result = 0.0;
  if (any(small)) {
    const Real u = uniform(stream.quad(Purpose::count, position), 0);
    result = invert_small<Real>(u, reproducible::exp(Real(-mean)), mean, 0.0, small);
  }
  if (any(large)) result = result + poisson_by_rejection(stream, position, max(mean, Real(kRejectionFromMean)), large);
  return result;
}

/// Gamma(shape, 1) by Marsaglia and Tsang (2000), on a normal number from the polar method.
template <class Real>
POISSONITY_FN Real gamma_variate(const Stream<Real>& stream, int position, const Real& shape, MaskOf<Real> wanted) {
  const auto boosted = shape < 1.0;
  const Real d = select(boosted, shape + 1.0, shape) - 1.0 / 3;
  const Real c = 1.0 / sqrt(Real(9.0 * d));
  Real result = 0.0;
  for (int attempt = 0; any(wanted); attempt += 2) {
    const auto point = stream.quad(Purpose::rate, position, attempt);
    const auto extra = stream.quad(Purpose::rate, position, attempt + 1);
    const Real x = 2.0 * uniform(point, 0) - 1.0;
    const Real radius = square(x) + square(Real(2.0 * uniform(point, 1) - 1.0));
    const Real normal = x * sqrt(Real(abs(Real(2.0 * reproducible::log(radius))) / radius));
    const Real step = c * normal;
    const auto possible = wanted && radius < 1.0 && step > -1.0;
    const Real growth = step * (3.0 + step * (3.0 + step));
    const Real bound =
        0.5 * normal * normal + d * (3.0 * reproducible::log1p(select(possible, step, Real(0.0))) - growth);
    const auto accepted = possible && reproducible::log(Real(uniform(extra, 0))) < bound;
    const Real boost =
        select(boosted, reproducible::exp(Real(reproducible::log(Real(uniform(extra, 1))) / shape)), Real(1.0));
    result = select(accepted, d * (1.0 + growth) * boost, result);
    wanted = wanted && !accepted;
  }
  return result;
}

/// Above every cap on counts, and low enough for whole numbers to be exact in a double.
constexpr double kHighestRate = 2e15;

/// A discrete Weibull count, with P(X >= x) = e^(-rate x^shape).
template <class Real>
POISSONITY_OUTLINED Real discrete_weibull(Stream<Real> stream, int position, double rate, double shape) {
  const Real exponential = -reproducible::log(Real(uniform(stream.quad(Purpose::count, position), 0)));
  const Real power = reproducible::log_ratio(exponential, Real(rate)) / shape;
  return floor(min(reproducible::exp(power), Real(kHighestRate)));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
