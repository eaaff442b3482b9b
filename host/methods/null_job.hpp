// The critical values of one simulated null.
#pragma once

#include <map>

#include "host/methods/step.hpp"
#include "host/methods/window_search.hpp"

namespace poissonity {

/// What the nulls of one calibration have in common.
struct NullTests {
  SharedBattery battery{};
  SelectCriticalValues selection{};
  std::vector<Target> targets{};
  std::uint64_t replicates = 0;
};

/// A null that is small enough is reduced where it is drawn. A larger one is searched with windows.
class NullJob final : public Job {
 public:
  /// `tests` must outlive it. With `combined` the null is always held.
  NullJob(const NullTests& tests, std::function<Draw()> draw, std::uint64_t most_held_values);

  [[nodiscard]] const CriticalValues& critical_values() const { return answer_; }

  std::optional<Range> advance(PartialResult& so_far) override;
  [[nodiscard]] Experiment experiment() const override;
  [[nodiscard]] std::vector<double> notes() const override;
  void restore(std::span<const double> notes, bool is_finished) override;

 private:
  void start_search();

  const NullTests& tests_;
  std::function<Draw()> draw_;
  std::unique_ptr<WindowSearch> search_;
  CriticalValues answer_;
};

/// Past the replicates that `combined` can hold, the single tests have a job of their own.
struct SharedNull {
  const NullJob* for_singles = nullptr;
  const NullJob* for_combined = nullptr;
};

/// The nulls of a study. Each is simulated once, however many scenarios meet it.
class SharedNulls {
 public:
  explicit SharedNulls(std::uint64_t most_held_values) : most_held_values_(most_held_values) {}

  /// Nulls are the same if their signatures, n and keys are.
  const SharedNull& find_or_add(Step& step, const std::string& signature, const NullTests& tests, double n, double key,
                                std::function<Draw()> draw);

 private:
  struct Alike {
    NullTests singles;
    NullTests combined;
    std::map<std::pair<double, double>, SharedNull> nulls{};
  };

  std::uint64_t most_held_values_;
  std::map<std::string, Alike> by_signature_;
};

}  // namespace poissonity
