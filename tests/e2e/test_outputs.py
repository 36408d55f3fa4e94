"""The rules for every output, as docs/reference/results-file.md states them."""

import os
import re
import resource
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import execute, start, structpca
from sweeps import ENDLESS, wait_for_trials
from table_data import write_plink

JOB = "--snr 2 --n 20 --trials 1 --estimator pca"
COMMANDS = {"pca": "pca t.csv --rank 2", "project": "project fit.h5 t.csv",
            "estimate": "estimate k.rel --estimator pca --rank 1", "sample": "sample --snr 2 --n 9",
            "theory": "theory --snr 2", "merge": "merge a.h5 a.h5", "run": f"run {JOB}"}
TABULAR = ("pca", "project", "estimate", "theory")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.standard_normal((12, 5)), [f"Doe, {c}" for c in "abcdefghijkl"],
                         list("vwxyz"))
    table.to_csv(folder / "t.csv")
    np.savetxt(folder / "k.rel", np.cov(rng.standard_normal((60, 200)) + rng.standard_normal(200)))
    (folder / "k.rel.id").write_text("".join(f"f p{i}\n" for i in range(60)))
    write_plink(str(folder / "c"), rng.integers(0, 3, (8, 6)))
    (folder / "cells").mkdir()
    counts = scipy.sparse.coo_matrix(rng.poisson(3, (4, 6)))
    scipy.io.mmwrite(folder / "cells/matrix.mtx", counts)
    (folder / "cells/barcodes.tsv").write_text("a\nb\nc\nd\ne\nf\n")
    (folder / "cells/features.tsv").write_text("g\nh\ni\nj\n")
    execute(["gzip", folder / "cells/features.tsv"])
    (folder / "job.ini").write_text("snr = 2\nnoise = empirical:k.rel\n")
    links = {"fam.csv": "c.fam", "id.csv": "k.rel.id", "pair.eigenval": "t.csv", "l.rel": "k.rel"}
    for link, target in links.items():
        os.symlink(target, folder / link)
    structpca(*COMMANDS["pca"].split(), "-o", "fit.h5", cwd=folder)
    structpca(*COMMANDS["run"].split(), "-o", "a.h5", cwd=folder)
    return folder


@pytest.fixture(autouse=True)
def copied_inputs(inputs, scratch_folder):
    shutil.copytree(inputs, ".", symlinks=True, dirs_exist_ok=True)


@pytest.fixture(scope="module")
def troubled_disk(tmp_path_factory):
    library = tmp_path_factory.mktemp("preload") / "troubled_disk.so"
    execute(["cc", "-shared", "-fPIC", Path(__file__).with_name("troubled_disk.c"), "-o", library,
             "-ldl"])
    return {"LD_PRELOAD": library}


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def write(command, output, *flags, **options):
    return structpca(*COMMANDS[command].split(), "-o", output, *flags, **options)


@pytest.mark.parametrize("words", [
    "pca c -o c.bed", "pca c.bed -o c.fam", "pca c.fam -o ./c.bim", "pca c -o fam.csv",
    "estimate k.rel -o k.rel.id", "estimate l.rel -o k.rel.id", "pca t.csv -o pair.eigenvec",
    "pca cells -o cells/matrix.mtx", "pca cells -o cells/barcodes.tsv",
    "pca cells -o cells/features.tsv", "project fit.h5 c -o c.bed",
    "theory job.ini -o id.csv", "sample job.ini --n 9 -o k.rel.id",
    "run job.ini --n 9 --trials 1 -o k.rel.id"])
def test_no_file_of_an_input_is_replaced(words):
    before = files()
    assert "is an input" in structpca(*words.split(), "--overwrite", status=2).stderr
    assert files() == before


def test_the_file_of_a_running_sweep_is_not_replaced():
    with start("run", *ENDLESS, "-o", "r.h5") as sweep:
        wait_for_trials(sweep, "r.h5")
        sweep.send_signal(signal.SIGSTOP)
        os.symlink("r.h5", "link.csv")
        identity = os.stat("r.h5").st_ino
        for command, name in [*((command, "r.h5") for command in COMMANDS), ("theory", "link.csv")]:
            assert "another structpca run" in write(command, name, "--overwrite", status=2).stderr
        assert os.stat("r.h5").st_ino == identity


@pytest.mark.parametrize("name", ["new.h5", "new.csv", "new.eigenvec"])
def test_the_slower_of_two_runs_to_one_name_keeps_its_results_aside(name):
    os.mkfifo("pipe")
    before = files()
    with start("pca", "pipe", "--rank", 1, "-o", name) as slower:
        # This opens once the run has found the name free.
        with open("pipe", "w") as pipe:
            write("pca", name)
            first = files()
            pipe.write(Path("t.csv").read_text())
        log = slower.communicate(timeout=120)[1]
    assert slower.returncode == 1 and first.items() <= files().items()
    spare = Path(re.search(r"are in (\S+) instead", log)[1])
    assert {path.name for path in files().keys() - first} == {
        spare.stem + path.suffix for path in first.keys() - before}
    structpca("pca", "t.csv", "--rank", 1, "-o", f"alone{spare.suffix}")
    if spare.suffix == ".h5":
        with h5py.File(spare) as saved, h5py.File("alone.h5") as alone:
            assert np.array_equal(saved["scores"], alone["scores"])
    else:
        assert spare.read_text() == Path(f"alone{spare.suffix}").read_text()


def test_a_sweep_that_began_during_the_work_keeps_its_file():
    os.mkfifo("pipe")
    with start("pca", "pipe", "-o", "r.h5", "--overwrite") as pca:
        with open("pipe", "w") as pipe, start("run", *ENDLESS, "-o", "r.h5") as sweep:
            wait_for_trials(sweep, "r.h5")
            sweep.send_signal(signal.SIGSTOP)
            pipe.write(Path("t.csv").read_text())
            pipe.close()
            assert "another structpca run" in pca.communicate(timeout=120)[1]
    with h5py.File("r.h5") as kept, h5py.File(f"r.{pca.pid}.h5") as spare:
        assert (pca.returncode, kept.attrs["kind"], spare.attrs["kind"]) == (1, "sweep", "pca")


@pytest.mark.parametrize("command, name, number", [
    ("pca", "old.eigenvec", signal.SIGINT), ("project", "old.h5", signal.SIGTERM),
    ("estimate", "old.csv", signal.SIGHUP), ("sample", "old.h5", signal.SIGINT),
    ("theory", "old.h5", signal.SIGTERM), ("merge", "old.h5", signal.SIGUSR1),
    ("run", "old.h5", signal.SIGHUP)])
def test_a_signal_leaves_the_folder_as_it_was(command, name, number, troubled_disk):
    Path(name).write_text("old")
    before = files()
    write(command, name, "--overwrite", env={**troubled_disk, "DISK_SIGNAL": int(number)},
          status=-number, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    assert files() == before


def test_an_ignored_signal_stays_ignored(troubled_disk):
    write("sample", "new.h5", env={**troubled_disk, "DISK_SIGNAL": int(signal.SIGHUP)},
          preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    assert h5py.is_hdf5("new.h5")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_full_disk_keeps_the_old_file(command, troubled_disk):
    Path("old").write_text("old")
    before = files()
    run = write(command, "old", "--overwrite", env={**troubled_disk, "DISK_ROOM": 10}, status=1)
    assert "No space left" in run.stderr and files() == before


def test_a_limit_on_file_sizes_is_an_error_and_leaves_no_draft():
    before = files()
    run = write("pca", "new.csv", status=1,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)))
    assert "File too large" in run.stderr and files() == before


def test_an_eigenvec_never_comes_without_its_eigenval(troubled_disk):
    write("pca", "whole.eigenvec")
    structpca("pca", "t.csv", "--rank", 1, "-o", "old.eigenvec")
    before = files()
    room = {**troubled_disk, "DISK_ROOM": os.path.getsize("whole.eigenvec")}
    for name in ("new.eigenvec", "old.eigenvec"):
        write("pca", name, "--overwrite", env=room, status=1)
        assert files() == before
    write("pca", "old.eigenvec", "--overwrite")
    assert files().keys() == before.keys()
    assert Path("old.eigenval").read_text() == Path("whole.eigenval").read_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_name_gets_what_its_ending_says_or_is_refused(command):
    before = files()
    for name in ("-", "e.npy", "e.csv.gz", *(() if command in TABULAR else ("e.tsv",))):
        assert "--output" in write(command, name, status=2).stderr
    assert files() == before
    write(command, "e.out")
    assert h5py.is_hdf5("e.out") == (command != "theory")
    if command in TABULAR:
        write(command, "e.csv")
        write(command, "e.TSV")
        pd.testing.assert_frame_equal(pd.read_csv("e.TSV", sep="\t"), pd.read_csv("e.csv"))


def test_a_sweep_is_resumed_whatever_its_name():
    os.rename("a.h5", "a.txt")
    assert "nothing to do" in write("run", "a.txt").stderr


@pytest.mark.parametrize("shape, side", [
    ((30, 10**6), "columns"), ((10**6, 30), "rows"), ((8, 3 * 10**6), "columns"),
    ((30000, 20000), "columns")])
def test_too_little_memory_names_the_side_to_shorten(shape, side):
    scipy.io.mmwrite("huge.mtx", scipy.sparse.eye(*shape))
    run = structpca("pca", "huge.mtx", "--solver", "exact", "-o", "new.h5", status=2,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)))
    assert f"keep fewer {side}" in run.stderr
