// Z_k = sqrt(n) (F(k) - Fn(k)) / s_k with s_k^2 = F(k) Q(k) - L p(k)^2 (Di Noia et al., corrected).
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/numbers/reproducible.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Z at the argument k. That cell may lie where p(k) underflows although Z does not, so everything is taken
/// relative to p(k), from the tail on k's own side of the mean.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real di_noia(const S& s, const Column& column) {
  const double k = column.argument;
  const auto lower = s.mean >= k + 1;
  const Real inverse_mean = 1.0 / s.mean;
  const Real lead = select(lower, Real(1.0), s.mean * (1 / (k + 1)));
  Real rest = 0.0;
  Real term = select(s.total > 0.0, lead, Real(0.0));
  for (int i = 0; any(term > 0.0); ++i) {
    term = term * select(lower, (k - i) * inverse_mean, s.mean * (1 / (k + i + 2)));
    rest = rest + term;
    term = select(term > rest * 0x1p-54, term, Real(0.0));
  }
  const Real ratio = lead + rest;
  const Real log_pmf = k == 0 ? -s.mean : reproducible::log_poisson_pmf(Real(k), s.mean);
  const Real pmf = exp(log_pmf);
  // At k = 0 and a small mean the general form cancels; there s^2 = p(0) Q(1).
  const Real variance = select(lower || Real(k) > 0.0, ratio * (1.0 - pmf * ratio) - s.mean * pmf, pmf * rest);
  const Real up_to = s.count_up_to(k);
  const Real share = select(lower, up_to, s.n - up_to) * (1 / s.n);
  const Real scale = sqrt(Real(s.n / variance));
  const Real fitted = scale * ratio * exp(Real(0.5 * log_pmf));
  // In two factors, so that only a value beyond a double overflows.
  const Real root = exp(Real(-0.25 * log_pmf));
  const Real observed = select(share > 0.0, scale * share * root * root, Real(0.0));
  return select(lower, fitted - observed, observed - fitted);
}

/// Z at the first k with s_k <= e F(k)^2 sqrt(n), or at 0 if L < 1.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real di_noia_auto(const S& s, const Column& /*column*/) {
  constexpr double kESquared = 7.38905609893065023;
  // s_k^2 is about F(k) far left, so the rule needs F(k)^3 >= 1 / (e^2 n), which is far above this.
  constexpr double kNegligibleCdf = 1e-6;
  Real gap = 0.0;
  Real variance = 1.0;
  const auto sparse = s.mean < 1.0;
  auto open = !sparse;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) {
    const Real cdf = narrow(cell.cdf);
    const Real tail = narrow(cell.tail);
    const Real own = cdf * tail - s.mean * square(narrow(cell.pmf));
    const auto found = open && cdf > kNegligibleCdf && own <= kESquared * s.n * square(square(cdf));
    gap = select(found || (sparse && Real(cell.x) == 0.0), cell.gap, gap);
    variance = select(found, own, variance);
    open = open && !found;
    if (cell.x == 0) variance = select(sparse, cdf, variance);
    if (cell.x == 1) variance = select(sparse, variance * tail, variance);
  });
  return -gap * sqrt(Real(s.n / variance));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
