// A block's rows as the four-way table that they are.
#pragma once

#include <span>

#include "poissonity/power.hpp"

namespace poissonity {

struct BlockView {
  const Block* block;
  std::span<const PowerRow> rows;
  std::size_t laws;
  std::size_t tests;

  [[nodiscard]] const PowerRow& at(std::size_t law, std::size_t n, std::size_t test, std::size_t alpha) const {
    return rows[((law * block->n.size() + n) * tests + test) * block->alpha.size() + alpha];
  }
  /// With its tail, if that is not the default or tells two columns apart.
  [[nodiscard]] std::string test_name(std::size_t test) const;
};

std::vector<BlockView> views_of(const PowerResult& result);

}  // namespace poissonity
