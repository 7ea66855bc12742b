import datetime as dt
from dataclasses import replace

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import NoResult
from extraboard.domain.workload import Piece
from extraboard.study.logbook import Logbook, LoggedRevision
from tests.support.histories import CUTOFF, HORIZON, SUNDAY, world

LOGBOOK = Logbook.of_world(world(board=8, past_days=70))
CALENDAR = LOGBOOK.settings.calendar
DUE = CALENDAR.cutoff(SUNDAY).timestamp()


def last_episode(*more, **changes):
    return replace(LOGBOOK, **{"entries": [*LOGBOOK.entries, *more], **changes}).episodes(1)[0]


def planned_from(episode):
    return episode.scenarios, episode.usual_hours


def report(day, declared):
    start = CALENDAR.start_of(day).timestamp() + 4 * 3600
    return LoggedRevision("added", declared, Piece(start, start + 8 * 3600, declared, "someone"))


def test_a_cutoff_sees_the_same_whether_or_not_the_future_is_on_file():
    so_far = [entry for entry in LOGBOOK.entries if entry.declared < DUE]
    blind, whole = last_episode(entries=so_far), last_episode()
    assert planned_from(blind) == planned_from(whole)
    assert blind.realized != whole.realized


@pytest.mark.parametrize("day", [CUTOFF - 3 * DAY, SUNDAY + 3 * DAY], ids=["past day", "coming day"])
def test_a_report_counts_from_the_moment_that_it_is_declared(day):
    usual = planned_from(last_episode())
    assert planned_from(last_episode(report(day, DUE))) == usual
    assert planned_from(last_episode(report(day, DUE - 1))) != usual


def test_an_absence_withdrawn_after_the_cutoff_is_planned_for_and_not_scored():
    usual = last_episode()
    episode = last_episode(report(SUNDAY, DUE - 60), LoggedRevision("added", DUE + 60, None))
    known = [each.scenarios["calibrated"].days[0].known_duties for each in (usual, episode)]
    assert known[1] == known[0] + 1
    assert episode.realized == usual.realized


def test_looking_further_back_does_not_change_a_horizon():
    assert LOGBOOK.episodes(3)[-1] == last_episode()


def test_unknown_days_are_not_scored():
    settings = LOGBOOK.settings.model_copy(update={"unknown_days": tuple(HORIZON[2:5])})
    assert [shape.date for shape in last_episode(settings=settings).realized] == HORIZON[:2] + HORIZON[5:]


def test_a_horizon_needs_28_days_before_its_cutoff():
    assert last_episode(covered=(CUTOFF - 27 * DAY, SUNDAY)).start == SUNDAY
    for covered in (None, (CUTOFF - 26 * DAY, SUNDAY), (dt.date(2025, 12, 1), CUTOFF)):
        with pytest.raises(NoResult, match="add older absences"):
            last_episode(covered=covered)


def test_practices_weekday_averages_leave_out_holidays():
    days = tuple(CUTOFF - back * DAY for back in (2, 9, 16))
    holidays, unknown = (
        last_episode(settings=LOGBOOK.settings.model_copy(update={name: days})).usual_hours
        for name in ("holidays", "unknown_days")
    )
    assert holidays == unknown != last_episode().usual_hours
