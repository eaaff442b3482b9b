#include "host/methods/threshold_job.hpp"

#include "host/exact/combined_law.hpp"

namespace poissonity {

void ThresholdJob::weigh(const exact::WeightedNull& null) {
  for (const Target& target : targets_of(selection_.tails, selection_.alphas))
    thresholds_.push_back(null.thresholds(target.test, target.sign, selection_.alphas[target.alpha]));
  if (selection_.combined)
    std::ranges::copy(exact::CombinedLaw::thresholds(null, selection_.alphas), std::back_inserter(thresholds_));
  for (std::size_t t = 0; t < selection_.tails.size(); ++t)
    facts_.push_back(
        {std::ssize(null.masses()), null.undefined(t), null.bound(t) / kernels::sides_of(selection_.tails[t])});
}

std::vector<double> ThresholdJob::notes() const {
  std::vector<double> list;
  for (const auto& [sure, possible] : thresholds_) list.insert(list.end(), {sure, possible});
  return list;
}

void ThresholdJob::restore(std::span<const double> notes, bool is_finished) {
  const std::size_t within_combined = selection_.combined ? 2 * selection_.tails.size() * selection_.alphas.size() : 0;
  if (!is_finished || notes.size() != 2 * (targets_of(selection_.tails, selection_.alphas).size() + within_combined))
    refuse_notes();
  for (std::size_t i = 0; i < notes.size(); i += 2) thresholds_.push_back({notes[i], notes[i + 1]});
}

}  // namespace poissonity
