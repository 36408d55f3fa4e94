"""pip's install of the Python package. tests/acceptance has the optimised wheel."""

import shlex
import sys
from pathlib import Path

import pytest
from building import need_tools
from packaging_routes import check_every_function, folder, git_url, install, pip_install, wheel
from support import ROOT, execute, structpca


def test_from_a_git_url_every_function_gives_the_programs_numbers(monkeypatch):
    if not list(ROOT.glob("src/python/structpca/_core.*.so")):
        pytest.skip("the extension cannot be built here")
    monkeypatch.setenv("CMAKE_ARGS", "-DCMAKE_BUILD_TYPE=None")  # Unoptimised, to save minutes.
    check_every_function(install(git_url))


@pytest.mark.parametrize("route", [folder, wheel, git_url])
def test_without_a_compiler_it_loads_and_plots_and_says_what_to_install(route, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    installed = install(route)
    assert {"py.typed", "_core.pyi"} <= {path.name for path in Path("site", "structpca").iterdir()}
    structpca("run", "--snr", "2,3", "--n", 500, "--trials", 2, "--output", "r.h5")
    execute([sys.executable, "-m", "structpca", "plot", "r.h5", "-o", "r.png"], env=installed)
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")
    refusal = execute([sys.executable, "-c", "import structpca; structpca.theory(2)"],
                      env=installed, status=1)
    assert "ImportError" in refusal.stderr and "apt-get install g++" in refusal.stderr
    assert "no-such-compiler" in refusal.stderr


def test_pip_at_a_terminal_says_that_the_extension_is_left_out(monkeypatch):
    need_tools("script")
    monkeypatch.setenv("CXX", "no-such-compiler")
    shown = execute(["script", "-qec", shlex.join(map(str, pip_install(folder))), "/dev/null"],
                    env={"PYTHONPATH": None}).stdout
    assert "extension was not built" in shown and "no-such-compiler" in shown


def test_an_isolated_build_is_given_pybind11():
    tomllib = pytest.importorskip("tomllib")
    project = tomllib.loads((folder(ROOT) / "pyproject.toml").read_text(encoding="utf-8"))
    assert any(name.startswith("pybind11") for name in project["build-system"]["requires"])
