#include <poissonity/statistic.hpp>

struct OwnSquaredGaps {
  template <class S, class Real = typename S::Real>
  POISSONITY_FN static Real evaluate(const S& s) {
    using poissonity::math::mul_add;
    Real sum = 0.0;
    s.template for_each_cell<poissonity::math::Reach::squares>(
        [&](const auto& cell) { sum = mul_add(cell.gap, cell.gap, sum); });
    return s.n * sum;
  }
};

POISSONITY_STATISTIC(own_squared_gaps, OwnSquaredGaps, upper)
