"""What a scored lineup is paid, where reserves have different guarantees."""

import pytest

from extraboard.events.lineups import LineupPublished
from extraboard.events.scores import DayScored
from tests.support.garage import START, at, board


@pytest.mark.slow
def test_each_reserve_is_paid_the_guarantee_of_their_kind(garage):
    kinds = {"short": {"guarantee_hours": 4, "max_work_hours": 5}, "tens": {"guarantee_hours": 10}}
    reserves = [
        each.model_copy(update={"kind": kind}) for each, kind in zip(board(3), ("", *kinds), strict=True)
    ]
    garage.configure(reserves, kinds=kinds, patterns=["Tue-Wed"]).load(days=7, each_day=1).plan()
    garage.tick(at(START, 3))
    garage.live_through(START, START, each_day=1)
    day, lineup = garage.last(DayScored, date=START), garage.last(LineupPublished, date=START)
    assert len(lineup.shifts) == 3
    assert day.lineup.paid_hours == 8 + 4 + 10 + day.lineup.overtime_hours
