// A study's saved progress. docs/large-studies.md describes the format.
#pragma once

#include <filesystem>

#include "host/backends/processor.hpp"
#include "host/scheduler/job_record.hpp"

namespace poissonity {

constexpr std::uint32_t kCheckpointVersion = 1;

/// One thing that a study's results depend on, in words that an error can show.
struct IdentityEntry {
  std::string name;
  std::string value;
  template <class Archive>
  void fields(Archive& archive) {
    archive(name, value);
  }
};

struct CheckpointContents {
  std::vector<IdentityEntry> identity;
  std::vector<std::vector<JobRecord>> steps;
};

/// Throws InputError that says what is wrong with the bytes.
CheckpointContents decode_checkpoint(std::string_view bytes);

class Checkpoint {
 public:
  /// Reads the file if it exists. Refuses, without touching it, one that is damaged or of another study.
  Checkpoint(std::filesystem::path file, std::vector<IdentityEntry> identity, Seconds interval);

  [[nodiscard]] Seconds interval() const { return interval_; }
  /// What was saved of the next step, which has `jobs` jobs; empty if nothing was.
  std::vector<JobRecord> begin_step(std::size_t jobs);
  /// Whether the file already holds more than the current step, so that saving now would lose work.
  [[nodiscard]] bool is_behind_file() const { return steps_.size() < saved_.size(); }
  void record(std::string snapshot) { steps_.back() = std::move(snapshot); }
  /// Atomic. Throws OutputError.
  void save() const;

 private:
  [[noreturn]] void refuse_file(const std::string& reason) const;

  std::filesystem::path file_;
  std::vector<IdentityEntry> identity_;
  Seconds interval_;
  std::vector<std::vector<JobRecord>> saved_;
  std::vector<std::string> steps_;
};

}  // namespace poissonity
