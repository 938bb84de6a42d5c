// Each case must fail to compile. `compile_errors_test.py` chooses them, and reads the messages.

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/conserving.hpp"
#include "couplet/coupling/corrected.hpp"
#include "couplet/coupling/monolithic.hpp"
#include "couplet/coupling/stagewise.hpp"
#include "couplet/coupling/staggered.hpp"
#include "support/linear_fluids.hpp"

using namespace couplet;
using test::AddedMass;

const test::BareOscillator bare{1.0, 1.0};

#ifdef UNMET_NEEDS
struct Idle {
  static constexpr std::string_view name = "Idle";
  static constexpr int order = 1;
  static constexpr Needs needs{};
};

void march(auto system) { system.run({.step = 0.1, .end = 1.0}); }

void unmet_needs_of_couplers() {
  march(CoupledSystem{AddedMass{}, bare, NoMesh{}, Staggered<>{}});
  march(CoupledSystem{AddedMass{}, bare, NoMesh{}, Conserving<>{}});
  march(CoupledSystem{AddedMass{}, bare, NoMesh{}, Stagewise<3>{}});
  march(CoupledSystem{AddedMass{}, bare, NoMesh{}, Monolithic{}});
  march(CoupledSystem{AddedMass{}, bare, NoMesh{}, Idle{}});
}
#endif

#ifdef FORCED_ANALYSIS
#include "couplet/analysis/aeroelastic_problem.hpp"
#include "couplet/fluid/classical/theodorsen.hpp"
#include "couplet/structure/forced.hpp"
#include "couplet/structure/typical_section.hpp"

const auto size = sizeof(AeroelasticProblem<Theodorsen, Forced<TypicalSection>>);
#endif

#ifdef NO_INTEGRATOR
#include "couplet/structure/typical_section.hpp"

double pitch_of_a_bare_model() {
  CoupledSystem system{AddedMass{}, TypicalSection{}, NoMesh{}, Corrected{}};
  system.run({.step = 0.1, .end = 1.0});
  return system.structure().state().position[TypicalSection::pitch];
}
#endif

#ifdef NO_COMMIT
struct Forgetful {
  void try_step(const Step& step, const Motion& motion);
  const Vector& load() const;
};

CoupledSystem<Forgetful, test::BareOscillator, NoMesh, Corrected>* forgetful;
#endif
