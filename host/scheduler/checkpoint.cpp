#include "host/scheduler/checkpoint.hpp"

#include <algorithm>
#include <boost/crc.hpp>

#include "host/support/archive.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"
#include "kernels/simd/engine.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {
namespace {

constexpr std::string_view kMagic = "poissonity checkpoint\n";
constexpr std::size_t kHeaderSize = kMagic.size() + 2 * sizeof(std::uint32_t) + sizeof(std::uint64_t);

void check_record(const JobRecord& record) {
  constexpr auto kLimit = static_cast<std::uint64_t>(kMaxSimulations);
  const bool ranges_fit = std::ranges::all_of(record.pending, [](const Range& range) {
    return range.first % kernels::kMostLanes == 0 && range.first < kLimit && range.count > 0 && range.count <= kLimit;
  });
  const bool pieces_fit = std::ranges::all_of(record.values.pieces, [](const ValueMatrix& piece) {
    return piece.count > 0 && piece.values.size() % piece.count == 0;
  });
  if (record.status > JobStatus::finished || !ranges_fit || !pieces_fit)
    refuse("it is damaged: a job's record is impossible");
}

std::string difference(const std::vector<IdentityEntry>& saved, const std::vector<IdentityEntry>& wanted) {
  const auto same = [](const IdentityEntry& a, const IdentityEntry& b) {
    return a.name == b.name && a.value == b.value;
  };
  const auto [there, here] = std::ranges::mismatch(saved, wanted, same);
  if (there == saved.end() && here == wanted.end()) return "";
  if (there == saved.end() || here == wanted.end() || there->name != here->name) {
    const bool is_new = here != wanted.end() && std::ranges::count(saved, here->name, &IdentityEntry::name) == 0;
    return text("{} is given only {}", printable((is_new || there == saved.end() ? here : there)->name),
                is_new || there == saved.end() ? "here" : "there");
  }
  // Long lists are shown from near their first difference.
  const auto common =
      static_cast<std::size_t>(std::ranges::mismatch(there->value, here->value).in1 - there->value.begin());
  const auto shown = [&](const std::string& value) {
    return quoted_text(common > 60 ? "..." + value.substr(common - 30) : value);
  };
  return text("{} is {} there, but {} here", printable(there->name), shown(there->value), shown(here->value));
}

}  // namespace

CheckpointContents decode_checkpoint(std::string_view bytes) {
  if (!bytes.starts_with(kMagic.substr(0, bytes.size())))
    refuse("it is not a poissonity checkpoint, or its first bytes are damaged");
  if (bytes.size() < kHeaderSize + sizeof(std::uint32_t)) refuse("it is damaged: it ends after {} bytes", bytes.size());
  std::uint32_t format = 0;
  std::uint32_t streams = 0;
  std::uint64_t length = 0;
  std::uint32_t checksum = 0;
  Reader(bytes.substr(kMagic.size()))(format, streams, length);
  Reader(bytes.substr(bytes.size() - sizeof checksum))(checksum);
  if (format != kCheckpointVersion)
    refuse("its format version is {}, and this release reads version {}; it is damaged, or from a later release",
           format, kCheckpointVersion);
  if (length != bytes.size() - kHeaderSize - sizeof checksum)
    refuse("it is damaged: it is truncated or has grown, and holds {} bytes", bytes.size());
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size() - sizeof checksum);
  if (crc.checksum() != checksum) refuse("it is damaged: its checksum does not match");
  if (streams != kStreamVersion)
    refuse("its random streams are of version {}, and this release draws version {}", streams, kStreamVersion);
  CheckpointContents contents;
  Reader reader(bytes.substr(kHeaderSize, length));
  reader(contents.identity, contents.steps);
  if (!reader.finished()) refuse("it is damaged: bytes follow its contents");
  for (const std::vector<JobRecord>& step : contents.steps) std::ranges::for_each(step, check_record);
  return contents;
}

Checkpoint::Checkpoint(std::filesystem::path file, std::vector<IdentityEntry> identity, Seconds interval)
    : file_(std::move(file)), identity_(std::move(identity)), interval_(interval) {
  std::error_code ignored;
  if (std::filesystem::is_other(file_, ignored)) refuse_file("it is not a regular file");
  if (std::filesystem::exists(file_, ignored)) {
    const std::string bytes = read_file(file_, "checkpoint");
    CheckpointContents contents;
    try {
      contents = decode_checkpoint(bytes);
    } catch (const InputError& error) {
      refuse_file(error.what());
    }
    if (const std::string differs = difference(contents.identity, identity_); !differs.empty())
      refuse_file("it belongs to another study: " + differs);
    saved_ = std::move(contents.steps);
  }
  AtomicFile::check_writable(file_, "the checkpoint");
}

void Checkpoint::refuse_file(const std::string& reason) const {
  refuse(
      "cannot resume from the checkpoint '{}': {}. The file was left as it is; name another, or delete it to start "
      "afresh.",
      printable(file_.string()), reason);
}

std::vector<JobRecord> Checkpoint::begin_step(std::size_t jobs) {
  const std::size_t step = steps_.size();
  steps_.emplace_back();
  if (step >= saved_.size()) return {};
  if (saved_[step].size() != jobs)
    refuse_file(text("step {} has {} jobs there, but {} here", step + 1, saved_[step].size(), jobs));
  return std::move(saved_[step]);
}

void Checkpoint::save() const {
  Writer writer;
  writer(identity_, static_cast<std::uint64_t>(steps_.size()));
  const std::string opening = writer.take();
  std::uint64_t length = opening.size();
  for (const std::string& step : steps_) length += step.size();

  AtomicFile output(file_);
  boost::crc_32_type crc;
  const auto write = [&](std::string_view bytes) {
    crc.process_bytes(bytes.data(), bytes.size());
    output.write(bytes);
  };
  writer(kCheckpointVersion, kStreamVersion, length);
  write(std::string(kMagic) + writer.take() + opening);
  std::ranges::for_each(steps_, write);
  writer(static_cast<std::uint32_t>(crc.checksum()));
  output.write(writer.take());
  output.commit();
}

}  // namespace poissonity
