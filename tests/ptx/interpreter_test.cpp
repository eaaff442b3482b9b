// The interpreter on small kernels whose results follow from the PTX manual.
#include <bit>
#include <cmath>

#include "tests/ptx/grid.hpp"
#include "tests/shim/device.hpp"
#include "tests/unit/support.hpp"

namespace ptx {
namespace {

using poissonity::refusal;
using testing::HasSubstr;

struct Outcome {
  std::vector<std::uint64_t> results = std::vector<std::uint64_t>(kWarpSize);
  InstructionCounts counts{};
};

/// Runs `body` in one warp, between three instructions and four. It finds its lane in %r0, and leaves its result
/// in %rd1. %rd0 is the address of the results.
Outcome run_body(const std::string& body) {
  Module module =
      parse(R"(.target sm_75 .entry kernel(.param .u64 out) {
      .reg .pred %p<3>; .reg .b32 %r<4>; .reg .b64 %rd<4>;
      ld.param.u64 %rd0, [out]; mov.u32 %r0, %tid.x; mov.u64 %rd1, 0;)" +
            body + "mul.wide.u32 %rd3, %r0, 8; add.s64 %rd3, %rd3, %rd0; st.global.u64 [%rd3], %rd1; ret;}");
  Outcome outcome;
  const std::uintptr_t address = shim::map_memory(std::as_writable_bytes(std::span(outcome.results)), 0);
  const auto bytes = std::as_bytes(std::span(&address, 1));
  outcome.counts = run(module, {&module.functions.at("kernel"), {{bytes.begin(), bytes.end()}}, 1, kWarpSize});
  shim::unmap_memory(address);
  return outcome;
}

// 0dFFF8... is a NaN, and 0d3FF0... is 1.
TEST(PtxInterpreter, FollowsTheManualAtTheEdges) {
  const std::string as_word = "cvt.u64.u32 %rd1, %r1;";
  const std::string as_truth = "selp.b64 %rd1, 1, 0, %p0;";
  for (const auto& [body, expected] : std::vector<std::pair<std::string, std::uint64_t>>{
           {"cvt.rzi.s32.f64 %r1, 0d7FE0000000000000;" + as_word, 0x7FFFFFFF},
           {"cvt.rzi.s32.f64 %r1, 0dFFF8000000000000;" + as_word, 0},
           {"cvt.rzi.u64.f64 %rd1, 0dBFF8000000000000;", 0},
           {"shl.b32 %r1, 1, 33;" + as_word, 0},
           {"shr.s32 %r1, -8, 40;" + as_word, 0xFFFFFFFF},
           {"shr.u32 %r1, -8, 1;" + as_word, 0x7FFFFFFC},
           {"mul.hi.u32 %r1, -1, -1;" + as_word, 0xFFFFFFFE},
           {"mul.wide.s32 %rd1, -2, 3;", ~std::uint64_t{5}},
           {"prmt.b32 %r1, 0x44332211, 0x88776655, 0xF504;" + as_word, 0xFF661155},
           {"setp.ne.f64 %p0, 0dFFF8000000000000, 0d3FF0000000000000;" + as_truth, 0},
           {"setp.neu.f64 %p0, 0dFFF8000000000000, 0d3FF0000000000000;" + as_truth, 1},
           {"max.f64 %rd1, 0dFFF8000000000000, 0d3FF0000000000000;", std::bit_cast<std::uint64_t>(1.0)},
           {"rcp.approx.ftz.f64 %rd1, 0d0000000100000000;", std::bit_cast<std::uint64_t>(HUGE_VAL)},
           {"rcp.approx.ftz.f64 %rd1, 0d4008000000000001; and.b64 %rd1, %rd1, 0xFFFFFFF0FFFFFFFF;", 0x3FD5555000000000},
           {".local .b8 a[8]; mov.u64 %rd2, a; st.local.u8 [a], 255; ld.local.s8 %rd1, [%rd2+-0];", ~std::uint64_t{0}},
           {"setp.lt.u32 %p0, %r0, 3; vote.sync.ballot.b32 %r1, %p0, -1;" + as_word, 7}}) {
    EXPECT_THAT(run_body(body).results, testing::Each(expected)) << body;
  }
}

TEST(PtxInterpreter, ShufflesSayWhetherTheirSourceWasInRange) {
  const Outcome outcome = run_body(
      "{ .reg .s32 r0; .reg .pred p; shfl.sync.up.b32 r0|p, %r0, 2, 0, -1; @p add.s32 r0, r0, 100; "
      "cvt.u64.u32 %rd1, r0; }");
  for (unsigned lane = 0; lane < kWarpSize; ++lane) EXPECT_EQ(outcome.results[lane], lane < 2 ? lane : lane + 98);
}

TEST(PtxInterpreter, AWarpIssuesBothSidesOfABranchAndItsLongestLoop) {
  const Outcome branch = run_body(
      "setp.lt.u32 %p0, %r0, 8; @%p0 bra FEW; mov.u64 %rd1, 1; bra JOIN; FEW: mov.u64 %rd1, 2; add.s64 %rd1, %rd1, 3; "
      "add.s64 %rd1, %rd1, 4; JOIN:");
  EXPECT_EQ(branch.counts.warp, 7U + 2 + 2 + 3);
  EXPECT_EQ(branch.counts.thread, 32U * 9 + 24 * 2 + 8 * 3);
  EXPECT_EQ(branch.results[7] + branch.results[8], 9U + 1);
  // Lane i goes round i + 1 times.
  const Outcome loop =
      run_body("cvt.u64.u32 %rd2, %r0; AGAIN: add.s64 %rd1, %rd1, 1; setp.le.u64 %p0, %rd1, %rd2; @%p0 bra AGAIN;");
  EXPECT_EQ(loop.counts.warp, 8U + 32 * 3);
  EXPECT_EQ(loop.counts.thread, 32U * 8 + 32 * 33 / 2 * 3);
}

TEST(PtxInterpreter, StopsAtWhatItDoesNotKnowOrAGpuWouldNotDo) {
  for (const auto& [body, reason] : {std::pair("tanh.approx.f32 %r1, %r0;", "unknown PTX instruction tanh"),
                                     {"add.rz.f64 %rd1, %rd1, %rd1;", "unknown PTX instruction add.rz"},
                                     {"ld.global.u64 %rd1, [%rd0+256];", "outside"},
                                     {"ld.global.u64 %rd1, [%rd0+4];", "misaligned"},
                                     {"mov.u64 %rd2, 0x7FFF00001000; ld.global.u64 %rd1, [%rd2];", "not the device's"},
                                     {"setp.lt.u32 %p0, %r0, 8; @%p0 bra PAST; bar.sync 0; PAST:", "barrier"},
                                     {"setp.lt.u32 %p0, %r0, 8; @%p0 vote.sync.any.pred %p1, %p0, -1;", "mask"}}) {
    EXPECT_THAT(refusal<Fault>([text = body] { run_body(text); }), HasSubstr(reason));
  }
}

}  // namespace
}  // namespace ptx
