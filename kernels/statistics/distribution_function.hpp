// Tests on the gap G(x) = Fn(x) - F(x) between the empirical and the fitted distribution function
// (Karlis and Xekalaki 2000; Kirui et al. 2024; Szekely and Rizzo 2004). All are defined whenever T > 0.
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// sqrt(n) max |G|.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real ks(const S& s, const Column& /*column*/) {
  Real widest = 0.0;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) { widest = max(widest, abs(cell.gap)); });
  return sqrt(s.n) * widest;
}

/// n sum G^2 p.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real cvm(const S& s, const Column& /*column*/) {
  Real sum = 0.0;
  s.template for_each_cell<Reach::squares>(
      [&](const auto& cell) { sum = mul_add(square(cell.gap), narrow(cell.pmf), sum); });
  return s.n * sum;
}

/// n sum G^2 p / (F Q).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real anderson_darling(const S& s, const Column& /*column*/) {
  Real sum = 0.0;
  s.template for_each_cell<Reach::squares>(
      [&](const auto& cell) { sum = mul_add(square(cell.gap), cell.variance_weight(), sum); });
  return s.n * sum;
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

/// sqrt(n) sum |G| over all x. The gaps sum to 0, since both laws have the same mean, and are positive
/// from the largest observation on. So twice the negative ones give the infinite sum.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real klar_l1(const S& s, const Column& /*column*/) {
  Real negative = 0.0;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) { negative = negative - min(cell.gap, Real(0.0)); });
  return 2 * sqrt(s.n) * negative;
}

/// sqrt(n) max |G(0) + ... + G(k)|.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real integrated_df(const S& s, const Column& /*column*/) {
  Real sum = 0.0;
  Real widest = 0.0;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) {
    sum = sum + cell.gap;
    widest = max(widest, abs(sum));
  });
  return sqrt(s.n) * widest;
}

/// The energy distance, which equals 2 n sum G^2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real energy_e(const S& s, const Column& column) {
  return 2.0 * cvm_unweighted(s, column);
}

/// n sum (M(j) - F(j))^2 weight(j) up to the first j with Q(j) <= 1e-10. M is the cdf estimated from mean
/// distances: M(j) = (L M(j-1) + Fn(0) + ... + Fn(j)) / (j + 1), kept rising and at most 1.
template <class S, class Weight, class Real = typename S::Real>
POISSONITY_FN Real mean_distance_statistic(const S& s, Weight weight) {
  // Below the mean M itself is carried, and above it 1 - M: each is then the small one, and keeps its digits.
  Real below = 0.0;
  Real above = 1.0;
  Real seen = 0.0;
  Real area = 0.0;
  Real sum = 0.0;
  auto open = s.total > 0.0;
  s.for_each_cell([&](const auto& cell) {
    if (!any(open)) return;
    const double step = quotient(1.0, cell.x + 1);
    seen = seen + cell.count;
    area = area + seen;
    const auto left = s.mean > cell.x + 1;
    const Real excess = (s.n * (cell.x + 1) - area - s.total) * (1 / s.n);
    below = min(max(below, Real(mul_add(s.mean, below, area * (1 / s.n)) * step)), Real(1.0));
    above = select(left, 1.0 - below, max(min(above, Real(mul_add(s.mean, above, excess) * step)), Real(0.0)));
    sum = select(open, mul_add(square(Real(narrow(cell.tail) - above)), weight(cell), sum), sum);
    open = open && (left || narrow(cell.tail) > 1e-10);
  });
  return s.n * sum;
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real energy_m(const S& s, const Column& /*column*/) {
  return mean_distance_statistic(s, [](const auto& cell) { return narrow(cell.pmf); });
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real energy_m_ad(const S& s, const Column& /*column*/) {
  return mean_distance_statistic(s, [](const auto& cell) { return cell.variance_weight(); });
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
