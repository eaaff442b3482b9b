#include "host/inference/power_jobs.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "host/inference/limit_laws.hpp"
#include "host/inference/ranked_null.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using Values = std::vector<double>;

/// A cell's result while it is being added up.
class Outcomes {
 public:
  static constexpr std::size_t kFields = 3;
  explicit Outcomes(const Calibration& calibration)
      : alphas_(calibration.alphas.size()), numbers_((calibration.group.tests.size() + 1) * alphas_ * kFields) {}

  /// The rejections of one tail, under one simulated null, at the three levels. Nulls are independent, so their noises
  /// add in quadrature.
  void add(std::size_t test, std::size_t alpha, double lower, double asked, double higher) {
    double* fields = &numbers_[(test * alphas_ + alpha) * kFields];
    fields[0] += asked;
    fields[1] += (higher - lower) * (higher - lower) / 16;
  }
  void set_defined(std::size_t test, double defined) {
    for (std::size_t alpha = 0; alpha < alphas_; ++alpha) numbers_[(test * alphas_ + alpha) * kFields + 2] = defined;
  }
  Values take() { return std::move(numbers_); }

 private:
  std::size_t alphas_;
  Values numbers_;
};

Values ranked_critical_values(const Calibration& calibration, RankedNull null) {
  Values values;
  for (const Target& target : *calibration.targets) {
    const std::uint64_t defined = null.defined(target.test);
    for (std::size_t level = 0; level < kLevels; ++level) {
      values.push_back(null.critical_value(
          target.test, target.sign,
          critical_rank(shifted_level(target.level, static_cast<double>(defined), level), defined)));
    }
  }
  for (const double alpha : calibration.alphas) {
    for (std::size_t level = 0; level < kLevels; ++level) {
      const std::vector<std::uint64_t> ranks =
          null.combined_ranks(shifted_level(alpha, static_cast<double>(null.any_defined()), level));
      for (std::size_t t = 0; t < ranks.size(); ++t) {
        values.push_back(null.critical_value(t, -1, calibration.group.tails[t] == Tail::upper ? 0 : ranks[t]));
        values.push_back(null.critical_value(t, 1, calibration.group.tails[t] == Tail::lower ? 0 : ranks[t]));
      }
    }
  }
  return values;
}

// The rules are each target at each level; then `combined` at each alpha and level; then whether any test is defined.
void append_rules(const Calibration& calibration, const Values& critical_values, Sieve& sieve, bool with_starts) {
  const auto end_rule = [&] {
    if (with_starts) sieve.starts.push_back(static_cast<int>(sieve.bounds.size()));
  };
  std::size_t next = 0;
  for (const Target& target : *calibration.targets) {
    for (std::size_t level = 0; level < kLevels; ++level, end_rule()) {
      const double beyond = highest_tie(critical_values.at(next++));
      sieve.bounds.push_back({static_cast<int>(target.test), target.sign > 0 ? -kInfinite : -beyond,
                              target.sign > 0 ? beyond : kInfinite});
    }
  }
  if (!calibration.combined) return;
  const auto tests = static_cast<int>(calibration.group.tests.size());
  for (std::size_t rule = 0; rule < calibration.alphas.size() * kLevels; ++rule, end_rule()) {
    for (int t = 0; t < tests; ++t, next += 2)
      sieve.bounds.push_back({t, -highest_tie(critical_values.at(next)), highest_tie(critical_values.at(next + 1))});
  }
  for (int t = 0; t < tests; ++t) sieve.bounds.push_back({t, kInfinite, -kInfinite});
  end_rule();
}

Values reduce_decisions(const Calibration& calibration, const Tally& tally) {
  Outcomes outcomes(calibration);
  const std::size_t tests = calibration.group.tests.size();
  double any_defined = 0;
  for (std::size_t rule = 0; rule < tally.rejections.size();) {
    const auto next = [&] { return static_cast<double>(tally.rejections.at(rule++)); };
    const auto add = [&](std::size_t test, std::size_t alpha) {
      const std::array counts{next(), next(), next()};
      outcomes.add(test, alpha, counts[0], counts[1], counts[2]);
    };
    for (const Target& target : *calibration.targets) add(target.test, target.alpha);
    for (std::size_t alpha = 0; calibration.combined && alpha < calibration.alphas.size(); ++alpha) add(tests, alpha);
    if (calibration.combined) any_defined += next();
  }
  for (std::size_t t = 0; t < tests; ++t) outcomes.set_defined(t, static_cast<double>(tally.defined.at(t)));
  outcomes.set_defined(tests, any_defined);
  return outcomes.take();
}

}  // namespace

Outcome outcome_in(std::span<const double> result, const Calibration& calibration, std::size_t test,
                   std::size_t alpha) {
  const std::size_t at = (test * calibration.alphas.size() + alpha) * Outcomes::kFields;
  if (at + Outcomes::kFields > result.size())
    refuse("the checkpoint holds a result of the wrong size; delete it to start afresh");
  return {result[at], result[at + 1], result[at + 2]};
}

Job key_job(const Calibration& calibration, const Draw& samples, std::uint64_t count) {
  const auto reduce = [](Tally& tally) {
    Values keys;
    for (const Runs::Run& run : tally.kept.at(0).sorted()) keys.push_back(run.value);
    std::ranges::reverse(keys);
    tally.capped = 0;  // the decisions draw these samples again, and count them then
    return keys;
  };
  return single_stage_job(
      {0, count},
      [&calibration, samples] {
        return Work{calibration.key_battery, samples, Keep::sieved, {.probes = {{0, 1, -kInfinite, kInfinite}}}};
      },
      reduce);
}

std::vector<Job> null_jobs(const Calibration& calibration, const std::function<Draw()>& null) {
  std::vector<Job> jobs;
  if (calibration.combined) {
    const auto reduce = [&calibration](Tally& tally) {
      return ranked_critical_values(calibration, RankedNull(tally.blocks, calibration.group.tails));
    };
    jobs.push_back(single_stage_job(
        {0, std::min(calibration.replicates, kMostCombinedReplicates)},
        [&calibration, null] {
          return Work{calibration.group.battery, null(), Keep::values};
        },
        reduce));
  }
  if (!calibration.combined || calibration.replicates > kMostCombinedReplicates) {
    Job search = quantile_job(calibration.group.battery, null, calibration.replicates, calibration.targets, false);
    jobs.push_back(then(std::move(search), [&calibration](Values result) {
      result.resize(calibration.targets->size() * kLevels);
      return result;
    }));
  }
  return jobs;
}

Values joined_critical_values(std::span<const Values> results) {
  Values values = results.front();
  std::copy_n(results.back().begin(), std::min(results.back().size(), values.size()), values.begin());
  return values;
}

Values asymptotic_critical_values(const Calibration& calibration, double n, double classes) {
  Values values;
  for (const Target& target : *calibration.targets) {
    values.insert(
        values.end(), kLevels,
        asymptotic_critical_value(calibration.group.tests[target.test], target.sign, target.level, n, classes));
  }
  return values;
}

Job decision_job(const Calibration& calibration, const Draw& samples, std::uint64_t count, Values keys,
                 std::function<Values(std::size_t)> critical_values) {
  const auto work = [&calibration, samples, keys = std::move(keys), critical_values = std::move(critical_values)] {
    const bool keyed = calibration.keyed_battery != nullptr;
    Work made{keyed ? calibration.keyed_battery : calibration.group.battery, samples};
    made.sieve.keys = keys;
    made.sieve.key_column = static_cast<int>(calibration.group.tests.size());
    for (std::size_t group = 0; group < (keyed ? keys.size() : 1); ++group)
      append_rules(calibration, critical_values(group), made.sieve, group == 0);
    return made;
  };
  return single_stage_job({0, count}, work,
                          [&calibration](Tally& tally) { return reduce_decisions(calibration, tally); });
}

Job defined_job(const Calibration& calibration, const Draw& samples, std::uint64_t count, Values keys) {
  Sieve sieve{
      .starts = {0, 1}, .keys = std::move(keys), .key_column = static_cast<int>(calibration.group.tests.size())};
  sieve.bounds.assign(sieve.keys.size(), {0, kInfinite, -kInfinite});
  const auto work = [&calibration, samples, sieve] {
    return Work{calibration.keyed_battery, samples, Keep::sieved, sieve};
  };
  return single_stage_job({0, count}, work, [](Tally& tally) {
    tally.capped = 0;  // the decisions have counted them
    return Values{static_cast<double>(std::reduce(tally.rejections.begin(), tally.rejections.end()))};
  });
}

Job warp_job(const Calibration& calibration, const Draw& samples, std::uint64_t count) {
  return then(quantile_job(
                  calibration.group.battery, [samples] { return samples; }, count, calibration.targets, true),
              [&calibration](const Values& result) {
                const std::vector<Target>& targets = *calibration.targets;
                const Quantiles quantiles(result, targets.size());
                Outcomes outcomes(calibration);
                for (std::size_t t = 0; t < targets.size(); ++t) {
                  outcomes.add(targets[t].test, targets[t].alpha, quantiles.rejections(t, 0),
                               quantiles.rejections(t, 1), quantiles.rejections(t, 2));
                  outcomes.set_defined(targets[t].test, quantiles.defined(targets[t].test));
                }
                return outcomes.take();
              });
}

Job nested_job(const Calibration& calibration, const Draw& samples, std::uint64_t count) {
  const auto work = [&calibration, samples] {
    const kernels::Key key =
        stream_key(calibration.seed, samples.n,
                   text("nested|{}|{}", static_cast<int>(calibration.group.null), samples.law->canonical()));
    return Work{calibration.group.battery,
                samples,
                Keep::nested_rejections,
                {},
                {calibration.replicates, calibration.group.null, calibration.method == Method::conditional, key,
                 calibration.group.tails, calibration.alphas, calibration.combined}};
  };
  // Each sample has replicates of its own, so the binomial variance is the whole of it.
  const auto reduce = [&calibration](Tally& tally) {
    Outcomes outcomes(calibration);
    const std::size_t alphas = calibration.alphas.size();
    for (std::size_t t = 0; t <= calibration.group.tests.size(); ++t) {
      for (std::size_t alpha = 0; alpha < alphas; ++alpha)
        outcomes.add(t, alpha, 0, static_cast<double>(tally.rejections.at(t * alphas + alpha)), 0);
      outcomes.set_defined(t, static_cast<double>(tally.defined.at(t)));
    }
    return outcomes.take();
  };
  return single_stage_job({0, count}, work, reduce, static_cast<double>(calibration.replicates + 1));
}

}  // namespace poissonity
