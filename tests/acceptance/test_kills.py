"""SIGKILL at 100 seeded moments: the master, a worker, all ranks, in creation, in an extension."""

import kills


def test_a_hundred_kills(tmp_path_factory):
    references = kills.references(tmp_path_factory.mktemp("references"))
    for seed in range(100, 200):
        print(f"seed {seed}: {kills.SCENARIOS[seed % len(kills.SCENARIOS)]}")
        kills.kill_and_resume(seed, *references)
