// A block's rows as the four-way table that they are.
#pragma once

#include <span>

#include "host/report/document.hpp"
#include "poissonity/power.hpp"

namespace poissonity {

struct BlockView {
  const Block* block;
  const TableStyle* style;
  std::span<const PowerRow> rows;
  std::size_t laws;
  std::size_t tests;

  [[nodiscard]] const PowerRow& at(std::size_t law, std::size_t n, std::size_t test, std::size_t alpha) const {
    return rows[((law * block->n.size() + n) * tests + test) * block->alpha.size() + alpha];
  }
  /// With its tail, if that is not the default or tells two columns apart.
  [[nodiscard]] std::string test_name(std::size_t test) const;
  /// These two take the user's labels. With `is_curve`, a sweep's name stands for its value.
  [[nodiscard]] Grid::Cell test_label(std::size_t test, bool is_curve = false) const;
  [[nodiscard]] Grid::Cell law_label(std::size_t law, bool is_curve = false) const;
  /// A cell for each test. The best are bold, unless they are sizes.
  [[nodiscard]] std::vector<Grid::Cell> powers(std::size_t law, std::size_t n, std::size_t alpha) const;
};

bool is_size(const PowerRow& row);
std::string power_text(double power, const TableStyle& style, int more_digits = 0);
/// The null, the design, the method, the seed and the back end, in sentences.
std::string method_words(const Block& block, const RunInfo& run);

std::vector<BlockView> views_of(const PowerResult& result);

}  // namespace poissonity
