#include "host/cli/command.hpp"

#include <iostream>

#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {

const std::vector<Command>& commands() {
  static const std::vector<Command> all{test_command(),     fit_command(),         power_command(),
                                        critical_command(), sample_size_command(), simulate_command(),
                                        verify_command(),   list_command(),        completions_command()};
  return all;
}

void Arguments::require(const std::string& name, const std::string& example) const {
  if (!has(name)) refuse("--{0} is required, as in --{0} {1}", name, example);
}

std::vector<Setting> Arguments::settings_for(std::span<const AnyOptions> structs) const {
  std::vector<Setting> settings;
  for (const Flag& flag : flags_of("", structs)) {
    if (has(flag.name))
      settings.push_back({"--" + flag.name, flag.value.empty() ? std::vector<std::string>{"true"} : all(flag.name)});
  }
  return settings;
}

std::vector<Flag> output_flags() {
  return {{"format", "NAME", "table (the default), csv, json, markdown or latex", "table csv json markdown latex"},
          {"output", "FILE", "Write the results here, whole or not at all"},
          {"quiet", "", "Show no progress; warnings still appear"}};
}

int run(const std::vector<std::string>& words, std::shared_ptr<RemoteWorkers> remote) {
  const auto fail = [](std::string_view message, int status) {
    std::cerr << "poissonity: " << message << '\n';
    return status;
  };
  try {
    const Invocation invocation = parse_command_line(words);
    if (invocation.command == nullptr) return 0;
    Session session(invocation.arguments, std::move(remote));
    for (const std::string& warning : invocation.warnings) session.warn_in_results(warning);
    return invocation.command->run(invocation.arguments, session);
  } catch (const InputError& error) {
    return fail(error.what(), 2);
  } catch (const Cancelled& error) {
    return fail(error.what(), kInterrupted);
  } catch (const std::bad_alloc&) {
    return fail("out of memory; try fewer threads, tests or replicates", 1);
  } catch (const std::exception& error) {
    return fail(error.what(), 1);
  }
}

}  // namespace poissonity::cli
