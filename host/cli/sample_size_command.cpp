#include "host/cli/session.hpp"
#include "host/io/lists.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

int run_sample_size(const Arguments& arguments, Session& session) {
  Block block;
  apply_flags(arguments, block);
  SampleSizeOptions options{.power = number_from("--power", arguments.require("power", "0.8")),
                            .tests = block.tests,
                            .method = block.method,
                            .alpha = block.alpha,
                            .samples = block.samples,
                            .replicates = block.replicates,
                            .lambda = block.lambda,
                            .seed = block.seed,
                            .execution = session.execution()};
  for (const Alternative& alternative : block.alternatives) options.alternatives.push_back(alternative.law);
  if (arguments.has("max-n")) options.max_n = whole_from("--max-n", arguments.get("max-n"));
  const SampleSizeResult result = sample_size(options);
  for (const SampleSizeRow& row : result.rows) {
    if (!row.n)
      session.warn(text("no n up to the limit of {}{} reaches a power of {} with {} against {}", grouped(row.max_n),
                        row.max_n == result.max_n ? " (--max-n)" : "", row.target, row.test, row.alternative));
  }
  return session.deliver(result);
}

}  // namespace

Command sample_size_command() {
  return {
      "sample-size",
      "Find the smallest n that reaches a target power",
      "poissonity sample-size --alternative 'zero_inflated(0.1,poisson(3))' --power 0.8 --tests dispersion,zero_score",
      std::nullopt,
      with_common_flags({{"alternative", "LAW", "A law to draw from; may be repeated", "", true},
                         {"power", "P", "The target, such as 0.8"},
                         {"max-n", "N", "The largest n to try (1000000)"},
                         tests_flag(),
                         power_method_flag(),
                         {"alpha", "LIST", "Levels (0.05)"},
                         {"samples", "M", "Samples at each n that is tried (50000)"},
                         {"replicates", "B", "Replicates, as for power"},
                         {"lambda", "L", "The null mean of the method fixed"}}),
      run_sample_size};
}

}  // namespace poissonity::cli
