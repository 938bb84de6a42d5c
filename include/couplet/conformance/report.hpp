#pragma once

#include <algorithm>
#include <cmath>
#include <exception>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/core/vector.hpp"
#include "couplet/numerics/detail/scalar.hpp"

namespace couplet {

struct ConformanceParams {
  COUPLET_PARAMETERS(ConformanceParams,
    (double, step, 0.01, rule::positive, "s", "longest step, which must resolve the motion"),
    (int, steps, 6, rule::at_least(2), "", "number of steps in a run"),
    (double, tolerance, 1e-9, rule::non_negative, "", "relative difference that counts as none"))
};

/// The laws of a concept that a part was held to, and how it fared.
class Conformance {
 public:
  struct Law {
    std::string statement{};
    bool holds = true;
    std::string evidence{};  ///< of a breach
  };

  /// Adds a law, which is broken if `test` throws.
  void check(std::string_view statement, const std::function<void()>& test) {
    laws_.push_back({.statement = std::string(statement)});
    try {
      test();
    } catch (const std::exception& error) {
      laws_.back().holds = false;
      laws_.back().evidence = error.what();
    }
  }

  const std::vector<Law>& laws() const { return laws_; }
  bool passed() const { return std::ranges::all_of(laws_, &Law::holds); }

  /// A line for each law that is broken, so empty if all hold.
  std::string failures() const {
    std::string lines;
    for (const Law& law : laws_) {
      if (!law.holds) lines += text("broken: ", law.statement, " (", law.evidence, ")\n");
    }
    return lines;
  }

 private:
  std::vector<Law> laws_;
};

namespace detail::conformance {

/// The relative step of a central difference, and the accuracy that is asked of one.
inline constexpr double nudge = 1e-5;
inline constexpr double difference_tolerance = 1e-6;

template <Printable... Pieces>
void require(bool holds, const Pieces&... evidence) {
  if (!holds) throw Error(text(evidence...));
}

inline double size_of(const Vector& values) {
  return values.size() == 0 ? 0.0 : largest_size(values);
}

/// The largest difference of two vectors, which must be finite and of one length.
inline double gap(std::string_view what, const Vector& a, const Vector& b) {
  require(a.size() == b.size(), what, " has ", a.size(), " numbers, not ", b.size());
  require(a.allFinite() && b.allFinite(), what, " is not finite");
  return size_of(a - b);
}

inline void require_near(std::string_view what, double found, double expected, double allowed) {
  require(std::abs(found - expected) <= allowed, what, " is ", found, ", which differs from ",
          expected, " by ", found - expected);
}

/// `tolerance` is relative to the largest entry of either.
inline void require_near(std::string_view what, const Vector& found, const Vector& expected,
                         double tolerance) {
  const double difference = gap(what, found, expected);
  const double scale = std::max(size_of(found), size_of(expected));
  require(difference <= tolerance * scale, what, " is off by ", difference, " in ", scale);
}

/// Numbers from -1 to 1 with no pattern that a part could share.
inline Vector probe(Index size, int seed) {
  Vector values(size);
  for (Index i = 0; i < size; ++i) values[i] = std::sin(square(1.7 * (i + 1.0) + seed));
  return values;
}

}  // namespace detail::conformance
}  // namespace couplet
