// Kirui et al. (2024): distances of the misfit r(x) = |fn(x) / p(x) - 1| from 0, over all x >= 0,
// weighted by the fitted pmf, the empirical pmf, or e^(-a x). All are defined whenever T > 0.
//
// r is 1 at every unobserved x, so the cells outside a walk add their weights in closed form.
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// sum r w, sum r^2 w and max r w.
template <class Big>
class MisfitNorms {
 public:
  POISSONITY_FN void add(const Big& misfit, const Big& weight) {
    const Big term = misfit * weight;
    sum_ = sum_ + term;
    squares_ = mul_add(term, misfit, squares_);
    largest_ = max(largest_, term);
  }
  /// Unobserved cells, given the sum and the largest of their weights.
  POISSONITY_FN void add_unobserved(const Big& sum, const Big& largest) {
    sum_ = sum_ + sum;
    squares_ = squares_ + sum;
    largest_ = max(largest_, largest);
  }
  [[nodiscard]] POISSONITY_FN auto l1() const { return narrow(sum_); }
  [[nodiscard]] POISSONITY_FN auto l2() const { return narrow(sqrt(squares_)); }
  [[nodiscard]] POISSONITY_FN auto sup() const { return narrow(largest_); }

 private:
  Big sum_ = 0.0;
  Big squares_ = 0.0;
  Big largest_ = 0.0;
};

/// What one walk gathers for them all. With no zero observed and nothing larger elsewhere, the supremum under
/// e^(-a x) is exactly 1.
template <class Real, class Big>
class MisfitSums {
 public:
  MisfitNorms<Big> fitted;
  MisfitNorms<Big> empirical;
  MisfitNorms<Big> laplace;

  /// The column's argument is a, and its constants are e^-a and 1 / (1 - e^-a).
  POISSONITY_FN MisfitSums(const Real& first_cell, const Column& column) : constants_(column.constants) {
    if (!any(first_cell > 0.0)) return;
    const Real exponent = -column.argument * first_cell;
    weight_ = big_exp<Big>(exponent);
    laplace.add_unobserved(Big(-expm1(exponent) * constants_[1]), Big(min(first_cell, Real(1.0))));
  }

  POISSONITY_FN void add(const Cell<Real, Big>& cell) {
    if (!cell.is_near) return;
    fitted.add(cell.misfit, cell.pmf);
    empirical.add(cell.misfit, Big(cell.share));
    laplace.add(cell.misfit, weight_);
    // These come to rest at the end of each lane's own cells.
    tail_ = select(cell.own, cell.tail, tail_);
    weight_ = select(cell.own, weight_ * constants_[0], weight_);
  }

  POISSONITY_FN void finish() {
    fitted.add_unobserved(tail_, 0.0);
    laplace.add_unobserved(weight_ * constants_[1], 0.0);
  }

 private:
  const double* constants_;
  Big weight_ = 1.0;
  Big tail_ = 0.0;
};

#define POISSONITY_WEIGHT_TEST(norm, weight)                                                          \
  template <class S, class Real, class Big>                                                           \
  POISSONITY_FN Real weight_##norm##_##weight(const S& /*s*/, const MisfitSums<Real, Big>& misfits) { \
    return misfits.weight.norm();                                                                     \
  }
#define POISSONITY_WEIGHT_TESTS(norm) \
  POISSONITY_WEIGHT_TEST(norm, fitted) POISSONITY_WEIGHT_TEST(norm, empirical) POISSONITY_WEIGHT_TEST(norm, laplace)
POISSONITY_WEIGHT_TESTS(l1)
POISSONITY_WEIGHT_TESTS(l2)
POISSONITY_WEIGHT_TESTS(sup)
#undef POISSONITY_WEIGHT_TESTS
#undef POISSONITY_WEIGHT_TEST

}  // namespace poissonity::kernels::inline POISSONITY_ISA
