// A file that appears whole or not at all.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <string_view>

namespace poissonity {

/// Writes beside the target, and renames on commit(). A device or a pipe is written directly.
/// Failures throw OutputError.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& target);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  AtomicFile(AtomicFile&&) = delete;
  AtomicFile& operator=(AtomicFile&&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();

  /// Throws InputError, naming `what`, if the path could not be written. It leaves nothing behind.
  static void check_writable(const std::filesystem::path& target, std::string_view what);

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path target_;
  std::string temporary_;
  int descriptor_ = -1;
};

/// errno, in words.
std::string last_error();

/// Both throw InputError, naming `what`.
std::ifstream open_file(const std::filesystem::path& file, std::string_view what);
std::string read_file(const std::filesystem::path& file, std::string_view what);

}  // namespace poissonity
