#include "host/cli/session.hpp"
#include "host/io/lists.hpp"

namespace poissonity::cli {
namespace {

int run_verify(const Arguments& arguments, Session& session) {
  VerifyOptions options{.tests = arguments.get("tests"), .seed = session.seed(), .execution = session.execution()};
  if (arguments.has("samples")) options.samples = whole_from("--samples", arguments.get("samples"));
  const VerifyResult result = verify(options);
  session.deliver(result);
  return result.passed ? 0 : 1;
}

}  // namespace

Command verify_command() {
  return {"verify",
          "Hold a back end against the reference; exit 1 on a mismatch",
          "poissonity verify --backend cpu",
          std::nullopt,
          with_common_flags({tests_flag("all 50"), {"samples", "M", "Samples from each case (16)"}}),
          run_verify};
}

}  // namespace poissonity::cli
