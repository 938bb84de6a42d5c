#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "couplet/analysis/coarse_grid.hpp"
#include "couplet/fluid/navier_stokes.hpp"
#include "support/driver.hpp"

namespace examples {

struct ReynoldsParams {
  COUPLET_PARAMETERS(ReynoldsParams,
    (std::optional<double>, reynolds, {}, couplet::rule::positive, "",
     "Reynolds number on the chord; without it the flow is inviscid"),
    (std::string, turbulence, "auto", couplet::rule::any, "",
     "model of turbulence; auto is laminar, up to a Reynolds number of 1e5"))
};

/// The options that make a driver's flow viscous.
class ViscousOptions {
 public:
  void offer_to(Driver& driver) {
    driver.offer(params_, {.group = "Viscosity"});
    driver.restrict("turbulence", {"auto", "laminar"});
    driver.offer(heat_, {.group = "Heat"});
  }

  const std::optional<double>& reynolds() const { return params_.reynolds; }

  /// Refuses what has no effect, or cannot be done. `mach` is the largest of the case.
  void check(const Driver& driver, double mach) const {
    if (!reynolds()) {
      for (const char* group : {"Viscosity", "Heat"})
        driver.refuse_changed(group, "there is no --reynolds");
      return;
    }
    if (mach == 0.0) driver.refuse_changed("Heat", "Mach 0 is incompressible");
    if (heat_.viscosity_law == "constant")
      driver.refuse_changed("sutherland-constant", "the viscosity is constant");
    if (driver.offers("transpiration"))
      driver.refuse_changed("transpiration", "a wall with no slip must move the grid");
    if (params_.turbulence == "auto" && *reynolds() > 1e5) {
      throw couplet::InputError(couplet::text(
          "above a Reynolds number of 1e5 a boundary layer turns turbulent, which is not "
          "modelled, but --reynolds is ",
          *reynolds(), "; give --turbulence laminar if it is to stay laminar"));
    }
    driver.verdict("the flow is laminar");
  }

  /// The flow must be viscous.
  couplet::NavierStokesParams flow(const couplet::EulerParams& stream, double chord) const {
    return {stream, {.reynolds = reynolds(), .reference_length = chord}, heat_};
  }

  /// There is one if the grid is plainly coarse, across the boundary layer or otherwise.
  template <int Dim>
  std::optional<couplet::Doubt> grid_doubt(const couplet::Grid<Dim>& grid,
                                           const couplet::Wall& wall, double chord) const {
    if (reynolds()) {
      if (auto doubt = coarse_layer_doubt(grid, wall, *reynolds(), chord)) return doubt;
    }
    return coarse_grid_doubt(grid, wall);
  }

 private:
  ReynoldsParams params_;
  couplet::HeatParams heat_;
};

/// The largest y+ on any wall of a viscous fluid. Collective.
template <couplet::FluidWithFields F>
double largest_y_plus(const F& fluid) {
  const std::vector<couplet::Field> fields = fluid.fields();
  const auto field = std::ranges::find(fields, "y_plus", &couplet::Field::name);
  return fluid.grid().communicator().max(field->values.maxCoeff());
}

}  // namespace examples
