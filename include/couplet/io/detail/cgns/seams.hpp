#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

#include "couplet/io/detail/cgns/outline.hpp"

namespace couplet::detail::cgns {

/// A zone with its boundary, and the number of its first vertex among those of all zones.
struct Part {
  Zone zone{};
  int first_vertex = 0;
  std::vector<OuterFace> faces{};
};

/// Joins zones to each other, and a block to itself round an airfoil or along its wake.
///
/// Two faces in one place are joined if a connection lists either, or if nothing lists them. Their
/// places tell which vertices are one, so the many ways to give a donor need no reading, and a
/// connection whose sides do not meet is found out. The two sides of a thin wall stay apart.
class Seams {
 public:
  /// Removes the faces that it joins from their parts.
  Seams(std::span<Part> parts, int vertex_count) : joined_to_(vertex_count) {
    std::iota(joined_to_.begin(), joined_to_.end(), 0);
    std::vector<Side> sides;
    for (Part& part : parts) {
      for (OuterFace& face : part.faces) sides.push_back({&part, &face, height(part, face)});
    }
    std::ranges::stable_sort(sides, {}, &Side::height);
    for (Side& side : sides) {
      if (!side.is_joined && (is_connected(side) || side.face->namer() == nullptr))
        join_to_partner(side, sides);
    }
    for (const Side& side : sides) {
      if (side.is_joined) {
        side.face->nodes = {};
      } else {
        require_a_marker(side);
      }
    }
    for (Part& part : parts)
      std::erase_if(part.faces, [](const OuterFace& face) { return face.nodes.count == 0; });
  }

  /// The least of the vertices that are one with `vertex`.
  int joined(int vertex) {
    while (joined_to_[vertex] != vertex)
      vertex = joined_to_[vertex] = joined_to_[joined_to_[vertex]];
    return vertex;
  }

 private:
  struct Side {
    const Part* part;
    OuterFace* face;
    double height;
    bool is_joined = false;

    const Place& point(int node) const { return part->zone.points[node]; }
  };

  static double distance(const Place& a, const Place& b) {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }

  /// How far its lowest corner is along a unit vector that no plane of a mesh is likely to face.
  static double height(const Part& part, const OuterFace& face) {
    double least = std::numeric_limits<double>::infinity();
    for (const int node : face.nodes.span()) {
      const auto [x, y, z] = part.zone.points[node];
      least = std::min(least, 0.3716 * x + 0.5843 * y + 0.7214 * z);
    }
    return least;
  }

  /// Vertices are in one place if they are closer than a tenth of any two corners of the cell.
  static double tolerance(const Side& side) {
    double least = std::numeric_limits<double>::infinity();
    const auto corners = side.part->zone.cells.nodes(side.face->cell);
    for (std::size_t k = 1; k < corners.size(); ++k) {
      for (const int other : corners.first(k)) {
        const double length = distance(side.point(corners[k]), side.point(other));
        if (length > 0.0) least = std::min(least, length);
      }
    }
    return std::isfinite(least) ? 0.1 * least : 0.0;
  }

  static bool is_connected(const Side& side) {
    return side.face->on(Patch::Kind::connection) != nullptr;
  }

  /// The corner of `other` that is within `reach` of `point`, or -1.
  static int corner_at(const Place& point, const Side& other, double reach) {
    for (const int node : other.face->nodes.span()) {
      if (distance(point, other.point(node)) <= reach) return node;
    }
    return -1;
  }

  static bool lies_on(const Side& side, const Side& other, double reach) {
    return std::ranges::all_of(side.face->nodes.span(), [&](int node) {
      return corner_at(side.point(node), other, reach) >= 0;
    });
  }

  void join_to_partner(Side& side, std::span<Side> sides) {
    const double reach = tolerance(side);
    for (auto other = std::ranges::lower_bound(sides, side.height - reach, {}, &Side::height);
         other != sides.end() && other->height <= side.height + reach; ++other) {
      if (other->is_joined || other->face == side.face) continue;
      if (!is_connected(side) && other->face->namer() != nullptr) continue;
      if (!lies_on(side, *other, reach) || !lies_on(*other, side, reach)) continue;
      join_corners(side, *other, reach);
      join_corners(*other, side, reach);
      return;
    }
  }

  void join_corners(Side& side, const Side& other, double reach) {
    if (const Patch* wall = side.face->on(Patch::Kind::condition);
        wall != nullptr && wall->is_wall && wall->vertices.empty()) {
      wall->node->fail("the wall's face near ", place_of(side.part->zone, side.face->nodes),
                       " is also on a connection; take it off one of the two");
    }
    side.is_joined = true;
    for (const int node : side.face->nodes.span()) {
      const int one = joined(side.part->first_vertex + node);
      const int twin = joined(other.part->first_vertex + corner_at(side.point(node), other, reach));
      joined_to_[std::max(one, twin)] = std::min(one, twin);
    }
  }

  /// A list of vertices can enclose a face by chance, so only a connection of faces must be met
  /// where a marker could take its place.
  static void require_a_marker(const Side& side) {
    const Zone& zone = side.part->zone;
    const Patch* connection = side.face->on(Patch::Kind::connection);
    const bool is_named = side.face->namer() != nullptr;
    if (connection != nullptr && (connection->vertices.empty() || !is_named)) {
      connection->node->fail(
          "no face of another zone, or of this one, meets its face near ",
          place_of(zone, side.face->nodes), "; make the zones meet vertex to vertex, or if the ",
          "sides are periodic, export them as periodic or as boundary conditions");
    }
    if (is_named) return;
    zone.node->fail("the face near ", place_of(zone, side.face->nodes), " is on the boundary, but ",
                    "in no boundary condition or section, and meets no other zone; give every ",
                    "boundary a condition in the mesher");
  }

  std::vector<int> joined_to_;
};

}  // namespace couplet::detail::cgns
