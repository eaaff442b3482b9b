#include "host/cli/session.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <iostream>
#include <utility>

#include "host/options/lists.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

// A signal handler can reach nothing else.
std::atomic<bool> deferring{false};
std::atomic<std::time_t> signalled_at{0};

void on_signal(int /*number*/) {
  // mpirun may repeat a signal at once, so only a later one means "stop now".
  std::time_t first = 0;
  const std::time_t now = std::time(nullptr);
  if (!deferring || (!signalled_at.compare_exchange_strong(first, now) && now > first + 2)) ::_exit(kInterrupted);
}

std::string duration_words(double seconds) {
  if (!std::isfinite(seconds)) return "unknown time";
  const auto whole = static_cast<std::int64_t>(std::min(std::ceil(seconds), 1e15));
  if (whole < 120) return text("{} s", whole);
  if (whole < 7200) return text("{} min", (whole + 30) / 60);
  return whole < 172'800 ? text("{} h {} min", whole / 3600, whole % 3600 / 60)
                         : text("{} days", grouped(whole / 86'400));
}

/// No file may be written over another that the command reads or writes.
void check_distinct(const Arguments& arguments) {
  std::map<std::filesystem::path, std::string> seen;
  for (const std::string& file : arguments.all("statistics")) {
    std::error_code error;
    seen.try_emplace(std::filesystem::weakly_canonical(std::filesystem::absolute(file, error), error), "--statistics");
  }
  for (const std::string name : {"", "checkpoint", "output", "plot"}) {
    std::error_code error;
    const auto path = std::filesystem::weakly_canonical(std::filesystem::absolute(arguments.get(name), error), error);
    if (!arguments.has(name) || arguments.get(name) == "-" || error || std::filesystem::is_other(path, error)) continue;
    const auto [other, is_new] = seen.try_emplace(path, name.empty() ? "the input" : "--" + name);
    if (!is_new && !name.empty())
      refuse("--{} is {}, the same file as {}, which it would overwrite; name another", name,
             quoted_text(arguments.get(name)), other->second);
  }
}

}  // namespace

Session::Session(const Arguments& arguments, std::shared_ptr<RemoteWorkers> remote)
    : format_(parse_format(arguments.get("format", "table"))),
      output_(arguments.get("output") == "-" ? "" : arguments.get("output")),
      plot_(arguments.get("plot")),
      on_terminal_(::isatty(STDERR_FILENO) == 1),
      is_quiet_(arguments.has("quiet")) {
  // In the library 0 stands for all threads. Here it is more likely an unset variable of a script.
  if (whole_from("--threads", arguments.get("threads", "1")) == 0) refuse("--threads is 0, but must be from 1 to 4096");
  if (!is_quiet_) execution_.progress = [this](const Progress& progress) { show(progress); };
  execution_.notify = [this](const std::string& wait) {
    // A compiler must be stopped, and its folder removed.
    defer_signals();
    if (!is_quiet_) std::cerr << "poissonity: " + wait + "\n";
  };
  execution_.cancelled = [] { return signalled_at != 0; };
  execution_.warn = [this](const std::string& message) { warn(message); };
  execution_.remote = std::move(remote);

  check_distinct(arguments);
  if (!plot_.empty() && !lowercase(plot_).ends_with(".svg"))
    refuse("--plot is {}, but plots are SVG, so the name must end in .svg", quoted_text(plot_));
  if (!output_.empty()) AtomicFile::check_writable(output_, "--output");
  if (!plot_.empty()) AtomicFile::check_writable(plot_, "--plot");
  for (const auto& [ending, format] :
       {std::pair(".csv", "csv"), {".json", "json"}, {".md", "markdown"}, {".tex", "latex"}}) {
    if (!arguments.has("format") && lowercase(output_).ends_with(ending))
      warn(text("{} will hold a plain text table, whatever its ending; did you mean to add --format {}?",
                quoted_text(output_), format));
  }
  for (const int number : {SIGINT, SIGTERM}) static_cast<void>(std::signal(number, on_signal));
  // A file that grows past its limit is then an error like a full disk, and not the end of the process.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
}

void Session::defer_signals(bool from_now_on) { deferring = from_now_on; }

void Session::warn(const std::string& message) {
  clear_progress();
  std::cerr << "poissonity: warning: " + message + "\n";
}

void Session::hint(const std::string& advice) {
  if (!advice.empty()) std::cerr << "poissonity: hint: " + advice + "\n";
}

void Session::warn_in_results(const std::string& message) {
  warn(message);
  own_warnings_.push_back(message);
}

void Session::show(const Progress& progress) {
  // A short run says nothing, and a log gets ever fewer lines.
  const double quiet_start = on_terminal_ ? 0.3 : 1;
  if (progress.seconds < std::max(next_progress_, quiet_start) ||
      (!on_terminal_ && progress.seconds + progress.seconds_left < 3))
    return;
  const bool estimated = std::isfinite(progress.seconds_left);
  next_progress_ =
      progress.seconds + (on_terminal_ ? 0.2 : std::clamp(progress.seconds, estimated ? 10.0 : 2.0, 600.0));
  const std::string line = text("{}: {:.1f}% of {:.3g} samples, {} samples/s, {} left", progress.stage,
                                100 * progress.done / std::max(progress.total, 1.0), progress.total,
                                grouped(std::llround(progress.per_second)), duration_words(progress.seconds_left));
  std::cerr << (on_terminal_ ? "\r\033[K" + line : "poissonity: " + line + "\n");
  progress_shown_ = on_terminal_;
}

void Session::clear_progress() {
  if (std::exchange(progress_shown_, false)) std::cerr << "\r\033[K";
}

void Session::write(std::string_view results) {
  clear_progress();
  if (output_.empty()) {
    if (std::fwrite(results.data(), 1, results.size(), stdout) == results.size() && std::fflush(stdout) == 0) return;
    throw OutputError(text("cannot write the results: {}", last_error()));
  }
  defer_signals();
  if (!file_) file_.emplace(output_);
  file_->write(results);
}

void Session::finish() {
  if (file_) file_->commit();
}

void Session::write_plot(std::string_view svg) const {
  defer_signals();
  AtomicFile file(plot_);
  file.write(svg);
  file.commit();
}

}  // namespace poissonity::cli
