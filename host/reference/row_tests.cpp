// The tests for unequal means, as their formulas are written.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/reference/row_fit.hpp"

namespace poissonity::reference {
namespace {

using kernels::RowStatistic;
constexpr long double kNoValue = NAN;

long double log_poisson(long double x, long double mean) {
  int sign = 0;
  if (mean == 0) return x == 0 ? 0 : -INFINITY;
  return x * std::log(mean) - mean - ::lgammal_r(x + 1, &sign);
}

/// P(X < y), from the terms that count.
long double poisson_below(long double y, long double mean) {
  const long double reach = 12 * std::sqrt(mean) + 40;
  const auto first = static_cast<std::int64_t>(std::max(mean - reach, 0.0L));
  long double term = std::exp(log_poisson(first, mean));
  long double sum = 0;
  for (std::int64_t x = first; x < std::min(y, mean + reach); term *= mean / ++x) sum += term;
  return sum;
}

long double snapped_to_zero(long double x) { return std::abs(x) <= 1e-9 ? 0 : x; }

/// ln(e^a + e^b).
long double log_of_sum(long double a, long double b) {
  return std::isinf(std::max(a, b)) ? a : std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

/// The histogram of all rows beside the mean of their laws, whose probabilities are kept as logarithms.
class PooledRows {
 public:
  PooledRows(std::span<const double> counts, std::span<const long double> means)
      : n_(counts.size()), largest_(static_cast<std::size_t>(std::ranges::max(counts))) {
    const long double highest = std::max<long double>(largest_, std::ranges::max(means));
    const auto cells = static_cast<std::size_t>(highest + 14 * std::sqrt(highest) + 60);
    observed_.resize(cells);
    for (const double count : counts) ++observed_[static_cast<std::size_t>(count)];
    pmf_ = cdf_ = tail_ = std::vector<long double>(cells, -INFINITY);
    for (std::size_t x = 0; x < cells; ++x) {
      for (const long double mean : means) pmf_[x] = log_of_sum(pmf_[x], log_poisson(x, mean) - std::log(n_));
      cdf_[x] = x == 0 ? pmf_[0] : log_of_sum(cdf_[x - 1], pmf_[x]);
    }
    for (std::size_t x = cells - 1; x > 0; --x) tail_[x - 1] = log_of_sum(tail_[x], pmf_[x]);
  }

  [[nodiscard]] long double of_gaps(RowStatistic statistic) const {
    long double result = 0;
    long double seen = 0;
    for (std::size_t x = 0; x + 1 < pmf_.size(); ++x) {
      seen += observed_[x];
      const long double cdf = std::exp(cdf_[x]);
      const long double tail = std::exp(tail_[x]);
      const long double gap = cdf < tail ? seen / n_ - cdf : tail - (n_ - seen) / n_;
      if (std::abs(gap) <= 1e-10 * std::min(cdf, tail)) continue;
      if (statistic == RowStatistic::ks) {
        result = std::max(result, std::sqrt(n_) * std::abs(gap));
      } else {
        result += n_ * gap * gap * std::exp(pmf_[x] - (statistic == RowStatistic::cvm ? 0 : cdf_[x] + tail_[x]));
      }
    }
    return result;
  }

  [[nodiscard]] long double divergence(long double a, long double least) const {
    const long double enough = std::log(least * (1 - 1e-9L) / n_);
    std::size_t low = 0;
    std::size_t high = 0;
    while (high < largest_ && tail_[high] >= enough) ++high;
    while (low < high && cdf_[low] < enough) ++low;
    if (n_ < 2 * least || low >= high) return kNoValue;
    long double sum = 0;
    for (std::size_t x = low; x <= high; ++x) {
      const long double observed =
          std::accumulate(observed_.begin() + static_cast<std::ptrdiff_t>(x == low ? 0 : x),
                          x == high ? observed_.end() : observed_.begin() + static_cast<std::ptrdiff_t>(x + 1), 0.0L);
      const long double expected =
          std::max(n_ * std::exp(x == low ? cdf_[x] : (x == high ? tail_[x - 1] : pmf_[x])), 1e-280L);
      if (observed == 0 && a <= -1) return kNoValue;
      if (std::abs(observed - expected) > 1e-10 * expected) sum += class_part(a, observed, expected);
    }
    return sum;
  }

 private:
  static long double class_part(long double a, long double observed, long double expected) {
    const long double surplus = observed - expected;
    if (a == 0) return 2 * ((observed > 0 ? observed * std::log(observed / expected) : 0) - surplus);
    if (a == -1) return 2 * (expected * std::log(expected / observed) + surplus);
    return 2 / (a * (a + 1)) * (expected * (std::pow(observed / expected, a + 1) - 1) - (a + 1) * surplus);
  }

  long double n_;
  std::size_t largest_;
  std::vector<long double> observed_;
  std::vector<long double> pmf_;
  std::vector<long double> cdf_;
  std::vector<long double> tail_;
};

class FittedRows {
 public:
  FittedRows(const RowModel& model, std::span<const double> counts, std::vector<long double> means)
      : model_(model), counts_(counts), means_(std::move(means)), n_(counts.size()) {}

  long double value_of(const ColumnSpec& column) {
    switch (column.of_rows) {
      case RowStatistic::dispersion:
        return snapped_to_zero(sum([](auto y, auto mu) { return mu > 0 ? (y - mu) * (y - mu) / mu : 0; }));
      case RowStatistic::deviance:
        return snapped_to_zero(sum(deviance_of));
      case RowStatistic::dispersion_score:
        return snapped_to_zero(sum([](auto y, auto mu) { return mu * excess_of(y, mu); }) /
                               std::sqrt(2 * sum([](auto, auto mu) { return mu * mu; })));
      case RowStatistic::potthoff_whittinghill:
        return potthoff_whittinghill();
      case RowStatistic::cameron_trivedi:
        return cameron_trivedi(column.argument == 2);
      case RowStatistic::largest_residual:
        return std::sqrt(snapped_to_zero(std::transform_reduce(
            counts_.begin(), counts_.end(), means_.begin(), 0.0L, [](auto a, auto b) { return std::max(a, b); },
            deviance_of)));
      case RowStatistic::zero_score:
        return zero_score();
      case RowStatistic::zero_count:
        return zero_count();
      case RowStatistic::ks:
      case RowStatistic::cvm:
      case RowStatistic::anderson_darling:
        return pooled().of_gaps(column.of_rows);
      case RowStatistic::pearson:
        return pooled().divergence(1, column.argument);
      case RowStatistic::power_divergence:
        return pooled().divergence(column.argument, column.second_argument);
      case RowStatistic::pit:
        return pit(static_cast<int>(column.argument));
      case RowStatistic::pit_at:
        return mean_transform(column.argument);
      case RowStatistic::count_at_most:
        return sum([&](auto y, auto) { return y <= column.argument ? 1 : 0; });
      case RowStatistic::total:
        return total();
      case RowStatistic::parameter:
      case RowStatistic::none:
        break;
    }
    return kNoValue;
  }

 private:
  template <class Term>
  [[nodiscard]] long double sum(Term term) const {
    long double result = 0;
    for (std::size_t i = 0; i < means_.size(); ++i) result += term(static_cast<long double>(counts_[i]), means_[i]);
    return result;
  }
  [[nodiscard]] long double total() const { return std::accumulate(counts_.begin(), counts_.end(), 0.0L); }
  static long double excess_of(long double y, long double mu) { return mu > 0 ? ((y - mu) * (y - mu) - y) / mu : 0; }
  static long double deviance_of(long double y, long double mu) {
    return y > 0 ? 2 * (y * std::log(y / mu) - y + mu) : 2 * mu;
  }

  [[nodiscard]] long double potthoff_whittinghill() const {
    const bool is_known = model_.fit == kernels::RowFit::known;
    if (!is_known && total() < 2) return kNoValue;
    const int p = model_.parameters;
    return snapped_to_zero((sum(excess_of) + p) / std::sqrt(2 * (n_ - p) * (is_known ? 1 : 1 - 1 / total())));
  }

  [[nodiscard]] long double cameron_trivedi(bool by_mean) const {
    const long double products = sum([&](auto y, auto mu) { return (by_mean ? mu : 1) * excess_of(y, mu); });
    const long double weights = sum([&](auto, auto mu) { return by_mean ? mu * mu : 1; });
    const long double squares = sum([](auto y, auto mu) { return excess_of(y, mu) * excess_of(y, mu); });
    const long double residual = squares - products * products / weights;
    if (residual <= 1e-9 * std::max(squares, 1e-9L)) return kNoValue;
    return snapped_to_zero(products / std::sqrt(residual * weights / (n_ - 1)));
  }

  /// Above and below the line are both divided by the root of the largest e^mu.
  [[nodiscard]] long double zero_score() const {
    const long double top = std::ranges::max(means_);
    const long double score =
        sum([&](auto y, auto mu) { return y > 0 ? std::exp(-top / 2) : std::exp(mu - top / 2) * std::expm1(-mu); });
    const long double variance =
        sum([&](auto, auto mu) { return -std::exp(mu - top) * std::expm1(-mu); }) -
        std::exp(-top) * explained_variance(model_, means_, std::vector<long double>(means_.size(), 1));
    return variance > 0 ? score / std::sqrt(variance) : kNoValue;
  }

  [[nodiscard]] long double zero_count() const {
    std::vector<long double> zeros(means_.size());
    std::ranges::transform(means_, zeros.begin(), [](long double mu) { return std::exp(-mu); });
    const long double variance =
        sum([](auto, auto mu) { return -std::exp(-mu) * std::expm1(-mu); }) - explained_variance(model_, means_, zeros);
    if (variance <= 1e-300) return kNoValue;
    return sum([](auto y, auto mu) { return y > 0 ? std::exp(-mu) : std::expm1(-mu); }) / std::sqrt(variance);
  }

  long double mean_transform(long double u) {
    for (std::size_t i = steps_.size(); i < means_.size(); ++i)
      steps_.emplace_back(poisson_below(counts_[i], means_[i]), std::exp(log_poisson(counts_[i], means_[i])));
    long double result = 0;
    for (const auto& [below, pmf] : steps_) result += u <= below ? 0 : (u >= below + pmf ? 1 : (u - below) / pmf);
    return result / n_;
  }

  long double pit(int bins) {
    long double result = 0;
    for (int j = 1; j < bins; ++j) {
      const long double u = static_cast<long double>(j) / bins;
      result += std::pow(mean_transform(u) - u, 2) / (u * (1 - u));
    }
    return n_ / bins * result;
  }

  const PooledRows& pooled() { return pooled_ ? *pooled_ : pooled_.emplace(counts_, means_); }

  const RowModel& model_;
  std::span<const double> counts_;
  std::vector<long double> means_;
  long double n_;
  std::vector<std::pair<long double, long double>> steps_;  ///< each row's cdf below its count, and its pmf there
  std::optional<PooledRows> pooled_;
};

}  // namespace

std::vector<double> evaluate(const std::vector<ColumnSpec>& columns, const RowModel& model,
                             std::span<const double> counts) {
  std::vector<double> values(columns.size(), NAN);
  std::optional<std::vector<long double>> means = fitted_means(model, counts);
  if (!means) return values;
  FittedRows rows(model, counts, std::move(*means));
  for (std::size_t i = 0; i < columns.size(); ++i) values[i] = static_cast<double>(rows.value_of(columns[i]));
  return values;
}

}  // namespace poissonity::reference
