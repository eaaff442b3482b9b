// Di Noia et al.'s Table 2: efficiency under alternatives that shrink towards Poisson(0.5) as n grows.
// It is the mean power against mixture(l / sqrt(n), binomial(1,0.5), poisson(0.5)) over l = 0.05, 0.10, ...
//
//   cmake --build build --target efficiency && build/examples/efficiency
#include <cmath>
#include <iostream>
#include <poissonity/poissonity.hpp>

int main() try {
  poissonity::Table table{{"n", "test", "efficiency", "se"}};
  for (const std::int64_t n : {20, 50}) {
    const double root = std::sqrt(static_cast<double>(n));
    poissonity::Sweep weights{"w"};
    for (int step = 1; 0.05 * step <= root - 0.05; ++step) weights.values.push_back(0.05 * step / root);
    const auto points = static_cast<double>(weights.values.size());
    for (const std::string test : {"di_noia(0)", "meintanis_nikitin(3)", "dispersion"}) {
      const poissonity::Block block{.alternatives = {{"mixture({w},binomial(1,0.5),poisson(0.5))"}},
                                    .n = {n},
                                    .tests = test,
                                    .method = poissonity::Method::asymptotic,
                                    .samples = 20'000,
                                    .sweep = weights};
      double sum = 0;
      double variance = 0;
      for (const poissonity::PowerRow& row : poissonity::power(block).rows) {
        sum += row.power;
        variance += row.se * row.se;
      }
      table.rows.push_back({n, test, sum / points, std::sqrt(variance) / points});
    }
  }
  std::cout << poissonity::report(table);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
