// The XML parts of a zip archive, streamed. This is the one place that knows minizip and Expat.
#pragma once

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <string_view>

namespace poissonity::reading {

constexpr std::uint64_t kMostUnpackedBytes = 1'000'000'000;

/// Names are without their prefixes, which differ between writers.
struct Element {
  std::string_view name;
  const char** attributes;

  /// Empty if it is absent.
  [[nodiscard]] std::string_view attribute(std::string_view wanted) const;
};

struct XmlVisitor {
  std::function<void(const Element&)> start{};
  std::function<void(std::string_view name)> end{};
  std::function<void(std::string_view)> characters{};
};

class ZipArchive {
 public:
  /// `start` has been read from the input already. A zip's directory is at its end, so a pipe is first read whole.
  ZipArchive(const std::string& start, std::istream& input);
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;
  ZipArchive(ZipArchive&&) = delete;
  ZipArchive& operator=(ZipArchive&&) = delete;
  ~ZipArchive();

  /// Ends any part that is open. False if there is none of this name.
  bool open(const std::string& part, XmlVisitor visitor);
  /// Shows the visitor some more of the open part. False at its end.
  bool advance();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace poissonity::reading
