#include "host/catalogue/arithmetic.hpp"

#include <charconv>
#include <cmath>

#include "host/support/text.hpp"
#include "kernels/numbers/reproducible.hpp"

namespace poissonity {
namespace {

using kernels::kUndefined;

double finite(double value) { return std::isfinite(value) ? value : kUndefined; }

double exponential(double x) { return x < 700 ? kernels::reproducible::exp(x) : kUndefined; }

double logarithm(double x) { return std::isnormal(x) && x > 0 ? kernels::reproducible::log(x) : kUndefined; }

double raised(double base, double exponent) {
  if (std::isnan(base) || std::isnan(exponent)) return kUndefined;
  if (exponent == 0.5) return std::sqrt(base);
  if (exponent != std::floor(exponent) || std::abs(exponent) > 1000)
    return base == 0 && exponent > 0 ? 0 : exponential(exponent * logarithm(base));
  double product = 1;
  for (int i = 0; i < std::abs(exponent); ++i) product *= base;
  return finite(exponent < 0 ? 1 / product : product);
}

/// Recursive descent. Whatever goes wrong makes a NaN, which every later step keeps.
class Evaluator {
 public:
  explicit Evaluator(std::string_view written) : rest_(written) {}

  double whole() {
    const double value = sum();
    return trim(rest_).empty() ? value : kUndefined;
  }

 private:
  static constexpr int kDeepest = 64;

  bool takes(std::string_view token) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  double sum() {
    double value = product();
    for (bool adds = false; !std::isnan(value) && ((adds = takes("+")) || takes("-"));)
      value = finite(adds ? value + product() : value - product());
    return value;
  }

  double product() {
    double value = power();
    for (bool multiplies = false; !std::isnan(value) && ((multiplies = takes("*")) || takes("/"));)
      value = finite(multiplies ? value * power() : value / power());
    return value;
  }

  /// As in R and Python, -2^2 is -4, and 2^3^2 is 512.
  double power() {
    if (depth_ == kDeepest) return kUndefined;
    ++depth_;
    double value = 0;
    if (takes("-")) {
      value = -power();
    } else if (takes("+")) {
      value = power();
    } else if (value = atom(); takes("^") || takes("**")) {
      value = raised(value, power());
    }
    --depth_;
    return value;
  }

  double in_parentheses() {
    if (!takes("(")) return kUndefined;
    const double value = sum();
    return takes(")") ? value : kUndefined;
  }

  double atom() {
    if (takes("sqrt")) return std::sqrt(in_parentheses());
    if (takes("exp")) return exponential(in_parentheses());
    if (takes("log")) return logarithm(in_parentheses());
    if (rest_.starts_with('(')) return in_parentheses();
    double number = 0;
    const auto [stop, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc()) return kUndefined;
    rest_.remove_prefix(static_cast<std::size_t>(stop - rest_.data()));
    return finite(number);
  }

  std::string_view rest_;
  int depth_ = 0;
};

}  // namespace

std::optional<double> evaluate_arithmetic(std::string_view written) {
  const double value = Evaluator(written).whole();
  // Never -0, so that equal numbers have one spelling.
  return std::isnan(value) ? std::nullopt : std::optional(value + 0.0);
}

}  // namespace poissonity
