"""Estimators written in Python, in a sweep."""

import time
from pathlib import Path

import h5py
import kills
import numpy as np
import pytest
from support import ROOT, python_module, session_members, start, structpca
from sweeps import assert_kept, contents, differences, sweep, table, wait_for_trials

EXAMPLE = ROOT / "examples/oamp.py"
JOB = ("--snr", "1.5,2.3", "--n", 4000, "--iterations", 5,
       "--estimator", f"pca,oamp,python:{EXAMPLE}:own_oamp", "--trials", 40)
SMALL = ("--snr", 3, "--n", 100, "--trials", 4, "--estimator", "pca,python:mine.py:mine")


def write(*body):
    Path("mine.py").write_text("import os, numpy\ndef mine(problem):\n    " + "\n    ".join(body))


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    return sweep(*JOB, name=tmp_path_factory.mktemp("own") / "r.h5")


def test_the_example_is_short_and_matches_the_built_in_oamp(truth):
    assert len(EXAMPLE.read_text().splitlines()) <= 30
    assert truth["estimator"][2] == b"own_oamp" and (truth["status"][..., 2] != 4).all()
    built_in, own = (truth["mse"][0, 0, 0, :, :, place] for place in (1, 2))
    print("built in", built_in.mean(axis=1), "own", own.mean(axis=1))
    assert (abs((own - built_in).mean(axis=1)) < built_in.std(axis=1) / 40**0.5).all()


def test_three_ranks_and_a_kill_change_no_bit(truth):
    with start("run", *JOB, "-o", "r.h5", ranks=3) as process:
        wait_for_trials(process, "r.h5", 3)
        kills.kill(session_members(process.pid))
    before = contents("r.h5")
    assert not before["done"].all()
    after = sweep(*JOB, ranks=3)
    assert_kept(before, after)
    assert differences(after, truth) == []


def test_the_built_in_estimators_keep_their_bits(truth):
    alone = sweep(*JOB[:7], "pca,oamp", "--trials", 2)
    assert np.array_equal(alone["mse"], truth["mse"][..., :2, :2])


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize("line, words", [
    ("1 / 0", 'mine.py", line 3'), ("return numpy.full(problem.n, numpy.nan)", "NaN"),
    ("return numpy.ones(3)", "100 numbers"), ("os.abort()", "signal 6"), ("return", "NoneType")])
def test_a_failure_flags_the_trial_and_is_shown_once(line, words, ranks):
    write(line)
    assert structpca("run", *SMALL, "-o", "r.h5", ranks=ranks).stderr.count(words) == 1
    data = contents("r.h5")
    assert (data["status"][..., 1] == 4).all() and (data["mse"][..., 1] == 0.5).all()
    assert (data["mse"][..., 0] < 0.2).all()
    assert [row["failed"] for row in table(structpca("summary", "r.h5", "--csv").stdout)] == [
        "0", "4"]


def test_a_crash_leaves_the_next_trial_alone():
    write("if problem.random.random() < 0.5: os.abort()", "return problem.top[1] * 10")
    data = sweep(*SMALL[:5], 12, *SMALL[6:])
    crashed = data["status"][..., 1] == 4
    assert 0 < crashed.sum() < 12 and (data["mse"][..., 1][~crashed] < 0.25).all()


@pytest.mark.parametrize("ranks", [None, 2])
def test_an_endless_loop_ends_with_the_walltime(ranks):
    write("while True: pass")
    with start("run", *SMALL, "--walltime", "0:00:03", "-o", "r.h5", ranks=ranks) as process:
        process.communicate(timeout=120)
        time.sleep(0.5)
        assert session_members(process.pid) == []
    assert not contents("r.h5")["done"].any()


def test_changed_code_is_refused_and_stored_code_is_never_run():
    write("open('ran', 'w').close()", "return problem.top[1]")
    source = Path("mine.py").read_bytes()
    sweep(*SMALL)
    with h5py.File("r.h5") as file:
        assert file["estimator_source"][0] == source
    Path("ran").unlink()
    write("return problem.top[1]")
    assert "mine" in structpca("run", *SMALL, "-o", "r.h5", status=2).stderr
    sweep(*SMALL, name="other.h5")
    structpca("merge", "r.h5", "other.h5", "-o", "mixed.h5", status=2)
    Path("mine.py").unlink()
    structpca("merge", "r.h5", "r.h5", "-o", "merged.h5")
    assert "mine" in structpca("summary", "merged.h5").stdout
    structpca("status", "merged.h5")
    python_module("plot", "merged.h5", "-o", "f.png")
    assert not Path("ran").exists()


def test_what_cannot_be_loaded_is_refused_before_any_file_is_made():
    assert "mine.py" in structpca("run", *SMALL, "-o", "r.h5", status=2).stderr
    write("return (")
    assert "SyntaxError" in structpca("run", *SMALL, "-o", "r.h5", status=2).stderr
    write("return problem.top[1]")
    no_python = {"STRUCTPCA_PYTHON": "./nothing"}
    assert "NumPy" in structpca("run", *SMALL, "-o", "r.h5", status=2, env=no_python).stderr
    assert not Path("r.h5").exists()
    structpca("run", *SMALL[:6], "-o", "r.h5", env=no_python)
