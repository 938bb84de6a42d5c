#pragma once

// Writes CGNS files as meshers do, with the library's mid-level interface, and changes them node by
// node. It needs COUPLET_HAS_CGNS.

#include <cgns_io.h>

#include <array>
#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <numeric>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "couplet/grid/grid.hpp"

/// The header declares hundreds of short names, `Euler` among them, so it has a namespace here.
namespace couplet::test::cg {
#include <cgnslib.h>
}  // namespace couplet::test::cg

namespace couplet::test {

using CgnsIndices = std::vector<cgsize_t>;

/// How a file says which faces are on a boundary.
enum class Listing : std::uint8_t { face_range, face_list, vertex_list, family, sections_alone };

/// A file with one base, called "Base". It is whole once the writer is destroyed.
class CgnsWriter {
 public:
  CgnsWriter(const std::filesystem::path& path, int dimension, int format = CG_FILE_ADF)
      : dimension_(dimension) {
    std::filesystem::remove(path);
    check(cg::cg_set_file_type(format));
    check(cg::cg_open(path.c_str(), CG_MODE_WRITE, &file_));
    check(cg::cg_base_write(file_, "Base", dimension, dimension, &made_));
  }
  CgnsWriter(const CgnsWriter&) = delete;
  CgnsWriter& operator=(const CgnsWriter&) = delete;
  ~CgnsWriter() { cg::cg_close(file_); }

  /// An unstructured zone. Its cells are the section "cells", and each marker is a section too.
  template <int Dim>
  void zone(const std::string& name, const Grid<Dim>& grid, Listing listing = Listing::face_range) {
    const CgnsIndices size{grid.node_count(), grid.cells().size(), 0};
    check(cg::cg_zone_write(file_, 1, name.c_str(), size.data(), cg::Unstructured, &zone_));
    coordinates(grid.points());
    elements_ = 0;
    section("cells", grid.cells());
    for (const Marker& marker : grid.markers()) {
      // Unless the sections are all that there is, their names must not be the ones that are read.
      const bool is_alone = listing == Listing::sections_alone;
      CgnsIndices numbers = section((is_alone ? "" : "faces of ") + marker.name, marker.faces);
      if (is_alone) continue;
      if (listing == Listing::vertex_list) {
        const auto nodes = marker.faces.connectivity();
        numbers.clear();
        for (const int node : std::set(nodes.begin(), nodes.end())) numbers.push_back(node + 1);
        condition(marker.name, numbers, cg::Vertex, cg::PointList);
      } else if (listing == Listing::face_list) {
        condition(marker.name, numbers, at_faces(), cg::PointList);
      } else if (listing == Listing::face_range) {
        condition(marker.name, {numbers.front(), numbers.back()}, at_faces());
      } else {
        condition(text("patch ", numbers.front()), {numbers.front(), numbers.back()}, at_faces());
        put_in_family(marker.name);
      }
    }
  }

  /// A structured zone of that many vertices along each index. `place` counts them from zero.
  template <int Dim>
  void block(const std::string& name, const std::array<int, 3>& vertices,
             const std::function<Point<Dim>(int, int, int)>& place) {
    const auto [ni, nj, nk] = vertices;
    CgnsIndices size(3 * Dim, 0);
    for (int d = 0; d < Dim; ++d) size[Dim + d] = (size[d] = vertices[d]) - 1;
    check(cg::cg_zone_write(file_, 1, name.c_str(), size.data(), cg::Structured, &zone_));
    Vector points(Dim * ni * nj * nk);
    for (int n = 0; n < ni * nj * nk; ++n)
      set_item(points, n, place(n % ni, n / ni % nj, n / ni / nj));
    coordinates(points);
    rank_ = Dim;
  }

  /// A wall of the last zone.
  void condition(const std::string& name, const CgnsIndices& indices,
                 cg::GridLocation_t location = cg::Vertex,
                 cg::PointSetType_t kind = cg::PointRange) {
    check(cg::cg_boco_write(file_, 1, zone_, name.c_str(), cg::BCWall, kind,
                            static_cast<cgsize_t>(indices.size()) / rank_, indices.data(), &made_));
    check(cg::cg_boco_gridlocation_write(file_, 1, zone_, made_, location));
  }

  /// Of the last condition.
  void put_in_family(const std::string& family) {
    check(cg::cg_goto(file_, 1, "Zone_t", zone_, "ZoneBC_t", 1, "BC_t", made_, "end"));
    check(cg::cg_famname_write(family.c_str()));
    if (!families_.insert(family).second) return;
    check(cg::cg_family_write(file_, 1, family.c_str(), &made_));
    check(cg::cg_fambc_write(file_, 1, made_, "FamBC", cg::BCWall, &made_));
  }

  /// Connects a range of the last block to one of `donor`.
  void connection(const std::string& name, const CgnsIndices& range, const std::string& donor,
                  const CgnsIndices& donor_range, const std::array<int, 3>& transform = {1, 2, 3}) {
    check(cg::cg_1to1_write(file_, 1, zone_, name.c_str(), donor.c_str(), range.data(),
                            donor_range.data(), transform.data(), &made_));
  }

  /// Of the last connection.
  void make_periodic(const std::array<float, 3>& translation) {
    const std::array<float, 3> zero{};
    check(cg::cg_1to1_periodic_write(file_, 1, zone_, made_, zero.data(), zero.data(),
                                     translation.data()));
  }

  /// Connects vertices of the last unstructured zone to `donor`.
  void vertex_connection(const CgnsIndices& vertices, const std::string& donor) {
    check(cg::cg_conn_write_short(file_, 1, zone_, "seam", cg::Vertex, cg::Abutting1to1,
                                  cg::PointList, static_cast<cgsize_t>(vertices.size()),
                                  vertices.data(), donor.c_str(), &made_));
  }

 private:
  static void check(int status) {
    if (status != CG_OK) throw std::logic_error(cg::cg_get_error());
  }

  cg::GridLocation_t at_faces() const { return dimension_ == 3 ? cg::FaceCenter : cg::EdgeCenter; }

  void coordinates(const Vector& points) {
    rank_ = 1;
    for (int d = 0; d < dimension_; ++d) {
      std::vector<double> values;
      for (Index k = d; k < points.size(); k += dimension_) values.push_back(points[k]);
      check(cg::cg_coord_write(file_, 1, zone_, cg::RealDouble,
                               text("Coordinate", "XYZ"[d]).c_str(), values.data(), &made_));
    }
  }

  /// It is mixed if the shapes differ. Returns the numbers of its elements.
  CgnsIndices section(const std::string& name, const Elements& elements) {
    constexpr std::array types{cg::NODE,    cg::BAR_2,  cg::TRI_3,   cg::QUAD_4,
                               cg::TETRA_4, cg::HEXA_8, cg::PENTA_6, cg::PYRA_5};
    const auto type_of = [&](int e) { return types[static_cast<std::size_t>(elements.shape(e))]; };
    bool is_mixed = false;
    for (int e = 0; e < elements.size(); ++e) is_mixed = is_mixed || type_of(e) != type_of(0);
    CgnsIndices list;
    CgnsIndices offsets{0};
    for (int e = 0; e < elements.size(); ++e) {
      if (is_mixed) list.push_back(type_of(e));
      for (const int node : elements.nodes(e)) list.push_back(node + 1);
      offsets.push_back(static_cast<cgsize_t>(list.size()));
    }
    CgnsIndices numbers(elements.size());
    std::iota(numbers.begin(), numbers.end(), elements_ + 1);
    elements_ = numbers.back();
    check(is_mixed ? cg::cg_poly_section_write(file_, 1, zone_, name.c_str(), cg::MIXED, numbers[0],
                                               elements_, 0, list.data(), offsets.data(), &made_)
                   : cg::cg_section_write(file_, 1, zone_, name.c_str(), type_of(0), numbers[0],
                                          elements_, 0, list.data(), &made_));
    return numbers;
  }

  int dimension_;
  int file_ = 0;
  int zone_ = 0;
  int rank_ = 1;  ///< the number of the last zone's indices
  int made_ = 0;  ///< the number of the last node among its kind
  cgsize_t elements_ = 0;
  std::set<std::string> families_;
};

/// Changes the nodes of a file, by their paths.
class CgnsEditor {
 public:
  explicit CgnsEditor(const std::filesystem::path& path) {
    check(cgio_open_file(path.c_str(), CGIO_MODE_MODIFY, CGIO_FILE_NONE, &file_));
  }
  CgnsEditor(const CgnsEditor&) = delete;
  CgnsEditor& operator=(const CgnsEditor&) = delete;
  ~CgnsEditor() { cgio_close_file(file_); }

  CgnsEditor& add(const std::filesystem::path& path, std::string label) {
    label.resize(CGIO_MAX_LABEL_LENGTH);  // For HDF5, CGNS 3.4 reads that much of any label.
    double node = 0.0;
    check(cgio_create_node(file_, id(path.parent_path()), path.filename().c_str(), &node));
    check(cgio_set_label(file_, node, label.c_str()));
    last_ = path;
    return *this;
  }

  CgnsEditor& at(const std::filesystem::path& path) {
    last_ = path;
    return *this;
  }

  /// These give an array to the node of the last `add` or `at`.
  CgnsEditor& words(const std::string& values) { return write("C1", values.size(), values.data()); }
  CgnsEditor& integers(const std::vector<std::int64_t>& values) {
    return write("I8", values.size(), values.data());
  }
  CgnsEditor& floats(const std::vector<float>& values) {
    return write("R4", values.size(), values.data());
  }

  /// Announces that many doubles, and writes none.
  void announce(cgsize_t count) { check(cgio_set_dimensions(file_, id(last_), "R8", 1, &count)); }

  CgnsEditor& remove(const std::filesystem::path& path) {
    check(cgio_delete_node(file_, id(path.parent_path()), id(path)));
    return *this;
  }

  CgnsEditor& link(const std::filesystem::path& path, const char* file, const char* target) {
    double node = 0.0;
    check(cgio_create_link(file_, id(path.parent_path()), path.filename().c_str(), file, target,
                           &node));
    return *this;
  }

 private:
  static void check(int status) {
    if (status != CGIO_ERR_NONE) throw std::logic_error(text("cgio's error ", status));
  }

  double id(const std::filesystem::path& path) const {
    double node = 0.0;
    check(cgio_get_root_id(file_, &node));
    if (path != "/") check(cgio_get_node_id(file_, node, path.c_str(), &node));
    return node;
  }

  CgnsEditor& write(const char* type, std::size_t size, const void* values) {
    const auto count = static_cast<cgsize_t>(size);
    check(cgio_set_dimensions(file_, id(last_), type, 1, &count));
    check(cgio_write_all_data(file_, id(last_), values));
    return *this;
  }

  int file_ = 0;
  std::filesystem::path last_;
};

/// A box of 4 by 2 unit cells as two blocks, with the markers of `box_grid`. The second block has
/// its indices turned.
inline void write_two_plane_blocks(CgnsWriter&& file) {
  file.block<2>("west", {3, 3, 1}, [](int i, int j, int) { return Point<2>{1.0 * i, 1.0 * j}; });
  file.condition("left", {1, 1, 1, 3});
  file.condition("bottom", {1, 1, 3, 1});
  file.condition("top", {1, 3, 2, 3}, cg::EdgeCenter);
  file.connection("seam", {3, 1, 3, 3}, "east", {3, 1, 1, 1}, {2, -1});
  file.block<2>("east", {3, 3, 1}, [](int i, int j, int) { return Point<2>{2.0 + j, 2.0 - i}; });
  file.condition("right", {1, 3, 2, 3, 3, 3}, cg::Vertex, cg::PointList);
  file.condition("bottom", {3, 1, 3, 2}, cg::EdgeCenter, cg::PointList);
  file.condition("patch", {1, 1, 1, 3});
  file.put_in_family("top");
  file.connection("seam", {1, 1, 3, 1}, "west", {3, 3, 3, 1}, {-2, 1});
}

/// The same, 2 cells deep, with the markers of `cuboid_grid`. The second block is left-handed.
inline void write_two_solid_blocks(CgnsWriter&& file) {
  file.block<3>("west", {3, 3, 3}, [](int i, int j, int k) {
    return Point<3>{1.0 * i, 1.0 * j, 1.0 * k};
  });
  file.condition("left", {1, 1, 1, 1, 3, 3});
  file.condition("front", {1, 1, 1, 3, 1, 3});
  file.condition("back", {1, 3, 1, 2, 3, 2}, cg::JFaceCenter);
  file.condition("bottom", {1, 1, 1, 2, 2, 1}, cg::FaceCenter);
  file.condition("top", {1, 1, 3, 2, 2, 3}, cg::FaceCenter);
  file.connection("seam", {3, 1, 1, 3, 3, 3}, "east", {1, 1, 1, 3, 3, 1}, {3, 2, 1});
  file.block<3>("east", {3, 3, 3}, [](int i, int j, int k) {
    return Point<3>{2.0 + k, 1.0 * j, 1.0 * i};
  });
  file.condition("right", {1, 1, 3, 3, 3, 3});
  file.condition("front", {1, 1, 1, 3, 1, 3});
  file.condition("back", {1, 3, 1, 3, 3, 3});
  file.condition("bottom", {1, 1, 1, 1, 3, 3});
  file.condition("top", {3, 1, 1, 3, 3, 3});
  file.connection("seam", {1, 1, 1, 3, 3, 1}, "west", {3, 1, 1, 3, 3, 3}, {3, 2, 1});
}

}  // namespace couplet::test
