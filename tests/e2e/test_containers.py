"""Workbooks, damaged gzip and the formats of other programs, as a user meets them."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import execute, structpca
from table_data import pca, write_plink

needs_plink2 = pytest.mark.skipif(not shutil.which("plink2"), reason="no plink2")


@pytest.fixture(name="counts")
def two_groups():
    rng = np.random.default_rng(3)
    frequencies = 0.5 + np.outer(np.arange(60) % 2 - 0.5, rng.uniform(-0.6, 0.6, 150))
    return rng.binomial(2, frequencies).astype(float)


def assert_same(found, expected):
    assert expected.rank == 1
    assert (found.row_label, found.column_label) == (expected.row_label, expected.column_label)
    np.testing.assert_allclose(found.scores, expected.scores, rtol=0, atol=1e-9)


def test_a_workbook_gives_the_scores_of_its_csv(counts):
    counts[3, 4] = counts[5, -1] = np.nan
    frame = pd.DataFrame(counts / 3, [f"Zoë {i}" for i in range(60)], [f"m{i}" for i in range(150)])
    frame.to_csv("table.csv")
    with pd.ExcelWriter("book.xlsx", engine="openpyxl") as book:
        frame[:20].to_excel(book, sheet_name="pilot")
        frame.to_excel(book, sheet_name="all")
    frame.to_excel("one.xlsx", engine="openpyxl")
    first = structpca("pca", "book.xlsx", "-o", "first.h5", status=None)
    if "built without libzip" in first.stderr:
        pytest.skip("built without libzip and Expat")
    assert 'the sheet "pilot"; choose among "pilot", "all" with book.xlsx:SHEET' in first.stderr
    expected = pca("table.csv")
    assert_same(pca("book.xlsx:all"), expected)
    with subprocess.Popen(["cat", "one.xlsx"], stdout=subprocess.PIPE) as writer:
        assert_same(pca("/dev/stdin", stdin=writer.stdout), expected)


def test_the_lists_beside_a_matrix_are_not_overwritten(counts):
    scipy.io.mmwrite("GSM1_matrix_day2.mtx", scipy.sparse.coo_matrix(counts.T))
    cells = "".join(f"cell{i}\n" for i in range(60))
    Path("GSM1_barcodes_day2.tsv").write_text(cells)
    Path("GSM1_genes_day2.tsv").write_text("".join(f"gene{i}\n" for i in range(150)))
    assert list(pca("GSM1_matrix_day2.mtx").row_label) == cells.split()
    structpca("pca", "GSM1_matrix_day2.mtx", "-o", "GSM1_barcodes_day2.tsv", "--overwrite",
              status=2)
    assert Path("GSM1_barcodes_day2.tsv").read_text() == cells


def plink2(*words):
    execute(["plink2", *words, "--memory", 640, "--threads", 1])


@needs_plink2
def test_the_conversion_that_is_offered_for_a_pgen_works(counts):
    expected = pca(write_plink("set", counts))
    plink2("--bfile", "set", "--make-pgen", "--out", "new")
    assert "name the .pgen" in structpca("pca", "new.pvar", "-o", "no.h5", status=2).stderr
    for name in "new.pgen", "new":
        message = structpca("pca", name, "-o", "no.h5", status=2).stderr
        assert "PLINK 2's .pgen" in message
    plink2(*message.split("convert it with plink2")[1].replace("PREFIX", "new").split())
    assert_same(pca("plink2.bed"), expected)


@needs_plink2
def test_a_damaged_bgzipped_file_is_refused_through_a_pipe_too(counts):
    write_plink("set", np.tile(counts, 8))
    plink2("--bfile", "set", "--export", "vcf", "bgz", "--out", "set")
    whole = Path("set.vcf.gz").read_bytes()
    second = int.from_bytes(whole[16:18], "little") + 1
    assert second < len(whole) / 2
    assert len(pca("set.vcf.gz").column_label) == 1200
    for content, cause in [(whole[:second] + b"\x1e" + whole[second + 1:], "gzip data is damaged"),
                           (whole + b"<html>", "gzip data is damaged"),
                           (whole[:second], "cut short"), (whole[:-28], "cut short")]:
        Path("bad.vcf.gz").write_bytes(content)
        assert cause in structpca("pca", "bad.vcf.gz", "-o", "no.h5", status=2).stderr
        with subprocess.Popen(["cat", "bad.vcf.gz"], stdout=subprocess.PIPE) as writer:
            piped = structpca("pca", "/dev/stdin", "-o", "no.h5", stdin=writer.stdout, status=2)
        assert cause in piped.stderr
