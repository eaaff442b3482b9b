// Order statistics of a column across vector lanes. The columns here may have any length.
#pragma once

#include <cstddef>

#include "kernels/simd/engine.hpp"
#include "kernels/simd/lanes.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Fewer values than there are lanes. Undefined ones fill the rest.
POISSONITY_FN LaneReal last_group(const double* values, std::size_t count) {
  double padded[kWidth<LaneReal>];
  for (std::size_t i = 0; i < kWidth<LaneReal>; ++i) padded[i] = i < count ? values[i] : kUndefined;
  LaneReal group;
  load(group, padded);
  return group;
}

/// Calls visit(lanes) over the values, which it may overwrite as it goes.
template <class Visit>
POISSONITY_FN void for_each_group(const double* values, std::size_t count, Visit visit) {
  constexpr std::size_t kLanes = kWidth<LaneReal>;
  const std::size_t whole = count / kLanes * kLanes;
  const LaneReal last = last_group(values + whole, count - whole);
  LaneReal group;
  for (const double* next = values; next != values + whole; next += kLanes) {
    load(group, next);
    visit(group);
  }
  visit(last);
}

inline Split split_at(const double* values, std::size_t count, double limit) {
  Tally below;
  Tally up_to;
  for_each_group(values, count, [&](const LaneReal& value) {
    below.add(value < limit);
    up_to.add(value <= limit);
  });
  return {below.total(), up_to.total()};
}

inline TailCounts keep_tail(const double* values, std::size_t count, double sign, double cut, double* kept) {
  double* next = kept;
  Tally defined;
  for_each_group(values, count, [&](const LaneReal& value) {
    const LaneReal signed_value = value * sign;
    next = store_where(signed_value >= cut, signed_value, next);
    defined.add(value <= kInfinity);
  });
  return {static_cast<std::size_t>(next - kept), defined.total()};
}

/// Of five of the values, the one that should lie nearest the position.
inline double choose_pivot(const double* values, std::size_t count, std::size_t position) {
  constexpr std::size_t kSome = 5;
  double some[kSome];
  POISSONITY_UNROLL
  for (std::size_t i = 0; i < kSome; ++i) {
    some[i] = values[i * count / kSome];
    POISSONITY_UNROLL
    for (std::size_t j = i; j > 0; --j) {
      const double low = min(some[j - 1], some[j]);
      some[j] = max(some[j - 1], some[j]);
      some[j - 1] = low;
    }
  }
  return some[position * kSome / count];
}

/// Quickselect that counts first, and then copies only the side that holds the position.
inline double value_in_order(const double* values, std::size_t count, std::size_t position, double* scratch) {
  for (;; values = scratch) {
    const double pivot = choose_pivot(values, count, position);
    const Split split = split_at(values, count, pivot);
    double* next = scratch;
    if (position < split.below) {
      for_each_group(values, count, [&](const LaneReal& value) { next = store_where(value < pivot, value, next); });
    } else if (position >= split.up_to) {
      for_each_group(values, count, [&](const LaneReal& value) { next = store_where(value > pivot, value, next); });
      position -= split.up_to;
    } else {
      return pivot;
    }
    count = static_cast<std::size_t>(next - scratch);
  }
}

inline ExtremeCounts count_extremes(const double* values, std::size_t count, std::size_t stride,
                                    const Extremes* extremes, std::size_t columns) {
  constexpr std::size_t kLanes = kWidth<LaneReal>;
  Tally defined;
  Tally extreme;
  const auto add = [&](auto value_in) {
    auto is_defined = LaneReal(0.0) > 0.0;
    auto is_extreme = is_defined;
    for (std::size_t column = 0; column < columns; ++column) {
      const LaneReal value = value_in(values + column * stride);
      is_defined = is_defined || value <= kInfinity;
      is_extreme = is_extreme || value <= extremes[column].low || value >= extremes[column].high;
    }
    defined.add(is_defined);
    extreme.add(is_extreme);
  };
  LaneReal group;
  for (; count >= kLanes; count -= kLanes, values += kLanes)
    add([&](const double* at) { return load(group, at), group; });
  add([&](const double* at) { return last_group(at, count); });
  return {defined.total(), extreme.total()};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
