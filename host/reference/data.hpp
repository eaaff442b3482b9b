// What the reference statistics are written over.
#pragma once

#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace poissonity::reference {

using Real = long double;
using Value = std::optional<Real>;

constexpr Real kLogOfZero = -std::numeric_limits<Real>::infinity();

struct Observed {
  Real x;
  Real count;
};

/// The sample and Poisson(L) at one x. Probabilities are kept as logarithms too, since an outlier's underflow.
struct Point {
  Real x;
  Real count;
  Real log_p;
  Real log_cdf;
  Real log_tail;
  Real gap;  ///< Fn(x) - F(x)
  [[nodiscard]] Real p() const { return std::exp(log_p); }
};

class Data {
 public:
  explicit Data(std::span<const double> pairs);

  std::vector<Observed> observed;
  Real n = 0;
  Real total = 0;
  Real mean = 0;
  Real largest = 0;

  /// The mean of function(X) over the observations.
  [[nodiscard]] Real average(const std::function<Real(Real)>& function) const;
  [[nodiscard]] Real moment(int order) const;
  /// Every x from 0, or from where the cdf is below e^-200, to where the tail is.
  [[nodiscard]] const std::vector<Point>& points() const;

 private:
  mutable std::vector<Point> points_;
};

Real log_gamma(Real x);
Real log_poisson(Real x, Real mean);
Real log_add(Real a, Real b);
/// E function(N) for N ~ Poisson(mean).
Real expectation(Real mean, const std::function<Real(Real)>& function);
/// a - b, or 0 if that is rounding noise beside `size`, so that exact zeros tie.
Real difference(Real a, Real b, Real size = 0);

// moment_tests.cpp
Value dispersion(const Data& d);
Value bohning(const Data& d);
Value zelterman(const Data& d);
Value cumulant(const Data& d, int order);
Value gupta(const Data& d);
Value rayner_mcintyre(const Data& d);
Value rescaled_dispersion(const Data& d);
Value deviance(const Data& d);
Value smooth(const Data& d, int order);
Value anscombe(const Data& d);
Value anscombe_corrected(const Data& d);
Value anscombe_pointwise(const Data& d);

// distribution_tests.cpp
enum class Weight { fitted, empirical, laplace, unit, variance };
enum class Norm { l1, l2, sup };
Value ks(const Data& d);
Value squared_gaps(const Data& d, Weight weight);
Value klar_l1(const Data& d);
Value integrated_df(const Data& d);
Value di_noia(const Data& d, Real k);
Value di_noia_auto(const Data& d);
Value energy_m(const Data& d, Weight weight);
Value weighted_misfit(const Data& d, Norm norm, Weight weight, Real decay);
Value pearson(const Data& d, Real least);
Value power_divergence(const Data& d, Real a, Real least);
Value class_count(const Data& d, Real least);
Value nass(const Data& d);

// generating_tests.cpp
Value kocherlakota(const Data& d, Real t);
Value baringhaus_henze(const Data& d, Real a);
Value rueda(const Data& d, Real a);
Value puig_weiss_1(const Data& d, Real a);
Value puig_weiss_2(const Data& d, Real a);
Value puig_weiss_sup(const Data& d);
Value stein_chen(const Data& d, Real a);
Value nakamura(const Data& d);
Value meintanis_nikitin(const Data& d, Real a);
/// The fitted nulls: the negative binomial's variance / mean - 1, and the discrete stable law.
Real theta_of(const Data& d);
struct StableFit {
  Real alpha;
  Real scale;
};
StableFit stable_fit(const Data& d);
Value mixed_gamma(const Data& d, Real gamma);
Value mixed_gamma_limit(const Data& d);
Value mixed_uniform(const Data& d, Real gamma);
Value mixed_stable(const Data& d, Real gamma, bool damped);

// mixture_tests.cpp
Value mixture_lrt(const Data& d);
Value mixture_hellinger(const Data& d);

}  // namespace poissonity::reference
