// Study files. docs/studies.md describes them.

// toml++ 3.3 asserts things that bad input can make false, as in "[ {", and under NDEBUG assumes them.
// With neither it goes on to a proper error.
#undef NDEBUG
#define TOML_ASSERT(condition) static_cast<void>(0)
#define TOML_HEADER_ONLY 1
#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <sstream>

#include "host/options/lists.hpp"
#include "host/options/table.hpp"
#include "host/reading/decoder.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

constexpr std::int64_t kStudyFormat = 1;

/// An error that already says where it is.
class Located : public InputError {
 public:
  using InputError::InputError;
};

// toml++ 3.3 reaches undefined behaviour when it classifies some characters beyond ASCII. So it is given only
// ASCII: every other byte, and the tilde itself, travels as ~XX.
std::string hidden(std::string_view contents) {
  std::string ascii;
  for (const char letter : contents) {
    const auto byte = static_cast<unsigned char>(letter);
    ascii += byte >= 0x80 || letter == '~' ? text("~{:02X}", byte) : std::string(1, letter);
  }
  return ascii;
}

std::string revealed(std::string_view ascii) {
  std::string bytes;
  for (std::size_t i = 0; i < ascii.size(); ++i) {
    unsigned char byte = 0;
    const char* digits = ascii.data() + i + 1;
    const bool is_hidden =
        ascii[i] == '~' && i + 2 < ascii.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    bytes += is_hidden ? static_cast<char>(byte) : ascii[i];
    i += is_hidden ? 2 : 0;
  }
  return reading::legacy_readings(bytes)[0];
}

/// Visits a table's entries, refusing keys that are not `known` and adding the line to every error.
template <class Visit>
void for_each_key(const toml::table& table, const std::vector<std::string>& known, Visit visit) {
  for (const auto& [key, node] : table) {
    try {
      if (key.str() == "statistics") {
        refuse(
            "a study file cannot load statistics, since that runs their code. Name them in tests, leave this key out, "
            "and give the file yourself, as in --statistics mine.cpp");
      }
      if (std::ranges::find(known, key.str()) == known.end())
        refuse("there is no key {} here.{} The keys are {}.", quoted_text(revealed(key.str())),
               suggestion(key.str(), known), join(known, ", "));
      visit(key.str(), node);
    } catch (const Located&) {
      throw;
    } catch (const InputError& error) {
      throw Located(text("line {}: {}", key.source().begin.line, error.what()));
    }
  }
}

std::string string_of(std::string_view key, const toml::node& node) {
  if (!node.is_string()) refuse("{} must be text in quotes", key);
  return revealed(node.as_string()->get());
}

/// A value or a list of values, as a flag would write it.
std::string written(std::string_view key, const toml::node& node) {
  const auto one = [&](const toml::node& value) {
    if (value.is_integer()) return text("{}", value.as_integer()->get());
    if (value.is_floating_point()) return text("{}", value.as_floating_point()->get());
    if (!value.is_string()) refuse("{} must be a number, text in quotes, or a list of them", key);
    return string_of(key, value);
  };
  if (!node.is_array()) return one(node);
  std::vector<std::string> items;
  for (const toml::node& item : *node.as_array()) items.push_back(one(item));
  if (items.empty()) refuse("{} is an empty list, but needs at least one item", key);
  return join(items, ",");
}

Alternative alternative_of(const toml::node& node) {
  if (!node.is_table()) return {string_of("an alternative", node)};
  Alternative alternative;
  for_each_key(*node.as_table(), {"law", "label", "latex"}, [&](std::string_view key, const toml::node& value) {
    (key == "law" ? alternative.law : (key == "label" ? alternative.label : alternative.latex)) = string_of(key, value);
  });
  if (alternative.law.empty())
    refuse("an alternative needs a law, as in {{ law = \"poisson(1)\", label = \"Po(1)\" }}");
  return alternative;
}

Sweep sweep_of(const toml::node& node) {
  if (!node.is_table() || node.as_table()->size() != 1)
    refuse("sweep must name one parameter and its values, as in {{ p = [0.1, 0.2] }} or {{ p = \"0.1:0.9:0.1\" }}");
  const auto entry = node.as_table()->begin();
  return {revealed(entry->first.str()), numbers_from("sweep", written("sweep", entry->second))};
}

/// By their keys, which have _ where a flag has -.
template <class Options>
const std::map<std::string, Flag>& options_of() {
  static const auto options = [] {
    Options defaults;
    std::map<std::string, Flag> by_key;
    for (const Flag& flag : flags_of("power", std::array{AnyOptions(&defaults)})) {
      std::string key = flag.name;
      std::ranges::replace(key, '-', '_');
      by_key.emplace(key, flag);
    }
    return by_key;
  }();
  return options;
}

template <class Options>
void apply_option(Options& options, std::string_view key, const toml::node& node) {
  const std::string name(key);
  const bool is_switch = options_of<Options>().at(name).value.empty();
  if (is_switch && !node.is_boolean()) refuse("{} must be true or false", key);
  apply_settings(std::array{AnyOptions(&options)},
                 {{name, {is_switch ? text("{}", node.as_boolean()->get()) : written(key, node)}}});
}

void apply_key(TableStyle& style, std::string_view key, const toml::node& node) {
  if (!key.ends_with("labels")) return apply_option(style, key, node);
  if (!node.is_table()) refuse("{0} must be a table, as in {0} = {{ ks = \"Kolmogorov\" }}", key);
  for (const auto& [name, label] : *node.as_table())
    (key == "labels" ? style.labels : style.latex_labels)[revealed(name.str())] = string_of("a label", label);
}

void apply_key(Block& block, std::string_view key, const toml::node& node) {
  if (key == "name") {
    block.name = string_of(key, node);
  } else if (key == "sweep") {
    block.sweep = sweep_of(node);
  } else if (key == "alternative" || key == "alternatives") {
    block.alternatives.clear();
    if (!node.is_array()) return block.alternatives.push_back(alternative_of(node));
    for (const toml::node& item : *node.as_array()) block.alternatives.push_back(alternative_of(item));
  } else {
    apply_option(block, key, node);
  }
}

Study study_of(const toml::table& file) {
  std::vector<std::string> block_keys{"name", "alternatives"};
  for (const auto& option : options_of<Block>()) block_keys.push_back(option.first);
  std::vector<std::string> top_keys = block_keys;
  top_keys.insert(top_keys.end(), {"title", "block", "version"});
  for (const auto& option : options_of<TableStyle>()) top_keys.push_back(option.first);
  const auto check_one_list = [](const toml::table& table) {
    if (table.contains("alternative") && table.contains("alternatives"))
      refuse("alternative and alternatives are the same key; give only one");
  };

  Study study;
  Block defaults;
  check_one_list(file);
  for_each_key(file, top_keys, [&](std::string_view key, const toml::node& node) {
    if (key == "title") {
      study.title = string_of(key, node);
    } else if (key == "version") {
      if (node.value<std::int64_t>() != kStudyFormat)
        refuse("version is {}, but this release reads version {}", written(key, node), kStudyFormat);
    } else if (options_of<TableStyle>().contains(std::string(key))) {
      apply_key(study.style, key, node);
    } else if (key != "block") {
      apply_key(defaults, key, node);
    } else if (!node.is_array_of_tables()) {
      refuse("each block must start with a line [[block]]");
    }
  });
  if (const toml::array* blocks = file["block"].as_array()) {
    for (const toml::node& table : *blocks) {
      Block& block = study.blocks.emplace_back(defaults);
      check_one_list(*table.as_table());
      for_each_key(*table.as_table(), block_keys,
                   [&](std::string_view key, const toml::node& node) { apply_key(block, key, node); });
    }
  } else {
    study.blocks.push_back(std::move(defaults));
  }
  return study;
}

/// toml++ builds and destroys nested tables by recursion, with no limit of its own on dotted keys.
void check_key_depth(std::string_view contents) {
  constexpr int kDeepestKey = 200;
  int dots = 0;
  for (const char letter : contents) {
    dots = letter == '\n' || letter == ',' ? 0 : dots + (letter == '.' ? 1 : 0);
    if (dots > kDeepestKey) refuse("a key is nested more than {} deep, which is the limit", kDeepestKey);
  }
}

}  // namespace

Study parse_study(std::string_view contents, const std::string& name) {
  try {
    std::istringstream bytes{std::string(contents)};
    reading::Decoder decoder("", bytes, "");
    std::string decoded;
    for (std::string chunk; !(chunk = decoder.next_chunk()).empty();) decoded += chunk;
    check_key_depth(decoded);
    return study_of(toml::parse(hidden(decoded)));
  } catch (const toml::parse_error& error) {
    refuse("{}: line {}: {}. A study file must be valid TOML, with plain quotation marks.", printable(name),
           error.source().begin.line, printable(error.description()));
  } catch (const InputError& error) {
    refuse("{}: {}", printable(name), error.what());
  }
}

Study read_study(const std::filesystem::path& file) {
  Study study = parse_study(read_file(file, "study file"), file.string());
  for (Block& block : study.blocks) {
    if (!block.design.file.empty()) block.design.file = file.parent_path() / block.design.file;
  }
  return study;
}

}  // namespace poissonity
