"""Frozen: written against release 1.1.0. A later release must pass it unchanged.

It reads what client.sh left, and uses every Python name that this release added. In stored/, the
two tables are invented, and release 1.1.0 made the other files:

    structpca pca fitted.csv --scale -o fit.h5
    structpca project fit.h5 new.csv -o placed.h5
    structpca estimate kinship.npy -o estimate.h5     # client.sh's kinship.npy
    pca.pickle: PCA(scale=True, whiten=True).fit(fitted);  pca-placed.txt: its transform(new)
"""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.testing import assert_allclose

import structpca

STORED = Path(__file__).with_name("stored")
warnings.simplefilter("ignore", structpca.ResultWarning)
fitted, new = (pd.read_csv(STORED / name, index_col=0) for name in ("fitted.csv", "new.csv"))
groups, new_groups = fitted.pop("population"), new.pop("population")


def explained(scores, labels):
    """The share of the scores' variance that lies between the groups."""
    scores = pd.DataFrame(np.asarray(scores))
    return scores.groupby(np.asarray(labels)).transform("mean").var().sum() / scores.var().sum()


def has(data, axes, attributes=""):
    for over, names in axes.items():
        for name in names.split():
            assert data[name].dims == tuple(over.split()), name
    assert set(attributes.split()) <= set(data.attrs)


def header(path):
    return set(pd.read_csv(path).columns)


# Sweeps and theory.
TRIAL = "noise prior n snr trial"
merged = structpca.load("merged.h5")
has(merged, {f"{TRIAL} row": "signal", f"{TRIAL} estimator row": "estimate",
             "noise": "first_threshold", "noise_file noise_value": "noise_values"})
assert merged["done"].shape == (1, 2, 1, 2, 2) and merged["done"].all()
assert merged["overlap"].sel(estimator="pca").min() > 0.8
assert {"far_from_prediction", "column_overlap"} <= (
    header("merged.csv") & set(structpca.summary(merged).columns))
rectangular = structpca.load("rectangular.h5")
has(rectangular, {f"{TRIAL} estimator": "column_overlap", f"{TRIAL} column": "column_signal",
                  f"{TRIAL} estimator column": "column_estimate"})
assert rectangular["column_overlap"].min() > 0.8
has(structpca.load("sample.h5"), {"row column": "Y", "row": "u", "column": "v"})
assert {"outliers", "best_outlier", "best_overlap"} <= header("wells.csv")
assert {"column_prior", "column_m", "top_singular_value", "mse_3"} <= header("rectangular.csv")
assert {"column_strength", "column_m"} <= header("fixed-points.csv")
assert_allclose(pd.read_csv("rectangular.csv")["column_m"], 15.75 / 20, rtol=1e-5)
for source, kind in ("phase.h5", "phase"), (rectangular, "overlap"), (merged, "entries"):
    assert structpca.plot(source, kind=kind).axes

limits = structpca.theory(snr=[2, 3], mu=[0, 1], prior="gaussian", estimator="oamp", iterations=2)
assert_allclose(limits.sel(mu=1, snr=2)["mmse"], 0.21875)
assert structpca.theory(2, noise=np.linspace(-1, 1, 30), estimator="pca")["mmse"].item() < 0.2
integral = structpca.spherical_integral(q=1, C=0.25, h=0)
assert isinstance(integral, structpca.SphericalIntegral)
assert_allclose([integral.value, float(integral), integral.conjugate.item()], [0.25, 0.25, 1.5],
                rtol=1e-6)

instance = structpca.sample(snr=3, n=2000, trial=1, threads=1, seed=2, noise="sestic")
run = instance.run(estimator="oamp", iterations=5, assumed_prior="rademacher")
assert isinstance(instance, structpca.Instance) and isinstance(run, structpca.Estimate)
assert run.estimator == "oamp" and run.status in ("converged", "moving")
assert run.mean.shape == run.variance.shape == instance.signal.shape == (2000,)
assert abs(instance.mse(run) - instance.mmse) < 0.01 and instance.overlap(run.mean) > 0.99
assert_allclose(run.mse_by_iteration[-1], instance.mse(run.mean), atol=1e-9)
assert abs(instance.signal @ (instance.operator @ instance.signal) / 2000 - 3) < 0.2
instance = structpca.sample(3, 200, noise="white:0.5")
run = instance.run()
assert run.column_mean.shape == run.column_variance.shape == instance.column_signal.shape
assert instance.mse(u=run.mean, v=run.column_mean) < 0.05

# Tables and matrices: the fresh files and the stored ones have the same names.
for fit in structpca.load("fit.h5"), structpca.load(STORED / "fit.h5"):
    has(fit, {"row pc": "scores score_sd pca_scores", "column pc": "loadings pca_loadings",
              "pc": "explained_variance_ratio reliability pca_reliability",
              "row": "row_label row_text_population",
              "column": "column_label column_mean column_scale",
              "singular_value": "singular_values rank_values"},
        "rank detected_rank noise_edge held_out_gain held_out_gain_error iterations step equalised "
        "missing_values dropped_columns warnings input counts seed labelled_rows labelled_columns")
    assert (fit.attrs["kind"], fit.attrs["rank"]) == ("pca", 2)
    assert explained(fit["scores"], groups) > 0.8
assert set(fit.variables) <= set(structpca.load("fit.h5").variables)
assert explained(pd.read_csv("scores.csv").select_dtypes("float").iloc[:, :2], groups) > 0.8
assert explained(pd.read_csv("placed.csv").select_dtypes("float").iloc[:, :2], new_groups) > 0.7
assert_allclose(np.linalg.norm(np.loadtxt("people.eigenvec", usecols=(2, 3)), axis=0), 1, rtol=1e-4)
assert np.loadtxt("people.eigenval").shape == (2,)
assert_allclose(structpca.load("columns.h5")["scores"], structpca.load("counts.h5")["scores"])

kinship = np.load("kinship.npy")
computed = structpca.estimate(kinship, model="covariance", rank=2, samples=100, threads=1)
for found in (computed, *map(structpca.load, [STORED / "estimate.h5", "covariance.h5", "auto.h5",
                                              "distance.h5"])):
    has(found, {"row spike": "estimates variances pcas",
                "spike": "snrs predicted_mses pca_predicted_mses span_mses"},
        "model model_reason spikes samples diagonal_shift")
    assert found.attrs["spikes"] == 2 and explained(found["estimates"], groups) > 0.8
assert structpca.load("additive.h5").attrs["model"] == "additive"
graph = structpca.load("graph.h5")
has(graph, {"mode": "bethe_ratios", "row": "label"})
assert explained(graph["estimate"], graph["label"].astype(int) % 2) > 0.8
instance = structpca.sample(4, 200, basis="haar-dense", spectrum="quantile")
matrix = instance.operator @ np.eye(200)
for sign, keys in ((1, {"potential": "quartic:0", "prior": "rademacher", "estimator": "oamp"}),
                   (1, {"noise": "quartic:0", "level": 0.01, "iterations": 5}),
                   (-1, {"spike": "bottom", "learn_potential": 3})):
    assert instance.overlap(structpca.estimate(sign * matrix, **keys)["estimate"]) > 0.95

pca = structpca.PCA(n_components=2, scale=False, counts=False, whiten=False, random_state=1,
                    threads=1)
assert explained(pca.fit_transform(scipy.sparse.csr_matrix(fitted.values)), groups) > 0.8
assert explained(pca.fit(fitted).transform(new), new_groups) > 0.7
with (STORED / "pca.pickle").open("rb") as file, warnings.catch_warnings():
    warnings.simplefilter("ignore")  # scikit-learn's, for a pickle of another of its versions.
    pickled = pickle.load(file)
for model in pca, pickled:
    for shape, names in {
        (len(fitted), 2): "scores_ score_sd_ pca_scores_",
        (2, 100): "components_ pca_components_", (100,): "mean_ scale_",
        (2,): "reliability_ pca_reliability_ explained_variance_ explained_variance_ratio_ "
              "singular_values_",
        (): "n_components_ detected_rank_ held_out_gain_ held_out_gain_error_",
    }.items():
        assert all(np.shape(getattr(model, name)) == shape for name in names.split()), names
    assert isinstance(model.warnings_, list) and model.get_params()["counts"] is False
    assert list(model.get_feature_names_out()) == ["pca0", "pca1"]
    rebuilt = model.inverse_transform(model.transform(fitted))
    assert (fitted - rebuilt).var().sum() < fitted.var().sum()

# What release 1.1.0 stored places whole new rows as it did then.
then, now = structpca.load(STORED / "placed.h5"), structpca.load("placed.h5")
has(now, {"row pc": "scores", "row": "coverage row_label"})
assert_allclose(now["scores"], then["scores"], rtol=1e-9, atol=1e-9)
assert_allclose(pickled.transform(new), np.loadtxt(STORED / "pca-placed.txt"), rtol=1e-9, atol=1e-9)
assert structpca.plot(then, kind="project", groups="population").axes
assert structpca.plot(STORED / "estimate.h5").axes
