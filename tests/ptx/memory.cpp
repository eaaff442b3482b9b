// Loads, stores and atomics, each checked for its bounds, its alignment and its device.
#include "tests/ptx/memory.hpp"

#include <algorithm>
#include <cstring>

#include "tests/ptx/lanes.hpp"
#include "tests/shim/device.hpp"

namespace ptx {
namespace {

constexpr unsigned kNumberShift = 40;

struct Allocation {
  std::span<std::byte> bytes;
  int device = 0;
};
std::array<Allocation, std::size_t{1} << (kSpaceShift - kNumberShift)> allocations;

Allocation& allocation_at(std::uint64_t address) { return allocations[(address >> kNumberShift) % allocations.size()]; }

[[gnu::always_inline]] inline std::byte* locate(const Lanes& lanes, unsigned lane, Space space, std::uint64_t address,
                                                std::size_t size) {
  if (space == Space::generic || space == Space::global) {
    const auto tagged = static_cast<Space>(address >> kSpaceShift);
    // A module's own global variables are kept with its constants.
    if (space == Space::global && tagged != Space::global && tagged != Space::constant)
      throw Fault("a global access at an address that is not the device's");
    space = tagged;
    address &= (std::uint64_t{1} << kSpaceShift) - 1;
  } else {
    address = static_cast<std::uint32_t>(address);
  }
  std::span<std::byte> memory;
  if (space == Space::local) memory = {lanes.local + lane * lanes.local_bytes, lanes.local_bytes};
  if (space == Space::shared) memory = lanes.shared;
  if (space == Space::constant) memory = lanes.constant_memory;
  if (space == Space::global && allocation_at(address).device == lanes.device) {
    memory = allocation_at(address).bytes;
    address &= (std::uint64_t{1} << kNumberShift) - 1;
  }
  if (address + size > memory.size()) throw Fault("an access outside the device's memory");
  if ((address & (size - 1)) != 0) throw Fault("a misaligned access");
  return &memory[address];
}

/// Calls visit(lane, bytes) for the `size` bytes at each active lane's address.
template <class Visit>
void for_each_access(const Instruction& instruction, const Lanes& lanes, Mask active, std::size_t size, Visit visit) {
  const Row& base = lanes.in(instruction.operands[instruction.outputs]);
  const auto offset = static_cast<std::uint64_t>(instruction.offset);
  for (; active != 0; active &= active - 1) {
    const auto lane = static_cast<unsigned>(std::countr_zero(active));
    visit(lane, locate(lanes, lane, instruction.space, base[lane] + offset, size));
  }
}

template <class T>
T read(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <class T>
void load(const Instruction& instruction, const Lanes& lanes, Mask active) {
  const unsigned count = instruction.outputs;
  for_each_access(instruction, lanes, active, count * sizeof(T), [&](unsigned lane, const std::byte* bytes) {
    for (unsigned i = 0; i < count; ++i)
      lanes.out(instruction.operands[i])[lane] = to_bits(read<T>(bytes + i * sizeof(T)));
  });
}

template <class T>
void store(const Instruction& instruction, const Lanes& lanes, Mask active) {
  const unsigned count = instruction.size - 1U;
  for_each_access(instruction, lanes, active, count * sizeof(T), [&](unsigned lane, std::byte* bytes) {
    for (unsigned i = 0; i < count; ++i) {
      const T value = from_bits<T>(lanes.in(instruction.operands[i + 1])[lane]);
      std::memcpy(bytes + i * sizeof value, &value, sizeof value);
    }
  });
}

template <class T>
void atomic_add(const Instruction& instruction, const Lanes& lanes, Mask active) {
  for_each_access(instruction, lanes, active, sizeof(T), [&](unsigned lane, std::byte* bytes) {
    const T before = read<T>(bytes);
    const auto after = static_cast<T>(before + from_bits<T>(lanes.in(instruction.operands[2])[lane]));
    std::memcpy(bytes, &after, sizeof after);
    lanes.out(instruction.operands[0])[lane] = to_bits(before);
  });
}

void add_offset(const Instruction& instruction, const Lanes& lanes, Mask active) {
  const Row& address = lanes.in(instruction.operands[1]);
  Row& result = lanes.out(instruction.operands[0]);
  const auto offset = static_cast<std::uint64_t>(instruction.offset);
  for_each_lane(active, [&](unsigned lane) { result[lane] = address[lane] + offset; });
}

}  // namespace

Execute decode_memory(Opcode opcode, Instruction& instruction) {
  static const std::map<std::string_view, Space> spaces{{"local", Space::local},
                                                        {"param", Space::local},
                                                        {"shared", Space::shared},
                                                        {"const", Space::constant},
                                                        {"global", Space::global}};
  constexpr std::string_view kNeutral[] = {"v2", "v4", "nc", "gpu", "add", "to"};
  const std::string_view verb = opcode.name.substr(0, opcode.name.find('.'));
  if (verb != "ld" && verb != "st" && verb != "atom" && verb != "cvta") return nullptr;
  for (Opcode rest = opcode; rest.name != verb;) {
    rest = Opcode(rest.name);
    if (spaces.contains(rest.type)) {
      instruction.space = spaces.at(rest.type);
    } else if (rest.type == "relaxed" || rest.type == "volatile" || rest.type == "acquire" || rest.type == "release") {
      instruction.flow = Flow::yield;
    } else if (std::ranges::find(kNeutral, rest.type) == std::end(kNeutral)) {
      return nullptr;
    }
  }
  if (verb == "cvta") {
    const auto tag = static_cast<std::int64_t>(generic_address(instruction.space, 0));
    if (instruction.space != Space::global) instruction.offset = opcode.name.starts_with("cvta.to") ? -tag : tag;
    return add_offset;
  }
  return with_type(opcode.type, [&]<class T>(T) -> Execute {
    return verb == "ld" ? load<T> : (verb == "st" ? store<T> : atomic_add<T>);
  });
}

}  // namespace ptx

std::uintptr_t shim::map_memory(std::span<std::byte> storage, int device) {
  // Numbers go round, so that a freed address stays invalid for long.
  static std::uint64_t address = 0;
  do {
    address = (address + (std::uint64_t{1} << ptx::kNumberShift)) % (std::uint64_t{1} << ptx::kSpaceShift);
  } while (!ptx::allocation_at(address).bytes.empty());
  ptx::allocation_at(address) = {storage, device};
  return ptx::generic_address(ptx::Space::global, address);
}

void shim::unmap_memory(std::uintptr_t address) { ptx::allocation_at(address) = {}; }
