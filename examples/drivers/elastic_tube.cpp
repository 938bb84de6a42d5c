// Two solvers that know nothing of Couplet but its lowest rung: an incompressible flow, and the
// massless elastic tube that it fills. The case is preCICE's elastic tube tutorial. The fluid's
// added mass is all the mass there is, so staggered or unrelaxed coupling diverges.

#include <string>

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/fixed_relaxation.hpp"
#include "couplet/coupling/iqn_ils.hpp"
#include "couplet/coupling/iterated.hpp"
#include "elastic_tube/flow.hpp"
#include "elastic_tube/wall.hpp"
#include "support/march.hpp"

namespace {

struct TubeParams {
  COUPLET_PARAMETERS(TubeParams,
    (std::string, accelerator, "iqn-ils", couplet::rule::any, "", "accelerator of the coupling iteration"),
    (int, cells, 100, couplet::rule::between(4, 1e6), "", "number of cells"),
    (double, step, 0.01, couplet::rule::positive, "s", "time step"),
    (double, end, 1.0, couplet::rule::positive, "s", "time at which the run ends"))
};

template <couplet::Accelerator A>
void run(const examples::Driver& driver, const TubeParams& tube,
         const couplet::IterationParams& iteration, const A& accelerator) {
  couplet::CoupledSystem system{elastic_tube::Flow{tube.cells + 1},
                                elastic_tube::Wall{tube.cells + 1}, couplet::NoMesh{},
                                couplet::Iterated{iteration, accelerator}};
  examples::march(driver, system, {.step = tube.step, .end = tube.end}, couplet::SystemColumns{});
  driver.result("iterations_per_step", static_cast<double>(system.coupler().iterations()) /
                                           static_cast<double>(system.steps()));
  driver.result("mid_area", system.structure().mid_area());
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"elastic_tube", "Outside solvers with a strong added-mass effect"};
  TubeParams tube;
  // The tutorial's measure: the pressure changes by under 1e-5 of itself.
  couplet::IterationParams iteration{
      .tolerance = 0.0, .load_tolerance = 1e-5, .most_iterations = 2000};
  couplet::IqnIlsParams secant{.relaxation = 0.01};
  driver.offer(tube);
  driver.offer(iteration, {.group = "Coupling", .prefix = "coupling"});
  driver.offer(secant, {.group = "Accelerator"});
  driver.restrict("accelerator", {"iqn-ils", "aitken", "fixed", "none"});
  driver.offer_marching();

  return driver.main(argc, argv, [&] {
    for (const char* option : {"reused-steps", "most-columns", "filter"}) {
      if (tube.accelerator != "iqn-ils") driver.refuse_changed(option, "it belongs to iqn-ils");
    }
    if (tube.accelerator == "none") driver.refuse_changed("relaxation", "there is no accelerator");
    if (tube.accelerator == "iqn-ils") {
      run(driver, tube, iteration, couplet::IqnIls{secant});
    } else if (tube.accelerator == "aitken") {
      run(driver, tube, iteration, couplet::Aitken{{.relaxation = secant.relaxation}});
    } else {
      const double relaxation = tube.accelerator == "fixed" ? secant.relaxation : 1.0;
      run(driver, tube, iteration, couplet::FixedRelaxation{{.relaxation = relaxation}});
    }
  });
}
