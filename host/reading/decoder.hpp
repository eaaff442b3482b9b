// Bytes to UTF-8 text, a chunk at a time. This is the one place that knows about encodings.
#pragma once

#include <iosfwd>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace poissonity::reading {

class Decoder {
 public:
  /// `start` has been read from the input already. Refuses a binary file. `encoding` may be empty.
  Decoder(std::string start, std::istream& input, const std::string& encoding);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  Decoder(Decoder&&) = delete;
  Decoder& operator=(Decoder&&) = delete;
  ~Decoder();

  /// Empty at the end. Text in an undeclared legacy code page passes unchanged, since its digits are ASCII.
  std::string next_chunk();

 private:
  class Converter;
  friend std::vector<std::string> legacy_readings(std::string_view name);

  void fill();

  std::istream& input_;
  std::string bytes_;
  std::unique_ptr<Converter> converter_;
  bool started_ = false;
};

bool is_utf8(std::string_view name);
/// A name as it reads in each common code page, Windows-1252 first; just itself if it is UTF-8.
std::vector<std::string> legacy_readings(std::string_view name);

}  // namespace poissonity::reading
