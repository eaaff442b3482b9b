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

/// By `which`: Baringhaus and Henze's statistic, the integral of g t^a, the same with a power that is no argument, and
/// one of the functions at a.
struct OwnFormulas {
  static constexpr bool uses_fit = false;

  template <class S, class Real = typename S::Real>
  POISSONITY_FN static Real evaluate(const S& s, double which, double a) {
    using namespace poissonity::math;  // NOLINT(google-build-using-namespace): as users write it
    if (which < 3) {
      const auto f = [&](const Real& t) {
        return which == 0 ? s.n * pow(s.mean * s.pgf(t) - s.pgf_slope(t), 2) : s.pgf(t);
      };
      return s.integral(f, which == 2 ? a + 0.5 : a);
    }
    Real x = s.mean;
    x *= a;
    x /= +s.mean;
    x += 1;
    x -= 1;
    if (which == 3) return exp(log(x));
    if (which == 4) return expm1(log1p(x));
    if (which == 5) return pow(x, 3) + pow(2, x) + pow(x, -2) + pow(x, x);
    if (which == 6) return log_gamma(abs(x)) + normal_cdf(x) + ceil(x) * sign(x);
    return select(which == 7 && is_undefined(pow(x, 0.5)), x, -x);
  }
};

POISSONITY_STATISTIC(own_formulas, OwnFormulas, upper, {"which", 0}, {"a", 0.5})
