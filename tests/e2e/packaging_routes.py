"""Installing the Python package with pip, from a copy of the project that is then removed."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from building import need_tools
from support import ROOT, execute, structpca

EVERY_FUNCTION = """
import pathlib, numpy, structpca
from numpy.testing import assert_allclose
assert pathlib.Path(structpca.__file__).is_relative_to(pathlib.Path("site").resolve())
sweep = structpca.load("r.h5")
assert_allclose(structpca.theory(2.5)["mmse"], sweep["mmse"], rtol=1e-9)
instance = structpca.sample(2.5, 500)
assert_allclose(instance.mse(instance.run("oamp")), sweep["mse"].item(), rtol=1e-6)
spike = structpca.estimate(structpca.load("y.h5")["Y"].values)
assert_allclose(spike["estimate"], structpca.load("e.h5")["estimate"], atol=1e-5)
table = numpy.load("t.npy")
assert_allclose(structpca.PCA().fit_transform(table), structpca.load("p.h5")["scores"], atol=1e-5)
assert_allclose(structpca.spherical_integral(1, 0.25).value, 0.25)
"""


def folder(project):
    return project / "src" / "python"


def wheel(project):
    """By way of a source distribution, as an index would have it built."""
    pytest.importorskip("build.__main__")
    execute([sys.executable, "-m", "build", "--no-isolation", "--skip-dependency-check",
             "--outdir", "dist", folder(project)], timeout=1800)
    [built] = Path("dist").glob("structpca-*.whl")
    return built


def git_url(project):
    need_tools("git")
    git = ["git", "-C", project, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add the package"]):
        execute([*git, *words])
    return f"git+{project.as_uri()}#subdirectory=src/python"


def pip_install(route):
    """Copies the project, and returns the command that installs the copy into ./site."""
    for module in ("setuptools", "wheel", "pip"):
        if execute([sys.executable, "-c", f"import {module}"], status=None).returncode != 0:
            pytest.skip(f"Python has no {module}")
    project = Path("project").absolute()
    built = shutil.ignore_patterns("build", "*.egg-info", "__pycache__", ".mypy_cache", "*.so")
    for name in ("cmake", "include", "src"):
        shutil.copytree(ROOT / name, project / name, ignore=built)
    shutil.copy(ROOT / "CMakeLists.txt", project)
    return [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-cache-dir",
            "--no-build-isolation", "--target", "site", route(project)]


def install(route):
    """Installs into ./site, and returns the environment in which Python finds only that."""
    execute(pip_install(route), env={"PYTHONPATH": None}, timeout=1800)
    shutil.rmtree("project")
    return {"PYTHONPATH": "site"}


def check_every_function(installed):
    """Against the numbers of the command line."""
    random = np.random.default_rng(0)
    np.save("t.npy", random.standard_normal((120, 80)) + 0.4 * random.choice([-1, 1], (120, 1)))
    structpca("run", "--snr", 2.5, "--n", 500, "--trials", 1, "--estimator", "oamp", "-o", "r.h5")
    structpca("sample", "--snr", 3, "--n", 200, "-o", "y.h5")
    structpca("estimate", "y.h5", "-o", "e.h5")
    structpca("pca", "t.npy", "-o", "p.h5")
    execute([sys.executable, "-c", EVERY_FUNCTION], env=installed)
