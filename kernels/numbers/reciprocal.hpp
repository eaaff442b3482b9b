// 1/k for the small whole numbers that pmf recurrences divide by.
#pragma once

#include "kernels/portable.hpp"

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
  return k < Reciprocals::kSize ? kDeviceReciprocals.values[k] : __drcp_rn(k);
#else
  return k < Reciprocals::kSize ? kReciprocals.values[k] : 1.0 / k;
#endif
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
