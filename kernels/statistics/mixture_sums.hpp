// One pass over a sample under w Poisson(a) + (1-w) Poisson(b).
#pragma once

#include "kernels/numbers/bounded.hpp"
#include "kernels/numbers/reciprocal.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// What is maximised: the gain in mean log likelihood over Poisson(L), or the affinity sum sqrt(f q).
enum class Closeness : std::uint8_t { likelihood, affinity };

/// ln p(x; mean) - ln p(x; L), a line in x. Measured from L, it keeps its digits at large means.
template <class Real>
struct RelativeLogPmf {
  Real slope;
  Real offset;
  POISSONITY_FN RelativeLogPmf(const Real& mean, const Real& sample_mean) : offset(sample_mean - mean) {
    const auto close = 2.0 * mean > sample_mean;
    slope = log1p(Real(-offset / sample_mean));
    if (!all(close)) slope = select(close, slope, log(Real(mean / sample_mean)));
  }
  [[nodiscard]] POISSONITY_FN Real at(double x) const { return mul_add(slope, Real(x), offset); }
};

/// ln p(x; L). Its rounding error is the same for every candidate, so it does not disturb their order.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real fitted_log_pmf(const S& s, const Real& log_mean, const Column& column, double x) {
  constexpr double kHalfLnTwoPi = 0.91893853320467274;
  const double log_factorial = x < kTabulatedCounts
                                   ? column.constants[static_cast<int>(x)]
                                   : (x + 0.5) * log(x) - x + kHalfLnTwoPi + (1 - 1 / (30 * x * x)) / (12 * x);
  return x * log_mean - s.mean - log_factorial;
}

/// Small counts are walked from 0, and a component's pmf follows from its recurrence, with no exp in the loop.
/// Within these bounds no ratio of two pmfs leaves the range of a double. The bound on the mean keeps the lanes of
/// one law together, where its largest counts would fall on both sides.
constexpr double kLargestWalkedCount = 48;
template <class S, class Real = typename S::Real>
POISSONITY_FN MaskOf<Real> has_small_counts(const S& s) {
  return s.largest <= kLargestWalkedCount && s.mean <= 17.5 && (s.mean >= 0x1p-7 || s.total == 0.0);
}

/// Calls visit(x, count, 1 / x!) for x = 0, 1, ..., as far as any lane with small counts needs.
template <class S, class Visit, class Real = typename S::Real>
POISSONITY_FN void for_each_small_count(const S& s, Visit visit) {
  const auto last = static_cast<int>(min(highest_lane(s.largest), kLargestWalkedCount));
  double inverse_factorial = 1;
  POISSONITY_ROLLED
  for (int x = 0, row = 0; x <= last; inverse_factorial *= reciprocal(++x))
    visit(static_cast<double>(x), Real(s.rows.next_count(x, row)), inverse_factorial);
}

/// A geometric sequence in x, such as a pmf times x!, that stays clear of subnormal numbers.
template <class Real>
struct Powers {
  Real value;
  Real ratio;
  POISSONITY_FN void advance() { value = mul_add(value, ratio, Real(1e-150)); }
};

template <class Real>
struct MixturePoint {
  Real sine;  ///< sqrt w
  Real cosine;
  Real root_a;
  Real root_b;

  POISSONITY_FN void take(MaskOf<Real> wanted, const MixturePoint& other) {
    *this = {select(wanted, other.sine, sine), select(wanted, other.cosine, cosine),
             select(wanted, other.root_a, root_a), select(wanted, other.root_b, root_b)};
  }
};

/// Weighted sums over the sample of the powers 0, 1 and 2 of x's distance from some point.
template <class Real>
struct Spread {
  Real mass = 0.0;
  Real first = 0.0;
  Real second = 0.0;

  POISSONITY_FN void add(const Real& weight, const Real& distance, const Real& squared) {
    mass = mass + weight;
    first = mul_add(weight, distance, first);
    second = mul_add(weight, squared, second);
  }
  /// The same sums, from a point `shift` further on.
  [[nodiscard]] POISSONITY_FN Spread from(const Real& shift) const {
    const Real shifted = first - shift * mass;
    return {mass, shifted, second - shift * (first + shifted)};
  }
  POISSONITY_FN void take(MaskOf<Real> wanted, const Spread& other) {
    *this = {select(wanted, other.mass, mass), select(wanted, other.first, first),
             select(wanted, other.second, second)};
  }
};

/// All that a pass over the sample adds up: moments about each component's mean, under its share of an observation
/// and under the product of the two shares.
template <class Real>
struct MixtureSums {
  Real log_likelihood = 0.0;
  Spread<Real> own_a;
  Spread<Real> own_b;
  Spread<Real> doubt_a;
  Spread<Real> doubt_b;
  Real doubt_ab = 0.0;

  POISSONITY_FN void take(MaskOf<Real> wanted, const MixtureSums& other) {
    log_likelihood = select(wanted, other.log_likelihood, log_likelihood);
    own_a.take(wanted, other.own_a);
    own_b.take(wanted, other.own_b);
    doubt_a.take(wanted, other.doubt_a);
    doubt_b.take(wanted, other.doubt_b);
    doubt_ab = select(wanted, other.doubt_ab, doubt_ab);
  }
};

/// For counts of any size.
template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_OUTLINED MixtureSums<Real> sums_by_logarithms(const S& s, const Column& column, MixturePoint<Real> at) {
  const Real a = square(at.root_a);
  const Real b = square(at.root_b);
  const RelativeLogPmf<Real> first(a, s.mean);
  const RelativeLogPmf<Real> second(b, s.mean);
  const Real log_w = 2.0 * log(at.sine);
  const Real log_rest = 2.0 * log(at.cosine);
  const Real log_mean = kCloseness == Closeness::affinity ? log(s.mean) : Real(0.0);
  MixtureSums<Real> sums;
  const double unit = 1 / s.n;
  s.for_each_count([&](double x, const Real& count) {
    const Real log_a = log_w + first.at(x);
    const Real log_b = log_rest + second.at(x);
    const Real lesser = bounded_exp(max(Real(-abs(Real(log_a - log_b))), Real(-300.0)));
    const Real greater_share = quotient(1.0, 1.0 + lesser);
    Real weight = count * unit;
    if constexpr (kCloseness == Closeness::likelihood) {
      sums.log_likelihood =
          mul_add(weight, max(log_a, log_b) + PendingLog<Real>(1.0 + lesser, 0.0).value(), sums.log_likelihood);
    } else {
      const Real log_greater = max(log_a, log_b) + fitted_log_pmf(s, log_mean, column, x);
      weight = sqrt(Real(weight * (1.0 + lesser))) * bounded_exp(max(Real(0.5 * log_greater), Real(-300.0)));
    }
    const Real greater = weight * greater_share;
    const Real smaller = greater * lesser;
    const Real doubt = smaller * greater_share;
    sums.own_a.add(select(log_a > log_b, greater, smaller), x - a, square(Real(x - a)));
    sums.own_b.add(select(log_a > log_b, smaller, greater), x - b, square(Real(x - b)));
    sums.doubt_a.add(doubt, x - a, square(Real(x - a)));
    sums.doubt_b.add(doubt, x - b, square(Real(x - b)));
    sums.doubt_ab = mul_add(doubt * (x - a), x - b, sums.doubt_ab);
  });
  return sums;
}

/// For small counts, whose moments can be taken about 0.
template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_FN MixtureSums<Real> sums_by_recurrence(const S& s, const MixturePoint<Real>& at) {
  constexpr bool kRelative = kCloseness == Closeness::likelihood;
  // A component beyond this mean gives small counts no probability that matters.
  const auto component = [&](const Real& root_of_weight, const Real& root) {
    const Real mean = min(square(root), Real(256.0));
    return Powers<Real>{square(root_of_weight) * bounded_exp(Real(kRelative ? s.mean - mean : -mean)),
                        kRelative ? quotient(mean, s.mean) : mean};
  };
  Powers<Real> first = component(at.sine, at.root_a);
  Powers<Real> second = component(at.cosine, at.root_b);
  const double unit = reciprocal(static_cast<int>(s.n));
  MixtureSums<Real> sums;
  PendingLog<Real> last_log;
  Real last_weight = 0.0;
  const auto add_last_log = [&] { sums.log_likelihood = mul_add(last_weight, last_log.value(), sums.log_likelihood); };
  for_each_small_count(s, [&](double x, const Real& count, double inverse_factorial) {
    const Real both = first.value + second.value;
    const Real inverse = quotient(1.0, both);
    const Real weight = kRelative ? count * unit : sqrt(Real(count * (unit * inverse_factorial) * both));
    if constexpr (kRelative) {
      add_last_log();
      last_log = PendingLog<Real>(both);
      last_weight = weight;
    }
    const Real own_a = weight * (first.value * inverse);
    const Real share_b = second.value * inverse;
    sums.own_a.add(own_a, x, x * x);
    sums.own_b.add(weight * share_b, x, x * x);
    sums.doubt_a.add(own_a * share_b, x, x * x);
    first.advance();
    second.advance();
  });
  if constexpr (kRelative) add_last_log();
  const Real a = square(at.root_a);
  const Real b = square(at.root_b);
  const Spread<Real> doubt = sums.doubt_a;
  return {sums.log_likelihood, sums.own_a.from(a), sums.own_b.from(b),
          doubt.from(a),       doubt.from(b),      doubt.second - a * doubt.first - b * doubt.from(a).first};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
