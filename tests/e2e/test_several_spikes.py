"""Several spikes with a joint prior."""

import numpy as np
import pytest
import xarray
from support import ROOT, python_module, structpca
from sweeps import assert_kept, differences, sweep, table

REFERENCE = table((ROOT / "tests/reference/spikes.csv").read_text())
TIED = [{"noise": "quartic:0", "prior": prior, "snrs": " ".join(["1.8"] * count)}
        for prior, count in [("rademacher", 2), ("groups:1:1:1", 2), ("groups:1:1:1:1", 3)]]
JOB = ("--spikes", "1,0.7", "--prior", "groups:1:1:1", "--snr", "0.3,2", "--n", 600,
       "--iterations", 4, "--trials")


def model(row):
    return ("--noise", row["noise"], "--prior", row["prior"], "--snr", 1,
            "--spikes", row["snrs"].replace(" ", ","))


def name(row):
    return f"{row['noise']} {row['prior']} {row['snrs']}"


@pytest.mark.parametrize("row", REFERENCE, ids=name)
def test_the_theory_matches_the_reference(row):
    limits, = table(structpca("theory", *model(row)).stdout)
    for column in ("pca_mse", "algorithmic_mse", "mutual_information"):
        assert float(limits[column]) == pytest.approx(float(row[column]), abs=1e-5)
    steps = sweep(*model(row), "--n", 20, "--trials", 1, "--estimator", "oamp")["predicted_mse"]
    assert steps.ravel()[:3] == pytest.approx([float(row[f"mse_{t}"]) for t in "123"], abs=1e-5)


@pytest.mark.parametrize("row", REFERENCE + TIED, ids=name)
def test_oamp_follows_its_state_evolution_for_30_iterations(row):
    data = sweep(*model(row), "--n", 50_000, "--trials", 4, "--iterations", 30,
                 "--estimator", "oamp")
    mse = data["mse_by_iteration"].reshape(4, 30)
    excess = abs(mse.mean(axis=0) - data["predicted_mse"].ravel())
    print(name(row), "largest excess", excess.max(), "last", excess[-1])
    assert (excess < 4 * mse.std(axis=0, ddof=1) / 4**0.5 + 0.002).all()


def test_one_spike_changes_no_bit():
    job = ("--snr", 2, "--n", 300, "--trials", 2)
    assert differences(sweep(*job, "--spikes", 1), sweep(*job, name="plain.h5")) == []


def test_any_ranks_a_resumption_and_a_merge_give_the_same_bits():
    whole, part = sweep(*JOB, 4, name="whole.h5"), sweep(*JOB, 2)
    resumed = sweep(*JOB, 4, ranks=3)
    assert differences(resumed, whole) == []
    assert_kept(part, {key: values[:, :, :, :, :2] for key, values in resumed.items()
                       if values.ndim >= 5 and key != "predicted_mse"})
    structpca("merge", "r.h5", "whole.h5", "-o", "merged.h5")
    with xarray.open_dataset("merged.h5", engine="h5netcdf") as data:
        assert data.spike_overlap.dims == (*data.mse.dims, "spike")
        assert np.array_equal(data.spike_overlap.values, whole["spike_overlap"])
        first, second = data.spike_overlap.sel(snr=2, estimator="oamp").mean("trial").squeeze()
        assert 1 > first > second > 0.8
    assert "oamp" in structpca("summary", "merged.h5").stdout
    python_module("plot", "merged.h5", "-o", "f.png")


def test_learning_the_prior_costs_little():
    pca, oamp, blind = sweep(*JOB[:5], 2, "--n", 1500, "--trials", 3, "--spectrum", "quantile",
                             "--estimator", "pca,oamp,blind")["mse"].reshape(3, 3).mean(axis=0)
    assert oamp - 0.005 < blind < oamp + (pca - oamp) / 4


@pytest.mark.parametrize("flags, reason", [
    (("--estimator", "bamp"), "bamp"), (("--noise", "white:2"), "white:2"),
    (("--prior", "groups:1:1"), "groups:1:1"), (("--spikes", "0.5,1"), "spikes"),
    (("--spikes", "1,0"), "spikes"), (("--start", "informed:0.2"), "start")])
def test_what_several_spikes_cannot_do_is_refused(flags, reason):
    spikes = () if flags[0] == "--spikes" else ("--spikes", "1,0.7")
    assert reason in structpca("run", "--snr", 2, *spikes, *flags, "--dry-run", status=2).stderr
