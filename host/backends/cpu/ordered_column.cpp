#include "host/backends/cpu/ordered_column.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cmath>
#include <numeric>

namespace poissonity {

OrderedColumn::OrderedColumn(HeldNull null, std::size_t column) : null_(null), column_(column) {
  const std::size_t size = replicates_in(null);
  replicates_.resize(size);
  choose_buckets();
  starts_.resize(buckets() + 2);
  std::vector<std::uint16_t> bucketed(size);
  std::uint16_t* next = bucketed.data();
  for (const ValueView& piece : null) {
    const std::span<const double> values = piece.column(column);
    // In loops of fixed length, which the compiler turns into vector code.
    constexpr std::size_t kRun = 16;
    std::size_t i = 0;
    for (; i + kRun <= values.size(); i += kRun) {
      for (std::size_t j = 0; j < kRun; ++j) next[i + j] = bucket_of(values[i + j]);
    }
    for (; i < values.size(); ++i) next[i] = bucket_of(values[i]);
    next += values.size();
  }
  for (const std::uint16_t bucket : bucketed) ++starts_[bucket + 1U];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<std::uint32_t> ends = starts_;
  // Several places are found before any is filled, since a load may have to wait for every earlier store's address.
  constexpr std::uint32_t kAtOnce = 8;
  std::uint32_t* const replicates = replicates_.data();
  std::uint32_t first = 0;
  for (; first + kAtOnce <= size; first += kAtOnce) {
    std::uint32_t* counters[kAtOnce];
    std::uint32_t places[kAtOnce];
    POISSONITY_UNROLL
    for (std::uint32_t i = 0; i < kAtOnce; ++i) counters[i] = &ends[bucketed[first + i]];
    POISSONITY_UNROLL
    for (std::uint32_t i = 0; i < kAtOnce; ++i) places[i] = (*counters[i])++;
    POISSONITY_UNROLL
    for (std::uint32_t i = 0; i < kAtOnce; ++i) replicates[places[i]] = first + i;
  }
  for (; first < size; ++first) replicates[ends[bucketed[first]]++] = first;
}

/// Equal steps over the bulk of the values. A poor choice costs time, and never changes an answer.
void OrderedColumn::choose_buckets() {
  sorted_.resize(std::clamp<std::size_t>(replicates_.size() / 64, 1, 2048));
  last_bucket_ = static_cast<double>(buckets() - 1);
  const std::size_t wanted = std::min<std::size_t>(4 * buckets(), 128);
  std::vector<double> some;
  for (const ValueView& piece : null_) {
    const std::span<const double> values = piece.column(column_);
    std::ranges::copy_if(values.first(std::min(values.size(), wanted - some.size())), std::back_inserter(some),
                         [](double value) { return std::isfinite(value); });
  }
  if (some.empty()) return;
  std::ranges::sort(some);
  const std::size_t outliers = some.size() / 64;
  origin_ = some[outliers];
  const double scale = static_cast<double>(buckets()) / (some[some.size() - 1 - outliers] - origin_);
  scale_ = std::isnormal(scale) ? scale : 1;
}

/// NaN gets a bucket of its own, after the last.
inline std::uint16_t OrderedColumn::bucket_of(double value) const {
  const double steps = std::min((value - origin_) * scale_, last_bucket_);
  return static_cast<std::uint16_t>(static_cast<int>(std::max(0.0, std::min(last_bucket_ + 1, steps))));
}

const std::vector<double>& OrderedColumn::sorted(std::size_t bucket) {
  const std::span members(replicates_.begin() + starts_[bucket], replicates_.begin() + starts_[bucket + 1]);
  std::vector<double>& values = sorted_[bucket];
  if (values.size() == members.size()) return values;
  std::vector<std::pair<double, std::uint32_t>> pairs(members.size());
  auto piece = null_.begin();
  std::size_t piece_start = 0;
  for (std::size_t i = 0; i < members.size(); ++i) {
    while (members[i] >= piece_start + piece->count) piece_start += piece++->count;
    pairs[i] = {piece->column(column_)[members[i] - piece_start] + 0.0, members[i]};
  }
  boost::sort::pdqsort_branchless(pairs.begin(), pairs.end(),
                                  [](const auto& a, const auto& b) { return a.first < b.first; });
  values.resize(members.size());
  for (std::size_t i = 0; i < members.size(); ++i) std::tie(values[i], members[i]) = pairs[i];
  return values;
}

double OrderedColumn::value_at(std::size_t position) {
  const auto bucket = static_cast<std::size_t>(std::ranges::upper_bound(starts_, position) - starts_.begin() - 1);
  return sorted(bucket)[position - starts_[bucket]];
}

std::size_t OrderedColumn::count_below(double value) {
  const std::size_t bucket = bucket_of(value);
  const std::vector<double>& values = sorted(bucket);
  return starts_[bucket] + static_cast<std::size_t>(std::ranges::lower_bound(values, value) - values.begin());
}

std::size_t OrderedColumn::count_up_to(double value) {
  return value == kInfinity ? defined() : count_below(std::nextafter(value, kInfinity));
}

}  // namespace poissonity
