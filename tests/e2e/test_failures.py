"""What a cluster can do to a sweep: each ends it with one message, and none hangs it."""

import os
import re
import resource
import signal
import time
from pathlib import Path

import pytest
from support import command, execute, spawn, start, structpca, wait_until
from sweeps import (ENDLESS, LONG_TRIALS, QUICK, contents, folder_listing, rank_pids,
                    wait_for_trials)

JOB = (*QUICK, "--trials", 4)
OMPIO = {"OMPI_MCA_io": "ompio"}


def only_error(log):
    errors = re.findall("^error: .*", log, re.MULTILINE)
    assert len(errors) == 1, log
    return errors[0]


def test_a_bad_job_is_reported_once():
    run = structpca("run", "--snr", 2, "--mu", 1.5, "-o", "r.h5", ranks=4, status=2)
    assert "1.5" in only_error(run.stderr) and folder_listing() == []


@pytest.mark.parametrize("rank", [0, 2])
def test_a_write_that_fails_on_one_rank_ends_the_run(rank):
    with start("run", *ENDLESS, "-o", "r.h5", ranks=3) as process:
        wait_for_trials(process, "r.h5")
        resource.prlimit(rank_pids(process)[rank], resource.RLIMIT_FSIZE, (4096, 4096))
        log = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert re.match(f"error: {'rank 2: ' if rank else ''}cannot write .*r.h5", only_error(log))
    assert "damaged" not in structpca("status", "r.h5").stdout


def test_an_exception_in_one_rank_s_trial_ends_the_run():
    job = ("--snr", 2, "--n", 1_000_000, "--trials", 1000, "-o", "r.h5")
    with start("run", *job, ranks=2) as process:
        assert "running" in process.stderr.readline()
        resource.prlimit(rank_pids(process)[1], resource.RLIMIT_DATA, (1 << 29, 1 << 29))
        log = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert re.match(r"error: rank 1: out of memory in trial \d of quartic:0, rademacher, n = 1000",
                    only_error(log))


def test_a_disk_that_fills_during_creation_leaves_the_old_file():
    structpca("run", *JOB, "-o", "r.h5")
    before = Path("r.h5").read_bytes()
    extension = command("run", *QUICK, "--trials", 50_000, "-o", "r.h5")
    run = execute(["prlimit", "--fsize=6000000", *extension], status=1)
    assert "File too large" in only_error(run.stderr)
    assert Path("r.h5").read_bytes() == before and folder_listing() == ["r.h5"]


@pytest.mark.parametrize("output, cause", [
    ("absent/r.h5", "there is no folder"), (".", "it is a folder"),
    ("/dev/null", "not a regular file"), ("closed/r.h5", "Permission denied"),
    ("protected.h5", "Permission denied")])
def test_an_output_that_cannot_be_written_is_refused(output, cause):
    os.mkdir("closed", 0o555)
    Path("protected.h5").touch(0o444)
    # Root may write anywhere, until it gives that privilege up.
    plain = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    run = execute([*plain, *command("run", *JOB, "-o", output, "--overwrite", ranks=2)], status=2)
    assert cause in only_error(run.stderr) and os.path.getsize("protected.h5") == 0


@pytest.mark.parametrize("output, cause", [
    ("./job.ini", "is an input of this run"), ("t.txt", "is an input of this run"),
    ("r.CSV", "summary --csv")])
def test_an_output_that_is_a_mistake_is_refused(output, cause):
    inputs = {"job.ini": "snr = 2\nbasis = data:t.txt\n", "t.txt": "0.5 2\n3 0.1\n"}
    for name, text in inputs.items():
        Path(name).write_text(text)
    run = structpca("run", "job.ini", "-o", output, "--overwrite", status=2)
    assert cause in only_error(run.stderr)
    assert {name: Path(name).read_text() for name in folder_listing()} == inputs


@pytest.mark.parametrize("top, env", [
    ("ufs:a b", {}), ("ufs:a b", OMPIO), ("a", {**OMPIO, "OMPI_MCA_sharedfp": "lockedfile"})])
def test_unusual_file_names_work(top, env):
    folder = Path(top, "x" * 200, "y" * 200)
    folder.mkdir(parents=True)
    structpca("run", *JOB, "-o", folder / "λ2.h5", ranks=2, env=env)
    assert contents(folder / "λ2.h5")["done"].all() and os.listdir(folder) == ["λ2.h5"]


@pytest.mark.parametrize("job, advice", [
    (("--n", "1e7", "--basis", "haar-dense"), "of memory.* lower n, or use basis = haar"),
    (("--n", "1e6", "--trials", "1e8", "--estimator", "pca", "--store-eigenvalues", "yes"),
     "free on its disk; turn store-eigenvalues off")])
def test_a_job_that_cannot_fit_is_refused(job, advice):
    words = ("run", "--snr", 2, *job, "-o", "r.h5")
    assert re.search(advice, only_error(structpca(*words, ranks=2, status=2).stderr))
    assert re.search(f"warning: .*{advice}", structpca(*words, "--dry-run").stderr)
    assert folder_listing() == []


def test_a_world_of_one_in_a_step_of_several_is_refused():
    step = {"SLURM_JOBID": 7, "SLURM_STEP_ID": 0, "SLURM_NODELIST": "localhost", "SLURM_PROCID": 0}
    run = structpca("run", *JOB, "-o", "r.h5", env={**step, "SLURM_STEP_NUM_TASKS": 4}, status=2)
    assert "--mpi=pmix" in only_error(run.stderr) and folder_listing() == []
    structpca("run", *JOB, "-o", "r.h5", env={**step, "SLURM_STEP_NUM_TASKS": 1})


def test_threads_beyond_the_affinity_mask_get_one_warning():
    confined = ["taskset", "--cpu-list", min(os.sched_getaffinity(0))]
    words = ("run", *JOB, "--overwrite", "-o", "r.h5")
    log = execute([*confined, *command(*words, "--threads", 2, ranks=2)]).stderr
    assert log.count("--map-by slot:PE=2") == 1
    assert "warning" not in execute([*confined, *command(*words)]).stderr


@pytest.mark.parametrize("variable, value", [("OMP_THREAD_LIMIT", 1), ("OMP_MAX_ACTIVE_LEVELS", 0)])
def test_blas_does_not_wait_for_threads_that_openmp_withholds(variable, value):
    words = ("run", "--snr", 2, "--n", 400, "--basis", "haar-dense", "--estimator", "pca",
             "--trials", 1, "--threads", 2, "--walltime", "60s", "-o", "r.h5")
    log = structpca(*words, env={variable: value}).stderr
    assert f"{variable} allows a rank only 1 thread" in log


@pytest.mark.parametrize("setting", [{"OMP_THREAD_LIMIT": 1}, {"OMP_DYNAMIC": "true"}])
def test_nor_does_it_in_sample_and_estimate(setting):
    # More threads than CPUs, so that a dynamic OpenMP withholds some.
    confined = ["taskset", "--cpu-list", min(os.sched_getaffinity(0))]
    env = {"OMP_NUM_THREADS": 2, "OMP_WAIT_POLICY": "passive", **setting}
    execute([*confined, *command("sample", "--snr", 2, "--n", 200, "-o", "y.h5")], env=env)
    structpca("estimate", "y.h5", "-o", "e.h5", env=env)
    assert folder_listing() == ["e.h5", "y.h5"]


@pytest.mark.parametrize("rows, cause", [
    (["0.5,2,7"] * 3, "every column taken from t.csv is constant"),
    ([",".join([cell] * 32_767) for cell in ("0.5", "1.5")], "at most 32766 columns")])
def test_a_table_that_gives_no_basis_is_refused_before_any_work(rows, cause):
    Path("t.csv").write_text("\n".join(rows))
    run = structpca("run", "--snr", 2, "--basis", "data:t.csv", "-o", "r.h5", status=2)
    assert cause in only_error(run.stderr) and folder_listing() == ["t.csv"]


def test_threads_follow_the_job_and_not_openblas_s_variable():
    def threads_in_use(threads):
        words = ("run", *ENDLESS[:2], "--n", 100_000, "--estimator", "oamp", "--trials", 10_000,
                 "--threads", threads, "--overwrite", "-o", f"{threads}.h5")
        with start(*words, env={"OMP_NUM_THREADS": None, "OPENBLAS_NUM_THREADS": 8}) as process:
            wait_for_trials(process, f"{threads}.h5")
            return len(os.listdir(f"/proc/{process.pid}/task"))

    assert threads_in_use(3) - threads_in_use(1) == 2


def test_waiting_ranks_sleep():
    """A rank that spins in MPI is always ready to run, however loaded the machine is."""
    def asleep(pid):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "S"

    with start("run", *LONG_TRIALS[:-1], 1, "-o", "r.h5", ranks=4) as process:
        assert "running" in process.stderr.readline()
        wait_until(lambda: "theory:  3 of 3" in structpca("status", "r.h5").stdout)
        for pid in rank_pids(process).values():
            assert sum(time.sleep(0.002) or asleep(pid) for _ in range(100)) >= 10


def test_a_killed_run_leaves_no_lock_file_of_mpi_s():
    as_on_several_nodes = {"OMPI_MCA_sharedfp": "lockedfile"}
    with start("run", *ENDLESS, "-o", "r.h5", ranks=2, env=as_on_several_nodes) as process:
        wait_for_trials(process, "r.h5")
        for pid in rank_pids(process).values():
            os.kill(pid, signal.SIGKILL)
        process.wait(timeout=120)
    assert folder_listing() == ["r.h5"]


def test_a_closed_log_does_not_end_a_sweep():
    with spawn(command("run", *JOB, "-o", "r.h5")) as process:
        process.stderr.close()
        assert process.wait(timeout=120) == 0
    assert contents("r.h5")["done"].all()
