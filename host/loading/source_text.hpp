// A user's file of statistics and its own headers, read once. What is hashed, compiled and sent to other ranks is this
// copy, so an edit during a run cannot part them.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace poissonity::loading {

/// 32 hexadecimal digits, from SHA-1.
std::string digest_of(std::string_view bytes);

struct SourceText {
  /// As the user would name them. The first is the file itself, and the rest are what it includes in quotes.
  std::vector<std::string> names;
  /// In these, each such #include names copy_name() of its header.
  std::vector<std::string> contents;

  /// Throws InputError.
  static SourceText read(const std::filesystem::path& file);
  /// What the compiler calls file `index`. No name of the user's reaches a command line, since nvcc uses a shell.
  static std::string copy_name(std::size_t index);
  /// It does not depend on where the files lie.
  [[nodiscard]] std::string digest() const;

  template <class Archive>
  void fields(Archive& archive) {
    archive(names, contents);
  }
};

}  // namespace poissonity::loading
