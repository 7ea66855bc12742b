"""A change of cycle, day or zone on a live division."""

import datetime as dt
import random

import pytest

from extraboard.domain.calendar import DAY, cutoff_day, days_between
from extraboard.domain.calendar_changes import succeeding
from extraboard.events.alerts import AlertRaised
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import announce
from extraboard.events.markups import MarkupPublished
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime import outbox
from extraboard.services.absence_ingest.tables import SHAPES
from extraboard.services.scenarios.day_starts import from_start_of
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at, board, settings

QUICK = {"lineup": {"method": "none"}, "forecast": {"totals": 1, "shapes": 1}}


def live(garage):
    garage = Garage(garage.engine, "clock", "absence-ingest", "scenarios", "markup-solver")
    return garage.configure(board(2), **QUICK).load(days=7).plan()


def covered(garage, *, until):
    """Each horizon's first day, counted from START, and its length."""
    for day in days_between(CUTOFF + DAY, START + until * DAY)[::6]:
        garage.tick(max(at(day, 20), garage.now))
    markups = garage.said(MarkupPublished)
    return [((each.horizon_start - START).days, len(each.briefing.dates)) for each in markups]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "horizons"),
    [
        ({"horizon_weeks": 4}, [(0, 14), (14, 14), (28, 28)]),
        ({"first_horizon": START + 7 * DAY}, [(0, 14), (14, 7), (21, 14)]),
        ({"first_horizon": START + 2 * DAY}, [(0, 14), (14, 16), (30, 14)]),
    ],
)
def test_a_new_cycle_leaves_no_day_without_a_markup(garage, change, horizons):
    garage = live(garage).configure(board(2), **QUICK, **change)
    garage.watch(0 * DAY)
    assert f"run from {START + horizons[-1][0] * DAY}" in garage.last(AlertRaised).message
    assert covered(garage, until=27) == horizons


@pytest.mark.slow
def test_a_change_that_the_cutoff_overtook_waits_for_the_next(garage):
    garage = live(garage)
    late = DivisionConfigured(
        division=DIVISION, effective_from=CUTOFF, settings=settings(**QUICK, horizon_weeks=4)
    )
    with garage.engine.begin() as connection:
        outbox.write(connection, "test", [announce(late, "test", at(CUTOFF, 23))])
    garage.settle()
    assert covered(garage, until=27) == [(0, 14), (14, 14), (28, 28)]


@pytest.mark.parametrize("change", [{"day_starts": "05:00"}, {"timezone": "America/Denver"}])
def test_closed_days_stay_as_they_were(garage, change):
    garage = Garage(garage.engine, "clock", "absence-ingest").configure(**QUICK).load(days=7).plan()
    before = garage.shelved(SHAPES)
    garage.configure(**QUICK, **change).tick(at(START, 12))
    assert garage.shelved(SHAPES) == before

    garage.now = at(START + 13 * DAY)
    garage.send(absence("old", START + 13 * DAY), absence("new", START + 14 * DAY))
    old, new = (garage.last(ShapeUpdated, date=START + days * DAY) for days in (13, 14))
    assert (old.minutes.index(30), new.minutes.index(30)) == (6, 2 if "day_starts" in change else 8)


def test_the_forecast_sees_earlier_days_by_the_clock_on_the_wall():
    changed = succeeding(settings(), settings(day_starts="05:00"), START, not_before=START)
    six_to_seven = ShapeUpdated(
        division=DIVISION, date=START, minutes=[0] * 6 + [30] * 2 + [0] * 40, runs=[(0, 180, 240)]
    )
    seen = from_start_of(changed.calendar, six_to_seven)
    assert (seen.minutes.index(30), seen.runs) == (2, ((-120, 60, 120),))


@pytest.mark.parametrize("seed", range(20))
def test_any_changes_keep_the_horizons_that_were_due_and_join_the_new_cycle(seed):
    chance, old, today = random.Random(seed), settings(), START
    for _ in range(8):
        today += chance.randrange(40) * DAY
        wanted = settings(
            horizon_weeks=chance.choice([1, 2, 4, 13, 26]),
            first_horizon=today + chance.randrange(-50, 50) * DAY,
            day_starts=dt.time(chance.randrange(6)),
        )
        new = succeeding(old.on(today), wanted, today, not_before=today)
        start = START
        while start < today + 600 * DAY:
            days = new.calendar.days_of(start)
            assert 7 <= len(days) <= 182 and new.calendar.horizon_of(days[-1]) == start
            if cutoff_day(start) < today:
                assert days == old.calendar.days_of(start)
                assert new.calendar.start_of(days[-1]) == old.calendar.start_of(days[-1])
            start = days[-1] + DAY
        assert new.calendar.days_of(start) == wanted.calendar.days_of(wanted.calendar.horizon_of(start))
        old = new
