// A law made ready for the samplers: one table, plus the components whose tails are too long for one.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "host/catalogue/hypothesis.hpp"
#include "host/catalogue/models.hpp"
#include "host/catalogue/pmf.hpp"

namespace poissonity {

class PreparedLaw {
 public:
  /// Shares the result while anyone holds it. It is conditioned on values from `start` on.
  static std::shared_ptr<const PreparedLaw> of(const Law& law, double start = 0);
  PreparedLaw(const Law& law, double start);

  [[nodiscard]] const std::string& canonical() const { return canonical_; }
  [[nodiscard]] double start() const { return start_; }
  /// No draw is higher.
  [[nodiscard]] double highest() const;
  /// Empty if infinite.
  [[nodiscard]] std::optional<double> mean() const;
  [[nodiscard]] std::optional<double> dispersion_index() const;
  /// For estimates of cost. It is 0 for a law with a long tail, whose mean may lie far above most samples.
  [[nodiscard]] double typical_mean() const { return components_.empty() ? mean_ : 0; }
  /// The rates of poisson_rates, or nothing.
  [[nodiscard]] const std::vector<double>& rates() const { return rates_; }

  /// The probabilities from lowest() on; nothing if the counts take over 4,096 values, or have different laws.
  [[nodiscard]] std::span<const double> short_table() const {
    return components_.empty() && rates_.empty() ? std::span(short_table_) : std::span<const double>();
  }
  [[nodiscard]] std::int64_t lowest() const { return values_.at(0); }

  /// Draws stop at the limit on counts, or with `power_law_tests` at 10^15.
  [[nodiscard]] kernels::Source source(bool power_law_tests) const;
  /// Refuses the law if samples of size n would often reach that cap, unless the tests are made for that.
  void check_tail(double n, bool power_law_tests) const;
  /// The largest n that check_tail() allows.
  [[nodiscard]] std::int64_t largest_n(bool power_law_tests) const;
  /// Whether this is a law of that model, however it is spelled.
  [[nodiscard]] bool belongs_to(kernels::Model model) const;
  /// The same for a family, apart from truncation.
  [[nodiscard]] bool belongs_to(const Hypothesis& null) const;
  /// How many cells from its lowest value hold nearly every sample of size n.
  [[nodiscard]] int span(double n) const;

 private:
  void add(const Law& law, double weight, double shift, Pmf& table);
  void add_component(kernels::Component component, double weight, double beyond, double mean, double variance);
  /// Conditions the table of `law`, which was moved by `shift`, on values from `start` on. Its components would follow
  /// the first `components_before`.
  void truncate(Pmf& table, const Law& law, double start, double shift, std::size_t components_before) const;
  [[nodiscard]] bool table_matches(const Pmf& other) const;
  void finish_table(Pmf table);
  void prepare_scan(std::span<const double> probabilities, double mass);

  std::string canonical_;
  double start_;
  std::vector<std::int32_t> values_;
  std::vector<std::int32_t> thresholds_;
  std::vector<double> hazards_;
  std::vector<double> short_table_;
  std::vector<std::int32_t> limits_;
  std::vector<std::int32_t> left_over_thresholds_;
  std::vector<kernels::Component> components_;
  std::vector<double> rates_;
  double component_weight_ = 0;
  double component_beyond_ = 0;  ///< the probability of a count above the limit, from components
  double table_beyond_ = 0;      ///< and from the table, whose last entry stands in for it
  double mean_ = 0;
  double variance_ = 0;
  struct Part {
    double weight;
    double mean;
    double variance;
  };
  std::vector<Part> parts_;
};

}  // namespace poissonity
