#include "host/exact/enumeration.hpp"

#include <algorithm>
#include <numeric>

#include "host/support/text.hpp"

namespace poissonity::exact {

Enumeration::Enumeration(const HistogramLaw& law) : law_(law), counts_(law.probabilities.size()) {
  long double below = 0;
  levels_.reserve(law.probabilities.size());
  for (const long double probability : law.probabilities) {
    levels_.push_back({probability, below});
    below += probability;
  }
}

void Enumeration::count_bytes(std::size_t bytes) {
  constexpr std::size_t kMostTableBytes = std::size_t{512} << 20U;
  if ((bytes_ += bytes) > kMostTableBytes)
    refuse("summing the histograms of n = {} needs over 512 MB of tables. Leave out exact, to simulate.",
           grouped(law_.n));
}

const Enumeration::Row& Enumeration::row_of(std::int32_t level, std::int32_t units) {
  Level& own = levels_[static_cast<std::size_t>(level)];
  const auto [place, is_new] = own.rows.try_emplace(units);
  Row& row = place->second;
  if (!is_new) return row;
  constexpr long double kNegligible = 1e-21L;
  const long double odds = own.probability / own.below;
  const std::int32_t mode = std::min(units, static_cast<std::int32_t>((units + 1.0L) * odds / (1 + odds)));
  std::vector<long double> terms{1};
  for (row.first = mode; row.first > 0 && terms.back() > kNegligible; --row.first)
    terms.push_back(terms.back() * row.first / (odds * (units - row.first + 1)));
  std::ranges::reverse(terms);
  for (std::int32_t count = mode; count < units && terms.back() > kNegligible; ++count)
    terms.push_back(terms.back() * odds * (units - count) / (count + 1));
  const long double sum = std::accumulate(terms.begin(), terms.end(), 0.0L);
  row.chances.reserve(terms.size());
  for (const long double term : terms) row.chances.push_back(static_cast<double>(term / sum));
  count_bytes(80 + sizeof(double) * terms.size());
  return row;
}

std::pair<std::int64_t, std::int64_t> Enumeration::possible_counts(const Row& row, std::int32_t level,
                                                                   std::int32_t units, std::int64_t events) {
  return {std::max<std::int64_t>(row.first, events - std::int64_t{units} * (level - 1)),
          std::min<std::int64_t>(row.end(), events / level + 1)};
}

double Enumeration::chance_of_sum(std::int32_t level, std::int32_t units, std::int64_t events) {
  if (units == 0 || level == 0) return events == 0 ? 1 : 0;
  Level& own = levels_[static_cast<std::size_t>(level)];
  if (units == 1)
    return static_cast<double>(levels_[static_cast<std::size_t>(events)].probability / (own.below + own.probability));
  if (level == 1) {
    const Row& row = row_of(1, units);
    return events >= row.first && events < row.end() ? row.at(events) : 0;
  }
  const std::uint64_t key = static_cast<std::uint64_t>(events) << 30U | static_cast<std::uint64_t>(units);
  if (const auto found = own.sums.find(key); found != own.sums.end()) return found->second;
  const Row& row = row_of(level, units);
  const auto [first, end] = possible_counts(row, level, units, events);
  double sum = 0;
  for (std::int64_t count = first; count < end; ++count)
    sum += row.at(count) * chance_of_sum(level - 1, units - static_cast<std::int32_t>(count), events - count * level);
  count_bytes(48);
  return own.sums[key] = sum;
}

void Enumeration::enter(std::int32_t level, std::int32_t units, std::int64_t events, double mass) {
  Level& own = levels_[static_cast<std::size_t>(level_ = level)];
  own.row = &row_of(level, units);
  std::tie(own.next, own.end) = law_.total ? possible_counts(*own.row, level, units, events)
                                           : std::pair<std::int64_t, std::int64_t>(own.row->first, own.row->end());
  own.units = units;
  own.events = events;
  own.mass = mass;
}

void Enumeration::restart(double cutoff) {
  cutoff_ = cutoff;
  highest_ = 0;
  std::ranges::fill(counts_, 0);
  const auto top = static_cast<std::int32_t>(levels_.size()) - 1;
  const auto units = static_cast<std::int32_t>(law_.n);
  const std::int64_t events = law_.total.value_or(0) - law_.n * law_.lowest;
  enter(top, units, events, law_.total ? 1 / chance_of_sum(top, units, events) : law_.within);
}

// A branch's mass bounds that of each histogram in it, so exactly those below the cut-off are left out.
Mass Enumeration::next() {
  while (level_ < std::ssize(levels_)) {
    const auto index = static_cast<std::size_t>(level_);
    Level& own = levels_[index];
    if (own.next >= own.end) {
      counts_[index] = 0;
      ++level_;
      continue;
    }
    const std::int64_t count = own.next++;
    const double mass = own.mass * own.row->at(count);
    if (mass < cutoff_) {
      if (own.next < own.end && own.row->at(own.next) < own.row->at(count)) own.next = own.end;
      continue;
    }
    const std::int32_t units = own.units - static_cast<std::int32_t>(count);
    const std::int64_t events = own.events - count * level_;
    if (law_.total && mass * chance_of_sum(level_ - 1, units, events) < cutoff_) continue;
    counts_[index] = static_cast<std::int32_t>(count);
    counts_[0] = units;
    if (count > 0) highest_ = std::max(highest_, index);
    if (units == 0 || level_ == 1) return static_cast<Mass>(mass / kMassUnit);
    enter(level_ - 1, units, events, mass);
  }
  return 0;
}

}  // namespace poissonity::exact
