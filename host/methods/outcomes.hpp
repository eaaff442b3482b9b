// How often a scenario's tests rejected.
#pragma once

#include "host/scheduler/job.hpp"

namespace poissonity {

struct Outcome {
  double rejections = 0;
  double critical_variance = 0;  ///< what simulated critical values add to the variance of `rejections`
  double defined = 0;
};

/// The same from a sum over histograms.
struct ExactOutcome {
  double power = 0;
  double bound = 0;
  double histograms = 0;
  double undefined = 0;
};

/// For each test, with `combined` last, at each alpha.
class Outcomes {
 public:
  Outcomes(std::size_t tests, std::size_t alphas) : alphas_(alphas), outcomes_((tests + 1) * alphas) {}

  [[nodiscard]] const Outcome& at(std::size_t test, std::size_t alpha) const {
    return outcomes_.at(test * alphas_ + alpha);
  }

  /// The rejections of one tail, under one simulated null. Nulls are independent, so their noises add in quadrature.
  void add(std::size_t test, std::size_t alpha, const AtLevels& rejections) {
    Outcome& outcome = outcomes_[test * alphas_ + alpha];
    const double change = rejections.back() - rejections.front();
    outcome.rejections += rejections[kAskedLevel];
    outcome.critical_variance += change * change / 16;
  }
  void set_defined(std::size_t test, std::uint64_t defined) {
    for (std::size_t alpha = 0; alpha < alphas_; ++alpha)
      outcomes_[test * alphas_ + alpha].defined = static_cast<double>(defined);
  }

  [[nodiscard]] std::vector<double> notes() const {
    std::vector<double> list;
    for (const Outcome& outcome : outcomes_)
      list.insert(list.end(), {outcome.rejections, outcome.critical_variance, outcome.defined});
    return list;
  }
  void restore(std::span<const double> notes) {
    if (notes.size() != 3 * outcomes_.size()) refuse_notes();
    for (std::size_t i = 0; i < outcomes_.size(); ++i)
      outcomes_[i] = {notes[3 * i], notes[3 * i + 1], notes[3 * i + 2]};
  }

 private:
  std::size_t alphas_;
  std::vector<Outcome> outcomes_;
};

}  // namespace poissonity
