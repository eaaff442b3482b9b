// Applies decision rules to one sample's values, on the host or on a device.
#pragma once

#include <cstddef>

#include "kernels/numbers/scalar.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The sample's group of bounds, or -1. `values` points at its first column, and columns are `stride` apart.
POISSONITY_FN int group_of(const Decisions& decisions, const double* values, std::size_t stride) {
  if (decisions.keys == nullptr) return 0;
  const double key = values[static_cast<std::size_t>(decisions.key_column) * stride];
  int group = 0;
  for (int size = decisions.key_count; size > 1; size -= size / 2)
    group += decisions.keys[group + size / 2] <= key ? size / 2 : 0;
  return decisions.keys[group] == key ? group : -1;
}

template <class Real = double>
POISSONITY_FN MaskOf<Real> rejects(const Decisions& decisions, int group, int rule, const double* values,
                                   std::size_t stride) {
  const Bounds* bounds = decisions.bounds + static_cast<std::ptrdiff_t>(group) * decisions.starts[decisions.rule_count];
  MaskOf<Real> rejected = Real(0.0) > 0.0;
  for (int i = decisions.starts[rule]; i < decisions.starts[rule + 1]; ++i) {
    Real value;
    load(value, values + static_cast<std::size_t>(bounds[i].column) * stride);
    rejected = rejected || value < bounds[i].lower || value > bounds[i].upper;
  }
  return rejected;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
