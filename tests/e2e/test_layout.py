"""The modules of docs/architecture.md, as the build enforces them."""

import json
import re
import shlex
from collections import Counter
from pathlib import Path

import pytest
from building import BUILD
from support import ROOT, execute

SOURCES = [path for top in ("src", "include") for path in ROOT.glob(f"{top}/**/*.[ch]pp")
           if "build" not in path.relative_to(ROOT).parts]


def finds(module, header):
    """Whether a source of this module could include that header."""
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    words = next(shlex.split(entry["command"]) for entry in commands
                 if f"CMakeFiles/{module}_objects.dir/" in entry["command"])
    Path("probe.cpp").write_text(f'#if __has_include("{header}")\nfound\n#endif\n')
    return "found" in execute([*words[:words.index("-o")], "-E", "-P", "probe.cpp"]).stdout


@pytest.mark.parametrize("header, user, stranger", [
    ("structpca/model/prior.hpp", "evolution", "numerics"),
    ("structpca/estimators/method.hpp", "theory", "model"),
    ("structpca/estimators/estimate.hpp", "analysis", "theory"),
    ("structpca/estimators/blind.hpp", "tasks", "priors"),
    ("structpca/analysis/matrix.hpp", "cli", "sweep"),
    ("structpca/analysis/table_pca.hpp", "cli", "job"),
    ("table/table_operator.hpp", "analysis", "estimators"),
    ("table/table_operator.hpp", "analysis", "spectrum"),
    ("spectrum/spectrum.hpp", "estimators", "table"),
    ("spectrum/spectrum.hpp", "estimators", "priors"),
    ("structpca/model/prior.hpp", "priors", "spectrum"),
    ("structpca/model/prior.hpp", "priors", "table"),
    ("structpca/theory/limits.hpp", "sweep", "analysis"),
    ("support/wording.hpp", "parallel", "analysis"),
    ("structpca/model/linear_algebra.hpp", "formats", "parallel"),
    ("io/hdf5/hdf5.hpp", "results", "formats"),
    ("io/hdf5/hdf5.hpp", "sweep", "tasks"),
    ("parallel/world.hpp", "sweep", "results"),
    ("cli/commands.hpp", "cli", "sweep"),
    ("records/fit_file.hpp", "cli", "sweep"),
    ("cli/options.hpp", "cli", "records"),
    ("job/job.hpp", "cli", "records"),
    ("structpca/analysis/table_pca.hpp", "records", "io"),
])
def test_a_module_sees_only_what_it_may_use(header, user, stranger):
    assert finds(user, header) and not finds(stranger, header)


def test_no_include_reaches_round_the_modules():
    assert [path for path in SOURCES if re.search(r'#include "(/|.*\.\./)', path.read_text())] == []


def test_no_folder_has_more_than_18_source_files():
    counts = Counter(path.parent for path in [*SOURCES, *ROOT.glob("src/python/structpca/**/*.py")])
    assert counts and {folder: count for folder, count in counts.items() if count > 18} == {}


def test_the_readers_call_neither_mpi_nor_hdf5():
    needed = execute(["nm", "--undefined-only", BUILD / "libstructpca_formats.a"]).stdout
    assert re.search(r"\b(gz|inflate)", needed)
    assert not re.search(r"\b(MPI_|ompi_|H5)|Hdf5", needed)
