#include "host/cli/session.hpp"

namespace poissonity::cli {
namespace {

int run_critical(const Arguments& arguments, Session& session) {
  if (!arguments.has("null")) arguments.require("lambda", "1,5");
  arguments.require("n", "50");
  if (parse_method(arguments.get("method", "fixed")) != Method::fixed)
    throw InputError("--method is " + arguments.get("method") + ", but critical takes only fixed");
  return session.deliver(critical(arguments.applied_to(CriticalOptions{.execution = session.execution()})));
}

}  // namespace

Command critical_command() {
  return {"critical",
          "Simulate critical values under a Poisson law",
          "poissonity critical --lambda 1,5 --n 50 --tests ks,dispersion --alpha 0.05,0.01",
          std::nullopt,
          flags_for<CriticalOptions>("critical", {{"method", "NAME", "fixed, the only one", "fixed"}}),
          run_critical};
}

}  // namespace poissonity::cli
