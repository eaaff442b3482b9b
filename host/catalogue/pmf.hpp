// The probabilities of the laws that do not nest.
#pragma once

#include "host/catalogue/laws.hpp"

namespace poissonity {

/// Probabilities below this are beyond the resolution of every sampler, even at n = 10^9.
constexpr double kNegligibleProbability = 0x1p-64;

struct Pmf {
  std::vector<std::int32_t> values;  ///< rising
  std::vector<double> probabilities;
  double beyond = 0;  ///< P(X > limit)
};

/// Up to `limit`. Not for mixtures, poisson_rates, or a discrete stable law with alpha below 1.
Pmf tabulate(const Law& law, std::int32_t limit);

/// Adds `weight` times `part`, moved by `shift`, to `sum`.
void accumulate(Pmf& sum, const Pmf& part, double weight, std::int32_t shift);

}  // namespace poissonity
