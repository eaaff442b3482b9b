#include "host/methods/limit_laws.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/methods/estimates.hpp"
#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "kernels/numbers/scalar.hpp"

namespace poissonity {
namespace {

using Id = kernels::StatisticId;

double freedom_of(const TestSpec& test, double n, double classes) {
  if (test.limit == LimitLaw::chi_square_n) return n - test.estimated;
  if (test.limit == LimitLaw::chi_square_order) return test.arguments[0] - 1;
  return test.limit == LimitLaw::chi_square_classes ? classes - 1 - test.estimated : 1;
}

double least_expected_of(const TestSpec& test) { return test.arguments[test.id == Id::pearson ? 0 : 1]; }

/// The smallest expected count among the classes. The pmf is unimodal, so it is at or next to an end.
double smallest_class(double n, double mean, double least) {
  const auto first_where = [&](auto holds) {
    double low = -1;
    double high = mean + 50 * std::sqrt(mean) + 50;
    while (high - low > 1) (holds(std::floor((low + high) / 2)) ? high : low) = std::floor((low + high) / 2);
    return std::floor(high);
  };
  const auto cdf = [&](double x) { return n * poisson_tails(x, mean).lower; };
  const auto tail = [&](double x) { return n * poisson_tails(x, mean).upper; };
  const double lo = first_where([&](double x) { return cdf(x) >= least; });
  const double hi = first_where([&](double x) { return tail(x) < least; });
  const double ends = std::min(cdf(lo), tail(hi - 1));
  return hi - lo < 2 ? ends : std::min({ends, cdf(lo + 1) - cdf(lo), tail(hi - 2) - tail(hi - 1)});
}

constexpr double kFewExpected = 5;

std::string weakness(const TestSpec& test, double n, double mean) {
  const double argument = test.arguments[0];
  // The deviance's mean is off by about n / (6 mean), against a standard deviation of sqrt(2 n).
  if (test.id == Id::deviance && mean < std::max(10.0, std::sqrt(n)))
    return text("it needs a mean of at least {:.3g} at this n, and the mean is small", std::max(10.0, std::sqrt(n)));
  if (test.id == Id::anscombe && mean < 10) return "it needs a mean of at least 10, and the mean is small";
  if (test.id == Id::anscombe_corrected && mean < 2) return "it needs a mean of at least 2, and the mean is small";
  if (test.limit == LimitLaw::chi_square_classes && smallest_class(n, mean, least_expected_of(test)) < kFewExpected)
    return "a class has a small expected count, below 5";
  if (test.id == Id::di_noia &&
      n * std::min(poisson_tails(argument, mean).lower, poisson_tails(std::max(argument, 1.0), mean).upper) <
          kFewExpected) {
    return "the expected count on one side of k is small, below 5";
  }
  if (test.id == Id::kocherlakota && n * std::exp(-mean * (1 - argument) * (1 - argument)) < kFewExpected)
    return "at this mean a few small counts decide it, and it is far from normal";
  // Departures show in units with two or more events, of which about n mean^2 / 2 are expected.
  if (n * mean * mean < 2 * kFewExpected) return "the mean is small, so that few counts above 1 are expected";
  const bool high_moments = test.id == Id::cumulant3 || test.id == Id::cumulant4 || test.id == Id::gupta ||
                            (test.id == Id::smooth && argument > 2);
  if (high_moments && n < 200) return "higher moments need an n of at least 200, and n is small";
  const bool skewed = test.id == Id::bohning || test.id == Id::zelterman || test.id == Id::cumulant2 ||
                      test.limit == LimitLaw::chi_square_1;
  return skewed && n <= 20 ? "its law is skewed when n is as small as 20" : "";
}

std::string weakness(const TestSpec& test, double n, const Hypothesis& null, const Member& member) {
  const kernels::Classes classes = null.view().classes;
  const double first = share_of(null, member, kernels::ClassCursor(classes).class_of(null.start));
  if (test.limit == LimitLaw::chi_square_classes)
    return least_expected_of(test) < kFewExpected
               ? "its classes may expect fewer than 5, unless its last argument is 5 or more"
               : "";
  if (n * (1 - first) < 2 * kFewExpected) return "few counts are expected beyond the first class";
  if (test.of_classes == kernels::ClassStatistic::zero_score && n * first < kFewExpected)
    return "the first class has a small expected count, below 5";
  const bool is_skewed =
      test.of_classes == kernels::ClassStatistic::dispersion_score && n <= (member.shape > 0 ? 200 : 20);
  return is_skewed ? "its law is skewed at so small an n" : "";
}

std::string as_warning(const TestSpec& test, const std::string& reason) {
  return reason.empty()
             ? ""
             : text("the asymptotic law of {} is poor here: {}. The method bootstrap is safer.", test.name(), reason);
}

}  // namespace

void require_limit_law(const TestSpec& test) {
  if (test.limit == LimitLaw::none)
    refuse(
        "{} has no usable limit law, so the method asymptotic cannot calibrate it. Use the method bootstrap, or "
        "choose tests that have one, such as {} and {}.",
        test.name(), test.of_classes == kernels::ClassStatistic::none ? "dispersion, deviance" : "the scores",
        test.of_rows == kernels::RowStatistic::none ? "pearson" : "dispersion_score");
}

bool has_freedom(const TestSpec& test, double n, double classes) { return freedom_of(test, n, classes) >= 1; }

ColumnSpec class_count_column(const TestSpec& test, bool under_family) {
  return under_family ? ColumnSpec::fact(kernels::ClassStatistic::class_count, least_expected_of(test))
                      : ColumnSpec{Id::class_count, least_expected_of(test)};
}

std::optional<double> asymptotic_p_value(const TestSpec& test, double statistic, double n, double classes) {
  const double freedom = freedom_of(test, n, classes);
  if (!(freedom >= 1)) return std::nullopt;
  const TailProbabilities tails =
      test.limit == LimitLaw::normal ? normal_tails(statistic) : chi_square_tails(statistic, freedom);
  const double p = test.tail == Tail::upper
                       ? tails.upper
                       : (test.tail == Tail::lower ? tails.lower : 2 * std::min(tails.lower, tails.upper));
  return std::clamp(p, std::numeric_limits<double>::min(), 1.0);
}

double asymptotic_critical_value(const TestSpec& test, double sign, double level, double n, double classes) {
  const double freedom = freedom_of(test, n, classes);
  if (!(freedom >= 1)) return kernels::kInfinity;
  if (test.limit == LimitLaw::normal) return normal_upper_point(level);
  return sign > 0 ? chi_square_upper_point(level, freedom) : -chi_square_lower_point(level, freedom);
}

std::string asymptotic_warning(const TestSpec& test, double n, double mean) {
  return as_warning(test, mean > 0 ? weakness(test, n, mean) : "");
}

std::string asymptotic_warning(const TestSpec& test, double n, const Hypothesis& null, const Member& member) {
  return as_warning(test, weakness(test, n, null, member));
}

}  // namespace poissonity
