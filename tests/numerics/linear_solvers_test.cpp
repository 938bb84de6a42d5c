#include <gtest/gtest.h>

#include <complex>
#include <random>

#include "couplet/numerics/detail/bundle_gmres.hpp"
#include "couplet/numerics/detail/frontal_lu.hpp"
#include "couplet/numerics/detail/gmres.hpp"
#include "couplet/numerics/detail/multilevel_ilu.hpp"

namespace linear_solvers_test {

using namespace couplet;
using namespace couplet::detail;

/// A diagonally dominant matrix on a triangulated square.
template <int N, class Scalar>
struct System {
  using Factors = BlockIluFactors<N, Scalar>;
  using Values = typename Factors::Values;
  static constexpr int side = 7;

  Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> matrix;
  Values solution;
  Graph graph;

  System() : matrix(N * side * side, N * side * side), solution(matrix.rows()) {
    std::vector<Graph::Edge> edges;
    for (int i = 0; i < side * side; ++i) {
      for (const int other : {i + 1, i + side, i + side + 1}) {
        if (other < side * side && other % side >= i % side) edges.push_back({i, other});
      }
    }
    graph = Graph(side * side, edges);
    std::mt19937 engine(1);
    const auto random = [&] {
      std::uniform_real_distribution<float> real(-0.3F, 0.3F);
      if constexpr (std::floating_point<Scalar>) {
        return real(engine);
      } else {
        return Scalar{real(engine), real(engine)};
      }
    };
    matrix.setZero();
    each_block([&](int row, int column) {
      for (int k = 0; k < N * N; ++k) matrix(N * row + k % N, N * column + k / N) = random();
    });
    matrix.diagonal().array() += Scalar(2);
    for (Scalar& entry : solution) entry = random();
  }

  template <class Visit>
  void each_block(const Visit& visit) const {
    for (int row = 0; row < graph.size(); ++row) {
      visit(row, row);
      for (const int column : graph[row]) visit(row, column);
    }
  }

  Factors factor(int fill, int threads) const {
    Factors factors(graph, fill, Team(threads));
    factors.clear();
    each_block([&](int row, int column) {
      factors.add(row, column, matrix.template block<N, N>(N * row, N * column));
    });
    EXPECT_TRUE(factors.factor());
    return factors;
  }
};

template <class S>
struct LinearSolvers : testing::Test {};
using Systems = testing::Types<System<4, float>, System<3, std::complex<float>>>;
TYPED_TEST_SUITE(LinearSolvers, Systems);

TYPED_TEST(LinearSolvers, FactorsWithAllTheirFillAreExact) {
  const TypeParam system;
  typename TypeParam::Values found = system.solution;
  for (const int threads : {1, 3}) {
    auto factors = system.factor(1000, threads);
    typename TypeParam::Values right = system.matrix * system.solution;
    factors.solve(right.data(), found.data());
    EXPECT_TRUE(found.isApprox(system.solution, 1e-5F));
    right = system.matrix.transpose() * system.solution;
    factors.solve_transposed(right.data(), found.data());
    EXPECT_TRUE(found.isApprox(system.solution, 1e-5F));
  }
}

TEST(Gmres, ConvergesSoonerWithMoreFill) {
  using Values = Eigen::VectorXf;
  const System<4, float> system;
  Gmres<float> gmres(system.solution.size(), 30);
  int before = 30;
  for (const int fill : {0, 2}) {
    auto factors = system.factor(fill, 1);
    Values found = system.solution;
    const KrylovResult result =
        gmres.solve([&](const Values& v, Values& out) { out = system.matrix * v; },
                    [&](const Values& v, Values& out) { factors.solve(v.data(), out.data()); },
                    system.matrix * system.solution, found, 1e-5);
    EXPECT_TRUE(found.isApprox(system.solution, 1e-4F));
    EXPECT_LT(result.iterations, before);
    before = result.iterations;
  }
}

/// A complex system with a bundle of solutions, one in each row. The last is zero.
struct BundleSystem {
  static constexpr int width = widest_bundle;
  using Values = Eigen::VectorXcf;

  System<3, std::complex<float>> system;
  Eigen::MatrixXcf solutions = Eigen::MatrixXcf::Zero(width, system.solution.size());
  BundleGmres<width> gmres{system.solution.size(), 100, Team(2)};
  BundleGmres<width>::Operator multiply = [this](const Values& in, Values& out) {
    out = in.reshaped(width, solutions.cols()).lazyProduct(system.matrix.transpose()).reshaped();
  };

  BundleSystem() {
    for (Index i = 0; i < solutions.cols(); ++i) {
      for (int v = 0; v + 1 < width; ++v)
        solutions(v, i) =
            std::pow(1e3F, static_cast<float>(v)) * system.solution[(v + 1) * i % solutions.cols()];
    }
    multiply(solutions.reshaped(), gmres.residual);
  }

  void expect_solved(float tolerance) const {
    for (int v = 0; v < width; ++v) {
      EXPECT_LE((gmres.change.reshaped(width, solutions.cols()) - solutions).row(v).norm(),
                tolerance * solutions.row(v).norm());
    }
  }
};

TEST(BundleGmres, SolvesEachSystemWhateverTheSizeOfTheOthers) {
  BundleSystem bundle;
  const auto cycle = bundle.gmres.solve(
      bundle.multiply, [](const Eigen::VectorXcf& in, Eigen::VectorXcf& out) { out = in; }, {});
  EXPECT_LT(cycle.iterations, 60);
  bundle.expect_solved(5e-4F);
}

TEST(BundleGmres, AThriftyCycleEndsEarlyOnlyIfItConvergesFast) {
  // The Krylov space of a cyclic shift holds nothing of the solution until it is the whole space.
  constexpr Index size = 40;
  const auto iterations = [](float diagonal) {
    BundleGmres<1> gmres{size, 100, Team(), true};
    gmres.residual[0] = 1.0F;
    const auto multiply = [&](const Eigen::VectorXcf& in, Eigen::VectorXcf& out) {
      for (Index i = 0; i < size; ++i) out[i] = diagonal * in[i] + in[(i + 1) % size];
    };
    return gmres
        .solve(multiply, [](const Eigen::VectorXcf& in, Eigen::VectorXcf& out) { out = in; }, {})
        .iterations;
  };
  EXPECT_EQ(iterations(0.0F), size);
  EXPECT_EQ(iterations(1.2F), 15);
}

TEST(BundleGmres, FindsSolutionsAmongKnownVectors) {
  BundleSystem bundle;
  const Eigen::VectorXcf ones = Eigen::VectorXcf::Ones(bundle.solutions.size());
  const Eigen::VectorXcf twos = ones + ones;
  const Eigen::VectorXcf shifted = ones + bundle.solutions.reshaped();
  bundle.gmres.project(bundle.multiply, std::array{&ones, &twos, &shifted});
  bundle.expect_solved(1e-3F);
}

TEST(BlockIlu, RealFactorsSolveEachVectorOfABundle) {
  const System<5, float> system;
  using Single = std::complex<float>;
  const Eigen::Vector4cf factors(Single(1, -2), Single(0, 3), Single(0, 0), Single(-1, 1));
  const Eigen::VectorXf right = system.matrix * system.solution;
  Eigen::MatrixXcf found = factors.lazyProduct(right.transpose());
  auto* const bundles = reinterpret_cast<Bundle<4>*>(found.data());
  system.factor(1000, 2).solve(bundles, bundles);
  EXPECT_TRUE(found.isApprox(factors.lazyProduct(system.solution.transpose()), 1e-5F));
}

TEST(BlockIlu, RealFactorsSolveBothPartsOfAComplexVector) {
  const System<4, float> system;
  const Eigen::VectorXf right = system.matrix * system.solution;
  Eigen::VectorXcf found = std::complex(1.0F, -2.0F) * right;
  system.factor(1000, 1).solve(found.data(), found.data());
  EXPECT_TRUE(found.isApprox(std::complex(1.0F, -2.0F) * system.solution, 1e-5F));
}

/// GMRES iterations for the Poisson equation on a square, with rows of unequal scale.
int poisson_iterations(int side, int coarsest) {
  using Values = Eigen::VectorXf;
  std::vector<Graph::Edge> edges;
  for (int i = 0; i < side * side; ++i) {
    if ((i + 1) % side != 0) edges.push_back({i, i + 1});
    if (i + side < side * side) edges.push_back({i, i + side});
  }
  const Graph graph(side * side, edges);
  const auto scale = [](int row) { return 1.0F + static_cast<float>(row % 3); };
  MultilevelIlu<4> factors(graph, 0, Team(), coarsest);
  factors.finest().clear();
  for (int row = 0; row < graph.size(); ++row) {
    const Eigen::Matrix4f unit = scale(row) * Eigen::Matrix4f::Identity();
    factors.finest().add(row, row, 4.0F * unit);
    for (const int column : graph[row]) factors.finest().add(row, column, -unit);
  }
  EXPECT_TRUE(factors.factor([&](int row) { return 1.0 / scale(row); }));
  const auto apply = [&](const Values& v, Values& out) {
    for (int i = 0; i < v.size(); ++i) {
      out[i] = 4.0F * v[i];
      for (const int column : graph[i / 4]) out[i] -= v[4 * column + i % 4];
      out[i] *= scale(i / 4);
    }
  };
  Values found = Values::Ones(4 * graph.size());
  return Gmres<float>(found.size(), 100)
      .solve(
          apply,
          [&](const Values& v, Values& out) {
            factors.solve(v.data(), out.data(), 0, [](float*) {});
          },
          Values(found), found, 1e-3)
      .iterations;
}

TEST(MultilevelIlu, CoarseLevelsSaveIterationsOnAFineGrid) {
  EXPECT_LT(poisson_iterations(90, 30), 0.6 * poisson_iterations(90, 90 * 90));
}

/// A chain of rows of unequal scale, whose fluxes are a convection less a diffusion.
TEST(MultilevelIlu, LessDissipationLeavesTheConvectionOfACoarseLevel) {
  std::vector<Graph::Edge> edges;
  for (int i = 0; i + 1 < 40; ++i) edges.push_back({i, i + 1});
  const Graph graph(40, edges);
  const auto size = [](int row) { return 1.0 + row % 3; };
  using Factors = BlockIluFactors<2, double>;
  const Factors::Block convection{{1.0, 2.0}, {3.0, 4.0}};
  const Factors::Block diffusion{{5.0, 1.0}, {0.0, 7.0}};
  const auto coarsened = [&](double share_of_diffusion, double relief) {
    Factors fine(graph, 0, Team());
    fine.clear();
    for (const auto [left, right] : edges) {
      for (const auto& [row, sign] : {std::pair{left, 1.0}, {right, -1.0}}) {
        fine.add(row, left, sign / size(row) * (convection + share_of_diffusion * diffusion));
        fine.add(row, right, sign / size(row) * (convection - share_of_diffusion * diffusion));
      }
    }
    PatchTransfer<2, double> transfer(graph, Team(2));
    Factors coarse(transfer.coarse_graph(), 1, Team(2));
    transfer.weigh(size);
    transfer.coarsen(fine, coarse);
    detail::lessen_dissipation(coarse, transfer.sizes, relief, transfer.team);
    Matrix whole = Matrix::Zero(Index{2} * transfer.patches, Index{2} * transfer.patches);
    for (int row = 0; row < transfer.patches; ++row) {
      coarse.visit_row(row, [&](Index column, const Factors::Block& block) {
        whole.block<2, 2>(Index{2} * row, 2 * column) = block;
      });
    }
    return whole;
  };
  EXPECT_TRUE(coarsened(1.0, 0.3).isApprox(coarsened(0.7, 0.0), 1e-12));
}

TEST(BlockIlu, ReportsASingularMatrix) {
  BlockIluFactors<4> factors(Graph(2, {}), 0, Team());
  factors.clear();
  EXPECT_FALSE(factors.factor());
}

/// Fills `factors` with a random matrix on `graph`, and returns the error of a solve with them.
double error_of_complete_factors(FrontalLu<3>& factors, const Graph& graph) {
  std::mt19937 engine(2);
  std::uniform_real_distribution<float> random(-0.1F, 0.1F);
  Eigen::VectorXf solution(3 * graph.size());
  for (float& entry : solution) entry = random(engine);
  Eigen::VectorXf values = Eigen::VectorXf::Zero(solution.size());
  factors.clear();
  const auto add = [&](int row, int column, float on_diagonal) {
    Eigen::Matrix3f block;
    for (int k = 0; k < 9; ++k) block.data()[k] = random(engine) + (k % 4 == 0 ? on_diagonal : 0);
    factors.add(row, column, block);
    item_at<3>(values.data(), row) += block * item_at<3>(solution.data(), column);
  };
  for (int row = 0; row < graph.size(); ++row) {
    add(row, row, 0.5F + static_cast<float>(graph[row].size()));
    for (const int column : graph[row]) add(row, column, -1.0F);
  }
  EXPECT_TRUE(factors.factor());
  factors.solve(values.data(), values.data());
  return (values - solution).norm() / solution.norm();
}

TEST(FrontalLu, SolvesOnAnyGraphAndOutlivesASingularMatrix) {
  constexpr int side = 40;  // its widest fronts must be split
  std::vector<Graph::Edge> square;
  std::vector<Graph::Edge> scattered;
  for (int i = 0; i < side * side; ++i) {
    if ((i + 1) % side != 0) square.push_back({i, i + 1});
    if (i + side < side * side) square.push_back({i, i + side});
    if (i < 300) scattered.push_back({i, i * i % 307});
  }
  for (const Graph& graph : {Graph(side * side, square), Graph(320, scattered), Graph(1, {})}) {
    FrontalLu<3> factors(graph);
    EXPECT_LT(error_of_complete_factors(factors, graph), 1e-5);
    factors.add(0, 0, Eigen::Matrix3f::Constant(std::numeric_limits<float>::quiet_NaN()));
    EXPECT_FALSE(factors.factor());
    factors.clear();
    EXPECT_FALSE(factors.factor());
    EXPECT_LT(error_of_complete_factors(factors, graph), 1e-5);
  }
}

}  // namespace linear_solvers_test
