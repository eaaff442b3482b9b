// A Poisson count with a gamma rate. Its variance is mean x (1 + excess), and it is fitted by moments.
#pragma once

#include "kernels/models/contract.hpp"
#include "kernels/sources/scan.hpp"
#include "kernels/sources/variates.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct NegativeBinomialModel {
  static constexpr const char* kName = "negative binomial";
  static constexpr double kCap = 0;
  static constexpr bool kFitDependsOnTotalAlone = false;
  static constexpr bool kIsPoissonGamma = true;
  static constexpr bool kContainsPoisson = true;

  template <class Real>
  POISSONITY_FN static Real mean(const Parameters<Real>& parameters) {
    return parameters.first;
  }
  template <class Real>
  POISSONITY_FN static Real excess(const Parameters<Real>& parameters) {
    return parameters.second;
  }

  /// max(0, variance / mean - 1), with divisor n. The comparison is made in whole numbers.
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Real excess_of(const Sample& s) {
    const Real centre = floor(Real(s.mean + 0.5));
    Real squares = 0.0;
    s.for_each_count([&](double x, const Real& count) { squares = squares + count * square(Real(x - centre)); });
    const Real surplus = s.n * (squares - s.total) - square(Real(s.total - s.n * centre));
    return select(surplus > 0.0, surplus / (s.n * s.total), Real(0.0));
  }
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Parameters<Real> fit(const Sample& s) {
    return {s.mean, excess_of(s)};
  }

  template <class Real>
  POISSONITY_FN static Real draw_rate(const Stream<Real>& stream, int position, const Parameters<Real>& parameters,
                                      MaskOf<Real> wanted) {
    const Real centre = mean(parameters);
    const Real scale = excess(parameters);
    const auto mixed = wanted && centre > 0.0 && scale > 0.0;
    if (!any(mixed)) return centre;
    return select(mixed, scale * gamma_variate(stream, position, select(mixed, centre / scale, Real(1.0)), mixed),
                  centre);
  }

  template <class Real, class Histogram>
  POISSONITY_FN static void scan(const Stream<Real>& stream, const Parameters<Real>& parameters, int n,
                                 MaskOf<Real> wanted, Histogram& histogram) {
    const Real rate = select(wanted, mean(parameters), Real(0.0));
    const Real theta = select(wanted, excess(parameters), Real(0.0));
    const Real none =
        reproducible::exp(Real(-rate * select(theta > 0.0, reproducible::log1p(theta) / theta, Real(1.0))));
    scan_ratios(stream, n, wanted, RatioCursor<Real, false>{rate / (1.0 + theta), theta / (1.0 + theta), none},
                histogram);
  }

  POISSONITY_FN static int lowest_row(const Parameters<double>& /*parameters*/) { return 0; }
  static int span(const Parameters<double>& parameters) {
    const double index = 1 + excess(parameters);
    return static_cast<int>(min(mean(parameters) + 7 * sqrt(mean(parameters) * index) + 10 * index, kUnknownSpan));
  }

  static bool is_drawn_from_a_table(const Parameters<double>& /*parameters*/, double /*n*/) { return false; }
  static CatalogueLaw as_law(const Parameters<double>& parameters) {
    return {"negative_binomial", 2, {mean(parameters) / excess(parameters), 1 / (1 + excess(parameters))}};
  }
  static bool match_moments(double mean, double excess, Parameters<double>& member) {
    member = {mean, excess};
    return excess > 0;
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
