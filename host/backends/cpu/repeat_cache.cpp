#include "host/backends/cpu/repeat_cache.hpp"

#include <algorithm>
#include <cmath>

namespace poissonity {
namespace {

using kernels::RepeatTable;

constexpr std::size_t kEntryDoubles = std::size_t{1} << 20U;
/// A wider battery would leave room for too few entries.
constexpr std::size_t kMostColumns = 254;
/// Larger samples repeat too seldom, and with this bound every histogram that has a code fits a lane.
constexpr double kLargestN = 65535;
/// Fewer samples than this are not worth emptying the table for.
constexpr std::uint32_t kFewestSamples = 64;
constexpr int kTrial = 4096;
constexpr std::int64_t kRest = std::int64_t{16} * kTrial;

// Rough instructions per sample.
constexpr double kSearchCost = 30;
constexpr double kEntryCost = 60;
double evaluation_cost(const BatteryPlan& battery) {
  double cost = battery.view().needs_the_fit ? 100 : 15;
  for (const kernels::Column& column : battery.columns()) {
    const kernels::KernelClass weight =
        column.extension != nullptr ? kernels::KernelClass::heavy : kernel_class(column);
    cost += weight == kernels::KernelClass::light ? 10 : (weight == kernels::KernelClass::heavy ? 60 : 50'000);
  }
  return cost;
}

}  // namespace

RepeatTable* RepeatCache::table_for(const BatteryPlan& battery, const kernels::SampleRange& range) {
  if (range.source.kind == kernels::SourceKind::listed) return nullptr;
  if (range.n != n_ || battery.specs() != specs_) {
    if (range.n > kLargestN || range.count < kFewestSamples || battery.width() > kMostColumns ||
        evaluation_cost(battery) < 2 * kSearchCost)
      return nullptr;
    start_afresh(battery, range.n);
  }
  if (range.key.low != key_.low && table_.size > 1) table_.one_stream = false;
  key_ = range.key;
  if (table_.sought >= kTrial) {
    if (!is_paying()) resting_ = kRest;
    table_.sought = table_.missed = 0;
  }
  if (resting_ <= 0) return &table_;
  resting_ -= range.count;
  return nullptr;
}

void RepeatCache::start_afresh(const BatteryPlan& battery, double n) {
  const std::size_t entry_size = (battery.columns().size() + 2 + 7) / 8 * 8;
  const bool used = table_.size > 1;
  table_ = {.entries = entries_.reserve(kEntryDoubles),
            .index = index_.reserve(RepeatTable::kIndexSize),
            .entry_size = static_cast<int>(entry_size),
            .capacity = static_cast<int>(std::min<std::size_t>(kEntryDoubles / entry_size, 1U << 16U))};
  std::fill_n(table_.entries, entry_size, 0.0);
  if (used) std::fill_n(table_.index, RepeatTable::kIndexSize, 0);
  specs_ = battery.specs();
  n_ = n;
  cost_ = evaluation_cost(battery);
  resting_ = 0;
}

bool RepeatCache::is_paying() const {
  const double found = 1 - static_cast<double>(table_.missed) / table_.sought;
  // A table that is still filling is credited with the hit rate that it should reach when full.
  const double hoped = std::min(found * std::sqrt(0.5 * table_.capacity / table_.size), 1.0);
  const double share = std::max(found, hoped);
  return share * cost_ > kSearchCost + (1 - share) * kEntryCost;
}

}  // namespace poissonity
