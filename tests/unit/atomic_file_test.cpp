#include "host/support/atomic_file.hpp"

#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <fstream>

#include "tests/unit/support.hpp"

namespace {
std::atomic<int> folders_synced{0};
}

// Takes the place of the C library's, since nothing else shows a sync.
extern "C" int fsync(int descriptor) {  // NOLINT(readability-inconsistent-declaration-parameter-name)
  struct stat status {};
  if (::fstat(descriptor, &status) == 0 && S_ISDIR(status.st_mode)) ++folders_synced;
  return static_cast<int>(::syscall(SYS_fsync, descriptor));
}

namespace poissonity {
namespace {

void replace_file(const std::filesystem::path& path) {
  AtomicFile file(path);
  file.write("new");
  file.commit();
}

TEST(AtomicFile, SyncsItsFolderAfterTheRename) {
  const TemporaryFile file;
  const int before = folders_synced;
  replace_file(file.path);
  EXPECT_EQ(folders_synced, before + 1);
}

TEST(AtomicFile, KeepsAModeThatTheUmaskWouldCut) {
  const TemporaryFile file;
  std::ofstream(file.path) << "old";
  std::filesystem::permissions(file.path, std::filesystem::perms{0664});
  const mode_t mask = ::umask(077);
  replace_file(file.path);
  ::umask(mask);
  EXPECT_EQ(std::filesystem::status(file.path).permissions(), std::filesystem::perms{0664});
  EXPECT_EQ(read_file(file.path, "file"), "new");
}

}  // namespace
}  // namespace poissonity
