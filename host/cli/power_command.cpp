#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

int run_power(const Arguments& arguments, Session& session) {
  const std::string file = arguments.get("");
  if (std::error_code error; !file.empty() && !file.ends_with(".toml") && !std::filesystem::exists(file, error)) {
    refuse(
        "there is no study file {}. Name one, as in studies/kirui.toml, or give laws with --alternative and tests with "
        "--tests",
        quoted_text(file));
  }
  Study study = arguments.has("") ? read_study(file) : Study{"", {Block()}};
  PowerOptions options{session.execution()};
  set_options(study, options,
              arguments.settings_for(std::array<AnyOptions, 3>{&study.blocks.front(), &study.style, &options}));
  if (arguments.has("checkpoint-every") && !arguments.has("checkpoint")) {
    refuse("--checkpoint-every is {}, but there is nothing to save to; give --checkpoint FILE too",
           arguments.get("checkpoint-every"));
  }
  if (arguments.has("checkpoint")) Session::defer_signals();
  try {
    return session.deliver(power(study, options));
  } catch (const Cancelled&) {
    if (!arguments.has("checkpoint")) throw;
    throw Cancelled(
        text("interrupted. Run the same command again to resume from '{}'.", printable(arguments.get("checkpoint"))));
  }
}

}  // namespace

Command power_command() {
  return {"power",
          "Estimate how often tests reject under other laws",
          "poissonity power --alternative 'negative_binomial(3,0.75)' --n 30,50 --tests recommended,combined",
          Flag{"", "STUDY.toml", "A study file; flags override its keys of the same name"},
          flags_for<Block, TableStyle, PowerOptions>("power", {{"plot", "FILE.svg", "Draw power curves"}}),
          run_power};
}

}  // namespace poissonity::cli
