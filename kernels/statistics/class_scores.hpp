// Score tests over classes. Each is of a function w of the class, less its regression on the scores of the free
// parameters, under the fit.
#pragma once

#include "kernels/families/families.hpp"
#include "kernels/statistics/class_gaps.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Two centred functions of the class, orthogonal under the fit. The first is the mean's score. The second is the
/// shape's if the family estimates one, and otherwise comes from the square of the count.
template <class Real, bool kShape>
class ScoreBasis {
 public:
  static constexpr Tracks kTracks = kShape ? Tracks::shape_statistic : Tracks::moments;
  struct Point {
    Real first;
    Real second;
  };

  POISSONITY_FN ScoreBasis(const ClassLaw<Real>& fit, double n)
      : fit_(fit),
        whole_(stretch_of(fit.law, {fit.classes.start, fit.classes.last}, fit.fitted, {.shape = kShape})),
        slope_(kShape ? Real(fit.law.mean / fit.law.index) : Real(0.0)),
        negligible_(square(fit.beyond_first) * (0x1p-46 / sqrt(n))) {
    Real mass = 0.0;
    Point sums{0.0, 0.0};
    Real products = 0.0;
    Real squares = 0.0;
    Real second_squares = 0.0;
    for_each_class([&](const ClassCell<Real>& /*cell*/, const Real& weight, const Point& at) {
      mass = mass + weight;
      sums = {sums.first + weight * at.first, sums.second + weight * at.second};
      squares = squares + weight * square(at.first);
      products = products + weight * (at.first * at.second);
      if constexpr (kShape) second_squares = second_squares + weight * square(at.second);
    });
    const Point means{sums.first / mass, sums.second / mass};
    first_squares = squares - means.first * sums.first;
    products = products - means.first * sums.second;
    const Real regression = products / first_squares;
    rough_second_squares = second_squares - means.second * sums.second - regression * products;
    // From here on at() gives the residuals.
    whole_.mean = whole_.mean + means.first;
    shift_ = means.first;
    offset_ = means.second;
    regression_ = regression;
  }

  [[nodiscard]] POISSONITY_FN Point at(const Real& mean, const Real& variance, const Real& shape_statistic) const {
    const Real first = mean - whole_.mean;
    const Real raw = kShape ? Real(shape_statistic - whole_.shape_statistic - slope_ * (first + shift_))
                            : Real(variance + square(Real(first + shift_)));
    return {first, raw - offset_ - regression_ * first};
  }

  /// Calls visit(cell, weight, point). A free inflation fits the first class exactly, which then has no weight.
  template <class Visit>
  POISSONITY_FN void for_each_class(Visit visit) const {
    fit_.template walk<kTracks>(fit_.first_walked(fit_.law.mean), 0.0, [&](const ClassCell<Real>& cell) {
      const auto counts = cell.own && (Real(cell.number) > 0.0 || fit_.inflation == 0.0);
      const Point point = at(cell.mean, cell.variance, cell.shape_statistic);
      visit(cell, select(counts, cell.pmf, Real(0.0)),
            Point{select(counts, point.first, Real(0.0)), select(counts, point.second, Real(0.0))});
      return fit_.reaches_beyond(cell, negligible_);
    });
  }

  Real first_squares = 0.0;
  Real rough_second_squares = 0.0;  ///< a difference, which may have lost digits; only for the shape

 private:
  const ClassLaw<Real>& fit_;
  Stretch<Real> whole_;
  Real slope_;
  Real negligible_;
  Real shift_ = 0.0;
  Real offset_ = 0.0;
  Real regression_ = 0.0;
};

template <class Real>
struct ClassScores {
  Real zero = kUndefined;        ///< negative if the first class is too full
  Real dispersion = kUndefined;  ///< positive if the counts are overdispersed
  Real mean = kUndefined;        ///< positive if they are too large
};

/// `variance` is that of the first class's indicator, less its regression.
template <class Sample, class Real>
POISSONITY_FN Real first_class_score(const FittedClasses<Sample, Real>& s, const Real& variance) {
  const ClassLaw<Real>& fit = s.fit;
  const double n = s.sample.n;
  const Real score =
      (0.0 - class_gap(s.tally.in_first, n, fit.first_pmf(), fit.beyond_first)) * sqrt(Real(n / variance));
  // The variance is then the class's own probability, which may underflow.
  const auto is_remote = fit.first_pmf() < 1e-100;
  if (!any(is_remote)) return score;
  const Real half = 0.5 * fit.log_share_of(fit.first.log_mass);
  const auto is_empty = s.tally.in_first == 0.0;
  const Real root = reproducible::unbounded_exp(select(is_empty, half, Real(-half)));
  return select(is_remote, sqrt(n) * select(is_empty, root, s.tally.in_first * (-1 / n) * root), score);
}

/// Residuals are formed class by class and then squared, since a difference of variances cancels at small means.
template <bool kShape, class Sample, class Real>
POISSONITY_OUTLINED ClassScores<Real> class_scores(const FittedClasses<Sample, Real>& s, bool is_mean_free) {
  using Basis = ScoreBasis<Real, kShape>;
  using Point = typename Basis::Point;
  const ClassLaw<Real>& fit = s.fit;
  const Basis basis(fit, s.sample.n);
  const auto is_shape_free = fit.law.shape > 0.0 && fit.law.shape < highest_shape(fit.classes);
  Point zero_regression{0.0, 0.0};
  Real zero_squares = 0.0;
  Real second_squares = 0.0;
  basis.for_each_class([&](const ClassCell<Real>& cell, const Real& weight, const Point& at) {
    if (cell.number == 0 && is_mean_free) zero_regression.first = weight * at.first / basis.first_squares;
    if (cell.number == 0 && kShape)
      zero_regression.second = select(is_shape_free, weight * at.second / basis.rough_second_squares, Real(0.0));
    const Real residual = (cell.number == 0 ? fit.beyond_first : Real(-fit.first_pmf())) -
                          zero_regression.first * at.first - zero_regression.second * at.second;
    zero_squares = zero_squares + weight * square(residual);
    second_squares = second_squares + weight * square(at.second);
  });
  if constexpr (kShape) {
    return {first_class_score(s, zero_squares)};
  } else {
    Point sums{0.0, 0.0};
    s.sample.for_each_occupied(fit.classes.start, [&](Span span, const Real& count) {
      const auto seen = fit.fitted && count > 0.0 && (Real(span.first) > fit.classes.start || fit.inflation == 0.0);
      const Stretch<Real> within = span.is_single() ? Stretch<Real>{span.first} : stretch_of(fit.law, span, seen, {});
      const Point at = basis.at(within.mean, within.variance, 0.0);
      sums = {select(seen, sums.first + count * at.first, sums.first),
              select(seen, sums.second + count * at.second, sums.second)};
    });
    const auto standardised = [&](const Real& sum, const Real& squares) {
      const Real score = sum / sqrt(Real(s.sample.n * squares));
      return select(abs(score) <= 1e-9, Real(0.0), score);
    };
    return {first_class_score(s, zero_squares), standardised(sums.second, second_squares),
            standardised(sums.first, basis.first_squares)};
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
