// The steady flow round an airfoil, and its coefficients.

#include <cmath>
#include <numbers>

#include "airfoil/airfoil.hpp"
#include "couplet/fluid/separation.hpp"
#include "couplet/io/vtu_series.hpp"

int main(int argc, char** argv) {
  using namespace couplet;
  examples::Driver driver{"airfoil_steady", "The steady flow round an airfoil"};
  examples::AirfoilCase airfoil{
      driver, {.mach = 0.8, .angle = 1.25 * (std::numbers::pi / 180.0)}, {"gust"}};
  driver.offer_fields(2);

  return driver.main(argc, argv, [&] {
    airfoil.load();
    auto fluid = airfoil.fluid();
    fluid.start({});

    const auto [lift, drag, moment] =
        section_coefficients(fluid.wall(), airfoil.chord(), {}, fluid.load());
    if (const auto index = driver.output("fields.pvd")) {
      VtuSeries{*index, {.vtu = driver.vtu()}}.write(fluid);
      airfoil.write_surface(fluid);
      driver.write("history.csv",
                   "time,lift,drag,moment\n" + examples::csv_row({0.0, lift, drag, moment}));
    }
    const int iterations = fluid.steady().iterations;
    const double residual_drop = fluid.steady().residual_drop;
    driver.result("lift", lift);
    driver.result("drag", drag);
    driver.result("moment", moment);
    if (airfoil.viscous()) {
      const double friction =
          section_coefficients(fluid.wall(), airfoil.chord(), {}, fluid.shear_load()).drag;
      driver.result("pressure_drag", drag - friction);
      driver.result("friction_drag", friction);
      driver.result("largest_y_plus", examples::largest_y_plus(fluid));
    }
    driver.result("iterations", iterations);
    driver.result("residual_drop", residual_drop);
    driver.result("nodes", fluid.grid().node_share().total());
    driver.verdict(text("converged: the residual fell by ", examples::rounded(residual_drop),
                        " orders in ", iterations, " iterations"));
    if (airfoil.viscous()) {
      if (const auto doubt = airfoil.grid_doubt())
        driver.verdict(text("  doubt: ", doubt->reason, "; ", airfoil.finer_grid_advice()));
    } else if (const auto share = separated_share(fluid)) {
      driver.verdict(text(
          "  doubt: the flow has separated, with ", std::round(100.0 * *share),
          "% of it running against the stream. An inviscid flow does so only by the grid's error; "
          "use a finer grid, or less incidence"));
    }
  });
}
