// Users' files of statistics, made ready for the processors of a run.
#pragma once

#include <span>

#include "host/backends/processor.hpp"
#include "host/loading/source_text.hpp"
#include "poissonity/load.hpp"

namespace poissonity {

/// Each of the files behind these statistics, once.
std::vector<StatisticFile*> files_of(std::span<const Statistic> statistics);
/// For a rank, which may not see the file.
std::vector<Statistic> load_source(const loading::SourceText& source, const Execution& execution);

/// Both compile what the cache lacks, and give warnings.
std::vector<std::string> prepare_files(const Execution& execution, const std::string& instruction_set);
std::vector<std::string> prepare_files(const Execution& execution, const GpuSurvey& gpus);

/// A warning for each file of which no statistic is among the tests.
std::vector<std::string> unused_files(std::span<const Statistic> statistics, std::span<const TestSpec> tests);

}  // namespace poissonity
