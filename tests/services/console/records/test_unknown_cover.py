"""An outlook reassures nobody once the absences behind it are unknown."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.expectation import LikelyUncovered
from extraboard.events.absences import FeedChecked
from extraboard.events.scores import DayOutlook, OutlookUpdated
from tests.services.console.records.clerk import CHRISTMAS

pytestmark = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)
YES, UNKNOWN = "Are we covered? Yes", "Are we covered? Unknown"


def foresee_calm(clerk, revision, uncovered):
    zeros = {name: 0 for name, field in DayOutlook.model_fields.items() if field.is_required()}
    calm = [
        DayOutlook(**zeros | {"date": date}, uncovered=uncovered) for date in (CHRISTMAS, CHRISTMAS + DAY)
    ]
    clerk.garage.send(OutlookUpdated(division="north", revision=revision, as_of=CHRISTMAS, days=calm))
    clerk.wait()


@pytest.fixture
def covered(clerk):
    clerk.upload("id2.csv")
    clerk.garage.send(FeedChecked(division="north", date=CHRISTMAS))  # the file is only history
    foresee_calm(clerk, 1, LikelyUncovered(hours=0, low=0, high=0, chance=0))
    assert YES in clerk.see("/")
    return clerk


def test_a_best_case_alone_is_no_all_clear(covered):
    foresee_calm(covered, 2, None)
    assert UNKNOWN in covered.see("/")
    assert "Only the best case is known" in covered.see("/monitor")


def test_cover_is_unknown_after_a_fresh_start_until_that_is_undone(covered):
    _, fresh_start = covered.correct("afresh")
    assert UNKNOWN in covered.see("/")
    assert UNKNOWN in covered.see("/monitor")
    covered.correct("undo", delivery=fresh_start)
    assert YES in covered.see("/")
