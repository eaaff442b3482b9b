#include "host/cli/session.hpp"

namespace poissonity::cli {
namespace {

int run_verify(const Arguments& arguments, Session& session) {
  const VerifyResult result = verify(arguments.applied_to(VerifyOptions{.execution = session.execution()}));
  session.deliver(result);
  return result.passed ? 0 : 1;
}

}  // namespace

Command verify_command() {
  return {"verify",
          "Hold a back end against the reference; exit 1 on a mismatch",
          "poissonity verify --backend cpu",
          std::nullopt,
          flags_for<VerifyOptions>("verify"),
          run_verify};
}

}  // namespace poissonity::cli
