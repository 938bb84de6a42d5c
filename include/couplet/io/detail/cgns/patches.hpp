#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/io/detail/cgns/zone.hpp"
#include "couplet/io/file_limits.hpp"

// What a zone's boundary conditions and connections mean, and what their markers are called.

namespace couplet::detail::cgns {

/// The families of a base. A family gives one name to patches of several zones.
class Families {
 public:
  explicit Families(const Node& base) {
    for (const Node* family : base.all("Family_t")) families_.emplace(family->name, family);
  }

  /// The name of the family of a condition or a section, or else its own.
  std::string marker_name(const Node& node) const {
    std::string_view name = family_name(node);
    // Gmsh makes a bare family of each surface, and puts that in the family of its physical name.
    if (const Node* family = family_of(node); family != nullptr &&
                                              family->first("FamilyBC_t") == nullptr &&
                                              family->all("FamilyName_t").size() == 1) {
      name = family_name(*family);
    }
    if (name.empty()) name = node.name;
    if (name.empty()) node.fail_damaged("it has no name");
    if (std::ranges::any_of(name, is_control))
      node.fail("the name \"", printable(name), "\" holds a control character; remove it");
    if (name.size() <= file_limit::name_bytes) return std::string(name);
    node.fail("its family's name has ", name.size(), " bytes, but the limit is ",
              file_limit::name_bytes, "; shorten it");
  }

  bool is_wall(const Node& condition) const {
    std::string_view type = unpadded(condition.data);
    if (const Node* family = family_of(condition); family != nullptr && type == "FamilySpecified")
      type = family->word("FamilyBC_t");
    return type.starts_with("BCWall");
  }

 private:
  /// Since CGNS 4 it may be a path.
  static std::string_view family_name(const Node& node) {
    const std::string_view path = node.word("FamilyName_t");
    return path.substr(path.rfind('/') + 1);
  }

  const Node* family_of(const Node& node) const {
    const auto found = families_.find(family_name(node));
    return found == families_.end() ? nullptr : found->second;
  }

  std::map<std::string_view, const Node*> families_;
};

/// As `periodic+y`, for the side from which the translation leads mostly towards +y. The names of
/// connections would not do: they differ from block to block along one side.
inline std::string periodic_name(const Node& periodic) {
  if (const Node* angle = periodic.named("RotationAngle");
      angle != nullptr && angle->has_nonzero_real()) {
    angle->fail("the sides are periodic by a rotation, but a flow can be periodic only by a ",
                "translation; mesh the whole annulus, or unroll it into a linear cascade");
  }
  const Node& translation = periodic.required("Translation");
  int axis = 0;
  for (int d = 1; d < std::min<std::int64_t>(translation.size(), 3); ++d) {
    if (std::abs(translation.real(d)) > std::abs(translation.real(axis))) axis = d;
  }
  return text("periodic", translation.real(axis) < 0.0 ? '-' : '+', "xyz"[axis]);
}

[[noreturn]] inline void refuse_overset(const Node& node) {
  node.fail("the zones overlap (overset), but they must meet vertex to vertex; export one ",
            "conforming mesh");
}

inline Patch connection_patch(const Node& connection) {
  if (connection.label == "GridConnectivity_t" &&
      connection.word("GridConnectivityType_t", "Overset") == "Overset") {
    refuse_overset(connection);
  }
  if (const Node* property = connection.first("GridConnectivityProperty_t")) {
    if (const Node* average = property->first("AverageInterface_t")) {
      average->fail("the flow is to be averaged across this connection (a mixing plane), which ",
                    "Couplet does not do; export one blade row, with an inlet and an outlet");
    }
    if (const Node* periodic = property->first("Periodic_t"))
      return {&connection, Patch::Kind::periodic, periodic_name(*periodic)};
  }
  return {&connection, Patch::Kind::connection};
}

/// The conditions and then the connections of `zone`, as yet without their faces.
inline std::vector<Patch> listed_patches(const Node& zone, const Families& families) {
  std::vector<Patch> patches;
  for (const Node* conditions : zone.all("ZoneBC_t")) {
    for (const Node* node : conditions->all("BC_t")) {
      patches.push_back(
          {node, Patch::Kind::condition, families.marker_name(*node), families.is_wall(*node)});
    }
  }
  for (const Node* connections : zone.all("ZoneGridConnectivity_t")) {
    for (const Node* node : connections->children) {
      if (node->label == "OversetHoles_t") refuse_overset(*node);
      if (node->label == "GridConnectivity1to1_t" || node->label == "GridConnectivity_t")
        patches.push_back(connection_patch(*node));
    }
  }
  return patches;
}

}  // namespace couplet::detail::cgns
