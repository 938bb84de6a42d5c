#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "couplet/grid/cell_geometry.hpp"
#include "couplet/grid/elements.hpp"

// The checks that make a list of cells and markers a grid.

namespace couplet::detail {

/// A cell, or a face of a marker.
struct ElementId {
  static constexpr int cells = -1;
  int marker = cells;
  int index = 0;
};

/// A fault of one element, which a reader can trace to a line of its file.
class ElementError : public InputError {
 public:
  ElementError(ElementId id, const std::string& message) : InputError(message), id_(id) {}
  ElementId id() const { return id_; }

 private:
  ElementId id_;
};

/// Checks the dimension of each element, and that its nodes exist and differ.
inline void check_elements(const Elements& elements, int dimension, int node_count, int marker) {
  for (int e = 0; e < elements.size(); ++e) {
    const ShapeInfo& info = shape_info(elements.shape(e));
    const auto fail = [&](const auto&... fault) {
      throw ElementError({marker, e},
                         text(marker == ElementId::cells ? "cell " : "marker face ", e, fault...));
    };
    if (info.dimension != dimension) {
      fail(" is a ", info.name, ", but must have dimension ", dimension, "; remove it");
    }
    const auto nodes = elements.nodes(e);
    for (const int node : nodes) {
      if (node < 0 || node >= node_count) {
        fail(" uses node ", node, ", but the nodes are 0 to ", node_count - 1,
             "; number them from zero");
      }
      if (std::ranges::count(nodes, node) > 1) {
        fail(" uses node ", node, " twice; give it different nodes");
      }
    }
  }
}

template <int Dim>
void orient_cells(const Vector& points, Elements& cells) {
  for (int c = 0; c < cells.size(); ++c) {
    if (cell_volume<Dim>(points, cells.nodes(c)) < 0.0) cells.flip(c);
    if (!is_inverted<Dim>(points, cells.nodes(c))) continue;
    throw ElementError({.index = c},
                       text("cell ", c, " near ", place<Dim>(points, cells.nodes(c)),
                            " is flat or crosses itself; list its corners in order round it"));
  }
}

/// One element's use of a face.
struct FaceUse {
  std::array<int, 2> key;  ///< the nodes in rising order; a point's node twice
  ElementId user;
  bool forward;  ///< the user's nodes rise; in 1D, the face is its cell's left end
};

/// Every use of a face, with those of one face together: cells first, then markers.
inline std::vector<FaceUse> face_uses(int node_count, const Elements& cells,
                                      const std::vector<Marker>& markers) {
  const auto for_each_use = [&](const auto& visit) {
    const auto use = [&](int a, int b, ElementId user, bool forward) {
      visit(FaceUse{{std::min(a, b), std::max(a, b)}, user, forward});
    };
    for (int c = 0; c < cells.size(); ++c) {
      const ShapeInfo& info = shape_info(cells.shape(c));
      const auto nodes = cells.nodes(c);
      for (int f = 0; f < info.face_count; ++f) {
        const int a = nodes[info.faces[f][0]];
        const int b = nodes[info.faces[f][info.dimension - 1]];
        use(a, b, {.index = c}, a == b ? f == 0 : a < b);
      }
    }
    for (int m = 0; m < std::ssize(markers); ++m) {
      for (int f = 0; f < markers[m].faces.size(); ++f) {
        const auto nodes = markers[m].faces.nodes(f);
        use(nodes.front(), nodes.back(), {m, f}, nodes.front() < nodes.back());
      }
    }
  };
  // A counting sort on the first node leaves only a few uses to compare.
  std::vector<int> next(node_count + 1, 0);
  for_each_use([&](const FaceUse& use) { ++next[use.key[0] + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<FaceUse> uses(next.back());
  for_each_use([&](const FaceUse& use) { uses[next[use.key[0]]++] = use; });
  for (int node = 0, first = 0; node < node_count; first = next[node++]) {
    std::sort(uses.begin() + first, uses.begin() + next[node], [](const auto& a, const auto& b) {
      return std::tie(a.key[1], a.user.marker, a.user.index) <
             std::tie(b.key[1], b.user.marker, b.user.index);
    });
  }
  return uses;
}

/// Checks that the cells tile their domain and that the markers tile its boundary. Turns marker
/// faces to have the domain on their left, and drops markers that have no face on the boundary.
template <int Dim>
void match_faces(const Vector& points, const Elements& cells, std::vector<Marker>& markers) {
  const auto uses = face_uses(static_cast<int>(points.size() / Dim), cells, markers);
  std::vector<bool> on_boundary(markers.size(), false);
  std::vector<const FaceUse*> inner;
  const auto fail = [&](const FaceUse& use, const auto&... fault) {
    throw ElementError(use.user, text("the face near ", place<Dim>(points, use.key), fault...));
  };
  const auto name = [&](const FaceUse& use) { return '"' + markers[use.user.marker].name + '"'; };
  const FaceUse* open = nullptr;
  for (std::size_t first = 0, last = 0; first < uses.size(); first = last) {
    std::size_t sides = 0;
    for (; last < uses.size() && uses[last].key == uses[first].key; ++last) {
      if (uses[last].user.marker == ElementId::cells) ++sides;
    }
    const auto face = std::span(uses).subspan(first, last - first);
    if (sides == 0) {
      fail(face[0], " on marker ", name(face[0]), " belongs to no cell; correct its nodes");
    } else if (sides > 2 || (sides == 2 && face[0].forward == face[1].forward)) {
      fail(face[1], " has overlapping cells on one side; remove repeated or folded cells");
    } else if (sides == 2) {
      for (const FaceUse& use : face.subspan(2)) inner.push_back(&use);
    } else if (face.size() == 1) {
      if (open == nullptr) open = face.data();
    } else if (face.size() > 2) {
      fail(face[2], " is on marker ", name(face[1]), " and again on ", name(face[2]),
           "; put each boundary face on one marker, once");
    } else {
      const ElementId id = face[1].user;
      on_boundary[id.marker] = true;
      if (face[0].forward != face[1].forward) markers[id.marker].faces.flip(id.index);
    }
  }
  for (const FaceUse* use : inner) {
    if (!on_boundary[use->user.marker]) continue;
    fail(*use, " on marker ", name(*use), " lies between two cells; take it off the marker");
  }
  if (open != nullptr) {
    fail(*open, " is on the boundary but on no marker, so the boundary is open; put every ",
         "boundary face on a marker (in Gmsh, a Physical Curve) and merge coincident nodes");
  }
  std::vector<Marker> kept;
  for (std::size_t m = 0; m < markers.size(); ++m) {
    if (on_boundary[m]) kept.push_back(std::move(markers[m]));
  }
  markers = std::move(kept);
}

}  // namespace couplet::detail
