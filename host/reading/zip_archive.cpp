#include "host/reading/zip_archive.hpp"

#include <expat.h>
#include <minizip/unzip.h>

#include <array>
#include <exception>
#include <sstream>

#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// Expat holds an unfinished tag whole, and a stack of the open ones.
constexpr std::size_t kLongestTag = 1 << 22;
constexpr int kDeepestElement = 100;

std::string_view local_name(std::string_view name) { return name.substr(name.rfind(':') + 1); }

[[noreturn]] void refuse_damaged(std::string_view reason) {
  refuse("it is a damaged workbook or zip archive ({}). Save it again as .xlsx or as CSV, and give that file.", reason);
}

/// Lets minizip read a C++ stream.
zlib_filefunc64_def functions_for(std::istream& input) {
  zlib_filefunc64_def functions{};
  functions.opaque = &input;
  functions.zopen64_file = [](void* stream, const void*, int) { return stream; };
  functions.zread_file = [](void* stream, void*, void* buffer, uLong size) {
    return static_cast<uLong>(static_cast<std::istream*>(stream)->rdbuf()->sgetn(static_cast<char*>(buffer),
                                                                                 static_cast<std::streamsize>(size)));
  };
  functions.ztell64_file = [](void* stream, void*) {
    return static_cast<ZPOS64_T>(
        static_cast<std::istream*>(stream)->rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
  };
  functions.zseek64_file = [](void* stream, void*, ZPOS64_T offset, int origin) -> long {
    const auto from = origin == ZLIB_FILEFUNC_SEEK_SET
                          ? std::ios::beg
                          : (origin == ZLIB_FILEFUNC_SEEK_END ? std::ios::end : std::ios::cur);
    return offset >> 62U != 0 || static_cast<std::istream*>(stream)->rdbuf()->pubseekoff(
                                     static_cast<std::streamoff>(offset), from, std::ios::in) < 0
               ? -1
               : 0;
  };
  functions.zclose_file = [](void*, void*) { return 0; };
  functions.zerror_file = [](void*, void*) { return 0; };
  return functions;
}

}  // namespace

std::string_view Element::attribute(std::string_view wanted) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == wanted) return pair[1];
  }
  return {};
}

struct ZipArchive::State {
  std::stringstream copy;
  std::unique_ptr<void, int (*)(unzFile)> zip{nullptr, unzClose};
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser{nullptr, XML_ParserFree};
  XmlVisitor visitor;
  std::string part;
  std::exception_ptr failure;
  std::size_t bytes_since_event = 0;
  int depth = 0;

  /// An exception must not unwind through Expat's C frames.
  template <class Action>
  static void guarded(void* data, Action action) {
    State& state = *static_cast<State*>(data);
    if (state.failure) return;
    state.bytes_since_event = 0;
    try {
      action(state);
    } catch (...) {
      state.failure = std::current_exception();
      XML_StopParser(state.parser.get(), XML_FALSE);
    }
  }

  void start_parser() {
    parser.reset(XML_ParserCreate(nullptr));
    if (!parser) throw std::bad_alloc();
    depth = 0;
    bytes_since_event = 0;
    XML_SetUserData(parser.get(), this);
    XML_SetElementHandler(
        parser.get(),
        [](void* data, const char* name, const char** attributes) {
          guarded(data, [&](State& state) {
            if (++state.depth > kDeepestElement) refuse_damaged("its XML is nested too deeply");
            if (state.visitor.start) state.visitor.start({local_name(name), attributes});
          });
        },
        [](void* data, const char* name) {
          guarded(data, [&](State& state) {
            --state.depth;
            if (state.visitor.end) state.visitor.end(local_name(name));
          });
        });
    XML_SetCharacterDataHandler(parser.get(), [](void* data, const char* characters, int size) {
      guarded(data, [&](State& state) {
        if (state.visitor.characters) state.visitor.characters({characters, static_cast<std::size_t>(size)});
      });
    });
    // Workbooks have no DTD, whose entities could expand past any limit.
    XML_SetStartDoctypeDeclHandler(parser.get(), [](void* data, const char*, const char*, const char*, int) {
      guarded(data, [](State&) { refuse_damaged("its XML has a DTD"); });
    });
  }
};

ZipArchive::ZipArchive(const std::string& start, std::istream& input) : state_(std::make_unique<State>()) {
  const bool is_seekable =
      input.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in) == static_cast<std::streamoff>(start.size());
  if (!is_seekable) {
    state_->copy << start;
    for (std::string chunk(1 << 16, '\0');
         input.read(chunk.data(), static_cast<std::streamsize>(chunk.size())).gcount() > 0;) {
      if (static_cast<std::uint64_t>(state_->copy.write(chunk.data(), input.gcount()).tellp()) > kMostUnpackedBytes)
        refuse("the workbook is larger than the limit of 1 GB. Save its sheet as CSV, which has no limit.");
    }
  }
  zlib_filefunc64_def functions = functions_for(is_seekable ? input : state_->copy);
  state_->zip.reset(unzOpen2_64("", &functions));
  if (!state_->zip) refuse_damaged("its directory is missing");
}

ZipArchive::~ZipArchive() = default;

bool ZipArchive::open(const std::string& part, XmlVisitor visitor) {
  constexpr int kAnyCase = 2;
  unzFile zip = state_->zip.get();
  unzCloseCurrentFile(zip);
  state_->parser.reset();
  if (unzLocateFile(zip, part.c_str(), kAnyCase) != UNZ_OK) return false;
  unz_file_info64 entry{};
  if (unzGetCurrentFileInfo64(zip, &entry, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK ||
      unzOpenCurrentFile(zip) != UNZ_OK)
    refuse_damaged(text("{} cannot be opened", quoted_text(part)));
  // minizip never unpacks more than this size, so a false one gains nothing.
  if (entry.uncompressed_size > kMostUnpackedBytes) {
    refuse(
        "its part {} unpacks to {:.3g} GB, which is above the limit of 1 GB. Save the sheet as CSV, which has no "
        "limit.",
        quoted_text(part), static_cast<double>(entry.uncompressed_size) / 1e9);
  }
  state_->visitor = std::move(visitor);
  state_->part = part;
  state_->start_parser();
  return true;
}

bool ZipArchive::advance() {
  State& state = *state_;
  if (!state.parser) return false;
  std::array<char, 1 << 15> chunk{};
  const int size = unzReadCurrentFile(state.zip.get(), chunk.data(), chunk.size());
  if (size < 0 || (size == 0 && unzCloseCurrentFile(state.zip.get()) != UNZ_OK))
    refuse_damaged(text("{} does not match its checksum", quoted_text(state.part)));
  if ((state.bytes_since_event += static_cast<std::size_t>(size)) > kLongestTag)
    refuse_damaged("its XML has an endless tag");
  const XML_Status status = XML_Parse(state.parser.get(), chunk.data(), size, size == 0 ? 1 : 0);
  if (state.failure) std::rethrow_exception(state.failure);
  if (status != XML_STATUS_OK) refuse_damaged(text("{} is not valid XML", quoted_text(state.part)));
  if (size == 0) state.parser.reset();
  return size > 0;
}

}  // namespace poissonity::reading
