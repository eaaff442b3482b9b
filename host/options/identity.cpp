#include "host/options/identity.hpp"

#include <map>

#include "host/loading/statistic_file.hpp"
#include "host/methods/method.hpp"
#include "host/options/table.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// The options of format 1, as it spells them. Those with nothing are part of another entry.
std::map<std::string, std::optional<std::string>> entries_of_format_1(const Block& block, const Design& design) {
  const bool has_lambda = block.lambda && rules_of(block.method).traits().takes_lambda;
  return {{"alternative", comma_list(design.laws, &DesignLaw::canonical)},
          {"n", comma_list(block.n)},
          {"tests", comma_list(design.tests, &TestSpec::canonical)},
          {"method", text("{}{}", name_of(block.method), block.nested ? ", nested" : "")},
          {"alpha", comma_list(block.alpha)},
          {"samples", text("{}", block.samples)},
          {"replicates", comma_list(design.calibrations, &Calibration::replicates)},
          {"lambda", has_lambda ? text("{}", block.lambda.value_or(0)) : "the default"},
          {"sweep", std::nullopt},
          {"nested", std::nullopt},
          {"seed", text("{}", block.seed)}};
}

}  // namespace

// Any other option of a block joins the identity only where it is set, so that older checkpoints still match.
std::vector<IdentityEntry> identity_of(const Study& study, const std::vector<Design>& designs) {
  std::vector<IdentityEntry> identity{{"the number of blocks", text("{}", designs.size())}};
  Block defaults;
  for (std::size_t i = 0; i < designs.size(); ++i) {
    Block block = study.blocks[i];
    auto spelled = entries_of_format_1(block, designs[i]);
    // One entry holds the whole hypothesis, however it was spelled.
    const SharedHypothesis& null = designs[i].calibrations[0].group.hypothesis;
    spelled.insert({{"null", null ? std::optional(null->canonical()) : std::nullopt},
                    {"start", {}},
                    {"zero-truncated", {}},
                    {"classes", {}}});
    // So it is with a design, wherever its file lies.
    if (const auto& design = designs[i].calibrations[0].group.design) spelled.emplace("design", design->identity());
    block.design = {};
    for (const Option& option : option_table()) {
      if (option.field(&block).index() == 0) continue;
      std::optional<std::string> value = written_value(option.field(&block));
      if (value == written_value(option.field(&defaults))) value.reset();
      if (const auto found = spelled.find(option.flag.name); found != spelled.end()) value = found->second;
      if (value) identity.push_back({text("{} in block {}", option.flag.name, i + 1), *value});
    }
  }
  std::map<std::string, std::string> sources;
  for (const Design& design : designs) {
    for (const TestSpec& test : design.tests) {
      if (test.custom != nullptr && test.custom->file) sources[test.custom->name] = test.custom->file->digest();
    }
  }
  for (const auto& [name, digest] : sources) identity.push_back({text("the digest of {}'s source", name), digest});
  return identity;
}

}  // namespace poissonity
