#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/grid/box.hpp"

// The least that the writers can observe.

namespace couplet::test {

/// Two cells on [0, 2] whose right end is the wall.
struct StillGas {
  Grid<1> line = line_grid({.length = 2.0, .cells = 2});
  Wall end{.points = Vector::Constant(1, 2.0),
           .nodes = {2},
           .patches = {{.name = "=right,\"end\"", .points = {0}}},
           .reference = {.density = 2.0, .pressure = 1.0, .speed = 2.0}};
  std::vector<Field> values{{.name = "pressure", .values = Vector{{1.0, 2.0, 3.0}}}};

  void try_step(const Step& /*step*/, const Motion& /*motion*/) {}
  void commit() {}
  const Vector& load() const { return end.points; }
  const Wall& wall() const { return end; }
  const Grid<1>& grid() const { return line; }
  const Vector& positions() const { return line.points(); }
  std::vector<Field> fields() const { return values; }
};

/// A system after `count` steps of a quarter of a second.
struct After {
  std::int64_t count = 0;
  double value = 1.0;
  std::string column = "x";

  double time() const { return 0.25 * static_cast<double>(count); }
  std::int64_t steps() const { return count; }
  StillGas fluid() const { return {}; }
  void report(Record& record) const {
    record.add("time", time());
    record.add(column, value);
  }
};

}  // namespace couplet::test
