// Elementary functions that give the same bits on every back end, for code that decides a draw.
// They use only +, -, x and /, never fused. The relative error of each is below 1e-15.
// Always qualify exp and log: on vector lanes, argument-dependent lookup would prefer Highway's.
#pragma once

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA::reproducible {

template <class Real, class... Rest>
POISSONITY_FN Real polynomial(const Real& x, double constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return Real(constant);
  } else {
    return polynomial(x, rest...) * x + constant;
  }
}

/// Up to here exp_near_zero() gives the bits of exp().
constexpr double kNearZero = 0.34;

/// e^r for |r| <= ln(2) / 2.
template <class Real>
POISSONITY_FN Real exp_near_zero(const Real& r) {
  // Even and odd terms apart: two short chains of dependent operations instead of one long one.
  const Real r2 = r * r;
  const Real even = polynomial(r2, 1.0 / 2, 1.0 / 24, 1.0 / 720, 1.0 / 40320, 1.0 / 3628800, 1.0 / 479001600);
  const Real odd = polynomial(r2, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800, 1.0 / 6227020800);
  return 1.0 + (r + r2 * (even + r * odd));
}

/// e^x; 0 below -700, and e^700 above 700.
template <class Real>
POISSONITY_FN Real exp(const Real& x) {
  const Real bounded = clamp(x, -700, 700);
  const Real k = floor(bounded * (1 / kLn2) + 0.5);
  const Real r = bounded - k * kLn2High - k * kLn2Low;
  return select(x < -700.0, Real(0.0), exp_near_zero(r) * power_of_two(k));
}

/// e^x, to where a double overflows or underflows.
template <class Real>
POISSONITY_FN Real unbounded_exp(const Real& x) {
  return square(reproducible::exp(Real(0.5 * x)));
}

template <class Real>
POISSONITY_FN Real expm1(const Real& x) {
  const Real series = x * polynomial(x, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320,
                                     1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600);
  return select(abs(x) < 0.25, series, unbounded_exp(x) - 1.0);
}

/// ln((1 + z) / (1 - z)) for |z| <= 0.18.
template <class Real>
POISSONITY_FN Real twice_atanh(const Real& z) {
  return 2.0 * z *
         polynomial(z * z, 1.0, 1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9, 1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19);
}

/// ln(a / b) for positive a and b, accurate also when they are close.
template <class Real>
POISSONITY_FN Real log_ratio(const Real& a, const Real& b) {
  Real k = clamp(binary_exponent(a) - binary_exponent(b), -1020, 1020);
  const Real near = b * power_of_two(k);
  k = select(a > near * kRoot2, k + 1.0, select(a * kRoot2 < near, k - 1.0, k));
  const Real nearest = b * power_of_two(k);
  return k * kLn2High + (twice_atanh((a - nearest) / (a + nearest)) + k * kLn2Low);
}

/// The same, for a caller who knows a - b to more digits than their subtraction would leave.
template <class Real>
POISSONITY_FN Real log_ratio(const Real& a, const Real& b, const Real& difference) {
  const auto close = abs(difference) < 0.25 * b;
  const Real series = twice_atanh(difference / (a + b));
  if (all(close)) return series;
  return select(close, series, log_ratio(a, b));
}

template <class Real>
POISSONITY_FN Real log(const Real& x) {
  return log_ratio(x, Real(1.0));
}

/// ln(1 + x) for x > -1.
template <class Real>
POISSONITY_FN Real log1p(const Real& x) {
  const auto small = abs(x) < 0.25;
  const Real series = twice_atanh(x / (2.0 + x));
  if (all(small)) return series;
  return select(small, series, reproducible::log(Real(1.0 + x)));
}

/// (x - ln(1 + x)) / x^2 for x >= 0.
template <class Real>
POISSONITY_FN Real log1p_curvature(const Real& x) {
  const auto small = x < 0.4;
  const Real inverse = 1.0 / (2.0 + x);
  const Real z = x * inverse;
  const Real series = inverse - 2.0 * z * square(inverse) *
                                    polynomial(z * z, 1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9, 1.0 / 11, 1.0 / 13, 1.0 / 15,
                                               1.0 / 17, 1.0 / 19, 1.0 / 21);
  if (all(small)) return series;
  return select(small, series, (x - reproducible::log(Real(1.0 + x))) / square(x));
}

/// sin(pi x) for x in [0, 1].
template <class Real>
POISSONITY_FN Real sin_pi(const Real& x) {
  const Real angle = kPi * min(x, Real(1.0 - x));
  Real sum = 1.0;
  for (int k = 22; k >= 2; k -= 2) sum = 1.0 - sum * angle * angle * (1.0 / (k * (k + 1)));
  return sum * angle;
}

/// ln Gamma(z) less Stirling's formula, from 1 / z, for z >= 9.
template <class Real>
POISSONITY_FN Real stirling_error(const Real& inverse) {
  return inverse * polynomial(inverse * inverse, 1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188);
}

/// ln k! - [(k + 1/2) ln(k + 1) - (k + 1) + ln(2 pi) / 2] for whole k >= 0, to 1e-13 absolute.
template <class Real>
POISSONITY_FN Real stirling_remainder(const Real& k) {
  Real rest = stirling_error(Real(1.0 / (k + 1.0)));
  if (any(k < 8.0)) {
    rest = select(k == 0.0, Real(0.0810614667953272582), rest);
    rest = select(k == 1.0, Real(0.0413406959554092941), rest);
    rest = select(k == 2.0, Real(0.0276779256849983391), rest);
    rest = select(k == 3.0, Real(0.0207906721037650931), rest);
    rest = select(k == 4.0, Real(0.0166446911898211922), rest);
    rest = select(k == 5.0, Real(0.0138761288230707480), rest);
    rest = select(k == 6.0, Real(0.0118967099458917701), rest);
    rest = select(k == 7.0, Real(0.0104112652619720965), rest);
  }
  return rest;
}

/// ln of the Poisson(mean) probability of k, in a form that does not cancel at large means.
template <class Real>
POISSONITY_FN Real log_poisson_pmf(const Real& k, const Real& mean) {
  const Real next = k + 1.0;
  return k * log_ratio(mean, next) + (next - mean) - 0.5 * reproducible::log(Real(2 * kPi * next)) -
         stirling_remainder(k);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA::reproducible
