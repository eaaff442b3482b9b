// What to keep of a battery's values. Each reduction names its result, which is in results.hpp.
#pragma once

#include "host/experiment/results.hpp"
#include "kernels/reduce/rules.hpp"
#include "kernels/reduce/window.hpp"
#include "kernels/work.hpp"

namespace poissonity {

/// The most replicates that are held at once, and so the most that `combined` uses.
constexpr std::uint64_t kMostHeldReplicates = 1'000'000;

/// One tail of one test at one level. A two-sided test has two, each with half of alpha.
struct Target {
  std::size_t test = 0;
  std::size_t alpha = 0;  ///< index into the list of levels
  int sign = 1;           ///< the tail is the upper one of sign x the statistic
  double level = 0;
};

/// By test, then by alpha, with the upper tail first.
std::vector<Target> targets_of(std::span<const Tail> tails, std::span<const double> alphas);

struct KeepValues {
  using Result = ValuePieces;

  template <class Archive>
  void fields(Archive& /*archive*/) {}
};

/// The values that a battery of one column takes.
struct FindDistinct {
  using Result = DistinctValues;

  template <class Archive>
  void fields(Archive& /*archive*/) {}
};

/// Counts the samples that each of some rules rejects. kernels::Rules explains the fields.
struct CountRejections {
  using Result = Rejections;
  std::vector<kernels::Side> sides{};
  std::vector<int> starts{0};
  std::vector<double> thresholds{};
  std::vector<double> keys{};
  int key_column = 0;

  /// The sides since the last call make one rule.
  void end_rule() { starts.push_back(static_cast<int>(sides.size())); }
  [[nodiscard]] std::size_t rule_count() const { return starts.size() - 1; }
  [[nodiscard]] std::size_t counts() const { return rule_count() * (keys.empty() ? 1 : keys.size()); }
  /// It points into this object.
  [[nodiscard]] kernels::Rules rules() const;

  template <class Archive>
  void fields(Archive& archive) {
    archive(sides, starts, thresholds, keys, key_column);
  }
};

struct KeepWindows {
  using Result = WindowContents;
  std::vector<kernels::Window> windows{};

  template <class Archive>
  void fields(Archive& archive) {
    archive(windows);
  }
};

/// Takes the samples as one null, and finds its critical values. It needs them all at once.
struct SelectCriticalValues {
  using Result = CriticalValues;
  std::vector<Tail> tails{};  ///< of the battery's columns
  std::vector<double> alphas{};
  bool combined = false;

  friend bool operator==(const SelectCriticalValues&, const SelectCriticalValues&) = default;
  template <class Archive>
  void fields(Archive& archive) {
    archive(tails, alphas, combined);
  }
};

/// Takes the samples as one null, and ranks observed samples among them. It needs them all at once.
struct RankObserved {
  using Result = Ranks;
  std::vector<Tail> tails{};
  bool combined = false;
  std::vector<double> observed{};  ///< by sample, then by test; NaN where undefined

  [[nodiscard]] std::size_t samples() const { return observed.size() / tails.size(); }
  template <class Archive>
  void fields(Archive& archive) {
    archive(tails, combined, observed);
  }
};

/// The nested loop: each sample gets replicates of its own. Its rejections are by test, with `combined` last, and then
/// by alpha.
struct BootstrapEach {
  using Result = Rejections;
  kernels::Model model = kernels::Model::poisson;
  bool is_conditional = false;  ///< replicates keep the sample's total, and no model is fitted
  std::uint64_t replicates = 0;
  kernels::StreamKey key{};
  SelectCriticalValues tests{};

  template <class Archive>
  void fields(Archive& archive) {
    archive(model, is_conditional, replicates, key.low, key.high, tests);
  }
};

using Reduction = std::variant<KeepValues, FindDistinct, CountRejections, KeepWindows, SelectCriticalValues,
                               RankObserved, BootstrapEach>;

/// If so, results for parts of the samples cannot be merged, and a null that is drawn in parts keeps its values.
bool needs_whole_null(const Reduction& reduction);

/// Rules that count, with no need to hold a null, the replicates on either side of each observed value.
CountRejections exceedance_rules(std::span<const double> observed, std::size_t tests);
/// Adds what those rules counted.
void add_exceedances(const Rejections& counted, Ranks& ranks);

}  // namespace poissonity
