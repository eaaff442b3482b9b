#include "host/experiment/runs.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <utility>

namespace poissonity {
namespace {

/// One of the values, likely to lie a little further in than this rank from the top.
double pivot_near(std::span<const Runs::Run> runs, std::uint64_t rank) {
  constexpr std::size_t kDrawn = 12;
  if (runs.size() < 8 * kDrawn) return runs[runs.size() / 2].value;
  std::array<double, kDrawn> drawn{};
  std::uint64_t weight = 0;
  for (std::size_t i = 0; i < kDrawn; ++i) {
    drawn[i] = runs[i * runs.size() / kDrawn].value;
    weight += runs[i * runs.size() / kDrawn].count;
  }
  std::ranges::sort(drawn, std::greater());
  const std::size_t place = std::min<std::size_t>(rank * kDrawn * kDrawn / weight / runs.size(), kDrawn - 1);
  return drawn[place < kDrawn / 2 ? place + 1 : place - 1];
}

}  // namespace

void Runs::add(std::span<const double> values) {
  const std::size_t start = runs_.size();
  constexpr std::size_t kFewValues = 32;
  if (values.size() < kFewValues) {
    for (const double value : values) runs_.push_back({value + 0.0, 1});
  } else {
    // A small cache of recent values catches atoms before they cost a sort.
    std::array<std::uint32_t, 256> recent{};
    for (const double value : values) {
      std::uint32_t& slot = recent[(std::bit_cast<std::uint64_t>(value) * 0x9E3779B97F4A7C15U) >> 56U];
      if (slot > 0 && runs_[start + slot - 1].value == value) {
        ++runs_[start + slot - 1].count;
      } else {
        runs_.push_back({value + 0.0, 1});
        slot = static_cast<std::uint32_t>(runs_.size() - start);
      }
    }
  }
  compact_if_grown();
}

void Runs::add(const Runs& other) {
  runs_.insert(runs_.end(), other.runs_.begin(), other.runs_.end());
  compact_if_grown();
}

void Runs::compact_if_grown() {
  constexpr std::size_t kWorthSorting = 1 << 15;
  if (runs_.size() > 2 * sorted_size_ + kWorthSorting) sorted();
}

const std::vector<Runs::Run>& Runs::sorted() {
  if (sorted_size_ == runs_.size()) return runs_;
  const auto falling = [](const Run& a, const Run& b) { return a.value > b.value; };
  const auto fresh = runs_.begin() + static_cast<std::ptrdiff_t>(sorted_size_);
  boost::sort::pdqsort_branchless(fresh, runs_.end(), falling);
  std::inplace_merge(runs_.begin(), fresh, runs_.end(), falling);
  std::size_t last = 0;
  for (std::size_t i = 1; i < runs_.size(); ++i) {
    if (runs_[i].value == runs_[last].value) {
      runs_[last].count += runs_[i].count;
    } else {
      runs_[++last] = runs_[i];
    }
  }
  runs_.resize(sorted_size_ = last + 1);
  return runs_;
}

// Quickselect on copies, with no branch that depends on a value.
std::optional<double> Runs::at_rank(std::uint64_t rank) const {
  std::array<std::vector<Run>, 2> rooms;
  for (std::span<const Run> left = runs_; !left.empty(); std::swap(rooms[0], rooms[1])) {
    rooms[0].resize(std::max(rooms[0].size(), left.size()));
    const std::span room = std::span(rooms[0]).first(left.size());
    const double pivot = pivot_near(left, rank);
    Run* higher = room.data();
    Run* lower = room.data() + room.size();
    std::uint64_t above = 0;
    std::uint64_t at_least = 0;
    for (const Run run : left) {
      const auto is_higher = static_cast<std::uint64_t>(run.value > pivot);
      const auto is_lower = static_cast<std::uint64_t>(run.value < pivot);
      *higher = run;
      lower[-1] = run;
      higher += is_higher;
      lower -= is_lower;
      above += run.count & (0 - is_higher);
      at_least += run.count & (is_lower - 1);
    }
    if (above < rank && rank <= at_least) return pivot;
    left = rank <= above ? std::span(room.data(), higher) : std::span(lower, room.data() + room.size());
    if (rank > above) rank -= at_least;
  }
  return std::nullopt;
}

std::uint64_t Runs::count_above(double threshold) const {
  std::uint64_t count = 0;
  for (const Run& run : runs_) count += run.count * static_cast<std::uint64_t>(run.value > threshold);
  return count;
}

std::uint64_t Runs::narrow(double low, double high) {
  const std::uint64_t above = count_above(high);
  const std::size_t in_order = std::exchange(sorted_size_, 0);
  std::size_t size = 0;
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    const double value = runs_[i].value;
    runs_[size] = runs_[i];
    size += static_cast<std::size_t>(value >= low) & static_cast<std::size_t>(value <= high);
    if (i + 1 == in_order) sorted_size_ = size;
  }
  runs_.resize(size);
  return above;
}

}  // namespace poissonity
