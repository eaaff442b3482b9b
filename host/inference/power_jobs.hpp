// The jobs of a power study.
#pragma once

#include "host/inference/design.hpp"

namespace poissonity {

/// What a cell's last job leaves for one test (`combined` last) at one level.
struct Outcome {
  double rejections = 0;
  double critical_variance = 0;  ///< what simulated critical values add to the variance of `rejections`
  double defined = 0;
};
Outcome outcome_in(std::span<const double> result, const Calibration& calibration, std::size_t test, std::size_t alpha);

/// Its result is the distinct values of the calibration's key among the samples, rising.
Job key_job(const Calibration& calibration, const Draw& samples, std::uint64_t count);

/// The jobs that calibrate the tests on one null. Joined, their results are its critical values: for each
/// target at each level, and then for `combined` by alpha, level, test and side.
std::vector<Job> null_jobs(const Calibration& calibration, const std::function<Draw()>& null);
std::vector<double> joined_critical_values(std::span<const std::vector<double>> results);
std::vector<double> asymptotic_critical_values(const Calibration& calibration, double n, double classes);

// The result of each of these is read by outcome_in().

/// Counts the samples that pass the critical values of their key. Without keys there is one set of them.
Job decision_job(const Calibration& calibration, const Draw& samples, std::uint64_t count, std::vector<double> keys,
                 std::function<std::vector<double>(std::size_t group)> critical_values);
Job warp_job(const Calibration& calibration, const Draw& samples, std::uint64_t count);
Job nested_job(const Calibration& calibration, const Draw& samples, std::uint64_t count);

/// Gives one number: how many samples have one of these keys, and a defined first test.
Job defined_job(const Calibration& calibration, const Draw& samples, std::uint64_t count, std::vector<double> keys);

}  // namespace poissonity
