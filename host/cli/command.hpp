// The commands, described once for parsing, help and shell completion.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "poissonity/execution.hpp"

namespace poissonity::cli {

struct Flag {
  std::string name;   ///< without dashes
  std::string value;  ///< what the help calls its value; empty for a switch
  std::string help;
  std::string choices{};  ///< separated by spaces
  bool repeats = false;   ///< each time that it is given counts
};

/// What the user typed, by flag name. A command's positional argument is under "".
class Arguments {
 public:
  std::map<std::string, std::vector<std::string>> values;

  [[nodiscard]] bool has(const std::string& name) const { return values.contains(name); }
  [[nodiscard]] std::string get(const std::string& name, const std::string& fallback = "") const {
    return has(name) ? values.at(name).back() : fallback;
  }
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const {
    return has(name) ? values.at(name) : std::vector<std::string>();
  }
  /// Refuses, showing `example`, if it was not given.
  [[nodiscard]] std::string require(const std::string& name, const std::string& example) const;
};

class Session;

struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::optional<Flag> positional;
  std::vector<Flag> flags;
  /// Returns the exit status.
  int (*run)(const Arguments& arguments, Session& session);
  std::string advice_on_extras = "put a law or a list in quotes";
};

const std::vector<Command>& commands();
Command test_command();
Command power_command();
Command critical_command();
Command sample_size_command();
Command simulate_command();
Command verify_command();
Command list_command();
Command completions_command();

/// The flags that every simulating command ends with, after its own.
std::vector<Flag> with_common_flags(std::vector<Flag> own);
std::vector<Flag> output_flags();
Flag tests_flag(const std::string& fallback = "recommended");
Flag power_method_flag();

struct Invocation {
  const Command* command = nullptr;  ///< null if help or the version was asked for, and printed
  Arguments arguments{};
  std::vector<std::string> warnings{};
};
/// Throws InputError.
Invocation parse_command_line(std::vector<std::string> words);

/// The whole program. `remote` lends it workers in other processes.
int run(const std::vector<std::string>& words, std::shared_ptr<RemoteWorkers> remote = nullptr);

}  // namespace poissonity::cli
