// The folder of compiled files. What lies there is run, so only its owner may write to it.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

namespace poissonity::loading {

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  Descriptor(Descriptor&& other) noexcept { std::swap(number_, other.number_); }
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  [[nodiscard]] int number() const { return number_; }

 private:
  int number_ = -1;
};

/// A private folder, which goes when this does.
class ScratchFolder {
 public:
  /// Throws OutputError.
  explicit ScratchFolder(const std::filesystem::path& parent);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ScratchFolder(ScratchFolder&&) = delete;
  ScratchFolder& operator=(ScratchFolder&&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// Entries are named by digests.
class Cache {
 public:
  /// Opens or makes POISSONITY_CACHE, or else poissonity/ in XDG_CACHE_HOME or ~/.cache. Refuses a folder that others
  /// may write to. If the default cannot be made, a temporary folder serves, and caution() says so.
  Cache();

  [[nodiscard]] const std::string& caution() const { return caution_; }
  /// Through the open folder, so that renaming a folder above it cannot put another in its place.
  [[nodiscard]] const std::filesystem::path& path() const { return pinned_; }
  [[nodiscard]] std::filesystem::path library(const std::string& key) const { return pinned_ / (key + ".so"); }

  /// Whether that library is there, whole, and the owner's alone. If so, it counts as used today.
  [[nodiscard]] bool holds(const std::string& key) const;
  void store(const std::string& key, std::string bytes) const;
  /// Gives the file's name for the user, or nothing if it will not last.
  [[nodiscard]] std::string store_log(const std::string& key, std::string_view output) const;
  /// Keeps other processes from compiling the same while the result lives. It is -1 if one of them is doing so.
  [[nodiscard]] Descriptor try_lock(const std::string& key) const;
  /// Removes what has not been used for 30 days.
  void prune() const;

 private:
  void write(const std::string& name, std::string_view bytes) const;

  std::unique_ptr<ScratchFolder> temporary_;
  std::filesystem::path folder_;
  Descriptor opened_;
  std::filesystem::path pinned_;
  std::string caution_;
};

}  // namespace poissonity::loading
