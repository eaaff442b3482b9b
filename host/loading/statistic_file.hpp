// A user's file of statistics, compiled for each kind of processor when a run first needs that, and never unloaded.
#pragma once

#include <deque>
#include <mutex>

#include "host/loading/toolkit.hpp"
#include "kernels/extension.hpp"
#include "poissonity/execution.hpp"

namespace poissonity {

class StatisticFile {
 public:
  /// Compiles it for plain C++ and for this instruction set. The same text gives the same code again.
  static std::vector<Statistic> load(const loading::SourceText& source, const std::string& instruction_set,
                                     const Execution& execution);

  explicit StatisticFile(loading::SourceText source) : source_(std::move(source)), digest_(source_.digest()) {}

  [[nodiscard]] const loading::SourceText& source() const { return source_; }
  [[nodiscard]] const std::string& name() const { return source_.names[0]; }
  [[nodiscard]] const std::string& digest() const { return digest_; }

  /// Fills in its statistics' entry points for these targets, and gives a warning or nothing. Throws InputError if the
  /// source is at fault, and BackendError or OutputError if the machine is.
  std::string prepare(std::vector<loading::Target> targets, const Execution& execution);

 private:
  void adopt(const loading::Target& target, const kernels::Offer* last);

  loading::SourceText source_;
  std::string digest_;
  std::mutex mutex_;
  std::vector<std::string> prepared_;
  std::vector<Statistic> statistics_;
  std::deque<kernels::Extension> extensions_;
  std::string caution_;
};

}  // namespace poissonity
