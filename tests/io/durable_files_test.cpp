#include <gmock/gmock.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <functional>
#include <vector>

#include "couplet/io/checkpoint.hpp"
#include "support/scratch_folder.hpp"

namespace durable_files_test {
using namespace couplet;
namespace fs = std::filesystem;

/// While it is set, it stands for the disk: it is told what is synced, and returns an `errno` or 0.
std::function<int(const fs::path&)> disk;

struct Counter {
  double value = 1.0;
  void checkpoint(Archive& archive) { archive.field("value", value); }
};

struct DurableCheckpoint : testing::Test {
  void TearDown() override { disk = nullptr; }

  test::ScratchFolder scratch;
  fs::path folder = fs::canonical(scratch / "");
  Counter counter;
};

TEST_F(DurableCheckpoint, SyncsItsBytesBeforeTheRenameAndItsFoldersAfter) {
  const fs::path file = folder / "new" / "state";
  std::vector<fs::path> before;
  std::vector<fs::path> after;
  disk = [&](const fs::path& synced) {
    (exists(file) ? after : before).push_back(synced);
    return 0;
  };
  save_checkpoint(file, counter);
  EXPECT_THAT(before, testing::ElementsAre(folder / "new" / "state.partial"));
  EXPECT_THAT(after, testing::ElementsAre(folder / "new", folder));
}

TEST_F(DurableCheckpoint, ReportsAFailedDiskButNotOneThatCannotSyncFolders) {
  disk = [](const fs::path& synced) { return is_directory(synced) ? EINVAL : 0; };
  EXPECT_NO_THROW(save_checkpoint(folder / "state", counter));
  disk = [](const fs::path& synced) { return is_directory(synced) ? EIO : 0; };
  EXPECT_THROW(save_checkpoint(folder / "state", counter), OutputError);
  EXPECT_NO_THROW(load_checkpoint(folder / "state", counter));
}

}  // namespace durable_files_test

// This takes the place of the C library's function in the whole test program.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int fsync(int descriptor) {
  if (!durable_files_test::disk) return static_cast<int>(::syscall(SYS_fsync, descriptor));
  errno = durable_files_test::disk(
      std::filesystem::read_symlink(couplet::text("/proc/self/fd/", descriptor)));
  return errno == 0 ? 0 : -1;
}
