// The reduction `count`: decision rules, applied to one sample's values.
#pragma once

#include <cstddef>

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels {

/// One tail of a column: its upper one if `sign` is 1, and its lower one if it is -1.
struct Side {
  int column = 0;
  int sign = 1;

  friend bool operator==(const Side&, const Side&) = default;
  template <class Archive>
  void fields(Archive& archive) {
    archive(column, sign);
  }
};

/// Rule r rejects if sign x value is above the threshold for any of sides[starts[r]..starts[r+1]). An undefined value
/// never is. With keys there is a group of thresholds for each. A sample takes the group whose key is its value of
/// `key_column`, and is not counted if there is none.
struct Rules {
  const Side* sides = nullptr;
  const int* starts = nullptr;
  const double* thresholds = nullptr;  ///< by group, then by side
  const double* keys = nullptr;        ///< rising
  int rule_count = 0;
  int key_count = 0;
  int key_column = 0;
};

}  // namespace poissonity::kernels

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The sample's group, or -1. `values` points at its first column, and columns are `stride` apart.
POISSONITY_FN int group_of(const Rules& rules, const double* values, std::size_t stride) {
  if (rules.keys == nullptr) return 0;
  const double key = values[static_cast<std::size_t>(rules.key_column) * stride];
  int group = 0;
  for (int size = rules.key_count; size > 1; size -= size / 2)
    group += rules.keys[group + size / 2] <= key ? size / 2 : 0;
  return rules.keys[group] == key ? group : -1;
}

POISSONITY_FN const double* thresholds_of(const Rules& rules, int group) {
  return rules.thresholds + static_cast<std::ptrdiff_t>(group) * rules.starts[rules.rule_count];
}

template <class Real = double>
POISSONITY_FN MaskOf<Real> rejects(const Rules& rules, int group, int rule, const double* values, std::size_t stride) {
  const double* thresholds = thresholds_of(rules, group);
  MaskOf<Real> rejected = Real(0.0) > 0.0;
  for (int i = rules.starts[rule]; i < rules.starts[rule + 1]; ++i) {
    Real value;
    load(value, values + static_cast<std::size_t>(rules.sides[i].column) * stride);
    rejected = rejected || value * static_cast<double>(rules.sides[i].sign) > thresholds[i];
  }
  return rejected;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
