#pragma once

#include <cmath>

#include "couplet/analysis/flutter_result.hpp"
#include "couplet/analysis/verification.hpp"

namespace couplet {

/// Gives `result` its error bars, from the same search on a `finer` grid. Its verdict turns
/// undecided unless that search agrees whether there is an instability.
inline void verify_flutter(FlutterResult& result, const FlutterResult& finer,
                           const Refinement& refinement = finer_grid) {
  Verdict& verdict = result.verdict;
  // A search that failed below the onset says nothing about it.
  if (verdict.speed && (finer.verdict.decided() || finer.stable_up_to > verdict.speed->value)) {
    const double speed = verdict.speed->value;
    double change = finer.stable_up_to - speed;
    // Two grids may agree on the speed by chance, but seldom on the frequency too.
    if (verdict.frequency && finer.verdict.frequency) {
      const double detuning = finer.verdict.frequency->value / verdict.frequency->value - 1.0;
      const bool same_mode = abs(detuning) < 0.1;
      if (same_mode) change = std::hypot(change, detuning * speed);
    }
    add_discretisation_error(*verdict.speed, speed + change, refinement);
  }
  if (result.onset == Onset::flutter) {
    result.flutter->speed_error = verdict.speed->error;
  } else if (result.flutter && finer.flutter) {
    result.flutter->speed_error =
        discretisation_error(result.flutter->speed, finer.flutter->speed, refinement);
  }
  confirm(verdict, finer.verdict, refinement, Remedy::finer_grid);
}

}  // namespace couplet
