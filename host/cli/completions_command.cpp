// Shell completions, made from the same descriptions as the help.
#include "host/catalogue/laws.hpp"
#include "host/catalogue/tests.hpp"
#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

std::string choices_of(const Flag& flag) {
  std::vector<std::string> names;
  if (flag.name == "tests") {
    for (const NamedList& battery : test_batteries()) names.emplace_back(battery.name);
    for (const TestInfo& info : test_catalogue()) names.emplace_back(info.name);
  }
  if (flag.name == "alternative") {
    for (const LawInfo& info : law_catalogue()) names.emplace_back(info.name);
  }
  return names.empty() ? flag.choices : join(names, " ");
}

std::string for_bash() {
  std::string names;
  std::string cases;
  for (const Command& command : commands()) {
    names += command.name + " ";
    std::string flags = "--help";
    for (const Flag& flag : command.flags) {
      flags += " --" + flag.name;
      if (!flag.value.empty()) cases += text("    {}:--{}) words='{}' ;;\n", command.name, flag.name, choices_of(flag));
    }
    cases += text("    {}:*) if [[ $current == -* ]]; then words='{}'; else words='{}'; fi ;;\n", command.name, flags,
                  command.positional ? command.positional->choices : "");
  }
  return text(R"sh(_poissonity() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words='{}--help --version'
  ((COMP_CWORD > 1)) && case ${{COMP_WORDS[1]}}:${{COMP_WORDS[COMP_CWORD - 1]}} in
{}  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}}
complete -o default -F _poissonity poissonity
)sh",
              names, cases);
}

std::string for_fish() {
  const auto quoted = [](std::string words) {
    std::erase(words, '\'');
    return "'" + words + "'";
  };
  std::string script;
  for (const Command& command : commands()) {
    script +=
        text("complete -c poissonity -f -n __fish_use_subcommand -a {} -d {}\n", command.name, quoted(command.summary));
    const std::string start = text("complete -c poissonity -n '__fish_seen_subcommand_from {}'", command.name);
    if (command.positional && !command.positional->choices.empty())
      script += text("{} -f -a '{}'\n", start, command.positional->choices);
    for (const Flag& flag : command.flags) {
      const std::string value =
          flag.value.empty() ? "" : (flag.value.starts_with("FILE") ? " -r" : " -x -a " + quoted(choices_of(flag)));
      script += text("{} -l {}{} -d {}\n", start, flag.name, value, quoted(flag.help));
    }
  }
  return script;
}

int run_completions(const Arguments& arguments, Session& session) {
  const std::size_t shell = choose("the shell", arguments.get(""), {"bash", "zsh", "fish"});
  session.write(shell == 2 ? for_fish()
                           : (shell == 1 ? "#compdef poissonity\nautoload -U +X bashcompinit && bashcompinit\n" : "") +
                                 for_bash());
  return 0;
}

}  // namespace

Command completions_command() {
  return {"completions",
          "Print shell completions",
          "source <(poissonity completions bash)",
          Flag{"", "SHELL", "bash, zsh or fish", "bash zsh fish"},
          {},
          run_completions};
}

}  // namespace poissonity::cli
