#pragma once

#include <complex>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "couplet/analysis/verification.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/grid/passage_grid.hpp"
#include "couplet/runtime/any_mover.hpp"
#include "couplet/runtime/make_fluid.hpp"
#include "support/driver.hpp"
#include "support/viscous_options.hpp"

namespace examples {

inline constexpr double degree = std::numbers::pi / 180.0;

/// The defaults are table 2 of Leyland et al. (2000).
struct CascadeParams {
  COUPLET_PARAMETERS(CascadeParams,
    (std::string, blade, "3506", couplet::rule::any, "", "four NACA digits, flat, or a file of coordinates"),
    (double, pitch_axis, 0.5, couplet::rule::any, "chords", "pitch axis, aft of the leading edge"),
    (double, mach, 0.8, couplet::rule::between(0.01, 3.0), "", "Mach number at the inlet"),
    (std::optional<double>, inflow, {}, couplet::rule::between(-1.5, 1.5), "rad",
     "angle of the inflow from the axis, if not 48.3 deg, or the stagger of flat blades"),
    (double, total_pressure, 2e5, couplet::rule::positive, "Pa", "total pressure at the inlet"),
    (double, sound_speed, 296.0, couplet::rule::positive, "m/s", "speed of sound at the inlet"),
    (std::optional<double>, back_pressure_ratio, {}, couplet::rule::positive, "",
     "outlet's pressure over the total pressure, if not 0.81 for blade 3506, or what gives the Mach number"),
    (std::optional<double>, contraction, {}, couplet::rule::between(0.2, 5.0), "",
     "stream tube's thickness at the inlet over that at the outlet, if not what gives the Mach number, or 1"))
};

struct PassageFileParams {
  COUPLET_PARAMETERS(PassageFileParams,
    (std::string, mesh, "", couplet::rule::any, "", "SU2, Gmsh or CGNS file of one passage, to use in place of a generated grid"),
    (std::string, wall, "blade", couplet::rule::any, "", "marker of the blade"),
    (std::string, inlet, "inlet", couplet::rule::any, "", "marker of the inlet"),
    (std::string, outlet, "outlet", couplet::rule::any, "", "marker of the outlet"),
    (std::string, lower, "lower", couplet::rule::any, "", "marker of the first periodic side"),
    (std::string, upper, "upper", couplet::rule::any, "", "marker of the second periodic side"))
};

/// The options that the cascade drivers share, the steady flow in a passage, and the parts that
/// follow from them.
class CascadeCase {
 public:
  explicit CascadeCase(Driver& driver);
  CascadeCase(const CascadeCase&) = delete;
  CascadeCase& operator=(const CascadeCase&) = delete;
  ~CascadeCase();

  /// Makes the grid, finds its steady flow and prints that. Call it once the options are parsed.
  void load();

  /// The case on a finer grid, with its steady flow, for `--verify`: a generated one with a larger
  /// `--refine`, or the user's with its cells split.
  CascadeCase finer() const { return {*this, couplet::finer_grid}; }
  /// What to tell a user whose grid is in doubt.
  std::string finer_grid_advice() const {
    return file_.mesh.empty() ? "raise --refine" : "give a finer --mesh";
  }
  /// There is one if the grid is plainly coarse.
  std::optional<couplet::Doubt> grid_doubt() const;

  /// There is one if the flow is viscous, and itself unstable with all blades in phase.
  std::optional<couplet::Doubt> flow_doubt() const;

  double density() const { return stream_.density; }
  double pitch_axis() const { return params_.pitch_axis; }
  double chord() const;
  /// Of the flow at the inlet.
  double speed() const;
  double dynamic_pressure() const;
  double impact_pressure() const;  ///< the total pressure less the static

  /// Nose up, per unit span.
  double steady_moment() const;
  /// Per radian too, from the linearised flow in one passage.
  std::complex<double> moment(double frequency, double phase);

  struct Row {
    couplet::AnyFluid<2> fluid;
    couplet::AnyMover mover;
  };
  /// The stepper is `Bdf2` unless `theta` is given.
  Row row(int passages, const std::optional<couplet::PhaseLagParams>& lag = {},
          std::optional<double> theta = {}) const;

  /// Writes the steady passage as the only frame of the fields, if the driver has a folder.
  void write_steady_fields() const;

 private:
  struct Passage;

  CascadeCase(const CascadeCase& coarse, const couplet::Refinement& by);

  couplet::Grid<2> make_grid() const;
  void find_steady_flow(const couplet::Grid<2>& grid);
  couplet::Boundaries boundaries(std::vector<std::string> blades) const;

  Driver& driver_;
  CascadeParams params_;
  couplet::PassageGridParams shape_;
  PassageFileParams file_;
  couplet::EulerParams stream_{.solver = {.steady_orders = 11.0}};
  ViscousOptions viscous_;
  couplet::LinearisedParams linear_;
  couplet::DuctParams duct_;
  std::unique_ptr<Passage> passage_;
};

}  // namespace examples
