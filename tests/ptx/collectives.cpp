// The instructions by which the threads of a warp see each other.
#include "tests/ptx/lanes.hpp"

namespace ptx {
namespace {

/// The last operand names the threads that take part. A GPU would wait for those on another path; this does not.
void require_members(const Instruction& instruction, const Lanes& lanes, Mask active) {
  const Row& members = lanes.in(instruction.operands[instruction.size - 1U]);
  for_each_lane(active, [&](unsigned lane) {
    if ((static_cast<Mask>(members[lane]) & lanes.launched) != active)
      throw Fault("a vote or shuffle whose threads are not those that its mask names");
  });
}

enum Vote : std::uint8_t { kBallot, kAny, kAll };

void vote(const Instruction& instruction, const Lanes& lanes, Mask active) {
  require_members(instruction, lanes, active);
  const Mask ayes = where(lanes.in(instruction.operands[1]), active);
  const bool carried = instruction.variant == kAny ? ayes != 0 : ayes == active;
  Row& result = lanes.out(instruction.operands[0]);
  for_each_lane(active, [&](unsigned lane) { result[lane] = instruction.variant == kBallot ? ayes : Mask{carried}; });
}

enum Shuffle : std::uint8_t { kFromBelow, kFromAbove, kButterfly, kIndexed };

void shuffle(const Instruction& instruction, const Lanes& lanes, Mask active) {
  require_members(instruction, lanes, active);
  const Operand* inputs = &instruction.operands[instruction.outputs];
  const Row values = lanes.in(inputs[0]);
  for_each_lane(active, [&](unsigned lane) {
    const auto own = static_cast<int>(lane);
    const auto step = static_cast<int>(lanes.in(inputs[1])[lane] & 31U);
    const auto clamp = static_cast<int>(lanes.in(inputs[2])[lane] & 31U);
    const auto segment = static_cast<int>(lanes.in(inputs[2])[lane] >> 8U & 31U);
    const int bound = (own & segment) | (clamp & ~segment);
    const int sources[] = {own - step, own + step, own ^ step, (own & segment) | (step & ~segment)};
    const int source = sources[instruction.variant];
    const bool in_range = instruction.variant == kFromBelow ? source >= bound : source <= bound;
    lanes.out(instruction.operands[0])[lane] = values[in_range ? static_cast<unsigned>(source) : lane];
    if (instruction.outputs == 2) lanes.out(instruction.operands[1])[lane] = in_range ? 1 : 0;
  });
}

}  // namespace

Execute decode_collective(Opcode opcode, Instruction& instruction) {
  static const std::map<std::string_view, std::pair<Execute, std::uint8_t>> known{
      {"vote.sync.ballot", {vote, kBallot}},     {"vote.sync.any", {vote, kAny}},
      {"vote.sync.all", {vote, kAll}},           {"shfl.sync.up", {shuffle, kFromBelow}},
      {"shfl.sync.down", {shuffle, kFromAbove}}, {"shfl.sync.bfly", {shuffle, kButterfly}},
      {"shfl.sync.idx", {shuffle, kIndexed}}};
  const auto found = known.find(opcode.name);
  if (found == known.end()) return nullptr;
  instruction.variant = found->second.second;
  return found->second.first;
}

}  // namespace ptx
