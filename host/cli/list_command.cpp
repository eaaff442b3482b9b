#include <utility>

#include "host/cli/session.hpp"

namespace poissonity::cli {
namespace {

/// In a terminal the long columns are shortened, so that a row fits a line.
Table for_reading(const std::string& topic, Table table) {
  if (topic != "tests") return table;
  Table brief{{"test", "tail", "description"}};
  for (const std::vector<Field>& row : table.rows) {
    std::string description = std::get<std::string>(row[5]);
    if (const auto& arguments = std::get<std::string>(row[6]); !arguments.empty())
      description += " [" + arguments + "]";
    if (const auto& alias = std::get<std::string>(row[7]); !alias.empty()) description += "; also called " + alias;
    brief.rows.push_back({row[0], row[2], description});
  }
  return brief;
}

int run_list(const Arguments& arguments, Session& session) {
  const Format format = session.format();
  const bool one_table = arguments.has("") || format == Format::csv || format == Format::json;
  VerifyOptions loaded{.execution = session.execution()};
  set_options(loaded, {{"--statistics", arguments.all("statistics")}});
  std::string separator;
  for (const std::string& topic :
       one_table ? std::vector{arguments.get("", "tests")}
                 : std::vector<std::string>{"tests", "batteries", "laws", "departures", "nulls", "backends"}) {
    const Table table = list_with(topic, loaded.execution.statistics);
    session.write(std::exchange(separator, "\n") +
                  report(format == Format::table ? for_reading(topic, table) : table, format));
  }
  session.finish();
  return 0;
}

}  // namespace

Command list_command() {
  std::vector<Flag> flags = output_flags();
  flags.push_back({"statistics", "FILE.cpp", "Compile and list your own statistics too; may be repeated", "", true});
  return {"list",
          "List the tests, batteries, laws, nulls or back ends",
          "poissonity list laws",
          Flag{"", "TOPIC", "tests, batteries, laws, departures (from a design), nulls or backends (all of them)",
               "tests batteries laws departures nulls backends"},
          flags,
          run_list};
}

}  // namespace poissonity::cli
