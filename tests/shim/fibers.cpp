// Each CUDA thread is a fiber. Under TSan this file is not instrumented: it declares only the orderings
// that CUDA promises, so that any other access between threads is reported as a race.
#include "tests/shim/fibers.hpp"

#include <boost/context/detail/fcontext.hpp>
#include <cstdlib>
#include <cstring>

#if defined(SHIM_ADDRESS_SANITIZER)
#include <sanitizer/asan_interface.h>
#elif defined(SHIM_THREAD_SANITIZER)
#include <sanitizer/tsan_interface.h>
#endif

namespace shim {
namespace {

namespace context = boost::context::detail;

constexpr unsigned kMostThreads = 128;
constexpr unsigned kWarp = 32;
constexpr std::size_t kStackBytes = std::size_t{256} << 10U;
constexpr std::size_t kSharedBytes = std::size_t{48} << 10U;

enum class State { ready, at_barrier, at_ballot, finished };

struct Fiber {
  context::fcontext_t context = nullptr;
  char* stack = nullptr;
  void* sanitizer = nullptr;
  State state = State::finished;
  unsigned vote = 0;
};

/// Neighbouring blocks run on different multiprocessors, with no ordering between them.
struct Multiprocessor {
  Fiber fibers[kMostThreads];
  alignas(16) char shared[kSharedBytes] = {};
  // Tokens alternate, so that a thread that runs ahead cannot pass its history to one that lags.
  char block_tokens[2] = {};
  char barrier_tokens[2] = {};
  unsigned blocks_run = 0;
  unsigned barriers_passed = 0;
};

struct Machine {
  Multiprocessor multiprocessors[2];
  Multiprocessor* multiprocessor = nullptr;
  Fiber* fiber = nullptr;
  Fiber host;
  std::size_t host_stack_size = 0;
  const std::function<void()>* kernel = nullptr;
  char launch_token = 0;
};
Machine machine;

#if defined(SHIM_THREAD_SANITIZER)
void release(char& token) { __tsan_release(&token); }
void acquire(char& token) { __tsan_acquire(&token); }
#else
void release(char& /*token*/) {}
void acquire(char& /*token*/) {}
#endif

void arrive([[maybe_unused]] bool on_fiber, context::transfer_t from) {
#if defined(SHIM_ADDRESS_SANITIZER)
  const void* bottom = nullptr;
  std::size_t size = 0;
  __sanitizer_finish_switch_fiber((on_fiber ? *machine.fiber : machine.host).sanitizer, &bottom, &size);
  if (on_fiber) {
    machine.host.stack = static_cast<char*>(const_cast<void*>(bottom));
    machine.host_stack_size = size;
  }
#endif
  (on_fiber ? machine.host : *machine.fiber).context = from.fctx;
}

void jump([[maybe_unused]] Fiber& from, Fiber& to) {
  const bool to_host = &to == &machine.host;
#if defined(SHIM_ADDRESS_SANITIZER)
  __sanitizer_start_switch_fiber(&from.sanitizer, to.stack, to_host ? machine.host_stack_size : kStackBytes);
#elif defined(SHIM_THREAD_SANITIZER)
  if (!to_host) from.sanitizer = __tsan_get_current_fiber();
  if (to.sanitizer == nullptr) to.sanitizer = __tsan_create_fiber(0);
  __tsan_switch_to_fiber(to.sanitizer, __tsan_switch_to_fiber_no_sync);
#endif
  arrive(to_host, context::jump_fcontext(to.context, nullptr));
}

void wait_as(State state) {
  machine.fiber->state = state;
  jump(*machine.fiber, machine.host);
}

[[noreturn]] void fiber_main(context::transfer_t from) {
  arrive(true, from);
  for (;;) {
    Multiprocessor& own = *machine.multiprocessor;
    acquire(machine.launch_token);
    acquire(own.block_tokens[(own.blocks_run + 1) % 2]);
    (*machine.kernel)();
    release(own.block_tokens[own.blocks_run % 2]);
    wait_as(State::finished);
  }
}

/// Real shared memory starts as garbage, and ends where the launch said. A plain loop stays out of TSan's sight.
void prepare_shared(Multiprocessor& multiprocessor, std::size_t bytes) {
#if defined(SHIM_ADDRESS_SANITIZER)
  __asan_unpoison_memory_region(multiprocessor.shared, kSharedBytes);
  __asan_poison_memory_region(multiprocessor.shared + bytes, kSharedBytes - bytes);
#endif
  auto* words = static_cast<volatile std::uint32_t*>(static_cast<void*>(multiprocessor.shared));
  for (std::size_t i = 0; i < bytes / sizeof *words; ++i) words[i] = 0x7FFFFFFFU;
}

unsigned count_in(const Fiber* fibers, unsigned size, State state) {
  unsigned count = 0;
  for (unsigned i = 0; i < size; ++i) count += fibers[i].state == state ? 1 : 0;
  return count;
}

/// Lets the threads that wait go on, if all that they wait for have come.
bool pass_barriers(Multiprocessor& multiprocessor, unsigned threads) {
  bool passed = false;
  for (Fiber* warp = multiprocessor.fibers; warp < multiprocessor.fibers + threads; warp += kWarp) {
    if (count_in(warp, kWarp, State::at_ballot) < kWarp) continue;
    unsigned votes = 0;
    for (unsigned i = 0; i < kWarp; ++i) votes |= warp[i].vote << i;
    for (unsigned i = 0; i < kWarp; ++i) warp[i].vote = votes, warp[i].state = State::ready;
    passed = true;
  }
  if (count_in(multiprocessor.fibers, threads, State::at_barrier) < threads) return passed;
  for (unsigned i = 0; i < threads; ++i) multiprocessor.fibers[i].state = State::ready;
  ++multiprocessor.barriers_passed;
  return true;
}

bool run_block(Multiprocessor& multiprocessor, unsigned block, unsigned blocks, unsigned threads) {
  machine.multiprocessor = &multiprocessor;
  for (unsigned i = 0; i < threads; ++i) {
    Fiber& fiber = multiprocessor.fibers[i];
    if (fiber.stack == nullptr) fiber.stack = static_cast<char*>(std::malloc(kStackBytes));
    if (fiber.context == nullptr || fiber.state != State::finished)
      fiber.context = context::make_fcontext(fiber.stack + kStackBytes, kStackBytes, fiber_main);
    fiber.state = State::ready;
  }
  do {
    for (unsigned i = 0; i < threads; ++i) {
      machine.fiber = &multiprocessor.fibers[i];
      position = {{i, 0, 0}, {block, 0, 0}, {blocks, 1, 1}};
      if (machine.fiber->state == State::ready) jump(machine.host, *machine.fiber);
    }
  } while (pass_barriers(multiprocessor, threads));
  ++multiprocessor.blocks_run;
  return count_in(multiprocessor.fibers, threads, State::finished) == threads;
}

}  // namespace

Position position;

const char* executor_name() { return "CPU shim"; }
int ptx_version(const void* /*kernel*/) { return 0; }
std::uintptr_t map_memory(std::span<std::byte> storage, int /*device*/) {
  return reinterpret_cast<std::uintptr_t>(storage.data());
}
void unmap_memory(std::uintptr_t /*address*/) {}

void* shared_memory() { return machine.multiprocessor->shared; }

void synchronise_block() {
  char& token = machine.multiprocessor->barrier_tokens[machine.multiprocessor->barriers_passed % 2];
  release(token);
  wait_as(State::at_barrier);
  acquire(token);
}

unsigned ballot(bool predicate) {
  machine.fiber->vote = predicate ? 1 : 0;
  wait_as(State::at_ballot);
  return machine.fiber->vote;
}

std::string run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes, const std::function<void()>& kernel) {
  if (blocks == 0 || threads > kMostThreads || threads % kWarp != 0 || shared_bytes > kSharedBytes)
    return "an impossible launch shape";
  machine.kernel = &kernel;
  release(machine.launch_token);
  bool complete = true;
  for (unsigned block = 0; block < blocks && complete; ++block) {
    prepare_shared(machine.multiprocessors[block % 2], shared_bytes);
    complete = run_block(machine.multiprocessors[block % 2], block, blocks, threads);
  }
  for (Multiprocessor& multiprocessor : machine.multiprocessors) {
    for (char& token : multiprocessor.block_tokens) acquire(token);
  }
  return complete ? "" : "a barrier that not every thread reaches";
}

}  // namespace shim
