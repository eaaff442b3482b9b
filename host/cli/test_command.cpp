#include <iostream>

#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

int run_test(const Arguments& arguments, Session& session) {
  if (!arguments.has("")) refuse("test needs a FILE of counts, or - for standard input");
  const TestOptions options = arguments.applied_to(TestOptions{.execution = session.execution()});
  const ReadOptions reading = arguments.applied_to(ReadOptions());
  const bool piped = arguments.get("") == "-";
  const std::string name = piped ? "standard input" : arguments.get("");
  const Dataset data =
      piped ? read_samples(std::cin, name, reading) : read_samples(std::filesystem::path(name), reading);
  for (const std::string& warning : data.warnings) session.warn(warning);
  return session.deliver(test_dataset(data, name, options));
}

}  // namespace

Command test_command() {
  return {"test",
          "Test whether counts are Poisson",
          "poissonity test data/sparrow_nests.csv --plot nests.svg",
          Flag{"", "FILE", "Counts, a frequency table or an event log, as text or .xlsx; - for standard input"},
          flags_for<ReadOptions, TestOptions>("test", {{"plot", "FILE.svg", "Draw a hanging rootogram"}}),
          run_test,
          "it reads one file, and a list takes commas without spaces. To type counts, use: echo 3 0 1 2 | poissonity "
          "test -"};
}

}  // namespace poissonity::cli
