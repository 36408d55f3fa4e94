"""The manual against the program.

The code blocks of a page run in order, in a scratch folder that looks like the checkout: `sh`
under bash and `python` under Python. An `ini` block must pass --dry-run, and is saved if its first
line is `# NAME.ini`. A block that is long, or needs root or a cluster, is fenced `sh not-run`.
A `python scanpy` block runs only if STRUCTPCA_SCANPY names a Python with Scanpy and the package.
"""

import functools
import os
import re
import shutil
import sys
import textwrap
from pathlib import Path

import pytest
from building import user_path
from support import ROOT, execute, structpca

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
JOBS = sorted(ROOT.glob("jobs/**/*.ini"))
FENCE = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.M | re.S)
INERT = {"text", "cpp", "cmake", "math", "bibtex", "sh not-run", "python not-run"}


def name_of(path):
    return str(path.relative_to(ROOT))


def blocks(page):
    text = page.read_text(encoding="utf-8")
    return [(kind, textwrap.dedent(body)) for _, kind, body in FENCE.findall(text)]


@functools.cache
def help_text(command):
    return structpca(command, "--help").stdout


def dry_run(job):
    text = Path(job).read_text(encoding="utf-8")
    table = re.search(r"^basis *= *data:(\S+)", text, re.M)
    if table and table[1].startswith("/usr/share/") and not Path(table[1]).exists():
        pytest.skip(f"{table[1]} is not installed")
    assert "warning" not in structpca("run", job, "--dry-run").stderr


@pytest.fixture
def checkout():
    """Lays the scratch folder out, and returns the environment of a user who installed both."""
    for name in ("jobs", "slurm", "examples", "src"):
        Path(name).symlink_to(ROOT / name)
    return {"PATH": user_path("build"), "MPLBACKEND": "agg"}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_blocks_of_a_page_run(page, checkout):
    python = ""
    if "\nplink2 " in page.read_text(encoding="utf-8") and not shutil.which("plink2"):
        pytest.skip("PLINK 2 is not installed")
    for kind, body in blocks(page):
        if kind == "sh":
            execute(["bash", "-e", "-o", "pipefail", "-c", body], env=checkout)
        elif kind == "python":
            python += body  # A block may use the names of those before it.
            execute([sys.executable, "-c", python], env=checkout)
        elif kind == "python scanpy":
            if "STRUCTPCA_SCANPY" not in os.environ:
                pytest.skip("set STRUCTPCA_SCANPY to a Python with Scanpy and structpca")
            python += body
            if (kind, body) == [block for block in blocks(page) if block[0] == kind][-1]:
                print(execute([os.environ["STRUCTPCA_SCANPY"], "-c", python], env=checkout).stdout)
        elif kind == "ini":
            named = re.match(r"# (\S+\.ini)\n", body)
            job = Path(Path(named[1]).name if named else "unnamed.ini")
            job.write_text(body, encoding="utf-8")
            dry_run(job)
        else:
            assert kind in INERT, f"a block fenced `{kind}` would go unchecked:\n{body}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_what_a_page_names_exists(page):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!\w+:)([^)#]+)", FENCE.sub("", text)):
        assert (page.parent / target).exists(), target
    for path in re.findall(r"(?<![\w/])(?:jobs|slurm|examples)/[\w/-]+\.\w+", text):
        assert (ROOT / path).exists(), path
    calls = r"structpca (run|theory|summary|status|sample|estimate|merge|pca|project) ([^\n`|;&#]*)"
    for command, words in re.findall(calls, text.replace("\\\n", " ")):
        # Every job key is a flag of any command that takes a job, listed in its help or not.
        known = help_text(command) + (help_text("run") if "Job keys" in help_text(command) else "")
        for flag in set(re.findall(r"--[a-z][\w-]*", words)) - {"--key", "--lambda"}:
            assert re.search(rf"{flag}(?![\w-])", known), f"structpca {command} {flag}"


def test_the_manual_and_the_help_agree_on_the_job_keys():
    listing = help_text("run").partition("Job keys")[2].partition("Examples:")[0]
    in_help = {key: " ".join(text.split())
               for key, text in re.findall(r"^  --([\w-]+)(.*?)(?=^  --|\Z)", listing, re.M | re.S)}
    manual = (ROOT / "docs/reference/job-keys.md").read_text(encoding="utf-8")
    table = manual.partition("## Keys")[2].partition("\n## ")[0]
    in_manual = dict(re.findall(r"^\| `([\w-]+)` \| (.*?) \|", table, re.M))
    Path("unknown.ini").write_text("qqqqqq = 1\n")
    refusal = structpca("theory", "unknown.ini", status=2)
    in_reader = set(refusal.stderr.partition("choose from ")[2].strip().split(", ")) - {"lambda"}
    assert set(in_help) == set(in_manual) == in_reader
    for key, text in in_help.items():
        if default := re.search(r"\(default: (\S+)\)$", text):
            assert in_manual[key] == f"`{default[1]}`", key


@pytest.mark.parametrize("job", JOBS, ids=name_of)
def test_a_shipped_job_passes_a_dry_run(job):
    dry_run(job)
