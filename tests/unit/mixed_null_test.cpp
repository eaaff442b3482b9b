// p-values under the mixed Poisson nulls, against a bootstrap made of the standard library's samplers and the
// reference's fits and statistics.
#include <cmath>
#include <numbers>
#include <random>

#include "host/reference/data.hpp"
#include "host/reference/reference.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using Generator = std::mt19937_64;

std::vector<double> pairs_of(const std::map<double, double>& histogram) {
  std::vector<double> pairs;
  for (const auto& [value, count] : histogram) pairs.insert(pairs.end(), {value, count});
  return pairs;
}

/// The law of a Poisson rate under the null, as fitted to the data.
std::function<double(Generator&)> fitted_rate(kernels::Model null, const reference::Data& data) {
  const auto mean = static_cast<double>(data.mean);
  if (null == kernels::Model::poisson_uniform) return std::uniform_real_distribution(0.0, 2 * mean);
  const auto theta = static_cast<double>(reference::theta_of(data));
  if (null == kernels::Model::negative_binomial) return std::gamma_distribution(mean / theta, theta);
  // A positive stable number, by Chambers, Mallows and Stuck's formula.
  const reference::StableFit fit = reference::stable_fit(data);
  return [alpha = static_cast<double>(fit.alpha), scale = static_cast<double>(fit.scale)](Generator& bits) {
    const double angle = std::uniform_real_distribution(0.0, std::numbers::pi)(bits);
    const double wait = std::exponential_distribution(1.0)(bits);
    return std::pow(scale / std::sin(angle), 1 / alpha) * std::sin(alpha * angle) *
           std::pow(std::sin((1 - alpha) * angle) / wait, (1 - alpha) / alpha);
  };
}

TEST(MixedNulls, PValuesAreThoseOfAnIndependentBootstrap) {
  constexpr int kReplicates = 4000;
  const std::map<double, double> histogram{{0, 11}, {1, 4}, {2, 7}, {3, 4}, {4, 1}, {5, 2}, {9, 1}};
  const std::vector<double> observed = pairs_of(histogram);
  std::vector<Frequency> table;
  table.reserve(histogram.size());
  for (const auto& [value, count] : histogram)
    table.push_back({static_cast<std::int64_t>(value), static_cast<std::int64_t>(count)});
  const reference::Data data(observed);

  for (const char* tests : {"mixed_gamma,mixed_gamma_limit", "mixed_uniform", "mixed_stable,mixed_stable_damped"}) {
    const std::vector<TestSpec> specs = parse_tests(tests);
    const std::vector<ColumnSpec> columns = columns_of(specs);
    const auto statistics = reference::evaluate(columns, observed);
    auto rate = fitted_rate(specs[0].null, data);
    Generator bits(1);
    std::vector<double> above(specs.size());
    std::vector<double> defined(specs.size());
    for (int replicate = 0; replicate < kReplicates; ++replicate) {
      std::map<double, double> drawn;
      for (int i = 0; i < data.n; ++i) ++drawn[static_cast<double>(std::poisson_distribution<long>(rate(bits))(bits))];
      const auto values = reference::evaluate(columns, pairs_of(drawn));
      for (std::size_t t = 0; t < specs.size(); ++t) {
        defined[t] += values[t] ? 1 : 0;
        above[t] += values[t] && values[t] >= statistics[t] ? 1 : 0;
      }
    }
    const std::vector<TestRow> rows = test(Sample::from_frequencies(table), {.tests = tests}).samples[0].rows;
    for (std::size_t t = 0; t < specs.size(); ++t) {
      const double p = above[t] / defined[t];
      ASSERT_TRUE(p > 0.01 && p < 0.99) << "a p-value of " << p << " would show little";
      const double se = std::hypot(std::sqrt(p * (1 - p) / defined[t]), rows[t].se.value());
      EXPECT_NEAR(rows[t].p_value.value(), p, 4.5 * se) << specs[t].label;
    }
  }
}

}  // namespace
}  // namespace poissonity
