// The commands, described once for parsing, help and shell completion.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/options/table.hpp"

namespace poissonity::cli {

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
  void require(const std::string& name, const std::string& example) const;
  /// The flags that were given, of those that any of these structs has.
  [[nodiscard]] std::vector<Setting> settings_for(std::span<const AnyOptions> structs) const;
  template <class Options>
  [[nodiscard]] Options applied_to(Options options) const {
    set_options(options, settings_for(std::array{AnyOptions(&options)}));
    return options;
  }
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
Command fit_command();
Command power_command();
Command critical_command();
Command sample_size_command();
Command simulate_command();
Command verify_command();
Command list_command();
Command completions_command();

std::vector<Flag> output_flags();

/// The options of these structs, then the command's own flags, and then those of its output.
template <class... Options>
std::vector<Flag> flags_for(std::string_view command, const std::vector<Flag>& own = {}) {
  std::vector<Flag> flags = [&](Options... defaults) {
    return flags_of(command, std::array{AnyOptions(&defaults)...});
  }(Options()...);
  for (const std::vector<Flag>& more : {own, output_flags()}) flags.insert(flags.end(), more.begin(), more.end());
  return flags;
}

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
