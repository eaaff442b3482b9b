// Tests the sparrow nests, and estimates the power of the same tests. It prints what the command would.
#include <iostream>
#include <poissonity/poissonity.hpp>

int main() try {
  const auto nests = poissonity::Sample::from_frequencies({{0, 9}, {1, 22}, {2, 6}, {3, 2}, {4, 1}});
  const poissonity::TestResult tested = poissonity::test(nests, {.tests = "ks,dispersion", .seed = 1});
  std::cout << poissonity::report(tested, poissonity::Format::csv);

  const poissonity::Block block{.alternatives = {{"binomial(5,0.25)"}}, .n = {40}, .tests = "ks,dispersion"};
  std::cout << poissonity::report(poissonity::power(block), poissonity::Format::csv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
