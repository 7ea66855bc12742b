from extraboard.planning.lineup.handing_out import witness
from tests.support.lineup.depot import TUESDAY, away, minute, piece, sheet, small, work_of

FIRST = piece("A", 6, 8)


def at_work(*rows):
    dispatch = small(1, FIRST, *rows).dispatch()
    dispatch.post(TUESDAY, minute(-8))
    return dispatch


def state_at(now, at_once=False):
    dispatch = at_work(piece("late", 10, 14, declared=7))
    dispatch.advance(minute(now))
    witness(dispatch.days[TUESDAY].lineup, minute(now), at_once)
    return sheet(dispatch, dispatch.days[TUESDAY]).shifts[0].work[-1].state


def test_late_work_is_handed_out_when_it_is_time_to_set_off():
    assert [state_at(now) for now in (9.7, 9.75, 13)] == ["open", "handed_out", "handed_out"]
    assert state_at(7, at_once=True) == "handed_out"


def test_work_that_was_over_before_anyone_saw_it_stays_open():
    assert state_at(14) == "open"


def test_late_news_cannot_cover_minutes_that_were_seen_to_go_uncovered():
    late = piece("late", 9, 14, declared=7)
    dispatch = at_work(late, away("R1", 8.5, 12.4))
    dispatch.advance(minute(10))
    witness(dispatch.days[TUESDAY].lineup, minute(10), at_once=False)
    dispatch.facts = small(1, FIRST, late).facts()
    dispatch.rewind(TUESDAY)
    dispatch.advance(minute(10))
    assert work_of(sheet(dispatch, dispatch.days[TUESDAY])) == {"R1": [("A", 6, 8), ("late", 10, 14)]}


def test_a_report_must_be_remembered_and_a_quiet_minute_need_not():
    lineup = at_work().days[TUESDAY].lineup
    assert [witness(lineup, minute(now), at_once=False) for now in (5, 6.1, 6.2)] == [False, True, False]
