#include "host/exact/combined_law.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>

namespace poissonity::exact {

CombinedLaw::CombinedLaw(const WeightedNull& null, double least, double reach) : null_(null) {
  const std::span<const Mass> masses = null.masses();
  for (std::size_t test = 0; test < null.tails().size(); ++test)
    slack_ = std::max(slack_, null.bound(test) + 2 * kSameP);
  reach = std::min(reach + 5 * slack_, 1.0);
  constexpr double kNoneDefined = 2;
  std::vector<double> smallest(masses.size(), kNoneDefined);
  for (std::size_t test = 0; test < null.tails().size(); ++test) {
    const std::span<const double> values = null.column(test);
    for (std::size_t i = 0; i < values.size(); ++i)
      smallest[i] = std::min(smallest[i], kernels::is_defined(values[i]) ? 1 : kNoneDefined);
    for (const int sign : {1, -1}) {
      if (!kernels::has_side(null.tails()[test], sign)) continue;
      const Band tail = null.band(test, sign, least - slack_, reach);
      for (std::size_t i = 0; i < values.size() && tail.beyond[0] > 0; ++i)
        smallest[i] *= sign * values[i] > tail.ceiling ? 0 : 1;
      std::size_t tied_end = 0;
      for (const auto& [value, histogram] : tail.entries) {
        for (const double edge = lowest_tie(value);
             tied_end < tail.entries.size() && tail.entries[tied_end].value >= edge;)
          ++tied_end;
        const double p = null.p_value(test, tail.beyond[tied_end]).high;
        if (p > reach) break;
        smallest[histogram] = std::min(smallest[histogram], p);
      }
    }
  }
  Mass defined = 0;
  Mass below = 0;
  for (std::size_t i = 0; i < masses.size(); ++i) {
    defined += smallest[i] <= 1 ? masses[i] : 0;
    undefined_ += smallest[i] <= 1 ? 0 : 1;
    below += smallest[i] == 0 ? masses[i] : 0;
    if (smallest[i] > 0 && smallest[i] <= reach) order_.push_back({smallest[i], static_cast<std::uint32_t>(i)});
  }
  defined_ = share_of(defined) + null.left_out();
  boost::sort::pdqsort_branchless(order_.begin(), order_.end(),
                                  [](const Band::Entry& a, const Band::Entry& b) { return a.value < b.value; });
  before_.reserve(order_.size() + 1);
  before_.push_back(below);
  for (const Band::Entry& entry : order_) before_.push_back(before_.back() + masses[entry.histogram]);
}

std::size_t CombinedLaw::count_up_to(double p) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(order_, p, {}, &Band::Entry::value) - order_.begin());
}

Bracket CombinedLaw::p_value(std::span<const Evidence> evidence) const {
  Bracket least{1, 1};
  for (const Evidence& one : evidence) least = {std::min(least.low, one.p.p.low), std::min(least.high, one.p.p.high)};
  const std::size_t clear = count_up_to(least.low + kSameP);
  Mass surely = before_[clear];
  // Within the bounds, the order is still known for a histogram that is as extreme in the very same test.
  for (std::size_t i = clear, end = count_up_to(least.high + kSameP); i < end; ++i) {
    const Band::Entry& entry = order_[i];
    const auto is_matched = [&](const Evidence& one) {
      return entry.value <= one.p.p.low + kSameP ||
             one.p.sign * null_.column(one.test)[entry.histogram] >= lowest_tie(one.value);
    };
    if (std::ranges::all_of(evidence, is_matched)) surely += null_.masses()[entry.histogram];
  }
  const Mass possibly = before_[count_up_to(least.high + slack_)];
  return {share_of(surely) / defined_, std::min((share_of(possibly) + null_.left_out()) / defined_, 1.0)};
}

double CombinedLaw::first_beyond(double share) const {
  const auto found =
      std::ranges::partition_point(before_, [&](Mass mass) { return share_of(mass) / defined_ <= share; });
  if (found == before_.begin()) return 0;
  return found == before_.end() ? kInfinity : order_[static_cast<std::size_t>(found - before_.begin()) - 1].value;
}

// A sample's p-value is the least of those that its tests would give it alone.
Thresholds CombinedLaw::thresholds_of(std::size_t test, int sign, double alpha) const {
  if (!kernels::has_side(null_.tails()[test], sign)) return {};
  const double level = alpha + kSameP;
  const double low = std::min(first_beyond(level - null_.left_out() / defined_), 1.0) - 2 * slack_;
  const Band near = null_.band(test, sign, low, first_beyond(level) + 2 * slack_);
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
    const CombinedLaw law(null, 0, reach);
    if (reach < 1 && law.first_beyond(highest + kSameP) > reach) continue;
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
