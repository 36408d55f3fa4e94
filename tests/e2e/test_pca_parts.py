"""A table that is divided among ranks, or streamed, gives the fit of one that is read whole."""

import gzip
import os
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse
from nodes import nodes_or_skip
from slurm_cluster import cluster_or_skip
from support import MPIRUN, ROOT, command, execute, structpca
from table_data import group_factors, pca, planted, project, read_result, write_plink

KRYLOV = ("--solver", "krylov", "--rank", 2)


def counts(rows=203, columns=150):
    """Values of 0, 1 and 2 with two strong components, and a constant column."""
    rng = np.random.default_rng(0)
    table = planted(group_factors(rows, 2, rng), columns, [8, 5], rng)
    table[:, 7] = 0
    return np.digitize(table, [0, 1]).astype(float)


def with_gaps(table):
    return np.where(np.random.default_rng(1).random(table.shape) < 0.02, np.nan, table)


def write_sparse(group, matrix):
    group["data"], group["indices"] = matrix.data, matrix.indices.astype(np.int64)
    group["indptr"] = matrix.indptr.astype(np.int64)


def h5ad(table, layout):
    with h5py.File("t.h5ad", "w") as file:
        file.create_group("obs"), file.create_group("var")
        if layout == "dense":
            file["X"] = table
        else:
            write_sparse(file.create_group("X"), scipy.sparse.csr_matrix(table).asformat(layout))
            file["X"].attrs.update({"encoding-type": f"{layout}_matrix", "shape": table.shape})
    return "t.h5ad"


def ten_x(table):
    """With an antibody among the genes."""
    table = np.insert(table, 3, np.arange(len(table)), axis=1)
    names = np.arange(max(table.shape)).astype("S")
    with h5py.File("t.h5", "w") as file:
        group = file.create_group("matrix")
        write_sparse(group, scipy.sparse.csr_matrix(table))
        group["shape"], group["barcodes"] = table.shape[::-1], names[:len(table)]
        group["features/name"] = names[:table.shape[1]]
        group["features/feature_type"] = np.array(
            ["Antibody" if j == 3 else "Gene Expression" for j in range(table.shape[1])], "S")
    return "t.h5"


def bed(table):
    """With a marker on X among the others."""
    name = write_plink("t", np.insert(table, 3, np.arange(len(table)) % 3, axis=1))
    Path("t.bim").write_text(Path("t.bim").read_text().replace("1\tm3\t", "X\tm3\t"))
    return name


def npy(table):
    np.save("t.npy", table)
    return "t.npy"


def whole_fit(table, *options):
    """Through gzip, which no reader takes by lines."""
    with gzip.open("whole.npy.gz", "wb", compresslevel=1) as file:
        np.save(file, table)
    return pca("whole.npy.gz", *KRYLOV, *options, output="whole.h5")


def assert_same_fit(found, expected):
    for name in ["scores", "pca_scores", "loadings"]:
        np.testing.assert_allclose(found[name], expected[name], rtol=0,
                                   atol=1e-3 * np.abs(expected[name]).max())


@pytest.mark.parametrize("write, gaps, options, side", [
    (bed, True, ["--genotypes"], "columns"),
    (lambda table: npy(table.astype(np.float32)), True, [], "rows"),
    (lambda table: npy(np.asfortranarray(table, ">f8")), False, ["--scale"], "columns"),
    (lambda table: npy(table.T.astype(np.int8, order="C")), False, ["--transpose"], "columns"),
    (lambda table: h5ad(table, "csr"), False, ["--counts"], "rows"),
    (lambda table: h5ad(table, "csc"), True, [], "rows"),
    (lambda table: h5ad(table, "dense"), False, [], "rows"),
    (ten_x, False, ["--poisson"], "rows"),
], ids=["bed", "float32", "fortran", "transposed", "csr", "csc", "dense", "10x"])
def test_a_divided_table_gives_the_fit_of_a_whole_one(write, gaps, options, side):
    table = with_gaps(counts()) if gaps else counts()
    found = pca(write(table), *KRYLOV, *options, ranks=3)
    assert f"by {side} among 3 ranks" in found.stdout
    assert_same_fit(found, whole_fit(table, *set(options) - {"--transpose"}))


@pytest.fixture
def nodes(scratch_folder):
    yield from nodes_or_skip()


def test_three_nodes_divide_a_table(nodes):
    run = execute(nodes.mpirun("pca", bed(counts()), *KRYLOV, "-o", "three.h5"), env=nodes.env)
    assert "by columns among 3 ranks" in run.stdout
    assert_same_fit(read_result("three.h5"), pca("t.bed", *KRYLOV))


@pytest.fixture
def cluster():
    yield from cluster_or_skip()


def test_the_slurm_script_divides_a_table(cluster):
    job = cluster.submit(ROOT / "slurm" / "pca.sbatch", bed(counts()), *KRYLOV, "-o", "job.h5")
    state, log = cluster.finish(job)["JobState"], Path(f"structpca-{job}.log").read_text()
    assert state == "COMPLETED" and "by columns among 2 ranks" in log, log
    assert_same_fit(read_result("job.h5"), pca("t.bed", *KRYLOV))


def limited(megabytes, *words, status=0):
    return execute(["prlimit", f"--as={megabytes}000000", *command(*words)], status=status)


def tight_limit(name):
    """Megabytes of address space that leave 30 or so beside the work: too few to hold a table."""
    plan = structpca("pca", name, *KRYLOV, "--dry-run").stdout
    work = float(re.search(r"(\S+) MB for the work", plan)[1])
    least = next(megabytes for megabytes in range(300, 900, 10)
                 if limited(megabytes, "pca", name, "--dry-run", status=None).returncode == 0)
    return least + int(work) + 30


@pytest.mark.parametrize("write", [bed, npy, lambda table: npy(np.asfortranarray(table))],
                         ids=["bed", "rows", "columns"])
def test_a_streamed_table_gives_the_fit_of_a_held_one(write):
    name = write(with_gaps(counts(601, 500)))
    limit = tight_limit(name)
    assert "streamed" in limited(limit, "pca", name, *KRYLOV, "-o", "streamed.h5").stdout
    held = pca(name, *KRYLOV)
    assert "streamed" not in held.stdout
    assert_same_fit(read_result("streamed.h5"), held)

    # Other rows than the fit's, which would just keep their scores.
    name = write(np.roll(counts(601, 500), 1, axis=1))
    limited(limit, "project", "fit.h5", name, "-o", "placed.h5")
    np.testing.assert_allclose(read_result("placed.h5").scores, project(name).scores, atol=1e-8)


def test_a_dry_run_reads_no_value_and_writes_nothing():
    np.lib.format.open_memmap("t.npy", "w+", np.float32, (8000, 5000))[-1, -1] = np.inf
    plan = structpca("pca", "t.npy", "--dry-run", ranks=2).stdout
    assert "8000 rows x 5000 columns" in plan and "krylov" in plan
    assert "80 MB of the table's 160 MB" in plan.replace(".0 ", " ")
    assert os.listdir() == ["t.npy"]


def test_an_infinite_value_is_named_by_its_place_in_the_whole_table():
    table = counts()
    table[200, 9] = np.inf
    for name in [npy(table), h5ad(table, "csr")]:
        log = structpca("pca", name, *KRYLOV, "-o", "f.h5", ranks=2, status=2).stderr
        assert "row 201, column 10 (counting from 1) is inf" in log


def test_copies_are_compared_in_full():
    """The one changed value lies between the samples that are taken of a shared file."""
    words = [MPIRUN]
    for rank in "01":
        os.mkdir(rank)
        words += ["-n", 1, "-wdir", os.path.abspath(rank), *command("pca", "t.npy", "--dry-run"),
                  ":"]
    np.save("0/t.npy", np.zeros((2000, 1000)))
    shutil.copy("0/t.npy", "1")
    os.utime("0/t.npy", (1, 1))
    execute(words[:-1])
    np.load("1/t.npy", mmap_mode="r+")[-1, -1] = 1
    assert "t.npy is not the table that rank 0 has read" in execute(words[:-1], status=2).stderr
