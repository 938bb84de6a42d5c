#include "couplet/io/checkpoint.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <fstream>
#include <string>

#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/linear_model.hpp"
#include "fuzz/checkpoints.hpp"
#include "support/all_couplers.hpp"
#include "support/scratch_folder.hpp"

namespace checkpoint_test {
using namespace couplet;
using test::RelaxingGas;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

template <Coupler C = Iterated<>>
auto make_system(double mass = 1.0) {
  const SpringPiston piston{{.mass = mass, .stiffness = 1.0, .initial_displacement = 1.0}};
  return CoupledSystem{RelaxingGas{}, Newmark{piston}, NoMesh{}, C{}};
}

class Checkpoint : public ::testing::Test {
 public:
  Checkpoint() {
    system.run({.step = 0.1, .end = 0.5});
    save_checkpoint(path, system);
    saved = folder.read("state");
  }

  /// A new file, since some file systems flush one that is truncated, which is slow.
  void overwrite(const std::string& bytes) const {
    std::filesystem::remove(path);
    std::ofstream(path, std::ios::binary) << bytes;
  }

  /// The refusal names the file and gives the reason, and `target` keeps its state.
  template <Checkpointing System>
  void expect_refusal(System&& target, const std::string& reason) const {
    const std::string before = test::state_of(target);
    EXPECT_THAT([&] { load_checkpoint(path, target); },
                ThrowsMessage<InputError>(AllOf(HasSubstr(path.string()), HasSubstr(reason))));
    EXPECT_TRUE(test::state_of(target) == before);
  }

  test::ScratchFolder folder;
  std::filesystem::path path = folder / "state";
  decltype(make_system()) system = make_system();
  std::string saved;
};

TEST_F(Checkpoint, TheChecksumIsCrc64Xz) {
  EXPECT_EQ(detail::checksum("123456789"), 0x995DC9BBDF1939FA);
}

TEST_F(Checkpoint, RefusesEveryTruncation) {
  for (std::size_t size = 0; size < saved.size(); ++size) {
    overwrite(saved.substr(0, size));
    expect_refusal(system, size == 0 ? "empty" : "truncated");
  }
}

TEST_F(Checkpoint, RefusesEveryAlteredByte) {
  for (std::size_t at = 0; at < saved.size(); ++at) {
    std::string bytes = saved;
    bytes[at] = static_cast<char>(bytes[at] ^ (1 << at % 8));
    overwrite(bytes);
    expect_refusal(system, at < 8    ? "not a Couplet"
                           : at < 16 ? "version"
                           : at < 24 ? "header says"
                                     : "checksum");
  }
  overwrite(saved + '\n');
  expect_refusal(system, "altered");
}

TEST_F(Checkpoint, RefusesWhatIsNoCheckpoint) {
  overwrite("time,pitch\n0,0.01\n");
  expect_refusal(system, "not a Couplet checkpoint");
  std::filesystem::remove(path);
  expect_refusal(system, "give the name of a checkpoint file");
  std::filesystem::create_directory(path);
  expect_refusal(system, "give the name of a checkpoint file");
}

TEST_F(Checkpoint, RefusesAnotherSchemeOrParameter) {
  expect_refusal(make_system<Corrected>(), "scheme is Iterated, but this system's is Corrected");
  // The fluid has been loaded by the time that the structure objects.
  expect_refusal(make_system(2.0), "mass is 1, but this system's is 2");
}

TEST_F(Checkpoint, RefusesAnotherFluidOrGrid) {
  const auto tube = [](int cells) {
    const auto grid = line_grid({.cells = cells});
    return CoupledSystem{AdiabaticGas{grid}, test::unit_oscillator(), LinearStretch{grid},
                         Iterated<>{}};
  };
  auto coarse = tube(10);
  expect_refusal(coarse, "other parts or policies");
  save_checkpoint(path, coarse);
  expect_refusal(tube(11), "fluid.grid is");
}

TEST_F(Checkpoint, AGridMayDifferByRoundOffAlone) {
  const auto tube = [](double shift) {
    const Grid<1> even = line_grid({.cells = 10});
    const Grid<1> grid{even.points() + shift * Vector::Unit(11, 4), even.cells(), even.markers()};
    return AdiabaticGas{grid};
  };
  auto even = tube(0.0);
  save_checkpoint(path, even);
  auto rebuilt = tube(1e-13);
  EXPECT_NO_THROW(load_checkpoint(path, rebuilt));
  expect_refusal(tube(1e-6), "grid_moment");
}

TEST_F(Checkpoint, RefusesOtherMatrices) {
  const auto springs = [](double stiffness) {
    return Newmark{LinearModel{{.mass = Matrix::Ones(1, 1), .stiffness = Matrix{{stiffness}}}}};
  };
  auto soft = springs(1.0);
  save_checkpoint(path, soft);
  expect_refusal(springs(2.0), "stiffness");
}

struct OldParams {
  COUPLET_PARAMETERS(OldParams,
    (double, mass, 1.0, rule::positive, "kg", "mass"))
};
struct NewParams {
  COUPLET_PARAMETERS(NewParams,
    (double, mass, 1.0, rule::positive, "kg", "mass"),
    (double, drag, 0.0, rule::any, "N", "drag"))
};

TEST_F(Checkpoint, APartMayGainFieldsAndParameters) {
  struct Old {
    double position = 3.0;
    void checkpoint(Archive& archive) {
      archive.parameters(OldParams{});
      archive.field("position", position);
    }
  } old;
  struct New {
    NewParams params{};
    double wear = 7.0;
    double position = 0.0;
    void checkpoint(Archive& archive) {
      archive.parameters(params);
      if (archive.holds("wear")) archive.field("wear", wear);
      archive.field("position", position);
    }
  } later;
  save_checkpoint(path, old);
  load_checkpoint(path, later);
  EXPECT_EQ(later.position, 3.0);
  EXPECT_EQ(later.wear, 7.0);
  expect_refusal(New{{.drag = 1.0}}, "drag is missing");
}

TEST(ForgedCheckpoint, IsRefusedOrCanBeStepped) {
  using namespace test::fuzz;
  const std::vector<Resumption> systems = cheap_resumptions();
  for (const Resumption& system : systems) {
    for (const std::string& data : forgeries(system.data))
      EXPECT_NO_THROW(system.accepts(with_header(data)));
  }
  EXPECT_GT(refusals(checkpoint_target(systems), 1000), 0);
}

TEST(ForgedCheckpoint, CannotEmptyAVectorOrOverflowACount) {
  Archive saved;
  Vector values;
  std::int64_t count = std::int64_t{1} << 40U;
  saved.field("values", values);
  saved.field("count", count);
  Archive file(saved.bytes());
  values.setOnes(2);
  EXPECT_THAT([&] { file.field("values", values); },
              ThrowsMessage<InputError>(HasSubstr("is 0 numbers, but this system's is 2")));
  int narrow = 0;
  EXPECT_THROW(file.field("count", narrow), InputError);
  saved.begin_loading();
  saved.field("values", values);
  EXPECT_EQ(values.size(), 0);
}

TEST_F(Checkpoint, AParameterMayDifferByRoundOffAlone) {
  auto rebuilt = make_system(1.0 + 1e-15);
  load_checkpoint(path, rebuilt);
  EXPECT_EQ(rebuilt.steps(), 5);
  expect_refusal(make_system(1.0 + 1e-10), "mass is 1");
}

TEST_F(Checkpoint, RefusesAStateThatAPartCannotTake) {
  struct Cell {
    double volume = 1.0;
    void checkpoint(Archive& archive) {
      archive.field("volume", volume);
      if (archive.loading() && volume < 0.0) throw SolverError("the cell inverts");
    }
  } inverted{-1.0};
  save_checkpoint(path, inverted);
  expect_refusal(Cell{}, "the cell inverts");
}

TEST_F(Checkpoint, TuningMayChange) {
  auto other = make_system<Iterated<IqnIls>>();
  load_checkpoint(path, other);
  EXPECT_TRUE(test::state_of(other) == test::state_of(system));
}

TEST_F(Checkpoint, OneProgramStartsOrResumes) {
  const auto program = [&] {
    auto system = make_system();
    if (std::filesystem::exists(path)) load_checkpoint(path, system);
    system.run({.step = 0.01, .end = 5.0}, Checkpoints{path, {.every = 100}});
    save_checkpoint(path, system);
    return system.steps();
  };
  EXPECT_EQ(program(), 5 + 450);
  std::filesystem::remove(path);
  EXPECT_EQ(program(), 500);
}

TEST_F(Checkpoint, StepControlResumesBitForBit) {
  const RunParams run{.step = 1.0, .end = 4.0, .tolerance = 1e-6};
  auto whole = make_system<Stagewise<4>>();
  auto first = make_system<Stagewise<4>>();
  auto second = make_system<Stagewise<4>>();
  const Checkpoints checkpoints{path, {.every = 5}};
  whole.run(run, checkpoints);
  first.run(run, checkpoints, [](const auto& now) { return now.steps() < 12; });
  load_checkpoint(path, second);
  EXPECT_EQ(second.steps(), 10);
  second.run(run, checkpoints);
  EXPECT_TRUE(test::state_of(second) == test::state_of(whole));
}

TEST_F(Checkpoint, AnUnwritablePathIsAnError) {
  EXPECT_THROW(save_checkpoint(path / "below", system), OutputError);
  EXPECT_EQ(folder.read("state"), saved);
}

using CheckpointDeathTest = Checkpoint;

TEST_F(CheckpointDeathTest, AKillDuringAWriteLeavesThePreviousFileWhole) {
  system.step(0.1);
  // The system kills a process as its file passes the limit on size.
  const auto save_half = [&] {
    const rlimit no_core{0, 0};
    const rlimit half{saved.size() / 2, saved.size() / 2};
    ::setrlimit(RLIMIT_CORE, &no_core);
    ::setrlimit(RLIMIT_FSIZE, &half);
    std::signal(SIGXFSZ, SIG_DFL);
    save_checkpoint(path, system);
  };
  EXPECT_EXIT(save_half(), ::testing::KilledBySignal(SIGXFSZ), "");
  EXPECT_EQ(folder.read("state.partial").size(), saved.size() / 2);
  EXPECT_EQ(folder.read("state"), saved);

  save_checkpoint(path, system);
  EXPECT_FALSE(std::filesystem::exists(folder / "state.partial"));
}

}  // namespace checkpoint_test
