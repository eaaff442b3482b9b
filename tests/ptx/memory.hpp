// Addresses. Local, shared and constant ones are offsets, and a generic one has its space in the top byte.
// A global address also holds its allocation's number, so the host cannot follow it and a bounds check is one look-up.
#pragma once

#include "tests/ptx/program.hpp"

namespace ptx {

constexpr unsigned kSpaceShift = 56;

constexpr std::uint64_t generic_address(Space space, std::uint64_t offset) {
  return static_cast<std::uint64_t>(space) << kSpaceShift | offset;
}

}  // namespace ptx
