// The commands that read a user's own counts.
#include <iostream>

#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

template <class Options, auto kAnalyse>
int run_on_data(const Arguments& arguments, Session& session) {
  if (!arguments.has(""))
    refuse("{} needs a FILE of counts, or - for standard input", std::is_same_v<Options, FitOptions> ? "fit" : "test");
  const Options options = arguments.applied_to(Options{.execution = session.execution()});
  const ReadOptions reading = arguments.applied_to(ReadOptions());
  // Any compiler is done, and reading cannot be cancelled.
  Session::defer_signals(false);
  const bool piped = arguments.get("") == "-";
  const std::string name = piped ? "standard input" : arguments.get("");
  const Dataset data =
      piped ? read_samples(std::cin, name, reading) : read_samples(std::filesystem::path(name), reading);
  for (const std::string& warning : data.warnings) session.warn(warning);
  return session.deliver(kAnalyse(data, name, options));
}

Flag file_of_counts() {
  return {"", "FILE", "Counts, a frequency table or an event log, as text or .xlsx; - for standard input"};
}

std::string advice_for(std::string_view command) {
  return text(
      "it reads one file, and a list takes commas without spaces. To type counts, use: echo 3 0 1 2 | poissonity {} -",
      command);
}

}  // namespace

Command test_command() {
  return {"test",
          "Test whether counts are Poisson, or follow another law",
          "poissonity test data/sparrow_nests.csv --plot nests.svg",
          file_of_counts(),
          flags_for<ReadOptions, TestOptions>(
              "test", {{"plot", "FILE.svg", "Draw a hanging rootogram, and for unequal means a PIT histogram"}}),
          run_on_data<TestOptions, test_dataset>,
          advice_for("test")};
}

Command fit_command() {
  std::vector<Flag> flags =
      flags_for<ReadOptions, FitOptions>("fit", {{"plot", "FILE.svg", "Draw a hanging rootogram for each law"}});
  for (const char* of_unequal_means : {"exposure", "offset", "strata", "covariates", "no-intercept", "known-means"})
    std::erase_if(flags, [&](const Flag& flag) { return flag.name == of_unequal_means; });
  return {"fit",
          "Compare the Poisson law with others, to see what fits",
          "poissonity fit data/discoveries.csv --plot fits.svg",
          file_of_counts(),
          flags,
          run_on_data<FitOptions, fit_dataset>,
          advice_for("fit")};
}

}  // namespace poissonity::cli
