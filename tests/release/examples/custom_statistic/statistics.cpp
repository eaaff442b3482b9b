#include <poissonity/statistic.hpp>

// Kuiper's statistic: the largest gap of the empirical cdf above the fitted one, plus the largest below.
struct Kuiper {
  template <class S, class Real = typename S::Real>
  POISSONITY_FN static Real evaluate(const S& s) {
    using namespace poissonity::math;
    Real above = 0.0;
    Real below = 0.0;
    s.for_each_cell([&](const auto& cell) {
      above = max(above, cell.gap);
      below = max(below, -cell.gap);
    });
    return sqrt(s.n) * (above + below);
  }
};
POISSONITY_STATISTIC(kuiper, Kuiper, upper)

// The built-in cvm over again, to show that a user's statistic sees the same samples at the same cost.
struct OwnCvm {
  template <class S, class Real = typename S::Real>
  POISSONITY_FN static Real evaluate(const S& s) {
    using namespace poissonity::math;
    Real sum = 0.0;
    s.for_each_cell([&](const auto& cell) { sum = sum + square(cell.gap) * narrow(cell.pmf); });
    return s.n * sum;
  }
};
POISSONITY_STATISTIC(own_cvm, OwnCvm, upper)
