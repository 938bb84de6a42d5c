#pragma once

#include "couplet/analysis/flutter_result.hpp"
#include "couplet/analysis/verification.hpp"

namespace couplet {

/// Gives `result` its error bars, from the same search on a `finer` grid. Its verdict turns
/// undecided unless that search agrees whether there is an instability.
inline void verify_flutter(FlutterResult& result, const FlutterResult& finer,
                           const Refinement& refinement = finer_grid) {
  Verdict& verdict = result.verdict;
  // A search that failed below the onset says nothing about it.
  if (verdict.speed && (finer.verdict.decided() || finer.stable_up_to > verdict.speed->value))
    add_discretisation_error(*verdict.speed, finer.stable_up_to, refinement);
  if (result.onset == Onset::flutter) {
    result.flutter->speed_error = verdict.speed->error;
  } else if (result.flutter && finer.flutter) {
    result.flutter->speed_error =
        discretisation_error(result.flutter->speed, finer.flutter->speed, refinement);
  }
  confirm(verdict, finer.verdict, refinement, Remedy::finer_grid);
}

}  // namespace couplet
