"""Files in the shapes that people's tables have, and the options that say what they mean."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from support import structpca
from table_data import pca, project

CASES = Path(__file__).parents[1] / "cases" / "tables"
EXPECTED = json.loads((CASES / "expected.json").read_text())

# The first run of these warns or refuses, and names this remedy.
REMEDIES = {"missing_nine.lfmm": "--missing-code 9", "few_nines.txt": "--missing-code 9",
            "missing_minus_one.012": "--missing-code -1"}


def assert_right(fit, case):
    assert (len(fit.scores), len(fit.loadings)) == (case["rows"], case["columns"])
    assert fit.singular_values[:2] == pytest.approx(case["singular_values"], rel=1e-5)
    if case["first_row"]:
        assert fit.row_label[0] == case["first_row"]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_gives_its_right_result(name):
    case = EXPECTED[name]
    options = [*shlex.split(case["options"]), "--rank", "2", "--no-equalise"]
    if name in REMEDIES:
        flag, code = REMEDIES[name].split()
        first = structpca("pca", CASES / name, *options, "-o", "first.h5",
                          status=2 if "--genotypes" in options else 0)
        assert flag in first.stderr and re.search(f"(is|:) {code}[, ]", first.stderr)
        options += [flag, code]
    if name == "protein_groups.txt":
        options += ["--columns", "LFQ*"]
    assert_right(pca(CASES / name, *options), case)


def test_the_report_says_what_was_understood():
    fit = pca(CASES / "featurecounts_spliced.txt", "--transpose", "--counts")
    assert ('header on line 2; labels in column "Geneid", and also columns "Chr", "Start", "End", '
            '"Strand", "Length"; values on lines 3 to 82, in columns 7 to 26') in fit.stdout
    assert 'rows "lib01" to "lib20", columns "gn1" to "gn80"' in fit.stdout


@pytest.mark.parametrize("name, rows, columns", [("years_header.csv", 21, 80),
                                                 ("geneid_counts.tsv", 80, 21)])
def test_a_guess_names_the_option_that_overrules_it(name, rows, columns):
    option = re.search(r"(--\S+ \S+) overrules", pca(CASES / name).stderr)[1].replace(" N", " 0")
    fit = pca(CASES / name, *option.split(), "--rank", "1")
    assert (len(fit.scores), len(fit.loadings)) == (rows, columns)
    assert "overrules" not in fit.stderr


def test_project_matches_columns_by_a_header_that_starts_like_a_comment():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(60, 1)) * rng.normal(size=12) + 0.3 * rng.normal(size=(60, 12))
    names = np.array([f"% part {i}" for i in range(12)])
    for path, rows, order in ("fit.csv", slice(50), 1), ("new.csv", slice(50, 60), -1):
        np.savetxt(path, values[rows, ::order], delimiter=",", header=",".join(names[::order]),
                   comments="")
    pca("fit.csv", "--rank", "1")
    placed = project("new.csv")
    assert 'columns "% part 11" to "% part 0"' in placed.stdout
    assert placed.scores == pytest.approx(project(values[50:]).scores)


def test_project_takes_no_code_for_alleles():
    rng = np.random.default_rng(0)
    calls = rng.binomial(2, 0.4, (50, 30)).astype(float)
    pca(calls[:40], "--genotypes", "--rank", "1")
    calls[42, 6] = np.nan
    right = project(calls[40:]).scores
    np.save("coded.npy", np.nan_to_num(calls[40:], nan=9))
    run = structpca("project", "fit.h5", "coded.npy", "-o", "x.h5", status=2)
    assert "row 3, column 7 is 9" in run.stderr and "--missing-code" in run.stderr
    assert project("coded.npy", "--missing-code", "9").scores == pytest.approx(right)


def test_estimate_takes_the_options():
    rng = np.random.default_rng(0)
    signal, noise = rng.choice([-1, 1], 60), rng.normal(size=(60, 60))
    matrix = np.outer(signal, signal) + noise + noise.T
    np.savetxt("plain.csv", matrix, delimiter=",")
    np.savetxt("more.csv", np.column_stack([rng.normal(size=(60, 2)), matrix, signal]),
               delimiter=",")
    structpca("estimate", "plain.csv", "-o", "a.csv")
    run = structpca("estimate", "more.csv", "--header", "no", "--columns", "3-62", "-o", "b.csv")
    assert "in columns 3 to 62" in run.stdout
    assert Path("a.csv").read_text() == Path("b.csv").read_text()


@pytest.mark.parametrize("options, message", [
    ("--header maybe", "none of yes, no and a line"), ("--header 0", "none of yes, no"),
    ("--label-columns -1", "--label-columns"), ("--columns a,,b", "empty item"),
    ("--drop-columns 82", "matches none of the file's 81 columns")])
def test_bad_options_are_refused(options, message):
    run = structpca("pca", CASES / "years_header.csv", *options.split(), "-o", "f.h5", status=2)
    assert message in run.stderr
