#include "host/experiment/p_value.hpp"

#include <algorithm>
#include <cmath>

namespace poissonity {

PValue p_value_of(double statistic, const Exceedances& counts, Tail tail) {
  if (std::isnan(statistic)) return {};
  const double sides = kernels::sides_of(tail);
  const double one_side = counts.p_value(tail) / sides;
  return {statistic, counts.p_value(tail),
          counts.defined == 0 ? 0 : sides * std::sqrt(one_side * (1 - one_side) / static_cast<double>(counts.defined))};
}

PValue combined_p_value(const Ranks& ranks, std::size_t sample, std::span<const double> statistics,
                        std::span<const Tail> tails) {
  PValue smallest;
  for (std::size_t t = 0; t < tails.size(); ++t) {
    const PValue own = p_value_of(statistics[t], ranks.exceedances.at(sample * tails.size() + t), tails[t]);
    if (std::isnan(smallest.value) || own.value < smallest.value) smallest = own;
  }
  if (std::isnan(smallest.value)) return {};
  const double m = smallest.value;
  const double p = static_cast<double>(ranks.as_extreme.at(sample) + 1) / static_cast<double>(ranks.any_defined + 1);
  // The smallest p-value's own noise is magnified, as it would be among so many independent tests as give this p.
  const double slope = p < 1 && m < 1 ? (1 - p) * std::log1p(-p) / ((1 - m) * std::log1p(-m)) : 0;
  const double binomial = std::sqrt(p * (1 - p) / static_cast<double>(std::max<std::uint64_t>(ranks.any_defined, 1)));
  return {m, p, std::max(slope * smallest.standard_error, binomial)};
}

}  // namespace poissonity
