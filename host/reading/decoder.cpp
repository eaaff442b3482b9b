#include "host/reading/decoder.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <istream>
#include <utility>

#include "host/support/text.hpp"

namespace poissonity::reading {

using namespace std::string_view_literals;

class Decoder::Converter {
 public:
  explicit Converter(std::string encoding)
      : encoding_(std::move(encoding)), handle_(::iconv_open("UTF-8", encoding_.c_str())) {}
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  Converter(Converter&&) = delete;
  Converter& operator=(Converter&&) = delete;
  ~Converter() {
    if (is_known()) ::iconv_close(handle_);
  }

  [[nodiscard]] bool is_known() const { return reinterpret_cast<std::intptr_t>(handle_) != -1; }
  [[nodiscard]] const std::string& encoding() const { return encoding_; }

  /// Consumes `bytes`, but for an incomplete character at their end. Empty if they are not valid.
  /// Some encodings hold a letter back in case an accent follows; `is_last` lets it go.
  std::optional<std::string> convert(std::string& bytes, bool is_last) {
    std::string converted(4 * bytes.size() + 16, '\0');
    char* from = bytes.data();
    char* to = converted.data();
    std::size_t from_left = bytes.size();
    std::size_t to_left = converted.size();
    if (::iconv(handle_, &from, &from_left, &to, &to_left) == static_cast<std::size_t>(-1) && errno != EINVAL)
      return std::nullopt;
    if (is_last) ::iconv(handle_, nullptr, nullptr, &to, &to_left);
    bytes.erase(0, bytes.size() - from_left);
    converted.resize(converted.size() - to_left);
    return converted;
  }

 private:
  std::string encoding_;
  iconv_t handle_;
};

namespace {

constexpr std::size_t kChunkBytes = 1 << 16;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

[[noreturn]] void refuse_binary(std::string_view kind) {
  refuse(
      "it is {}, not text. Save or export it as CSV (in a spreadsheet: File, Save As, CSV UTF-8), and give that file.",
      kind);
}

void check_signature(std::string_view bytes) {
  constexpr std::pair<std::string_view, std::string_view> kSignatures[] = {
      {"\xD0\xCF\x11\xE0", "an old Excel workbook (.xls), or one with a password"},
      {"\x1F\x8B", "compressed (gzip, or R data)"},
      {"BZh9", "compressed"},
      {"\xFD"
       "7zXZ",
       "compressed"},
      {"%PDF", "a PDF document"},
      {"PAR1", "a Parquet file"},
      {"ARROW1", "an Arrow file"},
      {"$FL2", "an SPSS file"},
      {"<stata_dta>", "a Stata file"},
      {"\x93NUMPY", "a NumPy array"},
      {"\x89PNG", "a picture"},
      {"SQLite format", "a database"},
      {"{\\rtf", "a rich text document"},
      {"<?xml", "an XML document"},
      {"<html", "a web page"},
      {"<!DOCTYPE", "a web page"}};
  for (const auto& [signature, kind] : kSignatures) {
    if (bytes.starts_with(signature)) refuse_binary(kind);
  }
}

/// By its byte-order mark, or else by where the zero bytes of ASCII characters fall.
std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros.at(i % 2) += bytes[i] == '\0' ? 1U : 0U;
  if (4 * zeros[1] > bytes.size() && 20 * zeros[0] < zeros[1]) return "UTF-16LE";
  return 4 * zeros[0] > bytes.size() && 20 * zeros[1] < zeros[0] ? "UTF-16BE" : "";
}

}  // namespace

Decoder::Decoder(std::string start, std::istream& input, const std::string& encoding)
    : input_(input), bytes_(std::move(start)) {
  fill();
  check_signature(bytes_);
  const std::string chosen = encoding.empty() ? wide_encoding(bytes_) : encoding;
  if (chosen.empty()) return;
  converter_ = std::make_unique<Converter>(chosen);
  if (!converter_->is_known())
    refuse("the encoding {} is not known; give a name such as UTF-8, UTF-16 or windows-1252", quoted_text(chosen));
}

Decoder::~Decoder() = default;

void Decoder::fill() {
  const std::size_t held = bytes_.size();
  bytes_.resize(held + kChunkBytes);
  input_.read(&bytes_[held], kChunkBytes);
  bytes_.resize(held + static_cast<std::size_t>(input_.gcount()));
  if (input_.bad()) refuse("reading it failed part of the way through");
}

std::string Decoder::next_chunk() {
  if (started_) fill();
  std::string chunk;
  if (converter_) {
    std::optional<std::string> converted = converter_->convert(bytes_, input_.eof());
    if (!converted || (converted->empty() && !bytes_.empty()))
      refuse("it is not valid {}. Save it as CSV in UTF-8, or name its encoding with --encoding.",
             converter_->encoding());
    chunk = std::move(*converted);
  } else {
    chunk = std::exchange(bytes_, {});
  }
  // Tabs, line ends, form feeds, and the marks that old systems and terminals add, are the only controls in text.
  const auto is_binary = [](char c) { return static_cast<unsigned char>(c) < '\t' || (c > '\r' && c < '\x1A'); };
  if (std::ranges::count_if(chunk, is_binary) > 0) refuse_binary("a binary file");
  while (!started_ && chunk.starts_with(kByteOrderMark)) chunk.erase(0, kByteOrderMark.size());
  started_ = true;
  return chunk;
}

bool is_utf8(std::string_view name) {
  for (std::size_t length = 0; (length = utf8_length(name)) > 0;) name.remove_prefix(length);
  return name.empty();
}

std::vector<std::string> legacy_readings(std::string_view name) {
  if (is_utf8(name)) return {std::string(name)};
  std::vector<std::string> readings;
  for (const char* encoding :
       {"WINDOWS-1252", "ISO-8859-1", "WINDOWS-1250", "WINDOWS-1251", "WINDOWS-1253", "WINDOWS-1254", "WINDOWS-1257",
        "ISO-8859-2", "ISO-8859-15", "CP850", "CP866", "KOI8-R", "MACINTOSH", "CP932", "GBK", "BIG5", "EUC-KR"}) {
    Decoder::Converter converter(encoding);
    std::string bytes(name);
    if (std::optional<std::string> reading = converter.is_known() ? converter.convert(bytes, true) : std::nullopt)
      readings.push_back(std::move(*reading));
  }
  readings.push_back(printable(name));
  return readings;
}

}  // namespace poissonity::reading
