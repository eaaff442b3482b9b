// A worksheet's cells as fields.
#include <algorithm>
#include <cmath>
#include <deque>

#include "host/reading/dates.hpp"
#include "host/reading/numbers.hpp"
#include "host/reading/workbook.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// LibreOffice's largest sheets, which have 16 times Excel's rows.
constexpr std::int64_t kMostSheetRows = 1 << 24;
constexpr std::size_t kMostSheetColumns = 16'384;
/// Cells may all point to one long string, and rows may be all gaps, so what they expand to has a limit too.
constexpr std::size_t kLongestSheetRow = 1 << 26;

/// From the letters of a reference such as AB12, counting from 1. 0 if it has none.
std::size_t column_of(std::string_view reference) {
  std::size_t column = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter < 'A' || letter > 'Z') break;
    column = 26 * column + static_cast<std::size_t>(letter - 'A' + 1);
  }
  return column;
}

/// To the 15 digits that a spreadsheet shows, so that the sum 0.1 + 2.9 is 3.
std::string shown_number(double number) {
  std::string digits = text("{:.15g}", number);
  // 1.234 could be taken for thousands.
  return digits.size() > 4 && digits[digits.size() - 4] == '.' && digits.find('e') == std::string::npos ? digits + '0'
                                                                                                        : digits;
}

class SheetReader final : public FieldSource {
 public:
  SheetReader(std::shared_ptr<Workbook> workbook, const std::string& part) : workbook_(std::move(workbook)) {
    const XmlVisitor visitor{[this](const Element& element) { start(element); },
                             [this](std::string_view name) { end(name); },
                             [this](std::string_view more) {
                               if (in_value_ && value_.size() < kLongestField) value_ += more;
                             }};
    if (!workbook_->archive.open(part, visitor))
      refuse("it is a damaged workbook ({} is missing). Save it again as .xlsx or as CSV, and give that file.",
             quoted_text(part));
  }

  bool next_field(Field& field) override {
    // The last cell waits until it is known whether it ends its row.
    while (cells_.size() < (in_row_ ? 2U : 1U) && workbook_->archive.advance()) continue;
    if (cells_.empty()) return false;
    Cell& cell = cells_.front();
    if (given_line_ + 1 < cell.line) {
      field = {.line = ++given_line_};
      return true;
    }
    given_line_ = cell.line;
    field = {.line = cell.line, .ends_record = cell.ends_row && cell.gap == 0};
    if (cell.gap > 0) {
      --cell.gap;
    } else {
      field.text = cell.shared.empty() ? std::move(cell.own) : std::string(cell.shared.substr(0, kLongestField));
      trim_in_place(field.text);
      cells_.pop_front();
    }
    row_bytes_ = field.ends_record ? 0 : row_bytes_ + field.text.size();
    if (row_bytes_ > kLongestSheetRow || (bytes_ += field.text.size() + 1) > kMostUnpackedBytes)
      refuse(
          "line {}: the sheet passes the limit of 1 GB once unpacked, or of 64 MB in a row. Save it as CSV, which has "
          "no limit.",
          field.line);
    return true;
  }

 private:
  struct Cell {
    std::int64_t line = 0;
    std::size_t gap = 0;  ///< empty cells before it
    std::string own{};
    std::string_view shared{};
    bool ends_row = false;
  };

  void start(const Element& element) {
    if (element.name == "row") {
      const double number = parse_decimal(element.attribute("r")).value_or(0);
      line_ = std::max(line_ + 1, static_cast<std::int64_t>(std::clamp(number, 0.0, 1e12)));
      if (line_ > kMostSheetRows)
        refuse("the sheet has more than {} rows, so it is damaged; save it again", grouped(kMostSheetRows));
      column_ = filled_ = 0;
    } else if (element.name == "c") {
      column_ = std::max(column_ + 1, column_of(element.attribute("r")));
      if (column_ > kMostSheetColumns)
        refuse("line {}: the sheet has more than {} columns, so it is damaged; save it again", line_,
               grouped(kMostSheetColumns));
      type_ = element.attribute("t");
      style_ = parse_decimal(element.attribute("s")).value_or(0);
      value_.clear();
      has_formula_ = false;
    }
    has_formula_ = has_formula_ || element.name == "f";
    in_pronunciation_ = in_pronunciation_ || element.name == "rPh";
    in_value_ = (element.name == "v" || element.name == "t") && !in_pronunciation_;
  }

  void end(std::string_view name) {
    in_value_ = false;
    in_pronunciation_ = in_pronunciation_ && name != "rPh";
    if (name == "c") add_cell();
    if (name != "row" || !in_row_) return;
    cells_.back().ends_row = true;
    in_row_ = false;
  }

  void add_cell() {
    // Libraries write formulas without working them out.
    if (value_.empty() && has_formula_ && type_ != "str") value_ = kUncalculated;
    if (value_.empty()) return;
    Cell& cell = cells_.emplace_back(Cell{.line = line_, .gap = column_ > filled_ ? column_ - filled_ - 1 : 0});
    if (type_ == "s") cell.shared = shared_string();
    if (type_ != "s") cell.own = shown_value();
    filled_ = column_;
    in_row_ = true;
  }

  [[nodiscard]] std::string_view shared_string() const {
    const std::vector<std::uint32_t>& ends = workbook_->string_ends;
    const double number = parse_decimal(value_).value_or(-1);
    if (number < 0 || number >= static_cast<double>(ends.size()))
      refuse("line {}: a cell's text is missing from the workbook, so it is damaged; save it again", line_);
    const auto index = static_cast<std::size_t>(number);
    const std::size_t first = index > 0 ? ends[index - 1] : 0;
    return std::string_view(workbook_->strings).substr(first, ends[index] - first);
  }

  [[nodiscard]] std::string shown_value() const {
    if (type_ == "b") return value_ == "0" ? "FALSE" : "TRUE";
    const std::optional<double> number = type_.empty() || type_ == "n" ? parse_decimal(value_) : std::nullopt;
    if (!number) return value_;
    const std::vector<NumberFormat>& styles = workbook_->styles;
    const NumberFormat format = style_ >= 0 && style_ < static_cast<double>(styles.size())
                                    ? styles[static_cast<std::size_t>(style_)]
                                    : NumberFormat::plain;
    if (format == NumberFormat::plain || *number < 0 || *number > 2'950'000) return shown_number(*number);
    // Day 60 is 29 February 1900, which never was. Milliseconds are all that a serial number holds.
    const double days = *number - (workbook_->counts_from_1904 ? 24'107 : (*number < 60 ? 25'568 : 25'569));
    const double time = std::round(days * (kDay / 1000)) * 1000;
    return moment_text(time, *number >= 1 || format == NumberFormat::date,
                       format != NumberFormat::date || days != std::floor(days));
  }

  std::shared_ptr<Workbook> workbook_;
  std::deque<Cell> cells_;
  std::int64_t line_ = 0;
  std::int64_t given_line_ = 0;
  std::size_t column_ = 0;
  std::size_t filled_ = 0;  ///< the last column that held a value
  std::size_t bytes_ = 0;
  std::size_t row_bytes_ = 0;
  std::string type_;
  double style_ = 0;
  std::string value_;
  bool in_row_ = false;  ///< one that has values
  bool in_value_ = false;
  bool in_pronunciation_ = false;
  bool has_formula_ = false;
};

}  // namespace

std::unique_ptr<FieldSource> read_sheet(std::shared_ptr<Workbook> workbook, const std::string& part) {
  return std::make_unique<SheetReader>(std::move(workbook), part);
}

}  // namespace poissonity::reading
