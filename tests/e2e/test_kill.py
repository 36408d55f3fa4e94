"""Two kills of each kind. tests/acceptance/test_kills.py makes a hundred."""

import kills
import pytest


@pytest.fixture(scope="module")
def references(tmp_path_factory):
    return kills.references(tmp_path_factory.mktemp("references"))


@pytest.mark.parametrize("seed", range(2 * len(kills.SCENARIOS)))
def test_a_killed_sweep_resumes_to_the_same_bits(seed, references):
    kills.kill_and_resume(seed, *references)
