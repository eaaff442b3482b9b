#include "host/api/true_means.hpp"
#include "host/methods/study.hpp"
#include "host/options/identity.hpp"
#include "host/options/style.hpp"
#include "host/support/text.hpp"

namespace poissonity {

namespace {

/// A design settles the block's n, and its method unless that was named.
Design settle(Block& block, std::span<const Statistic> custom, std::vector<std::string>& warnings) {
  const std::shared_ptr<const TrueMeans> means = true_means_of(block.design, block.n, warnings);
  if (!means) return design_of(block, custom);
  block.n = {means->rows.fit.rows};
  if (block.method == Method::bootstrap && !block.keep_method) block.method = means->rows.default_method();
  Design design = design_of(block, custom, means);
  std::ranges::copy(cautions_for(means->rows, design.tests, block.method), std::back_inserter(warnings));
  return design;
}

}  // namespace

PowerResult power(const Study& study, const PowerOptions& options) {
  if (study.blocks.empty()) refuse("the study has no blocks; give at least one");
  if (!(options.checkpoint_every > 0))
    refuse("checkpoint-every is {}, but must be a number of seconds above 0", options.checkpoint_every);
  check_style(study.style);
  Study settled = study;
  std::vector<Design> designs;
  std::vector<std::string> warnings;
  for (Block& block : settled.blocks) {
    try {
      designs.push_back(settle(block, options.execution.statistics, warnings));
    } catch (const InputError& error) {
      if (study.blocks.size() == 1) throw;
      refuse("in block {}{}: {}", designs.size() + 1, block.name.empty() ? "" : " (" + printable(block.name) + ")",
             error.what());
    }
  }
  std::optional<Checkpoint> checkpoint;
  if (!options.checkpoint.empty())
    checkpoint.emplace(options.checkpoint, identity_of(settled, designs), Seconds(options.checkpoint_every));
  Scheduler scheduler(options.execution, cpu_seconds(settled, designs), checkpoint ? &*checkpoint : nullptr);
  for (const std::string& message : warnings) scheduler.warn(message);
  std::vector<TestSpec> tests;
  for (const Design& design : designs) tests.insert(tests.end(), design.tests.begin(), design.tests.end());
  scheduler.warn_of_unused_files(tests);
  for (const Block& block : settled.blocks) {
    for (const std::string& message : unused_settings(block)) scheduler.warn(message);
  }
  std::vector<PowerRow> rows = run_study(scheduler, settled, designs);
  return {std::move(settled), std::move(rows), scheduler.finish()};
}

PowerResult power(const Block& block, const PowerOptions& options) { return power(Study{"", {block}}, options); }

}  // namespace poissonity
