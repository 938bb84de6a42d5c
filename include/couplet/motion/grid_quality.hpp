#pragma once

#include <algorithm>
#include <concepts>
#include <type_traits>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/grid/quality.hpp"

namespace couplet {

namespace detail {

/// A coupled system whose fluid shows its grid.
template <class System>
concept SystemWithGrid = requires(const System system) {
  requires FluidWithFields<std::remove_cvref_t<decltype(system.fluid())>>;
  { system.time() } -> std::convertible_to<double>;
};

}  // namespace detail

/// An observer of how far the motion distorts the fluid's cells.
class GridQuality {
 public:
  template <detail::SystemWithGrid System>
  void operator()(const System& system) {
    latest_ = measure_quality(system.fluid().grid(), system.fluid().positions());
    combine(system.fluid().grid().cell_share());
    if (latest_.least_volume_ratio < worst_.least_volume_ratio) {
      worst_.least_volume_ratio = latest_.least_volume_ratio;
      worst_.most_squeezed_cell = latest_.most_squeezed_cell;
      most_squeezed_time_ = system.time();
    }
    worst_.inverted_cells = std::max(worst_.inverted_cells, latest_.inverted_cells);
    worst_.least_angle = min(worst_.least_angle, latest_.least_angle);
    worst_.greatest_angle = max(worst_.greatest_angle, latest_.greatest_angle);
  }

  const CellQuality& latest() const { return latest_; }
  /// The extreme of each measure over all the states seen.
  const CellQuality& worst() const { return worst_; }
  double most_squeezed_time() const { return most_squeezed_time_; }

  void report(Record& record) const {
    record.add("least_volume_ratio", latest_.least_volume_ratio);
    record.add("least_angle", latest_.least_angle);
    record.add("greatest_angle", latest_.greatest_angle);
  }

  void checkpoint(Archive& archive) {
    archive.field("inverted_cells", worst_.inverted_cells);
    archive.field("least_volume_ratio", worst_.least_volume_ratio);
    archive.field("most_squeezed_cell", worst_.most_squeezed_cell);
    archive.field("most_squeezed_time", most_squeezed_time_);
    archive.field("least_angle", worst_.least_angle);
    archive.field("greatest_angle", worst_.greatest_angle);
  }

 private:
  /// Over the ranks. A cell beside a cut may be counted as inverted more than once.
  void combine(const Share& cells) {
    const Communicator& ranks = cells.communicator();
    const double least = ranks.min(latest_.least_volume_ratio);
    const bool here = latest_.least_volume_ratio == least;
    latest_.most_squeezed_cell =
        static_cast<int>(ranks.max(here ? cells.number(latest_.most_squeezed_cell) : 0));
    latest_.least_volume_ratio = least;
    latest_.inverted_cells = static_cast<int>(ranks.sum(latest_.inverted_cells));
    latest_.least_angle = ranks.min(latest_.least_angle);
    latest_.greatest_angle = ranks.max(latest_.greatest_angle);
  }
  CellQuality latest_;
  CellQuality worst_;
  double most_squeezed_time_ = 0.0;
};

}  // namespace couplet
