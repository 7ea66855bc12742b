"""Lineups that are made up for after downtime."""

import datetime as dt

from extraboard.events.lineups import LineupChanged, LineupPublished
from tests.services.lineups.test_lineups import EVE, MONDAY, planned
from tests.support.garage import START, absence, at


def back_on_monday(garage):
    """It was down from Sunday noon, before Monday's posting, and has now read a call of Sunday evening."""
    planned(garage).tick(at(EVE, 16))
    garage.tick(at(START, 12))
    garage.now = at(MONDAY, 12)
    garage.send(absence("evening", START, 19, 23, declared_at=at(START, 17)))
    return garage


def sundays_hours(garage):
    return (garage.last(LineupChanged, date=START) or garage.last(LineupPublished, date=START)).open_hours


def test_no_call_is_taken_before_the_missed_posting_that_came_first(garage):
    assert sundays_hours(back_on_monday(garage)) == 0
    garage.tick(garage.now)
    assert garage.last(LineupPublished, date=MONDAY).posted_at == at(START, 16)
    assert sundays_hours(garage) == 4


def test_the_calls_are_taken_even_if_the_clock_stays_away(garage):
    del back_on_monday(garage).runners["clock"]
    for _ in range(5):
        garage.tick(garage.now + dt.timedelta(minutes=4))
    assert garage.last(LineupPublished, date=MONDAY) is None
    assert sundays_hours(garage) == 4
