#pragma once

#include <array>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/concepts/archive.hpp"
#include "couplet/core/parameters.hpp"

namespace couplet {

struct PistonTheoryParams {
  COUPLET_PARAMETERS(PistonTheoryParams,
      (double, mach, 3.0, rule::above(1.0), "", "Mach number of the free stream"),
      (double, speed, 1000.0, rule::positive, "m/s", "speed of the free stream, along the first axis"),
      (double, density, 1.225, rule::positive, "kg/m^3", "density of the free stream"),
      (double, gamma, 1.4, rule::above(1.0), "", "ratio of specific heats"),
      (int, terms, 1, rule::between(1, 3), "", "order of the theory"))
};

struct FlatWallParams {
  COUPLET_PARAMETERS(FlatWallParams,
      (double, length, 1.0, rule::positive, "m", "length of the wall"),
      (int, segments, 128, rule::between(1, 1e8), "", "number of equal segments"))
};

/// A straight wall from the origin along the first axis, with the fluid above it.
inline Wall flat_wall(const FlatWallParams& params = {}) {
  const auto [length, segments] = checked("flat_wall", params);
  Wall wall{.dimension = 2,
            .points = Vector::Zero(2 * (Index{segments} + 1)),
            .patches = {{.name = "panel"}}};
  WallPatch& patch = wall.patches[0];
  for (int p = 0; p <= segments; ++p) {
    wall.points[2 * Index{p}] = length * p / segments;
    patch.points.push_back(p);
    if (p > 0) patch.faces.insert(patch.faces.end(), {p - 1, p});
  }
  return wall;
}

/// Supersonic flow as the pressure on a piston (Lighthill 1953; Ashley & Zartarian 1956). A face
/// that meets the stream at `m` times the speed of sound `c`, along its normal, bears
///
///     density c^2 (m + (gamma + 1) m^2 / 4 + (gamma + 1) m^3 / 12)
///
/// above the free stream's pressure, to as many `terms` as are asked for. Slopes are small: `m` is
/// linear in the motion, and forces keep their directions. It has no grid, so it goes with
/// `NoMesh`.
class PistonTheory {
 public:
  using Params = PistonTheoryParams;
  static constexpr std::string_view name = "PistonTheory";
  static constexpr int order = 2;
  static constexpr bool work_conjugate = true;

  /// `wall` has segments in 2D or triangles in 3D.
  explicit PistonTheory(Wall wall, const Params& params = {})
      : params_(checked(name, params)), wall_(std::move(wall)) {
    const int dim = wall_.dimension;
    for (const WallPatch& patch : wall_.patches) {
      for (std::size_t first = 0; (dim == 2 || dim == 3) && first + dim <= patch.faces.size();
           first += dim)
        faces_.push_back(make_face(std::span(patch.faces).subspan(first, dim)));
    }
    if (faces_.empty()) {
      throw InputError(detail::text(name, ": the wall needs faces in 2D or 3D, but has none; use ",
                                    "flat_wall or make_wall"));
    }
    wall_.reference = {params.density, params.density * square(sound()) / params.gamma,
                       params.speed, Vector::Unit(dim, 0)};
    const Vector rest = Vector::Zero(wall_.points.size());
    start({.wall = {rest, rest}});
  }

  const Params& params() const { return params_; }
  const Wall& wall() const { return wall_; }
  const Vector& load() const { return trial_.load; }
  const Vector& mean_load() const { return mean_load_; }
  double wall_work() const { return work_; }

  void start(const Motion& motion) {
    evaluate(motion.wall);
    commit();
    forget_trial();
  }

  void try_step(const Step& /*step*/, const Motion& motion) {
    evaluate(motion.wall);
    work_ = mean_load_.dot(trial_.displacement - state_.displacement);
  }

  void commit() { state_ = trial_; }

  // The only unknown of a stage is the work.
  void begin_stages(const Motion& motion, Vector& y, Vector& rate) const {
    y.setZero(1);
    rate.setConstant(1, state_.load.dot(motion.wall.velocity));
  }
  bool improve_stage(const Stage& stage, const Vector& known, const Motion& motion, Vector& y) {
    evaluate(motion.wall);
    y.setConstant(1, known[0] + stage.weight * trial_.load.dot(motion.wall.velocity));
    return true;
  }
  void end_stages(const Step& /*step*/, const Vector& y, const Vector& /*rate*/) { work_ = y[0]; }
  static double stage_error(const Vector& /*difference*/) { return 0.0; }

  ComplexMatrix harmonic_loads(double frequency, std::span<const Motion> shapes) const {
    detail::check_parameter(name, {"frequency", rule::any, "rad/s", "frequency of the motion"},
                            frequency);
    ComplexMatrix loads = ComplexMatrix::Zero(wall_.points.size(), std::ssize(shapes));
    const Vector rest = Vector::Zero(wall_.points.size());
    for (Index j = 0; j < loads.cols(); ++j) {
      const Vector& shape = shapes[j].wall.displacement;
      require_wall_size(shape);
      for (const Face& face : faces_) {
        const double steady = face.approach + approach(face, state_.displacement, rest);
        const Complex change(approach(face, shape, rest), frequency * approach(face, rest, shape));
        spread(face, pressure(Dual<>::variable(steady)).slope[0] * change, loads.col(j).data());
      }
    }
    return loads;
  }

  void checkpoint(Archive& archive) {
    archive.expect("fluid", name);
    archive.parameters(params_);
    archive.field("displacement", state_.displacement);
    archive.field("load", state_.load);
    if (archive.loading()) forget_trial();
  }

 private:
  using Space = Vec<double, 3>;

  struct Face {
    std::array<Index, 3> corners{};  ///< where each one's numbers begin
    Space normal{};                  ///< into the body
    double area = 0.0;
    double approach = 0.0;         ///< the stream's speed along the normal, at rest
    std::array<Space, 3> turns{};  ///< its gradient by each corner's displacement
  };

  struct State {
    Vector displacement;
    Vector load;
  };

  double sound() const { return params_.speed / params_.mach; }

  Face make_face(std::span<const int> points) const {
    const int dim = wall_.dimension == 2 ? 2 : 3;
    Face face;
    std::array<Space, 3> x{};
    for (int k = 0; k < dim; ++k) {
      if (points[k] < 0 || points[k] >= wall_.point_count()) {
        throw InputError(detail::text(name, ": a face names point ", points[k],
                                      " of a wall that has ", wall_.point_count(),
                                      "; count them from 0"));
      }
      face.corners[k] = Index{dim} * points[k];
      x[k] =
          Space::generate([&](int a) { return a < dim ? wall_.points[face.corners[k] + a] : 0.0; });
    }
    // A displacement `d` of corner `k` changes the area's vector by `d x lever(k)`.
    const auto lever = [&](int k) {
      return dim == 2 ? Space{0.0, 0.0, 2.0 * k - 1.0} : 0.5 * (x[(k + 1) % 3] - x[(k + 2) % 3]);
    };
    const Space area = cross(x[1] - x[0], lever(1));
    face.area = norm(area);
    if (!rule::positive.admits(face.area)) {
      throw InputError(
          detail::text(name, ": the face at point ", points[0], " has no area; remove it"));
    }
    face.normal = (1.0 / face.area) * area;
    face.approach = params_.speed * face.normal[0];
    const Space along = Space{params_.speed, 0.0, 0.0} - face.approach * face.normal;
    for (int k = 0; k < dim; ++k) face.turns[k] = (1.0 / face.area) * cross(lever(k), along);
    return face;
  }

  /// What a motion adds to `face.approach`.
  double approach(const Face& face, const Vector& displacement, const Vector& velocity) const {
    const int dim = wall_.dimension;
    double turning = 0.0;
    double retreat = 0.0;
    for (int k = 0; k < dim; ++k) {
      for (int a = 0; a < dim; ++a) {
        turning += face.turns[k][a] * displacement[face.corners[k] + a];
        retreat += face.normal[a] * velocity[face.corners[k] + a];
      }
    }
    return turning - retreat / dim;
  }

  template <Number T>
  T pressure(const T& approach) const {
    const T m = approach * (1.0 / sound());
    T factor(1.0);
    if (params_.terms > 1) factor += (params_.gamma + 1.0) / 4.0 * m;
    if (params_.terms > 2) factor += (params_.gamma + 1.0) / 12.0 * m * m;
    return (params_.density * sound()) * approach * factor;
  }

  template <std::regular Scalar>
  void spread(const Face& face, Scalar pressure, Scalar* force) const {
    const int dim = wall_.dimension;
    const Scalar share = pressure * (face.area / dim);
    for (int k = 0; k < dim; ++k) {
      for (int a = 0; a < dim; ++a) force[face.corners[k] + a] += share * face.normal[a];
    }
  }

  void evaluate(const WallMotion& motion) {
    require_wall_size(motion.displacement);
    require_wall_size(motion.velocity);
    trial_.displacement = motion.displacement;
    trial_.load.setZero(wall_.points.size());
    for (const Face& face : faces_) {
      spread(face, pressure(face.approach + approach(face, motion.displacement, motion.velocity)),
             trial_.load.data());
    }
    if (state_.load.size() > 0) mean_load_ = 0.5 * (state_.load + trial_.load);
  }

  void forget_trial() {
    trial_ = state_;
    mean_load_ = state_.load;
    work_ = 0.0;
  }

  void require_wall_size(const Vector& values) const {
    if (values.size() == wall_.points.size()) return;
    throw InputError(detail::text(name, ": a motion needs ", wall_.points.size(),
                                  " numbers, but has ", values.size(),
                                  "; give one for each coordinate of the wall"));
  }

  Params params_;
  Wall wall_;
  std::vector<Face> faces_;
  State state_;
  State trial_;
  Vector mean_load_;
  double work_ = 0.0;
};

}  // namespace couplet
