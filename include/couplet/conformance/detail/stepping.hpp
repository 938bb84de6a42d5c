#pragma once

#include <concepts>
#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/detail/part_traits.hpp"
#include "couplet/conformance/report.hpp"

// The laws of everything that tries steps and commits them.

namespace couplet::detail {

/// The bytes of the physical state.
template <Checkpointing Part>
std::string state_of(Part& part) {
  Archive archive;
  part.checkpoint(archive);
  return archive.bytes();
}

namespace conformance {

/// What a part has shown after each step of a run, by name.
class History {
 public:
  void add(const std::string& name, const Vector& values) {
    Vector& all = series_[name];
    all.conservativeResize(all.size() + values.size());
    all.tail(values.size()) = values;
  }

  /// Of the latest step, so it cannot be compared between runs with different steps.
  void add_work(double work) { works_.push_back(work); }

  void require_same(const History& expected, double tolerance) const {
    const auto listed = [](const std::vector<double>& works) {
      return Eigen::Map<const Vector>(works.data(), std::ssize(works));
    };
    require_near("the work", listed(works_), listed(expected.works_), tolerance);
    for (const auto& [name, values] : series_)
      require_near(name, values, expected.series_.at(name), tolerance);
  }

  /// The largest relative difference of any series but the works.
  double distance(const History& other) const {
    double largest = 0.0;
    for (const auto& [name, values] : series_) {
      const double difference = gap(name, values, other.series_.at(name));
      if (difference > 0.0) largest = max(largest, difference / max(size_of(values), difference));
    }
    return largest;
  }

 private:
  std::map<std::string, Vector> series_;
  std::vector<double> works_;
};

/// A part that has started, with the inputs that drive it. `show` gives its latest trial.
template <class R>
concept Rig = std::move_constructible<R> && requires(R rig, const Step& step, History& history) {
  rig.attempt(step);
  rig.commit();
  rig.show(history);
  rig.part;
};

template <class Make>
concept RigMaker = Rig<std::invoke_result_t<const Make&>>;

/// They are unequal, so that a part cannot take the size of one for that of the next.
inline std::vector<Step> steps_of(const ConformanceParams& params) {
  std::vector<Step> steps;
  steps.reserve(params.steps);
  for (int n = 0; n < params.steps; ++n)
    steps.push_back(Step::from(n == 0 ? 0.0 : steps.back().end, params.step * (n % 2 ? 1.0 : 0.8)));
  return steps;
}

template <Rig R>
void take(R& rig, const Step& step) {
  rig.attempt(step);
  rig.commit();
}

/// Runs a new rig, with each step in `splits` pieces that `advance(rig, piece)` takes.
template <RigMaker Make, std::copy_constructible Advance>
History run(const Make& make, const ConformanceParams& params, int splits, const Advance& advance) {
  auto rig = make();
  History history;
  for (const Step& step : steps_of(params)) {
    const double size = step.size / splits;
    for (int k = 0; k < splits; ++k) advance(rig, Step::from(step.start + k * size, size));
    rig.show(history);
  }
  return history;
}

template <RigMaker Make>
History run(const Make& make, const ConformanceParams& params, int splits = 1) {
  return run(make, params, splits, &take<std::invoke_result_t<const Make&>>);
}

/// Two ways to take a step must approach one another as the steps shorten.
template <RigMaker Make, std::copy_constructible Advance>
void require_same_limit(const Make& make, const ConformanceParams& params, const Advance& advance) {
  const auto distance = [&](int splits) {
    return run(make, params, splits, advance).distance(run(make, params, splits));
  };
  const double coarse = distance(2);
  const double fine = distance(8);
  require(fine <= 0.5 * coarse + params.tolerance, "they differ by ", coarse, ", and by ", fine,
          " with a quarter of the step");
}

/// Those of the parts that `make()` gives. Only a holder of `runtime/` is built to find them.
template <RigMaker Make>
PartTraits traits_from([[maybe_unused]] const Make& make) {
  if constexpr (requires { make().part.held_traits(); }) {
    return make().part.held_traits();
  } else {
    return traits_of_type<decltype(make().part)>();
  }
}

template <RigMaker Make>
void check_trials(Conformance& report, const Make& make, const ConformanceParams& params) {
  report.check("a trial starts from the committed state, and does not change it", [&] {
    const auto hesitate = [](auto& rig, const Step& step) {
      const auto committed = [&] {
        if constexpr (Checkpointing<decltype(rig.part)>) {
          if (traits_of(rig.part).checkpointing) return state_of(rig.part);
        }
        return std::string();
      };
      const std::string before = committed();
      rig.attempt(Step::from(step.start, 0.6 * step.size));
      rig.attempt(step);
      require(committed() == before, "a trial has changed the checkpoint");
      rig.attempt(Step::from(step.start, 0.3 * step.size));
      rig.attempt(step);
      take(rig, step);
    };
    run(make, params, 1, hesitate).require_same(run(make, params), params.tolerance);
  });
}

template <RigMaker Make>
void check_moves(Conformance& report, const Make& make, const ConformanceParams& params) {
  using R = std::invoke_result_t<const Make&>;
  report.check("it can be moved between steps", [&] {
    const History expected = run(make, params);
    // While the old objects live, a pointer into one gives a wrong answer rather than a crash.
    for (const bool keep_old : {true, false}) {
      std::vector<std::unique_ptr<R>> places;
      places.push_back(std::make_unique<R>(make()));
      History history;
      for (const Step& step : steps_of(params)) {
        places.push_back(std::make_unique<R>(std::move(*places.back())));
        if (!keep_old) places.erase(places.begin());
        take(*places.back(), step);
        places.back()->show(history);
      }
      history.require_same(expected, params.tolerance);
    }
  });
}

template <RigMaker Make>
void check_resuming(Conformance& report, const Make& make, const ConformanceParams& params) {
  using Part = decltype(make().part);
  if constexpr (Checkpointing<Part>) {
    if (!traits_from(make).checkpointing) return;
    report.check("it resumes from a checkpoint bit for bit", [&] {
      const std::vector<Step> steps = steps_of(params);
      const std::size_t half = steps.size() / 2;
      const auto finish = [&](auto& rig, History& history) {
        if constexpr (Caching<Part>) rig.part.reset_caches();
        for (std::size_t n = half; n < steps.size(); ++n) {
          take(rig, steps[n]);
          rig.show(history);
        }
        return state_of(rig.part);
      };
      History expected;
      History resumed;
      std::string middle;
      std::string end;
      {
        auto rig = make();
        for (std::size_t n = 0; n < half; ++n) take(rig, steps[n]);
        middle = state_of(rig.part);
        end = finish(rig, expected);
      }
      // A step of its own must leave nothing behind.
      auto rig = make();
      take(rig, Step::from(0.0, 0.3 * params.step));
      Archive archive(middle);
      rig.part.checkpoint(archive);
      require(archive.exhausted(), "it loads less than it saves");
      const bool same = finish(rig, resumed) == end;
      resumed.require_same(expected, 0.0);
      require(same, "the two runs end in different checkpoints");
    });
  }
}

/// A new rig that has loaded the checkpoint of `rig`.
template <RigMaker Make, Rig R>
R reloaded(const Make& make, R rig) {
  Archive archive(state_of(rig.part));
  R other = make();
  other.part.checkpoint(archive);
  return other;
}

template <RigMaker Make>
void check_stepping(Conformance& report, const Make& make, const ConformanceParams& params) {
  check_trials(report, make, params);
  check_moves(report, make, params);
  check_resuming(report, make, params);
}

}  // namespace conformance
}  // namespace couplet::detail
