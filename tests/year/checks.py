"""What must hold after each step."""

import datetime as dt
from collections import Counter
from itertools import islice

import pytest

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.dead_letters import EventRejected
from extraboard.events.lineups import LineupPublished
from extraboard.events.markups import MarkupPublished, RequestRefused
from extraboard.events.shapes import DaySettled
from extraboard.live.waits import waits_in
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.runtime.waits import PATIENCE
from extraboard.services.absence_ingest.tables import REGISTER
from extraboard.services.clock.service import SETTINGS
from extraboard.services.console import read_model
from extraboard.services.markup_solver.tables import ROSTERS
from tests.support.garage import DIVISION, START
from tests.year.agency import MISTAKE

_MINUTE = dt.timedelta(minutes=1)


class Checks:
    def __init__(self, agency):
        self.agency, self.system = agency, agency.system
        self.horizons, self.missed, self.closed, self.lineups, self.alerts = {}, set(), {}, Counter(), {}
        self._seen = 0

    def after_step(self):
        system, now = self.system, self.system.machine.true
        with reading(system.engine) as connection:
            store = Store(connection, DIVISION, now)
            calendar = SETTINGS.named(store, None, dt.date.max).settings.calendar
            for event in islice(system.said.values(), self._seen, None):
                self._note(event, calendar)
            self._seen = len(system.said)
            assert all(calendar.end_of(day) == end for day, end in self.closed.items()), "a closed day moved"
            assert abs(system.keeper.now() - now) < _MINUTE, "the system followed a wrong clock"
            covers = Counter(day for days in self.horizons.values() for day in days)
            assert max(covers.values(), default=1) == 1, f"two markups hold {covers.most_common(1)}"
            if not system.down:
                self._all_is_in(store)
                self._each_day_is_planned(calendar, covers)
        self._nothing_waits_unseen()

    def _note(self, event, calendar):
        data, now = event.data, self.system.machine.true
        if isinstance(data, MarkupPublished):
            assert event.time < calendar.end_of(data.briefing.dates[-1]), "a markup for an ended horizon"
            assert self.horizons.setdefault(data.horizon_start, data.briefing.dates) == data.briefing.dates
        elif isinstance(data, RequestRefused) and not data.request.startswith(MISTAKE):
            days = calendar.days_of(data.horizon_start)
            assert calendar.end_of(days[-1]) <= now, data.reason
            self.missed.update(days)
        elif isinstance(data, DaySettled):
            assert data.date not in self.closed, f"{data.date} closed twice"
            self.closed[data.date] = data.settings.calendar.end_of(data.date)
            assert self.closed[data.date] <= now, f"{data.date} closed before its end"
        elif isinstance(data, LineupPublished):
            self.lineups[data.date] += 1
        elif isinstance(data, EventRejected):
            assert MISTAKE in data.origin, f"{data.service} set {data.origin} aside: {data.reason}"
        elif isinstance(data, AlertRaised):
            self.alerts[data.alert] = data
        elif isinstance(data, AlertCleared):
            self.alerts.pop(data.alert, None)

    def _all_is_in(self, store):
        wanted = self.agency.minutes
        standing = [
            (each.absence, round((each.ends - each.starts) / 60))
            for each in REGISTER.standing(store, 0, 1e10)
        ]
        assert sorted(standing) == sorted(wanted.items()), "an absence is lost or doubled"
        shown = sum(sum(shape.minutes) for shape in read_model.shapes.all(store))
        assert shown == pytest.approx(sum(wanted.values())), f"the console has {shown} minutes"
        assert list(ROSTERS.named(store, None, dt.date.max).reserves) == self.agency.reserves, "an old roster"

    def _each_day_is_planned(self, calendar, covers):
        """Except in a horizon that passed wholly in downtime."""
        today = calendar.day_of(self.system.machine.true - 30 * _MINUTE)
        lacking = set(days_between(START, today)) - covers.keys() - self.missed
        assert not lacking, f"{min(lacking)} has no markup"
        assert today - DAY in self.closed, f"{today - DAY} is not closed"
        assert today < START or self.lineups[today] == 1, f"{today} has {self.lineups[today]} lineups"

    def _nothing_waits_unseen(self):
        now, messages = self.system.machine.true, [each.message for each in self.alerts.values()]
        for wait in waits_in(self.system.engine, now, PATIENCE):
            if wait.service not in self.system.down:
                assert self.system.down, f"{wait.what} still waits for {wait.waits_for}"
                assert now - wait.since < 6 * PATIENCE or any(wait.id in each for each in messages), wait
        jumped = any(each.kind == "clock_jumped" for each in self.alerts.values())
        assert jumped == bool(self.system.machine.error), "clock_jumped is wrong"
