// A job as format 1 of the checkpoint holds it. docs/large-studies.md describes the format.
#pragma once

#include "host/experiment/experiment.hpp"
#include "host/support/archive.hpp"

namespace poissonity {

enum class JobStatus : std::uint8_t { waiting, running, finished };

/// The format has lists for every kind of partial result, and a job's reduction says which of them it uses.
struct JobRecord {
  JobStatus status = JobStatus::waiting;
  std::uint64_t samples = 0;
  std::uint64_t capped = 0;
  WindowContents windows{};
  std::vector<std::uint64_t> rejections{};
  ValuePieces values{};
  std::vector<double> notes{};
  std::vector<Range> pending{};  ///< the samples of the current stage that are not in the result

  template <class Archive>
  void fields(Archive& archive) {
    archive(status, samples, capped, windows, rejections, values, notes, pending);
  }
};

/// Writes the bytes of a JobRecord. A null that is reduced, but not yet handed to its job, is written as not begun.
void write_record(Writer& writer, JobStatus status, const PartialResult& result, const std::vector<double>& notes,
                  const std::vector<Range>& pending);

/// Throws InputError unless the record's lists have the sizes that the experiment gives them.
PartialResult result_in(JobRecord&& record, const Experiment& experiment);

}  // namespace poissonity
