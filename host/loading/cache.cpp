#include "host/loading/cache.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

#include "host/loading/source_text.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/environment.hpp"
#include "host/support/text.hpp"

namespace poissonity::loading {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kDigestLength = 32;
constexpr std::string_view kScratchPrefix = "poissonity-build-";
constexpr std::string_view kElsewhere = "name another folder in the variable POISSONITY_CACHE";

fs::path default_folder() {
  // The XDG specification says to ignore a relative path.
  if (const fs::path base = environment_variable("XDG_CACHE_HOME").value_or(""); base.is_absolute())
    return base / "poissonity";
  const fs::path home = environment_variable("HOME").value_or("");
  return home.is_absolute() ? home / ".cache/poissonity" : fs::path();
}

/// Missing folders are made for their owner alone.
Descriptor open_folder(const fs::path& folder) {
  fs::path partial;
  for (const fs::path& part : folder) ::mkdir((partial /= part).c_str(), 0700);
  if (::access(folder.c_str(), W_OK) != 0) return Descriptor();
  return Descriptor(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

bool others_may_write(const struct stat& facts) { return (facts.st_mode & (S_IWGRP | S_IWOTH)) != 0; }

bool is_entry(const fs::path& name) {
  const std::string stem = name.stem().string();
  return stem.size() == kDigestLength && stem.find_first_not_of("0123456789abcdef") == std::string::npos &&
         (name.extension() == ".so" || name.extension() == ".log" || name.extension() == ".lock");
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

ScratchFolder::ScratchFolder(const fs::path& parent) {
  std::string name = (parent / kScratchPrefix).string() + "XXXXXX";
  if (::mkdtemp(name.data()) == nullptr)
    throw OutputError(text("cannot make a folder to compile in: {}; {}", last_error(), kElsewhere));
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

Cache::Cache() {
  const std::string chosen = environment_variable("POISSONITY_CACHE").value_or("");
  folder_ = chosen.empty() ? default_folder() : fs::path(chosen);
  opened_ = open_folder(folder_);
  std::error_code ignored;
  if (opened_.number() < 0) {
    const std::string problem =
        folder_.empty() ? "there is no home folder for the cache"
                        : text("the cache '{}' cannot be written to ({})", printable(folder_.string()), last_error());
    if (!chosen.empty()) refuse("{}; {}", problem, kElsewhere);
    caution_ = text("{}, so each run compiles its statistics again; {}", problem, kElsewhere);
    temporary_ = std::make_unique<ScratchFolder>(fs::absolute(fs::temp_directory_path(ignored), ignored));
    folder_ = temporary_->path();
    opened_ = open_folder(folder_);
  }
  struct stat facts {};
  const std::string name = printable(folder_.string());
  if (::fstat(opened_.number(), &facts) != 0 || facts.st_uid != ::geteuid())
    refuse("the cache '{}' belongs to another user, so no code in it is run; {}", name, kElsewhere);
  if (others_may_write(facts))
    refuse("others may write to the cache '{}', so no code in it is run; make it private with chmod 700, or {}", name,
           kElsewhere);
  pinned_ = text("/proc/self/fd/{}", opened_.number());
  if (!fs::exists(pinned_, ignored)) pinned_ = fs::absolute(folder_, ignored);
}

// A library is followed by its digest, since loading a damaged one would crash.
bool Cache::holds(const std::string& key) const {
  const fs::path file = library(key);
  struct stat facts {};
  if (::lstat(file.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_uid != ::geteuid() ||
      others_may_write(facts) || ::access(file.c_str(), R_OK) != 0)
    return false;
  const std::string bytes = read_file(file, "cached library");
  if (bytes.size() < kDigestLength || !bytes.ends_with(digest_of({bytes.data(), bytes.size() - kDigestLength})))
    return false;
  ::utimensat(AT_FDCWD, file.c_str(), nullptr, 0);
  return true;
}

void Cache::store(const std::string& key, std::string bytes) const {
  bytes += digest_of(bytes);
  write(key + ".so", bytes);
}

std::string Cache::store_log(const std::string& key, std::string_view output) const {
  if (temporary_) return "";
  write(key + ".log", output);
  return (folder_ / (key + ".log")).string();
}

/// From a private folder, so that the file is never open to others, whatever the umask.
void Cache::write(const std::string& name, std::string_view bytes) const {
  const ScratchFolder scratch(pinned_);
  const fs::path file = scratch.path() / name;
  if (!(std::ofstream(file, std::ios::binary) << bytes << std::flush) || ::chmod(file.c_str(), 0600) != 0 ||
      ::rename(file.c_str(), (pinned_ / name).c_str()) != 0)
    throw OutputError(
        text("cannot write to the cache '{}': {}; {}", printable(folder_.string()), last_error(), kElsewhere));
}

// Where a file system has no locks, several processes compile the same, which is only slower.
Descriptor Cache::try_lock(const std::string& key) const {
  Descriptor lock(::openat(opened_.number(), (key + ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600));
  if (lock.number() < 0) return Descriptor(::fcntl(opened_.number(), F_DUPFD_CLOEXEC, 0));
  if (::flock(lock.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return Descriptor();
  return lock;
}

void Cache::prune() const {
  std::error_code ignored;
  std::vector<fs::path> old;
  for (fs::directory_iterator entry(pinned_, ignored); entry != fs::directory_iterator(); entry.increment(ignored)) {
    const fs::path name = entry->path().filename();
    // A process that was killed leaves its scratch folder.
    const bool is_scratch = name.string().starts_with(kScratchPrefix);
    const auto oldest = fs::file_time_type::clock::now() - std::chrono::days(is_scratch ? 1 : 30);
    if ((is_scratch || is_entry(name)) && entry->last_write_time(ignored) < oldest) old.push_back(entry->path());
  }
  for (const fs::path& path : old) fs::remove_all(path, ignored);
}

}  // namespace poissonity::loading
