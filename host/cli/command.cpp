#include "host/cli/command.hpp"

#include <iostream>

#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {

const std::vector<Command>& commands() {
  static const std::vector<Command> all{test_command(),        power_command(),      critical_command(),
                                        sample_size_command(), simulate_command(),   verify_command(),
                                        list_command(),        completions_command()};
  return all;
}

std::string Arguments::require(const std::string& name, const std::string& example) const {
  if (!has(name)) refuse("--{0} is required, as in --{0} {1}", name, example);
  return get(name);
}

std::vector<Flag> output_flags() {
  return {{"format", "NAME", "table (the default), csv, json, markdown or latex", "table csv json markdown latex"},
          {"output", "FILE", "Write the results here, whole or not at all"},
          {"quiet", "", "Show no progress; warnings still appear"}};
}

std::vector<Flag> with_common_flags(std::vector<Flag> own) {
  own.insert(own.end(),
             {{"seed", "S", "The same seed gives the same samples everywhere (1)"},
              {"backend", "NAME", "auto (a GPU if there is one), cuda, cpu or reference", "auto cuda cpu reference"},
              {"threads", "N", "CPU threads (all that the process may use)"},
              {"devices", "LIST", "The GPUs to use, by number, or all (0)"}});
  for (Flag& flag : output_flags()) own.push_back(std::move(flag));
  return own;
}

Flag tests_flag(const std::string& fallback) {
  return {"tests", "LIST", text("Tests and batteries, as in ks,smooth(4),dispersion:upper ({})", fallback)};
}

Flag power_method_flag() {
  return {"method", "NAME", "bootstrap (the default), conditional, asymptotic, warp, fixed or approximate",
          "bootstrap conditional asymptotic warp fixed approximate"};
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
