#pragma once

#include <optional>
#include <string>
#include <vector>

#include "couplet/concepts/archive.hpp"

namespace couplet {

/// What a march leaves to judge it by: some signals of the structure at each time. They are in
/// comparable units, such as a pitch in radians and a plunge in semichords.
struct MarchRecord {
  std::vector<double> times{};
  std::vector<double> values{};           ///< the signals of the first time, then of the next
  std::optional<double> energy_defect{};  ///< the ledger's, if it has one
  std::string failure{};                  ///< the error that ended the run, if one did

  Index signal_count() const { return times.empty() ? 0 : std::ssize(values) / std::ssize(times); }

  std::vector<double> signal(Index which) const {
    std::vector<double> one(times.size());
    for (Index i = 0; i < std::ssize(one); ++i) one[i] = values[i * signal_count() + which];
    return one;
  }

  /// Adds a time, unless it is there already. A record that was loaded with fewer signals goes on
  /// with those.
  void add(double time, const Vector& signals) {
    if (!times.empty() && time <= times.back()) return;
    const Index count = times.empty() ? signals.size() : signal_count();
    if (count > signals.size()) {
      throw InputError(detail::text("a march's record has ", count, " signals, but is given ",
                                    signals.size(), "; read the same ones at every step"));
    }
    times.push_back(time);
    values.insert(values.end(), signals.data(), signals.data() + count);
  }

  void checkpoint(Archive& archive) {
    archive.field("times", times);
    archive.field("values", values);
  }
};

}  // namespace couplet
