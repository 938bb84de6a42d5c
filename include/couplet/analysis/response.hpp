#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/reversal.hpp"
#include "couplet/analysis/linearised_march.hpp"
#include "couplet/analysis/real_fields.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/iterated.hpp"

namespace couplet {

struct ResponseParams {
  COUPLET_PARAMETERS(ResponseParams,
      (double, step, 0.0, rule::positive, "s", "longest time step; the steps are equal"),
      (double, end, 0.0, rule::positive, "s", "time at which the integral ends"),
      (double, tolerance, 1e-10, rule::between(1e-13, 0.1), "", "tolerance of the coupling and of the linear solves"),
      (double, most_megabytes, 1000.0, rule::positive, "MB", "memory that the adjoint may use for past steps"),
      (double, difference_step, 1e-4, rule::between(1e-12, 0.1), "", "relative change of a parameter in a finite difference"))
};

struct Response {
  double value = 0.0;
  std::vector<double> derivatives{};  ///< in the order of the parameters' names
  std::int64_t steps = 0;             ///< nonlinear ones, in all
  double megabytes = 0.0;             ///< of past steps held at once, by the adjoint
};

namespace detail {

/// A march in equal steps that integrates a response by the trapezoidal rule.
template <Fluid F, KinematicStructure S, MeshMover M, Integrand I>
class ResponseRun {
 public:
  ResponseRun(Parts<F, S, M> parts, const I& integrand, const ResponseParams& params)
      : system_(std::move(parts.fluid), std::move(parts.structure), std::move(parts.mover),
                Iterated<Aitken>{{.tolerance = params.tolerance}}),
        integrand_(integrand),
        steps_(static_cast<std::int64_t>(std::ceil(params.end / params.step * (1.0 - 1e-12)))),
        size_(params.end / static_cast<double>(steps_)) {
    positions_.fill(system_.structure().state().position);
    integrate();
  }

  const auto& system() const { return system_; }
  std::int64_t steps() const { return steps_; }
  Response response() const { return {.value = value_, .steps = taken_}; }

  void advance() {
    system_.step(size_);
    ++taken_;
    positions_ = {system_.structure().state().position, positions_[0], positions_[1]};
    if (system_.steps() > integrated_) integrate();
  }

  StepRecord record() const {
    const bool start = system_.steps() == 0;
    return {start ? Step{} : system_.last_step(),
            system_.steps() > 1 ? size_ : 0.0,
            weight(),
            positions_,
            system_.structure().state(),
            system_.structure_load(),
            system_.load(),
            decltype(step_derivatives(std::declval<F>(), 1.0))::snapshot(system_.fluid())};
  }

  void checkpoint(Archive& archive) {
    system_.checkpoint(archive);
    for (Vector& position : positions_) archive.field("position", position);
  }
  void reset_caches() { system_.reset_caches(); }

 private:
  double weight() const { return system_.steps() % steps_ == 0 ? 0.5 * size_ : size_; }

  void integrate() {
    const StructureState& state = system_.structure().state();
    value_ += weight() * integrand_(Instant<double>{system_.time(), entries(state.position),
                                                    entries(state.velocity),
                                                    entries(system_.structure_load())});
    integrated_ = system_.steps();
    if (std::isfinite(value_)) return;
    throw SolverError(text("the response's integrand is not finite at t = ", system_.time(),
                           " s; check its formula"));
  }

  CoupledSystem<F, S, M, Iterated<Aitken>> system_;
  const I& integrand_;
  std::int64_t steps_;
  double size_;
  std::array<Vector, 3> positions_;
  std::int64_t taken_ = 0;
  std::int64_t integrated_ = 0;
  double value_ = 0.0;
};

}  // namespace detail

/// The time integral of `integrand` over a march, and its derivatives by the three methods of
/// Stoia-Djeska and Safta (2012, section 2.2).
///
/// `make(params)` builds the `Parts`, which are coupled by `Iterated`. A parameter is any real
/// field of `params`, named as `"section.mass_ratio"`, and a derivative includes all that `make`
/// lets depend on it. `forward` and `adjoint` need a `DifferentiableFluid` and `Newmark`. They
/// differentiate the converged steps, so the fluid's own tolerance should be tight.
template <Parameters Params, std::invocable<const Params&> Make, Integrand I>
class ResponseProblem {
 public:
  using Names = std::vector<std::string>;

  ResponseProblem(Params params, Make make, I integrand, const ResponseParams& run)
      : params_(std::move(params)),
        make_(std::move(make)),
        integrand_(std::move(integrand)),
        run_(checked("ResponseProblem", run)) {
    if (run.end / run.step <= 1e12) return;
    throw InputError(detail::text("ResponseProblem: a step of ", run.step,
                                  " s is too short to reach ", run.end, " s; lengthen it"));
  }

  Response value() const { return march(params_); }

  /// Two marches for each parameter; it serves any parts. At the end of a parameter's range the
  /// difference is one-sided, and still of second order.
  Response finite_differences(const Names& names) const {
    std::vector<Nudge> nudges;
    for (const std::string& name : names) nudges.push_back(nudge(name, run_.difference_step));
    Response response = value();
    for (const Nudge& by : nudges) {
      const auto at = [&](double steps) {
        const Response other = march(nudged(by, steps));
        response.steps += other.steps;
        return other.value - response.value;
      };
      response.derivatives.push_back((by.central ? at(1.0) - at(-1.0) : 4.0 * at(1.0) - at(2.0)) /
                                     (2.0 * by.step));
    }
    return response;
  }

  /// One march, with a linear solve in each step for each parameter.
  Response forward(const Names& names) const {
    auto linear = linearised(names);
    detail::ResponseRun run(make_(params_), integrand_, run_);
    Matrix z = linear.seeds();
    std::vector<Matrix> memories(names.size());
    for (std::int64_t step = 0; step <= run.steps(); ++step) {
      if (step > 0) run.advance();
      linear.require_linear_mover(run.system().motion());
      linear.linearise(run.record(), integrand_);
      for (Index p = 0; p < z.cols(); ++p) linear.tangent(z.col(p), memories[p]);
    }
    Response response = run.response();
    for (Index p = 0; p < z.cols(); ++p) response.derivatives.push_back(z(z.rows() - 1, p));
    return response;
  }

  /// One march, and one linear solve in each step backwards, for any number of parameters. Steps
  /// that do not fit in `most_megabytes` are marched again from checkpoints.
  Response adjoint(const Names& names) const {
    auto linear = linearised(names);
    detail::ResponseRun run(make_(params_), integrand_, run_);
    Vector z = Vector::Unit(linear.size(), linear.size() - 1);
    Matrix memory;
    detail::Reversal reversal(run, 1e6 * run_.most_megabytes);
    reversal.reverse(run.steps(), [&](const detail::StepRecord& record) {
      linear.require_linear_mover(run.system().motion());
      linear.linearise(record, integrand_);
      linear.adjoint(z, memory);
    });
    Response response = run.response();
    response.megabytes = reversal.peak() / 1e6;
    const Vector derivatives = linear.seeds().transpose() * z;
    response.derivatives.assign(derivatives.begin(), derivatives.end());
    return response;
  }

 private:
  struct Nudge {
    std::string name;
    double step;
    bool central;
  };

  /// A parameter that is zero has no size of its own, and is taken to have size one.
  Nudge nudge(const std::string& name, double relative) const {
    Params params = params_;
    const RealField field = detail::real_field(params, name);
    const double value = *field.value;
    const double step = relative * (value == 0.0 ? 1.0 : abs(value));
    const bool up = field.rule.admits(value + step);
    return {name, up ? step : -step, up && field.rule.admits(value - step)};
  }

  Params nudged(const Nudge& by, double steps) const {
    Params params = params_;
    *detail::real_field(params, by.name).value += steps * by.step;
    return params;
  }

  Response march(const Params& params) const {
    detail::ResponseRun run(make_(params), integrand_, run_);
    for (std::int64_t step = 0; step < run.steps(); ++step) run.advance();
    return run.response();
  }

  /// What `make` does with a parameter is opaque, so the data that it builds are differenced. Those
  /// are plain formulas, which this step differentiates to about ten digits.
  auto linearised(const Names& names) const {
    detail::LinearisedMarch linear(make_(params_), run_.tolerance);
    for (const std::string& name : names) {
      const Nudge by = nudge(name, 1e-5);
      const double back = by.central ? 1.0 : 0.0;
      linear.add_parameter(make_(nudged(by, 1.0)), make_(nudged(by, -back)),
                           (1.0 + back) * by.step);
    }
    return linear;
  }

  Params params_;
  Make make_;
  I integrand_;
  ResponseParams run_;
};

}  // namespace couplet
