#include "host/support/distributions.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace poissonity {
namespace {

namespace policies = boost::math::policies;
using Policy = policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
                                policies::max_series_iterations<100'000'000>>;

TailProbabilities gamma_tails(double shape, double x) {
  if (x <= 0) return {0, 1};
  if (std::isinf(x)) return {1, 0};
  // Beyond Chernoff's bound of e^-750 a tail is 0 in a double, and Boost's series can overflow.
  if (shape * std::log(shape / x) + x - shape > 750)
    return x < shape ? TailProbabilities{0, 1} : TailProbabilities{1, 0};
  return {boost::math::gamma_p(shape, x, Policy()), boost::math::gamma_q(shape, x, Policy())};
}

}  // namespace

TailProbabilities normal_tails(double z) {
  return {0.5 * std::erfc(-z / std::numbers::sqrt2), 0.5 * std::erfc(z / std::numbers::sqrt2)};
}

TailProbabilities chi_square_tails(double x, double freedom) { return gamma_tails(freedom / 2, x / 2); }

TailProbabilities poisson_tails(double k, double mean) {
  if (k < 0) return {0, 1};
  const TailProbabilities waiting = gamma_tails(k + 1, mean);
  return {waiting.upper, waiting.lower};
}

// A Poisson mixture of central laws. Boost's own series gives up at the sizes that n = 10^9 reaches.
TailProbabilities noncentral_chi_square_tails(double x, double freedom, double noncentrality) {
  const double mean = noncentrality / 2;
  if (mean == 0) return chi_square_tails(x, freedom);
  // The summand is smooth on the scale of sqrt(mean), so at large means every stride-th term stands for its neighbours.
  const double sd = std::sqrt(mean);
  const double stride = std::max(1.0, std::floor(sd / 8));
  const double first = std::max(0.0, std::floor(mean - 9 * sd));
  TailProbabilities sum;
  double mass = 0;
  for (int step = 0; first + step * stride < mean + 9 * sd + 40; ++step) {
    const double j = first + step * stride;
    const double weight = boost::math::gamma_p_derivative(j + 1, mean, Policy());
    const TailProbabilities part = chi_square_tails(x, freedom + 2 * j);
    sum.lower += weight * part.lower;
    sum.upper += weight * part.upper;
    mass += weight;
  }
  return {sum.lower / mass, sum.upper / mass};
}

double normal_upper_point(double p) { return std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, Policy()); }
double chi_square_upper_point(double p, double freedom) {
  return 2 * boost::math::gamma_q_inv(freedom / 2, p, Policy());
}
double chi_square_lower_point(double p, double freedom) {
  return 2 * boost::math::gamma_p_inv(freedom / 2, p, Policy());
}
double binomial_quantile(double level, double trials, double p) {
  if (p <= 0 || p >= 1) return p <= 0 ? 0 : trials;
  double low = -1;
  double high = trials;
  while (high - low > 1) {
    const double middle = std::floor((low + high) / 2);
    (boost::math::ibetac(middle + 1, trials - middle, p) >= level ? high : low) = middle;
  }
  return high;
}

double upper_incomplete_gamma(double shape, double x) { return boost::math::tgamma(shape, x, Policy()); }
double log_gamma(double x) { return boost::math::lgamma(x, Policy()); }

}  // namespace poissonity
