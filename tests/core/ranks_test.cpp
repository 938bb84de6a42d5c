// What the ranks do between themselves. Flows on them are in fluid/ranks_test.cpp.

#include <gmock/gmock.h>

#include <cmath>
#include <future>
#include <limits>
#include <random>
#include <thread>
#include <vector>

#include "couplet/core/detail/team.hpp"
#include "couplet/core/mpi.hpp"

#ifdef COUPLET_HAS_MPI

namespace ranks_test {
using namespace couplet;
using detail::CommunicatorAccess;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Ranks : testing::Test {
  void SetUp() override {
    if (ranks.size() == 1) GTEST_SKIP() << "it needs mpirun";
  }

  /// Sends `length` copies of `mark` and its own number to the next rank, and checks what arrives.
  void pass_round(std::size_t length, double mark) const {
    const int next = (ranks.rank() + 1) % ranks.size();
    const int previous = (ranks.rank() + ranks.size() - 1) % ranks.size();
    detail::Transport::Message out{next, std::vector(length, mark + ranks.rank())};
    detail::Transport::Message in{previous, std::vector<double>(length)};
    CommunicatorAccess::transport(ranks).exchange({&out, 1}, {&in, 1});
    EXPECT_TRUE(in.values == std::vector(length, mark + previous));
  }

  Communicator ranks = world();
};

/// MPI copies an attribute to each duplicate of a communicator, and deletes it with that. So
/// `count` is the number of duplicates of `host` that are alive, and of duplicates of those.
void count_duplicates(MPI_Comm host, int& count) {
  const auto copy = [](MPI_Comm, int, void* counter, void* in, void* out, int* copied) -> int {
    ++*static_cast<int*>(counter);
    *static_cast<void**>(out) = in;
    *copied = 1;
    return MPI_SUCCESS;
  };
  const auto erase = [](MPI_Comm, int, void*, void* counter) -> int {
    --*static_cast<int*>(counter);
    return MPI_SUCCESS;
  };
  int key = 0;
  MPI_Comm_create_keyval(copy, erase, &key, &count);
  MPI_Comm_set_attr(host, key, nullptr);
  MPI_Comm_free_keyval(&key);
}

// MPICH has 2,048 communicators in all.
TEST_F(Ranks, ShareThousandsOfErrorsAndLeaveNoCommunicatorBehind) {
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &host);
  int duplicates = 0;
  count_duplicates(host, duplicates);
  ranks = mpi_communicator(host);
  EXPECT_GT(duplicates, 0);
  for (int k = 0; k < 2200; ++k)
    EXPECT_THROW(ranks.together([] { throw SolverError("rejected"); }), SolverError);
  ranks = {};
  EXPECT_EQ(duplicates, 0);
  MPI_Comm_free(&host);
}

// The others are by then in a sum, or in an exchange that is short or too long to be buffered.
TEST_F(Ranks, GetNothingStaleAfterAnErrorAtAnyPoint) {
  constexpr int operations = 6;
  std::mt19937 same_on_all(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int round = 0; round < 150; ++round) {
    std::vector<int> fails_at(ranks.size(), operations + 1);
    for (int culprit = 0; culprit <= round % 2; ++culprit)
      fails_at[same_on_all() % ranks.size()] = static_cast<int>(same_on_all() % operations);
    const auto first = std::ranges::min_element(fails_at) - fails_at.begin();
    std::vector<std::size_t> kinds(operations);
    for (std::size_t& kind : kinds) kind = same_on_all() % 4;

    const auto work = [&] {
      for (int k = 0; k < operations; ++k) {
        if (k == fails_at[ranks.rank()]) throw OutputError(text("rank ", ranks.rank(), " fails"));
        const double mark = 100.0 * (operations * round + k);
        if (kinds[k] < 2) pass_round(kinds[k] == 0 ? 3 : 40'000, mark);
        if (kinds[k] == 2) {
          EXPECT_EQ(ranks.max(mark + ranks.rank()), mark + ranks.size() - 1);
        } else if (kinds[k] == 3) {
          std::vector values(5'000, mark);
          ranks.add_up(values);
          EXPECT_TRUE(values == std::vector(5'000, mark * ranks.size()));
        }
      }
    };
    try {
      ranks.together(work);
      ADD_FAILURE() << "no error in round " << round;
    } catch (const OutputError& error) {
      EXPECT_EQ(error.what(), text("rank ", first, " fails"));
    }
  }
}

TEST_F(Ranks, AllSeeTheNanOfOne) {
  for (int source = 0; source < ranks.size(); ++source) {
    const double value = ranks.rank() == source ? std::numeric_limits<double>::quiet_NaN() : 1.0;
    EXPECT_TRUE(std::isnan(ranks.max(value)));
    EXPECT_TRUE(std::isnan(ranks.min(value)));
  }
  EXPECT_EQ(ranks.max(-1.0 - ranks.rank()), -1.0);
}

TEST_F(Ranks, MayCommunicateFromAnotherThread) {
  EXPECT_EQ(std::async(std::launch::async, [&] { return ranks.sum(1.0); }).get(), ranks.size());
}

TEST_F(Ranks, RefuseAnIntercommunicator) {
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm between = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, ranks.is_first() ? 0 : 1, 0, &group);
  MPI_Intercomm_create(group, 0, MPI_COMM_WORLD, ranks.is_first() ? 1 : 0, 0, &between);
  EXPECT_THAT([&] { mpi_communicator(between); },
              ThrowsMessage<InputError>(HasSubstr("intercommunicator")));
  MPI_Comm_free(&between);
  MPI_Comm_free(&group);
}

// It starts and ends MPI, so CTest gives it an mpirun of its own.
TEST(HostOfOneThread, GetsNoThreadsAndNoCallsAfterItsEnd) {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0 || !detail::launched_with_others()) GTEST_SKIP() << "it needs its own mpirun";
  set_thread_count(2);
  const detail::Team made_before(2);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SINGLE, &provided);
  EXPECT_EQ(provided, MPI_THREAD_SINGLE);
  const Communicator ranks = mpi_communicator(MPI_COMM_WORLD);

  set_thread_count(2);
  EXPECT_EQ(thread_count(), 1);
  made_before.run([host = std::this_thread::get_id()](int /*member*/) {
    EXPECT_EQ(std::this_thread::get_id(), host);
  });
#ifdef _OPENMP
  EXPECT_EQ(Eigen::nbThreads(), 1);
#endif
  EXPECT_THAT([&] { std::async(std::launch::async, [&] { ranks.sum(1.0); }).get(); },
              ThrowsMessage<InputError>(HasSubstr("MPI_THREAD_SERIALIZED")));
  EXPECT_EQ(ranks.sum(1.0), ranks.size());

  MPI_Finalize();
  EXPECT_THAT([&] { ranks.sum(1.0); }, ThrowsMessage<InputError>(HasSubstr("MPI has ended")));
  EXPECT_THAT([] { world(); }, ThrowsMessage<InputError>(HasSubstr("MPI has ended")));
}

}  // namespace ranks_test

#endif
