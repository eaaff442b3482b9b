// Kirui et al. (2024): distances of the misfit r(x) = |fn(x) / p(x) - 1| from 0, over all x >= 0,
// weighted by the fitted pmf, the empirical pmf, or e^(-a x). All are defined whenever T > 0.
//
// r is 1 at every unobserved x, so the cells outside a walk add their weights in closed form.
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

enum class Norm : std::uint8_t { l1, l2, sup };

template <Norm kNorm, class Big>
class WeightedMisfit {
 public:
  POISSONITY_FN void add(const Big& misfit, const Big& weight) {
    if constexpr (kNorm == Norm::l1) value_ = mul_add(misfit, weight, value_);
    if constexpr (kNorm == Norm::l2) value_ = mul_add(misfit * weight, misfit, value_);
    if constexpr (kNorm == Norm::sup) value_ = max(value_, misfit * weight);
  }
  /// Unobserved cells, given the sum and the largest of their weights.
  POISSONITY_FN void add_unobserved(const Big& sum, const Big& largest) {
    add(Big(1.0), kNorm == Norm::sup ? largest : sum);
  }
  [[nodiscard]] POISSONITY_FN auto result() const { return narrow(kNorm == Norm::l2 ? sqrt(value_) : value_); }

 private:
  Big value_ = 0.0;
};

template <Norm kNorm, class S, class Big = typename S::Big>
POISSONITY_FN auto weight_fitted(const S& s) {
  WeightedMisfit<kNorm, Big> distance;
  Big beyond = 0.0;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) {
    distance.add(cell.misfit, cell.pmf);
    beyond = select(cell.own, cell.tail, beyond);
  });
  distance.add_unobserved(beyond, 0.0);
  return distance.result();
}

template <Norm kNorm, class S, class Big = typename S::Big>
POISSONITY_FN auto weight_empirical(const S& s) {
  WeightedMisfit<kNorm, Big> distance;
  s.template for_each_cell<Reach::observed>([&](const auto& cell) { distance.add(cell.misfit, Big(cell.share)); });
  return distance.result();
}

/// The constants are e^-a and 1 / (1 - e^-a). With no zero observed and nothing larger elsewhere, the supremum is
/// exactly 1.
template <Norm kNorm, class S, class Real = typename S::Real, class Big = typename S::Big>
POISSONITY_FN auto weight_laplace(const S& s, const Column& column) {
  const Big fall = column.constants[0];
  const double& run = column.constants[1];
  WeightedMisfit<kNorm, Big> distance;
  Big weight = 1.0;
  if (any(s.first() > 0.0)) {
    weight = big_exp<Big>(Real(-column.argument * s.first()));
    distance.add_unobserved(Big(-expm1(Real(-column.argument * s.first())) * run), Big(min(s.first(), Real(1.0))));
  }
  s.template for_each_cell<Reach::observed>([&](const auto& cell) {
    distance.add(cell.misfit, weight);
    // Each lane's weight comes to rest at the first cell beyond its own walk.
    weight = select(cell.own, weight * fall, weight);
  });
  distance.add_unobserved(weight * run, 0.0);
  return distance.result();
}

#define POISSONITY_WEIGHT_TESTS(norm)                                                  \
  template <class S>                                                                   \
  POISSONITY_FN auto weight_##norm##_fitted(const S& s, const Column& /*column*/) {    \
    return weight_fitted<Norm::norm>(s);                                               \
  }                                                                                    \
  template <class S>                                                                   \
  POISSONITY_FN auto weight_##norm##_empirical(const S& s, const Column& /*column*/) { \
    return weight_empirical<Norm::norm>(s);                                            \
  }                                                                                    \
  template <class S>                                                                   \
  POISSONITY_FN auto weight_##norm##_laplace(const S& s, const Column& column) {       \
    return weight_laplace<Norm::norm>(s, column);                                      \
  }
POISSONITY_WEIGHT_TESTS(l1)
POISSONITY_WEIGHT_TESTS(l2)
POISSONITY_WEIGHT_TESTS(sup)
#undef POISSONITY_WEIGHT_TESTS

}  // namespace poissonity::kernels::inline POISSONITY_ISA
