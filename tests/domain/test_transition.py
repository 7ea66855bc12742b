import pytest

from extraboard.domain.transition import Transition

FRI_SAT = [letter == "W" for letter in "WWWWWOO" * 2]


@pytest.mark.parametrize(
    ("before", "earlier", "fixed", "moved"),
    [
        pytest.param(5, {0, 5}, (), {0, 5}, id="still lawful"),
        pytest.param(0, {1, 5}, (), {1, 5}, id="no longer needed"),
        pytest.param(5, {2, 5}, (), {1, 5}, id="now too late"),
        pytest.param(5, {0}, (), {1, 5}, id="a third day off"),
        pytest.param(5, {0, 5}, (5,), {1, 6}, id="onto a day that is now fixed"),
    ],
)
def test_days_that_were_moved_stay_so_while_that_is_lawful(before, earlier, fixed, moved):
    transition = Transition(start=0, limit=6, before=before, after=0, fixed=fixed)
    assert transition.moved(FRI_SAT, 0, frozenset(earlier)) == moved
