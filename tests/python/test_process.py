"""The extension as a guest in Python's process: other libraries, threads, signals and memory."""

import re
import signal
import sys
import textwrap
from pathlib import Path

import pytest
from building import cached
from support import ROOT, execute, spawn
from support import structpca as program

import structpca

core = pytest.importorskip("structpca._core", reason="the extension is not built")

WORK = """
import threadpoolctl
before = threadpoolctl.threadpool_info()
random = numpy.random.default_rng(0)
table = random.standard_normal((300, 200)) + 0.2 * random.choice([-1, 1], (300, 1))
plain = sklearn.decomposition.PCA(1, svd_solver="full").fit_transform(table)
ours = structpca.PCA(1, threads=3).fit(table)
numpy.testing.assert_allclose(abs(ours.pca_scores_), abs(plain), atol=1e-8)
assert structpca.estimate(table @ table.T).attrs["spikes"] == 1
with h5py.File("own.h5", "w") as file:
    file["scores"] = ours.scores_
instance = structpca.sample(2.3, 50_000)
assert abs(instance.mse(instance.run("oamp")) - instance.mmse) < 0.005
after = {pool["filepath"]: pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
assert all(after[pool["filepath"]] == pool["num_threads"] for pool in before)
"""


def python(script, **options):
    return execute([sys.executable, "-c", textwrap.dedent(script)], **options)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("extension_first", [True, False])
def test_it_works_beside_numpy_h5py_and_scikit_learn(extension_first, threads):
    # Importing the package loads NumPy, so the extension's libraries go first by ctypes.
    ours = f"import ctypes; ctypes.CDLL({core.__file__!r}); import structpca\n"
    others = "import sklearn.decomposition, h5py, numpy\n"
    python((ours + others if extension_first else others + ours) + WORK,
           env={"OMP_NUM_THREADS": threads})


def test_a_forked_child_fits_after_its_parent_has():
    python("""
        import multiprocessing, numpy, structpca
        random = numpy.random.default_rng(0)
        table = random.standard_normal((300, 200)) + 0.2 * random.choice([-1, 1], (300, 1))

        def fit(threads):
            return structpca.PCA(1, threads=threads).fit_transform(table)

        first = fit(2)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            for scores in *pool.map_async(fit, [2, None]).get(timeout=60), fit(2):
                numpy.testing.assert_allclose(scores, first, atol=1e-6)
        """, env={"OMP_NUM_THREADS": 2})


def test_threads_limits_an_openblas_that_does_not_follow_openmp():
    """A stand-in answers for the pthread build, which conda's NumPy loads."""
    Path("pthread.cpp").write_text("""
        #include <cstdio>
        static int count = 8;
        extern "C" int openblas_get_parallel() { return 1; }
        extern "C" int openblas_get_num_threads() { return count; }
        extern "C" void openblas_set_num_threads(int now) { std::printf("%d ", count = now); }
        """)
    execute([cached("CMAKE_CXX_COMPILER"), "-shared", "-fPIC", "pthread.cpp", "-o", "pthread.so"])
    counts = python("""
        import ctypes, numpy, structpca
        ctypes.CDLL("./pthread.so", ctypes.RTLD_GLOBAL)
        structpca.PCA(1, threads=1).fit(numpy.eye(5))
        """).stdout
    assert counts.split() == ["1", "8"]


def test_the_extension_links_neither_mpi_nor_hdf5():
    libraries = execute(["ldd", core.__file__]).stdout
    assert "blas" in libraries and not re.search("libmpi|libhdf5", libraries)


def test_every_file_states_one_version():
    version = structpca.__version__
    assert core.version() == version and version in program("--version").stdout
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("call", [
    "structpca.theory(numpy.linspace(1, 9, 9000), mu=numpy.linspace(0, 1, 5), iterations=60)",
    "structpca.sample(0.9, 200_000).run('amp-ap', iterations=100)",
    "structpca.estimate(table[:2500] + table[:2500].T)",
    "pca.fit(table)",
])
def test_other_threads_run_and_ctrl_c_ends_a_call(call):
    """The interrupt is sent by a thread that can only speak while the extension has let go."""
    Path("long.py").write_text(textwrap.dedent(f"""
        import os, signal, sys, threading, time, traceback, numpy, structpca
        table = numpy.random.default_rng(0).standard_normal((3000, 2500))
        pca = structpca.PCA(3)
        compiled = ("job.theory()", "_trial.run(", "estimate_matrix(", "fit_table(")

        def interrupt(main):
            seen = 0
            while seen < 3:
                time.sleep(0.02)
                line = traceback.extract_stack(sys._current_frames()[main])[-1].line
                seen = seen + 1 if any(name in line for name in compiled) else 0
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt, args=[threading.get_ident()], daemon=True).start()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        {call}
        print("finished")
        """))
    with spawn([sys.executable, "long.py"]) as process:
        output, errors = process.communicate(timeout=300)
    assert process.returncode == -signal.SIGINT and not output, errors


def test_an_operator_refuses_before_memory_runs_out_and_gives_it_back():
    python("""
        import re, resource, numpy, structpca
        def used():
            return 1024 * int(re.search(r"VmRSS:\\s*(\\d+)", open("/proc/self/status").read())[1])

        instance = structpca.sample(2.3, 200_000)
        matrix, start = instance.operator, used()
        vectors = numpy.random.default_rng(0).standard_normal((200_000, 8))
        first = matrix @ vectors
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + 400_000_000, -1))
        try:
            for _ in range(100):
                vectors = numpy.tanh(matrix @ vectors)
        except MemoryError as error:
            assert "sample another" in str(error) and "ulimit" in str(error), error
        else:
            raise AssertionError("800 products of 6.4 MB each fitted")
        assert instance.mse(instance.signal) == 0 and used() > start + 100e6
        del instance, matrix, vectors, first
        assert used() < start + 60e6
        """)


def test_an_instance_that_cannot_fit_is_refused_at_once():
    with pytest.raises(MemoryError, match="lower n"):
        structpca.sample(2, 1e6, basis="haar-dense")
