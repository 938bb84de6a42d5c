// The order of the Navier-Stokes equations in space and time, on grids that deform. A source makes
// a chosen flow their solution. It comes from the textbook's fluxes, which are written again here.

#include <gtest/gtest.h>

#include <iostream>
#include <numbers>

#include "couplet/fluid/flow.hpp"
#include "couplet/fluid/navier_stokes.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "couplet/grid/cuboid.hpp"

namespace manufactured_test {
using namespace couplet;

constexpr double viscosity = 0.05;
constexpr double sutherland = 0.4;
constexpr double prandtl = 0.7;

/// Each component of a liquid's velocity is constant along its own axis.
template <class E, class T>
Vec<T, E::variables> exact(const Vec<T, E::dimension>& x, const T& time) {
  return Vec<T, E::variables>::generate([&](int k) {
    T phase = (1.0 + 0.3 * k) * time + T(k);
    for (int axis = 0; axis < E::dimension; ++axis) {
      if (E::compressible || axis + 1 != k) phase += (1.5 + 0.5 * ((k + axis) % 3)) * x[axis];
    }
    const bool is_speed = k >= 1 && k <= E::dimension;
    return T(is_speed ? 0.2 : 0.9) + (is_speed ? 0.2 : 0.1) * sin(phase);
  });
}

template <class E>
Point<E::variables> forcing(const Point<E::dimension>& place, double time) {
  constexpr int dim = E::dimension;
  using D = Dual<double, dim + 1>;
  const auto variable = [](double value, int k) {
    return Dual<D, dim + 1>::variable(D::variable(value, k), k);
  };
  const auto w = exact<E>(
      Vec<Dual<D, dim + 1>, dim>::generate([&](int axis) { return variable(place[axis], axis); }),
      variable(time, dim));
  const auto u = Vec<D, dim>::generate([&](int i) { return w[1 + i].value; });
  const D rho = E::compressible ? w[0].value : D(1.0);
  const D p = E::compressible ? w[E::variables - 1].value : w[0].value;
  const auto theta = 1.4 * w[E::variables - 1] / w[0];
  const D mu = E::compressible ? viscosity * (1.0 + sutherland) * pow(theta.value, 1.5) /
                                     (theta.value + D(sutherland))
                               : D(viscosity);
  const D energy = 2.5 * p + 0.5 * rho * dot(u, u);
  D divergence;
  for (int i = 0; i < dim; ++i) divergence += w[1 + i].slope[i];

  Point<dim + 2> sum{};
  sum[0] = rho.slope[dim];
  sum[dim + 1] = energy.slope[dim];
  for (int j = 0; j < dim; ++j) {
    sum[0] += (rho * u[j]).slope[j];
    sum[1 + j] += (rho * u[j]).slope[dim] + p.slope[j];
    sum[dim + 1] += ((energy + p) * u[j] - (2.5 / prandtl) * mu * theta.slope[j]).slope[j];
    for (int i = 0; i < dim; ++i) {
      const D stress =
          mu * (w[1 + i].slope[j] + w[1 + j].slope[i] - (i == j ? 2.0 / 3.0 : 0.0) * divergence);
      sum[1 + i] += (rho * u[i] * u[j] - stress).slope[j];
      sum[dim + 1] -= (stress * u[i]).slope[j];
    }
  }
  return sum.template segment<E::variables>(0);
}

template <class E>
struct Forced : E {
  Forced fitted_to(const Point<E::variables>& stream, bool keep_sound) const {
    return {E::fitted_to(stream, keep_sound)};
  }

  template <Number T>
  Vec<T, E::variables> source(const Vec<T, E::variables>& /*state*/,
                              const Gradient<T, E::variables, E::dimension>& /*gradient*/,
                              const Site<T, E::dimension>& site) const {
    if constexpr (std::same_as<T, Pack>) {
      std::array<Point<E::variables>, detail::lane_count<Pack>> lanes{};
      for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        lanes[lane] = forcing<E>(Point<E::dimension>::generate([&](int axis) {
                                   return detail::to_lanes(site.place[axis])[lane];
                                 }),
                                 site.time);
      }
      return detail::read_items<Pack, E::variables>(
          [&](int lane) { return lanes[lane].entries.data(); });
    } else {
      return Vec<T, E::variables>::zero();  // It does not depend on the state.
    }
  }
};

struct ExactState {
  static constexpr std::string_view name = "ExactState";

  template <class E, Number T>
  static Vec<T, E::variables> flux(const E& equations, const AtBoundary<E, T>& at) {
    return flux_towards(equations, at, exact<E>(at.place, T(at.time)));
  }
};

template <int Dim>
Forced<ViscousGas<Dim>> gas() {
  return {{{}, viscosity, prandtl, sutherland}};
}
template <int Dim>
Forced<ViscousLiquid<Dim>> liquid() {
  return {{{}, viscosity}};
}

/// The velocity at the end of `steps` steps, less the exact one. The grid swells and shears.
template <class... Policies, class E>
Vector errors(const E& equations, const Grid<E::dimension>& grid, int steps) {
  constexpr int dim = E::dimension;
  constexpr double end = 0.4;
  MarkerConditions<E> sides;
  for (const Marker& marker : grid.markers()) sides.set(marker.name, ExactState{});
  Flow<E, Policies...> fluid{
      grid, equations, exact<E>(Point<dim>::zero(), 0.0), sides, {.tolerance = 1e-5}};
  fluid.set_initial_state([](const Point<dim>& place) { return exact<E>(place, 0.0); });
  Vector shape(grid.points().size());
  for (int node = 0; node < grid.node_count(); ++node) {
    const Point<dim> x = grid.point(node);
    set_item(shape, node, Point<dim>::generate([&](int axis) {
               return 0.08 * sin(2.0 * x[axis] + 2.5 * x[(axis + 1) % dim] + axis);
             }));
  }
  for (int k = 1; k <= steps; ++k) {
    const double time = end * k / steps;
    fluid.try_step(Step::from(time - end / steps, end / steps),
                   {.grid = {sin(3.0 * time) * shape, 3.0 * cos(3.0 * time) * shape}});
    fluid.commit();
  }
  const auto centres = decltype(fluid)::Spatial::Volumes::centres(grid, fluid.positions());
  const FieldView velocity = fluid.view("velocity");
  Vector errors(dim * velocity.size());
  for (Index i = 0; i < velocity.size(); ++i) {
    for (int axis = 0; axis < dim; ++axis)
      errors[dim * i + axis] =
          velocity(i, axis) - exact<E>(centres[velocity.origins[i]], end)[1 + axis];
  }
  return errors;
}

double mean_size(const Vector& values) {
  return values.norm() / std::sqrt(static_cast<double>(values.size()));
}

void expect_second_order(const std::string& what, const Vector& coarse, const Vector& fine,
                         double ratio = 2.0) {
  const double order = log(mean_size(coarse) / mean_size(fine)) / log(ratio);
  std::cout << what << ": order " << order << ", error " << mean_size(fine) << '\n';
  EXPECT_GT(order, 1.8) << what;
}

Grid<2> square_of(int cells, bool triangles) {
  return box_grid({.columns = cells, .rows = cells, .triangles = triangles});
}

TEST(Manufactured, PlaneFlowIsOfSecondOrderInSpace) {
  for (const bool triangles : {false, true}) {
    const std::string cells = triangles ? " on triangles" : " on quadrilaterals";
    const auto expect = [&](const std::string& what, const auto& run) {
      expect_second_order(what + cells, run(square_of(24, triangles), 48),
                          run(square_of(48, triangles), 96));
    };
    expect("gas", [](const Grid<2>& grid, int steps) { return errors(gas<2>(), grid, steps); });
    expect("liquid",
           [](const Grid<2>& grid, int steps) { return errors(liquid<2>(), grid, steps); });
    expect("cell-centred gas", [](const Grid<2>& grid, int steps) {
      return errors<CellCentred>(gas<2>(), grid, steps);
    });
  }
}

/// The order nears two from below: on half as many cells it is 1.7.
TEST(Manufactured, SolidFlowIsOfSecondOrderInSpace) {
  for (const Shape shape : {Shape::hexahedron, Shape::prism, Shape::tetrahedron, Shape::pyramid}) {
    const auto cube = [&](int cells) {
      return cuboid_grid({.columns = cells, .layers = cells, .rows = cells}, shape);
    };
    const std::string cells = text(" on each ", detail::shape_info(shape).name);
    expect_second_order("gas" + cells, errors(gas<3>(), cube(24), 20),
                        errors(gas<3>(), cube(36), 30), 1.5);
    expect_second_order("liquid" + cells, errors(liquid<3>(), cube(24), 20),
                        errors(liquid<3>(), cube(36), 30), 1.5);
  }
}

TEST(Manufactured, FlowIsOfSecondOrderInTime) {
  const auto expect = [](const std::string& what, const auto& equations, const auto& grid) {
    const Vector middle = errors(equations, grid, 32);
    expect_second_order(what + " in time", errors(equations, grid, 16) - middle,
                        middle - errors(equations, grid, 64));
  };
  for (const bool triangles : {false, true}) {
    expect("gas", gas<2>(), square_of(12, triangles));
    expect("liquid", liquid<2>(), square_of(12, triangles));
  }
  for (const Shape shape : {Shape::hexahedron, Shape::prism, Shape::tetrahedron, Shape::pyramid})
    expect("solid gas", gas<3>(), cuboid_grid({.columns = 5, .layers = 5, .rows = 5}, shape));
}

}  // namespace manufactured_test
