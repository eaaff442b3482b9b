#include "host/backends/own_code.hpp"

#include <algorithm>
#include <set>

#include "host/backends/choice.hpp"
#include "host/loading/statistic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

std::vector<std::string> prepare_for(const Execution& execution, const std::vector<loading::Target>& targets) {
  std::set<std::string> warnings;
  for (StatisticFile* file : files_of(execution.statistics)) warnings.insert(file->prepare(targets, execution));
  warnings.erase("");
  return {warnings.begin(), warnings.end()};
}

}  // namespace

std::vector<StatisticFile*> files_of(std::span<const Statistic> statistics) {
  std::vector<StatisticFile*> files;
  for (const Statistic& statistic : statistics) {
    if (statistic.file && std::ranges::count(files, statistic.file.get()) == 0) files.push_back(statistic.file.get());
  }
  return files;
}

std::vector<Statistic> load_source(const loading::SourceText& source, const Execution& execution) {
  return StatisticFile::load(source, instruction_set_of(execution), execution);
}

std::vector<Statistic> load_statistics(const std::filesystem::path& file, const Execution& execution) {
  const std::string ending = lowercase(file.extension().string());
  if (ending == ".py" || ending == ".r" || ending == ".toml" || ending == ".csv")
    refuse("the file of statistics {} is not C++; give one such as mine.cpp", quoted_text(file.string()));
  if (std::error_code ignored; !file.has_extension() && !exists(file, ignored)) {
    refuse("there is no file of statistics {}. Give a C++ file, such as mine.cpp; the names of tests go in tests",
           quoted_text(file.string()));
  }
  return load_source(loading::SourceText::read(file), execution);
}

std::vector<std::string> prepare_files(const Execution& execution, const std::string& instruction_set) {
  return prepare_for(execution, {{instruction_set}});
}

std::vector<std::string> prepare_files(const Execution& execution, const GpuSurvey& gpus) {
  // The CPU checks the GPU, and takes its dearest samples.
  prepare_files(execution, usable_instruction_sets().front());
  std::set<int> architectures(gpus.architectures.begin(), gpus.architectures.end());
  std::erase_if(architectures, [](int architecture) { return architecture < 75; });
  return prepare_for(execution, {{"cuda", {architectures.begin(), architectures.end()}}});
}

std::vector<std::string> unused_files(std::span<const Statistic> statistics, std::span<const TestSpec> tests) {
  std::vector<std::string> warnings;
  for (const StatisticFile* file : files_of(statistics)) {
    const auto is_from_it = [&](const Statistic& statistic) { return statistic.file.get() == file; };
    if (std::ranges::any_of(tests, [&](const TestSpec& test) { return test.custom && is_from_it(*test.custom); }))
      continue;
    warnings.push_back(text("no statistic of {} is among the tests; list one to use it, as in recommended,{}",
                            quoted_text(file->name()), std::ranges::find_if(statistics, is_from_it)->name));
  }
  return warnings;
}

}  // namespace poissonity
