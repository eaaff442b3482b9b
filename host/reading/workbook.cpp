#include "host/reading/workbook.hpp"

#include <algorithm>
#include <map>

#include "host/reading/dates.hpp"
#include "host/reading/numbers.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// Far above Excel's own limits on sheets and styles.
constexpr std::size_t kMostListed = 1 << 17;

struct Sheet {
  std::string name;
  std::string part;
  bool is_hidden = false;
};

struct Relationship {
  std::string type;  ///< the last word of its address
  std::string part;
};
using Relationships = std::map<std::string, Relationship, std::less<>>;

bool read_whole(ZipArchive& archive, const std::string& part, XmlVisitor visitor) {
  if (!archive.open(part, std::move(visitor))) return false;
  while (archive.advance()) continue;
  return true;
}

void check_listed(std::size_t size) {
  if (size > kMostListed)
    refuse("the workbook has more than {} sheets or styles. Save the sheet as CSV.", grouped(kMostListed));
}

Relationships relationships_of(ZipArchive& archive, const std::string& part) {
  const std::string folder = part.substr(0, part.rfind('/') + 1);
  Relationships found;
  read_whole(archive, folder + "_rels/" + part.substr(folder.size()) + ".rels", {[&](const Element& element) {
               const std::string target(element.attribute("Target"));
               const std::string_view type = element.attribute("Type");
               if (element.name != "Relationship") return;
               found[std::string(element.attribute("Id"))] = {
                   std::string(type.substr(type.rfind('/') + 1)),
                   target.starts_with('/') ? target.substr(1) : folder + target};
               check_listed(found.size());
             }});
  return found;
}

std::string part_of_type(const Relationships& relationships, std::string_view type) {
  const auto found = std::ranges::find_if(relationships, [&](const auto& entry) { return entry.second.type == type; });
  return found == relationships.end() ? "" : found->second.part;
}

NumberFormat format_of_code(std::string_view code) {
  std::string letters;
  for (std::size_t i = 0; i < code.size(); ++i) {
    // Quoted and escaped text, colours and locales are no part of the number. [h] is elapsed hours.
    const std::size_t end = code[i] == '"' || code[i] == '[' ? code.find(code[i] == '"' ? '"' : ']', i + 1) : i;
    if (end == std::string_view::npos) break;
    if (end == i || code.substr(i, 2) == "[h") letters += code[end == i ? i : i + 1];
    i = end + (code[i] == '\\' || code[i] == '_' || code[i] == '*' ? 1 : 0);
  }
  letters = lowercase(letters);
  const bool has_time = letters.find_first_of("hs") != std::string::npos;
  const bool has_date = letters.find_first_of(has_time ? "yd" : "ydm") != std::string::npos;
  if (has_date) return has_time ? NumberFormat::date_and_time : NumberFormat::date;
  return has_time ? NumberFormat::time : NumberFormat::plain;
}

NumberFormat built_in_format(double id) {
  if (id == 22) return NumberFormat::date_and_time;
  if ((id >= 18 && id <= 21) || id == 32 || id == 33 || (id >= 45 && id <= 47)) return NumberFormat::time;
  return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? NumberFormat::date
                                                                                    : NumberFormat::plain;
}

void read_styles(Workbook& workbook, const std::string& part) {
  std::map<double, NumberFormat> own_formats;
  bool in_cell_styles = false;
  const auto start = [&](const Element& element) {
    const double id = parse_decimal(element.attribute("numFmtId")).value_or(0);
    if (element.name == "numFmt") own_formats.try_emplace(id, format_of_code(element.attribute("formatCode")));
    if (element.name == "xf" && in_cell_styles)
      workbook.styles.push_back(own_formats.contains(id) ? own_formats[id] : built_in_format(id));
    in_cell_styles = in_cell_styles || element.name == "cellXfs";
    check_listed(own_formats.size() + workbook.styles.size());
  };
  read_whole(workbook.archive, part,
             {start, [&](std::string_view name) { in_cell_styles = in_cell_styles && name != "cellXfs"; }});
}

void read_strings(Workbook& workbook, const std::string& part) {
  static_assert(2 * kMostUnpackedBytes < std::uint64_t{1} << 32U, "even converted to UTF-8, their ends fit 32 bits");
  bool in_text = false;
  bool in_pronunciation = false;
  const auto start = [&](const Element& element) {
    in_pronunciation = in_pronunciation || element.name == "rPh";
    in_text = element.name == "t" && !in_pronunciation;
  };
  const auto end = [&](std::string_view name) {
    in_text = false;
    in_pronunciation = in_pronunciation && name != "rPh";
    if (name == "si") workbook.string_ends.push_back(static_cast<std::uint32_t>(workbook.strings.size()));
  };
  const auto characters = [&](std::string_view more) {
    if (in_text) workbook.strings += more;
  };
  read_whole(workbook.archive, part, {start, end, characters});
}

std::vector<Sheet> read_contents(Workbook& workbook) {
  const std::string main = part_of_type(relationships_of(workbook.archive, ""), "officeDocument");
  const Relationships parts = relationships_of(workbook.archive, main);
  std::vector<Sheet> sheets;
  const auto start = [&](const Element& element) {
    const std::string_view from_1904 = element.attribute("date1904");
    workbook.counts_from_1904 = workbook.counts_from_1904 || from_1904 == "1" || from_1904 == "true";
    const auto part = parts.find(element.attribute("id"));
    if (element.name != "sheet" || part == parts.end() || part->second.type != "worksheet") return;
    sheets.push_back(
        {std::string(element.attribute("name")), part->second.part, element.attribute("state").ends_with("idden")});
    check_listed(sheets.size());
  };
  if (main.ends_with(".xml")) read_whole(workbook.archive, main, {start});
  if (sheets.empty()) {
    refuse(
        "it is a zip archive or a workbook of another kind (.ods, .xlsb), and no .xlsx workbook. Unpack it, or save it "
        "as .xlsx or CSV, and give that file.");
  }
  read_styles(workbook, part_of_type(parts, "styles"));
  read_strings(workbook, part_of_type(parts, "sharedStrings"));
  return sheets;
}

std::string sheet_names(const std::vector<Sheet>& sheets) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < sheets.size() && i < 30; ++i) names.push_back(quoted_text(sheets[i].name));
  return join_with(names, "and");
}

Sheet named_sheet(const std::vector<Sheet>& sheets, const std::string& wanted) {
  auto found = std::ranges::find_if(
      sheets, [&](const Sheet& sheet) { return lowercase(trim(sheet.name)) == lowercase(trim(wanted)); });
  for (std::size_t i = 0; i < sheets.size() && found == sheets.end(); ++i) {
    if (wanted == std::to_string(i + 1)) return sheets[i];
  }
  if (found == sheets.end())
    refuse("--sheet is {}, but there is no such sheet. The workbook has {}; give one's name or position.",
           quoted_text(wanted), sheet_names(sheets));
  return *found;
}

/// By its first rows, how likely a sheet is to be the one meant: 0 if it is empty.
int rank_of(const std::shared_ptr<Workbook>& workbook, const Sheet& sheet) {
  const std::unique_ptr<FieldSource> fields = read_sheet(workbook, sheet.part);
  int rank = 0;
  Record row;
  for (std::size_t rows = 0; rows < kMostOpeningRecords && rank < 3 && fields->next(row); ++rows) {
    if (row.filled() > 0)
      rank = std::ranges::any_of(row.fields, is_number) || std::ranges::any_of(row.fields, is_moment) ? 3 : 1;
  }
  return rank > 0 && !sheet.is_hidden ? rank + 1 : rank;
}

Sheet only_sheet_with_data(const std::shared_ptr<Workbook>& workbook, const std::vector<Sheet>& sheets,
                           std::vector<std::string>& warnings) {
  if (sheets.size() == 1) return sheets[0];
  std::map<int, std::vector<Sheet>, std::greater<>> by_rank;
  for (const Sheet& sheet : sheets) by_rank[rank_of(workbook, sheet)].push_back(sheet);
  const auto& [rank, best] = *by_rank.begin();
  if (best.size() > 1 && rank > 0)
    refuse("the sheets {} all hold data; choose one with --sheet NAME", sheet_names(best));
  std::vector<Sheet> others;
  for (const auto& [lower, lesser] : by_rank) {
    if (lower > 0 && lower < rank) others.insert(others.end(), lesser.begin(), lesser.end());
  }
  if (!others.empty())
    warnings.push_back(text("the sheet {} was read, and not {}, which {} hidden or without numbers; --sheet chooses",
                            quoted_text(best[0].name), sheet_names(others), others.size() == 1 ? "is" : "are"));
  return best[0];
}

}  // namespace

Source open_workbook(const std::string& start, std::istream& input, const std::string& sheet) {
  const auto workbook = std::make_shared<Workbook>(start, input);
  const std::vector<Sheet> sheets = read_contents(*workbook);
  Source source;
  const Sheet chosen =
      sheet.empty() ? only_sheet_with_data(workbook, sheets, source.warnings) : named_sheet(sheets, sheet);
  source.place = ", on the sheet " + quoted_text(chosen.name);
  source.fields = read_sheet(workbook, chosen.part);
  return source;
}

}  // namespace poissonity::reading
