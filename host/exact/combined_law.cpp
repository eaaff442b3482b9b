#include "host/exact/combined_law.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>

namespace poissonity::exact {
namespace {

constexpr double kNoneDefined = 2;
constexpr double kPlainlyBelow = -1;

}  // namespace

CombinedLaw::Order::Order(std::vector<double> smallest, std::span<const Mass> masses, double reach) {
  Mass below = 0;
  for (std::size_t i = 0; i < masses.size(); ++i) {
    below += smallest[i] == kPlainlyBelow ? masses[i] : 0;
    if (smallest[i] >= 0 && smallest[i] <= reach) entries.push_back({smallest[i], static_cast<std::uint32_t>(i)});
  }
  smallest = std::vector<double>();
  boost::sort::pdqsort_branchless(entries.begin(), entries.end(),
                                  [](const Band::Entry& a, const Band::Entry& b) { return a.value < b.value; });
  before.reserve(entries.size() + 1);
  before.push_back(below);
  for (const Band::Entry& entry : entries) before.push_back(before.back() + masses[entry.histogram]);
}

std::size_t CombinedLaw::Order::count_up_to(double p) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(entries, p + kSameP, {}, &Band::Entry::value) -
                                  entries.begin());
}

double CombinedLaw::Order::first_beyond(double mass) const {
  const auto found = std::ranges::partition_point(before, [&](Mass sum) { return share_of(sum) <= mass; });
  if (found == before.begin()) return 0;
  return found == before.end() ? kInfinity : entries[static_cast<std::size_t>(found - before.begin()) - 1].value;
}

CombinedLaw::CombinedLaw(const WeightedNull& null, double least, double reach) : null_(null) {
  const std::span<const Mass> masses = null.masses();
  reach = std::min(reach + 2 * kSameP, 1.0);
  std::vector<double> lows(masses.size(), kNoneDefined);
  for (std::size_t test = 0; test < null.tails().size(); ++test) {
    const std::span<const double> values = null.column(test);
    for (std::size_t i = 0; i < values.size(); ++i) lows[i] = kernels::is_defined(values[i]) ? 1 : lows[i];
  }
  Mass defined = 0;
  for (std::size_t i = 0; i < masses.size(); ++i) {
    defined += lows[i] == kNoneDefined ? 0 : masses[i];
    undefined_ += lows[i] == kNoneDefined ? 1 : 0;
  }
  defined_ = share_of(defined) + null.left_out();

  std::vector<double> highs = lows;
  for (std::size_t test = 0; test < null.tails().size(); ++test) {
    const std::span<const double> values = null.column(test);
    for (const int sign : {1, -1}) {
      if (!kernels::has_side(null.tails()[test], sign)) continue;
      const Band tail = null.band(test, sign, least, reach + null.bound(test) + kSameP);
      for (std::size_t i = 0; i < values.size() && tail.beyond[0] > 0; ++i) {
        if (sign * values[i] > tail.ceiling) lows[i] = highs[i] = kPlainlyBelow;
      }
      std::size_t tied_end = 0;
      for (const auto& [value, histogram] : tail.entries) {
        const double edge = lowest_tie(value);
        while (tied_end < tail.entries.size() && tail.entries[tied_end].value >= edge) ++tied_end;
        const Bracket p = null.p_value(test, tail.beyond[tied_end]);
        if (p.low > reach) break;
        lows[histogram] = std::min(lows[histogram], p.low);
        highs[histogram] = std::min(highs[histogram], p.high);
      }
    }
  }
  by_low_ = Order(std::move(lows), masses, reach);
  by_high_ = Order(std::move(highs), masses, reach);
}

Bracket CombinedLaw::p_value(std::span<const Evidence> evidence) const {
  Bracket least{1, 1};
  for (const Evidence& one : evidence) least = {std::min(least.low, one.p.p.low), std::min(least.high, one.p.p.high)};
  const std::size_t clear = by_high_.count_up_to(least.low);
  Mass surely = by_high_.before[clear];
  // Within the bounds, the order is still known for a histogram that is as extreme in the very same test.
  for (std::size_t i = clear, end = by_high_.count_up_to(least.high); i < end; ++i) {
    const Band::Entry& entry = by_high_.entries[i];
    const auto is_matched = [&](const Evidence& one) {
      return entry.value <= one.p.p.low + kSameP ||
             one.p.sign * null_.column(one.test)[entry.histogram] >= lowest_tie(one.value);
    };
    if (std::ranges::all_of(evidence, is_matched)) surely += null_.masses()[entry.histogram];
  }
  const Mass possibly = by_low_.before[by_low_.count_up_to(least.high)];
  return {share_of(surely) / defined_, std::min((share_of(possibly) + null_.left_out()) / defined_, 1.0)};
}

// A sample's p-value is the least of those that its tests would give it alone.
Thresholds CombinedLaw::thresholds_of(std::size_t test, int sign, double alpha) const {
  if (!kernels::has_side(null_.tails()[test], sign)) return {};
  const double level = alpha + kSameP;
  const double low = std::min(by_low_.first_beyond(level * defined_ - null_.left_out()), 1.0) - 2 * kSameP;
  const Band near = null_.band(test, sign, low, by_high_.first_beyond(level * defined_) + null_.bound(test) + kSameP);
  const auto p_at = [&](Mass beyond, double value) {
    const Evidence alone{test, {null_.p_value(test, beyond), sign}, value};
    return p_value({&alone, 1});
  };
  return {near.critical_value([&](Mass beyond, double value) { return p_at(beyond, value).high <= level; }),
          near.critical_value([&](Mass beyond, double value) { return p_at(beyond, value).low <= level; })};
}

std::vector<Thresholds> CombinedLaw::thresholds(const WeightedNull& null, std::span<const double> alphas) {
  const double highest = std::ranges::max(alphas);
  for (double reach = highest;; reach *= 3) {
    const CombinedLaw law(null, 0, reach + 4 * null.left_out());
    if (reach < 1 && law.by_high_.first_beyond((highest + kSameP) * law.defined_) > reach) continue;
    std::vector<Thresholds> found;
    for (const double alpha : alphas) {
      for (std::size_t test = 0; test < null.tails().size(); ++test) {
        for (const int sign : {-1, 1}) found.push_back(law.thresholds_of(test, sign, alpha));
      }
    }
    return found;
  }
}

}  // namespace poissonity::exact
