// exp and log for inner loops whose arguments have a known range. They take half the work of the general ones.
#pragma once

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real, class... Rest>
POISSONITY_FN Real fused_polynomial(const Real& x, double constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return Real(constant);
  } else {
    return mul_add(fused_polynomial(x, rest...), x, Real(constant));
  }
}

/// e^x for |x| <= 700, to 1e-15 relative.
template <class Real>
POISSONITY_FN Real bounded_exp(const Real& x) {
  constexpr double kRounder = 0x1.8p52;
  const Real k = mul_add(x, Real(1 / kLn2), Real(kRounder)) - kRounder;
  const Real r = mul_add(k, Real(-kLn2Low), mul_add(k, Real(-kLn2High), x));
  const Real r2 = r * r;
  const Real even =
      fused_polynomial(r2, 1.0, 1.0 / 2, 1.0 / 24, 1.0 / 720, 1.0 / 40320, 1.0 / 3628800, 1.0 / 479001600);
  const Real odd = fused_polynomial(r2, 1.0, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800);
  return mul_add(odd, r, even) * power_of_two(k);
}

/// A logarithm in two steps, so that a loop can start one while it ends the last. It is good to 3e-16 absolute,
/// beside its rounding.
template <class Real>
class PendingLog {
 public:
  PendingLog() = default;
  /// Of scaled x 2^exponent, with `scaled` in [1, 2].
  POISSONITY_FN PendingLog(const Real& scaled, const Real& exponent)
      : z_(quotient(scaled - kRoot2, scaled + kRoot2)), exponent_(exponent) {}
  /// For positive normal x.
  POISSONITY_FN explicit PendingLog(const Real& x) : PendingLog(mantissa(x), binary_exponent(x)) {}

  [[nodiscard]] POISSONITY_FN Real value() const {
    const Real z2 = z_ * z_;
    const Real z4 = z2 * z2;
    const Real series = mul_add(fused_polynomial(z4, 2.0 / 3, 2.0 / 7, 2.0 / 11, 2.0 / 15, 2.0 / 19), z2,
                                fused_polynomial(z4, 2.0, 2.0 / 5, 2.0 / 9, 2.0 / 13, 2.0 / 17));
    return mul_add(series, z_, mul_add(exponent_, Real(kLn2), Real(0.5 * kLn2)));
  }

 private:
  Real z_ = 0.0;
  Real exponent_ = 0.0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
