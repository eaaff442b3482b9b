#include "host/catalogue/spec.hpp"
#include "host/cli/session.hpp"
#include "host/io/lists.hpp"
#include "host/io/settings.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

Sweep sweep_from(const std::string& written) {
  const std::size_t equals = written.find('=');
  if (equals == std::string::npos)
    refuse("--sweep is {}, but must be NAME=LIST, as in p=0.1:0.9:0.1", quoted_text(written));
  return {written.substr(0, equals), numbers_from("--sweep", written.substr(equals + 1))};
}

int run_power(const Arguments& arguments, Session& session) {
  const std::string file = arguments.get("");
  if (std::error_code error; !file.empty() && !file.ends_with(".toml") && !std::filesystem::exists(file, error)) {
    refuse(
        "there is no study file {}. Name one, as in studies/kirui.toml, or give laws with --alternative and tests with "
        "--tests",
        quoted_text(file));
  }
  Study study = arguments.has("") ? read_study(file) : Study{"", {Block()}};
  for (Block& block : study.blocks) {
    apply_flags(arguments, block);
    if (arguments.has("sweep")) block.sweep = sweep_from(arguments.get("sweep"));
    if (arguments.has("nested")) block.nested = true;
  }
  PowerOptions options{session.execution(), arguments.get("checkpoint")};
  if (arguments.has("checkpoint-every")) {
    options.checkpoint_every = number_from("--checkpoint-every", arguments.get("checkpoint-every"));
    if (!arguments.has("checkpoint"))
      refuse("--checkpoint-every is {}, but there is nothing to save to; give --checkpoint FILE too",
             arguments.get("checkpoint-every"));
  }
  if (arguments.has("checkpoint")) Session::defer_signals();
  try {
    return session.deliver(power(study, options));
  } catch (const Cancelled&) {
    throw Cancelled(
        text("interrupted. Run the same command again to resume from '{}'.", printable(arguments.get("checkpoint"))));
  }
}

}  // namespace

void apply_flags(const Arguments& arguments, Block& block) {
  for (const std::string& name : setting_names()) {
    if (arguments.has(name)) apply_setting(block, name, arguments.get(name));
  }
  if (!arguments.has("alternative")) return;
  block.alternatives.clear();
  block.sweep.reset();
  for (const std::string& list : arguments.all("alternative")) {
    for (const std::string_view law : split_list(list, "the alternative"))
      block.alternatives.push_back({std::string(law)});
  }
}

Command power_command() {
  return {"power",
          "Estimate how often tests reject under other laws",
          "poissonity power --alternative 'negative_binomial(3,0.75)' --n 30,50 --tests recommended,combined",
          Flag{"", "STUDY.toml", "A study file; flags override its keys of the same name"},
          with_common_flags(
              {{"alternative", "LAW", "A law to draw from; may be repeated. See: poissonity list laws", "", true},
               {"n", "LIST", "Sample sizes, as in 30,50 or 20:200:20"},
               tests_flag(),
               power_method_flag(),
               {"alpha", "LIST", "Levels (0.05)"},
               {"samples", "M", "Samples in each cell (50000)"},
               {"replicates", "B", "Replicates: per total (9999), nested (199) or fixed (99999)"},
               {"lambda", "L", "The null mean of the method fixed (each alternative's mean)"},
               {"sweep", "NAME=LIST", "Values for {NAME} in the alternatives"},
               {"nested", "", "Give each sample replicates of its own; far slower"},
               {"checkpoint", "FILE", "Save progress here, and resume from it"},
               {"checkpoint-every", "SECONDS", "How often to save (30)"},
               {"plot", "FILE.svg", "Draw power curves"}}),
          run_power};
}

}  // namespace poissonity::cli
