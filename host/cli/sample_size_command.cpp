#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

int run_sample_size(const Arguments& arguments, Session& session) {
  arguments.require("power", "0.8");
  const SampleSizeResult result =
      sample_size(arguments.applied_to(SampleSizeOptions{.execution = session.execution()}));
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
      flags_for<SampleSizeOptions>("sample-size"),
      run_sample_size};
}

}  // namespace poissonity::cli
