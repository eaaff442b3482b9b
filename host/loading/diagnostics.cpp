#include "host/loading/diagnostics.hpp"

#include <algorithm>
#include <charconv>
#include <span>
#include <sstream>

#include "host/support/text.hpp"

namespace poissonity::loading {
namespace {

constexpr std::size_t kMostErrors = 3;
constexpr std::size_t kLongestLine = 240;

struct Place {
  std::size_t file = 0;
  std::size_t line = 0;
  friend bool operator==(const Place&, const Place&) = default;
};

bool mentions(std::string_view line, std::string_view part) { return line.find(part) != std::string_view::npos; }

std::string replaced(std::string words, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = words.find(from, at)) != std::string::npos; at += to.size())
    words.replace(at, from.size(), to);
  return words;
}

std::vector<std::string> lines_of(std::string_view contents) {
  std::istringstream stream{std::string(contents)};
  std::vector<std::string> lines;
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

std::string shortened(std::string_view line) {
  const std::string words = replaced(std::string(trim(line)), "\t", " ");
  return printable(words.substr(0, kLongestLine)) + (words.size() > kLongestLine ? "..." : "");
}

/// GCC and Clang write "file:12:", and nvcc "file(12)" or "at line 12 of file".
std::optional<Place> place_in(std::string_view line, const SourceText& source) {
  for (std::size_t file = 0; file < source.names.size(); ++file) {
    const std::string name = SourceText::copy_name(file);
    const std::size_t at = line.find(name);
    if (at == std::string_view::npos || mentions(line.substr(0, at), " from ")) continue;
    const std::size_t words = line.substr(0, at).rfind("at line ");
    const std::string_view digits =
        line.substr(words != std::string_view::npos ? words + 8 : std::min(at + name.size() + 1, line.size()));
    if (Place place{file}; std::from_chars(digits.data(), digits.data() + digits.size(), place.line).ec == std::errc())
      return place;
  }
  return std::nullopt;
}

/// What follows "error: ", or nothing if the line reports none.
std::string message_in(const std::string& line) {
  if (const std::size_t at = line.find("undefined reference"); at != std::string::npos) return line.substr(at);
  if (line.starts_with(' ') || line.starts_with("collect2") || mentions(line, "linker command failed")) return "";
  for (const std::string_view mark : {": error", ": fatal error", ": catastrophic error"}) {
    const std::size_t at = line.find(mark);
    if (at != std::string::npos && line.find(": ", at + 1) != std::string::npos)
      return line.substr(line.find(": ", at + 1) + 2);
  }
  return "";
}

/// An error in a template or a macro of ours belongs to the user's innermost line that led there. GCC lists such lines
/// before the error, and the others after it.
std::optional<Place> place_of_error(std::span<const std::string> lines, std::size_t error, const SourceText& source) {
  std::optional<Place> place = place_in(lines[error], source);
  std::size_t start = error;
  while (start > 0 && mentions(lines[start - 1], "required ")) --start;
  for (std::size_t i = start; !place && i < lines.size() && (i <= error || message_in(lines[i]).empty()); ++i)
    place = place_in(lines[i], source);
  return place;
}

/// Without our namespaces, and the arguments of our views.
std::string in_users_terms(std::string message) {
  for (const std::string_view space :
       {"poissonity::", "kernels::", "portable::", "avx2::", "avx512::", "neon::", "cuda_threads::"})
    message = replaced(std::move(message), space, "");
  for (std::size_t at = 0; (at = message.find("View<", at)) != std::string::npos;) {
    at += 4;
    std::size_t end = at + 1;
    for (int depth = 1; depth > 0 && end < message.size(); ++end)
      depth += message[end] == '<' ? 1 : (message[end] == '>' ? -1 : 0);
    message.erase(at, end - at);
  }
  return message;
}

std::string_view remedy_for(std::string_view message, std::string_view code) {
  const bool has_no_match = mentions(message, "no match") || mentions(message, "no instance");
  if (mentions(message, "Masks") && mentions(message, "bool"))
    return "A Real holds many samples, so choose with select(condition, a, b) and not with if or ?:.";
  if (mentions(message, "__host__ function")) return "Put POISSONITY_FN before each function that a statistic calls.";
  if (has_no_match && mentions(code, "POISSONITY_STATISTIC"))
    return "evaluate() takes the sample, and then a double for each parameter that is listed here.";
  if (has_no_match && mentions(code, "std::"))
    return "Leave out std::, and write `using namespace poissonity::math;` above.";
  if (mentions(message, "Scaled"))
    return "A cell's pmf, cdf, tail and misfit are wider than a Real; narrow() gives one.";
  if (mentions(message, "Reals") && (mentions(message, "double") || mentions(message, "'int'")))
    return "What depends on the sample is a Real, and not a double or an int. A function of it must be a template.";
  if (mentions(message, "View") || mentions(message, "lambda"))
    return "docs/own-statistics.md lists what a sample offers.";
  if (mentions(message, "Tail")) return "The tail is upper, lower or both.";
  return "";
}

}  // namespace

std::string in_users_names(std::string output, const SourceText& source) {
  for (std::size_t file = 0; file < source.names.size(); ++file)
    output = replaced(std::move(output), SourceText::copy_name(file), source.names[file]);
  return output;
}

std::string first_errors(std::string_view output, const SourceText& source) {
  const std::vector<std::string> lines = lines_of(output);
  std::vector<std::optional<Place>> places;
  std::string report;
  for (std::size_t i = 0; i < lines.size() && places.size() < kMostErrors; ++i) {
    const std::string message = in_users_terms(message_in(lines[i]));
    if (message.empty()) continue;
    const std::optional<Place> place = place_of_error(lines, i, source);
    if (std::ranges::count(places, place) > 0 || (!place && !places.empty())) continue;
    places.push_back(place);
    const std::string where = place ? text("{}:{}", source.names[place->file], place->line) : source.names[0];
    report += text("{}: error: {}\n", printable(where), shortened(in_users_names(message, source)));
    const std::vector<std::string> code = lines_of(source.contents[place ? place->file : 0]);
    const std::string own = place && place->line - 1 < code.size() ? code[place->line - 1] : "";
    if (!own.empty()) report += text("    {}\n", shortened(in_users_names(own, source)));
    if (const std::string_view remedy = remedy_for(message, own); !remedy.empty()) report += text("  {}\n", remedy);
  }
  // A compiler that rejects its flags, or runs out of memory, names no line.
  for (std::size_t i = 0; places.empty() && i < std::min(lines.size(), kMostErrors); ++i)
    report += shortened(in_users_names(lines[i], source)) + "\n";
  return report;
}

}  // namespace poissonity::loading
