import pytest

from tests.year.living import live


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_first_days_of_a_year_of_faults(tmp_path, seed):
    lived = live(tmp_path, seed, days=5, often=5)
    assert lived.markups and lived.faults.total() > 20


@pytest.mark.slow
def test_a_seed_replays_exactly(tmp_path):
    assert live(tmp_path / "first", 4, days=20, often=5) == live(tmp_path / "second", 4, days=20, often=5)
