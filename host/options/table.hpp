// The one table of options, behind flags, study files, the checkpoint's identity, Python and R.
#pragma once

#include <span>
#include <variant>

#include "poissonity/options.hpp"

namespace poissonity {

using AnyOptions = std::variant<ReadOptions*, TestOptions*, FitOptions*, Block*, PowerOptions*, CriticalOptions*,
                                SampleSizeOptions*, SimulateOptions*, VerifyOptions*, TableStyle*>;

/// A field's type says how its value is written. A null void* means that the struct has no such field.
using OptionField =
    std::variant<void*, bool*, int*, std::int64_t*, std::uint64_t*, double*, std::optional<std::int64_t>*,
                 std::optional<double>*, std::string*, std::filesystem::path*, Method*, Backend*, std::optional<Sweep>*,
                 std::vector<int>*, std::vector<std::int64_t>*, std::vector<double>*, std::vector<std::string>*,
                 std::vector<Alternative>*, std::map<std::string, std::string>*, Execution*>;

/// An option as the help and the shell completions show it.
struct Flag {
  std::string name;       ///< without dashes
  std::string value;      ///< what the help calls its value; empty for a switch
  std::string help;       ///< in the table, "({})" stands for the default
  std::string choices{};  ///< separated by spaces
  bool repeats = false;   ///< each time that it is given counts
};

/// Other words for one command. What is left empty stays as it is.
struct Wording {
  std::string_view command;
  std::string_view help;
  std::string_view value{};
  std::string_view choices{};
};

/// It serves every struct that has its field.
struct Option {
  OptionField (*field)(AnyOptions);
  Flag flag;
  std::vector<Wording> wordings{};
  /// Where the field takes one value, and users may well give it a list: why it takes only one.
  std::string_view why_only_one{};
};

const std::vector<Option>& option_table();

/// The options that any of these structs has. Their values must be the defaults.
std::vector<Flag> flags_of(std::string_view command, std::span<const AnyOptions> defaults);
/// Sets each in whichever struct has it.
void apply_settings(std::span<const AnyOptions> structs, const std::vector<Setting>& settings);
/// As a flag would give it; empty if it is not set.
std::string written_value(OptionField field);

}  // namespace poissonity
