// Compares a new statistic with the built-in tests, and times a copy of a built-in one against its original.
#include <algorithm>
#include <chrono>
#include <iostream>
#include <poissonity/poissonity.hpp>

poissonity::Statistic kuiper();
poissonity::Statistic own_cvm();

int main() try {
  const poissonity::PowerOptions options{{.statistics = {kuiper(), own_cvm()}}};
  poissonity::Block block{.alternatives = {{"negative_binomial(3,0.75)"}, {"discrete_uniform(0,4)"}},
                          .n = {50},
                          .tests = "kuiper,ks,dispersion,combined"};
  std::cout << poissonity::report(poissonity::power(block, options));

  block.method = poissonity::Method::warp;
  block.samples = 1'000'000;
  poissonity::Table costs{{"test", "power", "seconds"}};
  for (const std::string test : {"cvm", "own_cvm"}) {
    block.tests = test;
    double power = 0;
    std::chrono::duration<double> best = std::chrono::hours(1);
    for (int round = 0; round < 3; ++round) {
      const auto start = std::chrono::steady_clock::now();
      power = poissonity::power(block, options).rows[0].power;
      best = std::min<std::chrono::duration<double>>(best, std::chrono::steady_clock::now() - start);
    }
    costs.rows.push_back({test, power, best.count()});
  }
  std::cout << '\n' << poissonity::report(costs);
  return costs.rows[0][1] == costs.rows[1][1] ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
