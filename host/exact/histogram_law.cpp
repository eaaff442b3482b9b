#include "host/exact/histogram_law.hpp"

#include <algorithm>
#include <numeric>

#include "host/support/text.hpp"

namespace poissonity::exact {
namespace {

void normalise(HistogramLaw& law) {
  const long double sum = std::accumulate(law.probabilities.begin(), law.probabilities.end(), 0.0L);
  for (long double& probability : law.probabilities) probability /= sum;
  if (law.probabilities.size() < 2) law.probabilities.push_back(0);
}

TotalLaw convolved(const TotalLaw& a, const TotalLaw& b) {
  std::vector<double> sum(a.probabilities.size() + b.probabilities.size() - 1);
  for (std::size_t i = 0; i < a.probabilities.size(); ++i) {
    for (std::size_t j = 0; j < b.probabilities.size(); ++j) sum[i + j] += a.probabilities[i] * b.probabilities[j];
  }
  const auto matters = [](double probability) { return probability > 1e-22; };
  const auto first = std::ranges::find_if(sum, matters);
  return {a.lowest + b.lowest + (first - sum.begin()), {first, std::find_if(sum.rbegin(), sum.rend(), matters).base()}};
}

}  // namespace

// By recurrence from the mode, so that no special function's error or library shows.
HistogramLaw HistogramLaw::poisson(double mean, std::int64_t n) {
  const long double negligible = 1e-22L / static_cast<long double>(n);
  HistogramLaw law{n, static_cast<std::int64_t>(mean), {1}};
  const std::int64_t mode = law.lowest;
  for (; law.lowest > 0 && law.probabilities.back() > negligible; --law.lowest)
    law.probabilities.push_back(law.probabilities.back() * static_cast<long double>(law.lowest) / mean);
  std::ranges::reverse(law.probabilities);
  for (std::int64_t x = mode + 1; law.probabilities.back() > negligible; ++x)
    law.probabilities.push_back(law.probabilities.back() * mean / static_cast<long double>(x));
  normalise(law);
  return law;
}

HistogramLaw HistogramLaw::conditional(std::int64_t total, std::int64_t n) {
  HistogramLaw law = poisson(static_cast<double>(total) / static_cast<double>(n), n);
  law.total = total;
  return law;
}

HistogramLaw HistogramLaw::of(const PreparedLaw& law, std::int64_t n) {
  const std::span<const double> table = law.short_table();
  if (table.empty()) {
    refuse("exact powers cannot be summed against {}, since {}. Leave out exact, to simulate.",
           quoted_text(law.canonical()),
           law.rates().empty() ? "its counts take too many values" : "its observations have different laws");
  }
  HistogramLaw made{n, law.lowest(), {table.begin(), table.end()}};
  for (long double tail = 0; made.probabilities.size() > 1; made.probabilities.pop_back()) {
    tail += made.probabilities.back() * static_cast<long double>(n);
    if (tail > 1e-10L) break;
    made.within = static_cast<double>(1 - tail);
  }
  normalise(made);
  return made;
}

double HistogramLaw::mean() const {
  long double sum = 0;
  for (std::size_t i = 0; i < probabilities.size(); ++i) sum += probabilities[i] * static_cast<long double>(i);
  return static_cast<double>(lowest) + static_cast<double>(sum);
}

TotalLaw law_of_total(const HistogramLaw& law) {
  TotalLaw sum{0, {1}};
  TotalLaw power{law.lowest, {law.probabilities.begin(), law.probabilities.end()}};
  for (std::int64_t left = law.n; left > 0; left /= 2) {
    if (left % 2 == 1) sum = convolved(sum, power);
    if (left > 1) power = convolved(power, power);
  }
  return sum;
}

}  // namespace poissonity::exact
