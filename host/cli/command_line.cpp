// The one file that compiles CLI11.
#include <CLI/CLI.hpp>
#include <algorithm>

#include "host/cli/command.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

void add_command(CLI::App& app, const Command& command) {
  CLI::App* sub = app.add_subcommand(command.name, command.summary);
  sub->footer("Example:\n  " + command.example);
  sub->allow_extras();
  if (command.positional)
    sub->add_option(command.positional->value)->description(command.positional->help)->type_name("");
  for (const Flag& flag : command.flags) {
    if (flag.value.empty()) {
      sub->add_flag("--" + flag.name)->description(flag.help)->disable_flag_override();
    } else {
      sub->add_option("--" + flag.name)
          ->description(flag.help)
          ->type_name(flag.value)
          ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
  }
}

Arguments arguments_of(const CLI::App& sub, const Command& command) {
  std::vector<std::string> names;
  for (const Flag& flag : command.flags) names.push_back("--" + flag.name);
  for (const std::string& extra : sub.remaining()) {
    if (extra == "--") continue;
    if (!extra.starts_with("-"))
      refuse("{} does not expect {}; {}. See poissonity {} --help.", command.name, quoted_text(extra),
             command.advice_on_extras, command.name);
    refuse("{} has no flag {}.{} See poissonity {} --help.", command.name, quoted_text(extra),
           suggestion(extra.substr(0, extra.find('=')), names), command.name);
  }
  Arguments arguments;
  if (command.positional && sub.count(command.positional->value) > 0)
    arguments.values[""] = sub.get_option(command.positional->value)->results();
  for (const Flag& flag : command.flags) {
    const std::vector<std::string>& given = sub.get_option("--" + flag.name)->results();
    if (given.empty()) continue;
    if (given.back().empty() || given.back().starts_with("--"))
      refuse("--{} needs a value, {}, but was given {}", flag.name, flag.value, quoted_text(given.back()));
    arguments.values[flag.name] = given;
  }
  return arguments;
}

}  // namespace

Invocation parse_command_line(std::vector<std::string> words) {
  if (!words.empty() && words[0] == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  CLI::App app("Are these counts Poisson, and which test would notice if they were not?", "poissonity");
  app.set_version_flag("--version", text("poissonity {}", version()));
  app.footer("Example:\n  " + commands()[0].example + "\n\nEach command has its own --help.");
  app.get_formatter()->column_width(32);
  app.require_subcommand(1);
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    // Setting up the commands that were not named would take as long as a small job.
    if (words.empty() || words[0].starts_with("-") || words[0] == command.name) add_command(app, command);
    names.push_back(command.name);
  }
  if (words.empty()) refuse("a command is required\n\n{}", app.help());
  if (words[0] != "--help" && words[0] != "-h" && words[0] != "--version") choose("the command", words[0], names);
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    app.exit(request);
    return {};
  } catch (const CLI::ParseError& error) {
    refuse("{}. See poissonity {} --help.", printable(error.what()), words[0]);
  }
  const CLI::App& sub = *app.get_subcommands().front();
  const Command& command = *std::ranges::find(commands(), sub.get_name(), &Command::name);
  Invocation invocation{&command, arguments_of(sub, command)};
  for (const Flag& flag : command.flags) {
    const std::vector<std::string> given = invocation.arguments.all(flag.name);
    if (flag.repeats || flag.value.empty() || given.size() < 2) continue;
    invocation.warnings.push_back(text("--{} is given {} times, but takes one value, so only the last, {}, is used{}",
                                       flag.name, given.size(), quoted_text(given.back()),
                                       flag.value == "LIST" ? ". For several, join them with commas" : ""));
  }
  return invocation;
}

}  // namespace poissonity::cli
