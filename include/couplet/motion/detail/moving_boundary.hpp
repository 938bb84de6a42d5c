#pragma once

#include <array>
#include <utility>
#include <vector>

#include "couplet/concepts/exchange.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/motion/detail/similarity_fit.hpp"
#include "couplet/motion/detail/sliding_planes.hpp"

namespace couplet::detail {

/// The motion of a grid's whole boundary, from that of its wall.
///
/// A straight run of boundary that starts at an end of the wall stretches evenly along itself, as
/// the cylinder's side does behind a piston. In 3D the nodes of a flat boundary that
/// touches the wall, such as a plane of symmetry, are free to slide in it. The rest of the boundary
/// stays still.
template <int Dim>
class MovingBoundary {
 public:
  MovingBoundary(const Grid<Dim>& grid, const Wall& wall)
      : wall_nodes_(wall.nodes), fit_(wall.points), contains_(grid.node_count(), false) {
    for (const Marker& marker : grid.markers()) {
      for (const int node : marker.faces.connectivity()) contains_[node] = true;
    }
    std::vector<bool> on_wall(grid.node_count(), false);
    for (const int node : wall_nodes_) on_wall[node] = true;
    if constexpr (Dim == 3) {
      is_free_ = false;
      sliding_ = SlidingPlanes<Dim>(grid, on_wall).nodes();
      for (const SlidingNode& slide : sliding_) contains_[slide.node] = false;
    }
    for (int node = 0; node < grid.node_count(); ++node) {
      if (contains_[node] && !on_wall[node]) other_nodes_.push_back(node);
    }
    if constexpr (Dim == 2) find_slides(grid, on_wall);
  }

  /// Whether each node of the grid is on the boundary, and does not slide freely.
  const std::vector<bool>& contains() const { return contains_; }
  const std::vector<int>& wall_nodes() const { return wall_nodes_; }
  const std::vector<int>& other_nodes() const { return other_nodes_; }
  const std::vector<SlidingNode>& sliding_nodes() const { return sliding_; }
  double wall_size() const { return fit_.size(); }

  /// The motion of the wall as a body; none if the wall is joined to another boundary, or in 3D.
  Similarity<Dim> body_motion(const Vector& wall_values) const {
    return is_free_ ? fit_(wall_values) : Similarity<Dim>{};
  }

  /// Sets `values` at the boundary's nodes, and to zero inside.
  void prescribe(const Vector& wall_values, Vector& values) const {
    values.setZero(Dim * std::ssize(contains_));
    for (const Slide& slide : slides_) {
      const double along = dot(slide.tangent, item<Dim>(wall_values, slide.wall_point));
      add_to_item(values, slide.node, slide.share * along * slide.tangent);
    }
    copy_wall(wall_values, values);
  }

  void copy_wall(const Vector& wall_values, Vector& values) const {
    for (Index p = 0; p < std::ssize(wall_nodes_); ++p) {
      set_item(values, wall_nodes_[p], item<Dim>(wall_values, p));
    }
  }

 private:
  struct Slide {
    int node;
    int wall_point;
    double share;
    Point<Dim> tangent;
  };

  void find_slides(const Grid<Dim>& grid, const std::vector<bool>& on_wall) {
    std::array<std::vector<int>, 2> neighbours;  // along the boundary, in each direction
    neighbours.fill(std::vector<int>(grid.node_count(), -1));
    for (const Marker& marker : grid.markers()) {
      for (int f = 0; f < marker.faces.size(); ++f) {
        const auto ends = marker.faces.nodes(f);
        neighbours[0][ends[0]] = ends[1];
        neighbours[1][ends[1]] = ends[0];
      }
    }
    for (int p = 0; p < std::ssize(wall_nodes_); ++p) {
      for (const std::vector<int>& next : neighbours) {
        const int first = next[wall_nodes_[p]];
        if (first < 0 || on_wall[first]) continue;
        is_free_ = false;
        add_run(grid, p, next, on_wall);
      }
    }
  }

  /// Follows the boundary from wall point `p` to a corner, or back to the wall.
  void add_run(const Grid<Dim>& grid, int p, const std::vector<int>& next,
               const std::vector<bool>& on_wall) {
    // Loose enough for a slanted line whose coordinates were written with six digits.
    constexpr double straight = 1e-3;
    const Point<Dim> start = grid.point(wall_nodes_[p]);
    const std::size_t first = slides_.size();
    int end = next[wall_nodes_[p]];
    for (; !on_wall[end]; end = next[end]) {
      const Point<Dim> so_far = grid.point(end) - start;
      const Point<Dim> ahead = grid.point(next[end]) - grid.point(end);
      if (abs(cross(so_far, ahead)) >= straight * dot(so_far, ahead)) break;
      slides_.push_back({end, p, 0.0, {}});
    }
    const Point<Dim> run = grid.point(end) - start;
    for (std::size_t k = first; k < slides_.size(); ++k) {
      slides_[k].share = 1.0 - dot(grid.point(slides_[k].node) - start, run) / dot(run, run);
      slides_[k].tangent = (1.0 / norm(run)) * run;
    }
  }

  std::vector<int> wall_nodes_;
  std::vector<int> other_nodes_;
  SimilarityFit<Dim> fit_;
  std::vector<bool> contains_;
  std::vector<Slide> slides_;
  std::vector<SlidingNode> sliding_;
  bool is_free_ = true;
};

/// How fully the grid at `distance` from a body of `size` turns with it: one at the wall, falling
/// smoothly to zero a few sizes away.
inline double turning_share(double distance, double size) {
  return size > 0.0 ? 1.0 / (1.0 + square(distance / (2.0 * size))) : 0.0;
}

}  // namespace couplet::detail
