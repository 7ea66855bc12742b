"""The checker of everything that is drafted or published.

It reads the days that people really work, and shares no code with the solver's rules, so that a mistake in
either shows. import-linter keeps it so.
"""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain import wording
from extraboard.domain.amendments import slots_in_words
from extraboard.domain.briefing import GONE, LEAVE, OFF, WORK, Briefing, Member
from extraboard.domain.broken_rule import BrokenRule
from extraboard.domain.calendar import DAY
from extraboard.domain.patterns import longest_stretch, parse_pattern

_STRETCH = re.compile(f"[{WORK}{LEAVE}]+")


@dataclass(frozen=True)
class Audit:
    briefing: Briefing
    days: Mapping[str, str]
    """Each reserve's letters for the whole horizon, through every version."""
    assignments: Mapping[dt.date, Mapping[str, str]]
    """By the day from which each holds. The last is that of the markup being checked."""

    def findings(self) -> tuple[BrokenRule, ...]:
        return (
            *self._restrictions(),
            *self._days_in_a_row(),
            *self._days_off(),
            *self._kinds(),
            *self._slots(),
            *self._minimums(),
            *self._seniority(),
        )

    @cached_property
    def _held(self) -> Mapping[str, str]:
        return self.assignments[max(self.assignments)]

    @cached_property
    def _members(self) -> dict[str, Member]:
        return {member.id: member for member in self.briefing.members if member.id in self.days}

    def _finding(self, rule: str, reserve: str, message: str) -> BrokenRule:
        pattern = self._held.get(reserve, "")
        return BrokenRule(rule=rule, reserves=(reserve,), pattern=pattern, message=message)

    def _restrictions(self) -> Iterator[BrokenRule]:
        first, last = max(self.assignments), self.briefing.dates[-1]
        for each in self.briefing.restrictions:
            held = self._held.get(each.reserve)
            if held and each.touches(first, last) and (held == each.pattern) == each.ban:
                message = f"{each.reserve} has {held}, but is {each.label}."
                yield self._finding("forbidden" if each.ban else "pin", each.reserve, message)

    def _days_in_a_row(self) -> Iterator[BrokenRule]:
        limit = self.briefing.settings.rules.max_consecutive_days
        for id_, member in self._members.items():
            for first, last in self._long_stretches(member, self.days[id_]):
                message = (
                    f"{id_} works {(last - first).days + 1} days in a row, from {wording.date(first)} "
                    f"to {wording.date(last)}, and the limit is {limit}."
                )
                yield self._finding("max_consecutive_days", id_, message)

    def _long_stretches(self, member: Member, days: str) -> Iterator[tuple[dt.date, dt.date]]:
        """The first and last day of each that has a day in this horizon."""
        before, start = member.days_in_a_row, self.briefing.horizon_start
        for found in _STRETCH.finditer(WORK * before + days + WORK * member.days_after):
            first, last = found.start() - before, found.end() - 1 - before
            too_long = len(found[0]) > self.briefing.settings.rules.max_consecutive_days
            if too_long and last >= 0 and first < len(days):
                yield start + first * DAY, start + last * DAY

    def _days_off(self) -> Iterator[BrokenRule]:
        for place, first in enumerate(self.briefing.dates[::7]):
            since = max((day for day in self.assignments if day <= first + 6 * DAY), default=None)
            for id_, pattern in (self.assignments[since] if since else {}).items():
                week = self.briefing.week_of(self.days.get(id_, ""), 7 * place, pattern)
                if not _keeps_its_days_off(week, due := self.briefing.days_off_due(7 * place, pattern)):
                    span = "week" if len(week) == 7 else f"last {wording.count(len(week), 'day')},"
                    message = (
                        f"{id_} has {wording.count(week.count(OFF), 'day')} off in the {span} from "
                        f"{wording.date(first)}, and {pattern} has {due}."
                    )
                    yield self._finding("days_off_in_week", id_, message)

    @cached_property
    def _picks(self) -> dict[str, list[Member]]:
        orders = self.briefing.pick_orders().items()
        return {kind: [m for m in members if m.id in self._held] for kind, members in orders}

    def _kinds(self) -> Iterator[BrokenRule]:
        for member in self.briefing.board:
            if not (held := self._held.get(member.id)):
                continue
            if self.briefing.settings.kinds and held not in self.briefing.patterns_of(member):
                yield self._finding("kind", member.id, f"{member.id} has {held}, a pattern of another kind.")
            elif len(parse_pattern(held).days_off) > self.briefing.most_days_off(member):
                message = f"{member.id} has {held}, a short week that they did not ask for."
                yield self._finding("short_week", member.id, message)

    def _slots(self) -> Iterator[BrokenRule]:
        for kind, members in self._picks.items():
            for pattern, slots in self.briefing.slots_of(kind).items():
                holders = tuple(sorted(member.id for member in members if self._held[member.id] == pattern))
                if len(holders) < slots.least or (slots.most is not None and len(holders) > slots.most):
                    name, held = f"{pattern} ({kind})" if kind else pattern, len(holders)
                    message = f"{name} has {wording.count(held, 'reserve')} for {slots_in_words(slots)}."
                    yield BrokenRule(rule="slots", reserves=holders, pattern=pattern, message=message)

    def _minimums(self) -> Iterator[BrokenRule]:
        briefing, short = self.briefing, []
        for index, (date, least) in enumerate(zip(briefing.dates, briefing.least_rostered(), strict=True)):
            if least and date >= max(self.assignments):
                rostered = sum(days[index] == WORK for days in self.days.values())
                short += [f"{wording.date(date)} has {rostered} of {least}"] * (rostered < least)
        if short:
            message = f"Fewer reserves are rostered than the minimum: {wording.in_full(short)}."
            yield BrokenRule(rule="least_rostered", reserves=(), pattern="", message=message)

    def _seniority(self) -> Iterator[BrokenRule]:
        if self.briefing.settings.rules.award == "seniority":
            for kind, members in self._picks.items():
                yield from self._out_of_turn(members, self.briefing.settings.for_kind(kind).patterns)

    def _out_of_turn(self, in_turn: list[Member], patterns: tuple[str, ...]) -> Iterator[BrokenRule]:
        passed_over: dict[str, list[str]] = {pattern: [] for pattern in patterns}
        claimants: dict[str, list[str]] = {pattern: [] for pattern in patterns}
        for reserve in (each for each in in_turn if self._held[each.id] in patterns):
            held = self._held[reserve.id]
            # Whether a senior could work a pattern is worked out only once a junior turns out to hold it.
            waiting, passed_over[held] = passed_over[held], []
            claimants[held] += [id_ for id_ in waiting if self._could_work(self._members[id_], held)]
            if seniors := claimants[held]:
                message = f"{reserve.id} holds {held} ahead of {wording.count(len(seniors), 'senior')}."
                yield BrokenRule(
                    rule="seniority", reserves=(reserve.id, *seniors), pattern=held, message=message
                )
            scores = dict(zip(patterns, reserve.scores(patterns), strict=True))
            for pattern in patterns:
                if scores[pattern] > scores[held]:
                    passed_over[pattern].append(reserve.id)

    def _could_work(self, member: Member, pattern: str) -> bool:
        if member.pinned not in (None, pattern) or pattern in member.forbidden:
            return False
        days, done = self.briefing.days_of(member, pattern), self.briefing.days_done
        first = done - done % 7
        return (
            longest_stretch(parse_pattern(pattern)) <= self.briefing.settings.rules.max_consecutive_days
            and all(last < max(self.assignments) for _, last in self._long_stretches(member, days))
            and _keeps_its_days_off(
                self.briefing.week_of(days, first, pattern), self.briefing.days_off_due(first, pattern)
            )
            and len(parse_pattern(pattern).days_off) <= self.briefing.most_days_off(member)
        )


def _keeps_its_days_off(week: str, due: int) -> bool:
    """A week in which someone joins or leaves has no set number."""
    return not week or GONE in week or week.count(OFF) == due
