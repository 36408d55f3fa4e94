"""The figures of studies beyond the paper: phases, overlaps, entries and wrong laws."""

import itertools

import numpy as np
import pytest
import support
from figure_parts import assert_on_page, caption, legend, line

import structpca

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

FEW = ("--trials", 1, "--n", 20, "--estimator", "pca", "--iterations", 1)
STORED = ("--n", 3000, "--trials", 3, "--estimator", "pca,oamp", "--store-estimates")
LONG = "mixture:" + ":".join(f"0.125/{mean}.0625/0.03125" for mean in range(-4, 4))


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    folder, loaded = tmp_path_factory.mktemp("studies"), {}
    np.savetxt(folder / "bands.txt", np.r_[np.linspace(-1, -0.9, 30), np.linspace(1, 2, 10)])
    for name, flags in {
        "sparse": ("--prior", "sparse-rademacher:{0.03,0.5},rademacher", "--snr", "0.3,1", *FEW),
        "wishart": ("--noise", "wishart:{0.2,0.9}", "--snr", "1.4,2.6", *FEW),
        "stored": ("--snr", "2,3", *STORED),
        "bands": ("--noise", f"empirical:{folder / 'bands.txt'}", "--snr", "0.1,0.7", *FEW),
        "wide": ("--noise", "white:0.5", "--column-prior", "sparse-rademacher:0.3", "--snr", "2,3",
                 *STORED[2:], "--n", 1000),
        "fan": ("--snr", "2,3", "--n", 200, "--trials", 2, "--estimator", "fan"),
        "told": ("--snr", "2,3", "--assumed-noise", "quartic:1", *STORED),
    }.items():
        support.structpca("run", *flags, "--output", folder / f"{name}.h5")
        loaded[name] = structpca.load(folder / f"{name}.h5")
    return loaded


def phases(panel, parameter):
    """The range of SNRs that is painted as each phase, above that value of the parameter."""
    return {bars.get_label(): (bar.get_y(), bar.get_y() + bar.get_height())
            for bars in panel.containers for bar in bars
            if bar.get_x() - 1e-9 <= parameter <= bar.get_x() + bar.get_width() + 1e-9}


def test_a_sparse_prior_is_hard_between_its_two_thresholds(sweeps):
    figure = structpca.plot(sweeps["sparse"], kind="phase", output="f.png", dpi=50)
    [panel] = figure.axes
    spectral = sweeps["sparse"]["threshold"].item()
    first = sweeps["sparse"]["information_threshold"].values[0, 0]
    assert 0.55 < first < spectral - 0.02
    sparse, dense = phases(panel, 0.03), phases(panel, 0.5)
    assert sparse["impossible"] == pytest.approx((0.3, first))
    assert sparse["hard"][0] == first and spectral - 1e-12 <= sparse["hard"][1] < 0.8
    assert dense == {"impossible": pytest.approx((0.3, spectral)),
                     "easy": pytest.approx((spectral, 1))}
    assert r"\rho" in panel.get_xlabel() and "not shown: rademacher" in caption(figure)
    assert_on_page(figure)


def test_a_hard_phase_above_the_spectral_threshold_is_drawn(sweeps):
    [panel] = structpca.plot(sweeps["wishart"], kind="phase").axes
    model = sweeps["wishart"].sel(noise="wishart:0.9", prior="rademacher")
    gap = model["algorithmic_mse_fine"] - model["mmse_fine"]
    hard = model["snr_fine"].values[gap > 1e-3]
    assert hard.max() > model["threshold"]
    assert phases(panel, 0.9)["hard"] == pytest.approx((hard.min(), hard.max()), abs=1.2 / 48)
    assert "hard" not in phases(panel, 0.2)


def test_missing_theory_is_no_phase_and_a_file_without_trials_gets_the_diagram(sweeps):
    data = sweeps["sparse"].copy(deep=True)
    data["mmse_fine"][0, 0, 5] = np.nan
    data["done"][...] = 0
    figure = structpca.plot(data)
    assert phases(figure.axes[0], 0.03) == {} and "UNFINISHED" in caption(figure)


def test_overlaps_lie_on_the_lines_that_their_mses_imply(sweeps):
    data = sweeps["stored"]
    [panel] = structpca.plot(data, kind="overlap").axes
    for (points, _, _), name in zip(panel.containers, ["PCA", "OAMP"], strict=True):
        means = data["overlap"].sel(estimator=name.lower()).mean("trial").values.ravel()
        assert points.get_ydata() == pytest.approx(means)
        assert line(panel, f"{name}, predicted").get_ydata()[[0, -1]] == pytest.approx(
            means, abs=0.01)


def test_a_rectangular_spike_has_overlaps_and_entries_on_both_sides(sweeps):
    data = sweeps["wide"].sel(estimator=["oamp"])
    figure = structpca.plot(data, kind="overlap")
    rows, columns, both = figure.axes
    for panel, name in (rows, "overlap"), (columns, "column_overlap"):
        assert panel.containers[0][0].get_ydata() == pytest.approx(
            data[name].mean("trial").values.ravel())
    assert line(both, "OAMP, predicted").get_ydata()[[0, -1]] == pytest.approx(
        both.containers[0][0].get_ydata(), abs=0.01)
    assert "column-prior sparse-rademacher:0.3" in caption(figure)
    panels = structpca.plot(data, kind="entries", snr=2).axes
    assert [len(panel.lines[0].get_xdata()) for panel in panels] == [1000, 2000]


def test_a_noise_with_a_gap_shows_its_first_threshold_and_only_the_limits_it_has(sweeps):
    data = sweeps["bands"]
    first = data["first_threshold"].item()
    assert first < data["threshold"] - 0.01
    for kind in "snr", "information":
        panel = structpca.plot(data, kind=kind).axes[0]
        assert [first, first] in [list(drawn.get_xdata()) for drawn in panel.lines]
    figure = structpca.plot(data, kind="mismatch")
    assert legend(figure) == ["MMSE"] and "left out: Fan's fixed point" in caption(figure)


@pytest.mark.parametrize("sign", [1, -1])
def test_entries_are_the_first_finished_trial_s_with_the_signal_s_sign(sweeps, sign):
    data = sweeps["stored"].sel(snr=[2]).copy(deep=True)
    data["done"][..., 0] = 0
    data["estimate"].values[...] *= sign
    figure = structpca.plot(data, kind="entries", output="f.png", dpi=50)
    trial = data.isel(trial=1).squeeze()
    for panel, estimate in zip(figure.axes, trial["estimate"].values, strict=True):
        x, y = panel.lines[0].get_data()
        assert x == pytest.approx(trial["signal"].values, abs=0.25) and len(set(x)) > 2
        assert abs(y) == pytest.approx(abs(estimate)) and x @ y > 0
    assert_on_page(figure)


def test_a_wrong_law_names_its_series_and_joins_the_mismatched_curve(sweeps):
    figure = structpca.plot(sweeps["stored"], sweeps["told"], estimator="oamp")
    assert {"OAMP: assumed-noise same", "OAMP: assumed-noise quartic:1"} <= set(legend(figure))
    assert "assumed-noise quartic:1" in caption(structpca.plot(sweeps["told"]))

    [panel] = structpca.plot(sweeps["stored"], sweeps["told"], sweeps["fan"], kind="mismatch").axes
    (points, _, _), (fan, _, _) = panel.containers
    assert fan.get_ydata() == pytest.approx(sweeps["fan"]["mse"].mean("trial").values.ravel())
    assert points.get_ydata() == pytest.approx(
        sweeps["told"]["mse"].sel(estimator="oamp").mean("trial").values.ravel())


@pytest.mark.parametrize("kind", ["snr", "overlap", "information", "entries", "density"])
def test_long_labels_stay_text_on_the_page_and_apart(sweeps, kind):
    data = sweeps["stored"].isel(noise=[0] * 3, snr=[0], estimator=[0]).assign_coords(
        prior=[LONG], noise=[f"empirical:/{'folder/' * 9}$\\nocommand_{x}$.txt" for x in "abc"])
    figure = structpca.plot(data, kind=kind, output="f.png", dpi=100)
    assert_on_page(figure)
    titles = [panel.title.get_window_extent() for panel in figure.axes if panel.get_title()]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(titles, 2))


@pytest.mark.parametrize("name, options, message", [
    ("stored", {"kind": "phase"}, "a range in the label"),
    ("sparse", {"kind": "phase", "snr": 1}, "several snrs"),
    ("sparse", {"kind": "entries"}, "store-estimates = yes"),
    ("wide", {"kind": "mismatch"}, "for symmetric noise"),
    ("sparse", {"groups": "groups.txt"}, "this figure has none")])
def test_a_figure_that_the_file_cannot_give_is_refused(sweeps, name, options, message):
    with pytest.raises(structpca.InputError, match=message):
        structpca.plot(sweeps[name], **options)


def test_the_double_well_has_no_hard_phase_for_a_gaussian_prior():
    support.structpca("theory", "--noise", "polynomial:0:{-6,-3}:0:1", "--prior", "gaussian",
                      "--snr", "0.05,1.5", "--estimator", "pca", "-o", "wells.h5")
    data = structpca.load("wells.h5")
    [panel] = structpca.plot(data, kind="phase").axes
    for slope, first in zip((-6, -3), data["first_threshold"].values):
        assert phases(panel, slope) == {"impossible": pytest.approx((0.05, first)),
                                        "easy": pytest.approx((first, 1.5))}
