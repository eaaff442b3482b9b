// A double with a second exponent, for the probabilities of far outliers (10^-70000000 and the like).
#pragma once

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// mantissa x 2^(512 shifts). Scaling by powers of two is exact, so wherever a double would stay in
/// range this gives the same bits.
class Scaled {
 public:
  Scaled() = default;
  POISSONITY_FN Scaled(double value) : Scaled(value, 0) {}  // NOLINT(google-explicit-constructor)

  /// e^x for any x.
  POISSONITY_FN static Scaled exponential(double x) {
    if (::fabs(x) < 700) return {::exp(x)};
    const double shifts = max(::floor(x / kLnShift + 0.5), -1e8);
    return {::exp(x - shifts * kLnShift), static_cast<int>(shifts)};
  }

  friend POISSONITY_FN Scaled operator*(Scaled a, Scaled b) {
    return {a.mantissa_ * b.mantissa_, a.shifts_ + b.shifts_};
  }
  friend POISSONITY_FN Scaled operator/(Scaled a, Scaled b) {
    return {a.mantissa_ / b.mantissa_, a.shifts_ - b.shifts_};
  }
  friend POISSONITY_FN Scaled operator-(Scaled a) { return {-a.mantissa_, a.shifts_}; }
  friend POISSONITY_FN Scaled operator+(Scaled a, Scaled b) {
    if (a.shifts_ == b.shifts_) return {a.mantissa_ + b.mantissa_, a.shifts_};
    return mul_add(a, Scaled(1.0), b);
  }
  friend POISSONITY_FN Scaled operator-(Scaled a, Scaled b) { return a + -b; }
  friend POISSONITY_FN bool operator<(Scaled a, Scaled b) {
    return a.shifts_ == b.shifts_ ? a.mantissa_ < b.mantissa_ : (a - b).mantissa_ < 0;
  }
  friend POISSONITY_FN bool operator>(Scaled a, Scaled b) { return b < a; }

  friend POISSONITY_OUTLINED Scaled mul_add(Scaled a, Scaled b, Scaled c) {
    const int shifts = a.shifts_ + b.shifts_;
    if (a.mantissa_ == 0 || b.mantissa_ == 0) return c;
    if (c.mantissa_ == 0 || c.shifts_ < shifts - 2) return a * b;
    if (c.shifts_ > shifts + 1) return c;
    return {POISSONITY_ISA::mul_add(a.mantissa_, b.mantissa_, shifted(c.mantissa_, c.shifts_ - shifts)), shifts};
  }
  friend POISSONITY_FN Scaled quotient(Scaled a, Scaled b) {
    return {POISSONITY_ISA::quotient(a.mantissa_, b.mantissa_), a.shifts_ - b.shifts_};
  }
  friend POISSONITY_FN Scaled select(bool mask, Scaled yes, Scaled no) { return mask ? yes : no; }
  friend POISSONITY_FN Scaled max(Scaled a, Scaled b) { return b > a ? b : a; }
  friend POISSONITY_FN Scaled min(Scaled a, Scaled b) { return b < a ? b : a; }
  friend POISSONITY_FN Scaled abs(Scaled a) { return {::fabs(a.mantissa_), a.shifts_}; }
  friend POISSONITY_FN Scaled sqrt(Scaled a) {
    const int odd = a.shifts_ % 2 != 0 ? 1 : 0;
    return {::sqrt(shifted(a.mantissa_, odd)), (a.shifts_ - odd) / 2};
  }
  friend POISSONITY_FN double log(Scaled a) {
    const bool fits = a.shifts_ >= -1 && a.shifts_ <= 1;
    return fits ? ::log(narrow(a)) : ::log(a.mantissa_) + a.shifts_ * kLnShift;
  }
  /// The nearest double: an infinity or 0 beyond its range.
  friend POISSONITY_FN double narrow(Scaled a) { return shifted(a.mantissa_, a.shifts_); }

 private:
  static constexpr double kUp = 0x1p512;
  static constexpr double kDown = 0x1p-512;
  static constexpr double kLnShift = 512 * kLn2;

  // Keeps the mantissa within 2^-256..2^256, so that a product of two is still a normal double.
  POISSONITY_FN Scaled(double mantissa, int shifts) : mantissa_(mantissa), shifts_(shifts) {
    const double size = ::fabs(mantissa);
    if (size > 0x1p256 || (size < 0x1p-256 && (size > 0 || shifts != 0))) *this = rescaled(mantissa, shifts);
  }

  POISSONITY_OUTLINED static Scaled rescaled(double mantissa, int shifts) {
    const double size = ::fabs(mantissa);
    const int steps = size > 1 ? (size > 0x1p768 ? 2 : 1) : (size < 0x1p-768 ? -2 : -1);
    Scaled result;
    result.mantissa_ = shifted(mantissa, -steps);
    result.shifts_ = size == 0 ? 0 : shifts + steps;
    return result;
  }

  POISSONITY_FN static double shifted(double mantissa, int shifts) {
    return shifts == 0 ? mantissa : shifted_far(mantissa, shifts);
  }

  POISSONITY_OUTLINED static double shifted_far(double mantissa, int shifts) {
    const double step = shifts > 0 ? kUp : kDown;
    const int steps = shifts > 0 ? shifts : -shifts;
    if (steps > 2) return shifts > 0 ? mantissa * kInfinity : 0.0;
    return steps == 1 ? mantissa * step : mantissa * step * step;
  }

  double mantissa_ = 0;
  int shifts_ = 0;
};

/// e^x as a `Big`: Scaled where a sample needs it, and otherwise the sample's own Real.
template <class Big, class Real>
POISSONITY_FN Big big_exp(const Real& x) {
  if constexpr (requires { Big::exponential(x); }) {
    return Big::exponential(x);
  } else {
    return exp(x);
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
