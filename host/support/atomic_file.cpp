#include "host/support/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <sstream>

#include "host/support/text.hpp"

namespace poissonity {
namespace fs = std::filesystem;
namespace {

bool is_special(const fs::path& target) {
  std::error_code ignored;
  return fs::is_other(target, ignored);
}

/// As far as the user's rights and the file system allow. open() would lose the bits that the umask holds.
void copy_permissions(const struct stat& from, int descriptor) {
  if (::fchown(descriptor, from.st_uid, from.st_gid) != 0) {
    [[maybe_unused]] const int status = ::fchown(descriptor, static_cast<uid_t>(-1), from.st_gid);
  }
  ::fchmod(descriptor, from.st_mode & 0777U);
}

/// Without this a crash can undo a rename. Failure is ignored: not every file system allows it, and the file is saved.
void sync_folder(const fs::path& folder) {
  const int descriptor = ::open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

}  // namespace

AtomicFile::AtomicFile(const fs::path& target) : target_(target) {
  if (is_special(target)) {
    descriptor_ = ::open(target.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail();
    return;
  }
  // Renaming onto a link would replace the link, and not the file that it names.
  std::error_code error;
  if (const fs::path resolved = fs::canonical(target, error); !error) target_ = resolved;
  struct stat existing {};
  const bool exists = ::stat(target_.c_str(), &existing) == 0;
  if (exists && S_ISDIR(existing.st_mode)) errno = EISDIR;
  if (exists && (S_ISDIR(existing.st_mode) || ::access(target_.c_str(), W_OK) != 0)) fail();

  // A PID is not unique among containers or machines that share a folder.
  std::random_device random;
  while (descriptor_ < 0) {
    const fs::path temporary = target_.parent_path() / text(".poissonity.{:08x}{:08x}.part", random(), random());
    descriptor_ = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600U : 0666U);
    if (descriptor_ < 0 && errno != EEXIST) fail();
    if (descriptor_ >= 0) temporary_ = temporary.string();
  }
  if (exists) copy_permissions(existing, descriptor_);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::commit() {
  if (temporary_.empty()) return;
  if (::fsync(descriptor_) != 0 || ::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
  sync_folder(target_.parent_path());
}

void AtomicFile::fail() const {
  throw OutputError(text("cannot write '{}': {}", printable(target_.string()), last_error()));
}

void AtomicFile::check_writable(const fs::path& target, std::string_view what) {
  // Opening a pipe would wait for its reader, and closing it would end that reader's input.
  if (is_special(target) && ::access(target.c_str(), W_OK) == 0) return;
  try {
    const AtomicFile trial(target);
  } catch (const OutputError& error) {
    refuse("{}: {}. Give a file in a folder that exists and is writable.", what, error.what());
  }
}

std::string last_error() { return std::generic_category().message(errno); }

std::ifstream open_file(const fs::path& file, std::string_view what) {
  std::error_code ignored;
  if (fs::is_directory(file, ignored))
    refuse("cannot read the {} '{}': it is a folder", what, printable(file.string()));
  std::ifstream input(file, std::ios::binary);
  if (!input) refuse("cannot read the {} '{}': {}", what, printable(file.string()), last_error());
  return input;
}

std::string read_file(const fs::path& file, std::string_view what) {
  std::ostringstream contents;
  contents << open_file(file, what).rdbuf();
  return std::move(contents).str();
}

}  // namespace poissonity
