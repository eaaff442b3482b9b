#include "host/loading/source_text.hpp"

#include <algorithm>
#include <boost/uuid/name_generator_sha1.hpp>
#include <fstream>

#include "host/support/archive.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity::loading {
namespace {

constexpr std::size_t kMostSourceBytes = 16 << 20;

std::string read_source(const std::filesystem::path& file) {
  std::ifstream input = open_file(file, "file of statistics");
  std::string contents;
  for (std::string chunk(1 << 16, '\0'); input && contents.size() <= kMostSourceBytes;) {
    input.read(chunk.data(), std::ssize(chunk));
    contents.append(chunk, 0, static_cast<std::size_t>(input.gcount()));
  }
  if (contents.find('\0') != std::string::npos)
    refuse("{} is not C++ source in UTF-8; give a source file, and save it as UTF-8", quoted_text(file.string()));
  if (contents.size() > kMostSourceBytes)
    refuse("{} is larger than 16 MB, the limit for a file of statistics", quoted_text(file.string()));
  if (contents.starts_with("\xEF\xBB\xBF")) contents.erase(0, 3);
  return contents;
}

/// The name in `#include "name"`, or nothing for any other line.
std::string_view included_by(std::string_view line) {
  for (const std::string_view word : {"#", "include", "\""}) {
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    if (!line.starts_with(word)) return {};
    line.remove_prefix(word.size());
  }
  return line.find('"') == std::string_view::npos ? "" : line.substr(0, line.find('"'));
}

/// Gives the file's index.
std::size_t add_source(const std::filesystem::path& file, SourceText& source) {
  std::error_code ignored;
  const std::size_t index = source.names.size();
  for (std::size_t known = 0; known < index; ++known) {
    if (std::filesystem::equivalent(source.names[known], file, ignored)) return known;
  }
  source.names.push_back(file.string());
  source.contents.emplace_back();
  const std::string contents = read_source(file);
  std::string copy;
  for (std::size_t start = 0, end = 0; start < contents.size(); start = end) {
    end = std::min(contents.find('\n', start), contents.size() - 1) + 1;
    const std::string_view name = included_by(std::string_view(contents).substr(start, end - start));
    if (const auto header = file.parent_path() / name; !name.empty() && is_regular_file(header, ignored)) {
      const auto at = static_cast<std::size_t>(name.data() - contents.data());
      copy += contents.substr(start, at - start) + SourceText::copy_name(add_source(header, source));
      start = at + name.size();
    }
    copy.append(contents, start, end - start);
  }
  source.contents[index] = std::move(copy);
  return index;
}

}  // namespace

std::string digest_of(std::string_view bytes) {
  std::string digits;
  for (const std::uint8_t byte : boost::uuids::name_generator_sha1(boost::uuids::uuid{})(bytes.data(), bytes.size()))
    digits += text("{:02x}", byte);
  return digits;
}

SourceText SourceText::read(const std::filesystem::path& file) {
  SourceText source;
  add_source(file, source);
  return source;
}

std::string SourceText::copy_name(std::size_t index) { return text("poissonity_own_{}.inc", index); }

std::string SourceText::digest() const {
  Writer writer;
  writer(contents);
  return digest_of(writer.take());
}

}  // namespace poissonity::loading
