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

/// `samples` has a row for each, with its name first. A lone sample's fields join the facts.
inline std::string samples_as_json(Facts facts, const Table& samples, const Table& results, const RunInfo& run,
                                   const std::vector<std::string>& doubts, bool grouped, Tables more = {}) {
  more.emplace(more.begin(), "results", results);
  if (grouped) more.emplace(more.begin(), "samples", samples);
  for (std::size_t column = 1; column < samples.columns.size() && !grouped; ++column)
    facts.emplace_back(samples.columns[column], samples.rows.at(0)[column]);
  return to_json(facts, &run, more, &doubts);
}

}  // namespace poissonity
