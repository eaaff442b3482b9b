#include "host/exact/weighted_null.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <numeric>

namespace poissonity::exact {

double Band::critical_value(const std::function<bool(Mass, double)>& passes) const {
  const auto last_of = [&](std::size_t taken) { return taken == 0 ? kInfinity : entries[taken - 1].value; };
  std::size_t first_failing = beyond[0] == 0 ? 0 : 1;
  for (std::size_t end = beyond.size(); first_failing < end;) {
    const std::size_t middle = (first_failing + end) / 2;
    if (passes(beyond[middle], last_of(middle))) {
      first_failing = middle + 1;
    } else {
      end = middle;
    }
  }
  return first_failing < beyond.size() ? last_of(first_failing) : -kInfinity;
}

WeightedNull::WeightedNull(std::vector<Tail> tails, std::vector<Mass> masses, std::vector<std::vector<double>> columns,
                           double left_out)
    : tails_(std::move(tails)), masses_(std::move(masses)), columns_(std::move(columns)), left_out_(left_out) {
  for (const std::vector<double>& column : columns_) {
    Mass defined = 0;
    std::int64_t undefined = 0;
    for (std::size_t i = 0; i < column.size(); ++i) {
      defined += kernels::is_defined(column[i]) ? masses_[i] : 0;
      undefined += kernels::is_defined(column[i]) ? 0 : 1;
    }
    defined_.push_back(share_of(defined) + left_out_);
    undefined_.push_back(undefined);
  }
}

// The left-out mass may be as extreme, or less so. Where it is undefined, the p-value lies in between.
Bracket WeightedNull::p_value(std::size_t test, Mass beyond) const {
  const double sides = kernels::sides_of(tails_[test]);
  return {std::min(sides * share_of(beyond) / defined_[test], 1.0),
          std::min(sides * (share_of(beyond) + left_out_) / defined_[test], 1.0)};
}

std::vector<ExactP> WeightedNull::p_values(std::size_t test, std::span<const double> observed) const {
  std::vector<ExactP> found(observed.size());
  for (const int sign : {1, -1}) {
    if (!kernels::has_side(tails_[test], sign)) continue;
    std::vector<double> edges;
    for (const double value : observed) {
      if (kernels::is_defined(value)) edges.push_back(lowest_tie(sign * value));
    }
    if (edges.empty()) break;
    std::ranges::sort(edges, std::greater());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    // An undefined value reaches no edge.
    const auto place_of = [&](double value) {
      return static_cast<std::size_t>(
          std::ranges::partition_point(edges, [&](double edge) { return !(value >= edge); }) - edges.begin());
    };
    std::vector<Mass> reaching(edges.size() + 1);
    const std::vector<double>& values = columns_[test];
    if (edges.size() == 1) {
      Mass sum = 0;
      for (std::size_t i = 0; i < values.size(); ++i) sum += masses_[i] * (sign * values[i] >= edges[0] ? 1U : 0U);
      reaching[0] = sum;
    } else {
      for (std::size_t i = 0; i < values.size(); ++i) reaching[place_of(sign * values[i])] += masses_[i];
    }
    std::partial_sum(reaching.begin(), reaching.end(), reaching.begin());
    for (std::size_t s = 0; s < observed.size(); ++s) {
      if (!kernels::is_defined(observed[s])) continue;
      const Bracket p = p_value(test, reaching[place_of(lowest_tie(sign * observed[s]))]);
      if (!(found[s].p.low <= p.low)) found[s] = {p, sign};
    }
  }
  return found;
}

Band WeightedNull::band(std::size_t test, int sign, double low, double high) const {
  const std::vector<double>& values = columns_[test];
  // The masses by the leading bits of the values say which values need sorting. Few of the buckets are in use.
  const unsigned dropped_bits = values.size() < (1U << 17U) ? 50 : 45;
  const auto bucket_of = [&](std::size_t i) { return kernels::ordinal_of(sign * values[i]) >> dropped_bits; };
  std::vector<Mass> buckets((kernels::kUndefinedOrdinal >> dropped_bits) + 1);
  for (std::size_t i = 0; i < values.size(); ++i) buckets[bucket_of(i)] += masses_[i];
  const std::size_t undefined = buckets.size() - 1;
  std::size_t top = undefined;
  Mass before = 0;
  for (; top > 0 && (buckets[top - 1] == 0 || p_value(test, before + buckets[top - 1]).high < low); --top)
    before += buckets[top - 1];
  std::size_t bottom = top;
  for (Mass within = before; bottom > 0; within += buckets[bottom]) {
    if (buckets[--bottom] > 0 && p_value(test, within + buckets[bottom]).high > high) break;
  }

  // Values that tie may lie on both sides of a bucket's edge.
  Band found{.ceiling = before > 0 ? highest_tie(kernels::value_of(top << dropped_bits)) : kInfinity};
  const double floor = bottom > 0 ? kernels::value_of(bottom << dropped_bits) : -kInfinity;
  before = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = sign * values[i];
    before += masses_[i] * (value > found.ceiling ? 1U : 0U);
    if ((value >= floor) != (value > found.ceiling)) found.entries.push_back({value, static_cast<std::uint32_t>(i)});
  }
  boost::sort::pdqsort_branchless(found.entries.begin(), found.entries.end(),
                                  [](const Band::Entry& a, const Band::Entry& b) { return a.value > b.value; });
  found.beyond.reserve(found.entries.size() + 1);
  found.beyond.push_back(before);
  for (const Band::Entry& entry : found.entries) found.beyond.push_back(before += masses_[entry.histogram]);
  return found;
}

Thresholds WeightedNull::thresholds(std::size_t test, int sign, double alpha) const {
  const double level = alpha + kSameP;
  const Band near = band(test, sign, level, level + bound(test) + kSameP);
  return {near.critical_value([&](Mass beyond, double) { return p_value(test, beyond).high <= level; }),
          near.critical_value([&](Mass beyond, double) { return p_value(test, beyond).low <= level; })};
}

}  // namespace poissonity::exact
