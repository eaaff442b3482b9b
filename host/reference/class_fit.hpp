// Families under classes, literally: probabilities from their formula, and fits as the roots of the likelihood's
// derivatives.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/catalogue/hypothesis.hpp"
#include "host/reference/data.hpp"

namespace poissonity::reference {

struct Run {
  Real first;
  Real last;  ///< may be infinite
};

Run class_of(const Hypothesis& null, Real x);

/// A law within a run of values.
struct Within {
  Real log_mass = kLogOfZero;
  Real mean = 0;
  Real mean_square = 0;  ///< about the law's own mean
  Real shape_score = 0;  ///< the derivative of log_mass in k
};

/// The law with this mean whose variance is mean + k mean^2.
class ShapedLaw {
 public:
  ShapedLaw(Real k, Real highest) : k_(k), highest_(highest) {}
  Real mean = 0;

  [[nodiscard]] Real k() const { return k_; }
  [[nodiscard]] Real log_p(Real x) const;
  [[nodiscard]] Within within(Run run) const;

 private:
  [[nodiscard]] Real shape_score(Real x) const;
  [[nodiscard]] Within summed(Run run) const;
  /// For each x: the sum of ln((1 + k i) / (i + 1)) over i < x, and its derivative in k.
  [[nodiscard]] const std::pair<Real, Real>& products(Real x) const;

  Real k_;
  Real highest_;
  mutable std::vector<std::pair<Real, Real>> products_{{0, 0}};
};

struct ClassFit {
  ShapedLaw law;
  Real inflation = 0;
  bool is_shape_free = false;
};

/// Each occupied class, by its first value.
std::vector<Observed> occupied_classes(const Hypothesis& null, std::span<const double> pairs);

std::optional<ClassFit> fit_classes(const Hypothesis& null, const std::vector<Observed>& occupied);

}  // namespace poissonity::reference
