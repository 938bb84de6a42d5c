#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "couplet/io/detail/cgns/block.hpp"
#include "couplet/io/detail/cgns/patches.hpp"
#include "couplet/io/detail/cgns/seams.hpp"
#include "couplet/io/detail/cgns/sections.hpp"
#include "couplet/io/detail/grid_draft.hpp"

// Makes one grid of the zones in a CGNS tree.

namespace couplet::detail::cgns {

using Draft = BasicGridDraft<Cursor>;

/// The one base whose cells have that dimension. Others may hold surfaces or probes.
inline const Node& base_of(const Node& root, int dimension) {
  const Node* chosen = nullptr;
  const Node* other = nullptr;
  for (const Node* base : root.all("CGNSBase_t")) {
    if (base->first("Zone_t") == nullptr) continue;
    if (base->integer(0) != dimension) {
      other = base;
    } else if (chosen == nullptr) {
      chosen = base;
    } else {
      base->fail("it holds a second ", dimension, "D mesh, after ", chosen->path(),
                 "; export all the zones in one base, or each mesh to its own file");
    }
  }
  if (other != nullptr && (chosen == nullptr || other->integer(0) > dimension)) {
    other->fail("a ", dimension, "D grid was asked for, but its cells have dimension ",
                other->integer(0), "; use a mesh of that dimension");
  }
  if (chosen != nullptr) return *chosen;
  root.fail("the file has no CGNS base with a zone; export the mesh as CGNS, since other kinds of ",
            "HDF5 file are not read");
}

/// Refuses what makes a base or a zone something other than a grid at rest.
inline void refuse_other_physics(const Node& node) {
  if (const Node* axis = node.first("Axisymmetry_t")) {
    axis->fail("the mesh is axisymmetric, but Couplet's plane flow is not; revolve it into a 3D ",
               "mesh, or export it without the axis if the flow is plane");
  }
  if (const Node* frame = node.first("RotatingCoordinates_t");
      frame != nullptr && frame->required("RotationRateVector").has_nonzero_real()) {
    frame->fail("the mesh is in a rotating frame, which Couplet does not have; export it without ",
                "the rotation if the flow can do without");
  }
  if (const Node* motion = node.first("RigidGridMotion_t")) {
    motion->fail("the file prescribes a motion of the zone, but here the structure moves the ",
                 "grid; export the mesh at rest");
  }
}

/// Puts the zones of a base into a draft.
class Assembly {
 public:
  Assembly(const Tree& tree, int dimension, Cursor& cursor, Draft& draft)
      : base_(&base_of(tree.root(), dimension)),
        families_(*base_),
        units_(Units{}.at(*base_)),
        dimension_(dimension),
        cursor_(&cursor),
        draft_(&draft) {
    if (const Node* version = tree.root().first("CGNSLibraryVersion_t"))
      version_ = version->real(0);
  }

  void run() {
    refuse_other_physics(*base_);
    std::vector<Part> parts;
    for (const Node* zone : base_->all("Zone_t")) parts.push_back(read_part(*zone));
    Seams seams(parts, vertex_count_);
    for (Part& part : parts) add_elements(part, seams);
  }

 private:
  Part read_part(const Node& node) {
    refuse_other_physics(node);
    const std::string_view type = node.word("ZoneType_t", "Structured");
    const bool is_structured = type == "Structured";
    if (!is_structured && type != "Unstructured")
      node.fail("its type is \"", printable(type), "\"; export it as Structured or Unstructured");
    const Extents extents(node, is_structured ? dimension_ : 1);
    Part part{.zone = {.node = &node}, .first_vertex = vertex_count_};
    Zone& zone = part.zone;
    zone.points = read_coordinates(node, extents.count(), dimension_, units_.at(node));
    add_vertices(zone);

    zone.patches = listed_patches(node, families_);
    if (is_structured) {
      const Block block(zone, extents);
      for (Patch& patch : zone.patches) block.fill(patch);
    } else {
      const Sections sections(zone, dimension_, version_);
      for (Patch& patch : zone.patches) {
        if (patch.kind == Patch::Kind::section) {
          patch.name = families_.marker_name(*patch.node);
        } else {
          sections.fill(patch);
        }
      }
    }
    part.faces = Outline(zone, dimension_).take_faces();
    return part;
  }

  void add_vertices(const Zone& zone) {
    const Node& coordinates = zone.node->required("GridCoordinates");
    for (int number = 1; const Place& point : zone.points) {
      cursor_->move_to(position_of(coordinates, number++));
      draft_->add_node(vertex_count_++, point);
    }
    cursor_->move_to(position_of(*zone.node));
  }

  /// Cells and faces keep the order that they have in the file.
  void add_elements(Part& part, Seams& seams) {
    const auto add = [&](int marker, Shape shape, std::span<const int> own, std::size_t position) {
      std::array<int, max_element_nodes> nodes{};
      for (std::size_t k = 0; k < own.size(); ++k)
        nodes[k] = seams.joined(part.first_vertex + own[k]);
      cursor_->move_to(position);
      draft_->add_element(marker, shape, std::span(nodes).first(own.size()));
    };
    const Zone& zone = part.zone;
    for (int c = 0; c < zone.cells.size(); ++c)
      add(ElementId::cells, zone.cells.shape(c), zone.cells.nodes(c), zone.cell_positions[c]);
    std::ranges::stable_sort(
        part.faces, {}, [](const OuterFace& face) { return std::pair(face.namer(), face.order); });
    constexpr std::array shapes{Shape::point, Shape::segment, Shape::triangle,
                                Shape::quadrilateral};
    for (const OuterFace& face : part.faces) {
      add(draft_->marker(face.namer()->name), shapes[face.nodes.count - 1], face.nodes.span(),
          position_of(*face.namer()->node));
    }
  }

  const Node* base_;
  Families families_;
  Units units_;
  int dimension_;
  Cursor* cursor_;
  Draft* draft_;
  double version_ = 0.0;
  int vertex_count_ = 0;
};

/// The grid in the `records` of `file`.
template <int Dim>
Grid<Dim> assemble(const std::string& file, const std::string& records) {
  const Tree tree(file, records);
  Cursor cursor(tree);
  Draft draft(cursor);
  Assembly(tree, Dim, cursor, draft).run();
  return draft.finish<Dim>(Draft::Numbering::order);
}

}  // namespace couplet::detail::cgns
