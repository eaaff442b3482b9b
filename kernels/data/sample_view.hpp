// A sample as a user's statistic sees it. docs/cpp.md promises these members, and they stay whatever the engine's
// own classes become.
#pragma once

#include "kernels/data/cell.hpp"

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

  POISSONITY_FN explicit SampleView(const Sample& sample)
      : n(sample.n),
        total(sample.total),
        mean(sample.mean),
        smallest(sample.smallest),
        largest(sample.largest),
        sample_(sample) {}

  [[nodiscard]] POISSONITY_FN Real count_up_to(double x) const { return sample_.count_up_to(x); }

  /// Calls visit(x, count) for the values seen, rising.
  template <class Visit>
  POISSONITY_FN void for_each_count(Visit visit) const {
    sample_.for_each_count(visit);
  }

  /// Calls visit(cell) for each x at which the data or the fitted law have mass, rising.
  template <Reach kReach = Reach::whole, class Visit>
  POISSONITY_FN void for_each_cell(Visit visit) const {
    sample_.template for_each_cell<kReach, true>([&](const Cell<Real, Big>& cell) {
      const CellView<Real, Big> view{cell.x,   cell.count, cell.share, cell.gap,
                                     cell.pmf, cell.cdf,   cell.tail,  cell.misfit};
      visit(view);
    });
  }

 private:
  const Sample& sample_;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
