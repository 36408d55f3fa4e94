"""Fixtures and skip reporting for every pytest folder. The helpers are in e2e/support.py."""

import ctypes
import fcntl
import os
import socket
import struct
from pathlib import Path

import pytest

pytest.register_assert_rewrite("support")

ALL_SKIPPED = 77  # CTest's SKIP_RETURN_CODE


def pytest_sessionstart():
    """Where the system allows it, gives the tests a network that has loopback and nothing else.

    mpirun and srun listen on every interface, whatever they are told to use.
    """
    clone_newnet, set_flags, set_address, up = 0x40000000, 0x8914, 0x8916, 1
    if ctypes.CDLL(None).unshare(clone_newnet) != 0:
        return
    with socket.socket() as handle:
        fcntl.ioctl(handle, set_flags, struct.pack("16sH22x", b"lo", up))
        # With no address but 127.0.0.1, the resolver tells Slurm that there is no IPv4.
        alias = struct.pack("16sH2x4s16x", b"lo:1", socket.AF_INET, socket.inet_aton("127.0.0.2"))
        fcntl.ioctl(handle, set_address, alias)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Every test works in its own tmp_path, so a relative file name is scratch."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data_folder():
    """The folder of the HapMap files, which are not part of the repository."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("STRUCTPCA_DATA", default))
    if not (folder / "hapmap3_genotypes.npy").exists():
        pytest.skip("no HapMap data: set STRUCTPCA_DATA to its folder")
    return folder


def pytest_sessionfinish(session, exitstatus):
    """Under CTest, lists the reasons for skips, and marks a file where nothing ran as skipped."""
    skip_list = os.environ.get("STRUCTPCA_SKIP_LIST")
    if not skip_list:
        return
    outcomes = session.config.pluginmanager.get_plugin("terminalreporter").stats
    skipped = outcomes.get("skipped", [])
    with open(skip_list, "a", encoding="utf-8") as lines:
        lines.writelines(f"{case.longrepr[2]}\n" for case in skipped)
    nothing_failed = exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)
    if skipped and nothing_failed and "passed" not in outcomes:
        session.exitstatus = ALL_SKIPPED
