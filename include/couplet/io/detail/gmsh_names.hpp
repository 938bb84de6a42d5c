#pragma once

#include <cstdint>
#include <cstdlib>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "couplet/core/error.hpp"
#include "couplet/io/detail/text_decoding.hpp"

namespace couplet::detail {

/// The markers that Gmsh's physical groups of faces stand for.
///
/// With `Mesh.PartitionOldStyleMsh2 = 0`, Gmsh moves the faces of the user's group 7 that lie in
/// partition 2 to a group of its own, which it calls `_part{2}_physical{7}_dim{1}`. The cut between
/// two partitions is `_part{1,2}_...`, and faces that were in no group get `_physical{0}`.
class GmshNames {
 public:
  void add(std::int64_t group, std::string name) {
    if (const auto origin = origin_of(name)) {
      origins_[group] = *origin;
    } else if (!name.empty()) {
      names_[group] = std::move(name);
    }
  }

  /// The name of the user's group, or else its number. Nothing if the faces are on no marker.
  std::optional<std::string> marker_of(std::int64_t group) const {
    if (const auto origin = origins_.find(group); origin != origins_.end()) group = origin->second;
    if (group == 0) return std::nullopt;
    const auto name = names_.find(group);
    return name == names_.end() ? text(group) : name->second;
  }

 private:
  /// If Gmsh made `name` for a partition, the user's group that it stands for, or zero for none.
  static std::optional<std::int64_t> origin_of(std::string_view name) {
    constexpr std::string_view label = "}_physical{";
    const std::size_t start = name.find(label);
    const std::size_t end = name.find("}_dim{", start);
    if (!name.starts_with("_part{") || end == name.npos) return std::nullopt;
    if (name.find(',') < start) return 0;
    const auto group =
        parse_exactly<int>(name.substr(start + label.size(), end - start - label.size()));
    if (!group) return std::nullopt;
    return std::abs(std::int64_t{*group});
  }

  std::map<std::int64_t, std::string> names_;
  std::map<std::int64_t, std::int64_t> origins_;  ///< of the groups that Gmsh made for partitions
};

}  // namespace couplet::detail
