// The vocabulary of kernel code, for one lane. simd/lanes.hpp gives the same functions for many lanes.
//
// Kernel code is generic over `Real`. It branches only on any() or all() of a comparison, and
// chooses per lane with select().
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "kernels/portable.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// `Word` holds 32 random bits or a small count in each lane.
template <class Real>
struct LaneTraits {
  using Mask = bool;
  using Word = std::int32_t;
  static constexpr int width = 1;
};
template <class Real>
using MaskOf = typename LaneTraits<Real>::Mask;
template <class Real>
using WordOf = typename LaneTraits<Real>::Word;
template <class Real>
constexpr int kWidth = LaneTraits<Real>::width;

constexpr double kInfinity = __builtin_huge_val();
/// Marks an undefined statistic on its way out of a kernel. Every consumer tests for it first.
constexpr double kUndefined = __builtin_nan("");
constexpr double kLn2 = 0.6931471805599453094;
// ln 2 in two parts, the first with enough trailing zeros for an exact product with an exponent.
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
constexpr double kRoot2 = 1.4142135623730951;
constexpr double kPi = 3.14159265358979323846;
constexpr std::int32_t kLowestWord = -2147483647 - 1;
constexpr std::int32_t kHighestWord = 2147483647;

POISSONITY_FN bool any(bool mask) { return mask; }
POISSONITY_FN bool all(bool mask) { return mask; }
POISSONITY_FN double select(bool mask, double yes, double no) { return mask ? yes : no; }
POISSONITY_FN double min(double a, double b) { return b < a ? b : a; }
POISSONITY_FN double max(double a, double b) { return b > a ? b : a; }
POISSONITY_FN double abs(double x) { return ::fabs(x); }
POISSONITY_FN double floor(double x) { return ::floor(x); }
POISSONITY_FN double sqrt(double x) { return ::sqrt(x); }
POISSONITY_FN double exp(double x) { return ::exp(x); }
POISSONITY_FN double expm1(double x) { return ::expm1(x); }
POISSONITY_FN double log(double x) { return ::log(x); }
POISSONITY_FN double log1p(double x) { return ::log1p(x); }
POISSONITY_FN double narrow(double x) { return x; }

POISSONITY_FN double lowest_lane(double x) { return x; }
POISSONITY_FN double highest_lane(double x) { return x; }
POISSONITY_FN unsigned lane_bits(bool mask) { return mask ? 1 : 0; }
POISSONITY_FN void store(double x, double* to) { *to = x; }
POISSONITY_FN void load(double& x, const double* from) { x = *from; }

/// a b + c, fused where the hardware does it. Code that decides a draw must not use it.
POISSONITY_FN double mul_add(double a, double b, double c) {
#if defined(__CUDA_ARCH__) || defined(__FP_FAST_FMA)
  return ::fma(a, b, c);
#else
  return a * b + c;
#endif
}

#if defined(__CUDA_ARCH__)
/// 1 / b for a normal b, by Newton's steps. A division would call a subroutine, which takes a dozen registers.
__device__ __forceinline__ double inverse_on_device(double b) {
  double estimate = 0;
  asm("rcp.approx.ftz.f64 %0, %1;" : "=d"(estimate) : "d"(b));
  const double error = ::fma(-b, estimate, 1.0);
  return ::fma(estimate, ::fma(error, error, error), estimate);
}
#endif

/// a / b for a normal b, to within two roundings. Code that decides a draw must not use it.
POISSONITY_FN double quotient(double a, double b) {
#if defined(__CUDA_ARCH__)
  return a * inverse_on_device(b);
#else
  return a / b;
#endif
}

/// 2^k for whole k in [-1022, 1023].
POISSONITY_FN double power_of_two(double k) {
  // The sum holds the biased exponent in its low bits. Unlike a cast, it is harmless if k is NaN.
  double result = k + (0x1p52 + 1023);
  std::uint64_t bits = 0;
  std::memcpy(&bits, &result, sizeof bits);
  bits <<= 52U;
  std::memcpy(&result, &bits, sizeof result);
  return result;
}

/// floor(log2 x) for positive normal x.
POISSONITY_FN double binary_exponent(double x) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof bits);
  return static_cast<int>((bits >> 52U) & 0x7ffU) - 1023;
}

/// x / 2^binary_exponent(x).
POISSONITY_FN double mantissa(double x) { return x * power_of_two(-binary_exponent(x)); }

POISSONITY_FN bool is_zero(std::int32_t word) { return word == 0; }
POISSONITY_FN double to_real(std::int32_t word) { return word; }
/// For whole x within the range of a word.
POISSONITY_FN std::int32_t to_word(double x) { return static_cast<std::int32_t>(x); }

// A word as two signed 16-bit halves. Limits and counts are held in whatever form suits the instruction set.
POISSONITY_FN std::int32_t half_limit(std::int32_t limit) { return limit * 65536; }
POISSONITY_FN std::int32_t count_halves_below(std::int32_t count, std::int32_t word, std::int32_t limit) {
  return count + (word < limit ? 1 : 0) +
         (static_cast<std::int32_t>(static_cast<std::uint32_t>(word) << 16U) < limit ? 1 : 0);
}
POISSONITY_FN std::int32_t total_of_halves(std::int32_t count) { return count; }
POISSONITY_FN std::int32_t with_high_half(std::int32_t word, std::int32_t from) {
  return (word & 0xFFFF) | (from & ~0xFFFF);
}

template <class Real>
POISSONITY_FN Real square(const Real& x) {
  return x * x;
}

template <class Real>
POISSONITY_FN Real clamp(const Real& x, double low, double high) {
  return min(max(x, Real(low)), Real(high));
}

/// A sum that is set to exactly 0 if it is only the rounding error of its terms, so that true zeros tie.
template <class Real>
class SnappedSum {
 public:
  POISSONITY_FN SnappedSum& add(const Real& term) { return add(term, abs(term)); }
  /// For a term that is itself a difference of numbers as large as `size`.
  POISSONITY_FN SnappedSum& add(const Real& term, const Real& size) {
    sum_ = sum_ + term;
    size_ = size_ + size;
    return *this;
  }
  [[nodiscard]] POISSONITY_FN Real value() const {
    constexpr double kEightRoundings = 0x1p-50;
    return select(size_ * kEightRoundings < abs(sum_), sum_, Real(0.0));
  }

 private:
  Real sum_ = 0.0;
  Real size_ = 0.0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
