// Tests on the gap G(x) = Fn(x) - F(x) between the empirical and the fitted distribution function
// (Karlis and Xekalaki 2000; Kirui et al. 2024; Szekely and Rizzo 2004). All are defined whenever T > 0.
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/numbers/reciprocal.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// What one walk to the reach `squares` gathers for the five that are usually run together.
template <class Real>
struct GapSums {
  Real by_pmf = 0.0;           ///< sum G^2 p
  Real by_variance = 0.0;      ///< sum G^2 p / (F Q)
  Real widest = 0.0;           ///< max |G|
  Real negative = 0.0;         ///< sum (|G| - G), which is twice the negative gaps
  Real integral = 0.0;         ///< G(0) + ... + G(x)
  Real widest_integral = 0.0;  ///< the largest |integral|

  template <class Big>
  POISSONITY_FN void add(const Cell<Real, Big>& cell) {
    const Real squared = square(cell.gap);
    by_pmf = mul_add(squared, narrow(cell.pmf), by_pmf);
    by_variance = mul_add(squared, cell.variance_weight(), by_variance);
    // Beyond the observations the gaps are positive and falling, and change none of the others.
    if (!cell.is_near) return;
    widest = max(widest, abs(cell.gap));
    negative = negative + (abs(cell.gap) - cell.gap);
    integral = integral + cell.gap;
    widest_integral = max(widest_integral, abs(integral));
  }
};

template <class S, class Real = typename S::Real>
POISSONITY_FN Real ks(const S& s, const GapSums<Real>& gaps) {
  return sqrt(s.n) * gaps.widest;
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real cvm(const S& s, const GapSums<Real>& gaps) {
  return s.n * gaps.by_pmf;
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real anderson_darling(const S& s, const GapSums<Real>& gaps) {
  return s.n * gaps.by_variance;
}

/// sqrt(n) sum |G| over all x. The gaps sum to 0, since both laws have the same mean, so twice the negative ones give
/// the infinite sum.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real klar_l1(const S& s, const GapSums<Real>& gaps) {
  return sqrt(s.n) * gaps.negative;
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real integrated_df(const S& s, const GapSums<Real>& gaps) {
  return sqrt(s.n) * gaps.widest_integral;
}

/// n sum G^2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real cvm_unweighted(const S& s, const Column& /*column*/) {
  Real sum = 0.0;
  s.template for_each_cell<Reach::squares>([&](const auto& cell) { sum = mul_add(cell.gap, cell.gap, sum); });
  return s.n * sum;
}

/// sum G^2 O, with O the observed counts.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real cvm_empirical(const S& s, const Column& /*column*/) {
  Real sum = 0.0;
  s.template for_each_cell<Reach::observed>(
      [&](const auto& cell) { sum = mul_add(square(cell.gap), cell.count, sum); });
  return sum;
}

/// The energy distance, which equals 2 n sum G^2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real energy_e(const S& s, const Column& column) {
  return 2.0 * cvm_unweighted(s, column);
}

constexpr double kLastMeanDistanceTail = 1e-10;

/// n sum (M(j) - F(j))^2 weight(j) up to the first j with Q(j) <= 1e-10. M is the cdf estimated from mean
/// distances: M(j) = (L M(j-1) + Fn(0) + ... + Fn(j)) / (j + 1), kept rising and at most 1.
template <class S, class Weight, class Real = typename S::Real>
POISSONITY_FN Real mean_distance_statistic(const S& s, double least_tail, Weight weight) {
  // Below the mean M itself is carried, and above it 1 - M: each is then the small one, and keeps its digits.
  Real below = 0.0;
  Real above = 1.0;
  Real seen = 0.0;
  Real area = 0.0;
  Real sum = 0.0;
  auto open = s.total > 0.0;
  const double unit = reciprocal(static_cast<int>(s.n));
  const auto add = [&](const auto& cell) {
    const auto left = s.mean > cell.x + 1;
    Real excess = 0.0;  // the mean of max(X - x - 1, 0)
    if (cell.is_near) {
      seen = seen + cell.count;
      area = area + seen;
      excess = (s.n * (cell.x + 1) - area - s.total) * unit;
    }
    above = min(above, Real(mul_add(s.mean, above, excess) * cell.step));
    if (cell.is_near) {
      below = min(max(below, Real(mul_add(s.mean, below, area * unit) * cell.step)), Real(1.0));
      above = select(left, 1.0 - below, max(above, Real(0.0)));
    }
    sum = mul_add(select(open, square(Real(narrow(cell.tail) - above)), Real(0.0)), weight(cell), sum);
    open = open && (left || narrow(cell.tail) > kLastMeanDistanceTail);
  };
  s.template for_each_cell<Reach::squares>(add, least_tail);
  return s.n * sum;
}

/// Its terms fall like cubes of the tail, so the walk may end sooner.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real energy_m(const S& s, const Column& /*column*/) {
  return mean_distance_statistic(s, 1, [](const auto& cell) { return narrow(cell.pmf); });
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real energy_m_ad(const S& s, const Column& /*column*/) {
  return mean_distance_statistic(s, kLastMeanDistanceTail, [](const auto& cell) { return cell.variance_weight(); });
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
