"""Trials in single precision."""

import re

import pytest
from support import structpca
from sweeps import differences, sweep

SINGLE = ("--precision", "single")


@pytest.mark.parametrize("model", [
    ("--estimator", "pca,fan,zhong,bamp,amp-ap,bamp-memory,oamp"), ("--noise", "white:0.5"),
    ("--spikes", "1,0.7"), ("--prior", "gaussian", "--estimator", "pca,bamp,oamp")])
def test_the_means_follow_the_theory_and_no_bit_depends_on_the_ranks(model):
    job = (*model, "--snr", "2.3,1000", "--n", 5000, "--trials", 12, *SINGLE)
    data = sweep(*job)
    assert differences(sweep(*job, name="three.h5", ranks=3), data) == []
    mse, predicted = data["mse"][0, 0, 0], data["predicted_mse"][0, 0, ..., -1]
    allowance = 4 * mse.std(axis=1, ddof=1) / 12**0.5 + 1e-10
    assert (abs(mse.mean(axis=1) - predicted) < allowance).all()
    assert "mse" in differences(sweep(*job[:-2], name="double.h5"), data)


def test_it_is_planned_in_little_more_than_half_the_memory():
    double, single = (float(re.search(r"memory per rank: *([\d.]+) GB", structpca(
        "run", "--snr", 2, "--n", "1e6", "--dry-run", *flags).stdout)[1]) for flags in ((), SINGLE))
    assert 0.5 < single / double < 0.6


def test_errors_near_its_rounding_are_flagged_or_refused():
    job = ("--prior", "mixture:1/1/1e-12:1/-1/1e-12", "--n", 500, "--trials", 2,
           "--estimator", "pca,oamp", "--snr")
    for name, flags, flagged in [("a.h5", (100, *SINGLE), True), ("b.h5", (2, *SINGLE), False),
                                 ("c.h5", (100,), False)]:
        sweep(*job, *flags, name=name)
        assert ("precision = double" in structpca("summary", name).stdout) == flagged
    assert "rounding" in structpca("run", *job, 2, *SINGLE, "--tolerance", 1e-12, status=2).stderr
