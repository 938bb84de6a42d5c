#include "couplet/core/detail/cpu_quota.hpp"

#include <gtest/gtest.h>

#include <future>
#include <string>

#include "couplet/core/threads.hpp"
#include "couplet/io/output_file.hpp"
#include "support/scratch_folder.hpp"

namespace cpu_quota_test {
using namespace couplet;
using detail::control_groups::unlimited;

/// The files of a machine, as Linux writes them.
struct CpuQuota : testing::Test {
  void write(const std::string& name, const std::string& lines) const {
    replace_file(root / name, lines + "\n");
  }
  void mount(const std::string& lines) const {
    write("proc/self/mountinfo", "22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw\n" + lines);
  }
  int cores() const { return detail::control_groups::allowed_cores(root / ""); }

  test::ScratchFolder root;
};

TEST_F(CpuQuota, IsTheWholeCoresOfAContainerAndAtLeastOne) {
  EXPECT_EQ(cores(), unlimited);
  mount("30 22 0:26 / /sys/fs/cgroup ro,nosuid - cgroup2 cgroup rw,nsdelegate");
  write("proc/self/cgroup", "0::/");
  EXPECT_EQ(cores(), unlimited);
  for (const auto& [limit, expected] : {std::pair{"400000 100000", 4},
                                        {"250000 100000", 2},
                                        {"10000 100000", 1},
                                        {"150000 50000", 3},
                                        {"max 100000", unlimited},
                                        {"100000 0", unlimited},
                                        {"", unlimited}}) {
    write("sys/fs/cgroup/cpu.max", limit);
    EXPECT_EQ(cores(), expected) << limit;
  }
}

TEST_F(CpuQuota, IsTheLeastOfNestedGroups) {
  mount("30 22 0:26 / /control\\040groups rw shared:9 master:2 - cgroup2 cgroup2 rw");
  write("proc/self/cgroup", "0::/pods/pod:7/box");
  write("control groups/pods/cpu.max", "800000 100000");
  write("control groups/pods/pod:7/cpu.max", "300000 100000");
  write("control groups/pods/pod:7/box/cpu.max", "max 100000");
  write("control groups/pods/neighbour/cpu.max", "100000 100000");
  EXPECT_EQ(cores(), 3);
  write("control groups/pods/pod:7/box/cpu.max", "200000 100000");
  EXPECT_EQ(cores(), 2);
}

TEST_F(CpuQuota, IsFoundInVersionOneWhereTheContainerSeesOnlyItsOwnGroup) {
  mount(
      "31 22 0:27 /docker/ab /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n"
      "32 22 0:28 /docker/ab /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
      "33 22 0:29 / /sys/fs/cgroup/unified ro - cgroup2 cgroup2 rw");
  write("proc/self/cgroup", "5:cpuset:/docker/ab\n4:cpu,cpuacct:/docker/ab/job\n0::/");
  const auto limit = [&](const std::string& group, const std::string& quota) {
    write("sys/fs/cgroup/" + group + "/cpu.cfs_quota_us", quota);
    write("sys/fs/cgroup/" + group + "/cpu.cfs_period_us", "100000");
  };
  limit("cpuset", "100000");
  limit("cpu,cpuacct", "-1");
  limit("cpu,cpuacct/job", "-1");
  EXPECT_EQ(cores(), unlimited);
  limit("cpu,cpuacct", "600000");
  EXPECT_EQ(cores(), 6);
  limit("cpu,cpuacct/job", "500000");
  EXPECT_EQ(cores(), 5);
}

TEST_F(CpuQuota, OfAnotherGroupDoesNotApply) {
  write("sys/fs/cgroup/cpu.max", "100000 100000");
  mount("30 22 0:26 /box /sys/fs/cgroup rw - cgroup2 cgroup2 rw");
  write("proc/self/cgroup", "0::/box2");
  EXPECT_EQ(cores(), unlimited);
  mount("30 22 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw");
  write("proc/self/cgroup", "0::/../outside");
  EXPECT_EQ(cores(), unlimited);
}

#ifdef _OPENMP
TEST_F(CpuQuota, HoldsTheDefaultCountButNotAChosenOne) {
  if (std::getenv("OMP_NUM_THREADS") != nullptr) GTEST_SKIP() << "OMP_NUM_THREADS has chosen";
  // A new thread has chosen nothing yet.
  std::async(std::launch::async, [] {
    EXPECT_EQ(detail::threads_within(unlimited), omp_get_num_procs());
    EXPECT_EQ(detail::threads_within(1), 1);
    set_thread_count(omp_get_num_procs() + 1);
    EXPECT_EQ(detail::threads_within(1), omp_get_num_procs() + 1);
  }).get();
}
#endif

}  // namespace cpu_quota_test
