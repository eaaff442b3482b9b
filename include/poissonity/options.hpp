// Options by name, written as the command's flags are. Study files and the Python and R packages go through these.
#pragma once

#include "poissonity/critical.hpp"
#include "poissonity/fit.hpp"
#include "poissonity/power.hpp"
#include "poissonity/sample_size.hpp"
#include "poissonity/simulate.hpp"
#include "poissonity/test.hpp"
#include "poissonity/verify.hpp"

namespace poissonity {

struct Setting {
  std::string name{};  ///< as in "max-n", "--max-n" or "max_n"; messages repeat it as it is given
  /// One for each time that the flag would be given. A switch takes "true" or "false".
  std::vector<std::string> values{};
  std::vector<std::string> labels{};  ///< what tables call each alternative; or whom each of `labels` is for
};

/// Each throws InputError for a name that these options lack, or a value that it cannot read.
/// The option "statistics" calls load_statistics(), and so runs the code of the files that it names.
void set_options(ReadOptions& options, const std::vector<Setting>& settings);
void set_options(TestOptions& options, const std::vector<Setting>& settings);
void set_options(FitOptions& options, const std::vector<Setting>& settings);
void set_options(CriticalOptions& options, const std::vector<Setting>& settings);
void set_options(SampleSizeOptions& options, const std::vector<Setting>& settings);
void set_options(SimulateOptions& options, const std::vector<Setting>& settings);
void set_options(VerifyOptions& options, const std::vector<Setting>& settings);
void set_options(TableStyle& style, const std::vector<Setting>& settings);
/// A setting overrides every block. New alternatives or tests drop a sweep that nothing then uses.
void set_options(Study& study, PowerOptions& options, const std::vector<Setting>& settings);

}  // namespace poissonity
