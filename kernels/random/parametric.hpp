// Histograms of a law that is given by its parameters. histograms.hpp says what a `Tally` is.
#pragma once

#include "kernels/random/regimes.hpp"
#include "kernels/random/sweep.hpp"
#include "kernels/random/variates.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// One binomial per cell of a Poisson or negative binomial law, at a cost that does not grow with n.
template <class Real, class Tally>
POISSONITY_FN void draw_by_cell(const Stream<Real>& stream, const Real& mean, const Real& excess, double n,
                                MaskOf<Real> wanted, Tally& tally) {
  const Real a = mean / (1.0 + excess);
  const Real b = excess / (1.0 + excess);
  // Less than 3e-18 lies nine standard deviations below the mean.
  const Real first = max(floor(Real(mean - 9.0 * sqrt(Real(mean * (1.0 + excess))))), Real(0.0));
  const auto next = [&](const Real& weight, const Real& x) { return weight * ((a + b * x) / (x + 1.0)); };
  Real mass = 0.0;
  Real weight = select(wanted, Real(1.0), Real(0.0));
  for (Real x = first; any(weight > 0.0); x = x + 1.0) {
    mass = mass + weight;
    weight = next(weight, x);
    weight = select(weight < mass * 0x1p-64, Real(0.0), weight);
  }
  const Real negligible = mass * 0x1p-46;
  Real left = select(wanted, Real(n), Real(0.0));
  Real x = first;
  weight = 1.0;
  for (int cell = 0; any(left > 0.0); ++cell) {
    // Once the remaining mass is rounding noise, or lies beyond the terms that can change it, this cell is the last.
    const auto last = left <= 0.0 || mass - weight <= negligible || (x > mean && weight < negligible * 0x1p-8);
    const Real count = binomial(stream, Purpose::cell, cell, left, select(last, Real(1.0), weight / mass));
    tally.add(x, count);
    left = left - count;
    mass = mass - weight;
    weight = next(weight, x);
    x = x + 1.0;
  }
}

template <class Real, class Tally>
POISSONITY_FN void draw_one_by_one(const Stream<Real>& stream, Family family, const Real& a, const Real& b, double n,
                                   double cap, MaskOf<Real> wanted, Tally& tally) {
  const Real one = select(wanted, Real(1.0), Real(0.0));
  for (int i = 0; i < n; ++i)
    tally.add(min(observation(stream, i, family, a, b, wanted), Real(cap > 0 ? cap : kInfinity)), one);
}

/// n observations of family(a, b), with parameters that may differ from lane to lane.
template <class Real, class Tally>
POISSONITY_OUTLINED void draw_parametric(Stream<Real> stream, Family family, Real a, Real b, double n, double cap,
                                         Tally& tally) {
  auto rest = Real(0.0) == 0.0;
  if (family == Family::poisson || family == Family::gamma) {
    const Real excess = family == Family::gamma ? b : Real(0.0);
    if (n <= kCellByCellFromN) {
      const auto swept = is_swept_law(a, excess);
      if (any(swept) && family == Family::poisson) sweep_poisson(stream, a, static_cast<int>(n), swept, tally);
      if (any(swept) && family == Family::gamma)
        sweep_negative_binomial(stream, a, excess, static_cast<int>(n), swept, tally);
      rest = !swept;
    } else {
      const auto by_cell = is_law_drawn_by_cell(a, excess, n);
      if (any(by_cell)) draw_by_cell(stream, a, excess, n, by_cell, tally);
      rest = !by_cell;
    }
  }
  if (any(rest)) draw_one_by_one(stream, family, a, b, n, cap, rest, tally);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
