"""The figures of J(Y), against the paper's formulas."""

import numpy as np
import pytest
from figure_parts import assert_on_page, caption
from numpy.polynomial.polynomial import polyfit
from numpy.testing import assert_allclose
from support import structpca as program

import structpca

PAPER = {
    "quartic:0": lambda y, snr: 16 / 27 * (snr * y**3 - snr**2 * y**2),
    "sestic": lambda y, snr: 27 / 80 * (snr * y**5 - snr**2 * y**4 - snr**2 * y**2),
    "wigner": lambda y, snr: snr * y,
}


def spectrum(*flags):
    program("run", *flags, "--snr", 5, "--n", 1000, "--trials", 1, "--estimator", "pca",
            "--store-eigenvalues", "-o", "r.h5")
    return structpca.load("r.h5")


@pytest.mark.parametrize("noise", PAPER)
def test_j_is_the_papers_past_the_outlier(noise):
    data = spectrum("--noise", noise)
    figure = structpca.plot(data, kind="spectrum")
    curve, bulk, outlier = (line.get_xydata() for line in figure.axes[1].lines[1:])
    for points in curve, bulk, outlier:
        assert_allclose(points[:, 1], PAPER[noise](points[:, 0], 5), atol=1e-9)
    assert curve[-1, 0] > outlier[0, 0] == data["eigenvalues"].max()
    assert structpca.plot(data, kind="ranked").axes[0].lines[-1].get_ydata() == [
        max(outlier[0, 1], *bulk[:, 1])]


def test_the_drawn_j_is_the_stored_one_but_for_its_constant_and_its_snr():
    data = spectrum("--noise", "sestic", "--assumed-noise", "quartic:0.5")
    drawn = structpca.plot(data, kind="spectrum").axes[1].lines[2].get_xydata()
    stored = data["preprocessed_eigenvalues"].values.ravel()[1:]
    _, linear, square, cube = polyfit(drawn[:, 0], stored, 3)
    own = -square / cube
    assert_allclose(polyfit(*drawn.T, 3), [0, 5 * linear / own, -25 * cube / own, 5 * cube / own],
                    atol=1e-8)


@pytest.mark.parametrize("flags", [("--noise", "wishart:0.5"), ("--assumed-noise", "wishart:0.5")])
def test_any_other_j_is_drawn_as_stored(flags):
    data = spectrum(*flags)
    figure = structpca.plot(data, kind="spectrum", output="j.png", dpi=100)
    assert_allclose(np.concatenate([line.get_ydata() for line in figure.axes[1].lines[:0:-1]]),
                    data["preprocessed_eigenvalues"].values.ravel())
    assert "outlier at 1" in " ".join(caption(figure).split())
    assert_on_page(figure)
