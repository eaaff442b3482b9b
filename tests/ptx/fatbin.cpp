#include "tests/ptx/fatbin.hpp"

#include <lz4.h>
#include <zstd.h>

#include <cstdint>
#include <cstring>
#include <stdexcept>

namespace ptx {
namespace {

// NVIDIA does not document these two layouts. They were read off the output of nvcc 13.
struct FatbinHeader {
  std::uint32_t magic;
  std::uint16_t version;
  std::uint16_t size;
  std::uint64_t contents_size;
};

struct EntryHeader {
  std::uint16_t kind;
  std::uint16_t version;
  std::uint32_t size;
  std::uint64_t payload_size;
  std::uint32_t packed_size;
  std::uint32_t unused[5];
  std::uint64_t flags;
  std::uint64_t reserved;
  std::uint64_t unpacked_size;
};

constexpr std::uint16_t kPtxKind = 1;
constexpr std::uint64_t kPackedByLz4 = 0x2000;
constexpr std::uint64_t kPackedByZstd = 0x8000;

template <class T>
T read_at(const void* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

std::string unpack(const EntryHeader& entry, const char* payload) {
  if ((entry.flags & (kPackedByLz4 | kPackedByZstd)) == 0) return {payload, entry.payload_size};
  std::string source(entry.unpacked_size, '\0');
  const bool unpacked = (entry.flags & kPackedByZstd) != 0
                            ? ZSTD_decompress(source.data(), source.size(), payload, entry.packed_size) == source.size()
                            : LZ4_decompress_safe(payload, source.data(), static_cast<int>(entry.packed_size),
                                                  static_cast<int>(source.size())) > 0;
  if (!unpacked) throw std::runtime_error("the PTX in a fat binary could not be unpacked");
  return source;
}

}  // namespace

std::string source_in(const void* wrapper) {
  const auto* fatbin = read_at<const char*>(static_cast<const char*>(wrapper) + 2 * sizeof(int));
  const auto header = read_at<FatbinHeader>(fatbin);
  for (const char* next = fatbin + header.size; next < fatbin + header.size + header.contents_size;) {
    const auto entry = read_at<EntryHeader>(next);
    if (entry.kind == kPtxKind) {
      const std::string source = unpack(entry, next + entry.size);
      return source.substr(0, source.find('\0'));
    }
    next += entry.size + entry.payload_size;
  }
  throw std::runtime_error("this build holds no PTX; give CMAKE_CUDA_ARCHITECTURES an entry without -real");
}

}  // namespace ptx
