#include <algorithm>
#include <iostream>

#include "host/api/read_flags.hpp"
#include "host/cli/session.hpp"
#include "host/io/lists.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

void take_flag(const Arguments& arguments, const std::string& flag, bool& field) { field = arguments.has(flag); }
void take_flag(const Arguments& arguments, const std::string& flag, std::string& field) { field = arguments.get(flag); }
void take_flag(const Arguments& arguments, const std::string& flag, std::vector<std::string>& field) {
  field = arguments.all(flag);
}

ReadOptions reading_of(const Arguments& arguments) {
  ReadOptions options;
  for_each_read_option(options, [&](std::string flag, auto& field) {
    std::ranges::replace(flag, '_', '-');
    take_flag(arguments, flag, field);
  });
  return options;
}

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

  const ReadOptions reading = reading_of(arguments);
  const bool piped = arguments.get("") == "-";
  const std::string name = piped ? "standard input" : arguments.get("");
  const Dataset data =
      piped ? read_samples(std::cin, name, reading) : read_samples(std::filesystem::path(name), reading);
  for (const std::string& warning : data.warnings) session.warn(warning);
  return session.deliver(test_dataset(data, name, options));
}

}  // namespace

Command test_command() {
  return {
      "test",
      "Test whether counts are Poisson",
      "poissonity test data/sparrow_nests.csv --plot nests.svg",
      Flag{"", "FILE", "Counts, a frequency table or an event log, as text or .xlsx; - for standard input"},
      with_common_flags(
          {{"column", "NAME", "The column of counts, or of a table's values, by name or position; may be repeated", "",
            true},
           {"frequency", "NAME", "The column that says how often each value was seen"},
           {"by", "NAME", "Test each group of this column as a sample of its own; may be repeated", "", true},
           {"wide", "", "Each row holds a sample's frequencies, under a header of values"},
           {"rows", "", "Each row holds a sample's observations"},
           {"raw", "", "Every number in the file, but for labels, is one observation"},
           {"differences", "", "The numbers are running totals"},
           {"events", "NAME", "Each row is one event; count them for each value of this column"},
           {"per", "SPAN", "Count the events in spans, such as 1, 0.5, 30s, 1min, 1h, day, week or month"},
           {"from", "START", "Where the first span starts (that of the first event)"},
           {"to", "END", "Where the last span ends (that of the last event)"},
           {"date-order", "ORDER", "How to read 04/03/25: dmy, mdy or ymd (detected)", "dmy mdy ymd"},
           {"sheet", "NAME", "The sheet of a workbook (its only one with data)"},
           {"header", "LINE", "The line that names the columns, or none (detected)", "none"},
           {"missing", "RULE", "Missing values: skip (the default) or zero", "skip zero"},
           {"sum-row", "RULE", "A last row that is the sum of the others: skip or keep", "skip keep"},
           {"delimiter", "MARK", "One of , ; | : tab, space and none (detected)", "tab space none"},
           {"decimal", "MARK", "The decimal mark, . or , (detected)"},
           {"encoding", "NAME", "The file's encoding, such as windows-1250 (detected)"},
           tests_flag(),
           {"method", "NAME", "bootstrap (the default), conditional or asymptotic", "bootstrap conditional asymptotic"},
           {"replicates", "B", "Simulated samples behind each p-value (99999)"},
           {"alpha", "LEVEL", "The level of the verdict (0.05)"},
           {"plot", "FILE.svg", "Draw a hanging rootogram"}}),
      run_test,
      "it reads one file, and a list takes commas without spaces. To type counts, use: echo 3 0 1 2 | poissonity "
      "test -"};
}

}  // namespace poissonity::cli
