#pragma once

#include <cmath>
#include <map>
#include <numbers>
#include <string>

#include "couplet/analysis/verdict.hpp"
#include "couplet/core/error.hpp"
#include "support/driver.hpp"

namespace examples {

struct VerifyParams {
  COUPLET_PARAMETERS(VerifyParams,
    (bool, verify, false, couplet::rule::any, "",
     "choice to repeat the computation more finely, which gives the verdict an error bar"))
};

/// What a program says of a verdict that only it can know.
struct Wording {
  /// The clause after the outcome of a decided verdict, such as "the amplitude halves every 2 s".
  std::string finding{};
  /// For each remedy that the program offers, the advice that names its option. A doubt with
  /// another remedy gets no advice.
  std::map<couplet::Remedy, std::string> advice{};
};

/// "doubles every 0.82" or "halves every 0.82", in the unit of time of the rate.
inline std::string doubling(double growth_rate) {
  return couplet::text(growth_rate > 0.0 ? "doubles" : "halves", " every ",
                       rounded(std::numbers::ln2 / std::abs(growth_rate)));
}

/// Prints the result `name`, and `name_error` if the error is known. Both are divided by `unit`.
inline void print_estimate(const Driver& driver, const std::string& name,
                           const std::optional<couplet::Estimate>& estimate, double unit = 1.0) {
  if (!estimate) return;
  driver.result(name, estimate->value / unit);
  if (estimate->error) driver.result(name + "_error", *estimate->error / unit);
}

/// Prints the results `decided` and `unstable`, then the verdict in words with a line for each
/// doubt.
inline void print_verdict(const Driver& driver, const couplet::Verdict& verdict,
                          const Wording& wording) {
  using couplet::text;
  driver.result("decided", verdict.decided() ? 1.0 : 0.0);
  if (verdict.decided()) driver.result("unstable", verdict.unstable() ? 1.0 : 0.0);
  const auto advised = [&](const couplet::Doubt& doubt) {
    const auto advice = wording.advice.find(doubt.remedy);
    return advice == wording.advice.end() ? doubt.reason : text(doubt.reason, "; ", advice->second);
  };
  auto doubt = verdict.doubts.begin();
  std::string words = verdict.decided() ? text(in_words(verdict.outcome), ": ", wording.finding)
                                        : text("undecided, no verdict: ", advised(*doubt++));
  if (const auto& rate = verdict.growth_rate; rate && rate->error)
    words += text("\n  growth rate: ", rounded(rate->value), " +- ", rounded(*rate->error));
  for (; doubt != verdict.doubts.end(); ++doubt) words += text("\n  doubt: ", advised(*doubt));
  driver.verdict(words);
}

}  // namespace examples
