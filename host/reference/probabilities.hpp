// Probabilities from the textbook formulas, for holding the samplers to. They share no code with the laws' tables.
#pragma once

#include <functional>

namespace poissonity::reference {

using ExactPmf = std::function<double(double)>;

ExactPmf poisson_pmf(double mean);
ExactPmf binomial_pmf(double m, double p);
ExactPmf negative_binomial_pmf(double r, double p);
/// Poisson with a rate uniform on (0, a).
ExactPmf uniform_rate_pmf(double a);
ExactPmf weibull_pmf(double q, double beta);

constexpr int kLastStableValue = 2000;
/// 0 beyond kLastStableValue.
ExactPmf stable_pmf(double alpha, double b);

}  // namespace poissonity::reference
