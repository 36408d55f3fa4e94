"""The command that reproduces the paper, at a small size."""

import h5py
import numpy as np
from support import BINARY, ROOT, execute


def reproduce(*arguments, **options):
    return execute([ROOT / "jobs/paper/reproduce", *arguments], env={"STRUCTPCA": BINARY},
                   **options)


def test_another_data_set_is_used_and_a_second_call_resumes(tmp_path):
    np.save("my data.npy", np.random.default_rng(0).standard_normal((80, 200)))
    words = ["--output", "my figures", "--data", "my data.npy", "--data-transpose",
             "--data-columns=64", "universality", "--", "--n", 64, "--trials", 2, "--snr", 3,
             "--iterations", 2]

    def seconds():
        with h5py.File(tmp_path / "my figures/universality-data.h5") as file:
            assert "my data.npy" in file.attrs["job"] and file["done"][...].all()
            return file["seconds"][...]

    drawn = reproduce("--ranks", 2, *words).stdout.splitlines()
    assert drawn == ["my figures/universality.png", "my figures/universality.pdf"]
    first = seconds()
    (tmp_path / drawn[0]).unlink()
    reproduce("--ranks", 1, *words)
    assert (tmp_path / drawn[0]).exists() and (seconds() == first).all()


def test_bad_input_is_refused_before_any_work(tmp_path):
    assert "absent.csv" in reproduce("--data", "absent.csv", status=2).stderr
    assert "no figure" in reproduce("main", "sprase", status=2).stderr
    assert not list(tmp_path.iterdir())
