#include "platform/control_groups.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "support/folder.hpp"

namespace archipel {
namespace {

/// The root folder of a made-up machine.
struct Machine {
  explicit Machine(const std::map<std::string, std::string>& files) {
    for (const auto& [name, text] : files) {
      std::filesystem::create_directories((folder / name).parent_path());
      (void)folder.write(name, text + "\n");
    }
  }

  [[nodiscard]] double memory() const { return group_memory_limit(folder / ""); }
  [[nodiscard]] double cores() const { return group_cpu_quota(folder / ""); }

  test::ScratchFolder folder;
};

TEST(ControlGroups, TheLeastLimitOnTheWayToTheRootApplies) {
  const Machine slurm({{"proc/self/cgroup", "0::/slurm/job_7/step_0"},
                       {"proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"},
                       {"sys/fs/cgroup/slurm/memory.max", "9000"},
                       {"sys/fs/cgroup/slurm/cpu.max", "250000 100000"},
                       {"sys/fs/cgroup/slurm/job_7/memory.max", "4000"},
                       {"sys/fs/cgroup/slurm/job_7/cpu.max", "400000 100000"},
                       {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max"},
                       {"sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000"},
                       {"sys/fs/cgroup/slurm/job_8/memory.max", "1000"}});
  EXPECT_EQ(slurm.memory(), 4000);
  EXPECT_EQ(slurm.cores(), 2.5);
}

TEST(ControlGroups, VersionOneHasATreeForEachController) {
  const Machine slurm({{"proc/self/cgroup", "5:cpuset:/other\n4:memory:/job:7/step\n3:cpu,cpuacct:/job\n0::/"},
                       {"proc/self/mountinfo",
                        "31 23 0:27 / /groups/cpuset rw - cgroup cgroup rw,cpuset\n"
                        "32 23 0:28 / /groups/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                        "33 23 0:29 / /groups/the\\040memory rw - cgroup cgroup rw,memory"},
                       {"groups/the memory/memory.limit_in_bytes", "9223372036854771712"},
                       {"groups/the memory/job:7/memory.limit_in_bytes", "4000"},
                       {"groups/cpu,cpuacct/cpu.cfs_quota_us", "-1"},
                       {"groups/cpu,cpuacct/cpu.cfs_period_us", "100000"},
                       {"groups/cpu,cpuacct/job/cpu.cfs_quota_us", "25000"},
                       {"groups/cpu,cpuacct/job/cpu.cfs_period_us", "50000"}});
  EXPECT_EQ(slurm.memory(), 4000);
  EXPECT_EQ(slurm.cores(), 0.5);
}

TEST(ControlGroups, AContainerSeesOnlyItsOwnPartOfTheTree) {
  const Machine docker(
      {{"proc/self/cgroup", "4:memory:/docker/abc/inner"},
       {"proc/self/mountinfo", "33 23 0:29 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory"},
       {"sys/fs/cgroup/memory/memory.limit_in_bytes", "4000"},
       {"sys/fs/cgroup/memory/inner/memory.limit_in_bytes", "3000"}});
  EXPECT_EQ(docker.memory(), 3000);
}

TEST(ControlGroups, TheUsualPlaceIsReadWithoutATableOfMounts) {
  const Machine bare({{"sys/fs/cgroup/memory.max", "4000"}, {"sys/fs/cgroup/memory.high", "3000"}});
  EXPECT_EQ(bare.memory(), 3000);
}

TEST(ControlGroups, WhatCannotBeReadIsNoLimit) {
  const Machine odd({{"proc/self/cgroup", "0::/../outside"},
                     {"sys/fs/outside/memory.max", "1"},
                     {"sys/fs/cgroup/memory.max", ""},
                     {"sys/fs/cgroup/cpu.max", "100000"}});
  EXPECT_TRUE(std::isinf(odd.memory()));
  EXPECT_TRUE(std::isinf(odd.cores()));
}

}  // namespace
}  // namespace archipel
