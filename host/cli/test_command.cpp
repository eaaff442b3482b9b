#include <iostream>

#include "host/cli/session.hpp"
#include "host/io/lists.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

int run_test(const Arguments& arguments, Session& session) {
  if (!arguments.has("")) refuse("test needs a FILE of counts, or - for standard input");
  TestOptions options{.seed = session.seed(), .execution = session.execution()};
  options.tests = arguments.get("tests", options.tests);
  if (arguments.has("method")) options.method = parse_method(arguments.get("method"));
  if (arguments.has("replicates")) options.replicates = whole_from("--replicates", arguments.get("replicates"));
  const std::vector<double> alphas = numbers_from("--alpha", arguments.get("alpha", "0.05"));
  if (alphas.size() > 1)
    refuse("--alpha is {}, but a verdict takes one level; the p-values serve every level",
           quoted_text(arguments.get("alpha")));
  options.alpha = alphas[0];

  const ReadOptions reading{arguments.get("column"),  arguments.get("frequency"), arguments.get("by"),
                            arguments.has("wide"),    arguments.has("raw"),       arguments.get("delimiter"),
                            arguments.get("decimal"), arguments.get("encoding")};
  const bool piped = arguments.get("") == "-";
  const std::string name = piped ? "standard input" : arguments.get("");
  const Dataset data =
      piped ? read_samples(std::cin, name, reading) : read_samples(std::filesystem::path(name), reading);
  for (const std::string& warning : data.warnings) session.warn(warning);

  TestResult result =
      reading.wide || !reading.by.empty() ? test(data.samples, options) : test(data.samples[0], options);
  result.source = text("{} as {}", name, data.layout);
  result.run.warnings.insert(result.run.warnings.begin(), data.warnings.begin(), data.warnings.end());
  return session.deliver(result);
}

}  // namespace

Command test_command() {
  return {"test",
          "Test whether counts are Poisson",
          "poissonity test data/sparrow_nests.csv --plot nests.svg",
          Flag{"", "FILE", "Counts, one a line or in a column, or a value,frequency table; - for standard input"},
          with_common_flags({{"column", "NAME", "The column of counts, or of a table's values, by name or position"},
                             {"frequency", "NAME", "The column that says how often each value was seen"},
                             {"by", "NAME", "Test each group of this column as a sample of its own"},
                             {"wide", "", "Each row holds a sample's frequencies, under a header of values"},
                             {"raw", "", "Every number in the file is one observation"},
                             {"delimiter", "MARK", "One of , ; | : tab, space and none (detected)", "tab space none"},
                             {"decimal", "MARK", "The decimal mark, . or , (detected)"},
                             {"encoding", "NAME", "The file's encoding, such as windows-1250 (detected)"},
                             tests_flag(),
                             {"method", "NAME", "bootstrap (the default), conditional or asymptotic",
                              "bootstrap conditional asymptotic"},
                             {"replicates", "B", "Simulated samples behind each p-value (99999)"},
                             {"alpha", "LEVEL", "The level of the verdict (0.05)"},
                             {"plot", "FILE.svg", "Draw a hanging rootogram"}}),
          run_test,
          "it reads one file, and a list takes commas without spaces. To type counts, use: echo 3 0 1 2 | poissonity "
          "test -"};
}

}  // namespace poissonity::cli
