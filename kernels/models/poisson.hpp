// The Poisson law, fitted by its mean.
#pragma once

#include "kernels/models/contract.hpp"
#include "kernels/sources/scan.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct PoissonModel {
  static constexpr const char* kName = "Poisson";
  static constexpr double kCap = 0;
  static constexpr bool kFitDependsOnTotalAlone = true;
  static constexpr bool kIsPoissonGamma = true;
  static constexpr bool kContainsPoisson = true;

  template <class Real>
  POISSONITY_FN static Real mean(const Parameters<Real>& parameters) {
    return parameters.first;
  }
  template <class Real>
  POISSONITY_FN static Real excess(const Parameters<Real>& /*parameters*/) {
    return 0.0;
  }

  template <class Real>
  POISSONITY_FN static Parameters<Real> of_mean(const Real& mean) {
    return {mean, 0.0};
  }
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Parameters<Real> fit(const Sample& s) {
    return of_mean(s.mean);
  }

  template <class Real>
  POISSONITY_FN static Real draw_rate(const Stream<Real>& /*stream*/, int /*position*/,
                                      const Parameters<Real>& parameters, MaskOf<Real> /*wanted*/) {
    return mean(parameters);
  }

  template <class Real>
  POISSONITY_FN static RatioCursor<Real, true> cursor(const Real& rate) {
    return {rate, 0.0, reproducible::exp(Real(-rate))};
  }
  template <class Real, class Histogram>
  POISSONITY_FN static void scan(const Stream<Real>& stream, const Parameters<Real>& parameters, int n,
                                 MaskOf<Real> wanted, Histogram& histogram) {
    scan_ratios(stream, n, wanted, cursor(select(wanted, mean(parameters), Real(0.0))), histogram);
  }

  /// Eight standard deviations below the mean.
  POISSONITY_FN static int lowest_row(const Parameters<double>& parameters) {
    const double centre = mean(parameters);
    return centre <= 64 ? 0 : static_cast<int>(min(centre - 8 * sqrt(centre), 1e9));
  }
  static int span(const Parameters<double>& parameters) {
    const double centre = mean(parameters);
    return static_cast<int>(min(centre + 7 * sqrt(centre) + 10, 1e9)) - lowest_row(parameters);
  }

  static bool is_drawn_from_a_table(const Parameters<double>& /*parameters*/, double /*n*/) { return false; }
  static CatalogueLaw as_law(const Parameters<double>& parameters) { return {"poisson", 1, {mean(parameters)}}; }
  static bool match_moments(double mean, double excess, Parameters<double>& member) {
    member = of_mean(mean);
    return abs(excess) < 1e-9;
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
