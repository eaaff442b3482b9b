#include <algorithm>
#include <cmath>

#include "host/experiment/draw.hpp"
#include "host/experiment/histogram_sampler.hpp"
#include "host/methods/estimates.hpp"
#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "host/verdict/class_rootogram.hpp"
#include "host/verdict/outliers.hpp"
#include "poissonity/test.hpp"

namespace poissonity {
namespace {

/// The data's range and the fitted law's, except that a few far outliers go into the last, open bar.
std::vector<RootogramBar> empty_bars(const Sample& sample, std::int64_t most) {
  const double reach = normal_upper_point(0.25 / static_cast<double>(sample.size() + 1)) * std::sqrt(sample.mean());
  const auto fitted_low = static_cast<std::int64_t>(std::max(0.0, sample.mean() - reach));
  const auto fitted_high = static_cast<std::int64_t>(std::ceil(sample.mean() + reach));
  std::int64_t low = std::min(sample.frequencies().front().value, fitted_low);
  std::int64_t high = std::max(sample.frequencies().back().value, fitted_high);
  const std::int64_t bulk_high = std::max(observed_quantile(sample, 0.95), fitted_high);
  if (high - low >= most && high - bulk_high > (bulk_high - low) / 2) high = bulk_high + 1;
  const std::int64_t width = (high - low) / most + 1;
  if (low <= width) low = (high / width < most) ? 0 : low;
  std::vector<RootogramBar> bars;
  for (std::int64_t first = low; first <= high; first += width) bars.push_back({first, first + width - 1});
  bars.back().open_above = true;
  return bars;
}

/// Values below the first bar have no bar.
std::optional<std::size_t> bar_of(const std::vector<RootogramBar>& bars, std::int64_t value) {
  if (value < bars[0].first) return std::nullopt;
  return std::min(static_cast<std::size_t>((value - bars[0].first) / (bars[0].last - bars[0].first + 1)),
                  bars.size() - 1);
}

void simulate_envelope(const Sample& sample, const RootogramOptions& options, std::vector<RootogramBar>& bars) {
  const auto replicates = static_cast<std::size_t>(options.replicates);
  const Draw null = Draw::poisson(sample.mean(), static_cast<double>(sample.size()), options.seed);
  std::vector<std::vector<double>> counts(bars.size(), std::vector<double>(replicates));
  HistogramSampler sampler;
  for (std::size_t replicate = 0; replicate < replicates; ++replicate) {
    const std::vector<double> pairs = sampler.sample(null.range(0, 0), replicate).pairs;
    for (std::size_t i = 0; i < pairs.size(); i += 2) {
      if (const auto bar = bar_of(bars, static_cast<std::int64_t>(pairs[i]))) counts[*bar][replicate] += pairs[i + 1];
    }
  }
  for (std::size_t bar = 0; bar < bars.size(); ++bar)
    std::tie(bars[bar].envelope_low, bars[bar].envelope_high) = central_range(counts[bar]);
}

/// Adds the outliers' bars to those of the other counts. The law expects nothing that far out.
void add_outliers(const std::vector<std::int64_t>& outliers, const Sample& rest, std::vector<RootogramBar>& bars) {
  for (const std::int64_t value : outliers) {
    const bool is_high = value > rest.frequencies().back().value;
    auto at = std::ranges::find_if(bars, [&](const RootogramBar& bar) { return bar.is_outlier && bar.first == value; });
    if (at == bars.end()) {
      // An outlier may lie within the span of an end bar, which then gives way.
      const auto spans_it = [&](const RootogramBar& bar) {
        return !bar.is_outlier && (is_high ? bar.first >= value : bar.last <= value && !bar.open_above);
      };
      std::erase_if(bars, spans_it);
      for (RootogramBar& bar : bars) {
        if (is_high && (bar.open_above || bar.last >= value)) bar.last = value - 1;
        if (!is_high && !bar.is_outlier) bar.first = std::max(bar.first, value + 1);
        bar.open_above = bar.open_above && !is_high;
      }
      at = bars.insert(std::ranges::upper_bound(bars, value, {}, &RootogramBar::first),
                       {.first = value, .last = value, .is_outlier = true});
    }
    ++at->observed;
  }
}

}  // namespace

std::int64_t observed_quantile(const Sample& sample, double share) {
  double seen = 0;
  for (const auto& [value, count] : sample.frequencies()) {
    if ((seen += static_cast<double>(count)) >= share * static_cast<double>(sample.size())) return value;
  }
  return sample.frequencies().back().value;
}

void check_rootogram(const RootogramOptions& options) {
  if (options.most_bars < 2 || options.most_bars > 1000)
    refuse("most_bars is {}, but must be from 2 to 1000", options.most_bars);
  if (options.replicates < 0 || options.replicates > 100'000)
    refuse("replicates is {}, but a rootogram takes from 0 to 100,000", options.replicates);
}

std::string label_of(const RootogramBar& bar) {
  return label_of(ValueClass{bar.first, bar.open_above ? std::nullopt : std::optional(bar.last)});
}

std::vector<RootogramBar> rootogram(const Sample& sample, const RootogramOptions& options) {
  check_rootogram(options);
  if (sample.is_censored()) return rootogram(sample, estimates_of(seen_as({}, sample), sample), options);
  if (const std::optional<Outliers> outliers = options.outliers_apart ? find_outliers(sample) : std::nullopt) {
    std::vector<RootogramBar> bars = rootogram(outliers->rest, {options.most_bars, options.replicates, options.seed});
    add_outliers(outliers->values, outliers->rest, bars);
    return bars;
  }
  std::vector<RootogramBar> bars = empty_bars(sample, options.most_bars);
  for (const auto& [value, count] : sample.frequencies()) bars[bar_of(bars, value).value_or(0)].observed += count;
  for (RootogramBar& bar : bars) {
    const double beyond = bar.open_above ? 0 : poisson_tails(static_cast<double>(bar.last), sample.mean()).upper;
    bar.expected = static_cast<double>(sample.size()) *
                   std::max(poisson_tails(static_cast<double>(bar.first - 1), sample.mean()).upper - beyond, 0.0);
  }
  if (options.replicates > 0) simulate_envelope(sample, options, bars);
  return bars;
}

}  // namespace poissonity
