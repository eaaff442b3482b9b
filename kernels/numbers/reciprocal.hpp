// 1/k for the small whole numbers that pmf recurrences divide by.
#pragma once

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct Reciprocals {
  static constexpr int kSize = 512;
  double values[kSize]{};
  constexpr Reciprocals() {
    for (int k = 1; k < kSize; ++k) values[k] = 1.0 / k;
  }
};

#if defined(__CUDACC__)
static __constant__ const Reciprocals kDeviceReciprocals{};
#endif
inline constexpr Reciprocals kReciprocals{};

/// The same bits as 1.0 / k.
POISSONITY_FN double reciprocal(int k) {
#if defined(__CUDA_ARCH__)
  if (k < Reciprocals::kSize) return kDeviceReciprocals.values[k];
  // From within one ulp, a last fused step rounds correctly (Markstein 1990).
  const double close = inverse_on_device(k);
  return ::fma(close, ::fma(-static_cast<double>(k), close, 1.0), close);
#else
  return k < Reciprocals::kSize ? kReciprocals.values[k] : 1.0 / k;
#endif
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
