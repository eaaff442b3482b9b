// Brown and Zhao's D*: the largest gap between a statistic's simulated null cdf and its nominal one. That is
// the largest gap between the cdf of its asymptotic p-values and the uniform one.
//
//   cmake --build build --target null_distance && build/examples/null_distance
#include <algorithm>
#include <iostream>
#include <poissonity/poissonity.hpp>

int main() try {
  constexpr std::int64_t kSamples = 10'000;
  poissonity::Table table{{"n", "mean", "test", "D*"}};
  for (const auto& [n, mean] : {std::pair<std::int64_t, std::int64_t>(20, 5), {12, 12}, {5, 25}}) {
    const std::string law = "poisson(" + std::to_string(mean) + ")";
    std::vector<poissonity::Sample> samples;
    for (const auto& drawn :
         poissonity::simulate({.alternative = law, .n = n, .samples = kSamples, .histograms = true}).samples) {
      samples.push_back(poissonity::Sample::from_frequencies(drawn.frequencies));
    }
    const auto result = poissonity::test(samples, {.tests = "brown_zhao", .method = poissonity::Method::asymptotic});
    for (std::size_t test = 0; test < result.samples[0].rows.size(); ++test) {
      std::vector<double> p_values;
      p_values.reserve(samples.size());
      for (const auto& one : result.samples) p_values.push_back(one.rows[test].p_value.value());
      std::ranges::sort(p_values);
      double distance = 0;
      double below = 0;
      for (const double p : p_values) {
        distance = std::max({distance, p - below / kSamples, (below + 1) / kSamples - p});
        ++below;
      }
      table.rows.push_back({n, mean, result.samples[0].rows[test].test, distance});
    }
  }
  std::cout << poissonity::report(table);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
