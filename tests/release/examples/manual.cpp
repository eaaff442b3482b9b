#include <iostream>
#include <poissonity/poissonity.hpp>

int main() {
  const auto nests = poissonity::Sample::from_frequencies({{0, 9}, {1, 22}, {2, 6}, {3, 2}, {4, 1}});
  const auto tested = poissonity::test(nests, {.tests = "ks,dispersion"});
  std::cout << tested.samples[0].rows.back().p_value.value() << '\n';

  const poissonity::Block block{.alternatives = {{"negative_binomial(3,0.75)"}}, .n = {30, 50}};
  std::cout << poissonity::report(poissonity::power(block), poissonity::Format::markdown);
}
