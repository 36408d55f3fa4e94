"""One table gives one result, whichever program wrote its file and however that arrives."""

import csv
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import execute, structpca
from table_data import pca, write_plink

needs_plink = pytest.mark.skipif(not shutil.which("plink1.9"), reason="no plink1.9")


@pytest.fixture(name="counts")
def two_populations():
    rng = np.random.default_rng(1)
    frequencies = rng.uniform(0.2, 0.8, 150) + np.outer(np.arange(61) % 2, rng.normal(0, 0.2, 150))
    counts = rng.binomial(2, frequencies.clip(0.05, 0.95)).astype(float)
    counts[rng.random(counts.shape) < 0.02] = np.nan
    return counts


def assert_same(found, expected):
    assert expected.rank == 1
    assert (found.row_label, found.column_label) == (expected.row_label, expected.column_label)
    np.testing.assert_allclose(found.scores, expected.scores, rtol=0, atol=1e-9)


@needs_plink
@pytest.mark.parametrize("flags, ending", [("A", "raw"), ("A-transpose", "traw"),
                                           ("vcf-iid bgz", "vcf.gz")])
def test_what_plink_exports_gives_the_scores_of_its_bed(counts, flags, ending):
    expected = pca(write_plink("set", counts))
    execute(["plink1.9", "--bfile", "set", "--keep-allele-order", "--memory", 256, "--threads", 1,
             "--recode", *flags.split(), "--out", "export"])
    assert_same(pca(f"export.{ending}"), expected)


def test_a_table_gives_the_same_scores_however_it_was_saved(counts):
    frame = pd.DataFrame(counts / 4, [f"Zoë {i}" for i in range(61)], [f"m{i}" for i in range(150)])
    frame.to_csv("plain.csv")
    expected = pca("plain.csv")
    windows = {"lineterminator": "\r\n"}
    frame.to_csv("german.csv", sep=";", decimal=",", encoding="cp1252", **windows)
    frame.to_csv("unicode.txt", sep="\t", na_rep="#N/A", encoding="utf-16", **windows)
    frame.to_csv("quoted.csv", quoting=csv.QUOTE_ALL, encoding="utf-8-sig", **windows)
    frame.assign(site="north").to_csv("site.csv.gz", na_rep="NA")
    totalled = pd.concat([frame, frame.sum().to_frame("Total").T]).to_csv()
    padding = "," * 150 + "\n"
    Path("sheet.csv").write_text(f"Run 7{padding}{padding}{totalled}{padding}", encoding="utf-8")
    for name in "german.csv", "unicode.txt", "quoted.csv", "site.csv.gz", "sheet.csv":
        assert_same(pca(name), expected)
    with subprocess.Popen(["cat", "plain.csv"], stdout=subprocess.PIPE) as writer:
        assert_same(pca("/dev/stdin", stdin=writer.stdout), expected)


@pytest.mark.parametrize("name, keep, cause", [
    ("set.bed", lambda whole: whole[:-20], "the .bed file is cut short at marker 149"),
    ("set.fam", lambda whole: whole[:whole.rindex(b"family")], "fits 61 to 64 people"),
    ("set.fam", lambda whole: whole + b"family extra 0 0 0 -9\n", "the .fam file has the wrong"),
])
def test_plink_files_that_do_not_fit_get_the_cause(counts, name, keep, cause):
    write_plink("set", counts)
    Path(name).write_bytes(keep(Path(name).read_bytes()))
    assert cause in structpca("pca", "set.bed", "-o", "fit.h5", status=2).stderr
    assert not Path("fit.h5").exists()
