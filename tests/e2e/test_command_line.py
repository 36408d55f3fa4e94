"""The command line: help, flags, and how bad input is refused."""

import csv
import re
from pathlib import Path

import pytest
from support import ROOT, command, execute, python_module, structpca


def theory_rows(*arguments):
    rows = csv.DictReader(structpca("theory", *arguments).stdout.splitlines())
    return [(row["noise"], row["prior"], float(row["snr"])) for row in rows]


def closing_examples(text):
    """The command lines that follow the last heading of a help, which must be `Examples:`."""
    heading, *lines = text.rstrip().rpartition("\n\n")[2].splitlines()
    assert heading.lower() == "examples:" and lines, text
    return lines


def test_the_help_of_every_command_ends_with_examples_of_it():
    overview = structpca("--help").stdout
    names = re.findall(r"^  (\w+) ", overview.partition("Commands:")[2].split("\n\n")[0], re.M)
    assert {"run", "theory", "summary", "status", "merge", "sample", "estimate"} <= set(names)
    assert all("structpca " in line for line in closing_examples(overview))
    for name in names:
        text = structpca(name, "--help").stdout
        assert text.startswith(f"usage: structpca {name} ")
        assert any(f"structpca {name} " in line for line in closing_examples(text))
        assert structpca("help", name).stdout == text


@pytest.mark.parametrize("words", [[], ["plot"]])
def test_so_does_the_help_of_the_python_module(words):
    text = python_module(*words, "--help").stdout
    assert all("-m structpca plot " in line for line in closing_examples(text))


def test_version_is_the_same_everywhere():
    version = re.fullmatch(r"structpca (\S+) \(commit \S+\)\n", structpca("--version").stdout)[1]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert execute(["grep", "-rF", f'"{version}"', ROOT / "src" / "python"]).stdout


def test_a_flag_wins_over_a_file_saved_on_windows():
    Path("job.ini").write_bytes("\ufeffλ = 1, 2\r\nPrior = Gaussian\r\nμ = 1\r\n".encode())
    assert theory_rows("job.ini") == [("quartic:1", "gaussian", 1), ("quartic:1", "gaussian", 2)]
    expected = [("quartic:0.5", "gaussian", 3)]
    assert theory_rows("--Lambda=3", "job.ini", "--mu", "0.5") == expected
    assert theory_rows("--snr", "3", "--mu", ".5", "--store_eigenvalues", "job.ini") == expected
    assert theory_rows("--snr", "3", "--mu", ".5", "--", "job.ini") == expected


@pytest.mark.parametrize("words, cause", [
    ("", "no command is given"),
    ("summry r.h5", "did you mean summary?"),
    ("plot r.h5", "python3 -m structpca plot"),
    ("theory --snr -1", "--snr -1 is outside [0, "),
    ("theory --snr 2 --trials -1", "--trials -1 is outside [1, "),
    ("theory --snr 2 --pot sestic", "did you mean --potential?"),
    ("theory -snr 2", "did you mean --snr?"),
    ("theory --snr 2 --lambda 3", "--snr is given twice"),
    ("theory --snr --mu 1", "--snr needs a value"),
    ("theory --snr=", "--snr has no value"),
    ("theory --snr 2 3", "write a list without spaces"),
    ("theory missing.ini", "missing.ini: No such file"),
    ("theory .", "Is a directory"),
    ("theory /dev/zero", "larger than 1 MiB"),
    ("theory --snr 2 --thresholds=no", "--thresholds takes no value"),
    ("theory a.ini b.ini", 'unexpected argument "b.ini"'),
    ("summary", "is missing; usage"),
    ("summary r.h5 --csv=no", "csv"),
    ("run --snr 2", "--output"),
])
def test_bad_input_is_refused_with_its_cause(words, cause):
    result = structpca(*words.split(), status=2)
    assert result.stderr.startswith("error: ") and cause in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize("words, status, text", [
    ("run --snr 2 --mu 1.5 --output r.h5", 2, "--mu 1.5 is outside [0, 1]"),
    ("rnu", 2, "did you mean run?"),
    ("run --help", 0, "usage:"),
    ("run --snr 2 --potential sestic --mu 1 --dry-run", 0, "--mu 1 has no effect"),
])
def test_a_message_appears_once_under_mpirun(words, status, text):
    result = structpca(*words.split(), ranks=3, status=status)
    assert (result.stdout + result.stderr).count(text) == 1
    assert not Path("r.h5").exists()


def test_results_lost_to_a_full_disk_are_a_failure():
    with open("/dev/full", "w") as full:
        result = execute(command("theory", "--snr", 2), stdout=full, status=1)
    assert "No space left" in result.stderr
