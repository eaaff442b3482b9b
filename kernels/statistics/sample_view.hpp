// A sample as a user's statistic sees it. docs/own-statistics.md promises these members, and they stay whatever the
// engine's own classes become.
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/extension.hpp"
#include "kernels/statistics/pgf_integral.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real, class Big>
struct CellView {
  double x;
  Real count;  ///< how often x was seen
  Real share;  ///< count / n
  Real gap;    ///< Fn(x) - F(x)
  Big pmf;
  Big cdf;
  Big tail;    ///< 1 - F(x), accurate also where it is tiny
  Big misfit;  ///< |share / pmf - 1|
};

template <class Sample>
class SampleView {
 public:
  using Real = typename Sample::Real;
  using Mask = typename Sample::Mask;
  using Big = typename Sample::Big;

  const double& n;
  const Real& total;
  const Real& mean;
  const Real& smallest;
  const Real& largest;

  POISSONITY_FN SampleView(const Sample& sample, const double* constants)
      : n(sample.n),
        total(sample.total),
        mean(sample.mean),
        smallest(sample.smallest),
        largest(sample.largest),
        sample_(sample),
        pgf_(sample),
        constants_(constants) {}

  [[nodiscard]] POISSONITY_FN Real count_up_to(double x) const { return sample_.count_up_to(x); }

  /// Calls visit(x, count) for the values seen, rising.
  template <class Visit>
  POISSONITY_FN void for_each_count(Visit visit) const {
    sample_.for_each_count(visit);
  }

  /// Calls visit(cell) for each x at which the data or the fitted law have mass, rising.
  template <Reach kReach = Reach::whole, class Visit>
  POISSONITY_FN void for_each_cell(Visit visit) const {
    walk<kReach, true>(visit);
  }
  /// The same, as far as a sum of squared gaps needs.
  template <class Visit>
  POISSONITY_FN void for_each_likely_cell(Visit visit) const {
    walk<Reach::squares, false>(visit);
  }

  /// The mean of t^X, and its derivative, for t in [0, 1].
  [[nodiscard]] POISSONITY_FN Real pgf(const Real& t) const { return pgf_.at(t).value; }
  [[nodiscard]] POISSONITY_FN Real pgf_slope(const Real& t) const { return pgf_.at(t).slope; }

  /// The integral of f(t) t^power over (0, 1), for a smooth f. It is undefined unless the power is above -1.
  template <class Integrand>
  [[nodiscard]] POISSONITY_FN Real integral(Integrand f, double power = 0) const {
    if (!(power > -1 && power < kInfinity)) return kUndefined;
    constexpr int kRuleSize = 1 + 3 * (kSmallRuleNodes + kLargeRuleNodes);
    const double* rules = nullptr;
    POISSONITY_ROLLED
    for (int at = kMostOwnArguments; at <= kMostOwnArguments * (1 + kRuleSize); at += kRuleSize) {
      if (constants_[at] == power) rules = constants_ + at + 1;
    }
    return unit_integral<false>(sample_, power, rules,
                                [&](const Real& t, const Real&, const Real&) -> Real { return f(t); });
  }

 private:
  template <Reach kReach, bool kExactTails, class Visit>
  POISSONITY_FN void walk(Visit& visit) const {
    sample_.template for_each_cell<kReach, kExactTails>([&](const Cell<Real, Big>& cell) {
      const CellView<Real, Big> view{cell.x,   cell.count, cell.share, cell.gap,
                                     cell.pmf, cell.cdf,   cell.tail,  cell.misfit};
      visit(view);
    });
  }

  const Sample& sample_;
  EmpiricalPgf<Sample> pgf_;
  const double* constants_;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
