// Stands in for zip_archive.cpp in a build without its libraries.
#include "host/reading/zip_archive.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {

struct ZipArchive::State {};

std::string_view Element::attribute(std::string_view /*wanted*/) const { return {}; }

ZipArchive::ZipArchive(const std::string& /*start*/, std::istream& /*input*/) {
  refuse(
      "it is a workbook or a zip archive, and this build of poissonity reads neither. Save it as CSV, or build again "
      "with the static libraries of minizip, zlib and Expat.");
}
ZipArchive::~ZipArchive() = default;
// NOLINTNEXTLINE(performance-unnecessary-value-param): the real one keeps the visitor
bool ZipArchive::open(const std::string& /*part*/, XmlVisitor /*visitor*/) { return false; }
bool ZipArchive::advance() { return false; }

}  // namespace poissonity::reading
