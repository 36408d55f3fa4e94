"""The README's claims of accuracy, each at its own bound."""

import numpy as np
from support import ROOT
from sweeps import sweep
from table_data import distance, pca, real_table, thinnings

README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())


def test_the_error_on_hapmap_is_under_a_third_of_pcas(data_folder):
    assert "under a third of" in README
    fits = [(pca(given, "--rank", 4), reference)
            for given, reference in thinnings(real_table(data_folder, "hapmap3"), 14, 4)]
    ours, plain = np.mean([[distance(fit.scores, reference), distance(fit.pca_scores, reference)]
                           for fit, reference in fits], axis=0)
    assert ours < plain / 3


def test_oamp_reaches_the_mmse_from_the_top_eigenvector_where_bamp_collapses():
    assert "where BAMP collapses" in README
    data = sweep("--noise", "sestic", "--snr", 1.2, "--n", 20_000, "--trials", 20,
                 "--iterations", 20, "--estimator", "bamp,oamp")
    bamp, oamp = data["mse"].reshape(20, 2).T
    assert abs(oamp.mean() - data["mmse"].item()) < 4 * oamp.std(ddof=1) / 20**0.5
    assert bamp.mean() > 0.45
