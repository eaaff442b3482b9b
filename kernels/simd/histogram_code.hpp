// A small histogram as two numbers, so that it can be looked up.
#pragma once

#include "kernels/simd/lane_histograms.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The counts of 1, 2, ... are the digits of two doubles, on top of 2^52. The zeros follow from n.
class HistogramCode {
 public:
  using Real = LaneReal;
  static constexpr int kWords = 2;

  explicit HistogramCode(double n) : n_(n) {
    int bits = 1;
    for (; bits < 8 && radix_ <= n; ++bits) radix_ *= 2;
    digits_ = 52 / bits;
  }

  /// False unless every lane's histogram has a code.
  POISSONITY_FN bool pack(const LaneRows& rows, Real (&words)[kWords]) const {
    const int top = rows.first_value + rows.size - 1;
    if (top > kWords * digits_) return false;
    Real most = 0.0;
    POISSONITY_UNROLL
    for (int word = 0; word < kWords; ++word) {
      Real number = 0.0;
      for (int x = top < (word + 1) * digits_ ? top : (word + 1) * digits_; x > word * digits_; --x) {
        const Real count = x >= rows.first_value ? rows.count(x - rows.first_value) : Real(0.0);
        number = mul_add(number, Real(radix_), count);
        most = max(most, count);
      }
      words[word] = number + kOffset;
    }
    return all(most < radix_);
  }

  POISSONITY_FN void unpack(const Real (&words)[kWords], LaneHistograms& histogram) const {
    histogram.restart(0);
    Real zeros = n_;
    for (int word = 0; word < kWords; ++word) {
      Real number = words[word] - kOffset;
      for (int x = word * digits_ + 1; any(number > 0.0); ++x) {
        const Real higher = floor(Real(number * (1 / radix_)));
        const Real count = number - higher * radix_;
        histogram.add_row(x, count);
        zeros = zeros - count;
        number = higher;
      }
    }
    histogram.add_row(0, zeros);
  }

 private:
  static constexpr double kOffset = 0x1p52;
  double n_;
  double radix_ = 2;
  int digits_;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
