#include "poissonity/sample_size.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "host/methods/method.hpp"
#include "host/methods/study.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// The power of one test against one law as a function of n, each point simulated once.
class PowerCurve {
 public:
  PowerCurve(Scheduler& scheduler, Block block, std::span<const Statistic> custom)
      : scheduler_(scheduler), block_(std::move(block)), custom_(custom) {}

  /// The row of `combined` if it is among the tests, and otherwise the most powerful.
  const PowerRow& at(std::int64_t n) {
    if (const auto known = points_.find(n); known != points_.end()) return known->second;
    block_.n = {n};
    const std::vector<PowerRow> rows = run_study(scheduler_, {"", {block_}}, {design_of(block_, custom_)});
    return points_[n] = rows.back().test == "combined" ? rows.back() : std::ranges::max(rows, {}, &PowerRow::power);
  }

  /// An n at which power + `errors` standard errors reaches the target, while it does not at the nearest n tried below.
  /// The search gallops from `guess`, first by the factor `stride`, and then bisects to `resolution` of n.
  std::optional<std::int64_t> crossing(double target, double errors, std::int64_t guess, double stride,
                                       std::int64_t limit, double resolution) {
    const auto reaches = [&](std::int64_t n) { return at(n).power + errors * at(n).se >= target; };
    const auto scaled = [](std::int64_t n, double factor) {
      return static_cast<std::int64_t>(std::min(static_cast<double>(n) * factor, 2e9));
    };
    std::int64_t low = guess;
    std::int64_t high = guess;
    for (double step = stride; !reaches(high); step = std::min(step * step, 4.0)) {
      if (high == limit) return std::nullopt;
      low = std::exchange(high, std::min(std::max(scaled(high, step), high + 1), limit));
    }
    for (double step = stride; low > 0 && reaches(low); step = std::min(step * step, 4.0))
      high = std::exchange(low, std::min(scaled(low, 1 / step), low - 1));
    while (high - low > std::max<std::int64_t>(1, scaled(high, resolution)))
      (reaches((low + high) / 2) ? high : low) = (low + high) / 2;
    return high;
  }

 private:
  Scheduler& scheduler_;
  Block block_;
  std::span<const Statistic> custom_;
  std::map<std::int64_t, PowerRow> points_;
};

std::string spelled(const TestSpec& test) {
  return test.combined ? test.label : text("{}:{}", test.name(), name_of(test.tail));
}

/// `limit` is the largest n to try.
SampleSizeRow search(Scheduler& scheduler, const SampleSizeOptions& options, Block block,
                     const std::vector<TestSpec>& tests, const TestSpec& test, std::int64_t limit) {
  SampleSizeRow row{block.alternatives[0].law, test.label, test.tail, block.alpha[0], options.power};
  row.max_n = limit;
  row.name = test.name();
  std::vector<std::string> members;
  for (const TestSpec& other : tests) {
    if (test.combined ? !other.combined : &other == &test) members.push_back(spelled(other));
  }
  // The full bootstrap needs a null for every total, which is dear at large n. Warp-speed finds the neighbourhood
  // first.
  Block scouting = block;
  scouting.tests = join(members, ",");
  const bool scouted = rules_of(block.method).traits().resamples;
  if (scouted) scouting.method = Method::warp;
  PowerCurve scout(scheduler, scouting, options.execution.statistics);
  const std::optional<std::int64_t> guess =
      scout.crossing(options.power, 2, std::min<std::int64_t>(16, limit), 2, limit, 0.02);

  block.tests = scouting.tests + (test.combined ? ",combined" : "");
  PowerCurve exact(scheduler, block, options.execution.statistics);
  // Warp-speed errs most at small n, so there its word that no n will do is not taken. It has no `combined` at all.
  constexpr std::int64_t kWarpTrustedFrom = 2000;
  const bool settled = scouted && !guess && limit >= kWarpTrustedFrom && !test.combined;
  if (settled) {
    scheduler.warn(
        text("where a single test reaches the target at no n, the power shown is a warp-speed estimate; "
             "`power` gives that of the method {}",
             name_of(block.method)));
  }
  PowerCurve& curve = scouted && !settled ? exact : scout;
  row.n = curve.crossing(options.power, 0, guess.value_or(limit), 1.04, limit, 0);
  row.power = curve.at(row.n.value_or(limit)).power;
  row.se = curve.at(row.n.value_or(limit)).se;
  if (row.n) {
    row.n_low = curve.crossing(options.power, 2, *row.n, 1.01, limit, 0.005);
    row.n_high = curve.crossing(options.power, -2, *row.n, 1.01, limit, 0.005);
  }
  return row;
}

}  // namespace

SampleSizeResult sample_size(const SampleSizeOptions& options) {
  if (!(options.power > 0 && options.power < 1))
    refuse("power is {}, but must be in (0, 1), such as 0.8", options.power);
  check_n(options.max_n);
  Block whole{.n = {1},
              .tests = options.tests,
              .method = options.method,
              .alpha = options.alpha,
              .samples = options.samples,
              .replicates = options.replicates,
              .lambda = options.lambda,
              .seed = options.seed,
              .null = options.null,
              .start = options.start,
              .zero_truncated = options.zero_truncated,
              .classes = options.classes};
  for (const std::string& law : options.alternatives) whole.alternatives.push_back({law});
  const Design design = design_of(whole, options.execution.statistics);

  // Each search tries some twenty sizes, which are not known yet.
  Block typical = whole;
  typical.n.assign(20 * options.alpha.size(), std::min<std::int64_t>(100, options.max_n));
  Scheduler scheduler(options.execution, cpu_seconds({"", {typical}}, {design}));
  scheduler.warn_of_unused_files(design.tests);
  for (const std::string& message : unused_settings(whole)) scheduler.warn(message);
  SampleSizeResult result{.method = options.method, .max_n = options.max_n, .seed = options.seed};
  for (const DesignLaw& law : design.laws) {
    for (const TestSpec& test : design.tests) {
      const kernels::Model null = test.combined ? design.calibrations[0].group.null : test.null;
      const std::int64_t limit = std::min(options.max_n, law.law->largest_n(has_power_law_tail(null)));
      for (const double alpha : options.alpha) {
        Block block = whole;
        block.alternatives = {{law.spec}};
        block.alpha = {alpha};
        result.rows.push_back(search(scheduler, options, block, design.tests, test, limit));
        if (limit == options.max_n || result.rows.back().n) continue;
        scheduler.warn(
            text("the search against {} ended at n = {}, since larger samples would too often hold a count "
                 "above the limit of 10,000,000 (1e7)",
                 quoted_text(law.spec), grouped(limit)));
      }
    }
  }
  result.run = scheduler.finish();
  return result;
}

}  // namespace poissonity
