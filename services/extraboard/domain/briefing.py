"""All that a markup is made from, in a form that can be stored."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Self

from extraboard.domain.calendar import days_between, weekday
from extraboard.domain.forecast import AbsenceLevels, Forecast
from extraboard.domain.patterns import DAY_NAMES, parse_pattern
from extraboard.domain.record import Record
from extraboard.domain.restrictions import Restriction
from extraboard.domain.roster import Reserve, by_seniority
from extraboard.domain.runs import RunSample
from extraboard.domain.settings import Settings, Slots
from extraboard.domain.signup import SignupSheet, SlotTotal
from extraboard.domain.timetable import Timetable
from extraboard.domain.transition import Transition

WORK, OFF, LEAVE, GONE = "WOL-"
"""A reserve's days, as letters. Leave is a working day on which they are known to be away."""


def stretch_at_end(days: str, before: int = 0) -> int:
    """Working days in a row at the end of `days`. Leave counts, since it may yet be withdrawn."""
    stretch = len(days) - len(days.rstrip(WORK + LEAVE))
    return stretch + before if stretch == len(days) else stretch


@lru_cache(maxsize=16)
def _holidays(timetable: Timetable, first: dt.date, last: dt.date) -> tuple[dt.date, ...]:
    return tuple(date for date in days_between(first, last) if timetable.on(date).holiday)


class Member(Reserve):
    """A reserve and their standing in one horizon. `current_pattern` is the one that they come from."""

    leave: tuple[dt.date, ...] = ()
    weight: float = 1.0
    """Above 1 for someone who has fared badly."""
    days_in_a_row: int = 0
    """Working days just before the horizon."""
    days_after: int = 0
    """Working days just after it, if the next markup is out."""
    days_done: str = ""
    """Their days before an amendment takes effect. If they are unknown, the pattern fills those too."""
    pinned: str | None = None
    """What the briefing's restrictions come to for the days that are not done, as is `forbidden`."""
    forbidden: tuple[str, ...] = ()
    row: int = 0
    """Their place in the roster, where that breaks ties."""
    holidays_off: dict[str, tuple[dt.date, ...]] = {}
    """Under the pattern that they hold: its working days that a holiday's own roster spares them."""
    transition_days: dict[str, tuple[dt.date, ...]] = {}
    """Under the pattern that they had before an amendment: the days still to come that were moved."""
    picked: str | None = None
    """What was entered for them in a sign-up."""

    def scores(self, patterns: Sequence[str]) -> tuple[float, ...]:
        """As an award weighs them, with an entered pick above every wish."""
        wishes = self.model_copy(update={"choices": (self.picked, *self.choices)}) if self.picked else self
        return wishes.own_scores(patterns)

    def own_scores(self, patterns: Sequence[str]) -> tuple[float, ...]:
        """By their wishes alone, since a pick is only the best of what was left."""
        return super().scores(patterns)


class Briefing(Record):
    """It holds the division's rates of reserve absence, never one person's probability."""

    settings: Settings
    horizon_start: dt.date
    seed: int
    members: tuple[Member, ...]
    """In order of id."""
    known_duties: tuple[int, ...]
    forecast: Forecast | None
    absence: AbsenceLevels
    runs: RunSample | None = None
    slots: dict[str, Slots] = {}
    restrictions: tuple[Restriction, ...] = ()
    """The pins and bans that have days in this horizon, or after it."""
    signup: SignupSheet = ()
    """If slots were posted, the markup is their pick, and is held."""
    days_done: int = 0
    """The days before an amendment takes effect, which it cannot change."""
    warnings: tuple[str, ...] = ()
    """What is wrong with the above."""

    @property
    def dates(self) -> list[dt.date]:
        return self.settings.calendar.days_of(self.horizon_start)

    def week_after(self, day: dt.date) -> dt.date | None:
        """The first day of the next week that the horizon has."""
        return next((first for first in self.dates[::7] if first > day), None)

    @property
    def board(self) -> list[Member]:
        """Those who need a pattern."""
        days = self.dates[self.days_done :]
        return [member for member in self.members if any(map(member.employed_on, days))]

    def under(self, **rules: object) -> Self:
        changed = self.settings.model_copy(update={"rules": self.settings.rules.model_copy(update=rules)})
        return self.model_copy(update={"settings": changed})

    def with_signup(self, sheet: SignupSheet) -> Self:
        """Its slots take the place of the settings'."""
        picked = {slot.reserve: slot.pattern for slot in sheet}
        members = tuple(m.model_copy(update={"picked": picked.get(m.id)}) for m in self.members)
        changes = {"signup": sheet, "members": members, "slots": self.slots if self.signup else {}}
        return self.under(award="seniority").model_copy(update=changes)

    def by_seniority(self) -> list[Member]:
        """All the members, under the division's tie-break."""
        return by_seniority(
            sorted(self.members, key=lambda member: member.row), self.settings.rules.tie_break
        )

    def pick_orders(self) -> dict[str, list[Member]]:
        """Each kind has a pick of its own, among those who need a slot."""
        board = {member.id for member in self.board if not self.is_away(member)}
        in_turn = [member for member in self.by_seniority() if member.id in board]
        return {kind: [m for m in in_turn if m.kind == kind] for kind in self.settings.kind_names}

    def totals_of(self, sheet: SignupSheet) -> list[SlotTotal]:
        slots = Counter(slot.kind for slot in sheet)
        totals = (SlotTotal(kind, slots[kind], len(members)) for kind, members in self.pick_orders().items())
        return [each for each in totals if each.slots or each.reserves]

    @property
    def away(self) -> list[Member]:
        return [member for member in self.board if self.is_away(member)]

    def is_away(self, member: Member) -> bool:
        """On leave for all of their days in the horizon. They get a pattern, but take no slot."""
        if not member.leave or WORK in member.days_done:
            return False
        leave = set(member.leave)
        return all(day in leave or not member.employed_on(day) for day in self.dates[self.days_done :])

    def patterns_of(self, member: Member) -> tuple[str, ...]:
        kind = self.settings.kinds.get(member.kind)
        return (kind and kind.patterns) or self.settings.patterns

    def most_days_off(self, member: Member) -> int:
        """A week of under five days is only for those who rank or have one, or have no other to get."""
        own = self.patterns_of(member)
        wanted = [*member.ranking(own), *filter(None, (member.current_pattern, member.pinned, member.picked))]
        fewest = min(len(parse_pattern(name).days_off) for name in own)
        return max(2, fewest, *(len(parse_pattern(name).days_off) for name in wanted))

    def slots_of(self, kind: str) -> dict[str, Slots]:
        own = self.settings.for_kind(kind)
        limits = dict(own.rules.slots) if kind else {}
        if self.signup:
            posted = Counter(slot.pattern for slot in self.signup if slot.kind == kind)
            limits = {name: Slots(most=posted[name]) for name in own.patterns}
        return limits | {name: slots for name, slots in self.slots.items() if self.slots_bind(kind, name)}

    def slots_bind(self, kind: str, pattern: str) -> bool:
        """`slots` bind those without a kind, or else the kinds that alone have the pattern."""
        if pattern in self.settings.patterns:
            return not kind
        return pattern in self.settings.for_kind(kind).patterns

    @property
    def own_rosters(self) -> dict[dt.date, int | tuple[str, ...] | None]:
        """The dates that have one: who is on it, or how many, or None for as many as it needs."""
        rules, dates = self.settings.rules, self.dates
        holidays = _holidays(self.settings.timetable, dates[0], dates[-1]) if rules.holiday_roster else ()
        given = {date: who for date, who in rules.holiday_reserves.items() if dates[0] <= date <= dates[-1]}
        return dict(sorted((dict.fromkeys(holidays) | given).items()))

    def least_rostered(self) -> list[int]:
        """By day. A roster of its own takes the place of the weekday's minimum."""
        least, own = self.settings.rules.least_rostered, self.own_rosters
        sizes = (own.get(date, least.get(DAY_NAMES[weekday(date)][:3])) for date in self.dates)
        return [size if isinstance(size, int) else 0 for size in sizes]

    def days_of(self, member: Member, pattern: str | None) -> str:
        """The member's whole horizon, in letters. Only here does a pattern become dates."""
        done, dates = member.days_done, self.dates
        if pattern is None:
            return done.ljust(len(dates), GONE)
        leave, off = set(member.leave), member.holidays_off.get(pattern, ())
        always = member.employed_throughout(dates[0], dates[-1])
        return done + "".join(
            GONE
            if not (always or member.employed_on(day))
            else OFF
            if day in off or not works
            else LEAVE
            if day in leave
            else WORK
            for day, works in list(zip(dates, self.due(member, pattern), strict=True))[len(done) :]
        )

    def week_of(self, days: str, first: int, pattern: str) -> str:
        """Up to seven letters from `first`, with a holiday's own roster left out of account."""
        works, own = parse_pattern(pattern).works, self.own_rosters
        return "".join(
            (WORK if works(weekday(date)) else OFF) if date in own and letter != GONE else letter
            for date, letter in zip(self.dates[first : first + 7], days[first:], strict=False)
        )

    def days_off_due(self, first: int, pattern: str) -> int:
        """In the week from `first`, which the end of a horizon that bridges two cycles may cut short."""
        return sum(weekday(date) in parse_pattern(pattern).days_off for date in self.dates[first : first + 7])

    def due(self, member: Member, pattern: str) -> list[bool]:
        """By day: whether the pattern has them at work, once days are moved and holidays are named."""
        days_off, first = parse_pattern(pattern).days_off, weekday(self.horizon_start)
        dates, own = self.dates, self.own_rosters
        works = [(first + index) % 7 not in days_off for index in range(len(dates))]
        # A holiday's roster is over and above the week's days off, so it leaves their count alone.
        usual, start = works.copy(), len(member.days_done)
        for date, named in own.items():
            if isinstance(named, tuple):
                works[dates.index(date)] = member.id in named
        if not self.settings.rules.transition_days or start >= len(dates):
            return works
        near = range(start - start % 7, min(start + 21, len(dates)))
        gone = {day for day in near if not member.employed_on(dates[day])}
        holidays = {dates.index(date) for date in own}
        past = [day for day in near if day < start and day not in holidays]
        surplus = sum((member.days_done[day] == OFF) - (not usual[day]) for day in past)
        comes_or_goes = gone.intersection(near[:7]) or GONE in member.days_done[near[0] :]
        real = [letter in (WORK, LEAVE) for letter in member.days_done]
        real += [works[day] and day not in gone for day in range(start, len(dates))]
        limit = self.settings.rules.max_consecutive_days
        transition = Transition(start, limit, member.days_in_a_row, member.days_after, gone | holidays)
        earlier = frozenset(map(dates.index, member.transition_days.get(pattern, ())))
        for day in transition.moved(real, None if comes_or_goes else surplus, earlier):
            works[day] = not works[day]
        return works
