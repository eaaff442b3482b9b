#include "host/methods/sweep.hpp"

#include <algorithm>
#include <tuple>

#include "host/catalogue/placeholders.hpp"
#include "host/support/text.hpp"

namespace poissonity {

void check_sweep(const Block& block) {
  if (block.sweep && (!uses_its_sweep(block) || block.sweep->values.empty()))
    refuse("the sweep needs values, and an alternative or a test that holds {}",
           quoted_text(placeholder_of(*block.sweep)));
}

std::vector<DesignLaw> swept_laws(const Block& block) {
  std::vector<DesignLaw> laws;
  for (const Alternative& alternative : block.alternatives) {
    const std::string spec(trim(alternative.law));
    const std::string label = alternative.label.empty() ? spec : alternative.label;
    if (!block.sweep || !holds(spec, *block.sweep)) {
      laws.push_back({spec, label, label});
      continue;
    }
    const Sweep& sweep = *block.sweep;
    for (const double value : sweep.values) {
      const std::string written = text("{}", value);
      const std::string shown =
          holds(label, sweep) ? filled(label, sweep, written) : text("{}, {} = {}", label, sweep.parameter, written);
      laws.push_back({filled(spec, sweep, written), shown, filled(label, sweep, sweep.parameter), value});
    }
  }
  return laws;
}

std::vector<TestSpec> swept_tests(const Block& block, std::span<const Statistic> custom, const Hypothesis* null,
                                  const RowScope* rows) {
  if (!block.sweep || !holds(block.tests, *block.sweep)) return parse_tests(block.tests, custom, null, rows);
  const Sweep& sweep = *block.sweep;
  std::vector<std::string> items;
  std::vector<std::tuple<std::size_t, std::string, double>> swept;
  for (const std::string_view item : split_list(block.tests, "the list of tests")) {
    if (!holds(item, sweep)) items.emplace_back(item);
    for (std::size_t i = 0; i < sweep.values.size() && holds(item, sweep); ++i) {
      swept.emplace_back(items.size(), filled(std::string(item), sweep, sweep.parameter), sweep.values[i]);
      items.push_back(filled(std::string(item), sweep, text("{}", sweep.values[i])));
    }
  }
  std::vector<TestSpec> tests = parse_tests(join(items, ","), custom, null, rows);
  // Batteries expand too, so a test is found again by what it is.
  for (const auto& [item, curve, value] : swept) {
    const std::string wanted = parse_tests(items[item], custom, null, rows)[0].canonical();
    const auto found = std::ranges::find_if(
        tests, [&](const TestSpec& test) { return !test.swept_value && test.canonical() == wanted; });
    found->swept_value = value;
    found->curve = curve;
  }
  return tests;
}

}  // namespace poissonity
