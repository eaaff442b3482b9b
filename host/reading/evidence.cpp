// Marginal likelihoods by Laplace's method, from moment estimates. They need only be right to a nat or so:
// tests/unit/doubt_test.cpp measures what the decisions made from them get wrong.
#include "host/reading/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <span>

#include "host/support/count_law.hpp"
#include "host/support/distributions.hpp"

namespace poissonity::reading {
namespace {

using Histogram = std::vector<Frequency>;
constexpr double kImpossible = -std::numeric_limits<double>::infinity();
/// The priors of a mean and of a sample's size are uniform over this many nats.
constexpr double kScaleRange = 12;

/// The share of a uniform prior that an estimate with this standard error leaves, as a logarithm.
double occam(double standard_error, double range) {
  return std::log(std::min(std::sqrt(2 * std::numbers::pi) * standard_error / range, 0.5));
}

/// Of the counts in any one order. Half of the prior is on the Poisson law, and the rest thins out away from it.
double log_marginal_of_one_law(const Histogram& histogram) {
  const Moments moments = moments_of(histogram);
  if (moments.mean == 0) return -2.5;
  const auto at = [&](double index) {
    const CountLaw law(moments.mean, index, moments.largest);
    double sum = std::log(0.5) + occam(std::sqrt(std::max(index, 1.0) / (moments.n * moments.mean)), kScaleRange);
    for (const auto& [value, count] : histogram)
      sum += static_cast<double>(count) * law.log_pmf(static_cast<double>(value));
    return sum;
  };
  double best = at(1);
  for (const double factor : {0.5, 1.0, 2.0}) {
    const double index = std::max(factor * moments.variance / moments.mean, 0.01);
    const double distance = std::min(std::abs(std::log(index)) / (index > 1 ? 1.5 : 0.75), 6.0);
    best = std::max(best, at(index) + occam(std::sqrt(2 / moments.n), 2.25) - distance);
  }
  return best;
}

/// The same, allowing for a hurdle: zeros with a chance of their own.
double log_marginal(const Histogram& histogram) {
  Histogram above_zero;
  double zeros = 0;
  for (const auto& [value, count] : histogram) {
    if (value > 0) above_zero.push_back({value - 1, count});
    if (value == 0) zeros += static_cast<double>(count);
  }
  const double others = moments_of(above_zero).n;
  const double plain = log_marginal_of_one_law(histogram);
  if (zeros == 0 || others == 0) return plain;
  const double pattern = log_gamma(zeros + 1) + log_gamma(others + 1) - log_gamma(zeros + others + 2);
  return std::max(plain, pattern + log_marginal_of_one_law(above_zero) - 1.5);
}

/// What sorting adds to a sequence's log likelihood: the log of the number of its orders.
double log_orders(const Histogram& histogram) {
  double orders = log_gamma(moments_of(histogram).n + 1);
  for (const Frequency& entry : histogram) orders -= log_gamma(static_cast<double>(entry.count) + 1);
  return orders;
}

Histogram histogram_of(const std::vector<std::int64_t>& values) {
  Histogram histogram;
  std::vector<std::int64_t> sorted = values;
  std::ranges::sort(sorted);
  for (const std::int64_t value : sorted) {
    if (histogram.empty() || histogram.back().value != value) histogram.push_back({value, 0});
    ++histogram.back().count;
  }
  return histogram;
}

/// The frequencies scatter about a law's, with this squared coefficient of variation beyond Poisson noise.
/// With `frees_zero` the law is fitted to the values above 0, as for a table with too many zeros or none.
double log_marginal_of_table(const Histogram& table, double scatter, bool frees_zero) {
  Histogram fitted = table;
  double sum = 0;
  if (frees_zero) {
    if (table[0].value > 0) fitted.insert(fitted.begin(), Frequency{});
    sum -= 2 + (fitted[0].count > 0 ? std::log(static_cast<double>(fitted[0].count)) + 1.5 : 0);
    fitted[0].count = 0;
  }
  const double seen = moments_of(fitted).n;
  if (seen == 0) return kImpossible;
  const auto law_of = [](const Moments& moments) {
    return CountLaw(moments.mean, std::max(moments.variance / moments.mean, 0.3), moments.largest);
  };
  // EM: the unseen zeros are those that the law expects.
  for (int step = 0; frees_zero && step < 12; ++step) {
    const Moments moments = moments_of(fitted);
    fitted[0].count = std::llround(moments.n * std::exp(law_of(moments).log_pmf(0)));
  }
  const Moments moments = moments_of(fitted);
  if (moments.mean == 0) return kImpossible;
  const CountLaw law = law_of(moments);
  double unlisted = moments.n;
  for (const auto& [value, count] : fitted) {
    const double expected =
        std::max(moments.n * std::exp(law.log_pmf(static_cast<double>(value))), 0.02 * scatter + 1e-300);
    unlisted -= expected;
    if (value > 0 || !frees_zero)
      sum += CountLaw(expected, 1 + scatter * expected, 0).log_pmf(static_cast<double>(count));
  }
  unlisted = std::max(unlisted, 0.0);
  sum -= scatter > 0 ? 2 / scatter * std::log1p(unlisted * scatter / 2) : unlisted;
  const double error = std::sqrt(1 / seen + scatter / static_cast<double>(table.size()));
  return sum + occam(error, kScaleRange / 2) + occam(error, 3) + occam(1.5 * error, 2);
}

}  // namespace

double evidence_for_table(const std::vector<Frequency>& table) {
  if (table.size() < 2) return 0;
  std::vector<std::int64_t> counts;
  std::vector<std::int64_t> gaps;
  for (std::size_t i = 0; i < table.size(); ++i) {
    counts.push_back(table[i].count);
    if (i > 0) gaps.push_back(table[i].value - table[i - 1].value - 1);
  }
  const Histogram observations = histogram_of(counts);
  // A table without zeros accounts for which values it lists, so the observations must account for their labels' gaps.
  double as_observations =
      log_marginal(observations) + (observations[0].value > 0 ? log_marginal(histogram_of(gaps)) + 2.5 : 0);
  constexpr double kSortedPrior = -3;
  if (std::ranges::is_sorted(counts) || std::ranges::is_sorted(counts, std::greater()))
    as_observations += std::max(log_orders(observations) + kSortedPrior, 0.0);
  double as_table = kImpossible;
  for (const double scatter : {0.0, 0.03, 0.25}) {
    for (const bool frees_zero : {false, true}) {
      if (!frees_zero || table[0].value <= 1)
        as_table = std::max(as_table, log_marginal_of_table(table, scatter, frees_zero) - 4 * scatter - 0.7);
    }
  }
  return std::max(as_table - as_observations, -1e6);
}

double evidence_for_running_total(const Sample& sample) {
  const Histogram& totals = sample.frequencies();
  std::vector<std::int64_t> rises;
  for (std::size_t i = 1; i < totals.size(); ++i) rises.push_back(totals[i].value - totals[i - 1].value);
  Histogram steps = histogram_of(rises);
  steps.push_back({0, sample.size() - static_cast<std::int64_t>(totals.size())});
  // The total starts at some reading of the counter, or else from nothing.
  const double from_any = log_marginal(steps) - std::log(static_cast<double>(totals[0].value + 1)) - 3;
  steps.push_back({totals[0].value, 1});
  return std::max(from_any, log_marginal(steps) - 0.5) - log_marginal(totals) - log_orders(totals);
}

double evidence_for_sum(const Sample& sample) {
  Histogram others = sample.frequencies();
  if (others.back().count > 1 || 2 * others.back().value != sample.total()) return kImpossible;
  others.pop_back();
  return log_marginal(others) - log_marginal(sample.frequencies());
}

double evidence_for_zeros(const Sample& sample, std::int64_t missing) {
  Histogram with_zeros = sample.frequencies();
  with_zeros.push_back({0, missing});
  // The chance that just these are missing, at a rate with the prior Beta(1, 9).
  const auto absent = static_cast<double>(missing);
  const auto present = static_cast<double>(sample.size());
  const double pattern =
      std::log(9.0) + log_gamma(absent + 1) + log_gamma(present + 9) - log_gamma(absent + present + 10);
  return log_marginal(with_zeros) - log_marginal(sample.frequencies()) - pattern;
}

// Analysis of variance on Anscombe's square roots, whose permutation law holds for any counts. The bound of Sellke,
// Bayarri and Berger (2001) turns its p-value into a Bayes factor.
double evidence_for_groups(const std::vector<std::vector<Frequency>>& groups) {
  double n = 0;
  double sum = 0;
  double squares = 0;
  double between = 0;
  for (const Histogram& group : groups) {
    double size = 0;
    double own_sum = 0;
    for (const auto& [value, count] : group) {
      const double root = std::sqrt(static_cast<double>(value) + 0.375);
      size += static_cast<double>(count);
      own_sum += static_cast<double>(count) * root;
      squares += static_cast<double>(count) * root * root;
    }
    n += size;
    sum += own_sum;
    between += size > 0 ? own_sum * own_sum / size : 0;
  }
  const double spread = n > 0 ? squares - sum * sum / n : 0;
  if (groups.size() < 2 || spread <= 1e-9 * squares) return 0;
  const double statistic = (n - 1) * std::max(between - sum * sum / n, 0.0) / spread;
  const double p = std::clamp(chi_square_tails(statistic, static_cast<double>(groups.size() - 1)).upper, 1e-300,
                              1 / std::numbers::e);
  return -std::log(-std::numbers::e * p * std::log(p));
}

}  // namespace poissonity::reading
