#include "host/report/data_formats.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

using Json = nlohmann::ordered_json;

void append_text(std::string& line, const std::string& value) {
  const auto is_plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '(' || c == ')';
  };
  if (std::ranges::all_of(value, is_plain)) {
    line += value;
    return;
  }
  const std::string_view start = trim(value).substr(0, 1);
  const bool is_formula =
      (start.find_first_of("=+-@") == 0 && !parse_decimal(value)) || value.starts_with('\t') || value.starts_with('\r');
  // Some spreadsheets also split at semicolons and tabs, and would find a formula after one.
  const bool needs_quotes = value.find_first_of(",;\t\"\r\n") != std::string::npos || trim(value) != value;
  line.append(needs_quotes ? "\"" : "").append(is_formula ? "'" : "");
  for (const char letter : value) line.append(letter == '"' ? 2 : 1, letter);
  line.append(needs_quotes ? "\"" : "");
}

void append_field(std::string& line, const Field& field) {
  if (const auto* words = std::get_if<std::string>(&field)) append_text(line, *words);
  if (const auto* whole = std::get_if<std::int64_t>(&field)) line += std::to_string(*whole);
  if (const auto* number = std::get_if<double>(&field)) line += text("{}", *number);
}

Json json_of(const Field& field) {
  if (const auto* words = std::get_if<std::string>(&field)) return *words;
  if (const auto* whole = std::get_if<std::int64_t>(&field)) return *whole;
  if (const auto* number = std::get_if<double>(&field))
    return std::isinf(*number) ? Json(*number > 0 ? "inf" : "-inf") : Json(*number);
  return nullptr;
}

std::string dumped(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

}  // namespace

std::string to_csv(const Table& table) {
  std::string csv;
  const auto append_row = [&](const auto& row) {
    for (std::size_t i = 0; i < row.size(); ++i) append_field(csv.append(i > 0 ? "," : ""), row[i]);
    csv += '\n';
  };
  append_row(table.columns);
  for (const std::vector<Field>& row : table.rows) append_row(row);
  return csv;
}

// A line for each fact and each row, which keeps long results readable and their memory flat.
std::string to_json(const Facts& facts, const RunInfo* run, const Tables& tables,
                    const std::vector<std::string>* doubts) {
  std::string json;
  const auto start = [&](const std::string& key) -> std::string& {
    return json.append(json.empty() ? "{\n  " : ",\n  ").append(dumped(key)).append(": ");
  };
  for (const auto& [key, value] : facts) {
    // Seeds use all 64 bits, so they travel as digits.
    const auto* digits = key == "seed" ? std::get_if<std::string>(&value) : nullptr;
    start(key) += digits != nullptr ? *digits : dumped(json_of(value));
  }
  if (run != nullptr) {
    start("backend") += dumped(run->backend);
    start("device") += dumped(run->device);
    start("version") += dumped(run->version);
    start("capped_draws") += dumped(run->capped_draws);
    start("warnings") += dumped(run->warnings);
  }
  if (doubts != nullptr) start("doubts") += dumped(*doubts);
  for (const auto& [key, table] : tables) {
    start(key) += "[";
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
      Json object = Json::object();
      for (std::size_t column = 0; column < table.columns.size(); ++column)
        object[table.columns[column]] = json_of(table.rows[row][column]);
      json.append(row > 0 ? ",\n    " : "\n    ").append(dumped(object));
    }
    json += "\n  ]";
  }
  return json + "\n}\n";
}

}  // namespace poissonity
