// ks, cvm and anderson_darling over classes (Choulakian, Lockhart and Stephens 1994), for any family.
#pragma once

#include "kernels/classes/class_law.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A sample beside its fit.
template <class Sample, class Real = typename Sample::Real>
struct FittedClasses {
  const Sample& sample;
  const ClassTally<Real>& tally;
  const ClassLaw<Real>& fit;

  /// A walk from here meets every observation. An inflated first class is met anyway, and needs nothing below the next.
  [[nodiscard]] POISSONITY_FN Real first_walked() const {
    if (!any(fit.inflation > 0.0)) return fit.first_walked(tally.lowest_end);
    return fit.first_walked(
        select(fit.inflation > 0.0, tally_from(sample, fit.first_span.last + 1).lowest_end, tally.lowest_end));
  }
};

/// The empirical less the fitted distribution function, from the smaller side. Some fits are exact, and must tie.
template <class Real>
POISSONITY_FN Real class_gap(const Real& seen, double n, const Real& cdf, const Real& tail) {
  const Real gap = select(cdf < tail, seen * (1 / n) - cdf, tail - (n - seen) * (1 / n));
  return select(abs(gap) > 1e-10 * min(cdf, tail), gap, Real(0.0));
}

/// The smaller of cdf and tail over the pmf, where they underflow on the way to an outlier.
template <class Real>
class FarRatio {
 public:
  using Mask = MaskOf<Real>;

  POISSONITY_OUTLINED Real at(const ClassLaw<Real>& fit, Span span, Mask left, Mask far) {
    const KatzLaw<Real>& law = fit.law;
    const Span head{fit.classes.start, span.last};
    const Span rest{span.last + 1, law.last};
    if (!span.is_single()) {
      const Real side = select(left, stretch_of(law, head, far && left, {.mass = true}).log_mass,
                               log_tail_from(law, rest.first, far && !left));
      return reproducible::unbounded_exp(Real(side - stretch_of(law, span, far, {.mass = true}).log_mass));
    }
    // The recurrence is stable on the left. On the right it magnifies errors, so it is restarted in time.
    const Real carried = ratio_ / law.ratio(max(span.first - 1, 0.0));
    ratio_ = select(left, carried + 1.0, carried - 1.0);
    magnified_ = select(left, Real(1.0), magnified_ * carried / ratio_);
    const Mask stale = far && !(next_ == span.first && ratio_ > 0.0 && magnified_ < 0x1p14);
    if (any(stale && left))
      ratio_ = select(stale && left, sum_stretch(law, head, stale && left, {}).relative_mass, ratio_);
    if (const Mask right = stale && !left; any(right))
      ratio_ = select(right, law.ratio(span.first) * sum_stretch(law, rest, right, {}).relative_mass, ratio_);
    magnified_ = select(stale, Real(1.0), magnified_);
    next_ = select(far, Real(span.first + 1), Real(-1.0));
    return ratio_;
  }

 private:
  Real ratio_ = 1.0;
  Real magnified_ = 1.0;
  Real next_ = -1.0;
};

template <class Real>
struct ClassGaps {
  Real ks = 0.0;                ///< sqrt(n) max |G|
  Real cvm = 0.0;               ///< n sum G^2 P
  Real anderson_darling = 0.0;  ///< n sum G^2 P / (H Q)
};

template <class Sample, class Real>
POISSONITY_OUTLINED ClassGaps<Real> class_gaps(const FittedClasses<Sample, Real>& s) {
  constexpr double kLeastVariance = 1e-200;
  const ClassLaw<Real>& fit = s.fit;
  const double n = s.sample.n;
  const Real negligible = square(fit.beyond_first) * (0x1p-21 / sqrt(n));
  ClassGaps<Real> sums;
  FarRatio<Real> far_ratio;
  Real seen = 0.0;
  int row = 0;
  bool is_past_all = false;
  fit.template walk<Tracks::tails>(s.first_walked(), s.tally.highest, [&](const ClassCell<Real>& cell) {
    const Real variance = cell.cdf * cell.tail;
    if (is_past_all) {
      // The gap is now the tail, and falls. A long tail spends most of its walk here.
      const Real squared = square(cell.tail) * cell.pmf;
      sums.cvm = sums.cvm + squared;
      sums.anderson_darling = sums.anderson_darling + select(variance > kLeastVariance, squared / variance, Real(0.0));
      return fit.reaches_beyond(cell, negligible);
    }
    seen = seen + s.sample.take_through(cell.span, row);
    is_past_all = row == s.sample.rows.rows() && all(!fit.fitted || (seen == n && cell.tail <= cell.cdf));
    const Real gap = select(cell.own, class_gap(seen, n, cell.cdf, cell.tail), Real(0.0));
    const Real squared = square(gap) * cell.pmf;
    Real weighted = select(variance > kLeastVariance, squared / variance, Real(0.0));
    if (const auto far = variance <= kLeastVariance && abs(gap) > 0.5 / n; any(far)) {
      const Real ratio = far_ratio.at(fit, cell.span, cell.cdf < cell.tail, far);
      weighted = select(far, square(gap) / ratio, weighted);
    }
    sums = {max(sums.ks, abs(gap)), sums.cvm + squared, sums.anderson_darling + weighted};
    return seen < n || fit.reaches_beyond(cell, negligible);
  });
  return {sqrt(n) * sums.ks, n * sums.cvm, n * sums.anderson_darling};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
