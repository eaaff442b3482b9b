// Tests that compare observed counts O with expected counts E (Karlis and Xekalaki 2000, corrected).
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Sums term(O, E, O - E) over the classes {<= lo}, lo + 1, ..., hi - 1, {>= hi}, where lo is the smallest x with
/// n F(x) >= least, and hi the smallest with n Q(x) < least, but at most the largest observation.
/// Undefined if lo >= hi or n < 2 least.
template <class S, class Term, class Real = typename S::Real>
POISSONITY_FN Real sum_over_classes(const S& s, double least, Term term) {
  if (s.n < 2 * least) return kUndefined;
  Real sum = 0.0;
  Real pooled = 0.0;  // observations in the classes so far
  Real pooled_gap = 0.0;
  Real seen = 0.0;
  auto open = s.total > 0.0;
  auto started = s.total < 0.0;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) {
    seen = seen + cell.count;
    const Real pmf = narrow(cell.pmf);
    const auto reached = open && cell.own;
    const auto last = reached && (s.largest <= cell.x || s.n * narrow(cell.tail) < least);
    const auto counted = reached && (started || (!last && s.n * narrow(cell.cdf) >= least));
    if (any(counted)) {
      const Real observed = select(last, Real(s.n), seen) - pooled;
      const Real expected = s.n * select(last, pmf + narrow(cell.tail), select(started, pmf, narrow(cell.cdf)));
      // At a tiny mean O and E share most of their digits, and only the gaps keep their difference.
      const Real by_gaps = s.n * (select(last, Real(0.0), cell.gap) - pooled_gap);
      sum = select(counted, sum + term(observed, expected, select(s.mean < kTinyMean, by_gaps, observed - expected)),
                   sum);
      pooled_gap = select(counted, cell.gap, pooled_gap);
      pooled = select(counted, seen, pooled);
    }
    started = started || counted;
    open = open && !last;
  });
  return select(started, sum, Real(kUndefined));
}

/// sum (O - E)^2 / E, with end classes that expect at least the argument.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real pearson(const S& s, const Column& column) {
  return sum_over_classes(s, column.argument, [](const Real& /*observed*/, const Real& expected, const Real& surplus) {
    return square(surplus) / expected;
  });
}

/// One class's part of the power divergence, given ln(O/E) where O > 0. It gives up (a+1)(O - E), which sums to 0, and
/// is then non-negative. For a <= -1 an empty class is undefined.
template <class Real, class Expm1>
POISSONITY_FN Real divergence_term(double a, const Real& observed, const Real& expected, const Real& surplus,
                                   const Real& log_ratio, Expm1 expm1_of) {
  const Real ratio = surplus / expected;
  // Near a = 0 or a = -1 the form is the one whose division by that small number is harmless.
  Real term = 0.0;
  if (a > -0.5) {
    term = (observed * (a == 0 ? log_ratio : expm1_of(Real(a * log_ratio)) * (1 / a)) - surplus) * (2 / (a + 1));
  } else {
    term = (expected * (a == -1 ? log_ratio : expm1_of(Real((a + 1) * log_ratio)) * (1 / (a + 1))) - surplus) * (2 / a);
  }
  // Both forms cancel as O nears E, where the series takes over.
  term = select(abs(ratio) * (1 + abs(a)) < 0x1p-20, surplus * ratio * (1.0 + ratio * ((a - 1) / 3)), term);
  return select(observed > 0.0, term, a > -1 ? expected * (2 / (a + 1)) : Real(kUndefined));
}

/// Cressie and Read's 2 / (a (a+1)) sum E ((O/E)^(a+1) - 1), for the argument a. End classes expect the second one.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real power_divergence(const S& s, const Column& column) {
  const double a = column.argument;
  return sum_over_classes(
      s, column.second_argument, [a](const Real& observed, const Real& expected, const Real& surplus) {
        const Real log_ratio = log1p(select(observed > 0.0, surplus / expected, Real(0.0)));
        return divergence_term(a, observed, expected, surplus, log_ratio, [](const Real& x) { return expm1(x); });
      });
}

/// The number of those classes, for the degrees of freedom of the limit law.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real class_count(const S& s, const Column& column) {
  return sum_over_classes(s, column.argument, [](const auto&... /*class*/) { return Real(1.0); });
}

/// (sum O^2/E - n - (M-1)) / sqrt((M-1)/M (2M - ((M+1)^2 + 2M)/n + sum 1/E)) over the cells 0..M, unpooled.
/// Undefined if the largest observation M is below 2 or the variance is not positive.
template <class S, class Real = typename S::Real, class Big = typename S::Big>
POISSONITY_FN Real nass(const S& s, const Column& /*column*/) {
  const Real m = s.largest;
  Big squares = 0.0;
  Big inverses = 0.0;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) {
    const auto inside = cell.own && m >= cell.x;
    const Big inverse = select(inside, Big(1.0) / (cell.pmf * s.n), Big(0.0));
    // O^2/E - O has the sum of O^2/E - n without its cancellation.
    squares = squares + Big(cell.count) * (Big(cell.count) * inverse - 1.0);
    inverses = inverses + inverse;
  });
  const Big excess = squares - Big(m - 1.0);
  const Big variance = inverses + Big(2.0 * m - (square(Real(m + 1.0)) + 2.0 * m) * (1 / s.n));
  const Real shrink = (m - 1.0) / m;
  const auto headed = s.first() > 0.0;
  Real result = select(variance > Big(0.0), narrow(excess / sqrt(variance * Big(shrink))), Real(kUndefined));
  if (any(headed)) {
    // The cells below the walk add (e^L / n) (1 + 1/L + 2/L^2 + ...), which may be far beyond a double.
    Real series = 0.0;
    Real term = select(headed, Real(1.0), Real(0.0));
    for (int x = 1; any(term > 0.0); ++x) {
      series = series + term;
      term = select(s.first() > static_cast<double>(x) && term > 0x1p-60, term * static_cast<double>(x) / s.mean,
                    Real(0.0));
    }
    const Real log_head = s.mean + log(Real(series * (1 / s.n)));
    const Real log_rest = log(abs(variance));
    const Real log_variance = max(log_head, log_rest) + log1p(exp(Real(-abs(Real(log_head - log_rest)))));
    const Real size = exp(Real(log(abs(excess)) - 0.5 * (log_variance + log(shrink))));
    result = select(headed, select(excess < Big(0.0), -size, size), result);
  }
  return select(m >= 2.0, result, Real(kUndefined));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
