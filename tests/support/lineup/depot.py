"""A synthetic garage whose lineups can be played from a few rows."""

import datetime as dt
from dataclasses import dataclass, field

from extraboard.domain.calendar import DAY
from extraboard.domain.declarations import Declaration, listings_over_time
from extraboard.domain.listing import Listing, NamedPiece
from extraboard.domain.settings import Settings
from extraboard.domain.workload import Piece
from extraboard.planning.lineup.dispatch import DayBoard, Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.sheets import sheet_of


def settings_with(**given):
    return Settings(name="G", timezone="America/Chicago", first_horizon=dt.date(2026, 12, 6), **given)


@dataclass
class Depot:
    settings: Settings
    dates: list
    reserves: list
    rows: list = field(default_factory=list)
    changes: list = field(default_factory=list)
    """When, the id of a row, and what stands in its place from then on, or None."""
    off: set = field(default_factory=set)
    """Pairs of a reserve and a date."""
    open_duties: dict = field(default_factory=dict)
    pins: list = field(default_factory=list)
    hold_downs: list = field(default_factory=list)

    def rostered(self, date):
        return tuple(reserve for reserve in self.reserves if (reserve, date) not in self.off)

    def standing(self, count=None):
        """The rows after so many of the changes."""
        rows = {row.absence: row for row in self.rows}
        rows |= {absence: row for _, absence, row in self.changes[:count]}
        return [row for row in rows.values() if row]

    def facts(self):
        rows, said = {row.absence: row for row in self.rows}, []
        for at, absence, row in self.changes:
            said += [Declaration(rows[absence], at)] if rows.get(absence) else []
            rows[absence] = row
        said += [Declaration(row) for row in rows.values() if row]
        found = listings_over_time(self.settings.calendar, self.settings.duties.guarantee_hours, said)
        return {
            date: Facts.of(found.get(date, Listing()))._replace(open_duties=self.open_duties.get(date, 0))
            for date in {*found, *self.open_duties}
        }

    def dispatch(self):
        boards = {date: DayBoard(self.rostered(date), tuple(self.reserves)) for date in self.dates}
        return Dispatch(self.settings, self.facts(), boards, self.pins, self.hold_downs)

    def play(self, **until):
        """The posted sheets and the worked ones, by date."""
        dispatch, posted = self.dispatch(), {}
        days = dispatch.play(
            self.dates, lambda day: posted.update({day.lineup.date: sheet(dispatch, day)}), **until
        )
        return posted, {day.lineup.date: sheet(dispatch, day) for day in days}


def sheet(dispatch, day):
    return sheet_of(day, dispatch.facts.get(day.lineup.date, Facts()), dispatch.settings.calendar.zone, {})


TUESDAY = dt.date(2026, 12, 8)
_MIDNIGHT = dt.datetime.fromisoformat("2026-12-08T00:00-06:00").timestamp()
LONG_AGO = -200


def seconds(hour):
    """Small cases count hours from the midnight with which Tuesday begins. Its lineup is posted at -8."""
    return _MIDNIGHT + round(3600 * hour)


def minute(hour):
    return round(seconds(hour) / 60)


def hour(instant):
    return round((instant.timestamp() - _MIDNIGHT) / 3600, 2)


def piece(name, start, end, declared=LONG_AGO, *, run=None, reliefs=None):
    """Pieces with the same `run` are one operator's."""
    times = Piece(seconds(start), seconds(end), seconds(declared), f"E-{run or name}")
    return NamedPiece(times, name, "", run or name, reliefs and tuple(map(seconds, reliefs)))


def away(reserve, start=3, end=27, declared=LONG_AGO):
    times = Piece(seconds(start), seconds(end), seconds(declared), reserve, True)
    return NamedPiece(times, f"{reserve} away")


def small(reserves, *rows, days=1, method="optimized", lineup=(), history=True, **settings):
    """Reserves R1, R2, ... from Tuesday on.

    The one late call on record is at the very end of a day, so that it pays nobody to report ahead of their
    work. Without it, those standing by are spread over the day.
    """
    past = [piece("past", 26.9 - 7 * 24, 27 - 7 * 24, declared=26 - 7 * 24)] * history
    return Depot(
        settings_with(lineup={"method": method, **dict(lineup)}, **settings),
        [TUESDAY + k * DAY for k in range(days)],
        [f"R{k + 1}" for k in range(reserves)],
        [*past, *rows],
    )


def worked(depot, day=0):
    return depot.play()[1][TUESDAY + day * DAY]


def work_of(sheet):
    """By reserve, for those who have any."""
    return {
        line.reserve: [(work.absence, hour(work.start), hour(work.end)) for work in line.work]
        for line in sheet.shifts
        if line.work
    }


def holder(sheet, absence):
    (reserve,) = {line.reserve for line in sheet.shifts for work in line.work if work.absence == absence}
    return reserve


def reports_of(sheet):
    return {line.reserve: hour(line.report) for line in sheet.shifts}


def reasons(sheet):
    return [(gap.absence, hour(gap.start), hour(gap.end), gap.rule) for gap in sheet.uncovered]
