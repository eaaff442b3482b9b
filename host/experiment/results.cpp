#include "host/experiment/results.hpp"

#include <algorithm>
#include <stdexcept>

#include "host/support/overloaded.hpp"

namespace poissonity {
namespace {

void add_counts(std::vector<std::uint64_t>& sums, const std::vector<std::uint64_t>& counts) {
  sums.resize(std::max(sums.size(), counts.size()));
  for (std::size_t i = 0; i < counts.size(); ++i) sums[i] += counts[i];
}

}  // namespace

ValueMatrix ValuePieces::joined() && {
  if (pieces.size() == 1) return std::move(pieces[0]);
  std::ranges::sort(pieces, {}, &ValueMatrix::first);
  ValueMatrix whole{pieces.at(0).first, pieces.back().first + pieces.back().count - pieces[0].first};
  whole.values.reserve(whole.count * pieces[0].columns());
  for (std::size_t column = 0; column < pieces[0].columns(); ++column) {
    for (const ValueMatrix& piece : pieces)
      whole.values.insert(whole.values.end(), piece.column(column).begin(), piece.column(column).end());
  }
  return whole;
}

std::vector<double> DistinctValues::rising() {
  std::vector<double> list;
  for (const Runs::Run& run : values.sorted()) list.push_back(run.value);
  std::ranges::reverse(list);
  return list;
}

void WindowContents::make_room(std::size_t columns, std::size_t windows) {
  defined.resize(columns);
  above.resize(windows);
  inside.resize(windows);
}

std::vector<double> CriticalValues::flattened() const {
  std::vector<double> list;
  for (const AtLevels& values : of_targets) list.insert(list.end(), values.begin(), values.end());
  list.insert(list.end(), within_combined.begin(), within_combined.end());
  return list;
}

void CriticalValues::set(std::span<const double> flattened, std::size_t targets) {
  of_targets.resize(targets);
  for (std::size_t t = 0; t < targets; ++t)
    std::ranges::copy(flattened.subspan(t * kLevels, kLevels), of_targets[t].begin());
  within_combined.assign(flattened.begin() + static_cast<std::ptrdiff_t>(targets * kLevels), flattened.end());
}

void PartialResult::merge(PartialResult&& other) {
  samples += other.samples;
  capped += other.capped;
  if (holds<std::monostate>()) {
    reduced = std::move(other.reduced);
    return;
  }
  const auto cannot_merge = [] { throw std::logic_error("a whole null was reduced twice"); };
  match(
      other.reduced, [](std::monostate&) {},
      [&](ValuePieces& more) { std::ranges::move(more.pieces, std::back_inserter(as<ValuePieces>().pieces)); },
      [&](DistinctValues& more) { as<DistinctValues>().values.add(more.values); },
      [&](Rejections& more) {
        add_counts(as<Rejections>().defined, more.defined);
        add_counts(as<Rejections>().counts, more.counts);
      },
      [&](WindowContents& more) {
        auto& sum = as<WindowContents>();
        add_counts(sum.defined, more.defined);
        add_counts(sum.above, more.above);
        sum.inside.resize(more.inside.size());
        for (std::size_t i = 0; i < more.inside.size(); ++i) sum.inside[i].add(more.inside[i]);
      },
      [&](CriticalValues&) { cannot_merge(); }, [&](Ranks&) { cannot_merge(); });
}

}  // namespace poissonity
