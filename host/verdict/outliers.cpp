#include "host/verdict/outliers.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/count_law.hpp"

namespace poissonity {
namespace {

constexpr std::int64_t kFewestOthers = 5;
/// The limit on the chance that a sample of the others' law holds a count so far out.
constexpr double kOutlierChance = 1e-3;

/// `others` do not include the value.
bool is_far_from(const std::vector<Frequency>& others, std::int64_t value) {
  const Moments moments = moments_of(others);
  const auto x = static_cast<double>(value);
  // Both moments are estimates, so the law gets half an event more, and a variance two standard errors higher.
  const double mean = moments.mean + 0.5 / moments.n;
  const double index =
      std::max(moments.variance / mean, 1.0) * (1 + std::min(mean, 1.0) * std::sqrt(8 / moments.n)) + 1 / moments.n;
  const CountLaw law(mean, index, 0);
  // The tail beyond it is near enough geometric.
  const double ratio = x == 0 ? 0 : std::exp(law.log_pmf(x > mean ? x + 1 : x - 1) - law.log_pmf(x));
  return ratio < 1 && law.log_pmf(x) - std::log1p(-ratio) + std::log(moments.n + 1) < std::log(kOutlierChance);
}

/// Takes out one observation at an end.
std::int64_t take_extreme(std::vector<Frequency>& histogram, bool highest) {
  const auto cell = highest ? histogram.end() - 1 : histogram.begin();
  const std::int64_t value = cell->value;
  if (--cell->count == 0) histogram.erase(cell);
  return value;
}

}  // namespace

std::optional<Outliers> find_outliers(const Sample& sample) {
  // Pairs come first, since each of two outliers would hide the other.
  for (const auto& [low, high] : {std::pair(0, 2), {1, 1}, {2, 0}, {0, 1}, {1, 0}}) {
    if (sample.size() < kFewestOthers + low + high) continue;
    std::vector<Frequency> rest = sample.frequencies();
    std::vector<std::int64_t> values(static_cast<std::size_t>(low + high));
    for (int i = 0; std::int64_t & value : values) value = take_extreme(rest, i++ >= low);
    // The end of a long tail is no outlier: it must be further from the rest than they are spread.
    const double spread = std::max(std::sqrt(moments_of(rest).variance), 1.0);
    const auto is_outlier = [&](std::int64_t value) {
      const auto gap = static_cast<double>(std::max(value - rest.back().value, rest.front().value - value));
      return gap > spread && is_far_from(rest, value);
    };
    if (!std::ranges::all_of(values, is_outlier)) continue;
    std::ranges::sort(values);
    return Outliers{std::move(values), Sample::from_frequencies(std::move(rest), sample.name())};
  }
  return std::nullopt;
}

std::pair<double, double> central_range(std::vector<double>& values) {
  std::ranges::sort(values);
  const std::size_t outside = std::max<std::size_t>((values.size() + 1) / 40, 1) - 1;
  return {values[outside], values[values.size() - 1 - outside]};
}

}  // namespace poissonity
