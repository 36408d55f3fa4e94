"""How figures reach the disk."""

import os
import shutil
import signal
import sys
from pathlib import Path

import pytest
from support import ROOT, execute

import structpca

SWEEP = ROOT / "tests" / "e2e" / "format_1.h5"


def plot_after(preparation, *outputs, status):
    script = (f"import os, resource, sys, structpca.__main__\n{preparation}\n"
              "sys.exit(structpca.__main__.main())")
    return execute([sys.executable, "-c", script, "plot", SWEEP, "--kind", "density", "--dpi", 300,
                    *(f"--output={name}" for name in outputs)], status=status)


def test_a_full_disk_keeps_every_old_figure():
    structpca.plot(SWEEP, kind="density", output=["a.pdf", "a.png"])
    room = (Path("a.pdf").stat().st_size + Path("a.png").stat().st_size) // 2
    assert Path("a.pdf").stat().st_size < room
    for name in "a.pdf", "a.png":
        Path(name).write_text("old")
    failure = plot_after(f"resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))",
                         "a.pdf", "a.png", status=1)
    assert "too large: 'a.png'" in failure.stderr
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {
        "a.pdf": b"old", "a.png": b"old"}


@pytest.mark.parametrize("step, ending", [
    ("matplotlib.backends.backend_pdf.PdfFile.writeFonts", b"old"), ("os.fsync", b"%%EOF\n")])
def test_a_signal_leaves_a_whole_figure_and_no_draft(step, ending):
    Path("a.pdf").write_text("old")
    plot_after("import matplotlib.backends.backend_pdf\n"
               f"{step} = lambda _: os.kill(os.getpid(), {signal.SIGTERM.value})",
               "a.pdf", status=-signal.SIGTERM)
    assert os.listdir() == ["a.pdf"] and Path("a.pdf").read_bytes().endswith(ending)


def test_an_input_is_never_the_output():
    shutil.copy(SWEEP, "r.png")
    Path("link.png").symlink_to("r.png")
    os.link("r.png", "twin.png")
    for source in "r.png", structpca.load("r.png"):
        for output in "r.png", "link.png", "twin.png":
            with pytest.raises(structpca.InputError, match="is the input"):
                structpca.plot(source, output=output)
    with pytest.raises(structpca.InputError, match="is the input"):
        structpca.plot(SWEEP, groups="r.png", output="r.png")
    assert Path("r.png").read_bytes() == SWEEP.read_bytes()


def test_a_replaced_figure_keeps_its_link_and_its_mode():
    Path("real.png").touch(0o600)
    Path("link.png").symlink_to("real.png")
    structpca.plot(SWEEP, kind="density", output="link.png", dpi=30)
    assert Path("link.png").is_symlink() and Path("real.png").stat().st_mode & 0o777 == 0o600
    assert Path("real.png").read_bytes().startswith(b"\x89PNG")
