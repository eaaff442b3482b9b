#include "host/methods/study.hpp"
#include "host/options/identity.hpp"
#include "host/support/text.hpp"

namespace poissonity {

PowerResult power(const Study& study, const PowerOptions& options) {
  if (study.blocks.empty()) refuse("the study has no blocks; give at least one");
  if (!(options.checkpoint_every > 0))
    refuse("checkpoint-every is {}, but must be a number of seconds above 0", options.checkpoint_every);
  std::vector<Design> designs;
  for (const Block& block : study.blocks) {
    try {
      designs.push_back(design_of(block, options.execution.statistics));
    } catch (const InputError& error) {
      if (study.blocks.size() == 1) throw;
      refuse("in block {}{}: {}", designs.size() + 1, block.name.empty() ? "" : " (" + printable(block.name) + ")",
             error.what());
    }
  }
  std::optional<Checkpoint> checkpoint;
  if (!options.checkpoint.empty())
    checkpoint.emplace(options.checkpoint, identity_of(study, designs), Seconds(options.checkpoint_every));
  Scheduler scheduler(options.execution, cpu_seconds(study, designs), checkpoint ? &*checkpoint : nullptr);
  for (const Block& block : study.blocks) {
    for (const std::string& message : unused_settings(block)) scheduler.warn(message);
  }
  std::vector<PowerRow> rows = run_study(scheduler, study, designs);
  return {study, std::move(rows), scheduler.finish()};
}

PowerResult power(const Block& block, const PowerOptions& options) { return power(Study{"", {block}}, options); }

}  // namespace poissonity
