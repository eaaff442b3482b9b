// The few distribution functions that the host needs, so that one file compiles Boost.Math.
#pragma once

namespace poissonity {

/// Both tails, each computed directly.
struct TailProbabilities {
  double lower = 0;
  double upper = 0;
};

TailProbabilities normal_tails(double z);
TailProbabilities chi_square_tails(double x, double freedom);
TailProbabilities noncentral_chi_square_tails(double x, double freedom, double noncentrality);
/// P(X <= k) and P(X > k).
TailProbabilities poisson_tails(double k, double mean);

/// The point with probability p above it.
double normal_upper_point(double p);
double chi_square_upper_point(double p, double freedom);
double chi_square_lower_point(double p, double freedom);

/// The smallest count whose binomial cdf reaches `level`.
double binomial_quantile(double level, double trials, double p);

/// The integral of t^(shape-1) e^-t from x up.
double upper_incomplete_gamma(double shape, double x);
/// Unlike std::lgamma, safe in threads.
double log_gamma(double x);

}  // namespace poissonity
