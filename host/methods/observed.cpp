#include "host/methods/observed.hpp"
#include "host/experiment/family_null.hpp"
#include "host/experiment/row_draws.hpp"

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
  for (std::size_t s = 0; s < job.results.size(); ++s) {
    jobs.emplace_back(Range{0, 1}, [&, s] {
      return Experiment{job.unequal.empty() ? observed_draw(job.results[s].sample, job.group.hypothesis)
                                            : observed_rows(job.unequal[s].model, job.unequal[s].counts),
                        battery, KeepValues()};
    });
  }
  scheduler.run(jobs, "statistics", later);
  std::vector<std::vector<double>> values;
  values.reserve(jobs.size());
  for (ExperimentJob& one : jobs) values.push_back(one.take_values().values);
  return values;
}

}  // namespace poissonity
