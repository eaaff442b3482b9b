#include "host/reference/row_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace poissonity::reference {
namespace {

using LongVector = std::vector<long double>;

/// Row i of the design matrix. Under strata it holds their indicators.
long double entry_of(const RowModel& model, std::size_t i, std::size_t j) {
  return model.columns[i * static_cast<std::size_t>(model.parameters) + j];
}

LongVector times_transpose(const RowModel& model, std::span<const long double> terms) {
  LongVector sums(static_cast<std::size_t>(model.parameters));
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (model.fit == kernels::RowFit::strata) sums[static_cast<std::size_t>(model.strata[i])] += terms[i];
    for (std::size_t j = 0; j < sums.size() && model.fit == kernels::RowFit::regression; ++j)
      sums[j] += terms[i] * entry_of(model, i, j);
  }
  return sums;
}

/// I^-1 b by Gauss and Jordan. A direction that separation has left without information gets 0.
LongVector solve_information(const RowModel& model, std::span<const long double> means, LongVector b) {
  const std::size_t p = b.size();
  std::vector<LongVector> matrix(p, LongVector(p));
  for (std::size_t i = 0; i < means.size(); ++i) {
    for (std::size_t j = 0; j < p; ++j) {
      for (std::size_t k = 0; k < p; ++k) matrix[j][k] += means[i] * entry_of(model, i, j) * entry_of(model, i, k);
    }
  }
  for (std::size_t j = 0; j < p; ++j) matrix[j][j] *= 1 + 1e-17L;
  for (std::size_t j = 0; j < p; ++j) {
    for (std::size_t other = 0; other < p && matrix[j][j] > 0; ++other) {
      const long double factor = other == j ? 0 : matrix[other][j] / matrix[j][j];
      for (std::size_t k = j; k < p; ++k) matrix[other][k] -= factor * matrix[j][k];
      b[other] -= factor * b[j];
    }
  }
  for (std::size_t j = 0; j < p; ++j) b[j] = matrix[j][j] > 0 ? b[j] / matrix[j][j] : 0;
  return b;
}

/// Newton's method, halving each step until the likelihood rises.
void fit_regression(const RowModel& model, std::span<const double> counts, LongVector& means) {
  const std::size_t n = counts.size();
  for (int round = 0; round < 500; ++round) {
    LongVector residuals(n);
    for (std::size_t i = 0; i < n; ++i) residuals[i] = counts[i] - means[i];
    const LongVector score = times_transpose(model, residuals);
    const LongVector step = solve_information(model, means, score);
    const long double gain = std::inner_product(score.begin(), score.end(), step.begin(), 0.0L);
    LongVector rises(n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < step.size(); ++j) rises[i] += entry_of(model, i, j) * step[j];
    }
    const auto improves = [&] {
      long double change = 0;
      for (std::size_t i = 0; i < n; ++i) change += counts[i] * rises[i] - means[i] * std::expm1(rises[i]);
      return change >= 0;
    };
    for (int halvings = 0; gain > 1e-9 && halvings < 200 && !improves(); ++halvings) {
      for (long double& rise : rises) rise /= 2;
    }
    for (std::size_t i = 0; i < n; ++i) means[i] *= std::exp(rises[i]);
    if (gain <= 1e-15) return;
  }
}

}  // namespace

std::optional<LongVector> fitted_means(const RowModel& model, std::span<const double> counts) {
  LongVector means(model.base.begin(), model.base.begin() + model.rows);
  if (model.fit == kernels::RowFit::known) return means;
  if (std::ranges::max(counts) == 0) return std::nullopt;
  if (model.fit == kernels::RowFit::regression) {
    fit_regression(model, counts, means);
    return means;
  }
  const LongVector events = times_transpose(model, LongVector(counts.begin(), counts.end()));
  const LongVector exposures = times_transpose(model, means);
  for (std::size_t i = 0; i < means.size(); ++i) {
    const auto stratum = static_cast<std::size_t>(model.strata[i]);
    means[i] *= events[stratum] / exposures[stratum];
  }
  return means;
}

long double explained_variance(const RowModel& model, std::span<const long double> means,
                               std::span<const long double> w) {
  LongVector terms(means.size());
  for (std::size_t i = 0; i < terms.size(); ++i) terms[i] = means[i] * w[i];
  const LongVector b = times_transpose(model, terms);
  LongVector solved = times_transpose(model, means);
  for (std::size_t g = 0; g < b.size(); ++g) solved[g] = solved[g] > 0 ? b[g] / solved[g] : 0;
  if (model.fit == kernels::RowFit::regression) solved = solve_information(model, means, b);
  return std::inner_product(b.begin(), b.end(), solved.begin(), 0.0L);
}

}  // namespace poissonity::reference
