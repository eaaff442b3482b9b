// A Poisson count whose rate is uniform from 0 to a highest rate, which is fitted as twice the mean.
#pragma once

#include "kernels/models/contract.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct PoissonUniformModel {
  static constexpr const char* kName = "Poisson-uniform";
  static constexpr double kCap = 0;
  static constexpr bool kFitDependsOnTotalAlone = true;
  static constexpr bool kIsPoissonGamma = false;
  static constexpr bool kContainsPoisson = false;

  template <class Real>
  POISSONITY_FN static Real highest_rate(const Parameters<Real>& parameters) {
    return parameters.first;
  }
  POISSONITY_FN static double mean(const Parameters<double>& parameters) { return highest_rate(parameters) / 2; }

  template <class Real>
  POISSONITY_FN static Parameters<Real> of_mean(const Real& mean) {
    return {2.0 * mean, 0.0};
  }
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Parameters<Real> fit(const Sample& s) {
    return of_mean(s.mean);
  }

  template <class Real>
  POISSONITY_FN static Real draw_rate(const Stream<Real>& stream, int position, const Parameters<Real>& parameters,
                                      MaskOf<Real> /*wanted*/) {
    return highest_rate(parameters) * uniform(stream.quad(Purpose::rate, position), 0);
  }

  POISSONITY_FN static int lowest_row(const Parameters<double>& /*parameters*/) { return 0; }
  static int span(const Parameters<double>& /*parameters*/) { return kUnknownSpan; }

  /// From a table a sample costs no more at large n. Beyond 5e6 the table would pass the limit on counts.
  static bool is_drawn_from_a_table(const Parameters<double>& parameters, double n) {
    return highest_rate(parameters) <= 5e6 && highest_rate(parameters) < 1000 * n;
  }
  static CatalogueLaw as_law(const Parameters<double>& parameters) {
    return {"poisson_uniform", 1, {highest_rate(parameters)}};
  }
  static bool match_moments(double mean, double excess, Parameters<double>& member) {
    member = of_mean(mean);
    return abs(3 * excess / mean - 1) < 1e-6;
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
