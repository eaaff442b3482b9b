#include "host/methods/observed.hpp"
#include "host/experiment/family_null.hpp"

namespace poissonity {

Draw observed_draw(const Sample& sample, const SharedHypothesis& null) {
  return Draw::observed(pairs_of(sample, null ? null->start : 0), static_cast<double>(sample.size())).under(null);
}

std::vector<std::vector<double>> observe(Scheduler& scheduler, const DataTest& job,
                                         const std::vector<ColumnSpec>& extras, double later) {
  std::vector<ColumnSpec> columns = job.group.battery->specs();
  columns.insert(columns.end(), extras.begin(), extras.end());
  const SharedBattery battery = make_battery(std::move(columns));
  std::deque<ExperimentJob> jobs;
  for (const SampleResult& one : job.results)
    jobs.emplace_back(Range{0, 1}, [&] {
      return Experiment{observed_draw(one.sample, job.group.hypothesis), battery, KeepValues()};
    });
  scheduler.run(jobs, "statistics", later);
  std::vector<std::vector<double>> values;
  values.reserve(jobs.size());
  for (ExperimentJob& one : jobs) values.push_back(one.take_values().values);
  return values;
}

}  // namespace poissonity
