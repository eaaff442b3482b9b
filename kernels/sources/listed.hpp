// Histograms that the host has listed, to be summed with their masses instead of drawn.
#pragma once

#include "kernels/sources/philox.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real, class Histogram>
POISSONITY_FN void read_listed(const Stream<Real>& stream, const double* list, Histogram& histogram) {
  static_assert(kListedAtOnce % kWidth<Real> == 0);
  const auto values = static_cast<std::size_t>(list[1]);
  const double* counts = list + place_in_list(static_cast<std::size_t>(stream.first_sample()), values);
  POISSONITY_ROLLED
  for (std::size_t row = 0; row < values; ++row) {
    Real count;
    load(count, counts + row * kListedAtOnce);
    if (any(count > 0.0)) histogram.add_row(list[0] + static_cast<double>(row), count);
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
