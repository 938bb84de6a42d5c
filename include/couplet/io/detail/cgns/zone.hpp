#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/grid/elements.hpp"
#include "couplet/io/detail/cgns/tree.hpp"
#include "couplet/io/file_limits.hpp"

namespace couplet::detail::cgns {

using Place = std::array<double, 3>;

/// A part of a zone's boundary that the file lists.
struct Patch {
  enum class Kind : std::uint8_t { condition, section, periodic, connection };

  const Node* node = nullptr;
  Kind kind = Kind::condition;
  std::string name{};  ///< of the marker that it makes
  bool is_wall = false;
  std::vector<FaceNodes> faces{};
  std::vector<int> vertices{};  ///< in place of faces: it has those that are wholly on these
};

/// A zone of either kind. It numbers its own vertices from zero.
struct Zone {
  const Node* node = nullptr;
  std::vector<Place> points{};
  Elements cells{};
  std::vector<std::size_t> cell_positions{};
  std::vector<Patch> patches{};
  std::int64_t listed = 0;  ///< the faces and vertices of its patches

  /// The cell is element `number` of `source`.
  void add_cell(Shape shape, std::span<const int> vertices, const Node& source,
                std::int64_t number) {
    if (cells.size() == file_limit::cells)
      source.fail("the zone has more cells than the limit of ", file_limit::cells,
                  "; export fewer");
    cells.add(shape, vertices);
    cell_positions.push_back(position_of(source, number));
  }

  /// A range is short in the file and long in memory, so their total is held to the zone's size.
  void count_listed(const Node& range, std::int64_t count) {
    listed += count;
    if (listed <= 64 * std::ssize(points)) return;
    range.fail_damaged("the zone's conditions and connections cover it many times over");
  }
};

inline void refuse_ghosts(const Node& node) {
  const Node* rind = node.first("Rind_t");
  for (std::int64_t k = 0; rind != nullptr && k < rind->size(); ++k) {
    if (rind->integer(k) != 0)
      rind->fail("the zone has layers of ghosts round it; export the mesh without them");
  }
}

/// The list or range of a boundary condition or a connection.
struct PointSet {
  const Node* node = nullptr;
  bool is_range = false;
  std::string_view location;

  explicit PointSet(const Node& owner) : location(owner.word("GridLocation_t", "Vertex")) {
    for (const std::string_view name : {"PointList", "PointRange", "ElementList", "ElementRange"}) {
      node = owner.named(name);
      if (node == nullptr) continue;
      is_range = name.ends_with("Range");
      if (name.starts_with("Element") && location == "Vertex") location = "FaceCenter";
      return;
    }
    owner.fail_damaged("it has no PointList or PointRange");
  }

  bool is_at_vertices() const { return location == "Vertex"; }
};

}  // namespace couplet::detail::cgns
