// A command's surroundings: where its results go, its progress display, and signals.
#pragma once

#include <optional>

#include "host/cli/command.hpp"
#include "host/report/advice.hpp"
#include "host/support/atomic_file.hpp"
#include "poissonity/poissonity.hpp"

namespace poissonity::cli {

constexpr int kInterrupted = 130;

class Session {
 public:
  /// Checks the common flags, and that --output and --plot can be written, before any work starts.
  Session(const Arguments& arguments, std::shared_ptr<RemoteWorkers> remote);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  Session(Session&&) = delete;
  Session& operator=(Session&&) = delete;
  ~Session() { clear_progress(); }

  /// With its callbacks and ranks. The flags are still to be applied.
  [[nodiscard]] const Execution& execution() const { return execution_; }
  [[nodiscard]] Format format() const { return format_; }

  /// From now on a signal cancels the run in good order. Until then it ends the process at once.
  static void defer_signals(bool from_now_on = true);
  void warn(const std::string& message);
  /// It also joins the warnings of the result that is delivered.
  void warn_in_results(const std::string& message);
  void show(const Progress& progress);

  /// Results may come in parts; --output appears once they are finished.
  void write(std::string_view results);
  void finish();

  /// The plot comes last, so that its failure cannot lose the results.
  template <class Result>
  int deliver(Result result) {
    result.run.warnings.insert(result.run.warnings.begin(), own_warnings_.begin(), own_warnings_.end());
    write(report(result, format_));
    finish();
    // The other formats hold the hint themselves. A script may take any message for a fault.
    if constexpr (requires { method_advice(result); }) {
      if (on_terminal_ && !is_quiet_ && format_ != Format::table && format_ != Format::json)
        hint(method_advice(result));
    }
    if constexpr (requires { plot_svg(result); }) {
      if (!plot_.empty()) write_plot(plot_svg(result));
    }
    return 0;
  }

 private:
  static void hint(const std::string& advice);
  void clear_progress();
  void write_plot(std::string_view svg) const;

  Execution execution_;
  Format format_;
  std::string output_;
  std::string plot_;
  std::optional<AtomicFile> file_;
  std::vector<std::string> own_warnings_;
  bool on_terminal_;
  bool is_quiet_;
  bool progress_shown_ = false;
  double next_progress_ = 0;
};

}  // namespace poissonity::cli
