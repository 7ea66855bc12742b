import pytest

from extraboard.runtime.cores import usable_cores


def test_a_containers_quota_limits_the_cores(tmp_path):
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert usable_cores(tmp_path / "cpu.max") == 1


@pytest.mark.parametrize("quota", ["max 100000\n", "99900000 100000\n"])
def test_a_quota_never_adds_cores(tmp_path, quota):
    (tmp_path / "cpu.max").write_text(quota)
    assert usable_cores(tmp_path / "cpu.max") == usable_cores(tmp_path / "missing") >= 1
