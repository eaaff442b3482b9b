#include <poissonity/statistic.hpp>

struct Curvature {
  static constexpr bool uses_fit = false;

  template <class S, class Real = typename S::Real>
  POISSONITY_FN static Real evaluate(const S& s, double a) {
    using poissonity::math::log;
    const auto gap = [&](const Real& t) { return log(s.pgf((1 + t) / 2)) - s.mean * (t - 1) / 2; };
    return s.integral(gap, a) / s.mean;
  }
};
POISSONITY_STATISTIC(curvature, Curvature, both, {"a", 1})
