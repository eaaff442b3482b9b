// Histograms of a model with given parameters. histograms.hpp says what a `Histogram` is.
#pragma once

#include "kernels/models/models.hpp"
#include "kernels/sources/regimes.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// One binomial per cell of a Poisson or negative binomial law, at a cost that does not grow with n.
template <class Real, class Histogram>
POISSONITY_FN void draw_by_cell(const Stream<Real>& stream, const Real& mean, const Real& excess, double n,
                                MaskOf<Real> wanted, Histogram& histogram) {
  const Real intercept = mean / (1.0 + excess);
  const Real slope = excess / (1.0 + excess);
  // Less than 3e-18 lies nine standard deviations below the mean.
  const Real first = max(floor(Real(mean - 9.0 * sqrt(Real(mean * (1.0 + excess))))), Real(0.0));
  const auto next = [&](const Real& weight, const Real& x) { return weight * ((intercept + slope * x) / (x + 1.0)); };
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
    histogram.add(x, count);
    left = left - count;
    mass = mass - weight;
    weight = next(weight, x);
    x = x + 1.0;
  }
}

template <class Real>
POISSONITY_FN Real at_most_cap(const Real& value, double cap) {
  return min(value, Real(cap > 0 ? cap : kInfinity));
}

/// One observation of a model.
template <class Real>
POISSONITY_OUTLINED Real observation(Stream<Real> stream, int position, Model model, Parameters<Real> parameters,
                                     MaskOf<Real> wanted) {
  const Real rate = with_model(model, [&]<class M>(M) { return M::draw_rate(stream, position, parameters, wanted); });
  return poisson(stream, position, select(wanted, min(rate, Real(kHighestRate)), Real(0.0)));
}

/// n observations of a model, with parameters that may differ from lane to lane.
template <class Real, class Histogram>
POISSONITY_OUTLINED void draw_parametric(Stream<Real> stream, Model model, Parameters<Real> parameters, double n,
                                         double cap, Histogram& histogram) {
  auto rest = Real(0.0) == 0.0;
  if (const PoissonGamma<Real> law = as_poisson_gamma(model, parameters); law.exists && n <= kCellByCellFromN) {
    const auto scanned = is_scanned_law(law.mean, law.excess);
    with_model(model, [&]<class M>(M) {
      if constexpr (M::kIsPoissonGamma) {
        if (any(scanned)) M::scan(stream, parameters, static_cast<int>(n), scanned, histogram);
      }
    });
    rest = !scanned;
  } else if (law.exists) {
    const auto by_cell = is_law_drawn_by_cell(law.mean, law.excess, n);
    if (any(by_cell)) draw_by_cell(stream, law.mean, law.excess, n, by_cell, histogram);
    rest = !by_cell;
  }
  if (!any(rest)) return;
  const Real one = select(rest, Real(1.0), Real(0.0));
  for (int i = 0; i < n && !all(histogram.overflowed()); ++i) {
    const Real value = observation(stream, i, model, parameters, rest);
    histogram.add(at_most_cap(value, cap), one);
  }
}

template <class Real, class Histogram>
POISSONITY_FN void draw_poisson(const Stream<Real>& stream, double mean, double n, double cap, Histogram& histogram) {
  draw_parametric<Real>(stream, Model::poisson, PoissonModel::of_mean(Real(mean)), n, cap, histogram);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
