"""A geneticist's way from PLINK's files and lists to covariates."""

import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import ROOT, execute, structpca
from table_data import distance, pca, project, write_plink

COHORT = runpy.run_path(str(ROOT / "examples" / "simulate_cohort.py"))
genotypes = COHORT["genotypes"]
needs_plink = pytest.mark.skipif(not (shutil.which("plink2") and shutil.which("plink1.9")),
                                 reason="PLINK 1.9 or 2 is not installed")


def plink(words, program="plink2"):
    return execute([program, *words.split(), "--memory", 640, "--threads", 1]).stdout


def listed(name, lines):
    Path(name).write_text("".join(f"{line}\n" for line in lines))
    return name


@pytest.fixture(name="counts")
def three_chromosomes():
    """chr1, chr2 and chr23, of 100 markers each."""
    counts = genotypes(np.eye(2)[np.arange(101) % 2], 300, 0.1, np.random.default_rng(0))
    counts[0] = 1  # PLINK's eigenvalues count the markers that do not vary, and ours do not.
    for part, chromosome in enumerate([1, 2, 23]):
        COHORT["write_plink"](Path(f"chr{chromosome}"), counts[:, 100 * part:][:, :100], chromosome)
    return counts


def assert_scores_of(fit, values, *options):
    expected = pca(np.ascontiguousarray(values), *options, "--scores", "pca", output="whole.h5")
    assert expected.rank > 0
    np.testing.assert_allclose(fit.pca_scores, expected.pca_scores, atol=1e-3)


@pytest.mark.parametrize("solver, ranks", [("exact", None), ("krylov", 3)])
def test_files_and_lists_give_the_table_that_they_describe(counts, solver, ranks):
    rows = [i for i in range(101) if i % 7 and i != 3]
    columns = [j for j in range(200) if j % 3 and j != 101]
    fit = pca("chr1.bed", "chr23.bed", "chr2", "--solver", solver,
              "--keep", listed("keep", ["#FID\tIID", "f0 p1",
                                        *(f"f{i} p{i} 0" for i in [3, *rows])]),
              "--remove", listed("remove", ["p3"]),
              "--extract", listed("in", (f"m{j // 100 + 1}_{j % 100}" for j in [*columns, 101])),
              "--exclude", listed("out", ["m2_1 m1_0"]), ranks=ranks)
    assert fit.row_label == [f"p{i}" for i in rows] and len(fit.column_label) == len(columns)
    assert "left out 100 markers" in fit.stderr and '1 row that the table lacks' in fit.stderr
    assert_scores_of(fit, counts[rows][:, columns], "--genotypes")


@pytest.mark.parametrize("ending", ["csv", "mtx", "npy"])
def test_other_tables_are_joined_too(counts, ending):
    frame = pd.DataFrame(counts).rename(index="a b{}".format, columns="g{}".format)
    names = [f"{part}.{ending}" for part in "ab"]
    for name, part in zip(names, [frame.iloc[:, :70], frame.iloc[:, 70:]]):
        {"csv": part.to_csv, "npy": lambda name: np.save(name, part),
         "mtx": lambda name: scipy.io.mmwrite(name, scipy.sparse.coo_matrix(part))}[ending](name)
    assert_scores_of(pca(*names), counts)
    if ending == "csv":
        assert_scores_of(pca(*names, "--remove", listed("r", ["a b0"])), counts[1:])


@pytest.mark.parametrize("words, message", [
    ("chr1.bed chr1.bed", "given twice"), ("chr1.bed other.bed", 'row 1 is "p0" in one and "p100"'),
    ("chr1.bed short.bed", "101 and 50 rows"), ("chr1.bed t.npy", "only one holds genotypes"),
    ("chr1.bed --keep list", "leaves nothing"), ("chr1.bed --extract list", "leaves nothing"),
    ("t.npy --keep list", "have no labels"), ("t.npy --maf 0.1", "add --genotypes"),
    ("chr1.bed --maf 0.6", "maf"), ("chr1.bed --fit-on absent", "absent"),
    ("chr1.bed --eigenvec plink3", "none of plink1"), ("chr1.bed -o ./x.h5", "are one file"),
    ("chr1.bed --remove list -o list --overwrite", "is an input"),
    ("chr1.bed chr2.bed -o chr2.fam --overwrite", "is an input")])
def test_what_cannot_be_done_is_refused(counts, words, message):
    write_plink("other", counts, [f"p{100 - i}" for i in range(101)])
    write_plink("short", counts[:50])
    np.save("t.npy", counts)
    listed("list", ["nobody"])
    assert message in structpca("pca", *words.split(), "-o", "x.h5", status=2).stderr
    assert not Path("x.h5").exists()


@needs_plink
def test_maf_keeps_the_markers_that_plink_keeps(counts):
    plink("--bfile chr1 --maf 0.2 --write-snplist")
    fit = pca("chr1.bed", "--maf", 0.2, "--rank", 1, "--exclude", listed("empty", []))
    kept = np.array(fit.column_label)[fit.loadings[:, 0] != 0]
    assert list(kept) == Path("plink2.snplist").read_text().split() and len(kept) < 90
    assert f"Dropped {100 - len(kept)} markers" in fit.stderr and "constant" not in fit.stderr


@needs_plink
@pytest.mark.parametrize("source", ["--bfile chr1", "--vcf set.vcf"])
@pytest.mark.parametrize("program, flag, style", [
    ("plink2", "", "plink2"), ("plink1.9", "", "plink1"), ("plink1.9", "--double-id", "double-id")])
def test_each_plink_loads_the_eigenvec_and_its_own_lists_fit(counts, source, program, flag, style):
    plink("--bfile chr1 --export vcf --out set")
    table = "chr1.bed" if "bfile" in source else "set.vcf"
    plink(f"{source} {flag} --pca 2 --write-snplist --make-just-fam --out theirs", program)
    run = structpca("pca", table, "--rank", 2, "--keep", "theirs.fam", "--eigenvec", style,
                    "--scores", "pca", "-o", "ours.eigenvec", "-o", "fit.h5")
    assert "lacks" not in run.stderr and "may be noise" not in run.stderr
    ours, theirs = ([line.split() for line in Path(f"{name}.eigenvec").read_text().splitlines()]
                    for name in ("ours", "theirs"))
    assert [line[:-2] for line in ours] == [line[:-2] for line in theirs]
    assert np.loadtxt("ours.eigenval") == pytest.approx(np.loadtxt("theirs.eigenval"), rel=1e-3)
    plink(f"{source} {flag} --covar ours.eigenvec --write-covar --out used", program)
    loaded = pd.read_csv("used.cov", sep=r"\s+").iloc[:, -2:].to_numpy()
    assert distance(loaded, np.array([line[-2:] for line in theirs[-101:]], float)) < 1e-4


@needs_plink
def test_eigenvalues_with_missing_calls_are_as_the_manual_says():
    rng = np.random.default_rng(0)
    people = genotypes(np.eye(2)[np.arange(400) % 2], 4000, 0.015, rng)
    people[rng.random(people.shape) < 0.2] = np.nan
    write_plink("set", people)
    plink("--bfile set --pca 1")
    shares = {}
    for kind in "denoised", "pca":
        structpca("pca", "set", "--rank", 1, "--scores", kind, "-o", f"{kind}.eigenvec")
        shares[kind] = np.loadtxt(f"{kind}.eigenval") / np.loadtxt("plink2.eigenval")
    print(shares)
    assert shares == pytest.approx({"denoised": 1, "pca": 0.66}, abs=0.05)


def with_siblings(pairs, rng):
    """600 people of three populations. The first rows are pairs of siblings."""
    ancestry = np.eye(3)[np.arange(600 + 2 * pairs) // 4 % 3]
    people = genotypes(ancestry, 20000, 0.02, rng)
    parents = people[:2 * pairs].reshape(pairs, 2, 1, -1)
    children = (rng.random((pairs, 2, 2, 20000)) < parents / 2).sum(axis=1)
    people = people[2 * pairs:]
    people[:2 * pairs] = children.reshape(2 * pairs, -1)
    return people, np.vstack([ancestry[:2 * pairs], ancestry[4 * pairs:]])


@pytest.mark.parametrize("options, ranks", [("", None), ("--rank 10 --solver krylov", 2)])
def test_siblings_are_named(options, ranks):
    people, _ = with_siblings(50, np.random.default_rng(1))
    fit = pca(write_plink("set", people), *options.split(), ranks=ranks)
    named = set(re.findall(r"(p\d+) and (p\d+) \(0\.[23]\d\)", fit.stderr))
    print(len(named), "pairs named")
    assert len(named) >= 45 and named <= {(f"p{i}", f"p{i + 1}") for i in range(0, 100, 2)}
    assert len(fit.related_rows) == len(named) and "--fit-on" in fit.stderr
    assert "writes more" not in fit.stdout


def test_strangers_are_not_called_relatives():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        # A small, far population has great leverage and shares many alleles.
        groups = np.minimum(np.arange(600) // [200, 12, 40, 5][seed % 4], 2)
        people = genotypes(np.eye(3)[groups], [5000, 600][seed // 10], 0.02 + seed % 3 / 10, rng)
        people[rng.random(people.shape) < (seed % 5 == 0) * rng.uniform(0, 0.9, (600, 1))] = np.nan
        assert "relatives," not in pca(write_plink("set", people)).stderr


def test_a_fit_on_the_unrelated_places_the_others():
    people, ancestry = with_siblings(50, np.random.default_rng(1))
    unrelated = [i for i in range(600) if i >= 100 or i % 2]
    bed, names = write_plink("set", people), listed("in", (f"family p{i}" for i in unrelated))
    alone = pca(bed, "--keep", names)
    fit = pca(bed, "--fit-on", names, "-o", "all.eigenvec")
    assert fit.rank == 2 and "relatives" not in fit.stderr and len(fit.row_label) == 600
    assert np.array_equal(fit.scores[unrelated], alone.scores)
    assert list(np.flatnonzero(np.isfinite(fit.row_gain))) == unrelated
    assert distance(fit.scores[:100:2], ancestry[:100:2] @ np.linalg.lstsq(
        ancestry, fit.scores, rcond=None)[0]) < 0.01
    again = project(bed)
    assert again.scores == pytest.approx(fit.scores) and "warning" not in again.stderr
    written = np.loadtxt("all.eigenvec", usecols=[2, 3])
    assert written == pytest.approx(fit.scores / np.linalg.norm(alone.scores, axis=0))


def test_a_linked_region_is_placed_on_its_chromosome():
    rng = np.random.default_rng(0)
    people = genotypes(np.ones((300, 1)), 4000, 0, rng)
    people[:, 2500:2530] = np.where(rng.random((300, 30)) < 0.9, people[:, [2500]], people[:, :30])
    COHORT["write_plink"](Path("set"), people, 6)
    run = pca("set.bed")
    ends = [int(place) for place in re.findall(r"on chromosome 6 at (\d+)", run.stderr)]
    assert ends == pytest.approx([2_501_000, 2_530_000], abs=3000)
    assert "--rank 10" in run.stdout


def ancestry_of(kind, rng):
    if kind == "populations":
        return np.eye(4)[np.arange(2000) % 4], 0.002
    share = rng.uniform(0, 1, 2000)
    if kind == "admixed":
        share[30:] = share[30:].round()
    return np.column_stack([share, 1 - share]), 0.005


@needs_plink
@pytest.mark.parametrize("kind, allowed", [("populations", 0), ("cline", 0.01), ("admixed", 0.01)])
def test_our_covariates_leave_no_more_inflation_than_plinks(kind, allowed):
    rng = np.random.default_rng(2)
    ancestry, fst = ancestry_of(kind, rng)
    COHORT["write_plink"](Path("pruned"), genotypes(ancestry, 3000, fst, rng), 1)
    COHORT["write_plink"](Path("tested"), genotypes(ancestry, 8000, fst, rng), 2)
    effects = np.linspace(0, 3, ancestry.shape[1])
    COHORT["write_trait"](Path("trait"), ancestry @ effects + rng.standard_normal(2000))
    plink("--bfile pruned --pca 10 --out theirs")
    structpca("pca", "pruned.bed", "--rank", 10, "--eigenvec", "plink2", "-o", "ours.eigenvec")
    inflation = {}
    for name in "ours", "theirs":
        plink(f"--bfile tested --pheno trait --covar {name}.eigenvec --glm hide-covar --out {name}")
        inflation[name] = np.mean(pd.read_table(f"{name}.trait.glm.linear")["T_STAT"]**2)
    print(kind, inflation)
    assert inflation["ours"] < inflation["theirs"] + allowed
