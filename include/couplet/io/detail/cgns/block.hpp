#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <span>

#include "couplet/io/detail/cgns/coordinates.hpp"
#include "couplet/io/detail/cgns/zone.hpp"

namespace couplet::detail::cgns {

/// Calls `visit` with each index from `low` up to, but not including, `high`. The first runs
/// fastest.
template <std::invocable<const std::array<int, 3>&> Visit>
void for_each_index(const std::array<int, 3>& low, const std::array<int, 3>& high,
                    const Visit& visit) {
  for (int k = low[2]; k < high[2]; ++k) {
    for (int j = low[1]; j < high[1]; ++j) {
      for (int i = low[0]; i < high[0]; ++i) visit({i, j, k});
    }
  }
}

/// A structured zone: its cells, and the faces that its indices stand for.
class Block {
 public:
  /// Adds the cells to `zone`.
  Block(Zone& zone, const Extents& extents) : zone_(&zone), extents_(extents) {
    constexpr std::array shapes{Shape::segment, Shape::quadrilateral, Shape::hexahedron};
    for_each_index({}, cell_counts(), [&](const Indices& at) {
      const auto nodes = corners(at, {0, 1, 2});
      zone.add_cell(shapes[rank() - 1], std::span(nodes).first(1U << rank()), *zone.node,
                    zone.cells.size() + 1);
    });
  }

  /// Gives `patch` the faces or the vertices that its node lists.
  void fill(Patch& patch) const {
    const PointSet set(*patch.node);
    const std::int64_t count = set.node->size() / rank();
    if (set.node->size() % rank() != 0 || (set.is_range && count != 2))
      set.node->fail_damaged("it has ", set.node->size(), " numbers for ", rank(), " indices");
    if (count == 0) return;
    Indices low = indices(set, 0);
    Indices high = low;
    for (std::int64_t k = 1; k < count; ++k) {
      const Indices at = indices(set, k);
      for (int d = 0; d < rank(); ++d) {
        low[d] = std::min(low[d], at[d]);
        high[d] = std::max(high[d], at[d]);
      }
    }
    if (set.is_at_vertices() && set.is_range) return add_faces_within(low, high, patch);
    if (set.is_at_vertices()) {
      for (std::int64_t k = 0; k < count; ++k)
        patch.vertices.push_back(extents_.vertex(indices(set, k)));
      return;
    }
    const int normal = normal_of(set, low, high);
    if (set.is_range) return add_faces(normal, low, high, patch);
    for (std::int64_t k = 0; k < count; ++k)
      add_faces(normal, indices(set, k), indices(set, k), patch);
  }

 private:
  using Indices = std::array<int, 3>;

  int rank() const { return extents_.rank; }

  Indices cell_counts() const {
    Indices counts = extents_.vertices;
    for (int d = 0; d < rank(); ++d) --counts[d];
    return counts;
  }

  /// The corners of the box that reaches one step from `at` along each of `axes`. The first two
  /// make an edge, and the first four a face.
  std::array<int, 8> corners(const Indices& at, const Indices& axes) const {
    const Indices strides{1, extents_.vertices[0], extents_.vertices[0] * extents_.vertices[1]};
    const int first = extents_.vertex(at);
    const int a = strides[axes[0]];
    const int b = strides[axes[1]];
    const int above = first + strides[axes[2]];
    return {first, first + a, first + a + b, first + b, above, above + a, above + a + b, above + b};
  }

  /// Entry `k` of a list or a range, counted from zero.
  Indices indices(const PointSet& set, std::int64_t k) const {
    Indices at{};
    for (int d = 0; d < rank(); ++d) {
      const std::int64_t index = set.node->integer(k * rank() + d);
      if (index < 1 || index > extents_.vertices[d]) {
        set.node->fail_damaged("it has ", "ijk"[d], " = ", index, ", but the zone has 1 to ",
                               extents_.vertices[d]);
      }
      at[d] = static_cast<int>(index - 1);
    }
    return at;
  }

  /// The index that is constant over the faces of `set`. A face has a vertex's number for that
  /// index, and a cell's for the others.
  int normal_of(const PointSet& set, const Indices& low, const Indices& high) const {
    for (int d = 0; d < rank(); ++d) {
      if (set.location == text("IJK"[d], "FaceCenter")) return d;
    }
    int normal = 0;
    int candidates = 0;
    if (set.location == "FaceCenter" || (set.location == "EdgeCenter" && rank() == 2)) {
      for (int d = 0; d < rank(); ++d) {
        if (low[d] == extents_.vertices[d] - 1) return d;
        if (high[d] > 0) continue;
        normal = d;
        ++candidates;
      }
    }
    if (candidates == 1) return normal;
    set.node->fail("at ", printable(set.location), ", these indices do not tell one side of the ",
                   "block; export the conditions at Vertex, or at IFaceCenter, JFaceCenter or ",
                   "KFaceCenter");
  }

  /// Adds the faces between two vertices. An edge or a point of a solid block has none.
  void add_faces_within(const Indices& low, Indices high, Patch& patch) const {
    int normal = 0;
    int flat = 0;
    for (int d = 0; d < rank(); ++d) {
      if (low[d] < high[d]) {
        --high[d];
      } else {
        normal = d;
        ++flat;
      }
    }
    if (flat == 0) {
      patch.node->fail("its range is a part of the zone's inside, not of a side; give one index ",
                       "the same value at both ends");
    }
    if (flat == 1) add_faces(normal, low, high, patch);
  }

  /// Adds the faces across `normal` from `low` to `high`, both included.
  void add_faces(int normal, const Indices& low, Indices high, Patch& patch) const {
    std::int64_t count = 1;
    for (int d = 0; d < 3; ++d) {
      if (d != normal && high[d] >= cell_counts()[d]) {
        patch.node->fail_damaged("it has a face with ", "ijk"[d], " = ", high[d] + 1,
                                 ", but the zone's cells end at ", cell_counts()[d]);
      }
      count *= ++high[d] - low[d];
    }
    zone_->count_listed(*patch.node, count);
    const Indices axes{(normal + 1) % rank(), (normal + 2) % rank(), normal};
    for_each_index(low, high, [&](const Indices& at) {
      const auto nodes = corners(at, axes);
      patch.faces.push_back(FaceNodes::from(std::span(nodes).first(1U << (rank() - 1))));
    });
  }

  Zone* zone_;
  Extents extents_;
};

}  // namespace couplet::detail::cgns
