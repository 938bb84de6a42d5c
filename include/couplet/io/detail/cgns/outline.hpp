#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "couplet/io/detail/cgns/zone.hpp"

namespace couplet::detail::cgns {

/// A face's distinct nodes in ascending order, and then -1, so that it is the same from either side
/// and however it is collapsed.
using FaceKey = std::array<int, 4>;

inline FaceKey key_of(const FaceNodes& face) {
  FaceKey key{-1, -1, -1, -1};
  for (int count = 0; const int node : face.span()) {
    if (std::ranges::find(key, node) != key.end()) continue;
    int k = count++;
    for (; k > 0 && key[k - 1] > node; --k) key[k] = key[k - 1];
    key[k] = node;
  }
  return key;
}

/// A face that only one cell of its zone has, and the patches that it is on.
struct OuterFace {
  FaceKey key{};
  FaceNodes nodes{};
  int cell = 0;
  std::array<const Patch*, 4> patches{};  ///< for each kind
  std::size_t order = 0;                  ///< in which the file lists it

  const Patch*& on(Patch::Kind kind) { return patches[static_cast<std::size_t>(kind)]; }
  const Patch* on(Patch::Kind kind) const { return patches[static_cast<std::size_t>(kind)]; }

  /// The patch that gives it its marker, if one does.
  const Patch* namer() const {
    for (const auto kind : {Patch::Kind::condition, Patch::Kind::section, Patch::Kind::periodic}) {
      if (on(kind) != nullptr) return on(kind);
    }
    return nullptr;
  }
};

/// The middle of a face, for a message.
inline std::string place_of(const Zone& zone, const FaceNodes& face) {
  Place middle{};
  for (const int node : face.span()) {
    for (int d = 0; d < 3; ++d) middle[d] += zone.points[node][d] / face.count;
  }
  return text('(', middle[0], ", ", middle[1], ", ", middle[2], ')');
}

/// Finds the boundary of one zone, and puts each of its faces on the patches that list it.
class Outline {
 public:
  Outline(Zone& zone, int dimension) : zone_(&zone), dimension_(dimension) {
    find_faces();
    for (const Patch& patch : zone.patches) claim_listed_faces(patch);
    for (const auto kind : {Patch::Kind::connection, Patch::Kind::periodic, Patch::Kind::condition})
      claim_by_vertices(kind);
    prefer_names_of_sections();
  }

  std::vector<OuterFace> take_faces() { return std::move(faces_); }

 private:
  /// A vertex, and a patch that lists it.
  using Mention = std::pair<int, const Patch*>;

  /// A face that is collapsed to less than its dimension needs neither a marker nor a neighbour.
  bool has_extent(const FaceNodes& face) const {
    int distinct = 0;
    for (int k = 0; k < face.count; ++k) {
      const auto is_here = [&](int node) { return zone_->points[node] == zone_->points[face[k]]; };
      if (std::ranges::none_of(face.span().first(k), is_here)) ++distinct;
    }
    return distinct >= dimension_;
  }

  /// The faces come out in the order of their keys. A counting sort on the least node leaves only a
  /// few to compare.
  void find_faces() {
    constexpr int most_faces = 6;
    const Elements& cells = zone_->cells;
    const auto face_of = [&](int use) {
      const int cell = use / most_faces;
      return shape_info(cells.shape(cell)).face(use % most_faces, cells.nodes(cell));
    };
    const auto for_each_use = [&](const auto& visit) {
      for (int cell = 0; cell < cells.size(); ++cell) {
        for (int f = 0; f < shape_info(cells.shape(cell)).face_count; ++f) {
          const int use = cell * most_faces + f;
          visit(use, std::ranges::min(face_of(use).span()));
        }
      }
    };
    std::vector<int> next(zone_->points.size() + 1, 0);
    for_each_use([&](int /*use*/, int least) { ++next[least + 1]; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    std::vector<int> uses(next.back());
    for_each_use([&](int use, int least) { uses[next[least]++] = use; });

    std::vector<std::pair<FaceKey, int>> few;
    for (int node = 0, first = 0; node < std::ssize(zone_->points); first = next[node++]) {
      few.clear();
      for (int k = first; k < next[node]; ++k) few.emplace_back(key_of(face_of(uses[k])), uses[k]);
      std::ranges::sort(few);
      for (std::size_t k = 0; k < few.size(); ++k) {
        const auto& [key, use] = few[k];
        const bool is_shared =
            (k > 0 && few[k - 1].first == key) || (k + 1 < few.size() && few[k + 1].first == key);
        if (!is_shared && has_extent(face_of(use)))
          faces_.push_back({key, face_of(use), use / most_faces});
      }
    }
  }

  OuterFace* find(const FaceNodes& nodes) {
    const FaceKey key = key_of(nodes);
    const auto found = std::ranges::lower_bound(faces_, key, {}, &OuterFace::key);
    return found != faces_.end() && found->key == key ? &*found : nullptr;
  }

  void claim_listed_faces(const Patch& patch) {
    const auto is_inner = [&](const FaceNodes& nodes) {
      return find(nodes) == nullptr && has_extent(nodes);
    };
    if (const auto inner = std::ranges::find_if(patch.faces, is_inner);
        inner != patch.faces.end()) {
      if (patch.kind == Patch::Kind::section) return;  // It is no boundary, so it names none.
      if (patch.is_wall) {
        patch.node->fail("the wall's face near ", place_of(*zone_, *inner), " is not on the ",
                         "boundary of the cells; give each side of a thin wall its own vertices");
      }
    }
    for (const FaceNodes& nodes : patch.faces) {
      OuterFace* face = find(nodes);
      if (face == nullptr) continue;
      const Patch*& holder = face->on(patch.kind);
      if (holder != nullptr && holder->name != patch.name) {
        // Sections may overlap where a condition decides. Conditions come first.
        if (patch.kind == Patch::Kind::section && face->on(Patch::Kind::condition) != nullptr)
          continue;
        refuse_two_names(*face, *holder, patch, "put each boundary face on one");
      }
      holder = &patch;
      if (face->namer() != &patch) continue;
      face->nodes = nodes;
      face->order = ++claims_;
    }
  }

  [[noreturn]] void refuse_two_names(const OuterFace& face, const Patch& one, const Patch& other,
                                     std::string_view fix) const {
    other.node->fail("the face near ", place_of(*zone_, face.nodes), " is on \"", other.name,
                     "\" and also on \"", one.name, "\" (", one.node->path(), "); ", fix);
  }

  /// The patches, one of each name, that list every vertex of `face`. `mentions` are sorted.
  static std::vector<const Patch*> patches_round(const OuterFace& face,
                                                 const std::vector<Mention>& mentions) {
    std::vector<const Patch*> found;
    for (const Mention& mention :
         std::ranges::equal_range(mentions, face.nodes[0], {}, &Mention::first)) {
      const Patch* patch = mention.second;
      const auto is_listed = [&](int node) {
        return std::ranges::binary_search(mentions, Mention{node, patch});
      };
      if (std::ranges::all_of(face.nodes.span(), is_listed) &&
          std::ranges::count(found, patch->name, &Patch::name) == 0) {
        found.push_back(patch);
      }
    }
    return found;
  }

  /// A face can be wholly on the vertices of two patches, as a blunt trailing edge of one face is.
  /// It then goes to the patch that has the rest of its section, or else to the one that would
  /// otherwise list a vertex for nothing.
  void claim_by_vertices(Patch::Kind kind) {
    std::vector<Mention> mentions;
    for (const Patch& patch : zone_->patches) {
      if (patch.kind != kind) continue;
      for (const int vertex : patch.vertices) mentions.emplace_back(vertex, &patch);
    }
    if (mentions.empty()) return;
    std::ranges::sort(mentions);
    std::set<Mention> explained;
    std::map<const Patch*, std::set<const Patch*>> sharers;  // of each section
    std::vector<OuterFace*> disputed;
    for (OuterFace& face : faces_) {
      if (face.on(kind) != nullptr) continue;
      const auto patches = patches_round(face, mentions);
      if (patches.size() > 1) disputed.push_back(&face);
      if (patches.size() != 1) continue;
      face.on(kind) = patches[0];
      for (const int node : face.nodes.span()) explained.emplace(node, patches[0]);
      if (const Patch* section = face.on(Patch::Kind::section)) sharers[section].insert(patches[0]);
    }
    for (OuterFace* face : disputed) {
      const auto patches = patches_round(*face, mentions);
      std::vector<const Patch*> in_need = patches;
      std::erase_if(in_need, [&](const Patch* patch) {
        return std::ranges::all_of(face->nodes.span(), [&](int node) {
          return explained.contains({node, patch});
        });
      });
      const std::set<const Patch*>& of_section = sharers[face->on(Patch::Kind::section)];
      if (of_section.size() == 1 && std::ranges::count(patches, *of_section.begin()) == 1) {
        face->on(kind) = *of_section.begin();
      } else if (in_need.size() == 1) {
        face->on(kind) = in_need[0];
      } else if (face->on(Patch::Kind::connection) == nullptr) {
        refuse_two_names(*face, *patches[0], *patches[1],
                         "export the conditions on faces or edges, not on vertices");
      }
    }
  }

  /// Ansys calls the condition on the section "inlet" `inlet-velocity-inlet`. If a condition is so
  /// named after a section, and has just its faces, then the section's name is the user's.
  void prefer_names_of_sections() {
    std::map<const Patch*, int> sizes;
    std::map<std::pair<const Patch*, const Patch*>, int> shared;
    for (const OuterFace& face : faces_) {
      const Patch* condition = face.on(Patch::Kind::condition);
      const Patch* section = face.on(Patch::Kind::section);
      ++sizes[condition];
      ++sizes[section];
      if (condition != nullptr && section != nullptr) ++shared[{condition, section}];
    }
    for (const auto& [pair, count] : shared) {
      const auto [condition, section] = pair;
      if (count == sizes[condition] && count == sizes[section] &&
          condition->name == condition->node->name &&
          condition->name.starts_with(section->name + '-')) {
        zone_->patches[condition - zone_->patches.data()].name = section->name;
      }
    }
  }

  Zone* zone_;
  int dimension_;
  std::vector<OuterFace> faces_;
  std::size_t claims_ = 0;
};

}  // namespace couplet::detail::cgns
