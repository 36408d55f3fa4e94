#include "scratch_folder.hpp"
#include "support/memory.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

TEST_CASE("The memory limit is the least of the machine's and of every enclosing cgroup's") {
    const ScratchFolder root;
    CHECK_FALSE(node_memory_limit(root.path));
    root.write("proc/meminfo", "MemTotal: 9000 kB\nMemFree: 10 kB\nMemAvailable: 8000 kB\n");
    CHECK(node_memory_limit(root.path).value().bytes == 8000 * 1024);

    SECTION("version 2") {
        root.write("proc/self/cgroup", "0::/slurm/job_7/task_0\n");
        root.write("sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n");
        root.write("sys/fs/cgroup/slurm/job_7/memory.max", "5000\n");
        root.write("sys/fs/cgroup/slurm/memory.max", "6000\n");
        root.write("sys/fs/cgroup/slurm/memory.stat", "anon 500\nfile 4000\n");
    }
    SECTION("version 2, with files in a tmpfs") {
        root.write("proc/self/cgroup", "0::/job\n");
        root.write("sys/fs/cgroup/job/memory.max", "9000\n");
        root.write("sys/fs/cgroup/job/memory.stat", "anon 1000\nfile 7000\nshmem 3000\n");
    }
    SECTION("version 1, with files in a tmpfs") {
        root.write("proc/self/cgroup", "4:memory:/\n");
        root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n");
        root.write("sys/fs/cgroup/memory/memory.stat", "total_rss 1000\ntotal_shmem 3000\n");
    }
    SECTION("version 1, in a container that sees only its own group") {
        root.write("proc/self/cgroup", "5:cpu,cpuacct:/\n4:memory:/docker/ab:12\n0::/\n");
        root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n");
        root.write("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss_huge 3\ntotal_rss 2000\n");
    }
    CHECK(node_memory_limit(root.path).value().bytes == 5000);
    CHECK_THAT(node_memory_limit(root.path).value().source, Contains("cgroup"));
}

TEST_CASE("Under ulimit, a process has what it does not use yet") {
    const ScratchFolder root;
    root.write("proc/meminfo", "MemAvailable: 8000 kB\n");
    root.write("proc/self/status", "VmPeak:\t 900 kB\nVmSize:\t 100 kB\nVmData:\t 10 kB\n");
    root.write("proc/self/limits", "Max data size   unlimited   unlimited   bytes\n");
    CHECK_FALSE(process_memory_limit(root.path));

    root.write("proc/self/limits",
               "Max data size   unlimited   unlimited   bytes\n"
               "Max address space   502400   900000   bytes\n");
    CHECK(process_memory_limit(root.path).value().bytes == 400'000);
    CHECK(process_memory_limit(root.path).value().source == "ulimit -v leaves");
    CHECK(node_memory_limit(root.path).value().bytes == 8000 * 1024);

    root.write("proc/self/limits",
               "Max data size   30240   unlimited   bytes\n"
               "Max address space   502400   900000   bytes\n");
    CHECK(process_memory_limit(root.path).value().bytes == 20'000);
}

TEST_CASE("Ranks that share a node find the same room, whichever of them takes its part first") {
    const ScratchFolder root;
    root.write("proc/meminfo", "MemAvailable: 8000 kB\n");
    root.write("proc/self/status", "RssAnon:\t 100 kB\n");
    const SharedNode node(3, root.path);
    root.write("proc/self/status", "RssAnon:\t 1100 kB\n");
    for (const char* now : {"MemAvailable: 7000 kB\n", "MemAvailable: 2000 kB\n"}) {
        root.write("proc/meminfo", now);
        CHECK(node.limit().value().bytes == 5000 * 1024);
    }
}

TEST_CASE("A refusal of memory names the task, the ranks and the way out") {
    CHECK_NOTHROW(require_memory(1000, "a little"));
    CHECK_THROWS_WITH(
        require_memory({"a lot", [](int ranks) { return 1e15 * ranks; },
                        [](int, double) { return "ask for less"; }},
                       2, 1),
        StartsWith("a lot needs 2 PB of memory for 2 ranks on this node, more than") &&
            EndsWith("; ask for less"));
}

}  // namespace
}  // namespace structpca
