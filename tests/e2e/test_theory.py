"""`structpca theory` prints the limits as CSV that other tools can read."""

import csv

import pytest

from support import ROOT, structpca


def table(*arguments, **options):
    return list(csv.DictReader(structpca("theory", *arguments, **options).stdout.splitlines()))


def reference(name, **wanted):
    with open(ROOT / "tests" / "reference" / name, encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def assert_same_table(printed, expected, tolerance):
    assert len(printed) == len(expected) > 0
    for ours, theirs in zip(printed, expected):
        assert list(ours) == list(theirs)
        for column, cell in theirs.items():
            if column in ("noise", "prior", "start", "estimator"):
                assert ours[column] == cell
            elif cell:
                assert float(ours[column]) == pytest.approx(float(cell), abs=tolerance)


def test_a_job_file_gives_the_reference_table(tmp_path):
    (tmp_path / "job.ini").write_text("mu = 0.5\nsnr = 0.4,1.2,2.3,4.1\nprior = gaussian\n")
    printed = table("job.ini", "--prior", "rademacher,sparse-rademacher:0.3,gaussian")
    assert_same_table(printed, reference("fixed_points.csv", noise="quartic:0.5"), 1e-8)


def test_state_evolution():
    printed = table("--snr", 2.3, "--start", "informed:0.5", "--estimator", "fan,bamp,oamp",
                    "--state-evolution")
    expected = reference("state_evolution.csv", noise="quartic:0", snr="2.3", start="informed:0.5")
    expected = [row for row in expected if row["estimator"] in ("fan", "bamp", "oamp")]
    assert_same_table(printed, expected, 1e-6)


def test_the_fixed_point_of_least_information_gives_the_mmse():
    job = ("--prior", "sparse-rademacher:0.03", "--snr", 0.63)
    points = table(*job, "--fixed-points")
    (limits,) = table(*job)
    assert len(points) == 3
    assert min(points, key=lambda row: float(row["mutual_information"]))["mse"] == limits["mmse"]
    assert points[0]["mse"] == limits["algorithmic_mse"] != limits["mmse"]


def test_thresholds_need_no_snr_and_are_printed_once_under_mpirun():
    dense, sparse = table("--prior", "rademacher,sparse-rademacher:0.03", "--thresholds", ranks=2)
    assert dense["information_threshold"] == dense["threshold"] == "0.6495190528"
    assert 0.59 < float(sparse["information_threshold"]) < 0.6


def test_a_quantity_that_does_not_exist_is_an_empty_cell():
    (row,) = table("--potential", "wishart:0.8", "--prior", "gauss-bernoulli:0.1", "--snr", 0.325)
    assert [column for column, cell in row.items() if not cell] == ["mismatched_mse"]


def test_bad_input_prints_no_table():
    for arguments, reason in [((), "snr is required"),
                              (("--snr", 1, "--thresholds", "--fixed-points"), "give one")]:
        result = structpca("theory", *arguments, status=2)
        assert reason in result.stderr and not result.stdout
