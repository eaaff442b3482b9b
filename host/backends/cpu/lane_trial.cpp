#include "host/backends/cpu/lane_trial.hpp"

#include <cstring>

#include "host/backends/agreement.hpp"
#include "host/support/aligned_buffer.hpp"
#include "host/support/text.hpp"

namespace poissonity {

LaneUse LaneTrial::run(const BatteryPlan& battery, const Evaluate& evaluate) {
  constexpr std::size_t kSamples = 256;
  constexpr double kBeyondRounding = 1e-5;
  LaneUse use = LaneUse::with_repeats;
  AlignedBuffer<double> buffer;
  double* const plain = buffer.reserve(2 * kSamples * battery.width());
  double* const regrouped = plain + kSamples * battery.width();
  // Small samples, so that many repeat and the rest move up to fill their lanes.
  for (const Draw& draw : {Draw::poisson(0.5, 20, 1), Draw::poisson(1.25, 8, 1), Draw::poisson(3, 4, 1)}) {
    evaluate(draw, {0, kSamples}, LaneUse::plain, plain);
    evaluate(draw, {0, kSamples}, LaneUse::with_repeats, regrouped);
    for (const kernels::Column& column : battery.columns()) {
      const auto position = static_cast<std::size_t>(column.position);
      const std::span one(plain + position * kSamples, kSamples);
      const std::span other(regrouped + position * kSamples, kSamples);
      if (column.extension == nullptr || std::memcmp(one.data(), other.data(), one.size_bytes()) == 0) continue;
      use = std::max(use, LaneUse::plain);
      if (std::ranges::max(relative_errors(one, other, column.id)) <= kBeyondRounding) continue;
      use = LaneUse::none;
      warnings_.push_back(
          text("the value of the statistic {} depends on the other samples in its vector, so each sample is evaluated "
               "alone, which is several times slower. A count of 0, or a cell whose pmf is 0, must add nothing: guard "
               "each division and logarithm there with select()",
               quoted_text(battery.specs()[position].own_name)));
    }
  }
  return use;
}

}  // namespace poissonity
