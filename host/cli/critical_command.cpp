#include "host/cli/session.hpp"
#include "host/io/lists.hpp"

namespace poissonity::cli {
namespace {

int run_critical(const Arguments& arguments, Session& session) {
  CriticalOptions options{.lambda = numbers_from("--lambda", arguments.require("lambda", "1,5")),
                          .n = wholes_from("--n", arguments.require("n", "50")),
                          .seed = session.seed(),
                          .execution = session.execution()};
  options.tests = arguments.get("tests", options.tests);
  if (arguments.has("alpha")) options.alpha = numbers_from("--alpha", arguments.get("alpha"));
  if (arguments.has("replicates")) options.replicates = whole_from("--replicates", arguments.get("replicates"));
  if (parse_method(arguments.get("method", "fixed")) != Method::fixed)
    throw InputError("--method is " + arguments.get("method") + ", but critical takes only fixed");
  return session.deliver(critical(options));
}

}  // namespace

Command critical_command() {
  return {"critical",
          "Simulate critical values under a Poisson law",
          "poissonity critical --lambda 1,5 --n 50 --tests ks,dispersion --alpha 0.05,0.01",
          std::nullopt,
          with_common_flags({{"lambda", "LIST", "Poisson means"},
                             {"n", "LIST", "Sample sizes"},
                             tests_flag(),
                             {"method", "NAME", "fixed, the only one", "fixed"},
                             {"alpha", "LIST", "Levels (0.05)"},
                             {"replicates", "B", "Simulated samples (99999)"}}),
          run_critical};
}

}  // namespace poissonity::cli
