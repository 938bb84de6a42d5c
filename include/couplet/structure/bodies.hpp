#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/structure/dense_model.hpp"
#include "couplet/structure/detail/model_defaults.hpp"

namespace couplet {

namespace detail {

/// The part of `wall` on one marker, as a wall of its own. Its points are in the order of the
/// patch.
inline Wall wall_part(const Wall& wall, const WallPatch& patch) {
  const int dimension = wall.dimension;
  Wall part{.dimension = dimension, .patches = {{.name = patch.name}}, .reference = wall.reference};
  part.points.resize(dimension * std::ssize(patch.points));
  std::vector<int> renumbered(wall.point_count(), -1);
  int count = 0;
  for (const int point : patch.points) {
    part.points.segment(Index{dimension} * count, dimension) =
        wall.points.segment(Index{dimension} * point, dimension);
    if (!wall.nodes.empty()) part.nodes.push_back(wall.nodes[point]);
    part.patches[0].points.push_back(count);
    renumbered[point] = count++;
  }
  for (const int point : patch.faces) part.patches[0].faces.push_back(renumbered[point]);
  return part;
}

}  // namespace detail

/// Independent models, each moving the wall of one marker and seeing only that wall. Markers that
/// have no body stay still. The coordinates are those of the bodies in turn, and a history column
/// is named `marker_column`.
template <StructuralModel... Models>
  requires(sizeof...(Models) > 0 && (!ForcedModel<Models> && ...))
class Bodies : public DenseModel {
 public:
  static constexpr std::string_view name = "Bodies";

  struct Body {
    std::string marker;
    std::variant<Models...> model;
  };

  explicit Bodies(std::vector<Body> bodies) : bodies_(std::move(bodies)) {
    if (bodies_.empty()) throw InputError("Bodies: the list is empty; give a marker and a model");
  }
  Bodies(std::initializer_list<Body> bodies) : Bodies(std::vector<Body>(bodies)) {}

  void attach(const Wall& wall) {
    const std::vector<const WallPatch*> patches = find_patches(wall);
    slots_.assign(1, {});
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      const auto attach_body = [&]<class Model>(Model& model) {
        if constexpr (AttachingModel<Model>) model.attach(detail::wall_part(wall, *patches[k]));
        slots_.push_back({slots_[k].coordinate + model.initial_position().size(),
                          slots_[k].shape + model.wall_shapes().cols()});
      };
      std::visit(attach_body, bodies_[k].model);
    }
    resize(slots_.back().coordinate);
    shapes_.setZero(wall.points.size(), slots_.back().shape);
    for_each_body([&](const auto& model, std::size_t k) {
      const Index first = slots_[k].coordinate;
      const Index size = model.initial_position().size();
      mass_.block(first, first, size, size) = model.mass();
      damping_.block(first, first, size, size) = model.damping();
      position_.segment(first, size) = model.initial_position();
      velocity_.segment(first, size) = model.initial_velocity();
      scatter_shapes(model.wall_shapes(), *patches[k], wall.dimension, slots_[k].shape);
    });
  }

  bool linear() const {
    bool all = true;
    for_each_body([&](const auto& model, std::size_t) { all = all && detail::is_linear(model); });
    return all;
  }

  void identify(Archive& archive) const {
    for_each_body([&](const auto& model, std::size_t k) {
      archive.scope(bodies_[k].marker, [&] { detail::identify_model(archive, model); });
    });
  }

  std::vector<StateColumn> columns() const {
    std::vector<StateColumn> all;
    for_each_body([&](const auto& model, std::size_t k) {
      for (const StateColumn& column : detail::state_columns(model)) {
        all.push_back({bodies_[k].marker + "_" + column.name,
                       slots_[k].coordinate + column.coordinate, column.rate});
      }
    });
    return all;
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    for_each_body([&](const auto& model, std::size_t k) {
      model.internal_force(coordinates(q, k), coordinates(force, k));
    });
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    T sum(0.0);
    for_each_body(
        [&](const auto& model, std::size_t k) { sum += model.strain_energy(coordinates(q, k)); });
    return sum;
  }

  template <Number T>
  void wall_coefficients(std::span<const T> q, std::span<T> coefficients) const {
    for_each_body([&](const auto& model, std::size_t k) {
      detail::wall_coefficients(model, coordinates(q, k),
                                coefficients.subspan(slots_[k].shape, model.wall_shapes().cols()));
    });
  }

 private:
  /// Where a body's coordinates and wall shapes begin.
  struct Slot {
    Index coordinate = 0;
    Index shape = 0;
  };

  template <std::copy_constructible Visitor>
  void for_each_body(const Visitor& visit) const {
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      std::visit([&](const auto& model) { visit(model, k); }, bodies_[k].model);
    }
  }

  template <std::ranges::contiguous_range Span>
  Span coordinates(Span all, std::size_t k) const {
    return all.subspan(slots_[k].coordinate, slots_[k + 1].coordinate - slots_[k].coordinate);
  }

  std::vector<const WallPatch*> find_patches(const Wall& wall) const {
    std::vector<const WallPatch*> patches;
    std::vector<const Body*> owners(wall.point_count(), nullptr);
    for (const Body& body : bodies_) {
      const auto found = std::ranges::find(wall.patches, body.marker, &WallPatch::name);
      if (found == wall.patches.end()) {
        std::string present;
        for (const WallPatch& patch : wall.patches) present += " '" + patch.name + "'";
        throw InputError(
            detail::text(name, ": the wall has no marker '", body.marker,
                         "'; list it among the fluid's walls, or use one of:", present));
      }
      for (const int point : found->points) {
        if (owners[point] != nullptr) {
          throw InputError(detail::text(
              name, ": bodies must not share points, but those on '", owners[point]->marker,
              "' and '", body.marker, "' do; give each a marker of its own, apart from the rest"));
        }
        owners[point] = &body;
      }
      patches.push_back(&*found);
    }
    return patches;
  }

  void scatter_shapes(const Matrix& shapes, const WallPatch& patch, Index dimension, Index first) {
    if (shapes.rows() != dimension * std::ssize(patch.points)) {
      throw InputError(detail::text(name, ": the wall shapes on '", patch.name, "' must have ",
                                    dimension * std::ssize(patch.points), " rows, but have ",
                                    shapes.rows(), "; give them for that marker's points alone"));
    }
    for (Index i = 0; i < std::ssize(patch.points); ++i) {
      shapes_.block(dimension * patch.points[i], first, dimension, shapes.cols()) =
          shapes.middleRows(dimension * i, dimension);
    }
  }

  std::vector<Body> bodies_;
  std::vector<Slot> slots_;  ///< one for each body, and one past the last
};

}  // namespace couplet
