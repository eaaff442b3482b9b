// A sample beside its fitted Poisson law, one value of x at a time.
#pragma once

#include "kernels/numbers/scaled.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// How far a walk over the cells goes. Every walk starts where the cdf is still negligible.
enum class Reach : std::uint8_t {
  observed,  ///< to one past the largest observation
  squares,   ///< until squared tail probabilities are negligible
  whole,     ///< until the pmf is negligible
};

/// `Big` is Real wherever that cannot overflow, and otherwise Scaled; narrow() turns it into a Real.
/// A lane may be shown cells outside its own reach. There all but `x` and `cdf` are 0.
template <class Real, class Big>
struct Cell {
  double x;
  Real count;        ///< how often x was seen
  Real share;        ///< count / n
  Big pmf;           ///< p(x)
  Big cdf;           ///< F(x)
  Big tail;          ///< Q(x) = P(X > x), accurate also where it is tiny
  Real gap;          ///< Fn(x) - F(x)
  Big misfit;        ///< |share / pmf - 1|
  MaskOf<Real> own;  ///< whether the cell is within the lane's own reach `observed`
  bool is_near;      ///< whether that may hold in any lane; the compiler knows it
  double step;       ///< 1 / (x + 1)

  /// p / (F Q), the Anderson-Darling weight.
  [[nodiscard]] POISSONITY_FN Real variance_weight() const {
    // The least term spares a division by 0 outside the walk. A sample that needs smaller variances is Scaled.
    if constexpr (sizeof(Big) == sizeof(Real)) {
      return quotient(pmf, mul_add(cdf, tail, Real(1e-300)));
    } else {
      const Big variance = cdf * tail;
      return abs(variance) > Big(0.0) ? narrow(quotient(pmf, variance)) : 0;
    }
  }
};

/// Above it, a walk may start above 0.
constexpr double kHighestMeanWalkedFromZero = 72;

/// The cell at which walks start: what lies below is under e^-36 of the cdf at the smallest observation.
template <class Real>
POISSONITY_FN Real first_cell(const Real& mean, const Real& smallest) {
  return max(floor(Real(mean - sqrt(Real(square(Real(mean - smallest)) + kHighestMeanWalkedFromZero * mean)))),
             Real(0.0));
}

/// The reach `whole` ends once the pmf is below this share of both p(largest observation) and p(mode) x gap_scale().
/// gap_scale() is small at a tiny mean, where every gap is of order mean^2.
constexpr double kNegligibleShare = 0x1p-40;
template <class Real>
POISSONITY_FN Real gap_scale(const Real& mean) {
  return 0x1p-6 * square(min(mean, Real(1.0)));
}

/// The reach `squares` ends at a tail probability below this, which costs under 1e-10 of a sum of squares.
template <class Real>
POISSONITY_FN Real negligible_tail(const Real& mean, double n) {
  return quotient(0x1p-21, sqrt(n)) * square(min(mean, Real(1.0)));
}

/// Below this mean the shares of 0 and 1 match their probabilities in so many digits that subtraction would lose them.
constexpr double kTinyMean = 0x1p-10;

/// share - pmf at x = 0 or 1 for such a mean. With mean L, the terms of order 1 and L cancel exactly, as integers.
template <class Real>
POISSONITY_FN Real tiny_mean_surplus(int x, const Real& count, const Real& total, const Real& mean, double n,
                                     double unit) {
  // e^-L - 1 + L
  const Real curvature = square(mean) * (0.5 - mean * (1.0 / 6 - mean * (1.0 / 24 - mean * (1.0 / 120))));
  return x == 0 ? Real((total - (n - count)) * unit - curvature)
                : Real((count - total) * unit + mean * (mean - curvature));
}

/// Whether every probability between the smallest and the largest observation is above 1e-140,
/// so that the square of a reciprocal fits a double.
template <class Sample, class Real = typename Sample::Real>
POISSONITY_FN MaskOf<Real> fits_a_double(const Sample& s) {
  const auto left_fits = square(Real(s.mean - s.smallest)) <= 200.0 * s.mean;
  const auto right_fits = square(Real(s.largest - s.mean)) <= 400.0 * s.mean || s.largest <= 8.0;
  if (all(right_fits)) return left_fits;
  // The exponent of Chernoff's bound, with a step to spare for the cell beyond the largest.
  const Real exponent = (s.largest + 1.0) * log(Real((s.largest + 1.0) / s.mean)) - s.largest + s.mean;
  return left_fits && (right_fits || exponent <= 280.0);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
