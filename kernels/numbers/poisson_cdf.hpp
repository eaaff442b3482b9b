// The Poisson law at one count, at a cost that does not grow with its mean.
#pragma once

#include "kernels/numbers/reciprocal.hpp"
#include "kernels/numbers/reproducible.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// 2 (y ln(y / mean) - y + mean). A mean of 0 needs a count of 0.
template <class Real>
POISSONITY_FN Real unit_deviance(const Real& y, const Real& mean) {
  const Real surplus = y - mean;
  const Real excess = select(y > 0.0, surplus, Real(0.0)) / max(mean, Real(1e-300));
  return max(Real(2.0 * (y * log1p(excess) - surplus)), Real(0.0));
}

template <class Real>
struct PoissonAt {
  Real below;  ///< P(X < y), to about 1e-13 absolute
  Real pmf;
};

constexpr double kExpandedFromCount = 64;

/// Temme's uniform expansion of the incomplete gamma function (DLMF 8.12), for a count of at least 64.
template <class Real>
POISSONITY_OUTLINED PoissonAt<Real> poisson_at_large_count(Real y, Real mean, Real deviance) {
  using reproducible::polynomial;
  const auto is_near = deviance < 72.0;
  const Real squared = select(is_near, deviance, Real(0.0));
  const Real w = select(mean > y, sqrt(squared), Real(-sqrt(squared)));
  // Phi(w) - 1/2, over the normal density.
  Real series = w;
  Real term = w;
  for (int k = 3; any(abs(term) > 0x1p-56 * abs(series)); k += 2) {
    term = term * (squared * reciprocal(k));
    series = series + term;
  }
  const Real inverse = 1.0 / y;
  const Real root = sqrt(inverse);
  const Real eta = w * root;
  const Real c0 = polynomial(eta, -1.0 / 3, 1.0 / 12, -2.0 / 135, 1.0 / 864, 1.0 / 2835, -139.0 / 777600, 1.0 / 25515,
                             -571.0 / 261273600, -281.0 / 151559100, 163879.0 / 197522841600);
  const Real c1 = polynomial(eta, -1.0 / 540, -1.0 / 288, 1.0 / 378, -77.0 / 77760, 1.0 / 4860, -1.0 / 2488320,
                             -2743.0 / 151559100);
  const Real c2 = polynomial(eta, 25.0 / 6048, -139.0 / 51840, 1.0 / 1296, 1.0 / 497664, -6199.0 / 57736800);
  const Real c3 = polynomial(eta, 101.0 / 155520, 571.0 / 2488320, -54179.0 / 115473600);
  const Real correction = c0 + inverse * (c1 + inverse * (c2 + inverse * (c3 - inverse * (3184811.0 / 3695155200))));
  const Real density = exp(Real(-0.5 * min(deviance, Real(1400.0)))) * (1 / sqrt(2 * kPi));
  return {select(is_near, 0.5 + density * (correction * root - series), select(mean > y, Real(0.0), Real(1.0))),
          density * root * exp(Real(-reproducible::stirling_error(inverse)))};
}

/// `zero` is e^-mean, and `deviance` is unit_deviance(y, mean).
template <class Real>
POISSONITY_FN PoissonAt<Real> poisson_at(const Real& y, const Real& mean, const Real& zero, const Real& deviance) {
  const auto is_large = y >= kExpandedFromCount;
  const auto steps = static_cast<int>(highest_lane(select(is_large, Real(0.0), y)));
  PoissonAt<Real> at{0.0, zero};
  Real pmf = zero;
  POISSONITY_ROLLED
  for (int k = 1; k <= steps; ++k) {
    const auto is_reached = y >= static_cast<double>(k);
    at.below = at.below + select(is_reached, pmf, Real(0.0));
    pmf = pmf * (mean * reciprocal(k));
    at.pmf = select(is_reached, pmf, at.pmf);
  }
  if (!any(is_large)) return at;
  const PoissonAt<Real> large =
      poisson_at_large_count(max(y, Real(kExpandedFromCount)), mean, select(is_large, deviance, Real(0.0)));
  return {select(is_large, large.below, at.below), select(is_large, large.pmf, at.pmf)};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
