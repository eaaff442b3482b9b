#include "host/methods/null_job.hpp"

namespace poissonity {

NullJob::NullJob(const NullTests& tests, std::function<Draw()> draw, std::uint64_t most_held_values)
    : Job(WindowSearch::samples_drawn(tests.replicates)), tests_(tests), draw_(std::move(draw)) {
  const bool fits =
      tests.replicates <= kMostHeldReplicates && tests.replicates * tests.battery->width() <= most_held_values;
  if (!fits && !tests.selection.combined) start_search();
}

void NullJob::start_search() { search_ = std::make_unique<WindowSearch>(tests_.targets, tests_.replicates, 0); }

std::optional<Range> NullJob::advance(PartialResult& so_far) {
  if (search_) {
    if (const std::optional<Range> stage = search_->advance(so_far)) return stage;
    answer_ = search_->answer().critical_values;
    search_.reset();
    return std::nullopt;
  }
  if (so_far.samples < tests_.replicates) return Range{0, tests_.replicates};
  answer_ = std::move(so_far.as<CriticalValues>());
  return std::nullopt;
}

Experiment NullJob::experiment() const {
  return {draw_(), tests_.battery, search_ ? Reduction(search_->windows()) : tests_.selection};
}

std::vector<double> NullJob::notes() const { return search_ ? search_->notes() : answer_.flattened(); }

// The notes say which way the job began, whatever this run would have chosen.
void NullJob::restore(std::span<const double> notes, bool is_finished) {
  const SelectCriticalValues& selection = tests_.selection;
  search_.reset();
  if (is_finished) {
    const std::size_t within_combined = selection.combined ? selection.alphas.size() * selection.tails.size() * 2 : 0;
    if (notes.size() != kLevels * (tests_.targets.size() + within_combined)) refuse_notes();
    answer_.set(notes, tests_.targets.size());
  } else if (!notes.empty()) {
    if (selection.combined) refuse_notes();
    start_search();
    search_->restore(notes);
  } else if (tests_.replicates > kMostHeldReplicates) {
    refuse_notes();
  }
}

const SharedNull& SharedNulls::find_or_add(Step& step, const std::string& signature, const NullTests& tests, double n,
                                           double key, std::function<Draw()> draw) {
  auto found = by_signature_.find(signature);
  if (found == by_signature_.end()) {
    found = by_signature_.emplace(signature, Alike{tests, tests}).first;
    found->second.singles.selection.combined = false;
    found->second.combined.replicates = std::min(tests.replicates, kMostHeldReplicates);
  }
  Alike& alike = found->second;
  const auto [place, is_new] = alike.nulls.try_emplace({n, key});
  SharedNull& null = place->second;
  if (!is_new) return null;
  if (tests.selection.combined)
    null.for_singles = null.for_combined = &step.add<NullJob>(alike.combined, draw, most_held_values_);
  if (!tests.selection.combined || tests.replicates > kMostHeldReplicates)
    null.for_singles = &step.add<NullJob>(alike.singles, std::move(draw), most_held_values_);
  return null;
}

}  // namespace poissonity
