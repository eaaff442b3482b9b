#include "tests/ptx/grid.hpp"

#include <algorithm>
#include <cstring>

#include "tests/ptx/lanes.hpp"

namespace ptx {
namespace {

/// Enough for a block to wait on an earlier one, as those of CUB's scans do.
constexpr unsigned kResidentBlocks = 3;
constexpr std::size_t kMostSharedBytes = std::size_t{48} << 10U;
/// Tens of seconds of a GPU. It ends a kernel that waits for ever.
constexpr std::uint64_t kWatchdogInstructions = std::uint64_t{1} << 30U;
constexpr std::byte kJunk{0xCB};

class Warp {
 public:
  enum class State : std::uint8_t { ready, at_barrier, finished };
  State state = State::finished;

  void start(Module& module, const Grid& grid, unsigned block, unsigned first_thread, std::span<std::byte> shared) {
    Row junk;
    std::memset(junk.data(), static_cast<int>(kJunk), sizeof junk);
    registers_.resize(std::max<std::size_t>(registers_.size(), module.registers), junk);
    local_.assign(kWarpSize * module.local_bytes, kJunk);
    const unsigned threads = std::min(grid.threads - first_thread, kWarpSize);
    lanes_ = {registers_.data(),      module.constants.data(),           local_.data(), module.local_bytes, shared,
              module.constant_memory, ~Mask{0} >> (kWarpSize - threads), grid.device};
    for (unsigned lane = 0; lane < kWarpSize; ++lane) {
      const Mask below = (Mask{1} << lane) - 1;
      const unsigned specials[kSpecials] = {first_thread + lane, grid.threads, block, grid.blocks, lane, below, ~below};
      for (unsigned row = 0; row < kSpecials; ++row) registers_[row][lane] = specials[row];
      for (std::size_t i = 0; i < grid.arguments.size(); ++i)
        std::ranges::copy(grid.arguments[i], local_at(lane, grid.kernel->parameters[i]));
    }
    paths_ = {{grid.kernel->begin, grid.kernel->end, lanes_.launched}};
    issued_ = 0;
    state = State::ready;
  }

  /// Until it finishes, meets a barrier or yields.
  void resume(const Module& module, InstructionCounts& counts) {
    const std::uint64_t issued_before = issued_;
    while (step(module, counts)) continue;
    counts.warp += issued_ - issued_before;
    counts.longest_warp = std::max(counts.longest_warp, issued_);
  }

 private:
  /// An entry of the reconvergence stack: these lanes run from `next` until they reach `join`.
  struct Path {
    std::uint32_t next = 0;
    std::uint32_t join = 0;
    Mask lanes = 0;
    const Call* call = nullptr;  ///< the call that returns at `join`
  };

  /// False if other warps should run now.
  bool step(const Module& module, InstructionCounts& counts) {
    Path& path = paths_.back();
    if (path.next == path.join) {
      if (path.call != nullptr) copy(path.call->callee->results, path.call->results, path.lanes);
      paths_.pop_back();
      if (paths_.empty()) state = State::finished;
      return !paths_.empty();
    }
    const Instruction& instruction = module.code[path.next++];
    if (++issued_ > kWatchdogInstructions) throw Fault("a launch that does not end");
    counts.thread += static_cast<unsigned>(std::popcount(path.lanes));
    counts.double_warp += instruction.is_double ? 1 : 0;
    Mask active = path.lanes;
    if (instruction.is_guarded)
      active = where(lanes_.in(instruction.guard), active) ^ (instruction.guard_is_negated ? active : 0);
    if (active == 0) return true;
    if (instruction.execute != nullptr) instruction.execute(instruction, lanes_, active);
    if (instruction.flow == Flow::next) return true;
    if (instruction.flow == Flow::branch) branch(instruction, active);
    if (instruction.flow == Flow::call) call(module.calls[instruction.target], active);
    if (instruction.flow == Flow::barrier) {
      if (active != lanes_.launched) throw Fault("a barrier that not every thread reaches");
      state = State::at_barrier;
    }
    return instruction.flow == Flow::branch || instruction.flow == Flow::call;
  }

  void branch(const Instruction& instruction, Mask taken) {
    const Path before = paths_.back();
    paths_.back().next = taken == before.lanes ? instruction.target : instruction.join;
    if (taken == before.lanes) return;
    paths_.push_back({instruction.target, instruction.join, taken});
    paths_.push_back({before.next, instruction.join, before.lanes & ~taken});
  }

  void call(const Call& called, Mask active) {
    copy(called.arguments, called.callee->parameters, active);
    paths_.push_back({called.callee->begin, called.callee->end, active, &called});
  }

  void copy(const std::vector<Slice>& from, const std::vector<Slice>& to, Mask active) {
    for (std::size_t i = 0; i < from.size(); ++i) {
      for_each_lane(active,
                    [&](unsigned lane) { std::memcpy(local_at(lane, to[i]), local_at(lane, from[i]), to[i].size); });
    }
  }

  [[nodiscard]] std::byte* local_at(unsigned lane, Slice slice) const {
    return lanes_.local + lane * lanes_.local_bytes + slice.offset;
  }

  std::vector<Row> registers_;
  std::vector<std::byte> local_;
  Lanes lanes_;
  std::vector<Path> paths_;
  std::uint64_t issued_ = 0;
};

class Block {
 public:
  void start(Module& module, const Grid& grid, unsigned index) {
    shared_.assign(module.shared_bytes + grid.shared_bytes, kJunk);
    warps_.resize((grid.threads + kWarpSize - 1) / kWarpSize);
    for (unsigned i = 0; i < warps_.size(); ++i) warps_[i].start(module, grid, index, i * kWarpSize, shared_);
  }

  void stop() {
    for (Warp& warp : warps_) warp.state = Warp::State::finished;
  }

  [[nodiscard]] bool is_finished() const { return all_are(Warp::State::finished); }

  /// Gives each warp a turn.
  void advance(const Module& module, InstructionCounts& counts) {
    for (Warp& warp : warps_) {
      if (warp.state == Warp::State::ready) warp.resume(module, counts);
    }
    if (is_finished() || std::ranges::count(warps_, Warp::State::ready, &Warp::state) > 0) return;
    if (!all_are(Warp::State::at_barrier)) throw Fault("a barrier that not every thread reaches");
    for (Warp& warp : warps_) warp.state = Warp::State::ready;
  }

 private:
  [[nodiscard]] bool all_are(Warp::State state) const {
    return std::ranges::all_of(warps_, [&](const Warp& warp) { return warp.state == state; });
  }

  std::vector<Warp> warps_;
  std::vector<std::byte> shared_;
};

}  // namespace

InstructionCounts run(Module& module, const Grid& grid) {
  if (grid.blocks == 0 || grid.threads == 0 || grid.threads > 1024 || grid.shared_bytes > kMostSharedBytes)
    throw Fault("an impossible launch shape");
  // Kept between grids, since their registers take megabytes.
  static std::array<Block, kResidentBlocks> resident;
  std::ranges::for_each(resident, &Block::stop);
  InstructionCounts counts;
  for (unsigned started = 0; started < grid.blocks || !std::ranges::all_of(resident, &Block::is_finished);) {
    for (Block& block : resident) {
      if (block.is_finished() && started < grid.blocks) block.start(module, grid, started++);
    }
    // Later blocks run faster, so that one which depends on an earlier one has to wait for it.
    for (unsigned i = 0; i < kResidentBlocks; ++i) {
      for (unsigned turn = 0; turn <= 4 * i; ++turn) resident[i].advance(module, counts);
    }
  }
  return counts;
}

}  // namespace ptx
