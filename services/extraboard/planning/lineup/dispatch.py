"""A division's lineups, day after day. Days limit each other, so their calls are taken in one order."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from extraboard.domain.calendar import DAY
from extraboard.domain.kinds import PLAIN
from extraboard.domain.pins import HoldDown, WorkPin
from extraboard.domain.settings import Settings
from extraboard.planning.lineup import day as steps
from extraboard.planning.lineup import times
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.day import LineupDay, Situation
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.hours import Worked, hours_of, rest_and_week, shares
from extraboard.planning.lineup.late_calls import expect_late_calls
from extraboard.planning.lineup.model import NEVER, Limits
from extraboard.planning.lineup.pinning import pinned_pieces


class DayBoard(NamedTuple):
    """What the markup says of one day. Reserves are in order of seniority."""

    rostered: tuple[str, ...]
    """With those on leave, whom their absences keep off the lineup."""
    everyone: tuple[str, ...]
    kinds: Mapping[str, str] = {}
    """Of those who have one."""


@dataclass
class Dispatch:
    settings: Settings
    facts: Mapping[dt.date, Facts]
    """To post a day, it should have the twelve weeks before and the day after."""
    boards: Mapping[dt.date, DayBoard]
    pins: Sequence[WorkPin] = ()
    """Where two name the same work, the later stands."""
    hold_downs: Sequence[HoldDown] = ()
    hours: dict[dt.date, dict[str, Worked]] = field(default_factory=dict)
    days: dict[dt.date, LineupDay] = field(default_factory=dict)
    _shares: dict[dt.date, dict[str, tuple[float, float]]] = field(default_factory=dict)
    _limits: dict[dt.date, tuple[object, dict[str, Limits]]] = field(default_factory=dict)

    def post(self, date: dt.date, now: int) -> LineupDay:
        board = self.boards[date]
        expected = expect_late_calls(self.settings, date, self.facts, now, len(board.rostered))
        situation = self._situation(date, Contract.of(self.settings), now)
        day = self.days[date] = steps.post(self.settings, date, situation, board.everyone, expected, now)
        self.hours[date] = hours_of(day.lineup)
        return day

    def advance(self, until: int) -> None:
        """Takes each call that was declared by then and is not taken yet."""
        calls = [
            (at, date)
            for date, day in self.days.items()
            for at in self._facts(date).calls(day.lineup.clock, until)
        ]
        for at, date in sorted(calls):
            self.update(date, at)

    def update(self, date: dt.date, now: int) -> None:
        day = self.days[date]
        now = max(now, day.lineup.clock)
        steps.update(day, self._situation(date, day.lineup.contract, now), now)
        self.hours[date] = hours_of(day.lineup)

    def rewind(self, date: dt.date) -> None:
        """For when something is learned that was declared before the lineup's last decision."""
        day, following = self.days[date], self.days.get(date + DAY)
        self._start_again(day)
        if following is None:
            return
        # The calls before the next posting knew nothing of it. They are taken so again, unless it suffers.
        earlier = {other: hours for other, hours in self.hours.items() if other <= date}
        blind = replace(self, hours=earlier, days={})
        blind._start_again(day)
        blind.advance(following.posted_at)
        limits = rest_and_week(self.hours, date, self.contracts(date, earlier[date], day.lineup.contract))
        if all(
            worked.release <= limits[reserve][1] and worked.work <= max(limits[reserve][2], 0)
            for reserve, worked in earlier[date].items()
        ):
            self.days[date], self.hours[date] = blind.days[date], earlier[date]

    def play(
        self, dates: Sequence[dt.date], posted: Callable[[LineupDay], None], until: int = NEVER - 1
    ) -> Iterator[LineupDay]:
        """Posts each day when it is due, and yields it when it is over or `until` has come."""
        for date in dates:
            now = min(times.posting_minute(self.settings, date), until)
            self.advance(now)
            for over in [
                past for past in self.days if not self._facts(past).calls(now, until) and past < date - DAY
            ]:
                self._limits.pop(over, None)
                yield self.days.pop(over)
            posted(self.post(date, now))
        self.advance(until)
        while self.days:
            yield self.days.pop(min(self.days))

    def _start_again(self, day: LineupDay) -> None:
        date = day.lineup.date
        self.days[date] = steps.rewound(day)
        self.hours[date] = hours_of(self.days[date].lineup)
        self.update(date, day.posted_at)

    def _facts(self, date: dt.date) -> Facts:
        return self.facts.get(date, Facts())

    def _situation(self, date: dt.date, contract: Contract, now: int) -> Situation:
        board, tomorrow = dict(self._left_by_other_days(date, contract)), date + DAY
        for reserve, window in self._windows(date).items():
            if reserve in board:
                board[reserve] = board[reserve]._replace(hold_down=window)
        opens, today = times.bounds(self.settings.calendar, date)[0], self.hours.get(date, {})
        for reserve, report in self._needed_by(tomorrow, contract, now).items():
            if (limits := board.get(reserve)) and limits.works_next_day:
                # It only keeps the day from growing. What cannot be helped is tomorrow's to refuse.
                shortest = (
                    max(opens, limits.rested, limits.hold_down[0]) + (limits.contract or contract).guarantee
                )
                release = max(
                    report - contract.min_rest, today[reserve].release if reserve in today else shortest
                )
                board[reserve] = limits._replace(rests=min(limits.rests, release))
        return Situation(self._facts(date), board, self._pins(date))

    def _left_by_other_days(self, date: dt.date, contract: Contract) -> dict[str, Limits]:
        """Worked out again only when those days have changed, which most calls leave alone."""
        rostered, following = (
            self.boards[date].rostered,
            self.boards.get(date + DAY, self.boards[date]).rostered,
        )
        kinds = self.boards[date].kinds
        basis = (
            contract,
            kinds,
            rostered,
            following,
            [self.hours.get(date + k * DAY) for k in range(-6, 7) if k],
        )
        if date not in self._shares:
            self._shares[date] = shares(self.hours, date, self.contracts(date, rostered, contract))
        if date not in self._limits or self._limits[date][0] != basis:
            works_next, share, board = set(following), self._shares[date], {}
            contracts = self.contracts(date, rostered, contract)
            for reserve, left in rest_and_week(self.hours, date, contracts).items():
                own = None if contracts[reserve] is contract else contracts[reserve]
                overtime, early = share.get(reserve, (0, 0))
                board[reserve] = Limits(
                    *left, works_next_day=reserve in works_next, overtime=overtime, early=early, contract=own
                )
            self._limits[date] = basis, board
        return self._limits[date][1]

    def contracts(self, date: dt.date, reserves: Iterable[str], usual: Contract) -> dict[str, Contract]:
        own = {name: Contract.of_kind(self.settings, name) for name in self.settings.kinds}
        kinds = self.boards[date].kinds if date in self.boards else {}
        return {reserve: own.get(kinds.get(reserve, PLAIN), usual) for reserve in reserves}

    def _pins(self, date: dt.date) -> list[WorkPin]:
        return [pin for pin in self.pins if pin.holds_on(date)]

    def _windows(self, date: dt.date) -> dict[str, tuple[int, int]]:
        """A hold-down stands over the hours of a reserve's kind."""
        calendar, board = self.settings.calendar, self.boards.get(date) or self.boards[date - DAY]
        hours = {
            name: times.window(calendar, *kind.clock_times, date)
            for name, kind in self.settings.kinds.items()
            if kind.clock_times
        }
        return {reserve: hours[kind] for reserve, kind in board.kinds.items() if kind in hours} | {
            each.reserve: times.window(calendar, each.start, each.end, date)
            for each in self.hold_downs
            if each.holds_on(date)
        }

    def _needed_by(self, date: dt.date, contract: Contract, now: int) -> dict[str, int]:
        """The latest that someone can report on a day that is not posted yet, where that may matter."""
        if date in self.hours:
            return {}
        (opens, closes), needed = times.bounds(self.settings.calendar, date), {}
        if opens + contract.max_span + contract.min_rest >= closes:
            needed = dict.fromkeys(self.boards[date - DAY].rostered, closes - 1)
        windows = self._windows(date)
        for reserve, own in self.contracts(date - DAY, windows, contract).items() if windows else ():
            first, last = windows[reserve]
            needed[reserve] = min(max(first, last - own.guarantee), closes - 1)
        if pins := self._pins(date):
            for pin, pieces in pinned_pieces(self._facts(date).pieces_at(now).values(), pins).items():
                needed[pin.reserve] = min(pieces[0].start, needed.get(pin.reserve, NEVER))
        return needed
