// The table of options, and all that is made from it.
#include <set>
#include "host/options/identity.hpp"
#include "host/options/table.hpp"
#include "host/support/text.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;

TEST(Options, AreSetByAnySpellingOfTheirNames) {
  SampleSizeOptions options;
  set_options(options, {{"--max-n", {"1e3"}},
                        {"alpha", {"0.01:0.03:0.01"}},
                        {"alternative", {"poisson(1),binomial(2,0.5)", "poisson(3)"}},
                        {"threads", {"3"}},
                        {"backend", {"reference"}},
                        {"seed", {"18446744073709551615"}}});
  EXPECT_EQ(options.max_n, 1000);
  EXPECT_THAT(options.alpha, testing::ElementsAre(0.01, 0.02, 0.03));
  EXPECT_THAT(options.alternatives, testing::ElementsAre("poisson(1)", "binomial(2,0.5)", "poisson(3)"));
  EXPECT_EQ(options.execution.threads, 3);
  EXPECT_EQ(options.execution.backend, Backend::reference);
  EXPECT_EQ(options.seed, ~std::uint64_t{0});
  set_options(options, {{"max_n", {"7"}}});
  EXPECT_EQ(options.max_n, 7);
}

TEST(Options, ARefusalNamesTheOptionAsItWasGiven) {
  TestOptions options;
  const auto refusal_of = [&](const Setting& setting) { return refusal([&] { set_options(options, {setting}); }); };
  EXPECT_THAT(refusal_of({"replicate", {"9"}}), HasSubstr("Did you mean 'replicates'?"));
  EXPECT_THAT(refusal_of({"nested", {"true"}}), HasSubstr("there is no option 'nested' here"));
  EXPECT_THAT(refusal_of({"--replicates", {"9.5"}}), HasSubstr("--replicates is '9.5'"));
  EXPECT_THAT(refusal_of({"alpha", {"0.1,0.2"}}), HasSubstr("a verdict takes one level"));
  EXPECT_THAT(refusal_of({"threads", {}}), HasSubstr("threads is ''"));
}

TEST(Options, NewLawsDropASweepAndKeepTheirLabels) {
  Study study = parse_study("alternative = 'poisson({m})'\nsweep = {m = [1, 2]}\n[[block]]\nn = 5\n[[block]]\nn = 6");
  PowerOptions options;
  set_options(study, options, {{"alternative", {"poisson(4)"}, {"four, as a label"}}, {"checkpoint_every", {"2"}}});
  EXPECT_EQ(options.checkpoint_every, 2);
  for (const Block& block : study.blocks) {
    EXPECT_FALSE(block.sweep);
    EXPECT_EQ(block.alternatives.at(0).label, "four, as a label");
  }
}

// A new option of a block needs a value here, and so shows that study files and checkpoints have it too.
TEST(Options, EachOfABlocksIsAKeyOfStudyFilesAndPartOfACheckpointsIdentity) {
  const std::map<std::string, std::string> changed{{"alternative", "'poisson({m}1)'"},
                                                   {"n", "6"},
                                                   {"tests", "'cvm'"},
                                                   {"method", "'warp'"},
                                                   {"alpha", "0.1"},
                                                   {"samples", "7"},
                                                   {"replicates", "8"},
                                                   {"lambda", "9"},
                                                   {"sweep", "{m = 3}"},
                                                   {"nested", "true"},
                                                   {"seed", "2"},
                                                   {"null", "'poisson(8)'"},
                                                   {"start", "2"},
                                                   {"zero-truncated", "true"},
                                                   {"classes", "'4+'"}};
  const auto identity = [](const std::string& line) {
    const Study study = parse_study(
        "alternative = 'poisson({m})'\nsweep = {m = 2}\nn = 5\nmethod = 'fixed'\nnull = 'poisson(9)'\n[[block]]\n" +
        line);
    return comma_list(identity_of(study, {design_of(study.blocks[0], {})}), &IdentityEntry::value);
  };
  // A design is known by what these make of it; see Checkpoint.KnowsADesignByItsModelAndItsMeans.
  const std::set<std::string> of_a_design{"design",     "true_means",   "exposure",    "offset", "strata",
                                          "covariates", "no_intercept", "known_means", "sheet",  "header",
                                          "delimiter",  "decimal",      "encoding"};
  const auto plain = [](const std::string& line) {
    const Study study = parse_study("alternative = 'poisson(1)'\nn = 3\n" + line);
    return comma_list(identity_of(study, {design_of(study.blocks[0], {})}), &IdentityEntry::name);
  };
  Block defaults;
  for (const Flag& flag : flags_of("power", std::array{AnyOptions(&defaults)})) {
    std::string key = flag.name;
    std::ranges::replace(key, '-', '_');
    if (of_a_design.contains(key)) {
      EXPECT_NO_THROW(parse_study(key + (flag.value.empty() ? " = true" : " = 'x'")));
    } else if (key == "exact") {
      EXPECT_EQ(plain("exact = true"), plain("exact = false") + ",exact in block 1");
    } else {
      EXPECT_NE(identity(key + " = " + changed.at(flag.name)), identity("")) << flag.name;
    }
  }
  EXPECT_EQ(identity("start = 1"), identity("zero_truncated = true"));
  EXPECT_EQ(identity("name = 'no part of it'"), identity(""));
}

}  // namespace
}  // namespace poissonity
