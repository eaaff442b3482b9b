#include "host/verdict/class_rootogram.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/estimates.hpp"
#include "host/support/distributions.hpp"

namespace poissonity {
namespace {

/// The last value from which on the fit still holds this share.
double fitted_reach(const Hypothesis& null, const Member& member, double share) {
  double low = null.start;
  double high = std::min({null.last, null.open_from,
                          member.mean + 50 * std::sqrt(member.mean) +
                              50 * (1 + std::max(member.shape, 0.0) * member.mean) + null.start}) +
                1;
  while (high - low > 1) {
    const double middle = std::floor((low + high) / 2);
    (share_of(null, member, {middle, null.last}) >= share ? low : high) = middle;
  }
  return low;
}

/// Runs of at least `width` values. Nothing if there would be more than `most`.
std::vector<RootogramBar> bars_between(const Hypothesis& null, double low, double high, double width, int most) {
  const kernels::Classes classes = null.view().classes;
  kernels::ClassCursor cursor(classes);
  std::vector<RootogramBar> bars;
  for (double first = cursor.class_of(low).first; first <= high;) {
    if (std::ssize(bars) == most) return {};
    const kernels::Span end =
        cursor.class_of(std::min({first + width - 1, std::max(null.open_from - 1, first), null.last}));
    const double last = end.first >= null.open_from ? end.first : end.last;
    bars.push_back({static_cast<std::int64_t>(first), static_cast<std::int64_t>(last)});
    first = last + 1;
  }
  bars.back().open_above = static_cast<double>(bars.back().last) < null.last;
  return bars;
}

/// The data's range and the fit's, except that a few far outliers go into the last, open bar.
std::vector<RootogramBar> empty_class_bars(const Sample& sample, const Hypothesis& null, const Member& member,
                                           int most) {
  const double rare = 0.5 / static_cast<double>(sample.size() + 1);
  const auto highest = static_cast<double>(
      std::max(sample.frequencies().back().value, sample.classes().empty() ? 0 : sample.classes().back().first));
  const double end = std::min(null.last, null.open_from);
  const double low = std::max(null.start, std::min(static_cast<double>(sample.frequencies().front().value),
                                                   fitted_reach(null, member, 1 - rare)));
  const double bulk = std::clamp(
      std::max(fitted_reach(null, member, rare), static_cast<double>(observed_quantile(sample, 0.95)) + 1), low, end);
  // A last group is followed by a bar of its own, and does not itself stand open.
  const double beyond_groups = null.groups.empty() ? 0 : null.groups.back() + 1;
  std::vector<RootogramBar> bars =
      bars_between(null, null.start, std::min(std::max({bulk, highest, beyond_groups}), end), 1, most);
  for (double width = 1; bars.empty(); width = std::max(width + 1, std::floor(1.1 * width)))
    bars = bars_between(null, low, bulk, width, most);
  return bars;
}

}  // namespace

void set_expected(const Sample& sample, const NullFit& fit, std::vector<RootogramBar>& bars) {
  const Hypothesis null = hypothesis_behind(fit, sample);
  for (RootogramBar& bar : bars) {
    const kernels::Span span{static_cast<double>(bar.first),
                             bar.open_above ? null.last : std::min(static_cast<double>(bar.last), null.last)};
    bar.expected =
        span.first > span.last ? 0 : static_cast<double>(sample.size()) * share_of(null, member_of(fit), span);
  }
}

std::vector<RootogramBar> rootogram(const Sample& sample, const NullFit& fit, const RootogramOptions& options) {
  check_rootogram(options);
  if (!fit.mu) return {};
  std::vector<RootogramBar> bars =
      empty_class_bars(sample, hypothesis_behind(fit, sample), member_of(fit), options.most_bars);
  for (const auto& [value, count] : sample.frequencies()) {
    const auto after = std::ranges::upper_bound(bars, value, {}, &RootogramBar::first);
    (after == bars.begin() ? *after : after[-1]).observed += count;
  }
  set_expected(sample, fit, bars);
  const auto n = static_cast<double>(sample.size());
  for (RootogramBar& bar : bars) {
    if (options.replicates == 0) break;
    bar.envelope_low = binomial_quantile(0.025, n, bar.expected / n);
    bar.envelope_high = binomial_quantile(0.975, n, bar.expected / n);
  }
  return bars;
}

std::vector<RootogramBar> rootogram(const SampleResult& result, const RootogramOptions& options) {
  if (result.means) return result.means->rootogram;
  return result.fit ? rootogram(result.sample, *result.fit, options) : rootogram(result.sample, options);
}

}  // namespace poissonity
