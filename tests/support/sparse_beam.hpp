#pragma once

#include <vector>

#include "couplet/structure/sparse_model.hpp"

namespace couplet::test {

/// A simply supported beam of unit length, mass and stiffness, by central differences. Its
/// frequencies are `(2 cells sin(k pi / (2 cells)))^2`, and its modes are sines.
inline SparseModelData sparse_beam(Index cells) {
  const Index size = cells - 1;
  std::vector<Eigen::Triplet<double>> entries;
  SparseModelData data{.dimension = 2, .points = Vector::Zero(2 * (cells + 1))};
  for (Index node = 0; node <= cells; ++node) {
    const Index row = node == 0 || node == cells ? SparseModelData::held : node - 1;
    data.points[2 * node] = static_cast<double>(node) / cells;
    data.rows.insert(data.rows.end(), {SparseModelData::held, row});
    if (row == SparseModelData::held) continue;
    entries.emplace_back(row, row, -2.0 * cells * cells);
    if (row > 0) entries.emplace_back(row, row - 1, cells * cells);
    if (row + 1 < size) entries.emplace_back(row, row + 1, cells * cells);
  }
  SparseMatrix curvature(size, size);
  curvature.setFromTriplets(entries.begin(), entries.end());
  data.mass.resize(size, size);
  data.mass.setIdentity();
  data.mass /= static_cast<double>(cells);
  data.stiffness = curvature * curvature / static_cast<double>(cells);
  return data;
}

}  // namespace couplet::test
