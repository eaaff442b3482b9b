// What the reports of the commands share.
#pragma once

#include "host/report/data_formats.hpp"
#include "host/report/document.hpp"
#include "host/support/text.hpp"

namespace poissonity {

inline std::string run_words(std::uint64_t seed, const RunInfo& run) {
  return text("Seed {}; {} back end ({}); poissonity {}.{}", seed, run.backend, run.device, run.version,
              run.capped_draws > 0 ? text(" {} {} capped.", counted(run.capped_draws, "simulated count"),
                                          run.capped_draws == 1 ? "was" : "were")
                                   : "");
}

inline Facts facts_of(std::string_view command, std::uint64_t seed) {
  return {{"command", std::string(command)}, {"seed", std::to_string(seed)}};
}

}  // namespace poissonity
