// A Poisson count with a positive stable rate. Its generating function is e^(-scale (1-t)^exponent).
#pragma once

#include "kernels/models/contract.hpp"
#include "kernels/numbers/reproducible.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct DiscreteStableModel {
  static constexpr const char* kName = "discrete stable";
  static constexpr double kCap = 1e15;
  static constexpr bool kFitDependsOnTotalAlone = false;
  static constexpr bool kIsPoissonGamma = false;
  static constexpr bool kContainsPoisson = true;

  template <class Real>
  POISSONITY_FN static Real exponent(const Parameters<Real>& parameters) {
    return parameters.first;
  }
  template <class Real>
  POISSONITY_FN static Real scale(const Parameters<Real>& parameters) {
    return parameters.second;
  }
  POISSONITY_FN static double mean(const Parameters<double>& /*parameters*/) { return 0; }

  /// Matches the generating function and its slope to the sample's, at the smallest t >= 1/2 with Pn(t) >= 1/e.
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Parameters<Real> fit(const Sample& s) {
    // Newton on ln Pn against u = -ln t rises monotonically from u = 0. Counts near the cap need some 40 steps.
    constexpr int kMostSteps = 200;
    Real u = 0.0;
    Real minus_log_pgf = 0.0;
    Real log_slope = 0.0;  // t Pn'(t) / Pn(t)
    auto open = s.total > 0.0;
    for (int step = 0; step < kMostSteps; ++step) {
      Real pgf = 0.0;
      Real slope = 0.0;
      s.for_each_count([&](double x, const Real& count) {
        const Real term = count * reproducible::exp(Real(-x * u));
        pgf = pgf + term;
        slope = slope + term * x;
      });
      minus_log_pgf = reproducible::log_ratio(Real(s.n), pgf);
      log_slope = slope / pgf;
      const Real next =
          select(log_slope > 0.0, min(Real(u + (1.0 - minus_log_pgf) / log_slope), Real(kLn2)), Real(kLn2));
      open = open && next > u * (1 + 0x1p-46);
      if (!any(open)) break;
      u = select(open, next, u);
    }
    // (e^u - 1) / u, as a series because u may be tiny.
    Real growth = 1.0;
    for (int k = 18; k >= 2; --k) growth = 1.0 + growth * u * (1.0 / k);
    const Real alpha = min(Real(u * growth * log_slope / minus_log_pgf), Real(1.0));
    const Real log_one_minus_t = reproducible::log(Real(u * growth)) - u;
    const Real fitted_scale = minus_log_pgf * reproducible::exp(Real(-alpha * log_one_minus_t));
    const auto has_events = s.total > 0.0;
    return {select(has_events, alpha, Real(1.0)), select(has_events, fitted_scale, Real(0.0))};
  }

  template <class Real>
  POISSONITY_FN static Real draw_rate(const Stream<Real>& stream, int position, const Parameters<Real>& parameters,
                                      MaskOf<Real> /*wanted*/) {
    const Real rate = stable_variate(stream, position, exponent(parameters), max(scale(parameters), Real(1e-300)));
    return select(scale(parameters) > 0.0, rate, Real(0.0));
  }

  POISSONITY_FN static int lowest_row(const Parameters<double>& /*parameters*/) { return 0; }
  static int span(const Parameters<double>& /*parameters*/) { return kUnknownSpan; }

  static bool is_drawn_from_a_table(const Parameters<double>& /*parameters*/, double /*n*/) { return false; }
  static CatalogueLaw as_law(const Parameters<double>& parameters) {
    return {"discrete_stable", 2, {exponent(parameters), scale(parameters)}};
  }
  /// Its only members with a finite mean are the Poisson laws.
  static bool match_moments(double /*mean*/, double /*excess*/, Parameters<double>& /*member*/) { return false; }

 private:
  /// scale^(1/exponent) times a positive stable number (Kanter 1975).
  template <class Real>
  POISSONITY_FN static Real stable_variate(const Stream<Real>& stream, int position, const Real& exponent,
                                           const Real& scale) {
    using reproducible::log_ratio;
    using reproducible::sin_pi;
    const auto quad = stream.quad(Purpose::rate, position);
    const Real u = uniform(quad, 0);
    const Real alpha = clamp(exponent, 1e-100, 1 - 0x1p-53);
    const Real exponential = -reproducible::log(Real(uniform(quad, 1)));
    const Real power =
        log_ratio(scale, sin_pi(u)) + (1.0 - alpha) * log_ratio(sin_pi(Real((1.0 - alpha) * u)), exponential);
    return select(exponent < 1.0, reproducible::exp(Real(reproducible::log(sin_pi(Real(alpha * u))) + power / alpha)),
                  scale);
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
