"""The README's claims of accuracy, each at its own bound."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from cohort import error, write_cohort
from support import ROOT, execute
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


@pytest.mark.skipif(not shutil.which("plink2"), reason="PLINK 2 is not installed")
def test_the_error_on_a_cohort_is_under_a_fifth_of_plinks():
    """The cohort's populations differ less as it grows, so that every size is as hard."""
    assert "under a fifth of PLINK" in README
    write_cohort("cohort", 5000)
    ours = error(pca(Path("cohort.bed"), "--rank", 10).scores)
    execute(["plink2", "--bfile", "cohort", "--pca", 10, "approx", "--threads", 1, "--seed", 1,
             "--memory", 1000])
    theirs = error(np.loadtxt("plink2.eigenvec", usecols=range(2, 10)))
    print(f"ours {ours:.3f}, PLINK 2 {theirs:.3f}")
    assert ours < theirs / 5


def test_oamp_reaches_the_mmse_from_the_top_eigenvector_where_bamp_collapses():
    assert "where BAMP collapses" in README
    data = sweep("--noise", "sestic", "--snr", 1.2, "--n", 20_000, "--trials", 20,
                 "--iterations", 20, "--estimator", "bamp,oamp")
    bamp, oamp = data["mse"].reshape(20, 2).T
    assert abs(oamp.mean() - data["mmse"].item()) < 4 * oamp.std(ddof=1) / 20**0.5
    assert bamp.mean() > 0.45
