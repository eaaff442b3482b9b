// Reduces columns of values across vector lanes: counts against thresholds, and the few values near a critical one.
#pragma once

#include <cstddef>

#include "kernels/reduce/rules.hpp"
#include "kernels/simd/engine.hpp"
#include "kernels/simd/lanes.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

inline std::size_t count_defined(const double* values, std::size_t count) {
  Tally defined;
  for (std::size_t i = 0; i < count; i += kWidth<LaneReal>) {
    LaneReal value;
    load(value, values + i);
    defined.add(value <= kInfinity);
  }
  return defined.total();
}

template <bool kMirrored>
WindowCounts keep_side(const Window& window, const double* values, std::size_t count, double* kept) {
  const LaneReal low = kMirrored ? -window.low : window.low;
  const LaneReal high = kMirrored ? -window.high : window.high;
  const auto beyond = [&](const LaneReal& value) { return kMirrored ? value < high : value > high; };
  const auto inside = [&](const LaneReal& value) {
    return !beyond(value) && (kMirrored ? value <= low : value >= low);
  };
  Tally above;
  LaneReal value;
  std::size_t size = 0;
  // A branch on each group would often be mispredicted, so the few that have a value inside are listed first.
  constexpr std::size_t kAtOnce = 64;
  for (const double *group = values, *end = values + count; group != end;) {
    const double* listed[kAtOnce];
    std::size_t listed_count = 0;
    const auto left = static_cast<std::size_t>(end - group);
    for (const double* stop = group + (left < kAtOnce * kWidth<LaneReal> ? left : kAtOnce * kWidth<LaneReal>);
         group != stop; group += kWidth<LaneReal>) {
      load(value, group);
      above.add(beyond(value));
      listed[listed_count] = group;
      listed_count += any(inside(value)) ? 1U : 0U;
    }
    for (std::size_t i = 0; i < listed_count; ++i) {
      load(value, listed[i]);
      for (unsigned bits = lane_bits(inside(value)); bits != 0; bits &= bits - 1)
        kept[size++] = window.sign * listed[i][__builtin_ctz(bits)];
    }
  }
  return {above.total(), size};
}

inline WindowCounts keep_window(const Window& window, const double* values, std::size_t count, double* kept) {
  return (window.sign < 0 ? keep_side<true> : keep_side<false>)(window, values, count, kept);
}

inline void count_rejections(const Rules& rules, int group, const double* values, std::size_t stride, std::size_t count,
                             std::uint64_t* rejections) {
  for (int rule = 0; rule < rules.rule_count; ++rule) {
    Tally rejected;
    const Side* const side = rules.sides + rules.starts[rule];
    // Most rules read one side, and take far fewer instructions with that known.
    if (rules.starts[rule + 1] - rules.starts[rule] == 1) {
      const double* const column = values + static_cast<std::size_t>(side->column) * stride;
      const LaneReal sign = side->sign;
      const LaneReal threshold = thresholds_of(rules, group)[rules.starts[rule]];
      LaneReal value;
      for (const double* lanes = column; lanes != column + count; lanes += kWidth<LaneReal>) {
        load(value, lanes);
        rejected.add(value * sign > threshold);
      }
    } else {
      for (const double* lanes = values; lanes != values + count; lanes += kWidth<LaneReal>)
        rejected.add(rejects<LaneReal>(rules, group, rule, lanes, stride));
    }
    rejections[rule] += rejected.total();
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
