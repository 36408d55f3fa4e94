"""Configuring, installing and packaging, and using what was installed away from the checkout."""

import re
import shutil
import sys
from pathlib import Path

import pytest
from building import BUILD, SCRATCH, cached, configure, need_tools, user_path
from support import ROOT, execute

CLIENTS = [Path(__file__).with_name(name) for name in ("client_1_0", "client_1_1")]
SWEEP = ["--snr", "2,3", "--n", 500, "--trials", 2, "--output", "r.h5"]


def sweep_from(prefix):
    job = prefix / "share" / "structpca" / "jobs" / "quickstart.ini"
    execute(["mpirun", "-n", 2, prefix / "bin" / "structpca", "run", job, *SWEEP])


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Installed in one place and moved to another, whose name has a space."""
    folder = tmp_path_factory.mktemp("install")
    execute(["cmake", "--install", BUILD, "--prefix", folder / "first"])
    return (folder / "first").rename(folder / "my prefix")


def test_nothing_installed_refers_to_the_checkout(prefix):
    assert (prefix / "share" / "structpca" / "slurm" / "mpi.sbatch").is_file()
    package = list(prefix.glob("lib*/**/cmake/structpca/*.cmake"))
    assert package and not any(f"{ROOT}/" in path.read_text() for path in package)
    libraries = execute(["ldd", prefix / "bin" / "structpca"]).stdout
    assert f"{ROOT}/" not in libraries and "not found" not in libraries


def test_the_example_builds_against_the_installed_package(prefix):
    configure(prefix / "share" / "structpca" / "examples", f"-Dstructpca_ROOT={prefix}")
    assert Path(cached("structpca_DIR", SCRATCH)).is_relative_to(prefix)
    execute(["cmake", "--build", SCRATCH])
    mse = {name: float(value) for name, value in
           re.findall(r"(\w+) +MSE (\S+)", execute([SCRATCH / "own_estimator"]).stdout)}
    # PCA's limit and the MMSE of the example's model.
    assert mse["pca"] == pytest.approx(0.1487, abs=0.01)
    assert mse["bamp"] == pytest.approx(0.0207, abs=0.003)
    assert mse["bamp"] < mse["own"] < mse["pca"]
    assert not re.search("libmpi|libhdf5", execute(["ldd", SCRATCH / "own_estimator"]).stdout)


def test_the_include_folder_is_exactly_what_is_installed(prefix):
    def headers(root):
        return {path.relative_to(root) for path in root.glob("include/**/*") if path.is_file()}

    assert headers(prefix) == headers(ROOT) != set()


@pytest.mark.parametrize("client", CLIENTS, ids=lambda path: path.name)
def test_a_program_written_for_a_release_builds_and_is_right(prefix, client):
    configure(client, f"-Dstructpca_ROOT={prefix}")
    execute(["cmake", "--build", SCRATCH])
    execute([SCRATCH / "client"])


@pytest.mark.parametrize("client", CLIENTS, ids=lambda path: path.name)
def test_scripts_written_for_a_release_work(prefix, client):
    user = {"PATH": user_path("bin", prefix / "bin" / "structpca")}
    execute(["bash", client / "client.sh"], env=user)
    if client != CLIENTS[0] and not list(ROOT.glob("src/python/structpca/_core.*.so")):
        pytest.skip("the extension is not built")
    execute([sys.executable, client / "client.py"], env=user)


def test_the_debian_package_names_its_dependencies_and_runs():
    need_tools("dpkg-deb", "dpkg-shlibdeps", "file")
    execute(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd()])
    [package] = Path().glob("structpca_*.deb")
    depends = execute(["dpkg-deb", "--field", package, "Depends"]).stdout
    for name in ("openmpi-bin", "libhdf5-openmpi", "libopenblas0-openmp", "program-options"):
        assert name in depends
    execute(["dpkg-deb", "--extract", package, "root"])
    sweep_from(Path("root", "usr"))


def fake_hdf5(root, version, parallel):
    """The h5cc of an HDF5, as far as CMake can tell. `parallel` is its word for that."""
    (root / "bin").mkdir(parents=True)
    setting = "/* #undef H5_HAVE_PARALLEL */" if parallel == "no" else "#define H5_HAVE_PARALLEL 1"
    (root / "H5pubconf.h").write_text(f'#define H5_VERSION "{version}"\n{setting}\n')
    (root / "hdf5.h").write_text('#include "H5pubconf.h"\n')
    for library in ("libhdf5.so", "libhdf5_hl.so"):
        (root / library).touch()
    wrapper = root / "bin" / "h5cc"
    wrapper.write_text(f"""#!/bin/sh
case $1 in
-showconfig) printf 'HDF5 Version: {version}\\nParallel HDF5: {parallel}\\n' ;;
*) echo cc -I{root} -L{root} -lhdf5_hl -lhdf5 ;;
esac
""")
    wrapper.chmod(0o755)
    return wrapper


@pytest.fixture
def serial_hdf5(tmp_path):
    return fake_hdf5(tmp_path / "serial", "1.10.8", "no")


def test_a_parallel_hdf5_of_version_2_is_recognised(tmp_path):
    wrapper = fake_hdf5(tmp_path / "new", "2.0.0", "ON")
    configure(ROOT, f"-DHDF5_C_COMPILER_EXECUTABLE={wrapper}", build="b")
    assert str(tmp_path / "new") in Path("b", "compile_commands.json").read_text()


def test_the_default_build_takes_parallel_hdf5_and_runs_on_any_cpu(serial_hdf5):
    configure(ROOT, f"-DCMAKE_PROGRAM_PATH={serial_hdf5.parent}")
    assert cached("HDF5_C_COMPILER_EXECUTABLE", SCRATCH) != str(serial_hdf5)
    commands = (SCRATCH / "compile_commands.json").read_text()
    assert "-march" not in commands and "-mavx" not in commands


def test_a_serial_hdf5_is_refused_with_the_remedy(serial_hdf5):
    result = configure(ROOT, f"-DHDF5_C_COMPILER_EXECUTABLE={serial_hdf5}", build="b", status=1)
    assert "is serial" in " ".join(result.stderr.split()) and "HDF5_ROOT" in result.stderr


def test_quickstart_lists_what_to_get_where_it_cannot_install(tmp_path):
    for tool in ("cat", "dirname", "echo", "grep", "xargs"):
        Path(tool).symlink_to(shutil.which(tool))
    result = execute([ROOT / "quickstart"], env={"PATH": tmp_path}, status=1)
    assert "libhdf5-openmpi-dev" in result.stderr and "load modules" in result.stderr


def test_the_sweep_scripts_differ_only_in_their_headers():
    """Each must stand alone, since sbatch runs a copy of it from another folder."""
    scripts = [ROOT / "slurm" / name for name in ["mpi.sbatch", "hybrid.sbatch"]]
    [body] = {script.read_text().partition("set -euo pipefail")[2] for script in scripts}
    assert body
