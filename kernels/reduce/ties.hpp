// When two values of a statistic count as equal, and their order as integers.
#pragma once

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

POISSONITY_FN bool is_defined(double value) { return value <= kInfinity; }

/// The highest value that ties with `value`. Two values tie when they are equal, or both finite and
/// within 1e-9 of the larger magnitude.
POISSONITY_FN double highest_tie(double value) {
  constexpr double kKept = 1 - 1e-9;
  constexpr double kLargest = 0x1.fffffffffffffp1023;
  if (abs(value) == kInfinity) return value;
  return value > 0 ? min(value / kKept, kLargest) : value * kKept;
}
POISSONITY_FN double lowest_tie(double value) { return -highest_tie(-value); }

/// A value's place among all doubles. Both zeros have one place, and an undefined value has the last.
using Ordinal = std::uint64_t;
constexpr Ordinal kOrdinalOfZero = Ordinal{1} << 63U;
constexpr Ordinal kUndefinedOrdinal = ~Ordinal{0};

POISSONITY_FN Ordinal ordinal_of(double value) {
  Ordinal bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  if (!is_defined(value)) return kUndefinedOrdinal;
  return bits < kOrdinalOfZero ? bits + kOrdinalOfZero : kOrdinalOfZero - (bits - kOrdinalOfZero);
}

POISSONITY_FN double value_of(Ordinal ordinal) {
  const Ordinal bits =
      ordinal >= kOrdinalOfZero ? ordinal - kOrdinalOfZero : kOrdinalOfZero + (kOrdinalOfZero - ordinal);
  double value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
