#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "couplet/io/detail/cgns/zone.hpp"
#include "couplet/io/file_limits.hpp"

namespace couplet::detail::cgns {

/// The codes of CGNS's `ElementType_t` that stand for no one shape.
namespace element_type {
inline constexpr int mixed = 20;
inline constexpr int polygons = 22;   ///< NGON_n
inline constexpr int polyhedra = 23;  ///< NFACE_n
}  // namespace element_type

/// An unstructured zone: its cells, and the faces that its elements' numbers stand for.
class Sections {
 public:
  /// Adds the cells to `zone`, and a patch for each section of faces. `version` is the file's.
  Sections(Zone& zone, int dimension, double version)
      : zone_(&zone), dimension_(dimension), is_version_3_0_(version > 2.995 && version < 3.095) {
    for (const Node* node : zone.node->all("Elements_t")) add_header(*node);
    std::ranges::stable_sort(sections_, {}, &Section::first);
    for (std::size_t k = 1; k < sections_.size(); ++k) {
      if (sections_[k].first <= sections_[k - 1].last) overlapping_ = sections_[k].node;
    }
    for (Section& section : sections_) read(section);
    if (zone.cells.size() == 0) {
      zone.node->fail("the zone has no cells of dimension ", dimension,
                      "; export the mesh with its cells, not only its boundary");
    }
    for (const Section& section : sections_) {
      if (section.has_cells || section.faces.empty()) continue;
      Patch& patch = zone.patches.emplace_back(Patch{section.node, Patch::Kind::section});
      for (const FaceNodes& face : section.faces) {
        if (face.count > 0) patch.faces.push_back(face);
      }
    }
  }

  /// Gives `patch` the faces or the vertices that its node lists. Cells, and the edges of a solid
  /// zone, bound nothing and are passed over.
  void fill(Patch& patch) const {
    const PointSet set(*patch.node);
    const Node& list = *set.node;
    const auto add = [&](std::int64_t number) {
      if (set.is_at_vertices()) {
        patch.vertices.push_back(vertex(list, number));
      } else if (const FaceNodes face = face_numbered(list, number); face.count > 0) {
        patch.faces.push_back(face);
      }
    };
    if (!set.is_range) {
      for (std::int64_t k = 0; k < list.size(); ++k) add(list.integer(k));
      return;
    }
    // Gmsh gives a surface with no elements a range that ends before it starts.
    const std::int64_t first = checked_number(list, 0);
    const std::int64_t count = std::max<std::int64_t>(checked_number(list, 1) - first + 1, 0);
    for (std::int64_t k = 0; k < count; ++k) add(first + k);
    zone_->count_listed(list, count);
  }

 private:
  struct Section {
    const Node* node;
    std::int64_t type;
    std::int64_t first;
    std::int64_t last;
    bool has_cells = false;
    /// For each element up to its last face. One that is no face has no nodes here.
    std::vector<FaceNodes> faces{};
  };

  static std::int64_t checked_number(const Node& range, int k) {
    const std::int64_t number = range.integer(k);
    if (number >= 0 && number <= std::numeric_limits<int>::max()) return number;
    range.fail("a number must be from 1 to 2147483647, but is ", number, "; renumber the mesh");
  }

  /// Version 3.0 alone had PYRA_13 among the others, and so a higher code for those after it.
  std::int64_t present_code(std::int64_t type) const {
    if (!is_version_3_0_ || type < 13 || type >= element_type::polygons) return type;
    return type == 13 ? 21 : type - 1;
  }

  void add_header(const Node& node) {
    refuse_ghosts(node);
    const Node& range = node.required("ElementRange");
    const Section section{&node, present_code(node.integer(0)), checked_number(range, 0),
                          checked_number(range, 1)};
    if (section.type == element_type::polygons || section.type == element_type::polyhedra) {
      node.fail("it lists general polygons or polyhedra (NGON_n, NFACE_n); export the mesh with ",
                "standard elements: triangles and quadrilaterals, or tetrahedra, pyramids, prisms ",
                "and hexahedra");
    }
    const std::int64_t count = section.last - section.first + 1;
    if (count > file_limit::cells) {
      range.fail("it announces ", count, " elements, but the limit is ", file_limit::cells,
                 "; use a smaller mesh");
    }
    if (count < 0) range.fail_damaged("it ends before it starts");
    if (count > 0) sections_.push_back(section);
  }

  int vertex(const Node& user, std::int64_t number) const {
    if (number >= 1 && number <= std::ssize(zone_->points)) return static_cast<int>(number - 1);
    user.fail_damaged("it uses vertex ", number, ", but the zone has 1 to ", zone_->points.size());
  }

  /// The nodes of an element, or none if it is no face.
  FaceNodes face_numbered(const Node& user, std::int64_t number) const {
    if (overlapping_ != nullptr)
      overlapping_->fail_damaged("its ElementRange overlaps that of another section");
    const auto section = std::ranges::lower_bound(sections_, number, {}, &Section::last);
    if (section == sections_.end() || number < section->first)
      user.fail_damaged("it uses element ", number, ", which is in no section");
    const std::int64_t k = number - section->first;
    return k < std::ssize(section->faces) ? section->faces[k] : FaceNodes{};
  }

  static Shape shape_of(const Node& section, std::int64_t number, std::int64_t type) {
    constexpr std::array<std::int64_t, 8> codes{2, 3, 5, 7, 10, 17, 14, 12};  // as `Shape` runs
    const auto* const found = std::ranges::find(codes, type);
    if (found != codes.end()) return static_cast<Shape>(found - codes.begin());
    section.fail("element ", number, ": its type has the code ", type, ", which is not that of a ",
                 "first-order shape; export a first-order (linear) mesh");
  }

  /// In a mixed section the code of its type leads each element, in every version of CGNS.
  void read(Section& section) {
    const Node& list = section.node->required("ElementConnectivity");
    const bool is_mixed = section.type == element_type::mixed;
    std::int64_t next = 0;
    for (std::int64_t number = section.first; number <= section.last; ++number) {
      const std::int64_t type = is_mixed ? present_code(list.integer(next++)) : section.type;
      const Shape shape = shape_of(*section.node, number, type);
      std::array<int, max_element_nodes> room{};
      const auto nodes = std::span(room).first(shape_info(shape).node_count);
      for (int& node : nodes) node = vertex(list, list.integer(next++));
      add_element(section, number, shape, nodes);
    }
    if (next < list.size())
      list.fail_damaged("it has ", list.size(), " values, but its elements need ", next);
  }

  void add_element(Section& section, std::int64_t number, Shape shape, std::span<const int> nodes) {
    const ShapeInfo& info = shape_info(shape);
    if (info.dimension > dimension_) {
      section.node->fail_damaged("element ", number, " is a ", info.name, ", but its base has ",
                                 dimension_, "D cells");
    } else if (info.dimension == dimension_) {
      section.has_cells = true;
      zone_->add_cell(shape, nodes, *section.node, number);
    } else if (info.dimension == dimension_ - 1) {
      section.faces.resize(number - section.first);
      section.faces.push_back(FaceNodes::from(nodes));
    }
  }

  Zone* zone_;
  int dimension_;
  bool is_version_3_0_;
  std::vector<Section> sections_;  ///< in the order of their elements
  /// A section whose numbers another has too. That matters only if something refers to them.
  const Node* overlapping_ = nullptr;
};

}  // namespace couplet::detail::cgns
