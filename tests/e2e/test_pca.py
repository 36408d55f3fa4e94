"""`structpca pca` and `structpca project`, on planted tables and on the shipped one."""

import resource
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import ROOT, execute, structpca
from table_data import (HOLES, aligned_truth, centre_misses, distance, group_factors, noise, pca,
                        planted, project, read_result, signal_shares, with_holes, write_plink)

PEOPLE, NEWCOMERS = ROOT / "examples" / "people.csv", ROOT / "examples" / "newcomers.csv"


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def people():
    return pd.read_csv(PEOPLE, index_col=0)


def test_the_shipped_table_needs_no_flag(people):
    fit = pca(PEOPLE)
    truth = np.eye(4)[np.arange(200) % 4, :3]
    truth -= truth.mean(axis=0)
    assert (fit.kind, fit.format_version, fit.rank, fit.warnings) == ("pca", 1, 3, "")
    assert distance(fit.scores, truth) < distance(fit.pca_scores, truth) / 4
    assert fit.held_out_gain > 2 * fit.held_out_gain_error > 0
    assert fit.reliability == pytest.approx(signal_shares(fit.scores, truth), abs=0.05)
    assert fit.pca_reliability == pytest.approx(signal_shares(fit.pca_scores, truth), abs=0.05)
    assert (fit.row_label, fit.column_label) == (list(people.index), list(people.columns))
    assert f"{100 * fit.explained_variance_ratio[2]:.2f}%" in fit.stdout.splitlines()[-1]


@pytest.mark.parametrize("shape", [(60, 300), (300, 60)])
@pytest.mark.parametrize("options", [(), ("--scale",), ("--counts", "--scale")])
def test_pca_scores_are_scikit_learns(shape, options, rng):
    reference = pytest.importorskip("sklearn.decomposition").PCA(3, svd_solver="full")
    table = rng.poisson(rng.lognormal(1, 0.5, shape[1]), shape).astype(float)
    fit = pca(table, "--rank", 3, *options)
    if "--counts" in options:
        table = np.log1p(1e4 * table / table.sum(axis=1, keepdims=True))
    scores = reference.fit_transform(table / table.std(axis=0) if options else table)
    signs = np.sign(reference.components_[range(3), abs(reference.components_).argmax(axis=1)])
    assert fit.pca_scores == pytest.approx(scores * signs, abs=1e-6)
    assert fit.pca_loadings == pytest.approx(reference.components_.T * signs, abs=1e-6)
    assert fit.explained_variance_ratio == pytest.approx(reference.explained_variance_ratio_)


@pytest.mark.parametrize("kind", ["white", "ar", "poisson", "uneven"])
def test_noise_has_no_component(kind, rng):
    fit = pca(noise(kind, 150, 400, rng))
    assert fit.rank == 0 and fit.scores.shape == (150, 0)
    assert "nothing stands clear of the noise" in fit.stdout


def test_loud_rows_neither_invent_components_nor_hide_them(rng):
    factors = group_factors(200, 2, rng)
    table = planted(factors, 400, [2.2, 2], rng, "uneven")
    fit = pca(table)
    assert fit.rank == 2 and fit.equalised and "noise looks uneven" in fit.stderr
    assert distance(fit.scores, factors) < distance(fit.pca_scores, factors) / 2
    assert signal_shares(pca(table, "--no-equalise").scores, factors).min() < 0.1


def test_a_component_of_depth_alone_is_named(rng):
    means = rng.lognormal(0, 1.2, (300, 1)) * rng.lognormal(-1, 1, 400)
    fit = pca(rng.poisson(means), "--counts")
    assert fit.warnings.count("follows the rows' total counts") == fit.rank > 0


def test_more_components_than_are_sought_do_not_pass_for_noise(rng):
    fit = pca(planted(rng.standard_normal((40, 15)), 400, [6] * 15, rng))
    assert (fit.rank, fit.detected_rank) == (9, 15) and "15 components stand clear" in fit.stderr
    exact = pca(rng.standard_normal((60, 20)) @ rng.standard_normal((20, 90)))
    assert "all 20 components are real" in exact.stderr


def test_it_says_when_nothing_is_gained(rng):
    fit = pca(planted(rng.standard_normal((150, 2)), 300, [3, 2.5], rng))
    assert fit.rank == 2 and "gained over PCA" in fit.stderr and "gained over PCA" in fit.warnings
    assert distance(fit.scores, fit.pca_scores) < 0.01


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_the_unit_does_not_matter(people, unit):
    table = people.to_numpy(float)[:120]
    expected = pca(table)
    assert expected.iterations > 0
    assert pca(unit * table).scores / unit == pytest.approx(expected.scores, abs=1e-6)


def test_each_format_gives_the_same_scores(people):
    table = people.iloc[:120]
    values = table.to_numpy()
    table.to_csv("plain.csv")
    table.to_csv("windows.csv", encoding="utf-8-sig", lineterminator="\r\n")
    table.astype(float).to_csv("german.csv", sep=";", decimal=",", encoding="cp1252")
    table.to_csv("unicode.txt", sep="\t", encoding="utf-16", lineterminator="\r\n")
    table.assign(town="Köln").to_csv("annotated.tsv.gz", sep="\t")
    table.T.to_csv("turned.csv")
    np.save("bytes.npy", values.astype(np.int8))
    scipy.io.mmwrite("sparse.mtx", scipy.sparse.coo_matrix(values))
    scipy.io.mmwrite("turned.mtx", scipy.sparse.coo_matrix(values.T))
    with h5py.File("dense.h5", "w") as file:
        file["X"] = values
    expected = pca("plain.csv", "--genotypes")
    assert expected.rank > 0 and expected.iterations > 0
    for name in ("windows.csv", "german.csv", "unicode.txt", "annotated.tsv.gz", "turned.csv",
                 "bytes.npy", "sparse.mtx", "turned.mtx", "dense.h5"):
        fit = pca(name, "--genotypes", *["--transpose"] * name.startswith("turned"))
        assert fit.scores == pytest.approx(expected.scores, abs=1e-6), name
        assert not fit.labelled_rows or fit.row_label == list(table.index), name
    assert pca(write_plink("packed", values)).scores == pytest.approx(expected.scores, abs=1e-6)


def test_vcf_gives_the_scores_of_plinks_files(people):
    counts = people.to_numpy(float)[:120]
    counts[5, 5] = np.nan
    calls = np.select([counts == 0, counts == 1, counts == 2], ["0/0", "0|1", "1/1"], "./.")
    lines = [["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT",
              *(f"p{row}" for row in range(120))],
             *(["1", str(j + 1), f"m{j}", "G", "A", ".", ".", ".", "GT", *calls[:, j]]
               for j in range(400))]
    Path("calls.vcf").write_text(
        '##fileformat=VCFv4.2\n##contig=<ID=1>\n'
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n'
        + "".join("\t".join(line) + "\n" for line in lines))
    expected = pca(write_plink("packed", counts))
    structpca("pca", "calls.vcf", "-o", "vcf.h5")
    assert read_result("vcf.h5").scores == pytest.approx(expected.scores, abs=1e-6)
    pca(write_plink("others", people.to_numpy(float)[120:]))
    assert project("calls.vcf").scores == pytest.approx(project("packed.bed").scores, abs=1e-9)


def test_single_cell_files_give_the_scores_of_the_array(rng):
    counts = rng.poisson(np.exp(group_factors(200, 2, rng) @ rng.normal(0, 0.5, (2, 90)) - 2))
    cells, genes = [f"c{i}" for i in range(200)], [f"g{j}" for j in range(90)]
    sparse = scipy.sparse.csr_matrix(counts)
    Path("tenx").mkdir()
    scipy.io.mmwrite("tenx/matrix.mtx", sparse.T)
    Path("tenx/barcodes.tsv").write_text("".join(f"{cell}\n" for cell in cells))
    Path("tenx/features.tsv").write_text("".join(f"{g}\t{g}\tGene Expression\n" for g in genes))
    with h5py.File("cells.h5ad", "w") as file:
        for part in "data", "indices", "indptr":
            file[f"X/{part}"] = getattr(sparse, part)
        file["X"].attrs.update({"encoding-type": "csr_matrix", "shape": counts.shape})
        for axis, names in ("obs", cells), ("var", genes):
            file[f"{axis}/_index"] = names
            file[axis].attrs["_index"] = "_index"
    expected = pca(counts, "--counts")
    assert expected.iterations > 0
    for name in "tenx", "cells.h5ad":
        fit = pca(name, "--counts")
        assert fit.scores == pytest.approx(expected.scores, abs=1e-6), name
        assert (fit.row_label, fit.column_label) == (cells, genes), name


def test_missing_values_and_constant_columns_are_counted(people):
    table = people.iloc[:120].astype(float)
    table.iloc[3, 4] = table.iloc[7, 9] = np.nan
    expected = pca(table.fillna(table.mean()).to_numpy())
    table.assign(empty=np.nan, constant=0.1).to_csv("gaps.csv", na_rep="NA")
    fit = pca("gaps.csv")
    assert fit.pca_scores == pytest.approx(expected.pca_scores, abs=1e-6)
    assert distance(fit.scores, expected.scores) < 0.01
    assert fit.dropped_columns == 2 and not fit.loadings[-2:].any()
    for words in "Found 2 missing values", "1 constant column", "1 column in which every value":
        assert words in fit.stderr


@pytest.mark.parametrize("pattern", HOLES)
def test_holes_cost_little_and_invent_nothing(pattern, rng):
    factors = group_factors(240, 2, rng)
    table = with_holes(planted(factors, 500, [5, 4], rng), pattern, rng)
    fit = pca(table)
    assert fit.rank == 2 and distance(fit.scores, factors) < distance(fit.pca_scores, factors) / 3
    assert fit.row_gain**2 == pytest.approx(np.isfinite(table).mean(1) / np.isfinite(table).mean())
    assert pca(with_holes(noise("white", 150, 300, rng), pattern, rng)).rank == 0


@pytest.mark.parametrize("pattern", [*HOLES[:3], pytest.param("panels", marks=pytest.mark.xfail(
    strict=True, reason="the errors take holes to be random, and panels add 10-40%"))])
def test_two_unshrunk_errors_cover_the_truth(pattern, rng):
    factors = group_factors(240, 2, rng)
    fit = pca(with_holes(planted(factors, 500, [5, 4], rng), pattern, rng))
    truth = aligned_truth(fit.unshrunk_scores, fit.unshrunk_sd, factors)
    assert 0.92 <= np.mean(abs(fit.unshrunk_scores - truth) < 2 * fit.unshrunk_sd) <= 0.98


def test_holes_are_mended_alike_in_every_storage_and_order(people, rng):
    table = with_holes(people.to_numpy(float), "panels", rng)
    table[5] = np.nan
    expected = pca(table, "--genotypes")
    assert expected.rank > 0 and expected.row_gain[5] == 0 and np.isinf(expected.unshrunk_sd[5, 0])
    scipy.io.mmwrite("sparse.mtx", scipy.sparse.coo_matrix(table))
    for fit in (pca("sparse.mtx", "--genotypes"), pca(write_plink("packed", table)),
                pca(table, "--genotypes", ranks=2)):
        assert fit.scores == pytest.approx(expected.scores, abs=1e-6)
    assert pca(table[::-1], "--genotypes").scores == pytest.approx(expected.scores[::-1], abs=1e-6)


def test_a_component_that_follows_the_missing_share_is_named(rng):
    shares = rng.uniform(0, 0.5, (200, 1))
    table = 3 * shares * rng.standard_normal(300) + rng.standard_normal((200, 300))
    fit = pca(np.where(rng.random(table.shape) < shares, np.nan, table))
    assert "Component 1 follows the rows' shares of missing values" in fit.stderr


@pytest.mark.parametrize("kind, dataset", [
    ("denoised", "scores"), ("unshrunk", "unshrunk_scores"), ("pca", "pca_scores")])
def test_a_table_gets_the_kind_of_score_that_is_asked_for(kind, dataset):
    fit, placed = pca(PEOPLE), project(NEWCOMERS)
    structpca("pca", PEOPLE, "--scores", kind, "-o", "fitted.csv")
    structpca("project", "fit.h5", NEWCOMERS, "--scores", kind, "-o", "placed.csv")
    assert pd.read_csv("fitted.csv", index_col=0).to_numpy() == pytest.approx(fit[dataset])
    assert pd.read_csv("placed.csv", index_col=0).to_numpy() == pytest.approx(placed[dataset])


def test_three_rows_get_plain_pca(rng):
    table = rng.standard_normal((3, 50))
    fit = pca(table)
    assert fit.rank == 2 and np.isnan(fit.reliability).all() and "are PCA's" in fit.stderr
    assert fit.scores @ fit.loadings.T + fit.column_mean == pytest.approx(table)


def test_csv_holds_the_scores_and_keeps_labels_as_text(people):
    people.rename(index={"p1": "=1+1", "p2": 'Zoë, "Z"'}).assign(town="@home").to_csv("named.csv")
    fit = pca("named.csv")
    structpca("pca", "named.csv", "-o", "scores.CSV")
    written = pd.read_csv("scores.CSV", index_col=0, float_precision="round_trip")
    assert list(written.index[:3]) == ["'=1+1", 'Zoë, "Z"', "p3"]
    assert set(written.pop("town")) == {"'@home"} and set(fit.row_text_town) == {"@home"}
    assert np.array_equal(written.to_numpy(), fit.scores)


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="PLINK 1.9 is not installed")
def test_eigenvec_is_what_plink_writes(people):
    structpca("pca", write_plink("people", people.to_numpy()), "-o", "ours.eigenvec")
    execute(["plink1.9", "--bfile", "people", "--pca", 3, "--memory", 256, "--threads", 1])
    ours, theirs = (pd.read_csv(f"{name}.eigenvec", sep=" ", header=None, index_col=[0, 1])
                    for name in ("ours", "plink"))
    assert ours.index.equals(theirs.index) and ours.shape == theirs.shape
    assert np.linalg.norm(ours, axis=0) == pytest.approx(1)
    assert np.loadtxt("ours.eigenval") == pytest.approx(np.loadtxt("plink.eigenval"), rel=1e-4)
    assert distance(pca("people.bed").pca_scores, theirs.to_numpy()) < 1e-8


@pytest.mark.parametrize("sparse", [False, True])
def test_ranks_and_threads_give_the_scores_of_one(sparse, rng):
    rates = np.exp(group_factors(5000, 2, rng) @ rng.normal(0, 0.6, (2, 60)) - 2.3)
    table = rng.poisson(rates).astype(float)
    if sparse:
        scipy.io.mmwrite("counts.mtx", scipy.sparse.coo_matrix(table))
    table = "counts.mtx" if sparse else PEOPLE
    alone = pca(table)
    assert alone.iterations > 0
    shared = pca(table, ranks=3)
    assert shared.scores == pytest.approx(alone.scores, abs=1e-6)
    assert shared.stdout == alone.stdout
    assert pca(table, "--threads", 2).scores == pytest.approx(alone.scores, abs=1e-6)


@pytest.mark.parametrize("name, cause", [("absent.npy", "No such file"), ("flat.npy", "varies")])
def test_a_refusal_appears_once_under_mpirun(name, cause):
    np.save("flat.npy", np.ones((5, 5)))
    assert structpca("pca", name, "-o", "fit.h5", ranks=2, status=2).stderr.count(cause) == 1


def test_a_table_past_the_memory_is_refused_with_the_figure():
    scipy.io.mmwrite("huge.mtx", scipy.sparse.eye(20000, 30000))
    result = structpca("pca", "huge.mtx", "--solver", "exact", "-o", "fit.h5", status=2,
                       timeout=60,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)))
    assert "20000 x 30000 needs 25" in result.stderr and "keep fewer rows" in result.stderr


@pytest.mark.parametrize("words, cause", [
    ("pca t.npy --rank 5 -o f.h5", "rank 5 is outside [1, 4]"),
    ("pca t.npy --rank 0 -o f.h5", "--rank 0 is outside"),
    ("pca t.npy --counts -o f.h5", "negative value"),
    ("pca t.npy --poisson -o f.h5", "negative value"),
    ("pca t.npy --poisson --scale -o f.h5", "--poisson goes with none of"),
    ("pca t.npy --scores best -o f.csv", "none of denoised, unshrunk and pca"),
    ("pca t.npy --genotypes -o f.h5", "no allele counts"),
    ("pca t.npy -o f.npy", "name the file .h5 or .csv or .tsv or .eigenvec"),
    ("pca t.npy -o old.h5", "--overwrite"),
    ("pca t.npy -o old.eigenvec", "old.eigenval exists"),
    ("pca old.h5:/scores -o old.h5 --overwrite", "is an input"),
    ("pca g.bed --transpose -o f.h5", "leave out --transpose"),
    ("pca g.bed --counts -o f.h5", "leave out --counts"),
    ("project old.h5 -o f.h5", "TABLE is missing"),
    ("project t.npy old.h5 -o f.h5", "comes before the new table"),
    ("project old.h5 g.bed -o f.h5", "it has 3 columns and the fit 4"),
    ("project old.h5 t.npy -o old.h5 --overwrite", "is an input"),
])
def test_bad_input_is_refused_with_its_cause(words, cause, rng):
    np.save("t.npy", rng.standard_normal((6, 4)) - 1)
    write_plink("g", np.eye(3))
    Path("old.eigenval").touch()
    structpca("pca", "t.npy", "-o", "old.h5")
    assert cause in structpca(*words.split(), status=2).stderr
    assert not list(Path().glob("f.*")) and read_result("old.h5").kind == "pca"


def test_new_rows_land_on_their_groups(people):
    fit = pca(PEOPLE)
    fresh = pd.read_csv(NEWCOMERS, index_col=0)

    def worst_miss(scores):
        misses = centre_misses(fit.scores, np.arange(200) % 4, scores, np.arange(40) % 4)
        return max(misses.values())

    placed = project(NEWCOMERS)
    assert placed.row_label == list(fresh.index) and placed.stderr == ""
    assert worst_miss(placed.scores) < 0.15
    assert worst_miss((fresh.to_numpy() - fit.column_mean) @ fit.pca_loadings) > 0.3

    fresh.iloc[:, ::-1].assign(unknown=1).to_csv("reversed.csv")
    assert project("reversed.csv").scores == pytest.approx(placed.scores)
    fresh.iloc[:, 100:].to_csv("fewer.csv")
    fewer = project("fewer.csv")
    assert "300 of the fit's 400 columns" in fewer.stderr
    assert np.sum(fewer.scores * placed.scores) / np.sum(placed.scores**2) > 0.85


def test_fitted_rows_keep_their_scores_whichever_allele_is_counted(people):
    counts = people.to_numpy(float)[:120]
    counts[5, 5] = np.nan
    fit = pca(write_plink("fitted", counts))
    counts[:, :50] = 2 - counts[:, :50]
    counts[0, 60:70] = 1
    placed = project(write_plink("again", counts, alleles=["GA"] * 50 + ["TC"] * 350))
    assert np.array_equal(placed.scores[1:], fit.scores[1:]) and "the 119 from" in placed.stdout
    assert "but other values: 1." in placed.stderr
