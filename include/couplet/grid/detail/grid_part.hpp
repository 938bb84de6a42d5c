#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "couplet/grid/grid.hpp"

namespace couplet::detail {

/// Cuts one rank's part out of a whole grid. A cell belongs to the owner of its first node.
///
/// The part has the cells that touch its own nodes or its own cells, which closes the stencil of
/// either kind of control volume. It also has all the markers with their nodes, so that a wall is
/// whole, and the same, on every rank.
template <int Dim>
class GridCutter {
 public:
  GridCutter(const Grid<Dim>& whole, const Communicator& ranks, std::span<const int> owners)
      : whole_(whole), ranks_(ranks), owners_(owners), in_cells_(whole.node_count(), false) {}

  Grid<Dim> cut() {
    typename Grid<Dim>::Data part{};
    choose_cells(part);
    choose_nodes(part);
    part.fingerprint = whole_.fingerprint();
    part.identity = GridAccess::identity(whole_);
    part.markers = whole_.markers();
    draw_outline(part);
    const auto renumber = [&](Elements& elements) {
      for (int& node : elements.connectivity()) node = places_[node];
    };
    renumber(part.cells);
    for (auto* markers : {&part.markers, &part.outline}) {
      for (Marker& marker : *markers) renumber(marker.faces);
    }
    return Grid<Dim>(std::move(part));
  }

 private:
  void choose_cells(typename Grid<Dim>::Data& part) {
    const Elements& cells = whole_.cells();
    std::vector<bool> near(whole_.node_count());
    for (int node = 0; node < whole_.node_count(); ++node)
      near[node] = owners_[node] == ranks_.rank();
    for (int c = 0; c < cells.size(); ++c) {
      if (owners_[cells.nodes(c)[0]] != ranks_.rank()) continue;
      for (const int node : cells.nodes(c)) near[node] = true;
    }
    std::vector<int> numbers;
    std::vector<int> owners;
    for (int c = 0; c < cells.size(); ++c) {
      const auto nodes = cells.nodes(c);
      if (std::ranges::none_of(nodes, [&](int node) { return near[node]; })) continue;
      part.cells.add(cells.shape(c), nodes);
      numbers.push_back(c);
      owners.push_back(owners_[nodes[0]]);
      for (const int node : nodes) in_cells_[node] = true;
    }
    part.cell_share = {ranks_, cells.size(), std::move(numbers), std::move(owners)};
  }

  void choose_nodes(typename Grid<Dim>::Data& part) {
    std::vector<bool> held = in_cells_;
    for (const Marker& marker : whole_.markers()) {
      for (const int node : marker.faces.connectivity()) held[node] = true;
    }
    std::vector<int> numbers;
    std::vector<int> owners;
    std::vector<int> ghosts;
    places_.assign(whole_.node_count(), -1);
    part.points.resize(Dim * std::count(held.begin(), held.end(), true));
    for (int node = 0; node < whole_.node_count(); ++node) {
      if (!held[node]) continue;
      places_[node] = static_cast<int>(numbers.size());
      if (in_cells_[node] && owners_[node] != ranks_.rank()) ghosts.push_back(places_[node]);
      set_item(part.points, places_[node], whole_.point(node));
      part.source_nodes.push_back(whole_.source_node(node));
      numbers.push_back(node);
      owners.push_back(owners_[node]);
    }
    part.node_share = {ranks_, whole_.node_count(), std::move(numbers), std::move(owners)};
    part.halo = Halo(part.node_share, ghosts);
  }

  void draw_outline(typename Grid<Dim>::Data& part) const {
    part.outline.resize(part.markers.size() + 1);
    const auto uses = face_uses<Dim>(whole_.node_count(), part.cells, part.markers);
    for (std::size_t k = 0; k < uses.size(); ++k) {
      const bool paired = k + 1 < uses.size() && uses[k + 1].key == uses[k].key;
      const auto [marker, index] = uses[paired ? ++k : k].user;
      if (paired && marker != ElementId::cells) {
        const Elements& faces = part.markers[marker].faces;
        part.outline[marker].faces.add(faces.shape(index), faces.nodes(index));
      } else if (!paired && marker == ElementId::cells) {
        const auto nodes = uses[k].nodes();
        part.outline.back().faces.add(static_cast<Shape>(nodes.size() - 1), nodes);
      }
    }
  }

  const Grid<Dim>& whole_;
  const Communicator& ranks_;
  std::span<const int> owners_;
  std::vector<bool> in_cells_;
  std::vector<int> places_;  ///< of the whole's nodes in the part
};

}  // namespace couplet::detail
